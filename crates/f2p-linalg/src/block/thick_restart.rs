//! The Lanczos recurrence on one vector, with full reorthogonalization and thick restarts (Wu and Simon).
//!
//! It keeps W times every vector, where W is the inner product's matrix, so a step takes one product
//! with W. The projected matrix is real, even for a complex problem.

use faer::Mat;
use num_complex::Complex64;

use super::{Block, InnerProduct};
use crate::{Error, Result, dense};

/// A vector that still loses most of its length after so many passes lay in the basis.
const PASSES: usize = 3;

/// A square length that is negative by this share of its terms is not rounding.
const INDEFINITE: f64 = 1e-6;

/// Orthonormal vectors, and W times them unless W is the identity.
#[derive(Clone)]
pub struct Orthonormal {
    pub vectors: Block,
    weighted: Option<Block>,
}

impl Orthonormal {
    pub fn new(vectors: Block, metric: Option<&dyn InnerProduct>) -> Self {
        Self { weighted: metric.map(|metric| metric.weigh(&vectors)), vectors }
    }

    pub fn weighted(&self) -> &Block {
        self.weighted.as_ref().unwrap_or(&self.vectors)
    }

    pub fn append(&mut self, other: Self) {
        self.vectors.append(other.vectors);
        self.weighted.iter_mut().zip(other.weighted).for_each(|(own, other)| own.append(other));
    }

    /// Removes from `w` its components along the vectors from panel `first` on, and returns them.
    pub fn project_out(&self, first: usize, w: &mut Block) -> Mat<Complex64> {
        let components: Mat<Complex64> =
            self.weighted().project(first..self.vectors.all_panels().end, w);
        w.add_product(&self.vectors, first, components.as_ref(), -1.0);
        components
    }

    /// Removes from `residuals` the forces that keep vectors orthogonal to these.
    pub fn remove_forces(&self, residuals: &mut Block) {
        let forces: Mat<Complex64> = self.vectors.project(self.vectors.all_panels(), residuals);
        residuals.add_product(self.weighted(), 0, forces.as_ref(), -1.0);
    }

    fn transform(&mut self, small: faer::MatRef<'_, f64>) {
        std::iter::once(&mut self.vectors)
            .chain(&mut self.weighted)
            .for_each(|block| block.transform(small));
    }
}

/// The relation F·V = V·T + next·couplingᵀ, in the complement of the `deflated` vectors.
pub struct Recurrence<'a> {
    metric: Option<&'a dyn InnerProduct>,
    deflated: Orthonormal,
    basis: Orthonormal,
    /// F·V as it was computed, if that is to be kept. A restart drops it.
    images: Option<Block>,
    /// The lower triangle of T.
    projected: Mat<f64>,
    coupling: Vec<f64>,
    /// None after a breakdown, when the basis spans an invariant subspace.
    next: Option<Orthonormal>,
    /// `next` is p(F) times the start. The roots of p are the Ritz values and those that restarts
    /// have discarded, and it is divided by the product of every β.
    discarded: Vec<f64>,
    log_betas: f64,
    defect: f64,
}

/// The Ritz values, ascending, and the norms of their residuals.
pub struct RitzValues {
    pub values: Vec<f64>,
    pub residuals: Vec<f64>,
    coordinates: Mat<f64>,
    couplings: Vec<f64>,
}

impl<'a> Recurrence<'a> {
    /// It has no vector until [`continue_from`](Self::continue_from) gives it one.
    pub fn new(metric: Option<&'a dyn InnerProduct>, deflated: Orthonormal) -> Self {
        let none = || deflated.vectors.blank(0);
        let basis = Orthonormal { vectors: none(), weighted: metric.map(|_| none()) };
        Self {
            metric,
            deflated,
            basis,
            images: None,
            projected: Mat::new(),
            coupling: Vec::new(),
            next: None,
            discarded: Vec::new(),
            log_betas: 0.0,
            defect: 0.0,
        }
    }

    /// Keeps each image until the first restart, so that a short run gives true residuals for nothing.
    pub fn keep_images(&mut self) {
        self.images = Some(self.basis.vectors.blank(0));
    }

    /// F times the `chosen` Ritz vectors, if the images were kept.
    pub fn take_images(&mut self, ritz: &RitzValues, chosen: &[usize]) -> Option<Block> {
        let mut images = self.images.take()?;
        images.transform(dense::select_columns(ritz.coordinates.as_ref(), chosen).as_ref());
        Some(images)
    }

    pub fn size(&self) -> usize {
        self.basis.vectors.ncols()
    }

    /// The most by which an image has differed, within the basis, from that of a self-adjoint F. It shows
    /// the error of applying F, which moves the Ritz values by up to about as much.
    pub fn defect(&self) -> f64 {
        self.defect
    }

    pub fn next(&self) -> Option<&Orthonormal> {
        self.next.as_ref()
    }

    /// Takes what is new in `start` as the next vector, and says whether there was any.
    pub fn continue_from(&mut self, mut start: Block) -> Result<bool> {
        start.normalize_range();
        self.next = self.orthonormalized(start, &mut [])?.map(|found| found.0);
        Ok(self.next.is_some())
    }

    /// Adds the next vector to the basis, given its image `w` under F.
    pub fn step(&mut self, mut w: Block) -> Result<()> {
        let (old, Some(next)) = (self.size(), self.next.take()) else { return Ok(()) };
        self.basis.append(next);
        self.images.iter_mut().for_each(|images| images.append(w.clone()));
        // The large components lie along the coupled vectors; with them gone, one full pass is enough.
        let first =
            self.coupling.iter().position(|&x| x != 0.0).unwrap_or(old) / w.layout().width();
        let local = self.basis.project_out(first, &mut w);
        let mut components = vec![Complex64::ZERO; old + 1 - local.nrows()];
        components.extend(local.col(0).iter());
        let (next, beta) = self.orthonormalized(w, &mut components)?.unzip();
        let alpha = components[old].re;
        let errors = components.iter().zip(&self.coupling).map(|(z, x)| (z - x).norm());
        self.defect = self.defect.max(errors.fold(0.0, f64::hypot));

        self.projected.resize_with(old + 1, old + 1, |_, _| 0.0);
        self.coupling
            .iter()
            .chain([&alpha])
            .enumerate()
            .for_each(|(j, &x)| self.projected[(old, j)] = x);
        let beta = beta.unwrap_or(0.0);
        self.coupling = Vec::from_iter((0..=old).map(|j| if j == old { beta } else { 0.0 }));
        (self.next, self.log_betas) = (next, self.log_betas + beta.max(f64::MIN_POSITIVE).ln());
        Ok(())
    }

    /// The unit vector along the part of `w` that is new, and that part's length. Its parts along
    /// the basis are added to any `components`.
    fn orthonormalized(
        &self,
        mut w: Block,
        components: &mut [Complex64],
    ) -> Result<Option<(Orthonormal, f64)>> {
        if self.size() + self.deflated.vectors.ncols() >= w.nrows() {
            return Ok(None);
        }
        for _ in 0..PASSES {
            let [deflated, own] =
                [&self.deflated, &self.basis].map(|known| known.project_out(0, &mut w));
            components.iter_mut().zip(own.col(0).iter()).for_each(|(sum, z)| *sum += z);
            let mut new = Orthonormal::new(w, self.metric);
            let square = new.vectors.dots(new.weighted())[0];
            if !square.is_finite() {
                return Err(Error::Breakdown { step: "the Lanczos iteration" });
            } else if square < 0.0
                && -square > INDEFINITE * new.vectors.norms()[0] * new.weighted().norms()[0]
            {
                return Err(INDEFINITE_MASS);
            } else if square
                > (deflated.squared_norm_l2() + own.squared_norm_l2()).max(f64::MIN_POSITIVE)
            {
                new.transform(Mat::from_fn(1, 1, |_, _| square.sqrt().recip()).as_ref());
                return Ok(Some((new, square.sqrt())));
            }
            w = new.vectors;
        }
        Ok(None)
    }

    pub fn ritz_values(&self) -> Result<RitzValues> {
        let (values, coordinates) = dense::eigen(self.projected.as_ref())?;
        let couplings = Vec::from_iter(
            coordinates
                .col_iter()
                .map(|y| y.iter().zip(&self.coupling).map(|(y, c)| y * c).sum::<f64>()),
        );
        Ok(RitzValues {
            values,
            residuals: couplings.iter().map(|x| x.abs()).collect(),
            coordinates,
            couplings,
        })
    }

    /// The logarithm of a growth g. An eigenvector for θ has at most the component 1/g in the start,
    /// since it has p(θ) times as much in the next vector.
    ///
    /// Its components in the Ritz vectors follow from that one, and all their squares sum to at most 1.
    /// That adds to g beyond all roots, where each term grows outwards.
    pub fn log_growth(&self, ritz: &RitzValues, theta: f64) -> f64 {
        let distances = || self.discarded.iter().chain(&ritz.values).map(|root| theta - root);
        let is_beyond = distances().all(|x| x > 0.0) || distances().all(|x| x < 0.0);
        let shares =
            ritz.couplings.iter().zip(&ritz.values).map(|(c, root)| (c / (theta - root)).powi(2));
        let bessel = if is_beyond { shares.sum::<f64>().ln_1p() / 2.0 } else { 0.0 };
        distances().map(|x| x.abs().ln()).sum::<f64>() + bessel - self.log_betas
    }

    /// Shrinks the basis to the `kept` Ritz vectors.
    pub fn restart(&mut self, ritz: &RitzValues, kept: &[usize]) {
        self.images = None;
        self.basis.transform(dense::select_columns(ritz.coordinates.as_ref(), kept).as_ref());
        self.projected =
            Mat::from_fn(
                kept.len(),
                kept.len(),
                |i, j| if i == j { ritz.values[kept[i]] } else { 0.0 },
            );
        self.coupling = kept.iter().map(|&j| ritz.couplings[j]).collect();
        self.discarded
            .extend((0..ritz.values.len()).filter(|j| !kept.contains(j)).map(|j| ritz.values[j]));
    }

    /// The `chosen` Ritz vectors y. For the first so many `purified`, it is F·y/θ, which the relation
    /// gives for free.
    pub fn into_vectors(self, ritz: &RitzValues, chosen: &[usize], purified: usize) -> Block {
        let (size, mut vectors) = (self.size(), self.basis.vectors);
        self.next.into_iter().for_each(|next| vectors.append(next.vectors));
        let entry = |i: usize, k: usize| match (i < size, chosen[k]) {
            (true, j) => ritz.coordinates[(i, j)],
            (false, j) if k < purified => ritz.couplings[j] / ritz.values[j],
            _ => 0.0,
        };
        vectors.transform(Mat::from_fn(vectors.ncols(), chosen.len(), entry).as_ref());
        vectors
    }
}

/// An operator's inner product turned out not to be one.
pub const INDEFINITE_MASS: Error = Error::Unsupported {
    what: "the mass is not positive definite, which products alone cannot handle",
    remedy: "give both as sparse matrices; or give a shifted solver, and for buckling rank the pairs in that mode",
};
