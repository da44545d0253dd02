//! Judges the note that an answer has only some copies of a multiple eigenvalue.

use super::expected::Expected;
use super::verdict::{Verdict, require};
use crate::answer::Pairs;
use crate::question::Question;

/// A complete answer has the note if it parts equal eigenvalues, and not if it parts only those
/// that the tolerance tells apart. In between, either is right.
pub fn check_split(pairs: &Pairs, expected: &[Expected], question: &Question) -> Verdict {
    let apart = |x: &Expected, y: &Expected| y.truth.rounded() - x.truth.rounded();
    let (may_miss, mut may_split) = (!pairs.certified && !question.checks_for_misses, false);
    for cluster in expected.chunk_by(|x, y| apart(x, y) <= 2.0 * (x.reach + y.reach)) {
        let is_member = |value: &&f64| {
            cluster.iter().any(|x| x.may_be_inside && x.truth.value.minus(**value).abs() <= x.error)
        };
        let taken = pairs.eigenvalues.iter().filter(is_member).count();
        if taken == 0 || taken >= cluster.iter().filter(|x| x.may_be_inside).count() {
            continue;
        }
        may_split = true;
        let (first, copies) = (&cluster[0], cluster.len());
        let is_copy = |x: &Expected| {
            x.must_be_inside(question)
                && apart(first, x) <= first.truth.uncertainty + x.truth.uncertainty
        };
        require!(
            pairs.splits_multiple || may_miss || !cluster.iter().all(is_copy),
            UnnotedSplit,
            "{taken} of the {copies} copies of {:e} are returned",
            first.truth.rounded()
        );
    }
    let is_cut = question.ask.most() == Some(pairs.eigenvalues.len());
    require!(!pairs.splits_multiple || may_split && is_cut, FalseSplit, "no copy is left out");
    Ok(())
}
