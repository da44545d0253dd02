//! Results as Markdown, CSV and a figure.

use std::{io::Write, path::Path};

use atomic_write_file::AtomicWriteFile;
use f2p_plot::{Axis, Color, Figure, Layer, Marker};

use crate::{
    Error, Result,
    contest::{Contest, Exit, Side, Standing},
    session::{Session, print, say},
};

/// Three significant figures.
pub fn figures(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 9.0) as usize;
    format!("{value:.decimals$}")
}

/// A ratio, or a dash if either side has no figure.
pub fn ratio(above: Option<f64>, below: Option<f64>) -> String {
    above.zip(below).map_or("–".into(), |(above, below)| format!("{:.2}", above / below))
}

/// Rows of cells; the first is the header.
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> Self {
        Self(vec![header.into_iter().map(String::from).collect()])
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.0.push(cells.into_iter().collect());
    }

    pub fn markdown(&self) -> String {
        let escape = |cell: &String| cell.replace('|', "\\|").replace('<', "&lt;");
        let mut rows: Vec<Vec<String>> =
            self.0.iter().map(|row| row.iter().map(escape).collect()).collect();
        rows.insert(1, vec!["---".into(); rows[0].len()]);
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let line = |row: &Vec<String>| {
            let cells =
                row.iter().enumerate().map(|(column, cell)| format!("| {cell:0$} ", width(column)));
            cells.chain(["|\n".into()]).collect::<String>()
        };
        rows.iter().map(line).collect()
    }

    fn write_csv(&self, out: impl Write) -> std::io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        self.0.iter().try_for_each(|row| writer.write_record(row))?;
        writer.flush()
    }
}

fn write(
    path: &Path,
    fill: impl FnOnce(&mut AtomicWriteFile) -> std::io::Result<()>,
) -> Result<()> {
    let written = AtomicWriteFile::open(path)
        .and_then(|mut file| fill(&mut file).and_then(|()| file.commit()));
    written.map_err(Error::file(path))
}

/// Writes `mode.md` from `page` and `mode.csv` from `data`, and prints the page.
pub fn publish(session: &Session, mode: &str, page: &str, data: &Table) -> Result<()> {
    let page = format!("{page}\n{} Command: `cargo xtask bench {mode}`.\n", session.machine);
    print(&page);
    write(&session.out.join(format!("{mode}.md")), |file| file.write_all(page.as_bytes()))?;
    write(&session.out.join(format!("{mode}.csv")), |file| data.write_csv(file))?;
    say(format_args!("wrote {mode}.md and {mode}.csv in {}", session.out.display()));
    Ok(())
}

/// Publishes `summary` with every run's details and a figure. Fails if our solver did.
pub fn publish_contests(
    session: &Session,
    mode: &str,
    summary: &str,
    contests: &[Contest],
    sides: &[Side],
) -> Result<()> {
    let details = details(contests);
    let figure_name = format!("{mode}-times");
    figure(contests, sides).save_all(&session.out, &figure_name)?;
    let page = format!(
        "{summary}\n![Seconds on each workload]({figure_name}.svg)\n\n\
         Each run is a process of its own, and the sides take turns. A time is the median of the runs \
         listed, without reading the matrix; a run of over {} s is not repeated. \"> t\" was stopped \
         after t seconds. Memory is the process's resident peak while solving. Every count, eigenvalue and \
         residual was verified.\n\n{}",
        session.flags.repeat_under,
        details.markdown(),
    );
    publish(session, mode, &page, &details)?;

    let is_fault = |standing: &Standing| match (standing.side, &standing.exit) {
        (Side::Peer(_), _) | (_, None) => false,
        // A forced engine may refuse a problem or be slow on it, but must not be wrong.
        (Side::Forced(_), Some(exit)) => matches!(exit, Exit::Wrong(_)),
        _ => true,
    };
    let faulty = contests.iter().filter(|contest| contest.standings.iter().any(is_fault));
    match faulty.map(|contest| contest.workload.name).collect::<Vec<_>>() {
        names if names.is_empty() => Ok(()),
        names => Err(Error::Unverified(names.join(", "))),
    }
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
            };
            let residual = standing.runs.iter().map(|run| run.residual).fold(0.0, f64::max);
            let measured = [
                standing.runs.len().to_string(),
                standing.peak_mb().map(|peak| format!("{peak:.0}")).unwrap_or_default(),
                format!("{residual:.1e}"),
                format!("{:.1e}", standing.value_error),
                contest.truth.source.into(),
            ];
            let names = [contest.workload.name, standing.side.label(), outcome].map(String::from);
            let measured = if standing.exit.is_none() { measured } else { Default::default() };
            let cells =
                names.into_iter().chain([seconds.map(figures).unwrap_or_default()]).chain(measured);
            table.row(cells.chain([detail.cloned().unwrap_or_default()]));
        }
    }
    table
}

fn figure(contests: &[Contest], sides: &[Side]) -> Figure {
    const MARKERS: [Marker; 4] = [Marker::Dot, Marker::Square, Marker::Diamond, Marker::Star];
    const ROW_MM: f64 = 7.5;
    let names = contests.iter().map(|contest| contest.workload.name);
    let mut figure = Figure::new(Axis::log("seconds"), Axis::categories("", names))
        .panel_height_mm(ROW_MM * contests.len().max(2) as f64);
    let stripe =
        |row: usize| Layer::y_band("", row as f64 - 0.5, row as f64 + 0.5).color(Color::Sky);
    figure = figure.layers((1..contests.len()).step_by(2).map(stripe));
    let mut any_stopped = false;
    for (index, (&side, marker)) in [Side::Ours].iter().chain(sides).zip(MARKERS).enumerate() {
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
                Layer::markers(side.label(), points(Standing::seconds))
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
