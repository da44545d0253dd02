//! Which pairs a case asks for.

use serde::{Deserialize, Serialize};

/// Which eigenpairs a case asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Question {
    /// The largest of an open interval, or all of them.
    #[default]
    Interval,
    /// The lowest of the spectrum.
    Lowest,
    /// The highest of the spectrum.
    Highest,
    /// Those nearest to this value.
    Nearest(f64),
}

impl Question {
    /// The keys that ask a question. A case has one of them.
    pub(super) const KEYS: [&str; 4] = ["interval", "lowest", "highest", "nearest"];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Interval => "interval",
            Self::Lowest => "lowest",
            Self::Highest => "highest",
            Self::Nearest(_) => "nearest",
        }
    }

    pub(crate) fn is_interval(&self) -> bool {
        *self == Self::Interval
    }

    pub(crate) fn target(self) -> Option<f64> {
        if let Self::Nearest(target) = self { Some(target) } else { None }
    }

    /// Smaller for a value that answers it better.
    pub(crate) fn rank(self, value: f64) -> f64 {
        match self {
            Self::Interval | Self::Highest => -value,
            Self::Lowest => value,
            Self::Nearest(target) => (value - target).abs(),
        }
    }

    /// The places in `values` of at most `count` that answer it, in descending order of value.
    pub(crate) fn choose(self, values: &[f64], [a, b]: [f64; 2], count: usize) -> Vec<usize> {
        let is_eligible =
            |&place: &usize| !self.is_interval() || a < values[place] && values[place] < b;
        let mut places = Vec::from_iter((0..values.len()).filter(is_eligible));
        places.sort_by(|&x, &y| self.rank(values[x]).total_cmp(&self.rank(values[y])));
        places.truncate(count);
        places.sort_by(|&x, &y| values[y].total_cmp(&values[x]));
        places
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_question_chooses_its_values() {
        let choose = |question: Question, count| {
            question.choose(&[5.0, -1.0, 3.0, 0.0, 2.0], [0.0, 5.0], count)
        };
        assert_eq!(choose(Question::Interval, usize::MAX), [2, 4]);
        assert_eq!(choose(Question::Interval, 1), [2]);
        assert_eq!(choose(Question::Lowest, 2), [3, 1]);
        assert_eq!(choose(Question::Highest, 2), [0, 2]);
        assert_eq!(choose(Question::Nearest(3.4), 3), [0, 2, 4]);
    }
}
