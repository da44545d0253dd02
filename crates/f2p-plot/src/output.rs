//! A figure in each of its formats.

use std::{io::Write, path::Path};

use atomic_write_file::AtomicWriteFile;

use crate::{Axis, Error, Figure, figure::panel_letter, markup, pgfplots, render};

const FORMATS: &str =
    if cfg!(feature = "export") { ".svg, .pdf, .png, .tex or .csv" } else { ".svg, .tex or .csv" };

impl Figure {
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

    /// The width of the whole figure, in millimetres.
    pub fn width_mm(&self) -> f64 {
        self.style.width_mm
    }

    /// The figure as a PGFPlots `tikzpicture`, which the including document's fonts set. It needs
    /// `\usepackage{pgfplots}`.
    pub fn to_tex(&self) -> String {
        pgfplots::picture(self)
    }

    /// The data as CSV with columns `series,x,y`, and `x_end,y_end` for the far corner of ranges,
    /// bars, bands and cells if there are any. Cells add `z`. With panels, a last column `panel` has the
    /// letter.
    pub fn to_csv(&self) -> Result<String, Error> {
        let items = || {
            let layers = self.layers.iter();
            layers.flat_map(|layer| {
                layer.shape.items().into_iter().enumerate().map(move |i| (layer, i))
            })
        };
        let columns = 1 + 2 * items().map(|(_, (_, item))| item.len()).max().unwrap_or(1);
        let mut table = csv::Writer::from_writer(Vec::new());
        let has_panels = !self.panels.is_empty();
        let header = ["series", "x", "y", "x_end", "y_end"].into_iter().take(columns);
        let has_cells = self.layers.iter().any(|layer| layer.shape.values().is_some());
        let header = header.chain(has_cells.then_some("z")).chain(has_panels.then_some("panel"));
        table.write_record(header).map_err(Error::draw)?;
        for (layer, (index, item)) in items() {
            let mut row = vec![markup::csv_field(&layer.label)];
            let value = layer.shape.values().map(|values| values[index]);
            // Both corners of a category's cell bear its name.
            let place = |axis: &Axis, own: f64, other: f64| {
                axis.field(if value.is_some() && axis.names().is_some() {
                    own.midpoint(other)
                } else {
                    own
                })
            };
            for (&(x, y), other) in item.iter().zip(item.iter().rev()) {
                row.extend([place(&self.x, x, other.0), place(&self.y, y, other.1)]);
            }
            row.resize(columns, String::new());
            row.extend(has_cells.then(|| self.z.field(value.unwrap_or(f64::NAN))));
            row.extend(has_panels.then(|| panel_letter(layer.panel)));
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
            Some("tex") => self.to_tex().into_bytes(),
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
