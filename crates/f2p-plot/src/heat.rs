//! The cells of a heat map and its colour bar, as filled rectangles on the page.

use std::collections::BTreeMap;

use plotters::style::{BLACK, RGBColor};

use crate::{
    Figure, Palette,
    layer::{Point, Shape},
    layout::{Label, Layout, PAD},
    legend::SLACK,
    scale::{Scale, Tick},
    text::Type,
};

/// The eye tells no more shades apart, and an odd number has one for the middle.
const SHADES: usize = 49;
const BAR_WIDTH: f64 = 7.0;
const BAR_GAP: f64 = 6.0;
const TICK_LENGTH: f64 = 2.0;
const RULE_WIDTH: f64 = 0.4;
const MOST_TICKS: usize = 5;
/// Neighbours overlap by this much, or the page would show between them.
const BLEED: f64 = 0.15;

/// From light to dark, so that the order survives grey print.
const SEQUENTIAL: &[[u8; 3]] = &[
    [0xFB, 0xEF, 0xB4],
    [0xA6, 0xD0, 0x9C],
    [0x45, 0x9C, 0xA8],
    [0x26, 0x5C, 0x96],
    [0x1A, 0x1F, 0x58],
];
const DIVERGING: &[[u8; 3]] = &[
    [0x00, 0x44, 0x88],
    [0x7F, 0xAB, 0xD6],
    [0xF7, 0xF7, 0xF7],
    [0xE0, 0x8F, 0x85],
    [0x99, 0x22, 0x33],
];
const GREYS: &[[u8; 3]] = &[[0xEB; 3], [0x1E; 3]];

/// Rectangles of one colour, each between two corners.
pub(crate) type Patch = (RGBColor, Vec<[Point; 2]>);

pub(crate) struct ColorBar<'a> {
    label: &'a str,
    scale: Scale<'a>,
    ticks: Vec<Tick>,
    colors: &'static [[u8; 3]],
}

impl<'a> ColorBar<'a> {
    /// None for a figure without cells.
    pub(crate) fn of(figure: &'a Figure) -> Option<Self> {
        let values = figure.layers.iter().filter_map(|layer| layer.shape.values());
        let values = values.map(<[f64]>::to_vec).reduce(|all, more| [all, more].concat())?;
        let scale = Scale::fit(&figure.z, &values, true);
        let colors = match figure.style.palette {
            Palette::Grey => GREYS,
            _ if scale.value(0.0) == -scale.value(1.0) => DIVERGING,
            _ => SEQUENTIAL,
        };
        Some(Self { label: &figure.z.label, ticks: scale.ticks(MOST_TICKS), scale, colors })
    }

    /// The width that it takes beside the panels.
    pub(crate) fn room(&self, large: Type, small: Type) -> f64 {
        let labels = self.ticks.iter().filter_map(|tick| tick.label.as_deref());
        let widest = labels.fold(0.0, |most, label| small.width(label).max(most));
        let title = if self.label.is_empty() { 0.0 } else { large.line_height() };
        BAR_GAP + BAR_WIDTH + TICK_LENGTH + PAD + SLACK * widest + title
    }

    /// The numbers and the title of a bar beside panels that end at `right`, from `top` to `bottom`.
    pub(crate) fn labels(
        &self,
        right: f64,
        [top, bottom]: [f64; 2],
        [large, small]: [Type; 2],
    ) -> Vec<Label> {
        let left = right + BAR_GAP + BAR_WIDTH + TICK_LENGTH + PAD / 2.0;
        let number = |tick: &Tick| {
            let text = tick.label.clone()?;
            let center =
                (left + SLACK * small.width(&text) / 2.0, bottom + tick.at * (top - bottom));
            Some(Label { text, face: small, center, upright: false })
        };
        let center =
            (right + self.room(large, small) - large.line_height() / 2.0, top.midpoint(bottom));
        let title = Label { text: self.label.into(), face: large, center, upright: true };
        self.ticks.iter().filter_map(number).chain([title]).collect()
    }

    fn color(&self, shade: usize) -> RGBColor {
        let place = shade as f64 / (SHADES - 1) as f64 * (self.colors.len() - 1) as f64;
        let below = (place as usize).min(self.colors.len() - 2);
        let [red, green, blue] = [0, 1, 2].map(|channel| {
            let [low, high] =
                [below, below + 1].map(|index| f64::from(self.colors[index][channel]));
            (low + (high - low) * (place - below as f64)).round() as u8
        });
        RGBColor(red, green, blue)
    }
}

/// The bar's frame, and then each shade's cells with its strip of the bar.
pub(crate) fn patches(figure: &Figure, layout: &Layout) -> Vec<Patch> {
    let Some(bar) = &layout.color_bar else { return Vec::new() };
    let (right, [top, bottom]) = layout.extent_of_panels();
    let (left, right) = (right + BAR_GAP, right + BAR_GAP + BAR_WIDTH);
    let level = |place: f64| bottom + place * (top - bottom);
    let mut frame = vec![grown([(left, top), (right, bottom)], RULE_WIDTH + BLEED)];
    for tick in bar.ticks.iter().filter(|tick| tick.label.is_some()) {
        let y = level(tick.at);
        frame.push(grown([(right, y), (right + TICK_LENGTH, y)], RULE_WIDTH / 2.0));
    }
    let edge = |shade: usize| level(shade as f64 / SHADES as f64);
    let strip =
        |shade| (shade, vec![grown([(left, edge(shade)), (right, edge(shade + 1))], BLEED)]);
    let mut shades = BTreeMap::from_iter((0..SHADES).map(strip));
    for layer in &figure.layers {
        let Shape::Cells(cells, values) = &layer.shape else { continue };
        let on_page = |(x, y): Point| {
            Some(
                layout.page(&layout.panels[layer.panel], layout.x.clamp(x).zip(layout.y.clamp(y))?),
            )
        };
        for (&[first, second], &value) in cells.iter().zip(values) {
            if let (Some(first), Some(second), Some(place)) =
                (on_page(first), on_page(second), bar.scale.clamp(value))
            {
                let shade = ((place * SHADES as f64) as usize).min(SHADES - 1);
                shades.entry(shade).or_default().push(grown([first, second], BLEED));
            }
        }
    }
    let shades = shades.into_iter().map(|(shade, rectangles)| (bar.color(shade), rectangles));
    [(BLACK, frame)].into_iter().chain(shades).collect()
}

fn grown([(x0, y0), (x1, y1)]: [Point; 2], by: f64) -> [Point; 2] {
    [(x0.min(x1) - by, y0.min(y1) - by), (x0.max(x1) + by, y0.max(y1) + by)]
}
