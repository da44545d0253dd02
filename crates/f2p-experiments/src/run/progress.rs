//! What a run tells its observer.

use crate::spec::{Parameters, Quantity};

/// The paper's sweep moves down by about a tenth of its interval at a time.
const WINDOWS_OF_A_SWEEP: usize = 10;

/// Receives the [`Event`]s of a command.
pub type Observer<'a> = &'a (dyn Fn(Event) + Sync);

/// Something that happened during a command.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A remark for the user.
    Note(&'a str),
    /// A case begins.
    Started(Place),
    /// An outer iteration of the current case is done.
    #[non_exhaustive]
    Iteration {
        /// The interval, which moves in a sweep.
        interval: [f64; 2],
        /// The iterations done on it.
        done: usize,
        /// This iteration's largest residual, if it found anything.
        tau_r: Option<f64>,
    },
    /// The current case had already been run with the same matrix, settings and code.
    Reused,
    /// The current case is done.
    Finished,
    /// The current case is over, but failed, was stopped or skipped, or its report was belied.
    #[non_exhaustive]
    Faulted {
        /// Which of these: the row's `status`.
        status: &'a str,
        /// Why, with the end of any log.
        cause: &'a str,
    },
    /// A command's result for one experiment, as text for the terminal.
    Output(&'a str),
}

/// One case with one seed.
#[derive(Clone)]
pub(crate) struct Run {
    pub number: usize,
    pub case: Parameters,
    pub seed: u64,
}

/// Where a case stands in its experiment. Work is counted in columns filtered.
#[derive(Debug)]
pub struct Place {
    pub(crate) title: String,
    pub(crate) max_it: usize,
    pub(crate) columns: usize,
    pub(crate) work: usize,
    pub(crate) later_work: usize,
}

impl Place {
    pub(crate) fn new(experiment: &str, runs: &[Run], index: usize) -> Self {
        let work = |Run { case, .. }: &Run| {
            let windows = if case.sweep { WINDOWS_OF_A_SWEEP } else { 1 };
            (windows * case.m).saturating_mul(case.max_it)
        };
        let Run { number, case, seed } = &runs[index];
        let mut traits = vec![case.method.name().to_owned()];
        traits.extend(Quantity::Engine.applies_to(case).then(|| case.engine.name().into()));
        traits.extend(case.saving().map(String::from));
        traits.extend(case.options.iter().map(|(name, value)| format!("{name} = {value}")));
        Self {
            title: format!(
                "[{}/{}] {experiment} case {number} ({}, seed {seed})",
                index + 1,
                runs.len(),
                traits.join(", ")
            ),
            max_it: case.max_it,
            columns: case.m,
            work: work(&runs[index]),
            later_work: runs[index + 1..].iter().map(work).fold(0, usize::saturating_add),
        }
    }
}
