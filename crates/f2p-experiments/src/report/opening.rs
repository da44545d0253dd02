//! What the report begins with: the finding in a few sentences, and one figure.

use super::figures::{self, Captioned};
use super::pages::Block;
use super::{findings, verdicts};
use crate::error::Result;
use crate::store::results::Results;

pub(super) fn finding(all: &[Results]) -> Option<Block> {
    let reproductions = || all.iter().filter(|results| !results.spec.is_control);
    let rows = verdicts::finding(all);
    let claims = findings::claim_counts(reproductions());
    let claims = (claims.iter().sum::<usize>() > 0).then(|| {
        let [hold, fail, unchecked] = claims;
        let unchecked = if unchecked > 0 {
            format!(", and {unchecked} were not checked")
        } else {
            String::new()
        };
        format!("Of the claims that the specs state, {hold} hold and {fail} fail{unchecked}.")
    });
    let sentences = Vec::from_iter(rows.into_iter().chain(claims));
    (!sentences.is_empty()).then(|| Block::Paragraph(sentences.join(" ")))
}

/// The first figure of the first experiment that has one, for a report with no paper to compare.
pub(super) fn first_figure(all: &[Results]) -> Result<Option<Captioned>> {
    for results in all.iter().filter(|results| !results.rows.is_empty()) {
        if let Some(first) = figures::all(results)?.into_iter().next() {
            return Ok(Some(Captioned {
                caption: format!("{}. {}", results.spec.heading(), first.caption),
                ..first
            }));
        }
    }
    Ok(None)
}
