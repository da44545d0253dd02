//! Results as Markdown, CSV and a figure.

use std::{cmp::Reverse, io::Write, path::Path};

use atomic_write_file::AtomicWriteFile;
use f2p_plot::{Axis, Color, Figure, Layer, Marker};

use crate::{
    Error, Result,
    contest::{Contest, rival_labels},
    context::{Context, print, say},
    standing::{Exit, Standing},
    table::{Table, figures},
};

fn write(
    path: &Path,
    fill: impl FnOnce(&mut AtomicWriteFile) -> std::io::Result<()>,
) -> Result<()> {
    let written = AtomicWriteFile::open(path)
        .and_then(|mut file| fill(&mut file).and_then(|()| file.commit()));
    written.map_err(Error::file(path))
}

/// Writes `mode.md` from `page` and `mode.csv` from `data`, and prints the page.
pub fn publish(context: &Context, mode: &str, page: &str, data: &Table) -> Result<()> {
    let (machine, settings) = (&context.machine, context.flags.settings());
    let page = format!("{page}\n{machine} Command: `cargo xtask bench {mode}{settings}`.\n");
    // The files keep the measurements even if they cannot be shown.
    let printed = print(&page);
    write(&context.out.join(format!("{mode}.md")), |file| file.write_all(page.as_bytes()))?;
    write(&context.out.join(format!("{mode}.csv")), |file| data.write_csv(file))?;
    say(format_args!("wrote {mode}.md and {mode}.csv in {}", context.out.display()));
    printed
}

/// Publishes `summary` with every run's details and a figure. Fails if our solver did.
pub fn publish_contests(
    context: &Context,
    mode: &str,
    summary: &str,
    contests: &[Contest],
) -> Result<()> {
    let (details, sides) = (details(contests), &rival_labels(contests));
    let figure_name = format!("{mode}-times");
    let drawn = strongest(contests, sides);
    let figure = if sides.is_empty() { bars(contests) } else { figure(contests, &drawn) };
    figure.save_all(&context.out, &figure_name)?;
    let left_out = match drawn.len() < sides.len() {
        true => "The figure shows the three rivals that were most often the fastest. ",
        false => "",
    };
    let page = format!(
        "{summary}\n![Seconds on each workload]({figure_name}.svg)\n\n{left_out}\
         Each run is a process of its own, and the sides take turns. A time is the median of the runs \
         listed, without reading the matrix; a run of over {} s is not repeated. \"> t\" was stopped \
         after t seconds. Memory is the resident peak while solving, of all a peer's ranks together. Every count, eigenvalue and \
         residual was verified.\n\n{}",
        context.flags.repeat_under,
        details.markdown(),
    );
    publish(context, mode, &page, &details)?;

    ensure_verified(contests)
}

/// Fails if our own code did.
pub fn ensure_verified(contests: &[Contest]) -> Result<()> {
    let faulty = contests.iter().filter(|contest| contest.is_faulty());
    match Vec::from_iter(faulty.map(|contest| contest.workload.name())) {
        names if names.is_empty() => Ok(()),
        names => Err(Error::Unverified(names.join(", "))),
    }
}

/// The three `sides` that were most often the fastest: a figure has markers for no more.
fn strongest<'a>(contests: &[Contest], sides: &[&'a str]) -> Vec<&'a str> {
    let fastest = |contest: &Contest| {
        let timed =
            sides.iter().filter_map(|&side| Some((side, contest.standing(side)?.seconds()?)));
        timed.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(side, _)| side)
    };
    let winners = Vec::from_iter(contests.iter().filter_map(fastest));
    let mut ranked = sides.to_vec();
    ranked.sort_by_key(|side| Reverse(winners.iter().filter(|&winner| winner == side).count()));
    sides.iter().copied().filter(|side| ranked.iter().take(3).any(|kept| kept == side)).collect()
}

fn details(contests: &[Contest]) -> Table {
    let mut table = Table::new([
        "workload",
        "solver",
        "outcome",
        "seconds",
        "runs",
        "peak_mb",
        "residual",
        "value_error",
        "verified_by",
        "detail",
    ]);
    for contest in contests {
        for standing in &contest.standings {
            let (outcome, seconds, detail) = match &standing.exit {
                None => {
                    ("verified", standing.seconds(), standing.runs.first().map(|run| &run.detail))
                }
                Some(Exit::Stopped(seconds)) => ("stopped", Some(*seconds), None),
                Some(Exit::Wrong(cause)) => ("wrong", None, Some(cause)),
                Some(Exit::Failed(cause)) => ("failed", None, Some(cause)),
                Some(Exit::Skipped(reason)) => ("skipped", None, Some(reason)),
            };
            let residual = standing.runs.iter().map(|run| run.residual).fold(0.0, f64::max);
            let measured = [
                standing.runs.len().to_string(),
                standing.peak_mb().map(|peak| format!("{peak:.0}")).unwrap_or_default(),
                format!("{residual:.1e}"),
                format!("{:.1e}", standing.value_error),
                contest.verified_by.into(),
            ];
            let names = [contest.workload.name(), standing.label(), outcome].map(String::from);
            let measured = if standing.exit.is_none() { measured } else { Default::default() };
            let cells =
                names.into_iter().chain([seconds.map(figures).unwrap_or_default()]).chain(measured);
            table.row(
                cells.chain([detail
                    .and_then(|text| text.lines().next())
                    .unwrap_or_default()
                    .into()]),
            );
        }
    }
    table
}

const ROW_MM: f64 = 7.5;

/// Our solver alone. Bars from zero show how its times compare, and each is named by its size.
fn bars(contests: &[Contest]) -> Figure {
    let name =
        |contest: &Contest| format!("{}, {} pairs", contest.workload.source(), contest.pairs);
    let rows = (0..).map(f64::from).zip(contests);
    let times: Vec<_> =
        rows.filter_map(|(row, contest)| Some((contest.ours().seconds()?, row))).collect();
    let bars = times.iter().map(|&(seconds, row)| (row, 0.0, seconds));
    Figure::new(Axis::linear("Seconds"), Axis::categories("", contests.iter().map(name)))
        .panel_height_mm(ROW_MM * contests.len().max(2) as f64)
        .layer(Layer::x_ranges("", bars).color(Color::Blue))
        .layer(Layer::markers("", times).marker(Marker::Dot).color(Color::Blue))
}

fn figure(contests: &[Contest], sides: &[&str]) -> Figure {
    const MARKERS: [Marker; 4] = [Marker::Dot, Marker::Square, Marker::Diamond, Marker::Star];
    let names = contests.iter().map(|contest| contest.workload.name());
    let mut figure = Figure::new(Axis::log("Seconds"), Axis::categories("", names))
        .panel_height_mm(ROW_MM * contests.len().max(2) as f64);
    let stripe =
        |row: usize| Layer::y_band("", row as f64 - 0.5, row as f64 + 0.5).color(Color::Sky);
    figure = figure.layers((1..contests.len()).step_by(2).map(stripe));
    let mut any_stopped = false;
    let ours = contests.first().map(|contest| contest.ours().label());
    for (index, (&side, marker)) in ours.iter().chain(sides).zip(MARKERS).enumerate() {
        // Each side has its own line within a row, so that equal times do not hide each other.
        let offset = 0.18 * (index as f64 - sides.len() as f64 / 2.0);
        let points = |time: fn(&Standing) -> Option<f64>| {
            let rows = contests.iter().enumerate();
            rows.filter_map(move |(row, contest)| {
                Some((time(contest.standing(side)?)?, row as f64 + offset))
            })
        };
        let stopped = |standing: &Standing| match standing.exit {
            Some(Exit::Stopped(seconds)) => Some(seconds),
            _ => None,
        };
        any_stopped |= points(stopped).next().is_some();
        figure = figure
            .layer(
                Layer::markers(side, points(Standing::seconds))
                    .marker(marker)
                    .color(Color::nth(index)),
            )
            .layer(
                Layer::markers("", points(stopped)).marker(Marker::Beyond).color(Color::nth(index)),
            );
    }
    figure.layers(any_stopped.then(|| {
        Layer::markers("stopped unfinished", []).marker(Marker::Beyond).color(Color::Grey)
    }))
}
