//! The sizes and `key=value` options of a generator's text.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// A positive whole number, also as `1e6` or `1_000_000`.
pub fn size(text: &str) -> Result<usize, String> {
    match text.trim().replace('_', "").parse::<f64>() {
        Ok(size) if size >= 1.0 && size.fract() == 0.0 => Ok(size as usize),
        _ => Err(format!("a size must be a whole number from 1 up, not `{text}`")),
    }
}

pub struct Options<'a> {
    given: BTreeMap<&'a str, &'a str>,
    known: Vec<&'static str>,
}

impl<'a> Options<'a> {
    pub fn parse(text: &'a str) -> Result<Self, String> {
        let mut given = BTreeMap::new();
        for option in text.split(',').filter(|option| !option.trim().is_empty()) {
            let (key, value) = option.split_once('=').ok_or_else(|| {
                format!(
                    "`{option}` is not of the form key=value; sizes are joined by x, as in 50x50"
                )
            })?;
            if given.insert(key.trim(), value.trim()).is_some() {
                return Err(format!("`{key}` is given twice"));
            }
        }
        Ok(Self { given, known: Vec::new() })
    }

    pub fn take<T: FromStr + PartialOrd + Debug>(
        &mut self,
        key: &'static str,
        default: T,
        range: RangeInclusive<T>,
    ) -> Result<T, String> {
        self.known.push(key);
        let Some(text) = self.given.remove(key) else {
            return Ok(default);
        };
        text.parse().ok().filter(|value| range.contains(value)).ok_or_else(|| {
            format!("`{key}` must be from {:?} to {:?}, not `{text}`", range.start(), range.end())
        })
    }

    /// Refuses the options that nothing took.
    pub fn finish(self) -> Result<(), String> {
        match self.given.keys().next() {
            None => Ok(()),
            Some(key) if self.known.is_empty() => {
                Err(format!("it has no options, so drop `{key}`"))
            }
            Some(key) => Err(format!("its options are {}, not `{key}`", self.known.join(", "))),
        }
    }
}
