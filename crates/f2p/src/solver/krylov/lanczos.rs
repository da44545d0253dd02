//! Block Lanczos with full reorthogonalization and thick restarts.

use f2p_linalg::dense;
use f2p_linalg::scalar::Number;
use faer::Mat;

use super::Transform;
use super::spectrum::{Mode, Spectrum};
use crate::solver::frame::{Frame, Pencil};
use crate::solver::monitor::{Flow, Monitor};
use crate::{Block, Error, Result};

/// Orthogonality to the basis is lost by ε times the cancellation; past this it is restored.
const HARMLESS_CANCELLATION: f64 = 500.0;

/// The relation F·V = V·T + next·coupling, in the complement of the `deflated` vectors.
pub(super) struct Lanczos<'a, T> {
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    deflated: Vec<&'a Block>,
    pub basis: Block,
    /// The lower triangle of T.
    projected: Mat<T>,
    /// Empty once the basis fills the space.
    next: Block,
    /// Its columns belong to the last columns of the basis.
    coupling: Mat<T>,
    /// Zero in each row that has no mass, if there are any. Nothing would keep noise there small.
    massive: Option<Vec<f64>>,
    /// The first panel of the basis that `next` is coupled to.
    recent: usize,
}

impl<'a, T: Number> Lanczos<'a, T> {
    /// `start` has a whole number of panels.
    pub fn new(
        frame: &'a Frame<'a>,
        monitor: &'a Monitor<'a>,
        deflated: Vec<&'a Block>,
        mut start: Block,
    ) -> Result<Self> {
        let (basis, next) = (start.blank(0), start.blank(0));
        let mut lanczos = Self {
            frame,
            monitor,
            deflated,
            basis,
            projected: Mat::new(),
            next,
            coupling: Mat::new(),
            massive: matches!(frame.metric.pencil, Pencil::Semidefinite { .. }).then(|| {
                frame.sizes.mass.iter().flatten().map(|&size| f64::from(size > 0.0)).collect()
            }),
            recent: 0,
        };
        let removed = lanczos.project_out(&mut start).1;
        lanczos.continue_with(start, &removed)?;
        Ok(lanczos)
    }

    pub fn width(&self) -> usize {
        self.next.ncols()
    }

    /// Adds one block to the basis.
    pub fn step(&mut self, transform: &dyn Transform) -> Flow<()> {
        let mut w = transform.apply(&self.next)?;
        let (old, width, panel) = (self.basis.ncols(), self.width(), w.layout().width());
        self.basis.append(std::mem::replace(&mut self.next, w.blank(0)));

        // The large components lie along the last two blocks; with them gone, one full pass is enough.
        let recent = std::mem::replace(&mut self.recent, old / panel);
        let local: Mat<T> =
            self.basis.project(recent..self.basis.all_panels().end, &self.frame.weighted(&w));
        w.add_product(&self.basis, recent, local.as_ref(), -1.0);
        let (mut column, removed) = self.project_out(&mut w);
        let mut recent_rows = column.as_mut().subrows_mut(recent * panel, local.nrows());
        recent_rows += &local;

        self.projected.resize_with(old + width, old + width, |_, _| T::from(0.0));
        self.projected.as_mut().subrows_mut(old, width).copy_from(dense::adjoint(column.as_ref()));
        Ok(self.continue_with(w, &removed)?)
    }

    /// Removes the deflated vectors and the basis from `w`. Returns the basis's coefficients, and
    /// the norm that each column lost.
    fn project_out(&self, w: &mut Block) -> (Mat<T>, Vec<f64>) {
        let blocks = Vec::from_iter(self.deflated.iter().copied().chain([&self.basis]));
        let mut parts: Vec<Mat<T>> = {
            let weighted = self.frame.weighted(w);
            blocks.iter().map(|block| block.project(block.all_panels(), &weighted)).collect()
        };
        blocks
            .iter()
            .zip(&parts)
            .for_each(|(block, part)| w.add_product(block, 0, part.as_ref(), -1.0));
        let removed = (0..w.ncols())
            .map(|j| parts.iter().map(|part| part.col(j).squared_norm_l2()).sum::<f64>().sqrt());
        let removed = removed.collect();
        (parts.pop().unwrap_or_else(Mat::new), removed)
    }

    /// Makes `next` an orthonormal block that spans `w`, which has just lost the `removed` norms.
    fn continue_with(&mut self, mut w: Block, removed: &[f64]) -> Result<()> {
        let frame = self.frame;
        self.massive.iter().for_each(|massive| w.scale_rows(massive));
        let used =
            self.basis.ncols() + self.deflated.iter().map(|block| block.ncols()).sum::<usize>();
        let (free, weighted) = (frame.metric.dim.saturating_sub(used), frame.weighted(&w));
        let (mut next, mut cancellation) = if free <= w.ncols() {
            (frame.random(&w, free, self.monitor.fresh_seed()), f64::INFINITY)
        } else {
            let ratios = w
                .dots(&weighted)
                .into_iter()
                .zip(removed)
                .map(|(left, removed)| removed / left.abs().sqrt());
            (w.clone(), ratios.fold(1.0, f64::max))
        };
        for _ in 0..12 {
            cancellation *=
                next.orthonormalize_in(frame.inner_product(), self.monitor.fresh_seed())?;
            if cancellation < HARMLESS_CANCELLATION || free == 0 {
                self.coupling = next.project(next.all_panels(), &weighted);
                self.next = next;
                return Ok(());
            }
            let removed = self.project_out(&mut next).1;
            // Rounding noise may never leave an invariant subspace, so a column of it is drawn afresh.
            let lost = Vec::from_iter(removed.iter().map(|&removed| f64::from(removed >= 0.999)));
            if lost.contains(&1.0) {
                next.add_scaled(
                    &frame.random(&next, next.ncols(), self.monitor.fresh_seed()),
                    &lost,
                );
                self.project_out(&mut next);
            }
            let removed = dense::largest(removed);
            cancellation = if removed < 0.999 {
                1.0 / (1.0 - removed * removed).sqrt()
            } else {
                f64::INFINITY
            };
        }
        Err(Error::Breakdown { step: "orthogonalization" })
    }

    /// The Ritz pairs of F, strongest first: their vectors in the basis, and their residuals in the
    /// block that follows it.
    pub fn ritz_pairs(&self, transform: &dyn Transform) -> Result<(Vec<Mode>, Coordinates<T>)> {
        let (values, vectors) = dense::eigen(self.projected.as_ref())?;
        let mut order = Vec::from_iter(0..values.len());
        order.sort_by(|&i, &j| {
            transform.strength(values[j]).total_cmp(&transform.strength(values[i]))
        });
        let (vectors, last) = (
            dense::select_columns(vectors.as_ref(), &order),
            self.coupling.ncols().min(values.len()),
        );
        let residuals = dense::product(
            self.coupling.subcols(0, last),
            vectors.subrows(values.len() - last, last),
        );
        let modes = order
            .iter()
            .zip(residuals.col_iter())
            .map(|(&j, residual)| Mode::new(transform, values[j], residual.norm_l2()));
        Ok((modes.collect(), Coordinates { vectors, residuals }))
    }

    /// Shrinks the basis to its `keep` strongest Ritz vectors, a whole number of panels.
    pub fn restart(&mut self, spectrum: &Spectrum, coordinates: &Coordinates<T>, keep: usize) {
        self.basis.transform(coordinates.vectors.subcols(0, keep));
        self.projected = Mat::from_fn(keep, keep, |i, j| {
            T::from(if i == j { spectrum.modes[i].theta } else { 0.0 })
        });
        (self.coupling, self.recent) = (coordinates.residuals.subcols(0, keep).to_owned(), 0);
    }

    /// F·y/θ for each candidate's Ritz vector y. The relation gives that last application for free.
    pub fn into_vectors(mut self, spectrum: &Spectrum, coordinates: &Coordinates<T>) -> Block {
        let (height, chosen) = (coordinates.vectors.nrows(), spectrum.candidates());
        let entry = |i: usize, j: usize| match i.checked_sub(height) {
            None => coordinates.vectors[(i, j)],
            Some(i) => coordinates.residuals[(i, j)].times(spectrum.modes[j].theta.recip()),
        };
        self.basis.append(self.next);
        self.basis.transform(
            Mat::from_fn(self.basis.ncols(), chosen.len(), |i, j| entry(i, chosen[j])).as_ref(),
        );
        self.basis
    }
}

pub(super) struct Coordinates<T> {
    vectors: Mat<T>,
    residuals: Mat<T>,
}
