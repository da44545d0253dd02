//! A panel's layers as clipped strokes, markers and areas, which every format draws alike.
//! Places run from 0 to 1 along each axis.

use plotters::style::RGBColor;

use crate::{
    Color, Dash, Figure, Layer, Marker, Style,
    layer::{Point, Shape},
    layout::Layout,
};

pub(crate) const MARKER_RADIUS: f64 = 2.0;
pub(crate) const MARKER_PEN: f64 = 0.6;
/// A line of more points than this shows its marker only now and then, so that its dashes show.
const FEW_POINTS: usize = 12;
/// The least distances between two markers of a short line and of a long one, in points.
const MARKER_SPACING: [f64; 2] = [5.0, 17.0];

#[derive(Clone, Copy)]
pub(crate) struct Pen {
    pub(crate) color: RGBColor,
    pub(crate) width: f64,
    pub(crate) dash: Dash,
}

impl Pen {
    pub(crate) fn solid(color: RGBColor, width: f64) -> Self {
        Self { color, width, dash: Dash::Solid }
    }
}

pub(crate) enum Mark {
    Stroke(Vec<Point>, Pen),
    Markers(Vec<Point>, Marker, RGBColor),
    Area(Vec<Point>, RGBColor),
}

/// How a layer is drawn, in its panel and in the legend.
pub(crate) struct Look {
    pub(crate) ink: RGBColor,
    pub(crate) pen: Option<Pen>,
    pub(crate) fill: Option<RGBColor>,
}

impl Look {
    pub(crate) fn of(layer: &Layer, style: &Style) -> Self {
        let ink = layer.color.unwrap_or(Color::Black).rgb(style.palette);
        let width = style.line_width.unwrap_or(if layer.marker.is_some() { 0.7 } else { 0.9 });
        let (pen, fill) = match layer.shape {
            Shape::Line(_) => {
                (Some(Pen { color: ink, width, dash: layer.dash.unwrap_or(Dash::Solid) }), None)
            }
            Shape::Markers(_) | Shape::Cells(..) => (None, None),
            Shape::Ranges(_) => (Some(Pen::solid(tint(ink, 0.35), 4.0)), None),
            Shape::Bars(_) => (Some(Pen::solid(ink, 0.3)), Some(tint(ink, 0.45))),
            Shape::Band(_) => (None, Some(tint(ink, 0.22))),
            Shape::Envelope(_) => (Some(Pen::solid(tint(ink, 0.35), 0.3)), Some(tint(ink, 0.14))),
        };
        Self { ink, pen, fill }
    }
}

/// `color` thinned with white to the given strength.
pub(crate) fn tint(RGBColor(red, green, blue): RGBColor, strength: f64) -> RGBColor {
    let thin = |channel: u8| 255 - (f64::from(255 - channel) * strength) as u8;
    RGBColor(thin(red), thin(green), thin(blue))
}

/// The marks of one panel: the shading that lies under the grid, and the rest.
///
/// Nothing is transparent, since that would make the bytes of a PDF differ from run to run. So
/// envelopes have edges, which show where one covers another.
pub(crate) fn of_panel(figure: &Figure, layout: &Layout, panel: usize) -> [Vec<Mark>; 2] {
    let (mut shading, mut edges, mut data) = (Vec::new(), Vec::new(), Vec::new());
    let clamped = |(x, y): Point| layout.x.clamp(x).zip(layout.y.clamp(y));
    let corners = |&[first, second]: &[Point; 2]| Some([clamped(first)?, clamped(second)?]);
    let place = |&(x, y): &Point| layout.x.place(x).zip(layout.y.place(y));
    for layer in figure.layers.iter().filter(|layer| layer.panel == panel) {
        let Look { ink, pen, fill } = Look::of(layer, &figure.style);
        let stroke = |path: Vec<Point>| pen.map(|pen| Mark::Stroke(path, pen));
        let area = |outline: Vec<Point>| fill.map(|fill| Mark::Area(outline, fill));
        match &layer.shape {
            Shape::Line(points) => {
                for run in unbroken(points.iter().map(place)) {
                    data.extend(clipped(&run).into_iter().filter_map(stroke));
                    // A point between two gaps has no segment to show it.
                    let marker = layer.marker.or((run.len() == 1).then_some(Marker::Dot));
                    data.extend(
                        marker.map(|marker| Mark::Markers(spaced(&run, layout), marker, ink)),
                    );
                }
            }
            Shape::Markers(points) => {
                let visible = points.iter().filter_map(place).filter(in_panel).collect();
                data.push(Mark::Markers(visible, layer.marker.unwrap_or(Marker::Circle), ink));
            }
            Shape::Ranges(ranges) => {
                data.extend(ranges.iter().filter_map(|range| stroke(corners(range)?.into())));
            }
            Shape::Bars(bars) => {
                for outline in bars.iter().filter_map(corners).map(rectangle) {
                    data.extend(area(outline.into()).into_iter().chain(stroke(outline.into())));
                }
            }
            // They lie on the page, under everything in the panel.
            Shape::Cells(..) => {}
            Shape::Band(band) => {
                shading.extend(corners(band).and_then(|band| area(rectangle(band).into())));
            }
            Shape::Envelope(spans) => {
                let ends = |[low, high]: &[Point; 2]| place(low).zip(place(high));
                for run in unbroken(spans.iter().map(ends)) {
                    let (lower, upper): (Vec<_>, Vec<_>) = run.into_iter().unzip();
                    let outline = lower.iter().chain(upper.iter().rev()).copied().collect();
                    shading.extend(
                        Some(clip_area(outline)).filter(|left| left.len() > 2).and_then(area),
                    );
                    edges.extend(
                        clipped(&lower).into_iter().chain(clipped(&upper)).filter_map(stroke),
                    );
                }
            }
        }
    }
    shading.append(&mut edges);
    data.retain(|mark| !matches!(mark, Mark::Markers(places, ..) if places.is_empty()));
    [shading, data]
}

/// The stretches between gaps.
fn unbroken<T: Copy>(items: impl Iterator<Item = Option<T>>) -> Vec<Vec<T>> {
    let items: Vec<_> = items.collect();
    items.split(Option::is_none).map(|run| run.iter().flatten().copied().collect()).collect()
}

fn clipped(run: &[Point]) -> Vec<Vec<Point>> {
    let mut paths: Vec<Vec<Point>> = Vec::new();
    for [from, to] in run.windows(2).filter_map(|pair| clip(pair[0], pair[1])) {
        match paths.last_mut() {
            Some(path) if path.last() == Some(&from) => path.push(to),
            _ => paths.push(vec![from, to]),
        }
    }
    paths
}

/// The points of a line that get a marker, chosen from its end so that the last one does.
fn spaced(run: &[Point], layout: &Layout) -> Vec<Point> {
    let (width, height) = layout.panel_size;
    let is_apart = |(x0, y0): Point, (x1, y1): Point| match run.len() {
        ..=FEW_POINTS => ((x1 - x0) * width).hypot((y1 - y0) * height) >= MARKER_SPACING[0],
        _ => (x1 - x0).abs() * width >= MARKER_SPACING[1],
    };
    let mut chosen: Vec<Point> = Vec::new();
    for &at in run.iter().rev().filter(|at| in_panel(at)) {
        if chosen.last().is_none_or(|&last| is_apart(last, at)) {
            chosen.push(at);
        }
    }
    chosen
}

/// The part of a polygon inside the unit square (Sutherland and Hodgman).
fn clip_area(outline: Vec<Point>) -> Vec<Point> {
    let depths: [fn(Point) -> f64; 4] = [|at| at.0, |at| 1.0 - at.0, |at| at.1, |at| 1.0 - at.1];
    depths.into_iter().fold(outline, |outline, depth| {
        let mut kept = Vec::new();
        for (&from, &to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
            kept.extend((depth(from) >= 0.0).then_some(from));
            if (depth(from) < 0.0) != (depth(to) < 0.0) {
                let t = depth(from) / (depth(from) - depth(to));
                kept.push((from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1)));
            }
        }
        kept
    })
}

pub(crate) fn rectangle([(x0, y0), (x1, y1)]: [Point; 2]) -> [Point; 4] {
    [(x0, y0), (x0, y1), (x1, y1), (x1, y0)]
}

fn in_panel(&(x, y): &Point) -> bool {
    [x, y].iter().all(|at| (-1e-9..=1.0 + 1e-9).contains(at))
}

/// The part of a segment inside the unit square (Liang and Barsky).
fn clip(from: Point, to: Point) -> Option<[Point; 2]> {
    let (mut enter, mut leave) = (0.0f64, 1.0f64);
    for (start, change) in [(from.0, to.0 - from.0), (from.1, to.1 - from.1)] {
        if change != 0.0 {
            let (zero, one) = (-start / change, (1.0 - start) / change);
            (enter, leave) = (enter.max(zero.min(one)), leave.min(zero.max(one)));
        } else if !(0.0..=1.0).contains(&start) {
            return None;
        }
    }
    let at = |t: f64| (from.0 * (1.0 - t) + to.0 * t, from.1 * (1.0 - t) + to.1 * t);
    (enter <= leave).then(|| [at(enter), at(leave)])
}
