//! Figures at the width of a journal column, drawn with `plotters` and no system fonts.
//!
//! A [`Figure`] is two [`Axis`] values and a list of [`Layer`]s. It renders as SVG, as PDF and PNG
//! with the `export` feature, and as PGFPlots, and gives its data as CSV. A [`Style`] sets its
//! size, font and palette.
//!
//! ```
//! use f2p_plot::{Axis, Figure, Layer, Marker};
//!
//! let residuals = [(1.0, 1e-2), (2.0, f64::NAN), (3.0, 1e-7), (4.0, 1e-9)];
//! let figure = Figure::new(Axis::linear("iteration"), Axis::log("τ_{r}"))
//!     .layer(Layer::line("F_{2}P", residuals).marker(Marker::Star));
//! assert!(figure.to_svg()?.starts_with("<svg"));
//! # Ok::<(), f2p_plot::Error>(())
//! ```
//!
//! In any text, `_{…}` is a subscript and `^{…}` a superscript; everything else is literal,
//! unless it comes from [`markup::math`].
//! A point that an axis cannot show (NaN, infinite, or not positive on a log axis) leaves a gap.

mod axis;
mod canvas;
mod error;
#[cfg(feature = "export")]
mod export;
mod figure;
mod fonts;
mod heat;
mod layer;
mod layout;
mod legend;
mod marks;
pub mod markup;
mod output;
#[cfg(feature = "export")]
mod pdf_order;
mod pgfplots;
mod render;
mod scale;
mod style;
mod tex_math;
mod tex_text;
mod text;

pub use axis::Axis;
pub use error::Error;
pub use figure::Figure;
pub use layer::Layer;
pub use style::{Color, Dash, Font, Legend, Marker, Palette, Style};
