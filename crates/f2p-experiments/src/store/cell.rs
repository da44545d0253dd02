//! One entry of a table, before any output format.

use f2p_plot::markup::prose;

use crate::spec::MethodName;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Missing,
    /// In the markup of [`f2p_plot::markup`].
    Text(String),
    /// With its label.
    Method(MethodName, String),
    Interval(f64, f64),
    Count(u64),
    Flag(bool),
    /// A setting, shown with all its digits.
    Exact(f64),
    /// A measurement and its significant digits.
    Rounded(f64, usize),
    /// An error, shown as the paper does: `2.07e-03`.
    Scientific(f64),
    /// A number that is known only to be larger than this one.
    Above(Box<Cell>),
}

impl Cell {
    pub(crate) fn number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Flag(flag) => Some(f64::from(u8::from(flag))),
            Self::Exact(number) | Self::Rounded(number, _) | Self::Scientific(number) => {
                Some(number)
            }
            _ => None,
        }
    }

    /// For people, with `_{…}` for a subscript.
    pub(crate) fn marked_up(&self) -> String {
        match self {
            Self::Missing => "–".into(),
            Self::Flag(flag) => if *flag { "yes" } else { "no" }.into(),
            Self::Text(text) | Self::Method(_, text) => text.clone(),
            _ => self.csv(),
        }
    }

    /// As a LaTeX formula, if it is a number.
    pub(crate) fn formula(&self) -> Option<String> {
        if let Self::Above(bound) = self {
            return Some(format!("{{>}}{}", bound.formula()?));
        }
        let digits =
            self.number().filter(|_| !matches!(self, Self::Flag(_))).map(|_| self.csv())?;
        Some(
            match digits.split_once('e').map(|(mantissa, power)| (mantissa, power.parse::<i32>())) {
                _ if self.number() == Some(0.0) => "0".into(),
                Some(("1", Ok(power))) => format!("10^{{{power}}}"),
                Some((mantissa, Ok(power))) => format!("{mantissa}{{\\times}}10^{{{power}}}"),
                _ => digits,
            },
        )
    }

    /// For programs.
    pub(crate) fn csv(&self) -> String {
        match *self {
            Self::Missing => String::new(),
            Self::Text(ref text) => text.clone(),
            Self::Method(method, _) => method.name().into(),
            Self::Interval(a, b) => format!("({}, {})", exact(a), exact(b)),
            Self::Above(ref bound) => format!(">{}", bound.csv()),
            Self::Count(count) => count.to_string(),
            Self::Flag(flag) => flag.to_string(),
            Self::Exact(number) => exact(number),
            Self::Rounded(number, digits) if is_moderate(number) => {
                let whole = decompose(number, digits).1 + 1;
                format!("{number:.*}", (digits as i32 - whole).max(0) as usize)
            }
            Self::Rounded(number, digits) => format!("{number:.*e}", digits - 1),
            Self::Scientific(number) => {
                let (mantissa, exponent) = decompose(number, 3);
                format!("{mantissa}e{exponent:+03}")
            }
        }
    }
}

fn is_moderate(number: f64) -> bool {
    number == 0.0 || (1e-4..1e9).contains(&number.abs())
}

fn exact(number: f64) -> String {
    if is_moderate(number) { number.to_string() } else { format!("{number:e}") }
}

/// The mantissa to `digits` digits, and the power of ten.
pub(crate) fn decompose(number: f64, digits: usize) -> (String, i32) {
    let text = format!("{number:.*e}", digits - 1);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.into(), exponent.parse().unwrap_or(0))
}

/// A residual or an error, if there is one.
pub(crate) fn scientific(error: Option<f64>) -> Cell {
    error.map(Cell::Scientific).into()
}

/// Seconds as a person would say them.
pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..9.95 => format!("{seconds:.1} s"),
        ..90.0 => format!("{seconds:.0} s"),
        ..5400.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

impl From<&serde_json::Value> for Cell {
    fn from(value: &serde_json::Value) -> Self {
        use serde_json::Value;
        match value {
            Value::Bool(flag) => Self::Flag(*flag),
            Value::Number(number) => {
                number.as_u64().map(Self::Count).or(number.as_f64().map(Self::Exact)).into()
            }
            Value::String(text) => Self::Text(prose(text)),
            other => Self::Text(prose(&other.to_string())),
        }
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Count(count as u64)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

#[cfg(test)]
mod tests {
    use super::Cell;

    #[test]
    fn numbers_look_like_the_papers() {
        let cells = [
            (Cell::Scientific(2.0712e-3), "2.07e-03"),
            (Cell::Scientific(9.996e-11), "1.00e-10"),
            (Cell::Scientific(0.0), "0.00e+00"),
            (Cell::Rounded(11.823, 6), "11.8230"),
            (Cell::Rounded(2104.4, 3), "2104"),
            (Cell::Exact(1e-10), "1e-10"),
            (Cell::Interval(11.995, 12.0), "(11.995, 12)"),
        ];
        for (cell, text) in cells {
            assert_eq!(cell.csv(), text);
        }
    }
}
