//! The pairs that have converged, each once.

use super::accuracy::{CLEARANCE, Certificate, Enclosure, Pair, Place, enclose, is_blurred};
use super::{Flow, Ritz, Setup, Side, Window};
use crate::{Block, Error, Result};

/// A cluster this large on the boundary is better counted than found.
pub const COUNTED_CLUSTER: usize = 24;

/// A search [takes](Self::take) the pairs near its slice and stays orthogonal to them, so that none
/// is found twice. The others cost it nothing.
#[derive(Clone)]
pub struct Locked<'a> {
    pub setup: &'a Setup<'a>,
    /// The vectors within a batch are orthonormal.
    pub batches: Vec<Ritz>,
    /// Ascending. Their indices run through the batches.
    enclosures: Vec<Enclosure>,
    /// No pair outside it is kept.
    pub range: Window,
    /// Eigenvalues on the boundary that were counted instead of found.
    pub counted: Vec<f64>,
    /// The start vectors that were not yet accurate, until a search takes them.
    pub guesses: Option<Block>,
    /// A further eigenvalue that a search saw beside a wanted one, without converging its vector.
    pub unlocked_copy: Option<f64>,
}

impl<'a> Locked<'a> {
    pub fn new(setup: &'a Setup<'a>) -> Self {
        Self {
            setup,
            batches: Vec::new(),
            enclosures: Vec::new(),
            range: Window::ALL,
            counted: Vec::new(),
            guesses: None,
            unlocked_copy: None,
        }
    }

    /// Locks the user's start vectors that are already accurate, and keeps the others as guesses.
    pub fn adopt_start_vectors(&mut self) -> Result<()> {
        let setup = self.setup;
        let Some(given) = setup.options.start_vectors.as_ref().filter(|given| given.ncols() > 0)
        else {
            return Ok(());
        };
        let mut vectors =
            setup.import(given.select(&Vec::from_iter(0..given.ncols().min(setup.metric.dim))));
        // Judging one vector would take as many products as the first step from it.
        if setup.problem.is_implicit() && given.ncols() == 1
            || setup.constraints.is_some()
            || setup.problem.shifted_solver().is_some()
        {
            self.guesses = Some(vectors);
            return Ok(());
        }
        let made = vectors.orthonormalize_in(setup.inner_product(), setup.options.seed);
        let mut ritz = match made.and_then(|_| Ritz::of(setup, vectors, None)) {
            // Guesses may lie where the mass matrix has no length.
            Err(Error::Breakdown { .. }) => return Ok(()),
            ritz => ritz?,
        };
        setup.problem.check_operator()?;
        self.put(ritz.extract(|pair| pair.lag(setup) <= 1.0));
        self.guesses = Some(ritz.vectors).filter(|rest| rest.ncols() > 0);
        Ok(())
    }

    pub fn enclosures(&self) -> &[Enclosure] {
        &self.enclosures
    }

    /// Removes the pairs that may lie in `window`, and returns them laid out `like` that block.
    pub fn take(&mut self, window: Window, like: &Block) -> Ritz {
        let (mut taken, is_near) = (Ritz::none(like), |pair: &Pair| {
            window.meets(Window::around(pair.value, 4.0 * pair.bound()))
        });
        self.batches.iter_mut().for_each(|batch| taken.append(batch.extract(is_near)));
        taken
    }

    pub fn put(&mut self, mut batch: Ritz) {
        batch.extract(|pair| !self.range.contains(pair.value));
        self.batches.push(batch);
        self.batches.retain(|batch| !batch.pairs.is_empty());
        let pairs =
            Vec::from_iter(self.batches.iter().flat_map(|batch| batch.pairs.iter().copied()));
        self.enclosures = enclose(&pairs, self.setup.interval);
        self.setup
            .monitor
            .found
            .set(self.answers_below(f64::INFINITY).min(self.setup.options.most()));
    }

    /// Stands `count` copies of that end for everything beyond `edge`.
    pub fn count_boundary(&mut self, side: Side, edge: f64, count: usize) {
        self.range = self.range.with_end(side, edge);
        self.counted.extend(std::iter::repeat_n(self.setup.interval.end(side), count));
        std::mem::take(&mut self.batches).into_iter().for_each(|batch| self.put(batch));
    }

    pub fn count(&self, window: Window) -> usize {
        self.enclosures.iter().filter(|member| window.contains(member.value)).count()
    }

    pub fn is_answer(&self, member: &Enclosure) -> bool {
        match member.place {
            Place::Inside => true,
            Place::Boundary(_) => self.setup.options.closed,
            Place::Outside => false,
        }
    }

    /// The pairs on the boundary that are left out of the answer.
    pub fn on_boundary(&self) -> impl Iterator<Item = &Enclosure> {
        self.enclosures
            .iter()
            .filter(|member| member.place != Place::Outside && !self.is_answer(member))
    }

    pub fn has_cluster_on_boundary(&self) -> bool {
        self.on_boundary().count() >= COUNTED_CLUSTER
    }

    pub fn answers_below(&self, upper: f64) -> usize {
        self.enclosures
            .iter()
            .filter(|member| member.value < upper && self.is_answer(member))
            .count()
    }

    /// The pairs that belong to the interval, the most wanted first.
    pub fn ranked(&self) -> Vec<Enclosure> {
        let answers =
            Vec::from_iter(self.enclosures.iter().filter(|member| self.is_answer(member)));
        let order = self
            .setup
            .order(&Vec::from_iter(answers.iter().map(|member| (member.value, member.bound))));
        order.into_iter().map(|k| *answers[k]).collect()
    }

    /// As many of those as were asked for. Where a `certificate` only counted some ties with the last,
    /// any of them may come first, so the bounds cover them.
    pub fn wanted(&self, certificate: Option<Certificate>) -> Vec<Enclosure> {
        let mut wanted = self.ranked();
        wanted.truncate(self.setup.options.most());
        if let (Some(distance), Some(&last)) =
            (certificate.and_then(|proof| proof.unfound_ties), wanted.last())
        {
            let copies =
                wanted.iter_mut().filter(|member| (member.value - last.value).abs() <= distance);
            copies.for_each(|member| member.bound = member.bound.max(2.0 * distance));
        }
        wanted
    }

    /// Whether a copy of a wanted eigenvalue is left out.
    pub fn splits_multiple(&self, certificate: Option<Certificate>) -> bool {
        let is_copy = |value: f64| {
            self.wanted(None)
                .iter()
                .any(|member| (value - member.value).abs() <= 2.0 * member.bound)
        };
        certificate.is_some_and(|proof| proof.has_unfound_copy)
            || self.has_spare_copy()
            || self.unlocked_copy.is_some_and(is_copy)
    }

    /// Whether rounding decides which pairs come first. `count` gives the eigenvalues in a window.
    pub fn is_blurred(
        &self,
        certificate: Option<Certificate>,
        count: impl FnMut(Window) -> Flow<usize>,
    ) -> Flow<bool> {
        let has_ties = certificate.is_some_and(|proof| proof.unfound_ties.is_some())
            || self.splits_multiple(certificate);
        Ok(has_ties && is_blurred(&self.wanted(certificate), count)?)
    }

    /// The last pair wanted, once there are as many as were asked for.
    pub fn last_wanted(&self) -> Option<Enclosure> {
        self.ranked().get(self.setup.options.most() - 1).copied()
    }

    /// Whether a pair that is not wanted cannot be told from one that is.
    pub fn has_spare_copy(&self) -> bool {
        let ranked = self.ranked();
        let Some((wanted, spare)) = ranked.split_at_checked(self.setup.options.most()) else {
            return false;
        };
        spare
            .iter()
            .any(|spare| wanted.iter().rev().any(|wanted| wanted.window().meets(spare.window())))
    }

    /// `point`, moved towards `side` until no bound is near it.
    pub fn clear_point(&self, mut point: f64, side: Side) -> f64 {
        loop {
            let near = self
                .enclosures
                .iter()
                .filter(|member| (member.value - point).abs() <= 2.0 * member.bound);
            let beyond = near.map(|member| side.sign() * member.value + CLEARANCE * member.bound);
            match beyond.reduce(f64::max) {
                Some(beyond) if beyond > side.sign() * point => point = side.sign() * beyond,
                _ => return point,
            }
        }
    }
}
