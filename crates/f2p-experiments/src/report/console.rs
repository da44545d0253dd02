//! Shows a command's events, with the time remaining.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::run::progress::{Event, Place};
use crate::store::cell::{Cell, duration};
use crate::store::record::round;

/// Shows progress on stderr and results on stdout. A closed pipe is not an error.
#[derive(Debug, Default)]
pub struct Console(Mutex<Screen>);

#[derive(Debug, Default)]
struct Screen {
    case: Option<Case>,
    last_line: Option<Instant>,
    /// Whether the terminal's last line is a status that the next one replaces.
    transient: bool,
    /// The first failure to write a result.
    unwritten: Option<io::Error>,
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
                let failure = writeln!(io::stdout(), "{text}").err().filter(is_loss);
                screen.unwritten = screen.unwritten.take().or(failure);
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
                    "{}: {}iteration {done}/{}, residual {}{}",
                    case.place.title,
                    if a < b {
                        Cell::Interval(round(a, 10), round(b, 10)).marked_up() + " "
                    } else {
                        String::new()
                    },
                    case.place.max_it,
                    Cell::from(tau_r.map(Cell::Scientific)).marked_up(),
                    left.unwrap_or_default(),
                );
                screen.status(&status);
            }
            Event::Reused => screen.case.iter_mut().for_each(|case| case.reused = true),
            Event::Finished | Event::Faulted { .. } => {
                let Some(case) = screen.case.take() else {
                    return;
                };
                let outcome = match event {
                    Event::Faulted { status, cause } => {
                        format!("{status}: {}", cause.lines().next().unwrap_or_default())
                    }
                    _ if case.reused => "already run with this code (--fresh runs it again)".into(),
                    _ => format!("done in {}", duration(case.started.elapsed().as_secs_f64())),
                };
                screen.line(&format!("{}: {outcome}", case.place.title));
            }
        }
    }

    /// Why a result could not be shown, if one could not.
    pub(crate) fn unwritten(&self) -> Option<io::Error> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).unwritten.take()
    }
}

/// A reader that has gone, like `head`, has lost nothing.
pub(crate) fn is_loss(failure: &io::Error) -> bool {
    failure.kind() != io::ErrorKind::BrokenPipe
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
        let _ = writeln!(io::stderr(), "{clear}{text}");
    }

    fn status(&mut self, text: &str) {
        let terminal = io::stderr().is_terminal();
        let pause = Duration::from_millis(if terminal { 100 } else { 10_000 });
        let is_informative = terminal || self.case.as_ref().is_some_and(|case| case.iterations > 1);
        if !is_informative || self.last_line.is_some_and(|last| last.elapsed() < pause) {
            return;
        }
        self.last_line = Some(Instant::now());
        if terminal {
            // Line wrap is off while the status is drawn, so a narrow terminal clips it.
            let _ = write!(io::stderr(), "\r\x1b[2K\x1b[?7l{text}\x1b[?7h");
            self.transient = true;
        } else {
            self.line(text);
        }
    }
}
