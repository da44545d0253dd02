//! The modes that time the solver beside its peers.

use f2p_experiments::trial::Outcome;

use super::summary::{baseline, summary};
use crate::{
    Error, Result,
    contest::{self, Contest, Rivals},
    context::Context,
    margin::Margin,
    report::publish_contests,
    standing::PEER_RESIDUAL,
    suite::Suite,
    table::{figures, ratio},
    worker::{self, TOLERANCE},
};

/// The modes `peers`, `few` and `nearest`.
pub fn run(context: &Context, mode: &str) -> Result<()> {
    let (heading, contests) = hold_all(context, mode)?;
    publish_contests(
        context,
        mode,
        &format!("{heading}{}\n{}", comparison(&contests), legend()),
        &contests,
    )
}

pub fn pencils(context: &Context) -> Result<()> {
    let (heading, contests) = hold_all(context, "pencils")?;
    let columns = ["speed-up", "memory ratio", "baseline", "time over baseline"];
    let table = summary(&contests, columns, |contest| {
        let ([speedup, memory], (name, base)) =
            (Margin::cells(contest.margin()), baseline(&contests, contest));
        let theirs = base.and_then(|base| base.ours().seconds());
        [speedup, memory, name.into(), ratio(contest.ours().seconds(), theirs)]
    });
    publish_contests(context, "pencils", &format!("{heading}{table}\n{}", legend()), &contests)
}

/// The start of the page, and the contests. `--matrix` gets the peers that suit its question.
fn hold_all(context: &Context, mode: &str) -> Result<(String, Vec<Contest>)> {
    let question = context.flags.question()?;
    let suited = [("interval", "peers"), ("lowest", "few"), ("nearest", "nearest")];
    let name = suited
        .into_iter()
        .find(|(key, _)| question.contains_key(*key))
        .map_or(mode, |(_, name)| name);
    let suite = Suite::read(context, name)?;
    ensure_installed(context, &suite)?;
    let hold = |workload| Contest::hold(context, workload, Rivals::Cases);
    let heading = if question.is_empty() {
        suite.heading()
    } else {
        "# The solver beside its peers\n\n".into()
    };
    Ok((heading, suite.workloads(context)?.into_iter().map(hold).collect::<Result<_>>()?))
}

/// Tries each peer that `--peer` names on a tiny problem, before any matrix is fetched.
fn ensure_installed(context: &Context, suite: &Suite) -> Result<()> {
    let asked = &context.flags.peer;
    if asked.is_empty() {
        return Ok(());
    }
    let with_peers = ["peers", "few", "nearest", "pencils"].map(|name| Suite::read(context, name));
    let with_peers = with_peers.into_iter().collect::<Result<Vec<_>>>()?;
    let known = std::collections::BTreeSet::from_iter(with_peers.iter().flat_map(Suite::peers));
    if let Some(unknown) = asked.iter().find(|name| !known.contains(name.as_str())) {
        let known = Vec::from_iter(known).join(", ");
        return Err(Error::Usage(format!("there is no peer {unknown:?}; the peers are {known}")));
    }
    let scratch = tempfile::tempdir().map_err(Error::file(std::env::temp_dir()))?;
    let tiny = suite.on("tiny", toml::toml! { source = "laplace:40" lowest = 1 });
    for peer in contest::cases(context, &tiny)?.iter().filter(|case| case.is_program) {
        if let Outcome::Skipped(reason) | Outcome::Failed(reason) =
            worker::time(&tiny, peer.case, context.flags.time_limit, scratch.path())?
            && reason.contains("install")
        {
            return Err(Error::Usage(format!("{}: {reason}", peer.label)));
        }
    }
    Ok(())
}

/// The times, the ratios and their geometric mean.
fn comparison(contests: &[Contest]) -> String {
    let table =
        summary(contests, ["speed-up", "memory ratio"], |contest| Margin::cells(contest.margin()));
    let margins = Vec::from_iter(contests.iter().filter_map(Contest::margin));
    if margins.is_empty() {
        return format!("{table}\nNo workload has a time from both f2p and a peer.\n");
    }
    let logs: f64 = margins.iter().map(|margin| margin.speedup.ln()).sum();
    format!(
        "{table}\nThe geometric mean of the speed-ups is {}{}, over {} of {} workloads.\n",
        if margins.iter().any(|margin| margin.is_bound) { "more than " } else { "" },
        figures((logs / margins.len() as f64).exp()),
        margins.len(),
        contests.len()
    )
}

fn legend() -> String {
    format!(
        "Times are seconds, with a tolerance of {TOLERANCE:e}; a peer's residual may reach \
         {PEER_RESIDUAL:e}. An empty cell was not run. Speed-up and memory ratio are against the \
         fastest peer, whose memory includes Python's; they are bounds if a peer that was stopped \
         might have been the fastest. A peer is told the count, an interval that just holds the \
         answer, and a shift. docs/performance.md says what each peer is.\n"
    )
}
