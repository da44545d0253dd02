//! A figure with its name and caption, and the axes that a spec asks for.

use f2p_plot::markup::{math, plain};
use f2p_plot::{Axis, Figure};
use toml::Spanned;

use crate::report::findings;
use crate::spec::{self, Limits, Quantity, Scale};
use crate::store::results::Results;
use crate::store::row::Row;

/// A figure with its file name and caption.
#[derive(Clone)]
pub(in crate::report) struct Captioned {
    pub name: String,
    pub caption: String,
    pub figure: Figure,
}

impl Captioned {
    /// The figure that `wanted` asks for, in its style, with `method` added to its caption.
    pub(super) fn of(
        results: &Results,
        wanted: &spec::Figure,
        figure: Figure,
        rows: &[&Row],
        method: &str,
    ) -> Self {
        let figure = wanted.style(results.spec.style).apply(figure);
        let savings = findings::savings(rows.iter().copied())
            .filter(|_| wanted.has_cost_axis())
            .unwrap_or_default();
        // A figure can be copied without its caption, so a model run or a saving is labelled in it.
        let figure = match rows.iter().filter(|row| row.is_model()).count() {
            0 if !savings.is_empty() => figure.title("Costs with work saved"),
            0 => figure,
            all if all == rows.len() => figure.title("Model run in the eigenbasis"),
            _ => figure.title("Includes a model run in the eigenbasis"),
        };
        let caption = wanted.caption.as_ref().map_or("", |caption| caption.get_ref().trim());
        let is_open = plain(caption).chars().last().is_some_and(|last| !".!?:。".contains(last));
        let stop = if is_open && !(method.is_empty() && savings.is_empty()) { "." } else { "" };
        Self {
            name: wanted.name.get_ref().clone(),
            caption: results.caption(format!("{caption}{stop} {method} {savings}").trim(), rows),
            figure,
        }
    }
}

/// An axis as the report would draw it by itself.
pub(super) struct AxisPlan {
    pub label: String,
    pub is_log: bool,
    pub limits: Option<Limits>,
}

impl AxisPlan {
    pub(super) fn linear(label: &str) -> Self {
        Self { label: label.into(), is_log: false, limits: None }
    }

    /// Logarithmic for an error, or for `values` that span more than a factor of 20.
    pub(super) fn fitting(
        label: String,
        is_error: bool,
        values: impl Iterator<Item = f64>,
    ) -> Self {
        let (low, high) = values
            .fold((f64::INFINITY, 0.0f64), |(low, high), value| (low.min(value), high.max(value)));
        Self { label, is_log: is_error || (low > 0.0 && high > 20.0 * low), limits: None }
    }

    pub(super) fn with(
        self,
        label: &Option<Spanned<String>>,
        limits: &Option<Spanned<Limits>>,
        scale: Option<Scale>,
    ) -> Axis {
        let label = label.as_ref().map_or(self.label, |label| label.get_ref().clone());
        let limits = limits.as_ref().map(|limits| *limits.get_ref()).or(self.limits);
        let is_log = self.is_log && limits.is_none_or(|limits| limits.0 > 0.0);
        let axis = match scale.map_or(is_log, |scale| scale == Scale::Log) {
            true => Axis::log(label),
            false => Axis::linear(label),
        };
        limits.into_iter().fold(axis, |axis, Limits(low, high)| axis.range(low, high))
    }
}

pub(super) fn iteration_axis() -> AxisPlan {
    AxisPlan::linear(&format!("Outer iteration {}", math("k")))
}

/// An empty figure with these axes, as far as `wanted` does not change them.
pub(super) fn frame(wanted: &spec::Figure, x: AxisPlan, y: AxisPlan) -> Figure {
    Figure::new(
        x.with(&wanted.xlabel, &wanted.xlim, wanted.xscale),
        y.with(&wanted.ylabel, &wanted.ylim, wanted.yscale),
    )
}

/// A table's heading may be a bare symbol; an axis has room to say what it stands for.
pub(super) fn axis_title(quantity: Quantity) -> String {
    let meaning = match quantity {
        Quantity::Radius => "Radius ",
        Quantity::Nodes => "Quadrature nodes ",
        Quantity::M => "Subspace size ",
        Quantity::MPerS => "Vectors per eigenvalue ",
        Quantity::N => "Order ",
        Quantity::PeakMb => return "Peak memory (MB)".into(),
        Quantity::S => "Eigenvalues in the interval ",
        Quantity::TauR => "Residual ",
        Quantity::TauLambda => "Eigenvalue error ",
        Quantity::BicgIter => "Krylov steps ",
        Quantity::PowerSteps => "Power steps ",
        _ => "",
    };
    format!("{meaning}{}", quantity.symbol())
}
