//! What a figure shows.

use crate::{Axis, Color, Dash, Layer, Legend, Marker, Style, layer::Shape, style::within};

/// A figure of one panel, or of several that share their axes and their legend.
#[derive(Clone, Debug)]
pub struct Figure {
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) z: Axis,
    pub(crate) title: String,
    pub(crate) layers: Vec<Layer>,
    /// The panels' titles; none for a figure of one plain panel.
    pub(crate) panels: Vec<String>,
    pub(crate) style: Style,
    pub(crate) legend: Legend,
    pub(crate) panel_height_mm: Option<f64>,
    pub(crate) equal_aspect: bool,
    series: usize,
}

impl Figure {
    /// An empty figure, one journal column (85 mm) wide.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            x,
            y,
            z: Axis::linear(""),
            title: String::new(),
            layers: Vec::new(),
            panels: Vec::new(),
            style: Style::default(),
            legend: Legend::Above,
            panel_height_mm: None,
            equal_aspect: false,
            series: 0,
        }
    }

    /// Sets a title, which wraps if it is long.
    #[must_use]
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Sets the axis that colours [`Layer::cells`]. One whose range is from −c to c has a colour for
    /// each sign.
    #[must_use]
    pub fn color_axis(self, z: Axis) -> Self {
        Self { z, ..self }
    }

    /// Sets the size, font and palette.
    #[must_use]
    pub fn style(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// Moves or hides the legend, which stands above the panels by default.
    #[must_use]
    pub fn legend(self, legend: Legend) -> Self {
        Self { legend, ..self }
    }

    /// Sets the height of a panel, within 10 to 500 mm. Title, legend and labels add to it. A
    /// [`Style::height_mm`] overrules it.
    #[must_use]
    pub fn panel_height_mm(mut self, height: f64) -> Self {
        self.panel_height_mm = within(height, 10.0, 500.0);
        self
    }

    /// Widens one axis until a unit is as long on both, so that circles look round.
    #[must_use]
    pub fn equal_aspect(mut self) -> Self {
        self.equal_aspect = true;
        self
    }

    /// Starts the next panel, headed (a), (b) and so on. The layers that follow are drawn in it.
    ///
    /// ```
    /// use f2p_plot::{Axis, Figure, Layer};
    ///
    /// let figure = Figure::new(Axis::linear("k"), Axis::log("residual"))
    ///     .panel("coarse")
    ///     .layer(Layer::line("FEAST", [(1.0, 1e-2), (2.0, 1e-5)]))
    ///     .panel("fine")
    ///     .layer(Layer::line("FEAST", [(1.0, 1e-1), (2.0, 1e-3)]));
    /// assert!(figure.to_svg()?.contains("(b) fine"));
    /// # Ok::<(), f2p_plot::Error>(())
    /// ```
    #[must_use]
    pub fn panel(mut self, title: impl Into<String>) -> Self {
        let heading = format!("({}) {}", panel_letter(self.panels.len()), title.into());
        self.panels.push(heading.trim_end().into());
        self
    }

    /// Draws `layer` over those added before it. A band lies under all that is not one. A layer
    /// with the label of one in an earlier panel takes its look.
    #[must_use]
    pub fn layer(mut self, mut layer: Layer) -> Self {
        layer.panel = self.panels.len().saturating_sub(1);
        let is_twin = |other: &&Layer| other.panel < layer.panel && other.label == layer.label;
        if let Some(twin) = self.layers.iter().find(is_twin).filter(|_| !layer.label.is_empty()) {
            layer.color = layer.color.or(twin.color);
            layer.dash = layer.dash.or(twin.dash);
            layer.marker = layer.marker.or(twin.marker);
        }
        if matches!(layer.shape, Shape::Markers(_)) {
            layer.marker.get_or_insert(Marker::nth(self.series));
        }
        if layer.color.is_none() {
            layer.color = Some(Color::nth(self.series));
            layer.dash.get_or_insert(Dash::nth(self.series));
            self.series += 1;
        }
        self.layers.push(layer);
        self
    }

    /// Adds several layers in order.
    #[must_use]
    pub fn layers(self, layers: impl IntoIterator<Item = Layer>) -> Self {
        layers.into_iter().fold(self, Self::layer)
    }
}

/// a to z, then aa, bb and so on.
pub(crate) fn panel_letter(index: usize) -> String {
    char::from(b'a' + (index % 26) as u8).to_string().repeat(index / 26 + 1)
}
