//! Which attempts to make, in which order, and with how much work.
//!
//! A price takes work to learn, so it starts as a low estimate. The driver refines the estimate at the
//! head of the plan and plans again, until the head has a final price. No other attempt could then win.

mod analysis;
mod peaks;
#[cfg(test)]
mod tests;

pub use analysis::Analysis;
pub use peaks::{WIDEST_ANGLE, design, divide, scope, with_spares};

use crate::engine::EngineKind;
use crate::solver::Budget;

/// A dense solve of so few seconds is taken whatever else might cost.
const SMALL: f64 = 0.006;

/// Seconds that nobody minds spending on a certified answer.
const NEGLIGIBLE: f64 = 0.03;

/// For a pencil, whose users expect a certificate, the seconds of a solve that factors in a few.
pub const QUICK_PENCIL: f64 = 8.0;

/// A certified answer wins a near tie.
pub const CERTIFIED_PREMIUM: f64 = 1.1;

/// The price of an attempt that is unlikely to succeed: anything else of up to an hour comes first.
const LAST_RESORT: f64 = 3600.0;

/// Once one polynomial has failed, the price of another is multiplied by this.
const DISTRUST: f64 = 10.0;

/// An attempt that is cut short is next priced at this multiple of what it spent. So all its tries
/// cost little more than the last.
const RETRY_GROWTH: f64 = 4.0;

/// The last attempt may spend this multiple of its price between two gains.
const PATIENCE: f64 = 50.0;

/// What fits in memory is hopeless if it takes this many times as long as what does not, and at
/// least so many seconds.
const HOPELESS: (f64, f64) = (100.0, 30.0);

/// A search with its transform.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Attempt {
    Dense,
    /// Shift-and-invert Lanczos, with counts by inertia.
    Direct,
    /// Lanczos on one polynomial, for a few pairs at an end of the spectrum.
    ChebyshevEnd,
    /// Lanczos on a polynomial for each slice.
    ChebyshevSlices,
    /// Lanczos on one vector, with the matrix itself or the user's solver.
    Lanczos,
    /// LOBPCG from the bottom of the spectrum, on multigrid or the user's preconditioner.
    Lobpcg,
    /// Solving another form of the problem, which then has a plan of its own.
    Restate,
}

impl Attempt {
    pub fn engine(self) -> EngineKind {
        match self {
            Self::Dense => EngineKind::Dense,
            Self::Lanczos => EngineKind::Lanczos,
            Self::Lobpcg => EngineKind::Lobpcg,
            Self::Restate => EngineKind::Auto,
            Self::Direct => EngineKind::Direct,
            Self::ChebyshevEnd | Self::ChebyshevSlices => EngineKind::Chebyshev,
        }
    }

    pub fn certifies(self) -> bool {
        matches!(self, Self::Dense | Self::Direct | Self::Restate)
    }

    /// The multiple of its price at which it yields. Counts cannot stall, and mostly overrun on
    /// problems that products could not solve either.
    fn overrun(self) -> f64 {
        match self {
            // It foresees its own cost, and so yields as soon as the rival would be quicker.
            Self::Lobpcg => 0.5,
            _ if self.certifies() => 20.0,
            _ => 6.0,
        }
    }
}

/// What an attempt would take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Price {
    pub attempt: Attempt,
    /// By the cost model.
    pub seconds: f64,
    pub bytes: u64,
    /// Until it is final, the seconds are a low estimate, and the bytes are those of refining it.
    pub is_final: bool,
}

/// How an earlier attempt fell short.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Setback {
    /// It yielded to a rival after so many seconds.
    Overrun(f64),
    /// It yielded at the first trouble, and might get through with patience.
    Trouble,
    /// It needs at least so many bytes.
    Memory(u64),
    /// It is not to be tried again.
    Failure,
}

/// All that the plan depends on.
#[derive(Clone, Debug)]
pub struct Facts {
    /// Of the attempts that apply to the problem and the question.
    pub prices: Vec<Price>,
    pub engine: EngineKind,
    /// Whether the rows differ too much in scale for products to be likely to succeed.
    pub is_stiff: bool,
    /// Whether there is an operator or an array, so that a certificate is not to be had cheaply.
    pub is_implicit: bool,
    /// Whether polynomials would waste dear products on a few pairs.
    pub spares_products: bool,
    /// Whether the interval probably holds nothing, which a few products can show.
    pub is_likely_empty: bool,
    /// Whether there is a mass matrix, and whether the user's preconditioner applies to the question.
    pub has_mass: bool,
    pub is_preconditioned: bool,
    /// The seconds of counting by inertia, if a certificate is demanded.
    pub certificate: f64,
    /// The least budget of the last attempt, since a prediction may be far too low.
    pub least_patience: f64,
    pub memory_limit: u64,
    pub setbacks: Vec<(Attempt, Setback)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub price: Price,
    pub budget: Budget,
}

/// The attempts to make, in order. If only more memory gives one worth making, that is the error.
pub fn choose(facts: &Facts) -> Result<Vec<Step>, Price> {
    let is_allowed = |price: &&Price| match price.attempt {
        Attempt::Restate => !matches!(facts.engine, EngineKind::Lanczos | EngineKind::Lobpcg),
        Attempt::Lanczos if facts.is_likely_empty && facts.engine == EngineKind::Chebyshev => true,
        attempt => [EngineKind::Auto, attempt.engine()].contains(&facts.engine),
    };
    let mut ranked = Vec::from_iter(
        facts.prices.iter().filter(is_allowed).filter_map(|&price| facts.ranked(price)),
    );
    // Slices are the fallback of the polynomial for an end, and never beat it.
    let end =
        ranked.iter().find(|row| row.1.attempt == Attempt::ChebyshevEnd).map_or(0.0, |row| row.0);
    ranked
        .iter_mut()
        .filter(|row| row.1.attempt == Attempt::ChebyshevSlices)
        .for_each(|row| row.0 = row.0.max(end));
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (fitting, too_large): (Vec<_>, Vec<_>) =
        ranked.into_iter().partition(|row| row.1.bytes <= facts.memory_limit);
    let has_searched = facts.setbacks.iter().any(|&(attempt, setback)| {
        attempt != Attempt::Dense && !matches!(setback, Setback::Memory(_))
    });
    // The advice is for a dense solve only if there is nothing leaner.
    let best = too_large.iter().min_by_key(|row| row.1.attempt == Attempt::Dense);
    if let Some(&(rank, price)) = best.filter(|_| !has_searched)
        && fitting.first().is_none_or(|best| best.0 >= (HOPELESS.0 * rank).max(HOPELESS.1))
    {
        return Err(price);
    }
    let step = |(place, &(_, price)): (usize, &(f64, Price))| {
        let is_rival = |row: &&(f64, Price)| {
            row.0 < LAST_RESORT && row.1.attempt.engine() != price.attempt.engine()
        };
        let budget = match fitting[place..].iter().find(is_rival) {
            Some(rival) => {
                Budget::Total(price.attempt.overrun() * price.seconds + rival.0.max(NEGLIGIBLE))
            }
            None => Budget::PerGain(PATIENCE * price.seconds + facts.least_patience),
        };
        Step { price, budget }
    };
    Ok(fitting.iter().enumerate().map(step).collect())
}

impl Facts {
    /// The price after any setbacks, and the seconds by which it is ranked.
    fn ranked(&self, mut price: Price) -> Option<(f64, Price)> {
        let (mut least, mut factor) = (NEGLIGIBLE, CERTIFIED_PREMIUM);
        let is_untried = self.setbacks.iter().all(|setback| setback.0 != price.attempt);
        for &(attempt, setback) in &self.setbacks {
            match (attempt == price.attempt, setback) {
                (true, Setback::Failure) => return None,
                (true, Setback::Overrun(spent)) => {
                    price.seconds = price.seconds.max(RETRY_GROWTH * spent)
                }
                (true, Setback::Memory(bytes)) => price.bytes = price.bytes.max(bytes),
                (true, Setback::Trouble) => least = LAST_RESORT,
                (false, Setback::Failure) if attempt.engine() == price.attempt.engine() => {
                    factor = DISTRUST
                }
                (false, _) => {}
            }
        }
        let rank = match price.attempt {
            Attempt::Dense if price.seconds < SMALL => 0.0,
            attempt if attempt.certifies() => price.seconds,
            // Its price is only a hope, to which the user's preconditioner should not yield.
            Attempt::Lanczos if self.is_preconditioned => LAST_RESORT,
            Attempt::Lanczos if self.is_implicit => price.seconds,
            Attempt::Lobpcg if self.is_preconditioned && is_untried => self.certificate.next_up(),
            Attempt::Lobpcg if self.is_implicit => price.seconds,
            Attempt::Lobpcg => (factor * price.seconds + self.certificate).max(if self.has_mass {
                QUICK_PENCIL
            } else {
                least
            }),
            _ => (factor * price.seconds + self.certificate)
                .max(if self.is_stiff || self.spares_products { LAST_RESORT } else { least }),
        };
        // What factorizations could not do is worth only a quick try by other means.
        let is_futile =
            self.setbacks.contains(&(Attempt::Direct, Setback::Failure)) && rank > HOPELESS.1;
        (!is_futile).then_some((rank, price))
    }
}
