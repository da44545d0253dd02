//! Block Lanczos with full reorthogonalization and thick restarts.

use faer::Mat;

use super::Transform;
use super::spectrum::Spectrum;
use crate::kernel::WIDTH;
use crate::solver::monitor::Flow;
use crate::solver::ritz::weighted;
use crate::solver::{Frame, Monitor};
use crate::{Block, Error, Result, dense};

/// Orthogonality to the basis is lost by ε times the cancellation; past this it is restored.
const HARMLESS_CANCELLATION: f64 = 500.0;

/// The relation F·V = V·T + next·coupling, in the complement of the `deflated` vectors.
pub(super) struct Lanczos<'a> {
    frame: &'a Frame<'a>,
    monitor: &'a Monitor<'a>,
    deflated: Vec<&'a Block>,
    pub basis: Block,
    /// The lower triangle of T.
    projected: Mat<f64>,
    /// Empty once the basis fills the space.
    next: Block,
    /// Its columns belong to the last columns of the basis.
    coupling: Mat<f64>,
    /// The first panel of the basis that `next` is coupled to.
    recent: usize,
}

impl<'a> Lanczos<'a> {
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
            recent: 0,
        };
        let removed = lanczos.project_out(&mut start).1;
        lanczos.continue_with(&start, &removed)?;
        Ok(lanczos)
    }

    pub fn width(&self) -> usize {
        self.next.ncols()
    }

    /// Adds one block to the basis.
    pub fn step(&mut self, transform: &dyn Transform) -> Flow<()> {
        let mut w = transform.apply(&self.next)?;
        let (old, width) = (self.basis.ncols(), self.width());
        self.basis.append(std::mem::replace(&mut self.next, w.blank(0)));

        // The large components lie along the last two blocks; with them gone, one full pass is enough.
        let recent = std::mem::replace(&mut self.recent, old / WIDTH);
        let local = self
            .basis
            .project(recent..self.basis.all_panels().end, &weighted(&self.frame.problem, &w));
        w.add_product(&self.basis, recent, local.as_ref(), -1.0);
        let (mut column, removed) = self.project_out(&mut w);
        let mut recent_rows = column.as_mut().subrows_mut(recent * WIDTH, local.nrows());
        recent_rows += &local;

        self.projected.resize_with(old + width, old + width, |_, _| 0.0);
        self.projected.as_mut().subrows_mut(old, width).copy_from(column.transpose());
        Ok(self.continue_with(&w, &removed)?)
    }

    /// Removes the deflated vectors and the basis from `w`. Returns the basis's coefficients, and
    /// the norm that each column lost.
    fn project_out(&self, w: &mut Block) -> (Mat<f64>, Vec<f64>) {
        let blocks = Vec::from_iter(self.deflated.iter().copied().chain([&self.basis]));
        let mut parts: Vec<Mat<f64>> = {
            let weighted = weighted(&self.frame.problem, w);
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
    fn continue_with(&mut self, w: &Block, removed: &[f64]) -> Result<()> {
        let problem = &self.frame.problem;
        let used =
            self.basis.ncols() + self.deflated.iter().map(|block| block.ncols()).sum::<usize>();
        let (free, weighted) = (problem.dim().saturating_sub(used), weighted(problem, w));
        let (mut next, mut cancellation) = if free <= w.ncols() {
            (problem.random_block(free, self.monitor.fresh_seed()), f64::INFINITY)
        } else {
            let ratios = w
                .dots(&weighted)
                .into_iter()
                .zip(removed)
                .map(|(left, removed)| removed / left.sqrt());
            (w.clone(), ratios.fold(1.0, f64::max))
        };
        for _ in 0..12 {
            cancellation *= next.orthonormalize_in(problem.mass(), self.monitor.fresh_seed())?;
            if cancellation < HARMLESS_CANCELLATION || free == 0 {
                self.coupling = next.gram(&weighted)?;
                self.next = next;
                return Ok(());
            }
            let removed = dense::largest(self.project_out(&mut next).1);
            cancellation = if removed < 0.999 {
                1.0 / (1.0 - removed * removed).sqrt()
            } else {
                f64::INFINITY
            };
        }
        Err(Error::Breakdown { step: "orthogonalization" })
    }

    /// The Ritz pairs of F, strongest first.
    pub fn spectrum(&self, transform: &dyn Transform) -> Result<Spectrum> {
        let (values, vectors) = dense::eigen(self.projected.as_ref())?;
        let last = self.coupling.ncols().min(values.len());
        let leaks = dense::product(
            self.coupling.subcols(0, last),
            vectors.subrows(values.len() - last, last),
        );
        Ok(Spectrum::new(transform, &values, &vectors, &leaks))
    }

    /// Shrinks the basis to its `keep` strongest Ritz vectors, a whole number of panels.
    pub fn restart(&mut self, spectrum: &Spectrum, keep: usize) {
        self.basis.transform(spectrum.vectors.subcols(0, keep));
        self.projected =
            Mat::from_fn(keep, keep, |i, j| if i == j { spectrum.modes[i].theta } else { 0.0 });
        (self.coupling, self.recent) = (spectrum.leaks.subcols(0, keep).to_owned(), 0);
    }

    /// F·y/θ for the chosen Ritz vectors y. The relation gives that last application for free.
    pub fn into_vectors(mut self, spectrum: &Spectrum, chosen: &[usize]) -> Block {
        let height = spectrum.vectors.nrows();
        let entry = |i: usize, j: usize| match i.checked_sub(height) {
            None => spectrum.vectors[(i, j)],
            Some(i) => spectrum.leaks[(i, j)] / spectrum.modes[j].theta,
        };
        self.basis.append(self.next);
        self.basis.transform(
            Mat::from_fn(self.basis.ncols(), chosen.len(), |i, j| entry(i, chosen[j])).as_ref(),
        );
        self.basis
    }
}
