//! Results on standard output, and progress and notes on standard error.

use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use serde::Serialize;

/// A line that is rewritten in place must not wrap.
const STATUS_WIDTH: usize = 79;
const TERMINAL_PAUSE: Duration = Duration::from_millis(100);
const LOG_PAUSE: Duration = Duration::from_secs(5);

struct State {
    quiet: bool,
    last_status: Option<Instant>,
    status_on_screen: bool,
}

fn state() -> MutexGuard<'static, State> {
    static STATE: Mutex<State> =
        Mutex::new(State { quiet: false, last_status: None, status_on_screen: false });
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn set_quiet(quiet: bool) {
    state().quiet = quiet;
}

/// Passing news: one line rewritten on a terminal, and a line now and then in a log.
pub fn status(text: impl Display) {
    let (mut state, terminal) = (state(), io::stderr().is_terminal());
    let pause = if terminal { TERMINAL_PAUSE } else { LOG_PAUSE };
    // The first call only starts the clock, so that a quick run stays silent.
    if state.quiet || state.last_status.get_or_insert_with(Instant::now).elapsed() < pause {
        return;
    }
    (state.last_status, state.status_on_screen) = (Some(Instant::now()), terminal);
    let text = text.to_string();
    if terminal {
        write!(io::stderr(), "\r{text:<STATUS_WIDTH$.STATUS_WIDTH$}\r").ok();
    } else {
        writeln!(io::stderr(), "{text}").ok();
    }
}

/// Erases the status line.
pub fn clear() {
    if std::mem::take(&mut state().status_on_screen) {
        write!(io::stderr(), "\r{:STATUS_WIDTH$}\r", "").ok();
    }
}

/// Progress that stays on the screen.
pub fn step(text: impl Display) {
    if !state().quiet {
        say(text);
    }
}

/// Something that the user must see, even with `--quiet`.
pub fn say(text: impl Display) {
    clear();
    writeln!(io::stderr(), "{text}").ok();
}

pub fn note(text: impl Display) {
    say(format_args!("note: {text}"));
}

/// Prints a result. A reader that has gone, like `head`, is no error.
pub fn print(text: impl Display) -> Result<()> {
    clear();
    let mut out = io::BufWriter::new(io::stdout().lock());
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value)?)
}
