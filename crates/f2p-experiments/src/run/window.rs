//! One run of a method on one interval: called, measured, and set beside the truth.

use f2p::paper::{Iteration, Pairs};

use super::extras;
use super::measure::{Entries, Gauge, Measured};
use super::progress::Event;
use super::runner::{Assignment, Runner};
use crate::error::{Error, Result};
use crate::method::answer::{Ending, Vectors};
use crate::method::automatic::Call;
use crate::method::journal::Journal;
use crate::method::task::{Hints, Surroundings};
use crate::method::{Answer, Task, memory};
use crate::spec::{EigenvectorPlot, Engine, Parameters, Question, wanted};
use crate::store::record::{Fault, FaultKind, Histogram, KrylovSteps, Step, Window};

/// The bars of a density, which stay apart at the width of a column.
const BINS: usize = 48;

impl Runner<'_> {
    /// Runs on `range`, which is the window of that `index` in a sweep. The paper's methods also
    /// return their pairs. A method that was added fails only its own case.
    pub(crate) fn run_window(
        &self,
        assignment: &Assignment,
        range: [f64; 2],
        index: usize,
    ) -> Result<(Window, Option<Pairs>)> {
        let Assignment { case, seed, method, time_limit, extras, folder } = *assignment;
        let takes_hints = method.program().is_some_and(|program| program.takes_hints);
        let checkpoint = folder.join(format!("window-{index}.state"));
        let surroundings = Surroundings {
            checkpoint: (&checkpoint, self.workspace.checkpoint_interval),
            exchange: &self.workspace.scratch("exchange"),
            log: &folder.with_extension("log"),
            time_limit,
            hints: takes_hints.then(|| self.hints(case)).transpose()?,
            on_note: &|note| (self.observer)(Event::Note(note)),
            on_iteration: &|done, tau_r| {
                (self.observer)(Event::Iteration { interval: range, done, tau_r })
            },
        };
        self.problems.make_room_for(case);
        memory::reset_peak(std::process::id());
        let task = Task::new(&self.problems, case, range, seed, surroundings)?;
        let answer = self.call(method, &task);
        let (mu, mut journal) = task.finish();
        if method.program().is_none() {
            journal.peak_bytes = memory::peak(std::process::id());
        }
        let log_end = match journal.log_end.as_str() {
            "" => String::new(),
            lines => format!("\nIts log ends:\n{lines}"),
        };
        let mut window = Window {
            mu,
            setup_seconds: journal.setup_seconds,
            peak_bytes: journal.peak_bytes,
            was_hinted: takes_hints,
            contour: journal.contour,
            is_unreduced: case.has_filter() && !self.problems.matrix.is_reduced(),
            ..Window::default()
        };
        let pairs =
            match answer.and_then(|answer| self.accept(assignment, answer, journal, &mut window)) {
                Ok(pairs) => pairs,
                Err(failure) => {
                    let kind = match failure {
                        Error::TimeLimit { .. } => FaultKind::Stopped,
                        _ if case.method.is_added() => FaultKind::Failed,
                        _ => return Err(failure),
                    };
                    window.fault = Some(Fault { kind, cause: format!("{failure}{log_end}") });
                    None
                }
            };
        if extras.density && index == 0 {
            let radius = window.contour.map_or(case.radius, |contour| contour.radius);
            let range = Parameters { radius, ..case.clone() }.neighbourhood();
            let density =
                Call::new(Question::Interval, range, 0).density(&self.problems.matrix, BINS)?;
            let (edges, counts, is_exact) = (density.edges, density.counts, density.exact);
            window.density = Some(Histogram { edges, counts, is_exact });
        }
        // The reference is consulted only now that the method has finished.
        let found = window.history.last().map_or(&[][..], |last| &last.values);
        let truth = self.reference.answer(&self.problems.matrix, case, range, found)?;
        Ok((
            Window { interval: truth.range, s: truth.count, reference: truth.values, ..window },
            pairs,
        ))
    }

    /// Fills in the `window` from an answer, once its pairs have been measured.
    fn accept(
        &self,
        assignment: &Assignment,
        answer: Answer,
        mut journal: Journal,
        window: &mut Window,
    ) -> Result<Option<Pairs>> {
        let case = assignment.case;
        (window.shortfall, window.detail) = (answer.shortfall, answer.detail);
        let (mut kept_pairs, history) = (None, &mut journal.history);
        let contradiction = match answer.ending {
            Ending::Unavailable(cause) => {
                window.fault = Some(Fault { kind: FaultKind::Skipped, cause });
                return Ok(None);
            }
            Ending::Vectors(vectors) => {
                let nothing = || Error::Request("the method reported no iteration".into());
                let (last, (count, columns)) =
                    (history.last_mut().ok_or_else(nothing)?, &journal.last_choice);
                let (expected, found) = ((self.problems.order(case), *count), vectors.shape());
                if (found.0 != expected.0 || found.1 < *count) && *count > 0 {
                    return Err(Error::Request(format!(
                        "its vectors are {} × {}, but must be {} × {}: one column for each value of \
                         the last iteration",
                        found.0, found.1, expected.0, expected.1
                    )));
                }
                self.verify(
                    assignment,
                    window,
                    last,
                    &vectors,
                    Some(&columns[..]).filter(|_| found == expected),
                )?
            }
            Ending::Best { pairs, is_modelled, krylov } => {
                window.krylov = krylov.map(|(steps, sample)| KrylovSteps { steps, sample });
                let pairs = kept_pairs.insert(pairs);
                let is_best = |iteration: &&mut Iteration| {
                    iteration.values.starts_with(&pairs.values)
                        && iteration.residuals.starts_with(&pairs.residuals)
                };
                let has_output = !is_modelled && !pairs.values.is_empty();
                match history.iter_mut().find(is_best).filter(|_| has_output) {
                    Some(best) => {
                        let columns = Vec::from_iter(0..pairs.values.len());
                        best.values.truncate(columns.len());
                        self.verify(
                            assignment,
                            window,
                            best,
                            &Vectors::of(&pairs.vectors),
                            Some(&columns),
                        )?
                    }
                    None => None,
                }
            }
        };
        window.fault = contradiction.map(|cause| Fault { kind: FaultKind::Belied, cause });
        window.history = (history.iter().zip(journal.costs))
            .map(|(iteration, cost)| Step::new(iteration, wanted(case.num_out), cost))
            .collect::<Option<_>>()
            .ok_or_else(|| Error::Request("the iteration overflowed; scale the matrix".into()))?;
        Ok(kept_pairs)
    }

    /// Measures the pairs of an `iteration`, whose vectors are those `columns`, or else are to be
    /// found among all. It takes the measured figures, unless they only confirm a built-in method.
    /// The `window` gets the pictures of those vectors that a figure shows.
    fn verify(
        &self,
        assignment: &Assignment,
        window: &mut Window,
        iteration: &mut Iteration,
        vectors: &Vectors,
        columns: Option<&[usize]>,
    ) -> Result<Option<String>> {
        let (case, scale) = (assignment.case, window.mu);
        if case.engine == Engine::Eigenbasis || iteration.values.is_empty() {
            return Ok(None);
        }
        let given = &self.problems.matrix;
        let (matrix, mass) = match case.has_filter() && given.is_reduced() {
            true => (Entries::Real(given.standard_form()?), None),
            false => ((&given.entries).into(), given.mass.as_ref().map(Entries::from)),
        };
        let all = Gauge { matrix, mass, scale, vector: &|column| vectors.column(column) };
        let columns = columns
            .map_or_else(|| all.nearest_vectors(&iteration.values, vectors.shape().1), Vec::from);
        let gauge = Gauge { matrix, mass, scale, vector: &|place| vectors.column(columns[place]) };
        let is_added = case.method.is_added();
        let Measured { iteration: measured, contradiction } =
            gauge.measure(iteration, !is_added).map_err(Error::Request)?;
        let draw = |plot: &EigenvectorPlot| {
            let (&value, &column) = iteration.values.iter().zip(&columns).nth(plot.pair - 1)?;
            Some(extras::picture(plot, value, &vectors.column(column)))
        };
        window.pictures = assignment.extras.eigenvectors.iter().filter_map(draw).collect();
        if is_added || contradiction.is_some() {
            *iteration = measured;
        }
        Ok(contradiction)
    }

    fn hints(&self, case: &Parameters) -> Result<Hints> {
        let truth = self.reference.answer(&self.problems.matrix, case, case.interval, &[])?;
        let [lower, upper] = truth.range;
        let shift = match case.question {
            Question::Interval => lower.midpoint(upper),
            Question::Lowest => lower,
            Question::Highest => upper,
            Question::Nearest(target) => target,
        };
        Ok(Hints { count: truth.count, lower, upper, shift })
    }
}
