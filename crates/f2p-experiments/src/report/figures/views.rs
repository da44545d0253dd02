//! Views of one run: its Ritz values, each pair's residual, the density, and an eigenvector.

use f2p_plot::markup::math;
use f2p_plot::{Axis, Color, Figure, Layer, Marker};

use super::captioned::{AxisPlan, Captioned, frame, iteration_axis};
use super::filter::sampled;
use crate::error::Result;
use crate::spec::{self, Limits, Quantity, Subject};
use crate::store::cell::Cell;
use crate::store::record::{Record, Step, Window};
use crate::store::results::Results;
use crate::store::row::Row;

/// A figure, and what its caption says of it.
type View = Option<(Figure, String)>;

/// One figure for each of `rows` whose record has the `subject`, numbered if there are several.
pub(super) fn views(
    results: &Results,
    wanted: &spec::Figure,
    rows: &[&Row],
    subject: Subject,
) -> Result<Vec<Captioned>> {
    let mut drawn = Vec::new();
    for (row, name) in rows.iter().zip(Quantity::names(rows, &[])) {
        let Some(record) = results.record_of(row).filter(|_| row.has_answer()) else { continue };
        let Some(window) = record.windows.get(row.window) else { continue };
        let steps = &window.history[..row.iterations.min(window.history.len())];
        let view = match subject {
            Subject::Ritz => ritz_values(wanted, row, window, steps),
            Subject::Residuals => residuals(wanted, row, steps),
            Subject::Density => density(wanted, row, window)?,
            Subject::Eigenvector => eigenvector(wanted, row, record),
        };
        let Some((figure, text)) = view else { continue };
        let name = if name.is_empty() {
            Quantity::label(&[Quantity::Method, Quantity::Interval], row)
        } else {
            name
        };
        let text = format!("{name}, seed {}: {text}", row.seed);
        drawn.push(Captioned::of(results, wanted, figure, &[row], &text));
    }
    if drawn.len() > 1 {
        (1..).zip(&mut drawn).for_each(|(number, own)| own.name += &format!("-{number}"));
    }
    Ok(drawn)
}

/// Each iteration's number with the `numbers` of its output pairs, by rank.
fn by_iteration<'a>(
    row: &'a Row,
    steps: &'a [Step],
    numbers: fn(&Step) -> &[f64],
) -> impl Iterator<Item = (f64, &'a [f64])> {
    let output = move |step| &numbers(step)[..numbers(step).len().min(spec::wanted(row.num_out))];
    (1..).map(f64::from).zip(steps.iter().map(output))
}

fn ritz_values(wanted: &spec::Figure, row: &Row, window: &Window, steps: &[Step]) -> View {
    let values = by_iteration(row, steps, |step| &step.values);
    let points =
        Vec::from_iter(values.flat_map(|(k, values)| values.iter().map(move |&value| (k, value))));
    let last = points.last()?.0;
    let truth = window.reference.iter().take(window.s.min(spec::wanted(row.num_out)));
    let lines = truth.flat_map(|&value| [(0.0, value), (last + 1.0, value), (f64::NAN, f64::NAN)]);
    let figure = frame(wanted, iteration_axis(), AxisPlan::linear("λ"))
        .layer(Layer::line("true eigenvalues", lines).color(Color::Sky))
        .layer(Layer::markers("Ritz values", points).marker(Marker::Plus).color(Color::Black));
    Some((
        figure,
        "the output values of each iteration, over the eigenvalues that they should reach.".into(),
    ))
}

/// A heat map, since the curves of a dozen pairs would hide each other.
fn residuals(wanted: &spec::Figure, row: &Row, steps: &[Step]) -> View {
    let around = |place: f64| [place - 0.5, place + 0.5];
    let mut cells = Vec::new();
    for (k, residuals) in by_iteration(row, steps, |step| &step.residuals) {
        let ranked = (1..).map(f64::from).zip(residuals);
        cells.extend(ranked.map(|(rank, &residual)| (around(k), around(rank), residual)));
    }
    let pairs = cells.iter().map(|cell| cell.1[1]).reduce(f64::max)?;
    let x = AxisPlan { limits: Some(Limits(0.5, steps.len() as f64 + 0.5)), ..iteration_axis() };
    let y =
        AxisPlan { limits: Some(Limits(0.5, pairs)), ..AxisPlan::linear("Pair, from the largest") };
    let figure = frame(wanted, x, y).color_axis(Axis::log("Residual")).layer(Layer::cells(cells));
    Some((
        figure,
        "the relative residual of each output pair. A blank is a pair that was not found.".into(),
    ))
}

fn density(wanted: &spec::Figure, row: &Row, window: &Window) -> Result<View> {
    let Some(density) = &window.density else { return Ok(None) };
    let (Some(&low), Some(&high)) = (density.edges.first(), density.edges.last()) else {
        return Ok(None);
    };
    let x = AxisPlan { limits: Some(Limits(low, high)), ..AxisPlan::linear("λ") };
    let [a, b] = row.parameters.interval;
    let mut figure = frame(wanted, x, AxisPlan::linear("Eigenvalues in a bin"))
        .layer(Layer::x_band(math("(a, b)"), a, b).color(Color::Ochre))
        .layer(Layer::histogram("eigenvalues", &density.edges, &density.counts).color(Color::Sky));
    let means = if density.is_exact { "counted by inertia" } else { "estimated from products" };
    let mut text = format!("the eigenvalues near the interval, {means}.");
    if row.parameters.has_filter() {
        let case =
            window.contour.map_or(row.parameters.clone(), |own| own.applied_to(&row.parameters));
        let gains = sampled([low, high], &case.gain()?);
        let peak = gains.iter().fold(f64::MIN_POSITIVE, |peak, point| point.1.max(peak));
        // The peak stands clear of the bars.
        let height = 1.2 * density.counts.iter().copied().fold(1.0, f64::max);
        let scaled = gains.into_iter().map(|(x, gain)| (x, gain / peak * height));
        figure = figure.layer(Layer::line("filter, scaled", scaled).color(Color::Black));
        text +=
            &format!(" The filter's peak stands for a gain of {}.", Cell::Rounded(peak, 2).csv());
    }
    Ok(Some((figure, text)))
}

fn eigenvector(wanted: &spec::Figure, row: &Row, record: &Record) -> View {
    let plot = wanted.eigenvector()?;
    let picture =
        record.windows.get(row.window)?.pictures.iter().find(|picture| picture.plot == plot)?;
    let (what, lowest) =
        if picture.is_signed { ("Entry", -1.0) } else { ("Size of the entries", 0.0) };
    let side = |axis: usize| plot.grid.get(axis).map_or(1.0, |&points| points as f64);
    // Points are numbered from 1.
    let span = |cell: usize, axis| {
        [cell, cell + 1].map(|end| side(axis).min((end * picture.step) as f64) + 0.5)
    };
    let along = |axis, name| AxisPlan {
        limits: Some(Limits(0.5, side(axis) + 0.5)),
        ..AxisPlan::linear(&math(name))
    };
    let figure = if side(1) == 1.0 {
        let entries = picture.cells.iter().flatten().enumerate();
        let points = entries.map(|(cell, &entry)| (span(cell, 0)[0] + 0.5, entry));
        frame(wanted, along(0, "i"), AxisPlan::linear(what)).layer(Layer::line("", points))
    } else {
        let cells = picture.cells.iter().enumerate().flat_map(|(j, line)| {
            line.iter().enumerate().map(move |(i, &entry)| (span(i, 0), span(j, 1), entry))
        });
        // About the width of a column's panel, so that cells are about square.
        let height = (55.0 * side(1) / side(0)).clamp(20.0, 80.0);
        frame(wanted, along(0, "i"), along(1, "j"))
            .panel_height_mm(height)
            .color_axis(Axis::linear(what).range(lowest, 1.0))
            .layer(Layer::cells(cells))
    };
    let mut text = format!(
        "the final vector of λ = {}, scaled to a largest entry of 1.",
        Cell::Rounded(picture.value, 6).csv()
    );
    if side(2) > 1.0 {
        text +=
            &format!(" Plane {} of {} holds most of it, and is shown.", picture.plane + 1, side(2));
    }
    if picture.step > 1 {
        text += &format!(
            " A cell is the root mean square over {} points along each side.",
            picture.step
        );
    }
    if record.is_of_standard_form() {
        text += " It is a vector of the pencil's standard form.";
    }
    if row.converged == Some(false) {
        text += " The run has not converged.";
    }
    Some((figure, text))
}
