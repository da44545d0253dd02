//! What is drawn: convergence, trends, the filter, ensembles and the baselines' history.

mod ensemble;
mod filter;
mod history;

use f2p_plot::{Axis, Figure, Layer, Marker};

pub(super) use history::history;

use crate::error::Result;
use crate::quantity::Quantity;
use crate::results::Results;
use crate::row::Row;
use crate::run::Engine;
use crate::spec;

/// More curves than the palette has colours cannot be told apart.
const MOST_CURVES: usize = 6;

/// A figure with its file name and caption.
pub(super) struct Plate {
    pub name: String,
    pub caption: String,
    pub figure: Figure,
}

/// The spec's own figures, and those that every experiment gets.
pub(super) fn all(results: &Results) -> Result<Vec<Plate>> {
    let spec = results.spec;
    let mut plates = Vec::new();
    for wanted in &spec.figures {
        let table = spec.table(wanted.table.as_ref());
        let of_case =
            |&case: &usize| results.rows_of(table).into_iter().filter(move |row| row.case == case);
        let rows: Vec<&Row> = spec.chosen(table, &wanted.cases).iter().flat_map(of_case).collect();
        let (name, y) = (wanted.name.get_ref(), wanted.y.unwrap_or(Quantity::TauR));
        match wanted.x {
            _ if rows.is_empty() => {}
            Some(x)
                if [x, y]
                    .iter()
                    .any(|axis| rows.iter().all(|row| axis.of(row).number().is_none())) => {}
            Some(x) => {
                let figure = trend(&rows, x, y, &wanted.markers);
                plates.push(plate(results, name, &wanted.caption, figure, &rows));
            }
            None => {
                plates.extend(convergence(results, name, &wanted.caption, &rows, &wanted.markers))
            }
        }
    }
    if spec.figures.iter().all(|figure| figure.x.is_some()) {
        // Of the readings of one run, the last is usually the longest.
        let is_last = |row: &&Row| {
            results
                .rows
                .iter()
                .rfind(|other| (other.case, other.window) == (row.case, row.window))
                .is_some_and(|last| std::ptr::eq(last, *row))
        };
        let rows: Vec<&Row> = results.rows.iter().filter(is_last).collect();
        plates.extend(convergence(results, "convergence", "", &rows, &[]));
    }
    plates.extend(filter::all(results)?);
    plates.extend(spec.tables.iter().filter_map(|table| ensemble::ranges(results, table)));
    Ok(plates)
}

/// A figure can be copied without its caption, so a model run is labelled in the figure itself.
fn plate(results: &Results, name: &str, caption: &str, figure: Figure, rows: &[&Row]) -> Plate {
    let is_model = rows.iter().any(|row| row.parameters.engine == Engine::Eigenbasis);
    Plate {
        name: name.into(),
        caption: super::caption(results, caption, rows),
        figure: if is_model { figure.title("Model run in the eigenbasis") } else { figure },
    }
}

fn marker(markers: &[spec::Marker], index: usize) -> Marker {
    match markers.get(index) {
        None => Marker::nth(index),
        Some(spec::Marker::Circle) => Marker::Circle,
        Some(spec::Marker::Plus) => Marker::Plus,
        Some(spec::Marker::Star) => Marker::Star,
        Some(spec::Marker::Square) => Marker::Square,
        Some(spec::Marker::Triangle) => Marker::Triangle,
        Some(spec::Marker::Diamond) => Marker::Diamond,
        Some(spec::Marker::Cross) => Marker::Cross,
        Some(spec::Marker::Dot) => Marker::Dot,
    }
}

/// τ_r at each iteration, in as many figures as keep the curves apart.
fn convergence(
    results: &Results,
    name: &str,
    caption: &str,
    rows: &[&Row],
    markers: &[spec::Marker],
) -> Vec<Plate> {
    let settings = naming_settings(rows);
    let curve = |(index, row): (usize, &&Row)| {
        let history = results.window_of(row).map_or(&[][..], |window| &window.history);
        let errors =
            history.iter().take(row.max_it).map(|step| step.iteration().error(row.num_out));
        let points = (1..).map(f64::from).zip(errors.map(|error| error.unwrap_or(f64::NAN)));
        let remark = if row.eig_out == 0 { ", no output" } else { "" };
        Layer::line(Quantity::label(&settings, row) + remark, points).marker(marker(markers, index))
    };
    let caption = format!(
        "{caption} The largest relative residual of the output pairs at each outer iteration; a gap is an iteration that found nothing in the interval."
    );
    let count = rows.len().div_ceil(MOST_CURVES).max(1);
    let draw = |(index, rows): (usize, &[&Row])| {
        let name = if count > 1 { format!("{name}-{}", index + 1) } else { name.into() };
        let figure =
            Figure::new(Axis::linear("Outer iteration k"), Axis::log("Residual τ_{r}^{(k)}"));
        plate(results, &name, &caption, figure.layers(rows.iter().enumerate().map(curve)), rows)
    };
    rows.chunks(rows.len().div_ceil(count).max(1)).enumerate().map(draw).collect()
}

/// `y` against `x`, with a curve for each combination of the other settings.
fn trend(rows: &[&Row], x: Quantity, y: Quantity, markers: &[spec::Marker]) -> Figure {
    let varied = match x {
        Quantity::RadiusDensity => Quantity::Radius,
        _ if x.is_setting() => x,
        _ => Quantity::Interval,
    };
    let settings = Quantity::distinguishing(rows, &[varied]);
    let number = |quantity: Quantity, row| quantity.of(row).number().unwrap_or(f64::NAN);
    let mut curves: Vec<(String, Vec<(f64, f64)>)> = Vec::new();
    for row in rows {
        let (label, point) = (Quantity::label(&settings, row), (number(x, row), number(y, row)));
        match curves.iter_mut().find(|(other, _)| *other == label) {
            Some((_, points)) => points.push(point),
            None => curves.push((label, vec![point])),
        }
    }
    let axis = |quantity: Quantity| {
        let values = || rows.iter().filter_map(|row| quantity.of(row).number());
        let (low, high) = (values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max));
        let is_error =
            matches!(quantity, Quantity::TauR | Quantity::TauLambda | Quantity::SweepOrtho);
        let title = axis_title(quantity);
        if is_error || (low > 0.0 && high > 20.0 * low) {
            Axis::log(title)
        } else {
            Axis::linear(title)
        }
    };
    let curve = |(index, (label, mut points)): (usize, (String, Vec<(f64, f64)>))| {
        points.sort_by(|p, q| p.0.total_cmp(&q.0));
        Layer::line(label, points).marker(marker(markers, index))
    };
    Figure::new(axis(x), axis(y)).layers(curves.into_iter().enumerate().map(curve))
}

/// A table's heading may be a bare symbol; an axis has room to say what it stands for.
fn axis_title(quantity: Quantity) -> String {
    let meaning = match quantity {
        Quantity::Radius => "Radius ",
        Quantity::Nodes => "Quadrature nodes ",
        Quantity::M => "Subspace size ",
        Quantity::S => "Eigenvalues in the interval ",
        Quantity::TauR => "Residual ",
        Quantity::TauLambda => "Eigenvalue error ",
        Quantity::BicgIter => "Krylov steps ",
        Quantity::PowerSteps => "Power steps ",
        _ => "",
    };
    format!("{meaning}{}", quantity.heading())
}

/// The settings by which a legend or an axis names each of `rows`.
fn naming_settings(rows: &[&Row]) -> Vec<Quantity> {
    let settings = Quantity::distinguishing(rows, &[]);
    if settings.is_empty() { vec![Quantity::Interval] } else { settings }
}
