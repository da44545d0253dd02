//! The modes that time whole solves of the automatic solver.

use f2p::engine::EngineKind;

use crate::{
    Error, Result,
    contest::{Contest, PEER_RESIDUAL, Side},
    context::{Context, say},
    peer::Peer,
    report::publish_contests,
    table::{Table, figures, ratio},
    worker::TOLERANCE,
    workload::{self, Workload},
};

fn hold_all(context: &Context, offered: Vec<Workload>, rivals: &[Side]) -> Result<Vec<Contest>> {
    let hold = |workload: Workload| {
        let mut rivals = rivals.to_vec();
        rivals.sort_by_key(|&side| side != Side::Peer(workload.first_peer));
        Contest::hold(context, workload, &rivals)
    };
    context.workloads(offered)?.into_iter().map(hold).collect()
}

/// A row a workload: its problem, each side's seconds, and the mode's own `extra` columns.
fn summary<const N: usize>(
    contests: &[Contest],
    rivals: &[Side],
    extra: [&str; N],
    cells: impl Fn(&Contest) -> [String; N],
) -> String {
    let sides = || [Side::Ours].into_iter().chain(rivals.iter().copied());
    let labels = sides().map(|side| side.label());
    let mut table = Table::new(
        ["workload", "matrix", "interval", "pairs"].into_iter().chain(labels).chain(extra),
    );
    for contest in contests {
        let workload = &contest.workload;
        let matrix = workload.matrix.rsplit(['/', '\\']).next().unwrap_or_default();
        let problem = [
            workload.name.into(),
            format!("{matrix}{}", if workload.mass.is_some() { " with a mass matrix" } else { "" }),
            workload
                .lowest
                .map_or(format!("({}, {})", workload.lower, workload.upper), |_| "lowest".into()),
            contest.truth.values.len().to_string(),
        ];
        let times =
            sides().map(|side| contest.standing(side).map(ToString::to_string).unwrap_or_default());
        table.row(problem.into_iter().chain(times).chain(cells(contest)));
    }
    table.markdown()
}

fn installed_peers(context: &Context) -> Result<Vec<Side>> {
    let (asked, mut found) = (&context.flags.peer, Vec::new());
    for peer in Peer::ALL.into_iter().filter(|peer| asked.is_empty() || asked.contains(peer)) {
        let missing = format!(
            "{} is not installed; crates/f2p-bench/peers/install installs it",
            peer.label()
        );
        match peer.is_installed(context.root) {
            true => found.push(Side::Peer(peer)),
            false if asked.is_empty() => say(missing),
            false => return Err(Error::Usage(missing)),
        }
    }
    Ok(found)
}

pub fn peers(context: &Context) -> Result<()> {
    let peers = installed_peers(context)?;
    let contests = hold_all(context, workload::standard(&context.matrices), &peers)?;
    let table = summary(&contests, &peers, ["speed-up", "memory ratio"], |contest| {
        let theirs = contest.best_rival().and_then(|rival| rival.peak_mb());
        [ratio(contest.speedup(), Some(1.0)), ratio(contest.ours().peak_mb(), theirs)]
    });
    let logs: Vec<f64> = contests.iter().filter_map(Contest::speedup).map(f64::ln).collect();
    let mean = match logs.len() {
        0 => "No workload has a time from both f2p and a peer.".into(),
        count => format!(
            "The geometric mean of the speed-ups is {}, over {count} of {} workloads.",
            figures((logs.iter().sum::<f64>() / count as f64).exp()),
            contests.len()
        ),
    };
    let page = format!(
        "# The solver beside its peers\n\nSeconds, with a tolerance of {TOLERANCE:e}. Speed-up and memory ratio \
         are against the fastest peer, whose memory includes Python's. SciPy and MKL are told the count, and a \
         peer's residual may reach {PEER_RESIDUAL:e}.\n\n{table}\n{mean}\n"
    );
    publish_contests(context, "peers", &page, &contests, &peers)
}

pub fn engines(context: &Context) -> Result<()> {
    let forced = [EngineKind::Chebyshev, EngineKind::Direct].map(Side::Forced);
    let offered = [workload::standard(&context.matrices), workload::varied()].concat();
    let contests = hold_all(context, offered, &forced)?;
    let table = summary(&contests, &forced, ["choice", "over the best forced"], |contest| {
        let choice = contest.ours().runs.first().map(|run| run.detail.clone());
        [choice.unwrap_or_default(), ratio(Some(1.0), contest.speedup())]
    });
    let page = format!(
        "# The choice of engine\n\nSeconds, with the automatic choice and with each engine forced.\n\n{table}"
    );
    publish_contests(context, "engines", &page, &contests, &forced)
}

pub fn threads(context: &Context) -> Result<()> {
    let single = [Side::OneThread];
    let contests = hold_all(context, workload::standard(&context.matrices), &single)?;
    let table =
        summary(&contests, &single, ["gain"], |contest| [ratio(contest.speedup(), Some(1.0))]);
    let page =
        format!("# The gain from threads\n\nSeconds, on every thread and on one.\n\n{table}");
    publish_contests(context, "threads", &page, &contests, &single)
}

pub fn scaling(context: &Context) -> Result<()> {
    let chosen = context.select(workload::scaling(), |workload| workload.name)?;
    let contests: Vec<_> = chosen
        .into_iter()
        .map(|workload| Contest::hold(context, workload, &[]))
        .collect::<Result<_>>()?;
    let base = contests.iter().find(|contest| contest.workload.name == "base").map(Contest::ours);
    let table = summary(&contests, &[], ["time over base", "memory over base"], |contest| {
        [
            ratio(contest.ours().seconds(), base.and_then(|base| base.seconds())),
            ratio(contest.ours().peak_mb(), base.and_then(|base| base.peak_mb())),
        ]
    });
    let page = format!(
        "# Growth of the cost\n\nSeconds, at ten times the rows and at ten times the pairs.\n\n{table}"
    );
    publish_contests(context, "scaling", &page, &contests, &[])
}
