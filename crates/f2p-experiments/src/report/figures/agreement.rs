//! The paper's residuals against ours, over all experiments.

use f2p_plot::{Axis, Color, Figure, Layer, Marker};

use super::captioned::Captioned;
use crate::judge::verdict::{self, BICG_FLOOR, MEASURES};
use crate::spec::Quantity;
use crate::store::results::Results;

/// None unless a real run has a τ_r beside one of the paper.
pub(in crate::report) fn agreement(all: &[Results]) -> Option<Captioned> {
    let (mut ranges, mut points) = (Vec::new(), Vec::new());
    for results in all.iter().filter(|results| !results.spec.is_control) {
        for judged in results.spec.tables.iter().flat_map(|table| verdict::judge(results, table)) {
            let Some(row) = judged.ours.filter(|row| !row.is_model()) else { continue };
            let Some(paper) = MEASURES[0].in_paper(judged.paper, row) else { continue };
            points.extend(MEASURES[0].of(row).map(|ours| (ours, paper)));
            for range in verdict::range(&judged.ensemble, Quantity::TauR).into_iter() {
                ranges.extend(range.map(|end| (end.max(BICG_FLOOR), paper)));
                ranges.push((f64::NAN, f64::NAN));
            }
        }
    }
    let largest = points.iter().map(|&(ours, paper)| ours.max(paper)).reduce(f64::max)?;
    let ranges =
        (!ranges.is_empty()).then(|| Layer::line("range of our seeds", ranges).color(Color::Sky));
    let figure = Figure::new(Axis::log("Our τ_{r}"), Axis::log("The paper's τ_{r}"))
        .panel_height_mm(60.0)
        .layers(ranges)
        .layer(
            Layer::line("equal", [BICG_FLOOR, largest].map(|end| (end, end)))
                .color(Color::Grey)
                .dashed(),
        )
        .layer(Layer::markers("our real run", points).marker(Marker::Circle).color(Color::Black));
    let caption = "Each row of the paper beside ours. A range that meets the diagonal holds the paper's value. \
                   Residuals below 1e-10 are drawn at that value.";
    Some(Captioned { name: "agreement".into(), caption: caption.into(), figure })
}
