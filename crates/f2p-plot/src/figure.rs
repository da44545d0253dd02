use std::{io::Write, path::Path};

use atomic_write_file::AtomicWriteFile;

use crate::{Axis, Color, Error, Layer, Marker, layer::Shape, render, text};

const FORMATS: &str =
    if cfg!(feature = "export") { ".svg, .pdf, .png or .csv" } else { ".svg or .csv" };

/// A figure of one panel. The legend stands above the panel, so it never covers data.
#[derive(Clone, Debug)]
pub struct Figure {
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) title: String,
    pub(crate) layers: Vec<Layer>,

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
            title: String::new(),
            layers: Vec::new(),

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

    /// Sets the height of the panel, within 10 to 500 mm. Title, legend and labels add to it.
    #[must_use]
    pub fn panel_height_mm(mut self, height: f64) -> Self {
        self.panel_height_mm = height.is_finite().then(|| height.clamp(10.0, 500.0));
        self
    }

    /// Widens one axis until a unit is as long on both, so that circles look round.
    #[must_use]
    pub fn equal_aspect(mut self) -> Self {
        self.equal_aspect = true;
        self
    }

    /// Draws `layer` over those added before it. A band lies under all that is not one.
    #[must_use]
    pub fn layer(mut self, mut layer: Layer) -> Self {
        if matches!(layer.shape, Shape::Markers(_)) {
            layer.marker.get_or_insert(Marker::nth(self.series));
        }
        if layer.color.is_none() {
            layer.color = Some(Color::nth(self.series));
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

    /// The figure as an SVG element, fit for a file or for inlining in HTML.
    pub fn to_svg(&self) -> Result<String, Error> {
        render::svg(self)
    }

    /// The figure as a vector PDF with its font embedded.
    #[cfg(feature = "export")]
    pub fn to_pdf(&self) -> Result<Vec<u8>, Error> {
        crate::export::pdf(&self.to_svg()?)
    }

    /// The figure as a PNG of 300 dots an inch.
    #[cfg(feature = "export")]
    pub fn to_png(&self) -> Result<Vec<u8>, Error> {
        crate::export::png(&self.to_svg()?)
    }

    /// The data as CSV with columns `series,x,y`, and `x_end,y_end` for the far corner of ranges,
    /// bars and bands if there are any.
    pub fn to_csv(&self) -> Result<String, Error> {
        let items = || {
            let layers = self.layers.iter();
            layers.flat_map(|layer| layer.shape.items().into_iter().map(move |i| (layer, i)))
        };
        let columns = 1 + 2 * items().map(|(_, item)| item.len()).max().unwrap_or(1);
        let mut table = csv::Writer::from_writer(Vec::new());
        let header = &["series", "x", "y", "x_end", "y_end"][..columns];
        table.write_record(header).map_err(Error::draw)?;
        for (layer, item) in items() {
            let mut row = vec![text::csv_field(&layer.label)];
            for &(x, y) in item {
                row.extend([self.x.field(x), self.y.field(y)]);
            }
            row.resize(columns, String::new());
            table.write_record(row).map_err(Error::draw)?;
        }
        String::from_utf8(table.into_inner().map_err(Error::draw)?).map_err(Error::draw)
    }

    /// Writes one file atomically, in the format that its name ends in.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let bytes = match extension.to_str() {
            Some("svg") => self.to_svg()?.into_bytes(),
            Some("csv") => self.to_csv()?.into_bytes(),
            #[cfg(feature = "export")]
            Some("pdf") => self.to_pdf()?,
            #[cfg(feature = "export")]
            Some("png") => self.to_png()?,
            _ => {
                return Err(Error::UnknownFormat { path: path.into(), supported: FORMATS });
            }
        };
        let written = AtomicWriteFile::open(path).and_then(|mut file| {
            file.write_all(&bytes)?;
            file.commit()
        });
        written.map_err(|cause| Error::Write { path: path.into(), cause })
    }

    /// Writes `name.svg`, `name.pdf`, `name.png` and `name.csv` into `folder`, which must exist.
    #[cfg(feature = "export")]
    pub fn save_all(&self, folder: impl AsRef<Path>, name: &str) -> Result<(), Error> {
        ["svg", "pdf", "png", "csv"]
            .iter()
            .try_for_each(|format| self.save(folder.as_ref().join(format!("{name}.{format}"))))
    }
}
