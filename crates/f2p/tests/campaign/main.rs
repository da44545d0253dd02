//! Seeded random problems, each judged against eigenvalues that the solver had no part in.
//!
//! ```sh
//! F2P_SEEDS=0..100000 cargo test -p f2p --test campaign -- --nocapture contract       # a long run
//! F2P_MEDIUM_SEEDS=0..2000 cargo test -p f2p --test campaign -- --nocapture medium    # larger ones
//! F2P_SEEDS=4711 cargo test -p f2p --test campaign -- --nocapture contract            # one, in full
//! F2P_KIND=planted cargo test -p f2p --test campaign -- --nocapture contract          # one kind
//! ```
//!
//! A seed draws a problem of one of the [`kinds`], whose eigenvalues come from a closed form or
//! from the [`oracle`]. The problem is then permuted, negated and scaled to (DAD, DBD), none of which
//! rounds, so the same eigenvalues test that the answer does not depend on these. Some problems are
//! then made complex by phases. Last, the seed draws a [`question`],
//! and the [`judge`] holds the answer to the contract. A medium problem's [`cost`] is judged too.
//! The matrices may come as arrays or as [`operators`], and with [`start`] vectors.
//! Every limit is on work, so a seed has one verdict however busy the machine is.

mod answer;
mod attempt;
mod cost;
mod field;
mod judge;
mod kinds;
mod operators;
mod options;
mod oracle;
mod pencil;
mod question;
mod random;
mod replay;
mod sample;
mod size;
mod start;
mod structures;
mod tally;
mod trial;

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use size::Size;
use tally::Tally;
use trial::Trial;

/// If no trial ends for this long, those under way are named, so that a hang can be replayed.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);

/// The problems are too small to share, so each core takes its own.
fn run(size: Size) -> Tally {
    let (is_replay, pending) = (size.seeds().count() == 1, Mutex::new(size.seeds()));
    let kind = std::env::var("F2P_KIND").unwrap_or_default();
    let next = || pending.lock().unwrap().find(|&seed| Trial::kind(size, seed).contains(&kind));
    let under_way = Mutex::new(BTreeSet::new());
    let work = |finished: mpsc::Sender<Trial>| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        while let Some(seed) = next() {
            under_way.lock().unwrap().insert(seed);
            finished.send(pool.install(|| Trial::run(size, seed, is_replay))).unwrap();
            under_way.lock().unwrap().remove(&seed);
        }
    };
    let ((sender, finished), mut trials) = (mpsc::channel(), Vec::new());
    thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, rayon::current_num_threads()) {
            scope.spawn(|| work(sender));
        }
        loop {
            match finished.recv_timeout(LONGEST_SILENCE) {
                Ok(trial) => trials.push(trial),
                Err(RecvTimeoutError::Timeout) => {
                    println!("still on {:?}", under_way.lock().unwrap())
                }
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
    });
    trials.sort_by_key(|trial| trial.seed);
    Tally(trials)
}

#[test]
fn the_solver_keeps_its_contract() {
    assert_passes(&run(Size::Small));
}

#[test]
fn medium_problems_are_solved_rightly_and_at_a_fair_cost() {
    assert_passes(&run(Size::Medium));
}

fn assert_passes(tally: &Tally) {
    println!("{tally}");
    assert!(!tally.0.is_empty(), "no seed was run");
    assert!(tally.breaches() == 0, "{} answers break the contract", tally.breaches());
    // One in a short run says nothing about a rate.
    let is_rare = |count: usize, among: usize| count <= 1 || 1000 * count < among;
    let (failures, asked) = tally.needless_failures();
    assert!(is_rare(failures, asked), "the solver gives up on 1 in 1,000 or more");
    assert!(is_rare(tally.unjudged(), tally.0.len()), "the oracle fails on 1 in 1,000 or more");
}
