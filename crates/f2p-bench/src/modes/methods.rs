//! The paper's methods beside the automatic solver, to one accuracy.

use super::solver::hold_all;
use crate::Result;
use crate::contest::Rivals;
use crate::context::Context;
use crate::report::{ensure_verified, publish};
use crate::suite::Suite;
use crate::table::Table;
use crate::worker::TOLERANCE;

pub fn run(context: &Context) -> Result<()> {
    let suite = Suite::read(context, "methods")?;
    let contests = hold_all(context, suite.own_workloads(context)?, Rivals::Cases)?;
    let mut table = Table::new([
        "workload", "pairs", "method", "engine", "m", "r", "products", "solves", "seconds", "runs",
        "residual",
    ]);
    for contest in &contests {
        for standing in &contest.standings {
            let (case, first) = (&standing.entrant, standing.runs.first());
            let setting = |value: f64| {
                if value > 0.0 { format!("{}", value as f32) } else { "default".into() }
            };
            table.row([
                contest.workload.name().into(),
                contest.pairs.to_string(),
                case.method.clone(),
                case.engine.into(),
                setting(case.m as f64),
                setting(case.radius),
                first.map(|run| run.products.to_string()).unwrap_or_default(),
                first.map(|run| run.solves.to_string()).unwrap_or_default(),
                standing.to_string(),
                standing.runs.len().to_string(),
                first.map(|run| format!("{:.1e}", run.residual)).unwrap_or_default(),
            ]);
        }
    }
    let method = format!(
        "Seconds are the median of the runs, each verified, to a residual of {TOLERANCE:e}."
    );
    publish(
        context,
        "methods",
        &format!("{}{method}\n\n{}", suite.heading(), table.markdown()),
        &table,
    )?;
    ensure_verified(&contests)
}
