//! The locally optimal block preconditioned conjugate gradient iteration (Knyazev), on an orthonormal
//! basis (Hetmaniuk and Lehoucq).
//!
//! The basis holds the Ritz vectors X and the directions P in which they last moved. No product with
//! A or B is kept: a fresh one costs less than updating an old one, and keeps the residuals true.

use std::ops::Range;

use faer::{Mat, MatRef};

use super::thick_restart::Orthonormal;
use super::{Block, InnerProduct};
use crate::kernel::product::Step;
use crate::problem::Matrix;
use crate::rayleigh_ritz::{all_eigenvectors, rayleigh_ritz};
use crate::scalar::Number;
use crate::{Problem, Result, dense};

/// A new direction that keeps this share of its square length beside the others is made orthogonal
/// to them in the projected problem alone. A shorter one is made so in full, or else dropped.
const INDEPENDENT: f64 = 1e-6;

/// A share that is smaller still is rounding.
const ROUNDING: f64 = 1e-14;

/// Times that the new directions may be made orthogonal in full.
const PASSES: usize = 2;

/// The projected matrices on P are carried along, until their error may have grown to this.
const MOST_DRIFT: f64 = 1e-9;

/// The iteration for the lowest pairs in the complement of the `deflated` vectors.
pub struct Lobpcg<'a, T> {
    problem: &'a Problem<'a>,
    deflated: Orthonormal,
    basis: Block,
    /// The Ritz values, ascending.
    pub values: Vec<f64>,
    /// A and B in the basis.
    projected: Mat<T>,
    gram: Mat<T>,
    drift: f64,
}

impl<'a, T: Number> Lobpcg<'a, T> {
    pub fn new(problem: &'a Problem<'a>, deflated: Orthonormal, mut start: Block) -> Result<Self> {
        let metric = problem.pencil().1.map(|mass| mass as &dyn InnerProduct);
        // The second pass removes what the first one magnified or drew afresh.
        for seed in 0..if deflated.vectors.ncols() > 0 { 2 } else { 1 } {
            deflated.project_out(0, &mut start);
            start.orthonormalize_in(metric, seed)?;
        }
        let projected = start.symmetric_gram::<T>(&problem.times(&start));
        let (values, rotation) = rayleigh_ritz(projected, None)?;
        start.transform(rotation.as_ref());
        let (projected, gram) = (diagonal(&values), Mat::identity(values.len(), values.len()));
        Ok(Self { problem, deflated, basis: start, values, projected, gram, drift: 0.0 })
    }

    fn mass(&self) -> Option<&'a Matrix<'a>> {
        self.problem.pencil().1
    }

    /// The inner product's matrix times `x`, as a block of its own.
    fn weigh(&self, x: &Block) -> Block {
        self.mass().map_or_else(|| x.clone(), |mass| mass.times(x))
    }

    /// Runs `work` on those `columns` of the Ritz vectors, which are not copied if they are whole panels.
    pub fn with_vectors<R>(&mut self, columns: Range<usize>, work: impl FnOnce(&Block) -> R) -> R {
        let after = self.basis.split_off(columns.end);
        let part = self.basis.split_off(columns.start);
        let result = work(&part);
        self.basis.append(part);
        self.basis.append(after);
        result
    }

    /// A·X − B·X·Θ, less the forces that keep X orthogonal to the deflated vectors. The projected
    /// matrices on X are computed afresh from it, so that no error in them outlives a step.
    pub fn residuals(&mut self) -> Block {
        let width = self.values.len();
        let directions = self.basis.split_off(width);
        let mut residuals = self.weigh(&self.basis);
        let project = |x: &Block, other: &Block| x.project::<T>(x.all_panels(), other);
        let gram = stacked(project(&self.basis, &residuals), project(&directions, &residuals));
        residuals.scale_columns(&self.values);
        let subtract = Step { output: -1.0, ..Step::PLAIN };
        self.problem.step(subtract, &self.basis, &self.basis, &mut residuals);
        self.basis.append(directions);
        let couplings = project(&self.basis, &residuals);
        for (i, j) in (0..width).flat_map(|j| (j..gram.nrows()).map(move |i| (i, j))) {
            let entry = couplings[(i, j)] + gram[(i, j)].times(self.values[j]);
            (self.projected[(i, j)], self.projected[(j, i)]) = (entry, entry.conjugated());
            (self.gram[(i, j)], self.gram[(j, i)]) = (gram[(i, j)], gram[(i, j)].conjugated());
        }
        self.deflated.remove_forces(&mut residuals);
        residuals
    }

    /// Deflates the first `count` Ritz vectors.
    pub fn lock(&mut self, count: usize) {
        let rest = self.basis.split_off(count);
        let locked = std::mem::replace(&mut self.basis, rest);
        self.deflated.append(Orthonormal::new(locked, self.mass().map(|mass| mass as _)));
        self.values.drain(..count);
        for matrix in [&mut self.projected, &mut self.gram] {
            *matrix = matrix.get(count.., count..).to_owned();
        }
    }

    /// Takes the best vectors in the span of the basis and the preconditioned residuals `w`. Noise
    /// matters once a vector `is_nearly_exact`, and one that `is_exact` to rounding is not moved.
    pub fn step(
        &mut self,
        mut w: Block,
        is_nearly_exact: bool,
        is_exact: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let (width, old) = (self.values.len(), self.basis.ncols());
        let (gram, reduction, growth) = self.independent_part(&mut w)?;
        let mut projected = self.extended(self.projected.as_ref(), &w, &self.problem.times(&w));
        if is_nearly_exact {
            // WᴴA·X has the rounding of A·W. From the residuals, it has only their own.
            let couplings: Mat<T> = w.project(w.all_panels(), &self.residuals());
            for (i, j) in (0..width).flat_map(|j| (old..gram.nrows()).map(move |i| (i, j))) {
                let entry = couplings[(i - old, j)] + gram[(i, j)].times(self.values[j]);
                (projected[(i, j)], projected[(j, i)]) = (entry, entry.conjugated());
            }
        }
        for (i, j) in (0..width)
            .filter(|&j| is_exact(j))
            .flat_map(|j| (width..gram.nrows()).map(move |i| (i, j)))
        {
            let entry = gram[(i, j)].times(self.values[j]);
            (projected[(i, j)], projected[(j, i)]) = (entry, entry.conjugated());
        }
        let [projected, reduced_gram] =
            [&projected, &gram].map(|x| congruence(x.as_ref(), reduction.as_ref()));
        // Unrefined, the Ritz pairs would have the rounding of the stiffest direction in the basis.
        let rotation = all_eigenvectors(projected.clone(), Some(reduced_gram.clone()), true)?;
        let rotated = congruence(projected.as_ref(), rotation.as_ref());
        let (value, mut order) =
            (|j: usize| rotated[(j, j)].real_part(), Vec::from_iter(0..rotated.nrows()));
        order.sort_by(|&i, &j| value(i).total_cmp(&value(j)));
        let rotation = dense::select_columns(rotation.as_ref(), &order);
        let values = Vec::from_iter(order.into_iter().map(value));

        // The new P spans what the old X has beside the new one.
        let others = rotation.get(.., width..);
        let moved = dense::product(dense::adjoint(others).as_ref(), reduced_gram.get(.., ..width));
        let count = width.min(moved.nrows());
        let layout = super::Layout { complex: w.layout().complex, ..super::Layout::full() };
        let mut moves = Block::laid_out(moved.nrows(), count, layout).filled(|i, j| moved[(i, j)]);
        if count > 0 {
            moves.orthonormalize_in(None, 0)?;
        }
        let moves = moves.to_matrix::<T>();
        let directions = dense::product(others, moves.as_ref());
        let kept = |i, j| if j < width { rotation[(i, j)] } else { directions[(i, j - width)] };
        let kept = Mat::from_fn(rotation.nrows(), width + count, kept);
        let change = dense::product(reduction.as_ref(), kept.as_ref());
        self.basis.append(w);
        self.basis.transform(change.as_ref());

        self.projected = diagonal(&values[..width + count]);
        let on_directions = congruence(diagonal::<T>(&values[width..]).as_ref(), moves.as_ref());
        self.projected.get_mut(width.., width..).copy_from(on_directions);
        self.gram = Mat::identity(width + count, width + count);
        self.values = values[..width].to_vec();
        let carried = change.get(..old, width..).col_iter().map(|column| column.squared_norm_l2());
        self.drift = self.drift * dense::largest(carried) + f64::EPSILON * growth;
        if self.drift > MOST_DRIFT {
            self.deflated.project_out(0, &mut self.basis);
            self.gram = self.basis.symmetric_gram(&self.weigh(&self.basis));
            self.projected = self.basis.symmetric_gram(&self.problem.times(&self.basis));
            self.drift = 0.0;
        }
        Ok(())
    }

    /// B in the basis and `w`; the combinations of those that are the basis and an orthonormal
    /// complement; and the factor by which these magnify an error in the former.
    fn independent_part(&self, w: &mut Block) -> Result<(Mat<T>, Mat<T>, f64)> {
        let (old, new) = (self.basis.ncols(), w.ncols());
        let free = self.problem.dim().saturating_sub(old + self.deflated.vectors.ncols());
        let mut passes = 0;
        loop {
            let removed = self.deflated.project_out(0, w);
            let weighted = self.mass().map(|mass| mass.times(w));
            let gram = self.extended(self.gram.as_ref(), w, weighted.as_ref().unwrap_or(w));
            drop(weighted);
            let (overlaps, own) = (gram.get(..old, old..), gram.get(old.., old..));
            let square = |j: usize| own[(j, j)].real_part() + removed.col(j).squared_norm_l2();
            let unit = |j: usize| if square(j) > 0.0 { square(j).sqrt().recip() } else { 0.0 };
            let units = Vec::from_iter((0..new).map(unit));
            let along = dense::product(dense::adjoint(overlaps).as_ref(), overlaps);
            let beside =
                |i: usize, j: usize| (own[(i, j)] - along[(i, j)]).times(units[i] * units[j]);
            let (shares, axes) = dense::eigen(Mat::from_fn(new, new, beside).as_ref())?;
            let possible = new.saturating_sub(free);
            let weak = possible.max(shares.partition_point(|&share| share < INDEPENDENT));
            let is_settled = weak == possible || passes == PASSES;
            let first = if is_settled { weak } else { 0 };
            let stretch = |i: usize, j: usize| {
                axes[(i, first + j)].times(units[i] / shares[first + j].max(ROUNDING).sqrt())
            };
            let stretch = Mat::from_fn(new, new - first, stretch);
            let correction = dense::product(overlaps, stretch.as_ref());
            if is_settled {
                let reduction = Mat::from_fn(old + new, old + new - first, |i, j| {
                    match (i.checked_sub(old), j.checked_sub(old)) {
                        (_, None) => T::from(f64::from(i == j)),
                        (None, Some(j)) => -correction[(i, j)],
                        (Some(i), Some(j)) => stretch[(i, j)],
                    }
                });
                return Ok((gram, reduction, shares.get(first).map_or(1.0, |share| share.recip())));
            }
            w.transform(stretch.as_ref());
            w.add_product(&self.basis, 0, correction.as_ref(), -1.0);
            passes += 1;
        }
    }

    /// A matrix in the basis and `w`, from its `known` part in the basis and its `image` of `w`.
    fn extended(&self, known: MatRef<'_, T>, w: &Block, image: &Block) -> Mat<T> {
        let across: Mat<T> = self.basis.project(self.basis.all_panels(), image);
        let (own, old) = (w.symmetric_gram::<T>(image), known.nrows());
        Mat::from_fn(old + w.ncols(), old + w.ncols(), |i, j| {
            match (i.checked_sub(old), j.checked_sub(old)) {
                (None, None) => known[(i, j)],
                (None, Some(j)) => across[(i, j)],
                (Some(i), None) => across[(j, i)].conjugated(),
                (Some(i), Some(j)) => own[(i, j)],
            }
        })
    }

    /// The deflated vectors, then the Ritz vectors.
    pub fn into_vectors(mut self) -> Block {
        self.basis.split_off(self.values.len());
        self.deflated.vectors.append(self.basis);
        self.deflated.vectors
    }
}

fn diagonal<T: Number>(values: &[f64]) -> Mat<T> {
    Mat::from_fn(values.len(), values.len(), |i, j| T::from(if i == j { values[i] } else { 0.0 }))
}

fn stacked<T: Number>(top: Mat<T>, bottom: Mat<T>) -> Mat<T> {
    Mat::from_fn(top.nrows() + bottom.nrows(), top.ncols(), |i, j| {
        i.checked_sub(top.nrows()).map_or_else(|| top[(i, j)], |i| bottom[(i, j)])
    })
}

/// Zᴴ·`matrix`·Z.
fn congruence<T: Number>(matrix: MatRef<'_, T>, z: MatRef<'_, T>) -> Mat<T> {
    dense::product(dense::adjoint(z).as_ref(), dense::product(matrix, z).as_ref())
}
