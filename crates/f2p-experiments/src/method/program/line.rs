//! One line of JSON from a program.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::method::journal::Iterate;

/// An error quotes so many letters of a line.
const QUOTED: usize = 120;

/// A slip in one of these keys would otherwise lose its number in silence.
const OPTIONAL: [&str; 4] = ["products", "solves", "seconds", "peak_bytes"];

#[derive(Debug)]
pub(super) enum Line {
    /// With the program's version.
    Ready(Option<String>),
    /// With the peak of memory in bytes.
    Iteration(Iterate, Option<u64>),
    Unavailable(String),
}

/// Counts are read as reals, since some languages have no other numbers.
#[derive(Deserialize)]
struct Fields {
    #[serde(default)]
    ready: bool,
    version: Option<String>,
    unavailable: Option<String>,
    values: Option<Numbers>,
    residuals: Option<Numbers>,
    products: Option<f64>,
    solves: Option<f64>,
    seconds: Option<f64>,
    peak_bytes: Option<f64>,
    /// A program may add keys of its own.
    #[serde(flatten)]
    others: BTreeMap<String, IgnoredAny>,
}

/// MATLAB and R write a list of one number as that number.
#[derive(Deserialize)]
#[serde(untagged, expecting = "`values` and `residuals` must be lists of finite real numbers")]
enum Numbers {
    List(Vec<f64>),
    One(f64),
}

impl Line {
    /// Whether `text` belongs to the protocol, and not to the log.
    pub(super) fn is_meant_by(text: &str) -> bool {
        unpadded(text).starts_with('{')
    }

    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let text = unpadded(text);
        let fields = serde_json::from_str::<Fields>(text).map_err(|cause| {
            let is_unbounded = ["NaN", "Infinity"].iter().any(|word| text.contains(word));
            let cause = cause.to_string().replace("at line 1 column", "at column");
            if is_unbounded { "JSON has no NaN or Infinity".into() } else { cause }
        });
        fields.and_then(Fields::into_line).map_err(|cause| {
            let quoted: String = text.chars().take(QUOTED).collect();
            let rest = if quoted.len() < text.len() { "…" } else { "" };
            format!("the program printed a malformed line ({cause}): {quoted}{rest}")
        })
    }
}

fn unpadded(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}')
}

impl Fields {
    fn into_line(self) -> Result<Line, String> {
        if let Some(reason) = self.unavailable {
            return Ok(Line::Unavailable(reason));
        }
        if self.ready && self.values.is_none() {
            return Ok(Line::Ready(self.version));
        }
        if self.values.is_none() && self.residuals.is_none() {
            return Err("it has no `values`; give [] if there are none".into());
        }
        if self.residuals.is_none()
            && !matches!(&self.values, Some(Numbers::List(none)) if none.is_empty())
        {
            return Err("it has no `residuals`".into());
        }
        for key in self.others.keys() {
            let stem = key.to_lowercase();
            let is_meant = |known: &&str| known.trim_end_matches('s') == stem.trim_end_matches('s');
            if let Some(known) = OPTIONAL.into_iter().find(is_meant) {
                return Err(format!("write `{known}` for `{key}`"));
            }
        }
        let counts = [self.products, self.solves, self.peak_bytes];
        if counts.iter().flatten().any(|&count| count < 0.0) {
            return Err("a count is negative".into());
        }
        let [products, solves, peak_bytes] = counts.map(|count| count.map(|count| count as u64));
        let [values, residuals] = [self.values, self.residuals].map(|numbers| match numbers {
            Some(Numbers::List(list)) => list,
            Some(Numbers::One(number)) => vec![number],
            None => Vec::new(),
        });
        let iterate = Iterate { values, residuals, products, solves, seconds: self.seconds };
        Ok(Line::Iteration(iterate, peak_bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_reads_as_other_languages_write_it() {
        let text = "\u{feff} {\"values\": 2, \"residuals\": 1E-3, \"products\": 1.2e3, \"own\": [null]}\r\n";
        let Ok(Line::Iteration(iterate, None)) = Line::parse(text) else { panic!("{text}") };
        assert_eq!((iterate.values, iterate.residuals), (vec![2.0], vec![1e-3]));
        assert_eq!((iterate.products, iterate.solves), (Some(1200), None));
        assert!(Line::is_meant_by(text) && !Line::is_meant_by("step {3}"));
    }

    #[test]
    fn a_malformed_line_is_quoted_with_its_cause() {
        for (text, cause) in [
            (r#"{"values": [NaN], "residuals": [1]}"#, "no NaN"),
            (r#"{"values": [null], "residuals": [1]}"#, "finite real numbers"),
            (r#"{"value": [1]}"#, "no `values`"),
            (r#"{"values": [], "solves": -1}"#, "negative"),
            (r#"{"values": [], "Solve": 3}"#, "write `solves`"),
            ("{'values': []}", "column 2"),
        ] {
            let message = Line::parse(text).unwrap_err();
            assert!(message.contains(cause) && message.ends_with(text), "{message}");
        }
    }
}
