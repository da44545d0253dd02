//! The cost of the paper's experiments.

use std::{hint::black_box, time::Instant};

use f2p::{
    Block, Problem,
    engine::{Chebyshev, Engine},
    probe,
};

use crate::{
    Error, Result,
    bicg::{self, Shadow},
    context::{Context, say},
    machine, process,
    report::publish,
    table::{Table, figures},
    worker::{Iterate, IterationReport, Job},
    workload::load,
};

/// How many columns go through the one-at-a-time solves; the rest are extrapolated.
const SAMPLE: usize = 2;
/// Two filters that are each right to 10⁻¹⁰ a solve agree far better than this.
const AGREEMENT: f64 = 1e-6;

fn cases(iterations: usize) -> Vec<(&'static str, Iterate)> {
    let case = |matrix: &str, interval, m, radius, engine: &str| Iterate {
        matrix: matrix.into(),
        interval,
        m,
        radius,
        engine: engine.into(),
        iterations,
    };
    vec![
        ("exp2", case("PARSEC/Na5", (11.8, 12.0), 60, 5.0, "chebyshev")),
        ("exp5-hybrid", case("Andrews/Andrews", (17.95, 18.0), 80, 2.0, "hybrid")),
        ("exp5", case("Andrews/Andrews", (17.95, 18.0), 80, 2.0, "direct")),
        ("exp7", case("diagonal:1000000,density=1500,seed=1", (1.0, 1.11), 80, 2.0, "diagonal")),
    ]
}

pub fn run(context: &Context) -> Result<()> {
    let iterations = context.flags.repeats.get();
    let mut table = Table::new(["workload", "measured", "seconds", "times_ours", "peak_mb"]);
    for (name, case) in context.select(cases(iterations), |case| case.0)? {
        say(format_args!("{name}: {iterations} outer iterations on {}", case.matrix));
        let mut command = Job::Iterate(case.clone()).command()?;
        let report: IterationReport =
            process::finish(&mut command, context.flags.time_limit, name)?;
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
        row(&format!("set-up of {}", case.engine), report.setup_seconds, None, None);
        row(&outer, report.seconds, None, report.peak_mb);
        if name == "exp2" {
            for (what, shadow) in [
                ("the paper's BiCG, two products a step (extrapolated)", Shadow::Computed),
                ("COCG, one product a step (extrapolated)", Shadow::Conjugated),
            ] {
                row(what, one_at_a_time(&case, shadow)?, Some(report.seconds), None);
            }
            let (single, block) = products(&case)?;
            row("block product, a column", block, None, None);
            row("one-vector product by sprs", single, Some(block), None);
        }
    }
    let page = format!(
        "# The cost of the paper's experiments\n\nAn outer iteration is the median of the first {iterations}, power \
         steps included. BiCG and COCG solve to 1e-10, one system at a time on one thread: every \
         node of both circles for {SAMPLE} columns, checked against `chebyshev` and scaled to m columns. The block \
         product uses every thread, and `sprs` one.\n\n{}",
        table.markdown()
    );
    publish(context, "paper", &page, &table)
}

/// Seconds for one filter pass over m columns by single BiCG solves.
fn one_at_a_time(case: &Iterate, shadow: Shadow) -> Result<f64> {
    let (matrix, filter) = (load(&case.matrix)?, case.filter()?);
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
fn products(case: &Iterate) -> Result<(f64, f64)> {
    let matrix = load(&case.matrix)?;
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
