//! Solving with a factor: one walk up the tree and one down, a panel at a time.

use bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;

use super::operand::{Narrow, Operand};
use super::pivoting::Pivot;
use super::scalar::Scalar;
use super::schedule::Slot;
use super::{Factor, RealShift};
use crate::Block;
use crate::block::TASK_ROWS;
use crate::kernel::{Panel, WIDTH};

impl RealShift {
    /// (A − σB)⁻¹ times `block`, a panel after another. `scratch` grows as needed.
    pub fn solve(&self, block: &Block, scratch: &mut Panel) -> Block {
        let narrow = matches!(self, Self::Symmetric(_)) && block.layout().lanes <= Narrow::LANES;
        let input = block.in_lanes(if narrow { Narrow::LANES } else { WIDTH });
        let mut solution = input.blank(block.ncols());
        for (panel, out) in input.panels().iter().zip(solution.panels_mut()) {
            if scratch.len() < panel.len() {
                *scratch = Panel::zeros(panel.len());
            }
            match self {
                Self::Symmetric(factor) if narrow => {
                    factor.solve::<Narrow>(
                        cast_slice(panel),
                        cast_slice_mut(out),
                        cast_slice_mut(scratch),
                    );
                }
                Self::Symmetric(factor) => factor.solve(panel, out, scratch),
                Self::Hermitian(factor) => factor.solve(panel, out, scratch),
            }
        }
        solution.into_lanes(block.layout().lanes)
    }
}

impl<T: Scalar> Factor<T> {
    /// Sets `out` to (A − zB)⁻¹ times `panel`. `scratch` is as long, and its contents do not matter.
    ///
    /// A complex symmetric factor takes eight real parts and then eight imaginary parts, and a
    /// Hermitian one takes them side by side. It solves with Lᴴ as the conjugate of a solve with Lᵀ.
    pub fn solve<R: Operand<T>>(&self, panel: &[R], out: &mut [R], scratch: &mut [R]) {
        let mut rest = &mut *scratch;
        let shares =
            self.fronts.iter().filter_map(|front| rest.split_off_mut(..front.inverses.len()));
        let shares = Vec::from_iter(shares.map(Slot::holding));
        let (schedule, hermitian) = (&self.symbolic.schedule, self.symbolic.is_complex());
        schedule.upward(|node, children| self.forward(node, panel, children, &shares[node]));
        schedule.downward(Vec::new(), |node, parent| self.backward(node, parent, &shares[node]));
        out.par_chunks_mut(TASK_ROWS).zip(self.outlets.par_chunks(TASK_ROWS)).for_each(
            |(rows, outlets)| {
                for (row, &(place, scale)) in rows.iter_mut().zip(outlets) {
                    let solved = scratch[place as usize].scaled(scale);
                    *row = if hermitian { solved.conjugated().interleaved() } else { solved };
                }
            },
        );
    }

    /// Leaves D⁻¹L⁻¹ of the front's pivots in `share`, and returns its work rows for the parent.
    fn forward<R: Operand<T>>(
        &self,
        node: usize,
        input: &[R],
        children: Vec<Vec<R>>,
        share: &Slot<&mut [R]>,
    ) -> Vec<R> {
        let (front, symbolic) = (&self.fronts[node], &*self.symbolic);
        let hermitian = symbolic.is_complex();
        let mut work = symbolic.simd.run(
            #[inline(always)]
            || {
                let mut work = vec![R::zeroed(); front.l.height];
                for (step, &place) in symbolic.nodes[node].pivots.clone().zip(&front.places) {
                    let row = input[symbolic.pencil.order[step] as usize].scaled(self.scales[step]);
                    work[place as usize] = if hermitian { row.separated() } else { row };
                }
                for (rows, child) in children.iter().zip(symbolic.schedule.children(node)) {
                    let left_over = &rows[self.fronts[child].inverses.len()..];
                    for (row, &place) in left_over.iter().zip(&self.handovers[child]) {
                        work[place as usize].add(row);
                    }
                }
                work
            },
        );
        drop(children);
        front.l.forward(symbolic.simd, &mut work);
        if let Some(rows) = share.take() {
            symbolic.simd.run(
                #[inline(always)]
                || apply_block_diagonal(&front.inverses, hermitian, &work, rows),
            );
            share.put(rows);
        }
        work
    }

    /// Leaves the solution at the front's pivots in `share`, and returns it at all its rows.
    fn backward<R: Operand<T>>(&self, node: usize, parent: &[R], share: &Slot<&mut [R]>) -> Vec<R> {
        let (front, rows) = (&self.fronts[node], share.take().unwrap_or_default());
        let mut work = Vec::with_capacity(front.l.height);
        work.extend_from_slice(rows);
        work.extend(self.handovers[node].iter().map(|&place| parent[place as usize]));
        work.resize(front.l.height, R::zeroed());
        front.l.backward(self.symbolic.simd, &mut work);
        rows.copy_from_slice(&work[..rows.len()]);
        work
    }
}

/// The result is conjugated if `hermitian`.
#[inline(always)]
fn apply_block_diagonal<T: Scalar, R: Operand<T>>(
    blocks: &[Pivot<T>],
    hermitian: bool,
    x: &[R],
    out: &mut [R],
) {
    let mut above = T::from(0.0);
    for (k, (&[diagonal, below], out)) in blocks.iter().zip(out).enumerate() {
        let mut sum = R::zeroed();
        sum.add_times(diagonal, &x[k]);
        if below.magnitude() > 0.0 {
            sum.add_times(below.mirrored(hermitian), &x[k + 1]);
        }
        if above.magnitude() > 0.0 {
            sum.add_times(above, &x[k - 1]);
        }
        (*out, above) = (if hermitian { sum.conjugated() } else { sum }, below);
    }
}
