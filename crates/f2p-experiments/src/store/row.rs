//! One reading of a run: a row of the paper's tables.

use f2p::paper::{Iteration, best_iteration};
use serde::{Deserialize, Serialize};

use super::record::{Fault, FaultKind, Record, Step, SweepOutcome, Window, round};
use super::trace::Point;
use crate::spec::{Engine, Identity, MatrixSpec, MethodName, Parameters, Spec, wanted};

/// Below this τ_r, rounding may decide whether a power step is rolled back.
const ROUNDING_MATTERS_BELOW: f64 = 1e-8;
/// A sweep has found an eigenvalue if it has it to this accuracy, relative to the interval's ends.
const FOUND_WITHIN: f64 = 1e-8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Row {
    pub case: usize,
    pub window: usize,
    pub seed: u64,
    /// The run's; the next three fields are this reading's.
    pub parameters: Parameters,
    pub interval: [f64; 2],
    pub num_out: usize,
    pub max_it: usize,
    pub s: usize,
    pub eig_out: usize,
    pub tau_r: Option<f64>,
    pub tau_lambda: Option<f64>,
    pub bicg_iter: Option<usize>,
    pub power_steps: usize,
    /// Those before τ_r fell to where rounding matters: the same on every engine and CPU.
    pub early_power_steps: usize,
    pub largest: Option<f64>,
    pub smallest: Option<f64>,
    pub products: u64,
    pub solves: u64,
    pub seconds: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sweep: Option<SweepSummary>,
    /// Fewer than `max_it` if the run stopped at its tolerance.
    #[serde(default)]
    pub iterations: usize,
    /// Whether a run with a tolerance found the right pairs to it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub converged: Option<bool>,
    /// Left out only in a file, where it is the file's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub matrix: Option<Identity>,
    /// Stored only where no record holds it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<Point>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fault: Option<Fault>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peak_bytes: Option<u64>,
    /// The fingerprint of its method's code. Left out as the matrix is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub solver_hash: Option<String>,
    /// The names of the case, of its matrix and of its method in today's spec.
    #[serde(skip)]
    pub key: Option<String>,
    #[serde(skip)]
    pub label: Option<String>,
    #[serde(skip)]
    pub matrix_label: Option<String>,
    #[serde(skip)]
    pub method_label: Option<String>,
}

/// How a whole sweep did; each of its rows carries this.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct SweepSummary {
    pub s: usize,
    pub found: usize,
    pub spurious: usize,
    pub ortho: f64,
}

/// Every reading that the spec takes of `records`, table by table, each once.
pub(crate) fn read_all<'a>(
    spec: &Spec,
    records: impl IntoIterator<Item = &'a Record> + Copy,
) -> Vec<Row> {
    let mut readings: Vec<(&Record, (usize, usize))> = Vec::new();
    for table in &spec.tables {
        for record in records.into_iter().filter(|record| table.cases.contains(record.case)) {
            let reading = table.reading(&record.parameters);
            if !readings.iter().any(|&(other, same)| std::ptr::eq(other, record) && same == reading)
            {
                readings.push((record, reading));
            }
        }
    }
    let untabled =
        |record: &&Record| !spec.tables.iter().any(|table| table.cases.contains(record.case));
    let whole =
        |record: &'a Record| (record, (record.parameters.num_out, record.parameters.max_it));
    readings.extend(records.into_iter().filter(untabled).map(whole));
    let mut rows = Vec::new();
    for (record, (num_out, max_it)) in readings {
        let windows = record.windows.iter().enumerate();
        rows.extend(
            windows.map(|(index, window)| Row::read(record, index, window, num_out, max_it)),
        );
    }
    rows.sort_by_key(|row| row.seed);
    rows.iter_mut().for_each(|row| row.take_names(spec));
    rows
}

/// The one reading of each of `records` that needs no spec: the whole run.
pub(crate) fn read_whole(records: &[Record]) -> Vec<Row> {
    let mut rows = Vec::new();
    for record in records {
        let Parameters { num_out, max_it, .. } = record.parameters;
        let windows = record.windows.iter().enumerate();
        rows.extend(
            windows.map(|(index, window)| Row::read(record, index, window, num_out, max_it)),
        );
    }
    rows
}

impl Row {
    fn read(record: &Record, index: usize, window: &Window, num_out: usize, max_it: usize) -> Self {
        let steps = &window.history[..max_it.min(window.history.len())];
        let history: Vec<Iteration> = steps.iter().map(Step::iteration).collect();
        let (case, pairs) = (&record.parameters, wanted(num_out));
        let mut trace: Vec<Point> =
            steps.iter().map(|step| Point::new(window, step, pairs)).collect();
        // Of a method that has misreported, only the measured iteration can count as converged.
        if window.fault.is_some() {
            trace
                .iter_mut()
                .take(window.history.len().saturating_sub(1))
                .for_each(|point| point.deviation = None);
        }
        // A run that stops at its tolerance returns its last pairs, however often it found nothing.
        let last_tau = trace.last().and_then(|last| last.tau_r);
        let has_stopped = last_tau.zip(case.tol).is_some_and(|(tau, tol)| tau <= tol);
        let best = match case.method.is_papers() {
            true => best_iteration(&history, pairs).or(has_stopped.then(|| steps.len() - 1)),
            false => last_tau.map(|_| steps.len() - 1),
        };
        let values = best.map_or(&[][..], |best| &steps[best].values);
        let (values, best) = (&values[..pairs.min(values.len())], best.map(|best| trace[best]));
        let is_early = |iteration: &&Iteration| {
            iteration.error(pairs).is_none_or(|tau| tau > ROUNDING_MATTERS_BELOW)
        };
        let is_right = |tol| best.map_or(window.s == 0, |best| best.meets(tol));
        let power_steps = |iteration: &Iteration| iteration.power_steps;
        let cost = steps.last().map(|step| step.cost).unwrap_or_default();
        Self {
            case: record.case,
            window: index,
            seed: record.seed,
            parameters: record.parameters.clone(),
            // A sweep computes its windows, so 11.67 arrives as 11.669999999999998.
            interval: window.interval.map(|end| if index > 0 { round(end, 13) } else { end }),
            num_out,
            max_it,
            s: window.s,
            eig_out: values.len(),
            tau_r: best.and_then(|best| best.tau_r),
            tau_lambda: best.and_then(|best| best.tau_lambda),
            bicg_iter: cost.krylov_steps.or(window.krylov.map(|krylov| krylov.steps)),
            power_steps: history.iter().map(power_steps).sum(),
            early_power_steps: history.iter().take_while(is_early).map(power_steps).sum(),
            largest: values.first().copied(),
            smallest: values.last().copied(),
            products: cost.products,
            solves: cost.solves,
            seconds: round(window.setup_seconds + cost.seconds, 4),
            sweep: record
                .sweep
                .as_ref()
                .map(|sweep| SweepSummary::of(sweep, record.parameters.interval)),
            iterations: steps.len(),
            converged: case.tol.map(|tol| window.shortfall.is_none() && is_right(tol)),
            matrix: Some(record.matrix.clone()),
            trace,
            fault: window.fault.clone(),
            peak_bytes: window.peak_bytes,
            solver_hash: Some(record.provenance.solver_hash.clone()),
            key: None,
            label: None,
            matrix_label: None,
            method_label: None,
        }
    }

    pub(crate) fn take_names(&mut self, spec: &Spec) {
        self.key = spec.origin(self.case).map(|origin| origin.key.clone());
        self.label = spec.label_of(self.case).cloned();
        self.method_label = spec.method(self.parameters.method).map(|method| method.label.clone());
        let is_ours =
            |matrix: &&MatrixSpec| self.matrix.as_ref().is_some_and(|own| matrix.describes(own));
        self.matrix_label =
            spec.matrix_of(self.case).filter(is_ours).map(|matrix| matrix.label.clone());
    }

    pub(crate) fn has_answer(&self) -> bool {
        self.fault.as_ref().is_none_or(|fault| fault.kind == FaultKind::Belied)
    }

    pub(crate) fn is_automatic(&self) -> bool {
        self.parameters.method == MethodName::AUTO
    }

    pub(crate) fn is_model(&self) -> bool {
        self.parameters.engine == Engine::Eigenbasis
    }

    /// Stands for the entries of the row's matrix.
    pub(crate) fn content(&self) -> String {
        self.matrix.as_ref().map(Identity::content).unwrap_or_default()
    }

    /// Whether the row's interval is `[a, b]`, up to rounding.
    pub(crate) fn is_on(&self, [a, b]: [f64; 2]) -> bool {
        let [lower, upper] = self.interval;
        (lower - a).abs().max((upper - b).abs()) <= 1e-6 * (b - a)
    }

    /// Whether the two are the same reading of the same case, for any seed and engine.
    pub(crate) fn same_reading(&self, other: &Self) -> bool {
        self.case == other.case && self.reads_alike(other)
    }

    /// Whether the two read their runs in the same way, whatever cases those are.
    pub(crate) fn reads_alike(&self, other: &Self) -> bool {
        (self.num_out, self.max_it) == (other.num_out, other.max_it)
            && (!self.parameters.question.is_interval() || self.is_on(other.interval))
    }
}

impl SweepSummary {
    fn of(sweep: &SweepOutcome, [a, b]: [f64; 2]) -> Self {
        let tolerance = FOUND_WITHIN * a.abs().max(b.abs());
        // Both lists descend, so one pass matches each true eigenvalue at most once.
        let mut unmatched = sweep.reference.iter().peekable();
        let mut is_true = |value: f64| {
            while unmatched.next_if(|&&exact| exact > value + tolerance).is_some() {}
            unmatched.next_if(|&&exact| exact >= value - tolerance).is_some()
        };
        let found = sweep.values.iter().filter(|&&value| is_true(value)).count();
        Self {
            s: sweep.reference.len(),
            found,
            spurious: sweep.values.len() - found,
            ortho: round(sweep.orthogonality.iter().flatten().copied().fold(0.0, f64::max), 6),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_gets_no_credit_for_a_doubled_or_invented_value() {
        let sweep = SweepOutcome {
            reached_end: true,
            values: vec![4.0, 4.0, 2.5, 2.0, 2.0],
            reference: vec![4.0, 3.0, 2.0, 2.0],
            orthogonality: vec![vec![1e-12, 1e-9], vec![1e-9, 0.0]],
        };
        let summary = SweepSummary::of(&sweep, [1.0, 5.0]);
        assert_eq!((summary.s, summary.found, summary.spurious, summary.ortho), (4, 3, 2, 1e-9));
    }
}
