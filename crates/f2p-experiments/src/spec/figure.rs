//! `[[figure]]`: curves of convergence, one quantity against one or two others, a performance
//! profile, or a view of one run.

use serde::{Deserialize, Serialize};
use toml::{Spanned, Value};

use super::quantity::Quantity;
use super::selection::Selection;
use super::style::{Font, Legend, LineWidth, Millimetres, Palette, Points, Style};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Figure {
    pub name: Spanned<String>,
    pub caption: Option<Spanned<String>>,
    pub table: Option<Spanned<String>>,
    #[serde(default)]
    pub cases: Selection,
    #[serde(default)]
    pub markers: Vec<Marker>,
    pub x: Option<Spanned<Quantity>>,
    pub y: Option<Spanned<Quantity>>,
    /// The colour of a heat map.
    pub z: Option<Spanned<Quantity>>,
    pub show: Option<Spanned<Subject>>,
    pub grid: Option<Spanned<Vec<usize>>>,
    pub pair: Option<Spanned<usize>>,
    pub along: Option<Spanned<Along>>,
    pub profile: Option<Spanned<Along>>,
    /// The residual at which a profile counts a problem as solved.
    pub tol: Option<Spanned<f64>>,
    pub panels: Option<Spanned<Panels>>,
    pub xlabel: Option<Spanned<String>>,
    pub ylabel: Option<Spanned<String>>,
    pub zlabel: Option<Spanned<String>>,
    pub xlim: Option<Spanned<Limits>>,
    pub ylim: Option<Spanned<Limits>>,
    pub zlim: Option<Spanned<Limits>>,
    pub xscale: Option<Scale>,
    pub yscale: Option<Scale>,
    pub zscale: Option<Scale>,
    // The keys of a style. Flattening one into this struct would cost errors their lines.
    width: Option<Millimetres<30>>,
    height: Option<Millimetres<20>>,
    font: Option<Font>,
    font_size: Option<Points>,
    line_width: Option<LineWidth>,
    palette: Option<Palette>,
    legend: Option<Legend>,
    math: Option<bool>,
    #[serde(default)]
    style: Style,
}

impl Figure {
    /// Whether an axis of its curves or points is a cost.
    pub(crate) fn has_cost_axis(&self) -> bool {
        let is_along_cost =
            self.along.as_ref().is_some_and(|along| *along.get_ref() != Along::Iteration);
        is_along_cost
            || self.x.iter().chain(&self.y).chain(&self.z).any(|axis| axis.get_ref().is_cost())
    }

    /// A figure of this name with no other key.
    pub(crate) fn named(name: &str) -> Self {
        Self {
            name: Spanned::new(0..0, name.into()),
            caption: None,
            table: None,
            cases: Selection::default(),
            markers: Vec::new(),
            x: None,
            y: None,
            z: None,
            show: None,
            grid: None,
            pair: None,
            along: None,
            profile: None,
            tol: None,
            panels: None,
            xlabel: None,
            ylabel: None,
            zlabel: None,
            xlim: None,
            ylim: None,
            zlim: None,
            xscale: None,
            yscale: None,
            zscale: None,
            width: None,
            height: None,
            font: None,
            font_size: None,
            line_width: None,
            palette: None,
            legend: None,
            math: None,
            style: Style::default(),
        }
    }

    /// The spec's style with this figure's changes.
    pub(crate) fn style(&self, base: Style) -> Style {
        let Self { width, height, font, font_size, line_width, palette, legend, math, .. } = *self;
        Style { width, height, font, font_size, line_width, palette, legend, math }
            .or(self.style)
            .or(base)
    }

    pub(crate) fn y(&self) -> Quantity {
        self.y.as_ref().map_or(Quantity::TauR, |y| *y.get_ref())
    }

    pub(crate) fn subject(&self) -> Option<Subject> {
        self.show.as_ref().map(|subject| *subject.get_ref())
    }

    pub(crate) fn eigenvector(&self) -> Option<EigenvectorPlot> {
        let pair = self.pair.as_ref().map_or(1, |pair| *pair.get_ref());
        Some(EigenvectorPlot { pair, grid: self.grid.as_ref()?.get_ref().clone() })
    }
}

/// What a figure shows of one run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Subject {
    Ritz,
    Residuals,
    Density,
    Eigenvector,
}

/// One vector of an answer, on a grid of up to three sides.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct EigenvectorPlot {
    /// Counted from 1 at the largest value.
    pub pair: usize,
    pub grid: Vec<usize>,
}

impl EigenvectorPlot {
    pub(crate) fn points(&self) -> Option<usize> {
        self.grid.iter().copied().try_fold(1, usize::checked_mul)
    }
}

/// What the figures need of a run beside its history.
#[derive(Debug, Default)]
pub(crate) struct Extras {
    pub density: bool,
    pub eigenvectors: Vec<EigenvectorPlot>,
}

/// A measure of what a run has spent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Along {
    #[serde(alias = "iterations")]
    Iteration,
    Products,
    Solves,
    Seconds,
}

impl Along {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Iteration => "outer iterations",
            Self::Products => "products",
            Self::Solves => "solves",
            Self::Seconds => "seconds",
        }
    }
}

#[derive(Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) enum Panels {
    /// The cases of each panel.
    Cases(Vec<Vec<usize>>),
    /// One panel for each value of a setting.
    By(Quantity),
}

impl TryFrom<Value> for Panels {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let panels = match value.as_str() {
            Some(name) => Some(Quantity::named(name)).filter(|by| by.is_setting()).map(Self::By),
            None => {
                value.try_into().ok().filter(|lists: &Vec<_>| !lists.is_empty()).map(Self::Cases)
            }
        };
        let expected = "expected the cases of each panel, such as [[1, 2], [3, 4]], or a setting, such as \"matrix\"";
        panels.ok_or_else(|| expected.into())
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Limits(pub f64, pub f64);

impl TryFrom<Value> for Limits {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match value.try_into::<Vec<f64>>().as_deref() {
            Ok(&[low, high]) if low < high && (high - low).is_finite() => Ok(Self(low, high)),
            _ => Err("expected [low, high] with finite low < high"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Scale {
    Linear,
    Log,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Marker {
    Circle,
    Plus,
    Star,
    Square,
    Triangle,
    Diamond,
    Cross,
    Dot,
}
