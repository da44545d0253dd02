//! The modes that time the solver beside itself.

use super::summary::{baseline, summary};
use crate::{
    Result,
    contest::{Contest, Rivals},
    context::Context,
    margin::Margin,
    report::publish_contests,
    standing::Standing,
    suite::Suite,
    table::{figures, ratio},
    workload::Workload,
};

pub fn hold_all(context: &Context, chosen: Vec<Workload>, rivals: Rivals) -> Result<Vec<Contest>> {
    chosen.into_iter().map(|workload| Contest::hold(context, workload, rivals)).collect()
}

pub fn engines(context: &Context) -> Result<()> {
    let suite = Suite::read(context, "engines")?;
    let contests = hold_all(context, suite.workloads(context)?, Rivals::Engines)?;
    let table = summary(&contests, ["choice", "over the best forced"], |contest| {
        let choice = contest.ours().runs.first().map(|run| run.detail.clone());
        let exact = contest.margin().filter(|margin| !margin.is_bound);
        [choice.unwrap_or_default(), ratio(Some(1.0), exact.map(|margin| margin.speedup))]
    });
    publish_contests(context, "engines", &(suite.heading() + &table), &contests)
}

pub fn threads(context: &Context) -> Result<()> {
    let suite = Suite::read(context, "threads")?;
    let contests = hold_all(context, suite.workloads(context)?, Rivals::Cases)?;
    let table = summary(&contests, ["gain"], |contest| {
        let [gain, _] = Margin::cells(contest.margin());
        [gain]
    });
    publish_contests(context, "threads", &(suite.heading() + &table), &contests)
}

/// On the workloads of the mode `peers`.
pub fn builds(context: &Context) -> Result<()> {
    let workloads = Suite::read(context, "peers")?.workloads(context)?;
    let contests = hold_all(context, workloads, Rivals::OtherBuild)?;
    let table =
        summary(&contests, ["speed-up", "memory ratio"], |contest| Margin::cells(contest.margin()));
    let name = context.flags.against_name.as_ref();
    let named = name.map(|name| format!(", which is {name}")).unwrap_or_default();
    let page = format!(
        "# This build beside another\n\nSeconds, with this build and with the other{named}.\n\n{table}"
    );
    publish_contests(context, "builds", &page, &contests)
}

pub fn scaling(context: &Context) -> Result<()> {
    let suite = Suite::read(context, "scaling")?;
    let contests = hold_all(context, suite.own_workloads(context)?, Rivals::Cases)?;
    let columns = [
        "products",
        "ms a product",
        "baseline",
        "time over baseline",
        "time a product over baseline",
        "memory over baseline",
    ];
    let table = summary(&contests, columns, |contest| {
        let (ours, (name, base)) = (contest.ours(), baseline(&contests, contest));
        let growth = |of: fn(&Standing) -> Option<f64>| {
            ratio(of(ours), base.map(Contest::ours).and_then(of))
        };
        [
            products(ours).map(|count| count.to_string()).unwrap_or_default(),
            milliseconds_a_product(ours).map(figures).unwrap_or_default(),
            name.into(),
            growth(Standing::seconds),
            growth(milliseconds_a_product),
            growth(Standing::peak_mb),
        ]
    });
    publish_contests(context, "scaling", &(suite.heading() + &table), &contests)
}

fn products(standing: &Standing) -> Option<u64> {
    let unfactored = standing.runs.first().filter(|run| run.solves == 0 && run.products > 0);
    unfactored.map(|run| run.products)
}

fn milliseconds_a_product(standing: &Standing) -> Option<f64> {
    Some(1e3 * standing.seconds()? / products(standing)? as f64)
}
