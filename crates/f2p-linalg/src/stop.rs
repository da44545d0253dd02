//! Ending long work early, at a time limit or on another thread's request.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// How often a thread that waits looks at the clock and the flag.
const POLL: Duration = Duration::from_millis(20);

/// When to stop. By default, never.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stop<'a> {
    pub deadline: Option<Instant>,
    pub flag: Option<&'a AtomicBool>,
}

impl Stop<'_> {
    pub fn is_late(self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn is_due(self) -> bool {
        self.is_late() || self.flag.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn check(self) -> Result<()> {
        if self.is_due() { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Runs `work`, which cannot look at the clock itself. If it must be left, it ends on a thread
    /// of its own.
    pub fn wait_for<T: Send + 'static>(
        self,
        work: impl FnOnce() -> T + Clone + Send + 'static,
    ) -> Result<T> {
        let ((sender, receiver), detached) = (mpsc::channel(), work.clone());
        let may_stop = self.deadline.is_some() || self.flag.is_some();
        if !may_stop || std::thread::Builder::new().spawn(move || sender.send(detached())).is_err()
        {
            return Ok(work());
        }
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(RecvTimeoutError::Disconnected) => return Ok(work()),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Barrier};

    use super::*;

    #[test]
    fn work_that_cannot_stop_is_left_behind() {
        let (flag, barrier) = (AtomicBool::new(false), Arc::new(Barrier::new(2)));
        let stop = Stop { deadline: None, flag: Some(&flag) };
        assert_eq!(stop.wait_for(|| 7).unwrap(), 7);
        flag.store(true, Ordering::Relaxed);
        let other = Arc::clone(&barrier);
        assert!(matches!(stop.wait_for(move || other.wait().is_leader()), Err(Error::Interrupted)));
        barrier.wait();
    }
}
