//! A program as a method: a request in a file, lines of JSON back, and a file of vectors.

mod descendants;
mod export;
mod line;
mod log;
mod process;
mod request;

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;
use std::time::Instant;

use f2p::faer::Mat;

use self::line::Line;
use self::log::Log;
use self::process::{News, Process};
use super::answer::{Answer, Ending, Vectors};
use super::interface::Method;
use super::task::Task;
use crate::error::{Error, Result, at};
use crate::spec::{MethodName, Program};

pub(crate) struct Outside<'a>(pub MethodName, pub &'a Program);

impl Method for Outside<'_> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn run(&self, task: &Task) -> Result<Answer> {
        let (program, exchange) = (self.1, task.surroundings.exchange);
        if let Some(missing) = program.missing_file() {
            return Err(Error::Request(format!("`files` names {missing}, which is not there")));
        }
        fs::create_dir_all(exchange).map_err(at(exchange))?;
        let folder = tempfile::tempdir_in(exchange).map_err(at(exchange))?;
        let [request, vectors] = request::write(task, folder.path())?;
        let log = Log::create(task.surroundings.log)?;
        let mut process = Process::start(program, &request, task.threads(), &log)?;
        let mut listener = Listener::new(task, program);
        let heard = listener.listen(&mut process);
        task.journal.borrow_mut().peak_bytes = listener.own_peak.or(listener.seen_peak);
        drop(process);
        task.journal.borrow_mut().log_end = log.finish();
        let ending = match heard? {
            Some(reason) => Ending::Unavailable(reason),
            None => Ending::Vectors(read_vectors(task, &vectors)?),
        };
        Ok(Answer { detail: listener.version, ..Answer::of(ending) })
    }
}

/// What a running program has said so far.
struct Listener<'a> {
    task: &'a Task<'a>,
    program: &'a Program,
    /// When its clock started.
    started: Instant,
    last_line: Instant,
    is_ready: bool,
    has_iterated: bool,
    version: Option<String>,
    own_peak: Option<u64>,
    seen_peak: Option<u64>,
}

impl<'a> Listener<'a> {
    fn new(task: &'a Task<'a>, program: &'a Program) -> Self {
        Self {
            task,
            program,
            started: Instant::now(),
            last_line: Instant::now(),
            is_ready: false,
            has_iterated: false,
            version: None,
            own_peak: None,
            seen_peak: None,
        }
    }

    /// Follows the program to its end. Returns its reason if it is unavailable.
    fn listen(&mut self, process: &mut Process) -> Result<Option<String>> {
        let fail = |cause: String| Err(Error::Request(cause));
        loop {
            match process.next()? {
                News::Line(time, text) => {
                    self.last_line = time;
                    match Line::parse(&text).map_err(Error::Request)? {
                        Line::Unavailable(reason) => return Ok(Some(reason)),
                        Line::Ready(_) if self.is_ready || self.has_iterated => {
                            return fail("it printed `ready` after its clock had started".into());
                        }
                        Line::Ready(version) => {
                            (self.started, self.is_ready, self.version) = (time, true, version);
                            process.reset_peak();
                        }
                        Line::Iteration(mut iterate, peak_bytes) => {
                            let elapsed = time.saturating_duration_since(self.started);
                            iterate.seconds.get_or_insert(elapsed.as_secs_f64());
                            (self.has_iterated, self.seen_peak) = (true, process.peak());
                            self.own_peak = peak_bytes.or(self.own_peak);
                            self.task.report(iterate)?;
                        }
                    }
                }
                News::Silence => {
                    self.check_time().inspect_err(|_| self.seen_peak = process.peak())?
                }
                News::Ended(status) if !status.success() => {
                    return fail(format!("the program ended with {status}"));
                }
                News::Ended(_) if !self.has_iterated => {
                    return fail(
                        "the program printed no iteration; each is a line of JSON on standard \
                         output, such as {\"values\": [1.5], \"residuals\": [1e-9]}"
                            .into(),
                    );
                }
                News::Ended(_) => return Ok(None),
            }
        }
    }

    fn check_time(&self) -> Result<()> {
        let is_solving = self.is_ready && !self.has_iterated;
        let limit =
            self.task.surroundings.time_limit.filter(|limit| is_solving || !limit.is_for_solve);
        if let Some(limit) = limit.filter(|limit| self.started.elapsed() > limit.length) {
            return Err(Error::TimeLimit { seconds: limit.length.as_secs_f64() });
        }
        if self.last_line.elapsed() > self.program.timeout {
            return Err(Error::Request(format!(
                "the program hung: it printed no line of JSON for {} s, and was stopped. If it is \
                 only slow, raise `timeout` in its [[method]]",
                self.program.timeout.as_secs_f64()
            )));
        }
        Ok(())
    }
}

fn read_vectors(task: &Task, path: &Path) -> Result<Vectors> {
    let (count, _) = task.journal.borrow().last_choice;
    if count == 0 {
        return Ok(Vectors::Real(Mat::zeros(task.problems.matrix.identity.n, 0)));
    }
    let file = File::open(path).map_err(|_| {
        Error::Request("the program wrote no vectors; save them at the request's `vectors`".into())
    })?;
    let array = f2p_matrices::npy::read("its `vectors`", BufReader::new(file));
    array.map(Vectors::Stored).map_err(|cause| Error::Request(cause.to_string()))
}
