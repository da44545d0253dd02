use crate::{Color, Dash, Marker};

pub(crate) type Point = (f64, f64);

/// One thing drawn in a figure, with its legend entry. An empty label leaves it out of the legend.
#[derive(Clone, Debug)]
pub struct Layer {
    pub(crate) label: String,
    pub(crate) shape: Shape,
    pub(crate) color: Option<Color>,
    pub(crate) marker: Option<Marker>,
    pub(crate) dash: Option<Dash>,
    /// The index of the panel that it is drawn in.
    pub(crate) panel: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Line(Vec<Point>),
    Markers(Vec<Point>),
    /// Thick strokes between two points.
    Ranges(Vec<[Point; 2]>),
    /// Bars from `(left, 0)` to `(right, height)`.
    Bars(Vec<[Point; 2]>),
    /// A shaded rectangle between two corners, which may be infinite.
    Band([Point; 2]),
    /// The area between a lower and an upper curve.
    Envelope(Vec<[Point; 2]>),
    /// Rectangles between two corners, and the value that colours each.
    Cells(Vec<[Point; 2]>, Vec<f64>),
}

impl Layer {
    /// A line through `(x, y)` points, broken at gaps.
    pub fn line(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(label, Shape::Line(points.into_iter().collect()))
    }

    /// A marker at each `(x, y)` point.
    pub fn markers(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(label, Shape::Markers(points.into_iter().collect()))
    }

    /// Horizontal ranges `(y, low, high)`, usually one a category. Mark a value on them with a
    /// [`Layer::markers`] layer.
    pub fn x_ranges(
        label: impl Into<String>,
        ranges: impl IntoIterator<Item = (f64, f64, f64)>,
    ) -> Self {
        let ends = |(y, low, high)| [(low, y), (high, y)];
        Self::new(label, Shape::Ranges(ranges.into_iter().map(ends).collect()))
    }

    /// Bars of height `counts[i]` from `edges[i]` to `edges[i + 1]`.
    pub fn histogram(label: impl Into<String>, edges: &[f64], counts: &[f64]) -> Self {
        let bar = |(edge, &count): (&[f64], _)| [(edge[0], 0.0), (edge[1], count)];
        let bars = edges.windows(2).zip(counts).map(bar).collect();
        Self::new(label, Shape::Bars(bars))
    }

    /// Shades `low < x < high` over the whole height.
    pub fn x_band(label: impl Into<String>, low: f64, high: f64) -> Self {
        let corners = [(low, f64::NEG_INFINITY), (high, f64::INFINITY)];
        Self::new(label, Shape::Band(corners)).color(Color::Grey)
    }

    /// Shades `low < y < high` over the whole width.
    pub fn y_band(label: impl Into<String>, low: f64, high: f64) -> Self {
        let corners = [(f64::NEG_INFINITY, low), (f64::INFINITY, high)];
        Self::new(label, Shape::Band(corners)).color(Color::Grey)
    }

    /// Shades between two curves, given as `(x, low, high)`: the spread around a line.
    pub fn envelope(
        label: impl Into<String>,
        spans: impl IntoIterator<Item = (f64, f64, f64)>,
    ) -> Self {
        let ends = |(x, low, high)| [(x, low), (x, high)];
        Self::new(label, Shape::Envelope(spans.into_iter().map(ends).collect()))
    }

    /// The cells of a heat map, each as its two ends along x, those along y, and its value. A bar shows
    /// the colours of [`Figure::color_axis`](crate::Figure::color_axis), and NaN leaves a cell blank.
    ///
    /// ```
    /// use f2p_plot::{Axis, Figure, Layer};
    ///
    /// let cells = [([0.0, 1.0], [0.0, 1.0], 1e-3), ([1.0, 2.0], [0.0, 1.0], 1e-9)];
    /// let figure = Figure::new(Axis::linear("x"), Axis::linear("y"))
    ///     .color_axis(Axis::log("residual"))
    ///     .layer(Layer::cells(cells));
    /// assert!(figure.to_csv()?.ends_with(",1,0,2,1,1e-9\n"));
    /// # Ok::<(), f2p_plot::Error>(())
    /// ```
    pub fn cells(cells: impl IntoIterator<Item = ([f64; 2], [f64; 2], f64)>) -> Self {
        let cell =
            |([x0, x1], [y0, y1], value): ([f64; 2], [f64; 2], f64)| ([(x0, y0), (x1, y1)], value);
        let (corners, values) = cells.into_iter().map(cell).unzip();
        Self::new("", Shape::Cells(corners, values)).color(Color::Black)
    }

    /// A circle in data coordinates; see [`Figure::equal_aspect`](crate::Figure::equal_aspect).
    pub fn circle(label: impl Into<String>, center: (f64, f64), radius: f64) -> Self {
        let point = |step: u8| {
            let (sin, cos) = (2.0 * f64::from(step)).to_radians().sin_cos();
            (center.0 + radius * cos, center.1 + radius * sin)
        };
        Self::line(label, (0..=180).map(point))
    }

    /// Sets the marker. A long line shows it at every few points, so that markers stay apart.
    #[must_use]
    pub fn marker(mut self, marker: Marker) -> Self {
        self.marker = Some(marker);
        self
    }

    /// Sets the colour, in place of the next one of the palette.
    #[must_use]
    pub fn color(mut self, color: Color) -> Self {
        self.color = Some(color);
        self
    }

    /// Dashes the line.
    #[must_use]
    pub fn dashed(self) -> Self {
        self.dash(Dash::Dashed)
    }

    /// Sets the line's pattern. Without one, it follows the palette if the colour does.
    #[must_use]
    pub fn dash(mut self, dash: Dash) -> Self {
        self.dash = Some(dash);
        self
    }

    fn new(label: impl Into<String>, shape: Shape) -> Self {
        Self { label: label.into(), shape, color: None, marker: None, dash: None, panel: 0 }
    }
}

impl Shape {
    /// Those of its cells, if it has them.
    pub(crate) fn values(&self) -> Option<&[f64]> {
        if let Self::Cells(_, values) = self { Some(values) } else { None }
    }

    /// The data, one item at a time: a point, or two corners.
    pub(crate) fn items(&self) -> Vec<&[Point]> {
        match self {
            Self::Line(points) | Self::Markers(points) => points.chunks(1).collect(),
            Self::Ranges(pairs)
            | Self::Bars(pairs)
            | Self::Envelope(pairs)
            | Self::Cells(pairs, _) => pairs.iter().map(|pair| &pair[..]).collect(),
            Self::Band(corners) => vec![corners],
        }
    }
}
