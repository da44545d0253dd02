//! Running a job without the GIL, while the calling thread serves its callbacks and Ctrl-C.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::time::{Duration, Instant};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::Failure;
use crate::pools::Pool;

const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

/// How long an exception waits for the job. After that the job ends in the background.
const GRACE: Duration = Duration::from_millis(400);

/// Waking a thread takes longer than many an operator's product, so each side of a call looks out for
/// the other this long before it sleeps.
const POLLING: Duration = Duration::from_micros(200);

/// The Python functions that a job may call.
pub struct Callbacks<'py> {
    /// The `pyf2p._pencil.Pencil` that has the operators.
    pub pencil: Option<Bound<'py, PyAny>>,
    /// Returns whether to go on.
    pub progress: Option<Bound<'py, PyAny>>,
}

type Call = Box<dyn FnOnce(&Callbacks<'_>) -> PyResult<()> + Send>;

enum Message {
    Call(Call),
    Done,
}

/// A job's link to the Python thread that started it.
#[derive(Clone)]
pub struct Caller {
    messages: Sender<Message>,
    wants_progress: bool,
    /// Set once the caller has an exception to raise.
    pub interrupted: Arc<AtomicBool>,
}

impl Caller {
    /// Runs `call` on the caller's thread. If it fails, the caller raises that, and this is `None`.
    pub fn ask<R: Send + 'static>(
        &self,
        call: impl FnOnce(&Callbacks<'_>) -> PyResult<R> + Send + 'static,
    ) -> Option<R> {
        let (reply, answer) = sync_channel(1);
        let call: Call = Box::new(move |callbacks| {
            let _ = reply.send(call(callbacks)?);
            Ok(())
        });
        self.messages.send(Message::Call(call)).ok()?;
        polled(&answer).or_else(|| answer.recv().ok())
    }

    /// Shows `report` to any progress callback, and says whether to go on.
    pub fn report<R>(&self, report: impl FnOnce() -> R) -> ControlFlow<()>
    where
        R: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let show = |report: R| {
            self.ask(move |callbacks| match &callbacks.progress {
                Some(progress) => progress.call1((report,))?.is_truthy(),
                None => Ok(true),
            })
        };
        let go_on = !self.interrupted.load(Ordering::Relaxed)
            && (!self.wants_progress || show(report()) == Some(true));
        if go_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

/// A message, if one comes very soon. Any thread that has work to do is let go first.
fn polled<M>(inbox: &Receiver<M>) -> Option<M> {
    let start = Instant::now();
    while start.elapsed() < POLLING {
        if let Ok(message) = inbox.try_recv() {
            return Some(message);
        }
        std::thread::yield_now();
    }
    None
}

/// Runs `job` on a pool of so many `threads`. It owns its data, so that Ctrl-C need not wait for it.
pub fn run<'py, R: IntoPyObject<'py> + Send + 'static>(
    py: Python<'py>,
    threads: Option<usize>,
    callbacks: &Callbacks<'py>,
    job: impl FnOnce(&Caller) -> Result<R, Failure> + Send + 'static,
) -> PyResult<Bound<'py, PyAny>> {
    let pool = Pool::take(py, threads)?;
    let ((messages, inbox), (finish, mut outcome)) = (channel(), channel());
    let interrupted = Arc::new(AtomicBool::new(false));
    let wants_progress = callbacks.progress.is_some();
    let caller = Caller { messages, wants_progress, interrupted: interrupted.clone() };
    pool.threads.spawn(move || {
        let _ = finish.send(catch_unwind(AssertUnwindSafe(|| job(&caller))));
        let _ = caller.messages.send(Message::Done);
    });
    if let Err(exception) = serve(py, inbox, callbacks) {
        interrupted.store(true, Ordering::Relaxed);
        let outcome = &mut outcome;
        py.detach(move || drop(outcome.recv_timeout(GRACE)));
        return Err(exception);
    }
    pool.give_back(py);
    match outcome.try_recv() {
        Ok(Ok(result)) => result?.into_bound_py_any(py),
        _ => Err(PyRuntimeError::new_err(
            "pyf2p has a bug: please report it, with the message on standard error",
        )),
    }
}

/// Answers the job until it is done. Dropping the `inbox` fails any call that is still waiting.
fn serve(py: Python<'_>, mut inbox: Receiver<Message>, callbacks: &Callbacks<'_>) -> PyResult<()> {
    loop {
        let inbox = &mut inbox;
        match py.detach(move || polled(inbox).map_or_else(|| inbox.recv_timeout(SIGNAL_PERIOD), Ok))
        {
            Ok(Message::Call(call)) => call(callbacks)?,
            Ok(Message::Done) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
            Err(RecvTimeoutError::Timeout) => {}
        }
        py.check_signals()?;
    }
}
