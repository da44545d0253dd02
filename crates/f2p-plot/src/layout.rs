//! Where title, legend, panels and labels go. Lengths are in points, from the top left.

use crate::{
    Figure, Legend,
    heat::ColorBar,
    layer::{Point, Shape},
    legend::{Key, SLACK},
    scale::{Scale, Tick},
    text::Type,
};

const POINTS_PER_MM: f64 = 72.0 / 25.4;
pub(crate) const PAD: f64 = 3.0;
const PANEL_GAP: f64 = 9.0;
/// Panels stand side by side while each has this much of the figure's width, in ems.
const PANEL_ROOM: f64 = 12.5;
const LEAST_PANEL: f64 = 20.0;
/// The most of the figure's width that the vertical axis's labels take.
const WIDEST_MARGIN: f64 = 0.6;

pub(crate) struct Layout<'a> {
    pub(crate) width: f64,
    pub(crate) height: f64,
    pub(crate) panels: Vec<Panel>,
    pub(crate) panel_size: Point,
    pub(crate) x: Scale<'a>,
    pub(crate) y: Scale<'a>,
    pub(crate) x_ticks: Vec<Tick>,
    pub(crate) y_ticks: Vec<Tick>,
    /// Category names too wide to stand side by side are turned upright.
    pub(crate) upright_x_labels: bool,
    /// The type of ticks and of the legend.
    pub(crate) small: Type,
    /// Titles and the axes' labels.
    pub(crate) labels: Vec<Label>,
    pub(crate) key: Key<'a>,
    pub(crate) key_corner: Point,
    pub(crate) color_bar: Option<ColorBar<'a>>,
    pub(crate) y_runs_down: bool,
    rows: usize,
}

pub(crate) struct Panel {
    /// The top left corner.
    pub(crate) origin: Point,
    /// Axes are shared, so only the outer panels label their ticks.
    pub(crate) labels_x: bool,
    pub(crate) labels_y: bool,
}

pub(crate) struct Label {
    pub(crate) text: String,
    pub(crate) face: Type,
    pub(crate) center: Point,
    pub(crate) upright: bool,
}

impl<'a> Layout<'a> {
    pub(crate) fn of(figure: &'a Figure) -> Self {
        let mut layout = Self::spaced(figure, figure.panel_height_mm.map(|mm| mm * POINTS_PER_MM));
        if let Some(height) = figure.style.height_mm {
            // The margins depend a little on the panel, through its ticks, so correct twice.
            for _ in 0..2 {
                let spare = (height * POINTS_PER_MM - layout.height) / layout.rows as f64;
                layout = Self::spaced(figure, Some((layout.panel_size.1 + spare).max(LEAST_PANEL)));
            }
        }
        layout
    }

    /// Panels move apart if the tick labels at their ends would meet.
    fn spaced(figure: &'a Figure, panel_height: Option<f64>) -> Self {
        let layout = Self::with(figure, panel_height, PANEL_GAP);
        let overhang = |distance: fn(f64) -> f64| {
            let beyond = |tick: &Tick| {
                let half = layout.small.width(tick.label.as_deref()?) / 2.0;
                Some(half - distance(tick.at) * layout.panel_size.0)
            };
            layout.x_ticks.iter().filter_map(beyond).fold(f64::NEG_INFINITY, f64::max)
        };
        let needed = overhang(|at| at) + overhang(|at| 1.0 - at) + PAD;
        if needed > PANEL_GAP && layout.panels.len() > layout.rows && !layout.upright_x_labels {
            Self::with(figure, panel_height, needed + PAD)
        } else {
            layout
        }
    }

    fn with(figure: &'a Figure, panel_height: Option<f64>, gap: f64) -> Self {
        let width = figure.style.width_mm * POINTS_PER_MM;
        let large = Type { font: figure.style.font, size: figure.style.font_size };
        let small = Type { size: large.size - 1.0, ..large };
        let key_room = match figure.legend {
            Legend::Right => 0.5 * width - PANEL_GAP,
            _ => width - 2.0 * PAD,
        };
        let key = Key::of(figure, small, key_room);
        let key_at = |place| if figure.legend == place { key.size } else { (0.0, 0.0) };
        let color_bar = ColorBar::of(figure);
        let bar_room =
            color_bar.as_ref().map_or(0.0, |bar| bar.room(large, small) - PANEL_GAP + PAD);
        let right = (key_at(Legend::Right).0 + PANEL_GAP).min(0.5 * width) + bar_room;
        let room = |label: &str| if label.is_empty() { 0.0 } else { large.line_height() + 2.0 };
        let name_room = (WIDEST_MARGIN * width - 2.0 * PAD - room(&figure.y.label)) / SLACK;
        let names = figure.y.names().unwrap_or_default().iter();
        let names = Vec::from_iter(names.map(|name| small.wrap(name, name_room)));
        let name_lines = names.iter().map(Vec::len).fold(1, usize::max);

        let count = figure.panels.len().max(1);
        let most_columns = ((width - right + PANEL_GAP) / (PANEL_ROOM * large.size)) as usize;
        let rows = count.div_ceil(most_columns.max(1));
        let columns = count.div_ceil(rows);
        let panel_height = panel_height.unwrap_or_else(|| match figure.y.names() {
            Some(names) => {
                let row = 1.5 * small.size + small.line_height() * (name_lines - 1) as f64;
                (row * names.len() as f64).max(60.0)
            }
            None if columns > 1 => (0.68 * width / columns as f64).min(150.0),
            None => (0.55 * width).min(180.0),
        });

        let (mut x, mut y) = fit_scales(figure);
        let most_y = ((panel_height / (2.0 * small.size)) as usize).max(4);
        let left_margin = |y: &Scale| {
            let needed =
                2.0 * PAD + room(&figure.y.label) + SLACK * widest(&y.ticks(most_y), small);
            needed.min(WIDEST_MARGIN * width)
        };
        let width_after =
            |left: f64| ((width - left - right + gap) / columns as f64 - gap).max(LEAST_PANEL);
        if figure.equal_aspect {
            y.widen(x.span() * panel_height / width_after(left_margin(&y)));
        }
        let left = left_margin(&y);
        let panel_width = width_after(left);
        if figure.equal_aspect {
            x.widen(y.span() * panel_width / panel_height);
            y.widen(x.span() * panel_height / panel_width);
        }
        let fits = |ticks: &Vec<Tick>| labels_fit(ticks, small, panel_width);
        let most_x = ((panel_width / (3.2 * small.size)) as usize).max(4);
        let x_ticks = (3..=most_x).rev().map(|most| x.ticks(most)).find(fits);
        let x_ticks = x_ticks.unwrap_or_else(|| x.ticks(3));
        let upright_x_labels = !fits(&x_ticks);
        let tick_room = if upright_x_labels { widest(&x_ticks, small) } else { small.size + 1.0 };

        let span = columns as f64 * (panel_width + gap) - gap;
        let middle = left + span / 2.0;
        let mut labels = Vec::new();
        let mut stack = |lines: &[String], face: Type, (x, top): Point| {
            for (row, text) in lines.iter().enumerate() {
                let y = top + face.line_height() * (row as f64 + 0.5);
                let center = (inside(x, face.width(text), width), y);
                labels.push(Label { text: text.clone(), face, center, upright: false });
            }
            top + face.line_height() * lines.len() as f64
        };
        let key_top = stack(&large.wrap(&figure.title, width - 2.0 * PAD), large, (middle, 1.0));
        let top = key_top + key_at(Legend::Above).1 + PAD;

        let wrap = |title: &String| small.wrap(title, panel_width + PAD);
        let headings: Vec<Vec<String>> = figure.panels.iter().map(wrap).collect();
        let heading_room = match headings.iter().map(Vec::len).max() {
            Some(lines) => small.line_height() * lines as f64 + 1.5,
            None => 0.0,
        };
        let row_height = heading_room + panel_height + PAD;
        let panel = |index: usize| {
            let x = left + (index % columns) as f64 * (panel_width + gap);
            let y = top + (index / columns) as f64 * row_height + heading_room;
            let lines = headings.get(index).map_or(&[][..], Vec::as_slice);
            let above = y - 1.5 - small.line_height() * lines.len() as f64;
            stack(lines, small, (x + panel_width / 2.0, above));
            Panel {
                origin: (x, y),
                labels_x: index + columns >= count,
                labels_y: index.is_multiple_of(columns),
            }
        };
        let panels: Vec<Panel> = (0..count).map(panel).collect();
        let bottom = top + rows as f64 * row_height - PAD;
        let x_label = large.wrap(&figure.x.label, width - 2.0 * PAD);
        let below = stack(&x_label, large, (middle, bottom + PAD + tick_room + 2.0)) + 1.0;
        let level = (top + heading_room + bottom) / 2.0;
        let height = (below + key_at(Legend::Below).1).max(top + key_at(Legend::Right).1) + 1.0;
        labels.push(Label {
            text: figure.y.label.clone(),
            face: large,
            center: (
                1.0 + large.line_height() / 2.0,
                inside(level, large.width(&figure.y.label), height),
            ),
            upright: true,
        });
        let key_left = inside(middle, key.size.0 + PAD, width) - key.size.0 / 2.0;
        let key_corner = match figure.legend {
            Legend::Below => (key_left, below),
            Legend::Right => (width - right + bar_room + 2.0 * PAD, top),
            _ => (key_left, key_top),
        };
        let mut layout = Self {
            width,
            height,
            panels,
            panel_size: (panel_width, panel_height),
            y_ticks: y.ticks(most_y),
            x,
            y,
            x_ticks,
            upright_x_labels,
            small,
            labels,
            key,
            key_corner,
            color_bar,
            y_runs_down: figure.y.names().is_some(),
            rows,
        };
        let (right, span) = layout.extent_of_panels();
        layout.labels.extend(
            layout.color_bar.iter().flat_map(|bar| bar.labels(right, span, [large, small])),
        );
        if name_lines > 1 {
            layout.set_names_in_lines(&names);
        }
        layout
    }

    /// A tick's label is one line, so `names` of several become labels of the page.
    fn set_names_in_lines(&mut self, names: &[Vec<String>]) {
        let (face, mut labels) = (self.small, Vec::new());
        for panel in self.panels.iter().filter(|panel| panel.labels_y) {
            for (tick, lines) in self.y_ticks.iter().zip(names) {
                let (left, middle) = self.page(panel, (0.0, tick.at));
                for (row, text) in lines.iter().enumerate() {
                    let drop = face.line_height() * (row as f64 - (lines.len() - 1) as f64 / 2.0);
                    let center = (left - PAD - SLACK * face.width(text) / 2.0, middle + drop);
                    labels.push(Label { text: text.clone(), face, center, upright: false });
                }
            }
        }
        self.labels.extend(labels);
        self.y_ticks.iter_mut().for_each(|tick| tick.label = Some(String::new()));
    }

    /// Where the panels end on the right, and their top and bottom.
    pub(crate) fn extent_of_panels(&self) -> (f64, [f64; 2]) {
        let origins = || self.panels.iter().map(|panel| panel.origin);
        let (right, bottom) = origins().fold((0.0, 0.0), |(x, y), at| (at.0.max(x), at.1.max(y)));
        let top = origins().fold(bottom, |top, at| at.1.min(top));
        (right + self.panel_size.0, [top, bottom + self.panel_size.1])
    }

    /// The ends of a line across the panel at each labelled tick. Cells have none.
    pub(crate) fn grid(&self) -> impl Iterator<Item = [Point; 2]> {
        let major = |tick: &&Tick| tick.label.is_some() && self.color_bar.is_none();
        let vertical =
            self.x_ticks.iter().filter(major).map(|tick| [(tick.at, 0.0), (tick.at, 1.0)]);
        vertical
            .chain(self.y_ticks.iter().filter(major).map(|tick| [(0.0, tick.at), (1.0, tick.at)]))
    }

    /// The page position of a place in a panel, given from 0 to 1 along each axis.
    pub(crate) fn page(&self, panel: &Panel, (x, y): Point) -> Point {
        let down = if self.y_runs_down { y } else { 1.0 - y };
        (panel.origin.0 + x * self.panel_size.0, panel.origin.1 + down * self.panel_size.1)
    }
}

/// The nearest place to `center` for something of this `length` on a page of that `extent`.
pub(crate) fn inside(center: f64, length: f64, extent: f64) -> f64 {
    let half = length / 2.0 + 1.0;
    center.min(extent - half).max(half)
}

fn fit_scales(figure: &Figure) -> (Scale<'_>, Scale<'_>) {
    let shapes = || figure.layers.iter().map(|layer| &layer.shape);
    let points = shapes().flat_map(Shape::items).flatten().copied();
    let (xs, ys): (Vec<_>, Vec<_>) = points.unzip();
    let has_bars = shapes().any(|shape| matches!(shape, Shape::Bars(_)));
    (Scale::fit(&figure.x, &xs, false), Scale::fit(&figure.y, &ys, has_bars))
}

fn widest(ticks: &[Tick], face: Type) -> f64 {
    let labels = ticks.iter().filter_map(|tick| tick.label.as_deref());
    labels.fold(0.0, |most, label| face.width(label).max(most))
}

fn labels_fit(ticks: &[Tick], face: Type, length: f64) -> bool {
    let places: Vec<f64> =
        ticks.iter().filter(|tick| tick.label.is_some()).map(|tick| tick.at * length).collect();
    let needed = widest(ticks, face) + PAD;
    places.windows(2).all(|pair| pair[1] - pair[0] >= needed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Axis;

    #[test]
    fn long_names_of_rows_stay_on_the_page() {
        let names = ["a long name of many words, ".repeat(4), "unbroken".repeat(12)];
        let figure = Figure::new(Axis::linear("x"), Axis::categories("", &names));
        let layout = Layout::of(&figure);
        let left = layout.panels[0].origin.0;
        let lines = Vec::from_iter(layout.labels.iter().filter(|label| label.center.0 < left));
        assert!(lines.iter().all(|line| line.center.0 >= line.face.width(&line.text) / 2.0));
        let shown: String = lines.iter().map(|line| line.text.replace(' ', "")).collect();
        assert_eq!(shown, names.concat().replace(' ', ""));
    }

    #[test]
    fn the_tick_labels_of_neighbouring_panels_do_not_meet() {
        let figure = Figure::new(Axis::log("x").range(1e-3, 1e-1), Axis::linear("y"));
        let figure = figure.panel("left").panel("right");
        let layout = Layout::of(&figure);
        let gap = layout.panels[1].origin.0 - layout.panels[0].origin.0 - layout.panel_size.0;
        assert!(gap > layout.small.width("10^{−3}"), "{gap}");
    }
}
