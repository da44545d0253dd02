//! Single kernels, for this workspace's benchmarks. Not part of the stable interface.

use std::sync::Arc;

use f2p_linalg::block::Layout;
use f2p_linalg::error::require;
use f2p_linalg::kernel::WIDTH;
use f2p_linalg::kernel::product::Step;
use f2p_linalg::ldl::{Elimination, Graph, Limits, Scalar, Symbolic};
use f2p_linalg::problem::Reordered;
use f2p_linalg::scalar::with_number;
use num_complex::Complex64;
use rayon::prelude::*;

use crate::{Block, Problem, Result};

/// Products in one run of [`block_product`], which panels take without waiting for each other.
pub const DEGREE: usize = 50;

/// A piece of work to time, with its nominal cost. A complex multiply-add counts 8 operations.
pub struct Kernel<'a> {
    /// What it is.
    pub name: &'static str,
    /// Real operations in one run.
    pub flops: f64,
    /// Bytes that one run must move at least, if nothing stays in cache.
    pub bytes: f64,
    /// One run.
    pub run: Box<dyn FnMut() -> Result<()> + 'a>,
}

/// [`DEGREE`] steps of a three-term recurrence on `columns` vectors.
pub fn block_product<'a>(problem: &Problem<'a>, columns: usize) -> Result<Kernel<'a>> {
    let (n, entries) = (problem.dim() as f64, Graph::stored_matrix(problem)?.entries() as f64);
    let problem = Reordered::new(problem).problem;
    let widths = (0..columns).step_by(WIDTH).map(|first| WIDTH.min(columns - first));
    let mut panels =
        Vec::from_iter(widths.map(|width| [1, 2, 3].map(|seed| problem.random_block(width, seed))));
    let (flops, bytes) = (
        2.0 * entries * columns as f64,
        12.0 * entries * panels.len() as f64 + 32.0 * n * columns as f64,
    );
    let step = bounded_step(&problem);
    let run = move || {
        panels.par_iter_mut().for_each(|[x, out, source]| {
            for _ in 0..DEGREE {
                problem.step(step, x, source, out);
                std::mem::swap(x, out);
            }
        });
        Ok(())
    };
    Ok(Kernel {
        name: "block product",
        flops: DEGREE as f64 * flops,
        bytes: DEGREE as f64 * bytes,
        run: Box::new(run),
    })
}

/// The same on one panel of so many `lanes`, whose rows the threads share. A complex vector takes
/// two lanes.
pub fn panel_product<'a, T: crate::Scalar>(
    problem: &Problem<'a, T>,
    lanes: usize,
) -> Result<Kernel<'a>> {
    let problem = Reordered::new(&problem.clone().retyped()).problem;
    let (n, entries) = (problem.dim(), Graph::stored_matrix(&problem)?.entries() as f64);
    let layout = panel_layout(lanes, problem.is_complex())?;
    let [mut x, mut out, source] =
        [1, 2, 3].map(|seed| Block::laid_out(n, layout.width(), layout).with_noise(seed));
    let (step, parts) = (bounded_step(&problem), layout.parts() as f64);
    let run = move || {
        for _ in 0..DEGREE {
            problem.step(step, &x, &source, &mut out);
            std::mem::swap(&mut x, &mut out);
        }
        Ok(())
    };
    Ok(Kernel {
        name: if layout.complex { "complex product" } else { "real product" },
        flops: DEGREE as f64 * 2.0 * parts * entries * lanes as f64,
        bytes: DEGREE as f64 * ((4.0 + 8.0 * parts) * entries + (n * (8 + 32 * lanes)) as f64),
        run: Box::new(run),
    })
}

/// One pass of Gram-Schmidt, as a Lanczos step makes it: a panel of so many `lanes` loses its
/// components along a basis of `vectors`.
pub fn orthogonalization(
    rows: usize,
    vectors: usize,
    lanes: usize,
    complex: bool,
) -> Result<Kernel<'static>> {
    let layout = panel_layout(lanes, complex)?;
    let mut basis = Block::laid_out(rows, vectors, layout).with_noise(1);
    basis.orthonormalize(1)?;
    let mut panel = basis.blank(layout.width()).with_noise(2);
    let run = move || {
        with_number!(complex, T => {
            let components = basis.project::<T>(basis.all_panels(), &panel);
            panel.add_product(&basis, 0, components.as_ref(), -1.0);
        });
        Ok(())
    };
    let reals = (rows * vectors * layout.parts()) as f64;
    Ok(Kernel {
        name: if complex { "complex orthogonalization" } else { "real orthogonalization" },
        flops: 4.0 * reals * lanes as f64,
        bytes: 16.0 * reals + 24.0 * (rows * lanes) as f64,
        run: Box::new(run),
    })
}

fn panel_layout(lanes: usize, complex: bool) -> Result<Layout> {
    require([2, 4, 8, WIDTH].contains(&lanes), "the lanes", "must be 2, 4, 8 or 16")?;
    Ok(Layout { lanes, complex, ..Layout::full() })
}

/// A recurrence that neither overflows nor dies away.
fn bounded_step(problem: &Problem<'_>) -> Step {
    Step { product: 0.01 / problem.scale(), input: 0.1, output: -0.5, source: 1.0 }
}

/// One factorization of A − `shift`·B, in real arithmetic if the shift is real.
pub fn factorization<'a>(problem: &Problem<'a>, shift: Complex64) -> Result<Kernel<'a>> {
    let (order, symbolic) = analyse(problem)?;
    let (flops, bytes) = (order.flops(), 8.0 * order.entries());
    Ok(if shift.im == 0.0 {
        let run = Box::new(move || symbolic.factor(shift.re, Limits::NONE).map(drop));
        Kernel { name: "real factorization", flops, bytes, run }
    } else {
        let run = Box::new(move || symbolic.factor(shift, Limits::NONE).map(drop));
        Kernel { name: "complex factorization", flops: 4.0 * flops, bytes: 2.0 * bytes, run }
    })
}

/// One solve with that factor, for `columns` right-hand sides.
pub fn block_solve<'a>(
    problem: &Problem<'a>,
    shift: Complex64,
    columns: usize,
) -> Result<Kernel<'a>> {
    if shift.im == 0.0 {
        solve_in(problem, "real block solve", shift.re, columns)
    } else {
        solve_in(problem, "complex block solve", shift, columns)
    }
}

fn solve_in<'a, T: Scalar>(
    problem: &Problem<'a>,
    name: &'static str,
    shift: T,
    columns: usize,
) -> Result<Kernel<'a>> {
    let (order, symbolic) = analyse(problem)?;
    let (factor, reals) =
        (symbolic.factor(shift, Limits::NONE)?, size_of::<T>() / size_of::<f64>());
    let block = problem.random_block(reals * columns, 1);
    let flops = 4.0 * order.entries() * (reals * reals * columns) as f64;
    let bytes = 2.0 * order.entries() * (size_of::<T>() * block.panels().len()) as f64;
    let mut buffers =
        Vec::from_iter(block.panels().iter().map(|panel| [panel.clone(), panel.clone()]));
    let run = move || {
        let panels = block.panels().par_iter().zip(&mut buffers);
        panels.for_each(|(panel, [out, scratch])| factor.solve(panel, out, scratch));
        Ok(())
    };
    Ok(Kernel { name, flops, bytes, run: Box::new(run) })
}

fn analyse(problem: &Problem<'_>) -> Result<(Elimination, Arc<Symbolic>)> {
    let order = Graph::of(problem)?.nested_dissection()?;
    let symbolic = Arc::new(Symbolic::new(problem, &order));
    Ok((order, symbolic))
}
