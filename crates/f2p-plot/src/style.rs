//! How a figure looks, apart from what it shows.

use plotters::style::RGBColor;

/// A figure's size, font and palette. The default suits one column of a LaTeX article.
///
/// ```
/// use f2p_plot::{Axis, Figure, Palette, Style};
///
/// let style = Style::default().width_mm(120.0).font_size(10.0).palette(Palette::Grey);
/// let figure = Figure::new(Axis::linear("x"), Axis::linear("y")).style(style);
/// assert!(figure.to_svg()?.contains("width=\"340.16pt\""));
/// # Ok::<(), f2p_plot::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Style {
    pub(crate) width_mm: f64,
    pub(crate) height_mm: Option<f64>,
    pub(crate) font: Font,
    pub(crate) font_size: f64,
    pub(crate) line_width: Option<f64>,
    pub(crate) palette: Palette,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            width_mm: 85.0,
            height_mm: None,
            font: Font::Serif,
            font_size: 9.0,
            line_width: None,
            palette: Palette::Color,
        }
    }
}

impl Style {
    /// Sets the whole figure's width, within 30 to 500 mm; 85 mm by default.
    pub fn width_mm(self, width: f64) -> Self {
        Self { width_mm: within(width, 30.0, 500.0).unwrap_or(self.width_mm), ..self }
    }

    /// Sets the whole figure's height, within 20 to 500 mm. By default it follows the content, and
    /// a figure that cannot fit its labels into this height is taller.
    pub fn height_mm(self, height: f64) -> Self {
        Self { height_mm: within(height, 20.0, 500.0), ..self }
    }

    /// Sets the typeface.
    pub fn font(self, font: Font) -> Self {
        Self { font, ..self }
    }

    /// Sets the size of axis labels, within 5 to 24 points; 9 by default. Ticks and the legend are
    /// one point smaller.
    pub fn font_size(self, points: f64) -> Self {
        Self { font_size: within(points, 5.0, 24.0).unwrap_or(self.font_size), ..self }
    }

    /// Sets the width of curves, within 0.1 to 5 points. By default it is 0.9, or 0.7 with markers.
    pub fn line_width(self, points: f64) -> Self {
        Self { line_width: within(points, 0.1, 5.0), ..self }
    }

    /// Sets the palette.
    pub fn palette(self, palette: Palette) -> Self {
        Self { palette, ..self }
    }
}

pub(crate) fn within(value: f64, low: f64, high: f64) -> Option<f64> {
    value.is_finite().then(|| value.clamp(low, high))
}

/// A typeface. Both are built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Font {
    /// Computer Modern, the face of LaTeX. In PGFPlots, the document's own face.
    Serif,
    /// DejaVu Sans. In PGFPlots, the document's sans serif face.
    Sans,
}

/// The inks that [`Color`]s stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Palette {
    /// Colours that colour-blind readers can tell apart.
    Color,
    /// Black and greys.
    Grey,
}

/// Where the legend stands. It is always outside the panels, so it never covers data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Legend {
    /// Above the panels.
    Above,
    /// Below the horizontal axis.
    Below,
    /// In one column to the right.
    Right,
    /// Nowhere.
    Hidden,
}

/// The pattern of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dash {
    /// Unbroken.
    Solid,
    /// Short dashes.
    Dashed,
    /// A dash and a dot.
    DashDot,
    /// Dots.
    Dotted,
    /// Long dashes.
    Long,
    /// A dash and two dots.
    DashDotDot,
}

impl Dash {
    /// The pattern of the `index`-th series.
    pub fn nth(index: usize) -> Self {
        use Dash::*;
        let cycle = [Solid, Dashed, DashDot, Dotted, Long, DashDotDot];
        cycle[index % cycle.len()]
    }

    /// The lengths of ink and gap in turn, in points.
    pub(crate) fn pattern(self) -> &'static [f64] {
        match self {
            Self::Solid => &[],
            Self::Dashed => &[3.0, 1.6],
            Self::DashDot => &[4.0, 1.3, 0.9, 1.3],
            Self::Dotted => &[0.9, 1.3],
            Self::Long => &[6.5, 1.8],
            Self::DashDotDot => &[3.5, 1.2, 0.8, 1.2, 0.8, 1.2],
        }
    }
}

/// The symbol drawn at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Marker {
    /// ○
    Circle,
    /// +
    Plus,
    /// ∗
    Star,
    /// □
    Square,
    /// △
    Triangle,
    /// ◇
    Diamond,
    /// ×
    Cross,
    /// ●
    Dot,
    /// ▷, for a value known only to be larger.
    Beyond,
}

impl Marker {
    /// The marker of the `index`-th series: ○ + ∗ □ △ ◇ × ●, then again.
    pub fn nth(index: usize) -> Self {
        use Marker::*;
        let cycle = [Circle, Plus, Star, Square, Triangle, Diamond, Cross, Dot];
        cycle[index % cycle.len()]
    }
}

/// A palette after Paul Tol's high-contrast scheme: neighbours differ in lightness, so they stay
/// apart in grey print and for colour-blind readers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Color {
    /// Dark blue.
    Blue,
    /// Light ochre.
    Ochre,
    /// Medium red.
    Red,
    /// Black.
    Black,
    /// Light blue.
    Sky,
    /// Dark green.
    Green,
    /// Medium grey, for guides.
    Grey,
}

impl Color {
    /// The colour of the `index`-th series; grey is left for guides.
    pub fn nth(index: usize) -> Self {
        use Color::*;
        let cycle = [Blue, Ochre, Red, Black, Sky, Green];
        cycle[index % cycle.len()]
    }

    pub(crate) fn rgb(self, palette: Palette) -> RGBColor {
        if palette == Palette::Grey {
            let level = match self {
                Self::Blue | Self::Black => 0x00,
                Self::Red | Self::Green => 0x50,
                Self::Ochre | Self::Sky | Self::Grey => 0x88,
            };
            return RGBColor(level, level, level);
        }
        match self {
            Self::Blue => RGBColor(0x00, 0x44, 0x88),
            Self::Ochre => RGBColor(0xD0, 0x9A, 0x1E),
            Self::Red => RGBColor(0xBB, 0x44, 0x55),
            Self::Black => RGBColor(0x00, 0x00, 0x00),
            Self::Sky => RGBColor(0x66, 0x99, 0xCC),
            Self::Green => RGBColor(0x11, 0x66, 0x33),
            Self::Grey => RGBColor(0x88, 0x88, 0x88),
        }
    }
}
