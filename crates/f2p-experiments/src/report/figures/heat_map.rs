//! One quantity of the rows over two others, as a colour.

use f2p_plot::{Axis, Color, Figure, Layer, Marker};

use super::captioned::{AxisPlan, Captioned, axis_title};
use super::series;
use crate::spec::{self, Panels, Quantity};
use crate::store::cell::Cell;
use crate::store::censored;
use crate::store::results::Results;
use crate::store::row::Row;

/// A cell for each pair of values of `x` and `y`, and a panel for each combination of other settings.
pub(super) fn heat_map(
    results: &Results,
    wanted: &spec::Figure,
    asked: Option<&Panels>,
    rows: &[&Row],
    [x, y, z]: [Quantity; 3],
) -> Vec<Captioned> {
    let has_place = |row: &&Row| [x, y].iter().all(|axis| axis.of(row) != Cell::Missing);
    let rows = Vec::from_iter(rows.iter().copied().filter(has_place));
    if rows.iter().all(|row| z.of(row).number().is_none()) {
        return Vec::new();
    }
    let (columns, mut lines) = (values(&rows, x), values(&rows, y));
    // Names run down a vertical axis, and numbers should rise along it.
    if y.is_number() {
        lines.reverse();
    }
    let mut panels: Vec<(String, Vec<&Row>)> = Vec::new();
    for panel in series::panels(asked, &rows, &[series::varied(x), series::varied(y)].concat()) {
        for (name, row) in panel.rows {
            let parts = panel.title.iter().chain([&name]).filter(|part| !part.is_empty());
            let title = Vec::from_iter(parts.map(String::as_str)).join(", ");
            match panels.iter_mut().find(|own| own.0 == title) {
                Some(own) => own.1.push(row),
                None => panels.push((title, vec![row])),
            }
        }
    }

    let axis = |quantity, label: &Option<toml::Spanned<String>>, values: &[Cell]| {
        let title =
            label.as_ref().map_or_else(|| axis_title(quantity), |own| own.get_ref().clone());
        Axis::categories(title, values.iter().map(Cell::marked_up))
    };
    let mut figure =
        Figure::new(axis(x, &wanted.xlabel, &columns), axis(y, &wanted.ylabel, &lines));
    let (mut shown, mut has_crosses) = (Vec::new(), false);
    for (title, rows) in &panels {
        let (mut cells, mut crosses) = (Vec::new(), Vec::new());
        for row in rows {
            let place = |axis: Quantity, all: &[Cell]| {
                all.iter().take_while(|own| **own != axis.of(row)).count() as f64
            };
            let (across, down) = (place(x, &columns), place(y, &lines));
            match censored::spread(&results.seeds_of(row), z) {
                Some([_, median, _]) if median.is_bound => crosses.push((across, down)),
                Some([_, median, _]) => {
                    cells.push((
                        [across - 0.5, across + 0.5],
                        [down - 0.5, down + 0.5],
                        median.value,
                    ));
                    shown.push(median.value);
                }
                None => {}
            }
        }
        has_crosses |= !crosses.is_empty();
        let crosses = (!crosses.is_empty()).then(|| Layer::markers(series::NOT_CONVERGED, crosses));
        figure = if panels.len() > 1 { figure.panel(title) } else { figure };
        figure = figure
            .layer(Layer::cells(cells))
            .layers(crosses.map(|own| own.marker(Marker::Cross).color(Color::Black)));
    }
    let colors = AxisPlan::fitting(axis_title(z), z.is_error(), shown.into_iter());
    let figure = figure.color_axis(colors.with(&wanted.zlabel, &wanted.zlim, wanted.zscale));
    let method = match rows.iter().map(|row| results.seeds_of(row).len()).max() {
        Some(seeds @ 2..) if has_crosses => {
            format!(
                "A cell is the median of {seeds} seeds, and has a cross unless most of them converged."
            )
        }
        Some(seeds @ 2..) => format!("A cell is the median of {seeds} seeds."),
        _ => String::new(),
    };
    vec![Captioned::of(results, wanted, figure, &rows, &method)]
}

/// The distinct values of `quantity`: numbers ascending, and names as they come.
fn values(rows: &[&Row], quantity: Quantity) -> Vec<Cell> {
    let mut values = Vec::new();
    for value in rows.iter().map(|row| quantity.of(row)) {
        if !values.contains(&value) {
            values.push(value);
        }
    }
    values.sort_by(|x, y| x.number().unwrap_or(0.0).total_cmp(&y.number().unwrap_or(0.0)));
    values
}
