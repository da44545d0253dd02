//! One quantity of the rows against another.

use super::captioned::{AxisPlan, Captioned, axis_title, frame};
use super::series::{self, Series};
use crate::spec::{self, Panels, Quantity};
use crate::store::results::Results;
use crate::store::row::Row;
use crate::store::trace::spread;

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
    let varied = match x {
        Quantity::RadiusDensity => vec![Quantity::Radius],
        Quantity::N => vec![Quantity::Matrix],
        _ if x.is_count_sought() || x == Quantity::Target => {
            vec![Quantity::Interval, Quantity::NumOut]
        }
        _ if x.is_setting() => vec![x, Quantity::named(&format!("options.{}", x.name()))],
        _ => vec![Quantity::Interval],
    };
    let axis = |quantity: Quantity| {
        let values = rows.iter().filter_map(|row| quantity.of(row).number());
        AxisPlan::fitting(axis_title(quantity), quantity.is_error(), values)
    };
    let layers = |series: &Series, rows: &[&Row]| {
        let point = |row: &&Row| {
            let seeds = results.seeds_of(row);
            let over_seeds = |quantity: Quantity| {
                spread(seeds.iter().filter_map(|row| quantity.of(row).number()))
                    .unwrap_or([f64::NAN; 3])
            };
            (over_seeds(x)[1], over_seeds(y))
        };
        let mut points: Vec<_> = rows.iter().map(point).collect();
        points.sort_by(|p, q| p.0.total_cmp(&q.0));
        series.median_and_band(&series.name, &points)
    };
    let captioned = |figure, shown: &[&Row]| {
        Captioned::of(results, wanted, figure, shown, series::seeds_note(results, shown).trim())
    };
    let panels = series::panels(asked, &rows, &varied);
    series::draw(&panels, &wanted.markers, captioned, &frame(wanted, axis(x), axis(y)), layers)
}
