//! `[style]`: how figures look. No run depends on it.

use serde::Deserialize;
use toml::Value;

use crate::error::unknown_name;

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Style {
    pub width: Option<Millimetres<30>>,
    pub height: Option<Millimetres<20>>,
    pub font: Option<Font>,
    pub font_size: Option<Points>,
    pub line_width: Option<LineWidth>,
    pub palette: Option<Palette>,
    pub legend: Option<Legend>,
    pub math: Option<bool>,
}

impl Style {
    /// These keys, and `base`'s where they are not set.
    pub(super) fn or(self, base: Self) -> Self {
        Self {
            width: self.width.or(base.width),
            height: self.height.or(base.height),
            font: self.font.or(base.font),
            font_size: self.font_size.or(base.font_size),
            line_width: self.line_width.or(base.line_width),
            palette: self.palette.or(base.palette),
            legend: self.legend.or(base.legend),
            math: self.math.or(base.math),
        }
    }

    pub(super) fn has_math(self) -> bool {
        self.math == Some(true)
    }

    pub(crate) fn apply(self, figure: f2p_plot::Figure) -> f2p_plot::Figure {
        let mut style = f2p_plot::Style::default();
        style = self.width.map_or(style, |width| style.width_mm(width.0));
        style = self.height.map_or(style, |height| style.height_mm(height.0));
        style = self.font.map_or(style, |font| style.font(font.0));
        style = self.font_size.map_or(style, |size| style.font_size(size.0));
        style = self.line_width.map_or(style, |width| style.line_width(width.0));
        style = self.palette.map_or(style, |palette| style.palette(palette.0));
        figure.style(style).legend(self.legend.map_or(f2p_plot::Legend::Above, |legend| legend.0))
    }
}

/// A length from `LEAST` to 500 mm, written with its unit.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Millimetres<const LEAST: u8>(pub f64);

impl<const LEAST: u8> TryFrom<Value> for Millimetres<LEAST> {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let units = [("mm", 1.0), ("cm", 10.0), ("in", 25.4), ("pt", 25.4 / 72.27)];
        let length =
            units.into_iter().find_map(|(unit, size)| Some(size * with_unit(&value, unit)?));
        match length {
            Some(length) if (f64::from(LEAST)..=500.0).contains(&length) => Ok(Self(length)),
            Some(_) => Err(format!("must be from {LEAST}mm to 500mm")),
            None => {
                Err("expected a length in mm, cm, in or pt, such as \"85mm\" or \"3.3in\"".into())
            }
        }
    }
}

fn with_unit(value: &Value, unit: &str) -> Option<f64> {
    value.as_str()?.trim().strip_suffix(unit)?.trim().parse().ok()
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Points(f64);

impl TryFrom<Value> for Points {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let size = points(value).filter(|size| (5.0..=24.0).contains(size));
        size.map(Self).ok_or("expected a size from 5 to 24 points, such as 9 or \"9pt\"")
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct LineWidth(f64);

impl TryFrom<Value> for LineWidth {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let width = points(value).filter(|width| (0.1..=5.0).contains(width));
        width.map(Self).ok_or("expected a width from 0.1 to 5 points, such as 1.2 or \"1.2pt\"")
    }
}

fn points(value: Value) -> Option<f64> {
    with_unit(&value, "pt").or_else(|| value.try_into().ok())
}

/// Declares a choice among names. The first spelling of each is the one that errors list.
macro_rules! choice {
    ($type:ident { $($variant:ident = $name:literal $(| $alias:literal)*,)+ }) => {
        #[derive(Clone, Copy, Debug, Deserialize)]
        #[serde(try_from = "Value")]
        pub(crate) struct $type(f2p_plot::$type);

        impl TryFrom<Value> for $type {
            type Error = String;

            fn try_from(value: Value) -> Result<Self, String> {
                let name = value.as_str().map_or_else(|| value.to_string(), Into::into);
                match name.as_str() {
                    $($name $(| $alias)* => Ok(Self(f2p_plot::$type::$variant)),)+
                    name => Err(unknown_name("value", name, &[$($name),+])),
                }
            }
        }
    };
}

choice!(Font { Serif = "serif", Sans = "sans" | "sans-serif", });
choice!(Palette {
    Color = "colour" | "color" | "colourblind" | "colorblind" | "colour-blind" | "color-blind",
    Grey = "greyscale" | "grayscale" | "grey" | "gray",
});
choice!(Legend {
    Above = "above" | "top" | "true",
    Below = "below" | "bottom",
    Right = "right",
    Hidden = "none" | "false",
});
