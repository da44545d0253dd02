//! The threads of one call. They end with it, so calls share nothing and a process may fork between
//! them. Meanwhile the caller's own thread runs its callbacks.

use std::sync::mpsc::{self, Sender};

use rayon::{ThreadBuilder, ThreadPoolBuilder};

use crate::constants::F2P_FAILED;
use crate::failure::{Failure, Result};

pub const MOST_THREADS: usize = 1024;

/// The first of these that is set gives the number of threads. FEAST's users set the last two.
const VARIABLES: [&str; 3] = ["RAYON_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"];

/// Runs `job` on so many `threads`, and on this one has `serve` take each request that it sends.
pub fn run<Request: Send, R: Send>(
    threads: Option<usize>,
    serve: impl Fn(Request),
    job: impl FnOnce(&Sender<Request>) -> Result<R> + Send,
) -> Result<R> {
    let (sender, requests) = mpsc::channel();
    let mut outcome = Err(Failure::new(F2P_FAILED, "the solver's threads did not run"));
    ThreadPoolBuilder::new()
        .num_threads(threads.or_else(from_environment).unwrap_or(0))
        .build_scoped(ThreadBuilder::run, |pool| {
            pool.in_place_scope(|scope| {
                let outcome = &mut outcome;
                // However the job ends, it drops the sender, and that ends the requests.
                scope.spawn(move |_| *outcome = job(&sender));
                requests.into_iter().for_each(serve);
            })
        })
        .map_err(|cause| {
            Failure::new(F2P_FAILED, format_args!("cannot start threads ({cause}): ask for fewer"))
        })?;
    outcome
}

fn from_environment() -> Option<usize> {
    VARIABLES.into_iter().find_map(|name| {
        // OpenMP's is a list, with the outermost level first.
        let threads: usize = std::env::var(name).ok()?.split(',').next()?.trim().parse().ok()?;
        (threads > 0).then_some(threads.min(MOST_THREADS))
    })
}
