//! What a run has reported and spent so far.

use std::time::Instant;

use f2p::paper::Iteration;
use serde::{Deserialize, Serialize};

use crate::spec::Parameters;

/// The state of a method after one iteration.
#[derive(Clone, Debug)]
pub struct Iterate {
    pub(super) values: Vec<f64>,
    pub(super) residuals: Vec<f64>,
    pub(super) products: Option<u64>,
    pub(super) solves: Option<u64>,
    /// In the place of the harness's clock.
    pub(super) seconds: Option<f64>,
}

impl Iterate {
    /// Approximate eigenvalues in any order, perhaps none, and ‖Ax − λBx‖/‖x‖ for each. The harness
    /// picks those that answer the question.
    pub fn new(values: Vec<f64>, residuals: Vec<f64>) -> Self {
        Self { values, residuals, products: None, solves: None, seconds: None }
    }

    /// The method's own products with the matrix so far. Those of a
    /// [task's engine](crate::Task::engine) are added to them.
    #[must_use]
    pub fn products(self, total: u64) -> Self {
        Self { products: Some(total), ..self }
    }

    /// Likewise, the linear systems that it has solved so far.
    #[must_use]
    pub fn solves(self, total: u64) -> Self {
        Self { solves: Some(total), ..self }
    }
}

/// What a run has spent since its first iteration began.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Cost {
    pub seconds: f64,
    /// Matrix-vector products; for the paper's methods, those of the filter and the power steps.
    pub products: u64,
    /// Right-hand sides solved for.
    pub solves: u64,
    /// The longest Krylov solve.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub krylov_steps: Option<usize>,
}

/// Two circles that a method has placed itself.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Contour {
    pub overlap: [f64; 2],
    pub radius: f64,
}

impl Contour {
    /// The case that has this filter.
    pub(crate) fn applied_to(self, case: &Parameters) -> Parameters {
        Parameters { interval: self.overlap, radius: self.radius, ..case.clone() }
    }
}

pub(crate) struct Journal {
    /// The pairs that answer the question, with residuals relative to the scale.
    pub history: Vec<Iteration>,
    /// One for each iteration.
    pub costs: Vec<Cost>,
    pub setup_seconds: f64,
    /// How many values the last iteration had, and the places of those that were kept.
    pub last_choice: (usize, Vec<usize>),
    /// That of a program, which is not this process's.
    pub peak_bytes: Option<u64>,
    /// The last lines of a program's log.
    pub log_end: String,
    pub contour: Option<Contour>,
    pub(super) spent: Cost,
    /// The products and solves that the method has counted itself.
    pub(super) own_counts: [u64; 2],
    clock: Instant,
}

impl Journal {
    pub(super) fn new() -> Self {
        Self {
            history: Vec::new(),
            costs: Vec::new(),
            setup_seconds: 0.0,
            last_choice: (0, Vec::new()),
            peak_bytes: None,
            log_end: String::new(),
            contour: None,
            spent: Cost::default(),
            own_counts: [0; 2],
            clock: Instant::now(),
        }
    }

    /// The seconds since the last lap.
    pub(super) fn lap(&mut self) -> f64 {
        std::mem::replace(&mut self.clock, Instant::now()).elapsed().as_secs_f64()
    }

    /// Brings the seconds spent up to now.
    pub(super) fn tick(&mut self) {
        self.spent.seconds += self.lap();
    }

    /// Takes over the totals that a method has counted itself, unless one has fallen.
    pub(super) fn count(&mut self, iterate: &Iterate) -> Result<(), String> {
        let totals = [
            ("products", iterate.products, &mut self.spent.products),
            ("solves", iterate.solves, &mut self.spent.solves),
        ];
        for ((name, total, spent), before) in totals.into_iter().zip(&mut self.own_counts) {
            let total = total.unwrap_or(*before);
            let more = total.checked_sub(*before).ok_or_else(|| {
                format!("`{name}` fell from {before} to {total}; give the total since the start")
            })?;
            (*spent, *before) = (spent.saturating_add(more), total);
        }
        Ok(())
    }
}
