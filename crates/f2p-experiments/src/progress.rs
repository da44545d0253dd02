//! What a run tells its observer, and a console that shows it with the time remaining.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::cell::Cell;
use crate::job::Run;
use crate::record::round;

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
    /// A command's result for one experiment, as text for the terminal.
    Output(&'a str),
}

/// Where a case stands in its experiment. Work is counted in columns filtered.
#[derive(Debug)]
pub struct Place {
    title: String,
    max_it: usize,
    columns: usize,
    work: usize,
    later_work: usize,
}

impl Place {
    pub(crate) fn new(experiment: &str, runs: &[Run], index: usize) -> Self {
        let work = |Run { case, .. }: &Run| {
            let windows = if case.sweep { WINDOWS_OF_A_SWEEP } else { 1 };
            (windows * case.m).saturating_mul(case.max_it)
        };
        let Run { number, case, seed } = &runs[index];
        let (method, engine) = (case.method.name(), case.engine.name());
        Self {
            title: format!(
                "[{}/{}] {experiment} case {number} ({method}, {engine}, seed {seed})",
                index + 1,
                runs.len()
            ),
            max_it: case.max_it,
            columns: case.m,
            work: work(&runs[index]),
            later_work: runs[index + 1..].iter().map(work).fold(0, usize::saturating_add),
        }
    }
}

/// Shows progress on stderr and results on stdout. A closed pipe is not an error.
#[derive(Debug, Default)]
pub struct Console(Mutex<Screen>);

#[derive(Debug, Default)]
struct Screen {
    case: Option<Case>,
    last_line: Option<Instant>,
    /// Whether the terminal's last line is a status that the next one replaces.
    transient: bool,
}

#[derive(Debug)]
struct Case {
    place: Place,
    started: Instant,
    /// When the first iteration ended: the setup before it says nothing about the pace.
    first: Option<Instant>,
    iterations: usize,
    /// Iterations on earlier windows and the current one, with those before a resume.
    done: (usize, usize),
    reused: bool,
}

impl Console {
    /// Shows one event.
    pub fn show(&self, event: Event) {
        let mut screen = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            Event::Note(note) => screen.line(note),
            Event::Output(text) => {
                let _ = writeln!(std::io::stdout(), "{text}");
            }
            Event::Started(place) => {
                let started = Instant::now();
                screen.case = Some(Case {
                    place,
                    started,
                    first: None,
                    iterations: 0,
                    done: (0, 0),
                    reused: false,
                });
            }
            Event::Iteration { interval: [a, b], done, tau_r } => {
                let Some(case) = &mut screen.case else { return };
                let left =
                    case.advance(done).map(|left| format!(", about {} left", duration(left)));
                let status = format!(
                    "{}: {} iteration {done}/{}, residual {}{}",
                    case.place.title,
                    Cell::Interval(round(a, 10), round(b, 10)).marked_up(),
                    case.place.max_it,
                    Cell::from(tau_r.map(Cell::Scientific)).marked_up(),
                    left.unwrap_or_default(),
                );
                screen.status(&status);
            }
            Event::Reused => screen.case.iter_mut().for_each(|case| case.reused = true),
            Event::Finished => {
                let Some(case) = screen.case.take() else {
                    return;
                };
                let outcome = match case.reused {
                    true => "already run with this code (--fresh runs it again)".into(),
                    false => format!("done in {}", duration(case.started.elapsed().as_secs_f64())),
                };
                screen.line(&format!("{}: {outcome}", case.place.title));
            }
        }
    }
}

impl Case {
    /// Counts an iteration, and returns the seconds that the experiment has left at this pace.
    fn advance(&mut self, done: usize) -> Option<f64> {
        let (earlier, before) = self.done;
        self.done = (if done <= before { earlier + before } else { earlier }, done);
        let elapsed = self.first.get_or_insert_with(Instant::now).elapsed().as_secs_f64();
        let timed = self.iterations * self.place.columns;
        self.iterations += 1;
        let own = self.place.work.saturating_sub((self.done.0 + done) * self.place.columns);
        (timed > 0).then(|| elapsed / timed as f64 * (own as f64 + self.place.later_work as f64))
    }
}

impl Screen {
    fn line(&mut self, text: &str) {
        let clear = if std::mem::take(&mut self.transient) { "\r\x1b[2K" } else { "" };
        let _ = writeln!(std::io::stderr(), "{clear}{text}");
    }

    fn status(&mut self, text: &str) {
        let terminal = std::io::stderr().is_terminal();
        let pause = Duration::from_millis(if terminal { 100 } else { 10_000 });
        let is_informative = terminal || self.case.as_ref().is_some_and(|case| case.iterations > 1);
        if !is_informative || self.last_line.is_some_and(|last| last.elapsed() < pause) {
            return;
        }
        self.last_line = Some(Instant::now());
        if terminal {
            // Line wrap is off while the status is drawn, so a narrow terminal clips it.
            let _ = write!(std::io::stderr(), "\r\x1b[2K\x1b[?7l{text}\x1b[?7h");
            self.transient = true;
        } else {
            self.line(text);
        }
    }
}

/// Seconds as a person would say them.
pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..9.95 => format!("{seconds:.1} s"),
        ..90.0 => format!("{seconds:.0} s"),
        ..5400.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}
