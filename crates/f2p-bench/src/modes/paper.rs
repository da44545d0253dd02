//! The cost of the paper's experiments.

use std::{hint::black_box, time::Instant};

use f2p::{
    Block, Interval, Problem,
    engine::{Chebyshev, Engine},
    filter::{Filter, Quadrature},
    probe,
};
use f2p_experiments::trial::{Entrant, Outcome};

use crate::{
    Error, Result,
    bicg::{self, Shadow},
    contest,
    context::{Context, say},
    machine,
    report::publish,
    suite::Suite,
    table::{Table, figures},
    worker,
    workload::load,
};

/// How many columns go through the one-at-a-time solves; the rest are extrapolated.
const SAMPLE: usize = 2;
/// Two filters that are each right to 10⁻¹⁰ a solve agree far better than this.
const AGREEMENT: f64 = 1e-6;
/// The paper's quadrature nodes on a half circle.
const NODES: usize = 8;

pub fn run(context: &Context) -> Result<()> {
    let (suite, iterations) = (Suite::read(context, "paper")?, context.flags.repeats.get());
    let scratch = tempfile::tempdir().map_err(Error::file(std::env::temp_dir()))?;
    let mut table = Table::new(["workload", "measured", "seconds", "times_ours", "peak_mb"]);
    for mut workload in suite.own_workloads(context)? {
        if let Some(toml::Value::Table(defaults)) = workload.rest.get_mut("defaults") {
            defaults.insert("max_it".into(), (iterations as i64).into());
        }
        let (name, matrix) = (workload.name(), workload.source());
        let Some(case) = contest::cases(context, &workload)?.pop() else { continue };
        say(format_args!("{name}: {iterations} outer iterations on {matrix}"));
        let run =
            match worker::time(&workload, case.case, context.flags.time_limit, scratch.path())? {
                Outcome::Finished(run) => run,
                Outcome::Stopped(_) => {
                    return Err(Error::Unverified(format!(
                        "{name} takes longer than --time-limit"
                    )));
                }
                Outcome::Failed(cause) | Outcome::Skipped(cause) => {
                    return Err(Error::Unverified(format!("{name}: {cause}")));
                }
            };
        let (setup, laps) = run.laps.split_first().unwrap_or((&0.0, &[]));
        let seconds = machine::median(laps.iter().copied());
        let mut row = |what: &str, seconds: f64, ours: Option<f64>, peak: Option<f64>| {
            let slower = ours.map(|ours| figures(seconds / ours));
            let peak = peak.map(|peak| format!("{peak:.0}"));
            table.row([
                name.into(),
                what.into(),
                figures(seconds),
                slower.unwrap_or_default(),
                peak.unwrap_or_default(),
            ]);
        };
        let outer = format!("outer iteration on {}, m = {}", case.engine, case.m);
        row(&format!("set-up of {}", case.engine), *setup, None, None);
        row(&outer, seconds, None, run.peak_mb);
        if name == "exp2" {
            for (what, shadow) in [
                ("the paper's BiCG, two products a step (extrapolated)", Shadow::Computed),
                ("COCG, one product a step (extrapolated)", Shadow::Conjugated),
            ] {
                row(what, one_at_a_time(matrix, &case, shadow)?, Some(seconds), None);
            }
            let (single, block) = products(matrix, &case)?;
            row("block product, a column", block, None, None);
            row("one-vector product by sprs", single, Some(block), None);
        }
    }
    let page = format!(
        "{}An outer iteration is the median of the first {iterations}, power \
         steps included. BiCG and COCG solve to 1e-10, one system at a time on one thread: every \
         node of both circles for {SAMPLE} columns, checked against `chebyshev` and scaled to m columns. The block \
         product uses every thread, and `sprs` one.\n\n{}",
        suite.heading(),
        table.markdown()
    );
    publish(context, "paper", &page, &table)
}

/// Seconds for one filter pass over m columns by single BiCG solves.
fn one_at_a_time(matrix: &str, case: &Entrant, shadow: Shadow) -> Result<f64> {
    let (matrix, interval) = (load(matrix)?, Interval::new(case.interval[0], case.interval[1])?);
    let filter = Filter::two_circles(interval, case.radius, &Quadrature::gauss_legendre(NODES)?)?;
    let mut block = Block::random(matrix.rows(), SAMPLE, 1);
    let start = block.to_mat();
    Chebyshev::new(&Problem::new(&matrix)?, &filter)?.apply(&mut block, 0)?;

    let clock = Instant::now();
    let columns = start
        .col_iter()
        .map(|column| bicg::filtered(&matrix, &filter, column.iter().copied().collect(), shadow));
    let filtered: Vec<f64> = columns.flatten().collect();
    let seconds = clock.elapsed().as_secs_f64();

    let expected = block.to_mat();
    let entries = expected.col_iter().flat_map(|column| column.iter());
    if entries.zip(filtered).all(|(a, b)| (a - b).abs() < AGREEMENT) {
        Ok(seconds * case.m as f64 / SAMPLE as f64)
    } else {
        Err(Error::Unverified("BiCG and the expansion filter differently".into()))
    }
}

/// Seconds a column of a product by `sprs`, and by the block kernel.
fn products(matrix: &str, case: &Entrant) -> Result<(f64, f64)> {
    let matrix = load(matrix)?;
    let (x, mut y) = (vec![1.0; matrix.rows()], vec![0.0; matrix.rows()]);
    let single = machine::time(|| {
        bicg::one_vector_product(&matrix, black_box(&x), black_box(&mut y));
        Ok(())
    })?;
    let problem = Problem::new(&matrix)?;
    let kernel = probe::block_product(&problem, case.m)?;
    let products = (probe::DEGREE * case.m) as f64;
    Ok((single, machine::time(kernel.run)? / products))
}
