//! The inner loops against the machine's limits.

use std::hint::black_box;

use f2p::{Block, Problem, Scalar, probe};
use num_complex::Complex64;

use crate::{
    Result,
    context::{Context, say},
    machine,
    report::publish,
    table::{Table, figures},
    workload::{load, load_any},
};

/// The block width of Experiments 5 and 7.
const COLUMNS: usize = 80;
/// The block width of the automatic solver's Lanczos steps.
const NARROW: usize = 16;
const TALL_ROWS: usize = 1_000_000;
/// The reals in a row of the panels that a search for a few pairs uses.
const NARROW_LANES: [usize; 3] = [2, 4, 8];
/// The rows and vectors of such a search's basis.
const BASIS: (usize, usize) = (200_000, 32);

#[derive(Clone, Copy)]
enum Subject {
    /// Wide products, and factors at this shift.
    Sparse(&'static str, f64),
    Tall,
    Narrow(&'static str),
    Complex(&'static str),
    Basis,
}

/// The table, and the limits that its shares refer to.
struct Sheet {
    table: Table,
    gemm_rate: f64,
    bandwidth: f64,
}

impl Sheet {
    fn measure(
        &mut self,
        workload: &str,
        name: &str,
        (flops, bytes): (f64, f64),
        run: impl FnMut() -> f2p::Result<()>,
    ) -> Result<()> {
        say(format_args!("{workload}: {name}"));
        let seconds = machine::time(run)?;
        let (rate, traffic) = (flops / seconds, bytes / seconds);
        let numbers = [
            seconds,
            rate / 1e9,
            100.0 * rate / self.gemm_rate,
            traffic / 1e9,
            100.0 * traffic / self.bandwidth,
        ];
        self.table.row([workload.into(), name.into()].into_iter().chain(numbers.map(figures)));
        Ok(())
    }

    fn sparse(&mut self, workload: &str, matrix: &str, shift: f64) -> Result<()> {
        let problem = Problem::new(&load(matrix)?)?;
        let mut measure = |name: &str, kernel: probe::Kernel| {
            self.measure(workload, name, (kernel.flops, kernel.bytes), kernel.run)
        };
        measure(
            &format!("{} block products, 64 columns", probe::DEGREE),
            probe::block_product(&problem, 64)?,
        )?;
        for (field, shift, columns) in
            [("real", shift.into(), NARROW), ("complex", Complex64::new(shift, 0.1), COLUMNS)]
        {
            measure(&format!("{field} factorization"), probe::factorization(&problem, shift)?)?;
            measure(
                &format!("{field} block solve, {columns} columns"),
                probe::block_solve(&problem, shift, columns)?,
            )?;
        }
        Ok(())
    }

    fn products<T: Scalar>(
        &mut self,
        workload: &str,
        problem: &Problem<T>,
        widths: &[usize],
    ) -> Result<()> {
        widths.iter().try_for_each(|&lanes| {
            let kernel = probe::panel_product(problem, lanes)?;
            let name = format!("{} {}s, {lanes} lanes", probe::DEGREE, kernel.name);
            self.measure(workload, &name, (kernel.flops, kernel.bytes), kernel.run)
        })
    }

    fn basis(&mut self, workload: &str) -> Result<()> {
        let shapes = [false, true]
            .into_iter()
            .flat_map(|complex| NARROW_LANES.map(|lanes| (lanes, complex)));
        for (lanes, complex) in shapes {
            let kernel = probe::orthogonalization(BASIS.0, BASIS.1, lanes, complex)?;
            let name = format!("{}, {lanes} lanes", kernel.name);
            self.measure(workload, &name, (kernel.flops, kernel.bytes), kernel.run)?;
        }
        Ok(())
    }

    fn tall(&mut self, workload: &str) -> Result<()> {
        let (mut x, y) =
            (Block::random(TALL_ROWS, COLUMNS, 1), Block::random(TALL_ROWS, COLUMNS, 2));
        let entries = (TALL_ROWS * COLUMNS) as f64;
        let flops = 2.0 * entries * COLUMNS as f64;
        self.measure(workload, "XᵀY", (flops, 16.0 * entries), || {
            x.gram(&y).map(black_box).map(drop)
        })?;
        self.measure(workload, "orthonormalization, one pass", (flops, 24.0 * entries), || {
            x.orthonormalize(1)
        })
    }
}

pub fn run(context: &Context) -> Result<()> {
    let offered = vec![
        ("na5", Subject::Sparse("PARSEC/Na5", 11.9)),
        ("andrews", Subject::Sparse("Andrews/Andrews", 17.975)),
        ("tall", Subject::Tall),
        ("heisenberg", Subject::Narrow("heisenberg:20")),
        ("network", Subject::Narrow("network:100000,weight=-1")),
        ("cube", Subject::Narrow("laplace:62x60x57")),
        ("magnetic", Subject::Complex("lattice:320x320,flux=0.01,disorder=1")),
        ("basis", Subject::Basis),
    ];
    let chosen = context.select(offered, |workload| workload.0)?;
    let mut sheet = Sheet {
        table: Table::new([
            "workload",
            "kernel",
            "seconds",
            "gflop_per_s",
            "percent_of_gemm",
            "gb_per_s",
            "percent_of_bandwidth",
        ]),
        gemm_rate: machine::gemm_rate()?,
        bandwidth: machine::bandwidth()?,
    };
    for (name, subject) in chosen {
        match subject {
            Subject::Sparse(matrix, shift) => sheet.sparse(name, matrix, shift)?,
            Subject::Tall => sheet.tall(name)?,
            Subject::Narrow(matrix) => {
                sheet.products(name, &Problem::new(&load(matrix)?)?, &NARROW_LANES)?
            }
            Subject::Complex(matrix) => {
                let problem = Problem::hermitian(&load_any(matrix)?.into_complex())?;
                sheet.products(name, &problem, &[2, 4, 8, 16])?;
            }
            Subject::Basis => sheet.basis(name)?,
        }
    }
    let page = format!(
        "# Kernels against the machine's limits\n\nOn every thread, faer's dense product reaches {} GFLOP/s, and \
         y += x moves {} GB/s. Operations and bytes are nominal counts, with 8 operations to a \
         complex multiply-add; data that fit in the caches can pass 100% of the bandwidth. The tall block is \
         {TALL_ROWS} × {COLUMNS}. A lane holds one real number of each row, so a complex vector takes two. \
         An orthogonalization removes a basis of {} × {} from one panel of vectors.\n\n{}",
        figures(sheet.gemm_rate / 1e9),
        figures(sheet.bandwidth / 1e9),
        BASIS.0,
        BASIS.1,
        sheet.table.markdown(),
    );
    publish(context, "kernels", &page, &sheet.table)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn narrow_kernels_run_and_count_their_operations() {
        let matrix = load_any("lattice:5x4,flux=0.1").unwrap().into_complex();
        let problem = Problem::hermitian(&matrix).unwrap();
        for lanes in NARROW_LANES {
            // 8 operations to a complex multiply-add, and 2 to a real one.
            let kernels = [
                (
                    probe::panel_product(&problem, lanes),
                    probe::DEGREE * 8 * matrix.nnz() * lanes / 2,
                ),
                (probe::orthogonalization(50, 8, lanes, true), 2 * 8 * 50 * 8 * lanes / 2),
                (probe::orthogonalization(50, 8, lanes, false), 2 * 2 * 50 * 8 * lanes),
            ];
            for (kernel, flops) in kernels {
                let mut kernel = kernel.unwrap();
                (kernel.run)().unwrap();
                assert_eq!(kernel.flops, flops as f64);
            }
        }
    }
}
