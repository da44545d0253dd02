//! Settings that are relative to the problem: `m = "0.5*s"` and `radius = "2*(b-a)"`.

use serde::{Deserialize, Serialize};

use super::parameters::Parameters;
use crate::error::{Error, Result};

/// The factor in `text`, if that is `unit`, `2*unit` or `unit/2`.
pub(super) fn multiple_of(unit: &str, text: &str) -> Option<f64> {
    let text = text.replace(' ', "").replace('−', "-");
    let factor = match text.split_once(unit) {
        Some(("", "")) => 1.0,
        Some((factor, "")) => factor.strip_suffix('*')?.parse().ok()?,
        Some(("", divisor)) => divisor.strip_prefix('/')?.parse::<f64>().ok()?.recip(),
        None if format!("({text})") == unit => 1.0,
        _ => return None,
    };
    (factor.is_normal() && factor > 0.0).then_some(factor)
}

/// An `m` that follows the true count s. Each setting that follows that m has its divisor here, and
/// is 0 until s is known.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Relative {
    pub m_per_s: f64,
    pub(super) m: Option<usize>,
    pub(super) num_cmp: Option<usize>,
    pub(super) num_out: Option<usize>,
}

impl Parameters {
    /// The case for an interval that holds `s` eigenvalues.
    pub(crate) fn for_count(&self, s: usize) -> Self {
        self.with_shares(|m_per_s, divisor| {
            ((m_per_s * s as f64).round() as usize / divisor).max(1)
        })
    }

    /// The case as its spec has it, before s is known.
    pub(super) fn unresolved(&self) -> Self {
        self.with_shares(|_, _| 0)
    }

    fn with_shares(&self, share: impl Fn(f64, usize) -> usize) -> Self {
        let Some(relative) = self.relative else { return self.clone() };
        let set =
            |divisor: Option<usize>, own| divisor.map_or(own, |by| share(relative.m_per_s, by));
        Self {
            m: set(relative.m, self.m),
            num_cmp: set(relative.num_cmp, self.num_cmp),
            num_out: set(relative.num_out, self.num_out),
            ..self.clone()
        }
    }

    /// Refuses an m from s that is too small for the counts that case `number` fixes.
    pub(crate) fn check_shares(&self, number: usize) -> Result<()> {
        let Self { m, num_cmp, num_out, .. } = *self;
        let is_ordered = num_cmp <= m && num_out <= if num_cmp > 0 { num_cmp } else { m };
        if self.relative.is_none() || !self.has_filter() || is_ordered {
            return Ok(());
        }
        Err(Error::Request(format!(
            "case {number} gets m = {m} from s, too few for its `num_cmp` and `num_out`; raise `m`, or \
             give those as shares such as \"m/4\""
        )))
    }
}

#[cfg(test)]
mod tests {
    use super::multiple_of;

    #[test]
    fn a_multiple_is_a_product_or_a_quotient() {
        for (text, factor) in [("s", 1.0), ("0.5 * s", 0.5), ("s/4", 0.25), ("1e1*s", 10.0)] {
            assert_eq!(multiple_of("s", text), Some(factor));
        }
        assert_eq!(multiple_of("(b-a)", "b - a"), Some(1.0));
        for text in ["", "2s", "s/0", "-1*s", "s+1", "nan*s", "2*s/3", "s*s"] {
            assert_eq!(multiple_of("s", text), None, "{text}");
        }
    }
}
