//! One quantity of the rows against another.

use f2p_plot::{Color, Figure, Layer, Marker};

use super::captioned::{AxisPlan, Captioned, axis_title, frame};
use super::series::{self, Series};
use crate::spec::{self, Panels, Quantity};
use crate::store::censored::{self, Censored};
use crate::store::results::Results;
use crate::store::row::Row;

/// `y` against `x`, with a curve for each combination of the other settings.
pub(super) fn trend(
    results: &Results,
    wanted: &spec::Figure,
    asked: Option<&Panels>,
    rows: &[&Row],
    x: Quantity,
) -> Vec<Captioned> {
    let y = wanted.y();
    let rows: Vec<&Row> = rows.iter().copied().filter(|row| x.of(row).number().is_some()).collect();
    if rows.iter().all(|row| y.of(row).number().is_none()) {
        return Vec::new();
    }
    let axis = |quantity: Quantity| {
        let values = rows.iter().filter_map(|row| quantity.of(row).number());
        AxisPlan::fitting(axis_title(quantity), quantity.is_error(), values)
    };
    let spreads = |row: &Row| {
        let seeds = results.seeds_of(row);
        let unknown = Censored { value: f64::NAN, is_bound: false };
        [x, y].map(|quantity| censored::spread(&seeds, quantity).unwrap_or([unknown; 3]))
    };
    let falls_short = |row: &&Row| spreads(row).iter().any(|[.., largest]| largest.is_bound);
    let layers = |series: &Series, rows: &[&Row]| {
        let point = |row: &&Row| {
            let [[_, across, _], up] = spreads(row);
            let is_known = !across.is_bound && !up[1].is_bound;
            (across.value, up.map(|own| if is_known { own.value } else { f64::NAN }))
        };
        let mut points: Vec<_> = rows.iter().map(point).collect();
        points.sort_by(|p, q| p.0.total_cmp(&q.0));
        let spent = |row: &Row| {
            let [across, up] =
                spreads(row).map(|[_, median, most]| if most.is_bound { most } else { median });
            (across.value, up.value)
        };
        let short = Vec::from_iter(rows.iter().copied().filter(falls_short).map(spent));
        let short = (!short.is_empty())
            .then(|| Layer::markers("", short).marker(Marker::Beyond).color(series.color));
        series.median_and_band(&series.name, &points).into_iter().chain(short).collect()
    };
    let captioned = |mut figure: Figure, shown: &[&Row]| {
        let mut method = series::seeds_note(results, shown);
        if shown.iter().any(falls_short) {
            figure = figure.layer(
                Layer::markers(series::NOT_CONVERGED, []).marker(Marker::Beyond).color(Color::Grey),
            );
            method += " Where a run did not converge, a triangle marks what it had spent; the line goes only where most runs did.";
        }
        Captioned::of(results, wanted, figure, shown, method.trim())
    };
    let panels = series::panels(asked, &rows, &series::varied(x));
    series::draw(&panels, &wanted.markers, captioned, &frame(wanted, axis(x), axis(y)), layers)
}
