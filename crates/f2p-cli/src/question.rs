//! The flags that say which eigenvalues are wanted.

use anyhow::Result;
use f2p::{Interval, settings::Question};

use crate::{hertz, values};

#[derive(clap::Args)]
pub struct Ends {
    /// The open interval (A, B); an end may be negative, -inf or inf
    #[arg(long, required = true, num_args = 2, value_names = ["A", "B"], action = clap::ArgAction::Set, allow_hyphen_values = true, value_parser = values::real)]
    interval: Vec<f64>,
    /// For vibration: give the interval or target in Hz, and report each frequency √λ/2π too
    #[arg(long)]
    pub hertz: bool,
}

impl Ends {
    /// The whole real line if the flag was made optional and left out.
    pub fn interval(&self) -> Result<Interval> {
        let [lower, upper] = self.interval[..] else { return Ok(Interval::ALL) };
        // An error should show the numbers that were typed.
        Interval::new(lower, upper)?;
        Ok(Interval::new(self.eigenvalue(lower), self.eigenvalue(upper))?)
    }

    fn eigenvalue(&self, given: f64) -> f64 {
        if self.hertz { hertz::eigenvalue(given) } else { given }
    }
}

/// The flags that ask for a few pairs, of which one may be given.
pub const FEW: [&str; 4] = ["bottom", "top", "nearest", "largest_magnitude"];

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("few").args(FEW).conflicts_with("slices"))]
pub struct Wanted {
    /// Only the K smallest eigenvalues, of the interval if there is one
    #[arg(long, value_name = "K", value_parser = values::count)]
    bottom: Option<usize>,
    /// Only the K largest eigenvalues
    #[arg(long, value_name = "K", value_parser = values::count)]
    top: Option<usize>,
    /// Only the K eigenvalues nearest the target
    #[arg(long, value_name = "K", requires = "target", value_parser = values::count)]
    nearest: Option<usize>,
    /// The value that --nearest measures from
    #[arg(long, value_name = "E", requires = "nearest", conflicts_with_all = ["bottom", "top", "largest_magnitude"], allow_hyphen_values = true, value_parser = values::finite)]
    target: Option<f64>,
    /// Only the K eigenvalues farthest from zero
    #[arg(long, value_name = "K", value_parser = values::count)]
    largest_magnitude: Option<usize>,
}

impl Wanted {
    pub fn count(&self) -> Option<usize> {
        self.bottom.or(self.top).or(self.nearest).or(self.largest_magnitude)
    }

    pub fn question(&self, ends: &Ends) -> Question {
        let target = self.target.map(|target| ends.eigenvalue(target));
        (self.bottom.map(Question::Lowest))
            .or(self.top.map(Question::Highest))
            .or(self.largest_magnitude.map(Question::LargestMagnitude))
            .or(self.nearest.zip(target).map(|(count, target)| Question::Nearest(count, target)))
            .unwrap_or_default()
    }
}
