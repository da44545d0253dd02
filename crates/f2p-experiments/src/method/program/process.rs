//! A running program, which never outlives its case.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::descendants::Family;
use super::line::Line;
use super::log::Log;
use crate::error::{Error, Result};
use crate::spec::Program;

/// How often a silent program's memory and limits are looked at.
const TICK: Duration = Duration::from_millis(20);
/// How long to wait for output that a descendant holds open after the program has ended.
const GRACE: Duration = Duration::from_secs(2);
/// A longer line is cut into pieces. It has room for a million pairs.
const LONGEST_LINE: u64 = 1 << 26;
const THREADED_LIBRARIES: [&str; 4] = ["OMP", "OPENBLAS", "MKL", "RAYON"];

pub(super) enum News {
    /// A line of the protocol, and when it came.
    Line(Instant, String),
    Silence,
    Ended(ExitStatus),
}

pub(super) struct Process {
    child: Child,
    family: Family,
    /// It disconnects once both of the program's outputs are closed.
    lines: Receiver<(Instant, String)>,
    status: Option<ExitStatus>,
}

impl Process {
    pub(super) fn start(
        program: &Program,
        request: &Path,
        threads: usize,
        log: &Log,
    ) -> Result<Self> {
        let (folder, first) = (program.folder.absolute(), &program.command[0]);
        let mut words = Vec::from_iter(
            program.command.iter().map(|word| OsString::from(program.folder.current(word))),
        );
        // Systems differ on whether a relative path to the program starts in its new folder.
        if first.contains(std::path::is_separator) {
            words[0] = folder.join(&words[0]).into();
        }
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).arg(request).current_dir(&folder);
        command.envs(
            THREADED_LIBRARIES.map(|name| (format!("{name}_NUM_THREADS"), threads.to_string())),
        );
        // Python would hold lines back, and may trust its bytecode after an edit in the same second.
        command.envs(["PYTHONUNBUFFERED", "PYTHONDONTWRITEBYTECODE"].map(|name| (name, "1")));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|cause| {
            let remedy = match cause.kind() {
                io::ErrorKind::PermissionDenied => {
                    "make it executable, or put its interpreter first"
                }
                _ if first.contains(' ') => "give each word of `command` as its own entry",
                _ if folder.join(first).is_file() => {
                    "write ./ before it, or put its interpreter first"
                }
                _ => "install it, or correct `command`",
            };
            Error::Request(format!("cannot start `{first}`: {cause}; {remedy}"))
        })?;
        let (sender, lines) = mpsc::channel();
        forward(child.stdout.take(), Line::is_meant_by, sender.clone(), log.clone());
        forward(child.stderr.take(), |_| false, sender, log.clone());
        Ok(Self { family: Family::of(child.id()), child, lines, status: None })
    }

    /// What has happened, after a short wait at most.
    pub(super) fn next(&mut self) -> Result<News> {
        let received = self.lines.recv_timeout(if self.status.is_some() { GRACE } else { TICK });
        match (received, self.status) {
            (Ok((time, text)), _) => return Ok(News::Line(time, text)),
            (Err(_), Some(status)) => return Ok(News::Ended(status)),
            (Err(RecvTimeoutError::Disconnected), None) => thread::sleep(TICK / 10),
            (Err(RecvTimeoutError::Timeout), None) => {}
        }
        self.family.sample();
        let status = self.child.try_wait();
        self.status =
            status.map_err(|cause| Error::Request(format!("lost the program: {cause}")))?;
        if self.status.is_none() {
            return Ok(News::Silence);
        }
        self.family.end_descendants(false);
        self.next()
    }

    pub(super) fn reset_peak(&mut self) {
        if self.status.is_none() {
            self.family.reset_peak();
        }
    }

    pub(super) fn peak(&mut self) -> Option<u64> {
        if self.status.is_none() { self.family.sample() } else { self.family.peak }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.status.is_none() {
            self.family.end_descendants(true);
            self.child.kill().and_then(|()| self.child.wait()).ok();
            // Its last words are still on their way to the log.
            let deadline = Instant::now() + GRACE;
            while Instant::now() < deadline && self.lines.recv_timeout(GRACE).is_ok() {}
        }
    }
}

/// Sends on the lines of `stream` that are `wanted`, and logs the others.
fn forward(
    stream: Option<impl Read + Send + 'static>,
    is_wanted: fn(&str) -> bool,
    sender: Sender<(Instant, String)>,
    log: Log,
) {
    let Some(mut stream) = stream.map(BufReader::new) else { return };
    thread::spawn(move || {
        let mut bytes = Vec::new();
        while (&mut stream)
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut bytes)
            .is_ok_and(|read| read > 0)
        {
            let (time, text) = (Instant::now(), String::from_utf8_lossy(&bytes));
            if !is_wanted(&text) {
                log.add(&bytes);
            } else if sender.send((time, text.into_owned())).is_err() {
                break;
            }
            bytes.clear();
        }
    });
}
