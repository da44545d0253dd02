//! Where title, legend, panel and labels go. Lengths are in points, from the top left.

use crate::{
    Figure, Layer,
    layer::{Point, Shape},
    scale::{Scale, Tick},
    text,
};

const COLUMN_MM: f64 = 85.0;
const POINTS_PER_MM: f64 = 72.0 / 25.4;
pub(crate) const LABEL_SIZE: f64 = 8.0;
pub(crate) const SMALL_SIZE: f64 = 7.0;
pub(crate) const LINE_HEIGHT: f64 = 10.5;
pub(crate) const PAD: f64 = 3.0;
/// The width of a legend entry's sample.
pub(crate) const SAMPLE: f64 = 14.0;

pub(crate) struct Layout<'a> {
    pub(crate) width: f64,
    pub(crate) height: f64,
    /// The panel's top left corner and size.
    pub(crate) origin: Point,
    pub(crate) panel: Point,
    pub(crate) x: Scale<'a>,
    pub(crate) y: Scale<'a>,
    pub(crate) x_ticks: Vec<Tick>,
    pub(crate) y_ticks: Vec<Tick>,
    /// Category names too wide to stand side by side are turned upright.
    pub(crate) upright_x_labels: bool,
    pub(crate) title: Vec<String>,
    pub(crate) legend: Vec<(&'a Layer, Point)>,
    y_runs_down: bool,
}

impl<'a> Layout<'a> {
    pub(crate) fn of(figure: &'a Figure) -> Self {
        let width = (COLUMN_MM * POINTS_PER_MM).round();
        let panel_height = match (figure.panel_height_mm, figure.y.names()) {
            (Some(height), _) => height * POINTS_PER_MM,
            (None, Some(names)) => (12.0 * names.len() as f64).max(60.0),
            (None, None) => (0.55 * width).min(180.0),
        };
        let (mut x, mut y) = fit_scales(figure);
        let most_y = ((panel_height / 17.0) as usize).max(3);
        let label_room = |label: &str| {
            if label.is_empty() { 0.0 } else { LINE_HEIGHT + 2.0 }
        };
        let left_margin = |y: &Scale| {
            let needed = 2.0 * PAD + label_room(&figure.y.label) + widest(&y.ticks(most_y));
            needed.min(0.6 * width)
        };
        let right = 9.0;
        if figure.equal_aspect {
            y.widen(x.span() * panel_height / (width - left_margin(&y) - right));
        }
        let left = left_margin(&y);
        let panel_width = width - left - right;
        if figure.equal_aspect {
            x.widen(y.span() * panel_width / panel_height);
            y.widen(x.span() * panel_height / panel_width);
        }

        let fits = |ticks: &Vec<Tick>| labels_fit(ticks, panel_width);
        let most_x = ((panel_width / 26.0) as usize).max(3);
        let x_ticks = (3..=most_x).rev().map(|most| x.ticks(most)).find(fits);
        let x_ticks = x_ticks.unwrap_or_else(|| x.ticks(3));
        let upright_x_labels = !fits(&x_ticks);
        let tick_room = if upright_x_labels { widest(&x_ticks) } else { SMALL_SIZE + 1.0 };

        let title = text::wrap(&figure.title, LABEL_SIZE, width - 2.0 * PAD);
        let legend_top = PAD + LINE_HEIGHT * title.len() as f64;
        let (legend, legend_bottom) = place_legend(figure, (left, legend_top), width);
        let top = legend_bottom + PAD;
        let below = 2.0 * PAD + tick_room + label_room(&figure.x.label);
        Self {
            width,
            height: (top + panel_height + below).ceil(),
            origin: (left, top),
            panel: (panel_width, panel_height),
            y_ticks: y.ticks(most_y),
            x,
            y,
            x_ticks,
            upright_x_labels,
            title,
            legend,
            y_runs_down: figure.y.names().is_some(),
        }
    }

    /// The page position of a place in the panel, given from 0 to 1 along each axis.
    pub(crate) fn page(&self, (x, y): Point) -> Point {
        let down = if self.y_runs_down { y } else { 1.0 - y };
        (self.origin.0 + x * self.panel.0, self.origin.1 + down * self.panel.1)
    }
}

fn fit_scales(figure: &Figure) -> (Scale<'_>, Scale<'_>) {
    let shapes = || figure.layers.iter().map(|layer| &layer.shape);
    let points = shapes().flat_map(Shape::items).flatten().copied();
    let (xs, ys): (Vec<_>, Vec<_>) = points.unzip();
    let has_bars = shapes().any(|shape| matches!(shape, Shape::Bars(_)));
    (Scale::fit(&figure.x, &xs, false), Scale::fit(&figure.y, &ys, has_bars))
}

fn widest(ticks: &[Tick]) -> f64 {
    let labels = ticks.iter().filter_map(|tick| tick.label.as_deref());
    labels.fold(0.0, |most, label| text::width(label, SMALL_SIZE).max(most))
}

fn labels_fit(ticks: &[Tick], length: f64) -> bool {
    let mut labelled = ticks.iter().filter(|tick| tick.label.is_some());
    match (labelled.next(), labelled.next()) {
        (Some(first), Some(second)) => (second.at - first.at) * length >= widest(ticks) + PAD,
        _ => true,
    }
}

/// Sets the entries in as many columns as fit, flush with the panel where there is room. Returns
/// each entry's left middle, and the legend's lower edge.
fn place_legend(figure: &Figure, (left, top): Point, width: f64) -> (Vec<(&Layer, Point)>, f64) {
    const GAP: f64 = 8.0;
    let mut entries: Vec<&Layer> = Vec::new();
    for layer in &figure.layers {
        if !layer.label.is_empty() && entries.iter().all(|seen| seen.label != layer.label) {
            entries.push(layer);
        }
    }
    let entry_width = |layer: &&Layer| SAMPLE + PAD + text::width(&layer.label, SMALL_SIZE) + GAP;
    let column_widths = |columns: usize| -> Vec<f64> {
        let column = |first| entries[first..].iter().step_by(columns).map(entry_width);
        let widths = (0..columns.min(entries.len())).map(|first| column(first).fold(0.0, f64::max));
        widths.collect()
    };
    let total = |widths: &[f64]| widths.iter().sum::<f64>() - GAP;
    let widths = (2..=entries.len().min(12))
        .rev()
        .map(column_widths)
        .find(|widths| total(widths) <= width - 2.0 * PAD)
        .unwrap_or_else(|| column_widths(1));
    let start = left.min(width - PAD - total(&widths)).max(PAD);
    let columns = widths.len().max(1);
    let place = |(index, layer)| {
        let x = start + widths[..index % columns].iter().sum::<f64>();
        (layer, (x, top + LINE_HEIGHT * ((index / columns) as f64 + 0.5)))
    };
    let bottom = top + LINE_HEIGHT * entries.len().div_ceil(columns) as f64;
    (entries.into_iter().enumerate().map(place).collect(), bottom)
}
