use plotters::style::RGBColor;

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

    pub(crate) fn rgb(self) -> RGBColor {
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
