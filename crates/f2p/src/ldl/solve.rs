//! Solving with a factor: one walk up the tree and one down, a panel at a time.

use rayon::prelude::*;

use super::Factor;
use super::pivoting::Pivot;
use super::scalar::Scalar;
use super::schedule::Slot;
use crate::Block;
use crate::block::TASK_ROWS;
use crate::kernel::Row;

impl<T: Scalar> Factor<T> {
    /// Sets `out` to (A − zB)⁻¹ times `panel`: sixteen real columns, or eight complex ones.
    /// `scratch` is as long, and its contents do not matter.
    pub fn solve(&self, panel: &[Row], out: &mut [Row], scratch: &mut [Row]) {
        let mut rest = &mut *scratch;
        let shares =
            self.fronts.iter().filter_map(|front| rest.split_off_mut(..front.inverses.len()));
        let shares = Vec::from_iter(shares.map(Slot::holding));
        let schedule = &self.symbolic.schedule;
        schedule.upward(|node, children| self.forward(node, panel, children, &shares[node]));
        schedule.downward(Vec::new(), |node, parent| self.backward(node, parent, &shares[node]));
        out.par_chunks_mut(TASK_ROWS).zip(self.outlets.par_chunks(TASK_ROWS)).for_each(
            |(rows, outlets)| {
                for (row, &(place, scale)) in rows.iter_mut().zip(outlets) {
                    *row = scratch[place as usize].scaled(scale);
                }
            },
        );
    }

    /// The same for a block, a panel after another.
    pub fn solve_block(&self, block: &Block, scratch: &mut [Row]) -> Block {
        let mut solution = block.blank(block.ncols());
        for (panel, out) in block.panels().iter().zip(solution.panels_mut()) {
            self.solve(panel, out, scratch);
        }
        solution
    }

    /// Leaves D⁻¹L⁻¹ of the front's pivots in `share`, and returns its work rows for the parent.
    fn forward(
        &self,
        node: usize,
        input: &[Row],
        children: Vec<Vec<Row>>,
        share: &Slot<&mut [Row]>,
    ) -> Vec<Row> {
        let (front, symbolic) = (&self.fronts[node], &*self.symbolic);
        let mut work = symbolic.simd.run(
            #[inline(always)]
            || {
                let mut work = vec![Row::ZERO; front.l.height];
                for (step, &place) in symbolic.nodes[node].pivots.clone().zip(&front.places) {
                    work[place as usize] =
                        input[symbolic.order[step] as usize].scaled(self.scales[step]);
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
                || apply_block_diagonal(&front.inverses, &work, rows),
            );
            share.put(rows);
        }
        work
    }

    /// Leaves the solution at the front's pivots in `share`, and returns it at all its rows.
    fn backward(&self, node: usize, parent: &[Row], share: &Slot<&mut [Row]>) -> Vec<Row> {
        let (front, rows) = (&self.fronts[node], share.take().unwrap_or_default());
        let mut work = Vec::with_capacity(front.l.height);
        work.extend_from_slice(rows);
        work.extend(self.handovers[node].iter().map(|&place| parent[place as usize]));
        work.resize(front.l.height, Row::ZERO);
        front.l.backward(self.symbolic.simd, &mut work);
        rows.copy_from_slice(&work[..rows.len()]);
        work
    }
}

#[inline(always)]
fn apply_block_diagonal<T: Scalar>(blocks: &[Pivot<T>], x: &[Row], out: &mut [Row]) {
    let mut above = T::from(0.0);
    for (k, (&[diagonal, below], out)) in blocks.iter().zip(out).enumerate() {
        let mut sum = Row::ZERO;
        diagonal.add_times(&x[k], &mut sum);
        if below.magnitude() > 0.0 {
            below.add_times(&x[k + 1], &mut sum);
        }
        if above.magnitude() > 0.0 {
            above.add_times(&x[k - 1], &mut sum);
        }
        (*out, above) = (sum, below);
    }
}
