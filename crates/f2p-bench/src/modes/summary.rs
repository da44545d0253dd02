//! The table at the top of a page of contests.

use f2p_experiments::Question;

use crate::{
    contest::{Contest, rival_labels},
    table::Table,
};

/// The workloads whose cost is compared with another's, and that other.
const BASELINES: [(&str, &str); 12] = [
    ("magnetic", "real"),
    ("magnetic-lowest", "real-lowest"),
    ("massless-rows", "definite-mass"),
    ("one-point-mass", "definite-mass"),
    ("cavity", "cavity-above"),
    ("isolated", "isolated-below"),
    ("rows", "base"),
    ("pairs", "base"),
    ("rows-1", "base-1"),
    ("rows-10", "base-10"),
    ("mesh-8", "mesh"),
    ("mesh-4m", "mesh"),
];

/// A row a workload: its problem, each side's seconds, and the mode's own `extra` columns.
pub fn summary<const N: usize>(
    contests: &[Contest],
    extra: [&str; N],
    cells: impl Fn(&Contest) -> [String; N],
) -> String {
    let ours = contests.first().map(|contest| contest.ours().label());
    let sides = Vec::from_iter(ours.into_iter().chain(rival_labels(contests)));
    let mut table =
        Table::new([&["workload", "matrix", "question", "pairs"][..], &sides, &extra].concat());
    for contest in contests {
        let (workload, asked) = (&contest.workload, &contest.ours().entrant);
        let matrices = [workload.source()].into_iter().chain(workload.key("mass"));
        let names = matrices.filter_map(|matrix| matrix.rsplit(['/', '\\']).next());
        let question = match asked.question {
            Question::Interval => format!("({}, {})", asked.interval[0], asked.interval[1]),
            Question::Nearest(target) => format!("nearest {target}"),
            end => format!("{end:?}").to_lowercase(),
        };
        let problem = [
            workload.name().into(),
            Vec::from_iter(names).join(" with "),
            question,
            contest.pairs.to_string(),
        ];
        let times = sides
            .iter()
            .map(|side| contest.standing(side).map(ToString::to_string).unwrap_or_default());
        table.row(problem.into_iter().chain(times).chain(cells(contest)));
    }
    table.markdown()
}

/// The name of the workload that `contest`'s cost is compared with, and its contest if that was held.
pub fn baseline<'a>(
    contests: &'a [Contest],
    contest: &Contest,
) -> (&'static str, Option<&'a Contest>) {
    let own = BASELINES.iter().find(|(own, _)| *own == contest.workload.name());
    let name = own.map_or("", |(_, baseline)| baseline);
    (name, contests.iter().find(|other| other.workload.name() == name))
}
