//! Holds the automatic choice of route to what a forced route can do.

use f2p::engine::EngineKind;

use crate::attempt::{Attempt, Examiner};
use crate::judge::verdict::{Outcome, Verdict, require};
use crate::question::Question;

/// The automatic solve may take this many times the work of the best forced route, and the floor.
const MOST_RATIO: u64 = 10;

/// Up to this much work, the solver prefers a certified route whatever another would cost.
const FLOOR: u64 = 2_000_000_000;

const RIVALS: [EngineKind; 5] = [
    EngineKind::Direct,
    EngineKind::Chebyshev,
    EngineKind::Lanczos,
    EngineKind::Lobpcg,
    EngineKind::Dense,
];

/// Whether a forced route had the answer where the `automatic` solve gave up. Each route has only
/// the work that would show a fault, so that this is cheap.
pub fn check_cost(examiner: Examiner, question: &Question, automatic: &Attempt) -> Verdict<bool> {
    let share = automatic.operations.saturating_sub(FLOOR) / MOST_RATIO;
    let gave_up = matches!(automatic.verdict, Ok(Outcome::GaveUp(_)));
    let budget = if gave_up { share.max(FLOOR) } else { share };
    // A dense solve is one step, which no observer can cut short.
    let least_dense = (examiner.sample.order() as u64).pow(3);
    let may_win = |&engine: &EngineKind| engine != EngineKind::Dense || least_dense < budget;

    let mut is_answerable = false;
    for engine in RIVALS.into_iter().filter(|_| budget > 0).filter(may_win) {
        // Unchecked, a route may hand back misleading start vectors at no cost, which is no answer to beat.
        let forced = Question { engine, checks_for_misses: true, ..question.clone() };
        let rival = examiner.attempt(&forced, budget);
        let outcome = rival.verdict.map_err(|breach| breach.within(&format!("forced {engine}")))?;
        is_answerable |= outcome == Outcome::Right;
        require!(
            outcome != Outcome::Right || rival.operations >= share,
            Costly,
            "{:.1e} operations, where {engine} takes {:.1e}",
            automatic.operations as f64,
            rival.operations as f64
        );
    }
    Ok(is_answerable)
}
