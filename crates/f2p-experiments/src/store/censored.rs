//! A quantity over the seeds of a case, of which some may have fallen short of their tolerance.

use super::cell::Cell;
use super::row::Row;
use crate::spec::Quantity;

/// A number, or a lower bound on one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Censored {
    pub value: f64,
    pub is_bound: bool,
}

/// The least, the median and the largest `quantity` of `seeds`. What a run that has not converged
/// has spent is only a bound on its effort, and ranks above that of every run that has.
pub(crate) fn spread(seeds: &[&Row], quantity: Quantity) -> Option<[Censored; 3]> {
    let of = |row: &&Row| {
        let is_bound = quantity.is_effort() && row.converged == Some(false);
        Some(Censored { value: quantity.of(row).number()?, is_bound })
    };
    order_statistics(seeds.iter().filter_map(of).collect())
}

fn order_statistics(mut all: Vec<Censored>) -> Option<[Censored; 3]> {
    all.sort_by(|x, y| x.is_bound.cmp(&y.is_bound).then(x.value.total_cmp(&y.value)));
    let mut highest = f64::NEG_INFINITY;
    for own in &mut all {
        highest = highest.max(own.value);
        own.value = highest;
    }
    let (least, largest) = (*all.first()?, *all.last()?);
    let (below, above) = (all[(all.len() - 1) / 2], all[all.len() / 2]);
    Some([least, Censored { value: below.value.midpoint(above.value), ..above }, largest])
}

impl Censored {
    /// The value as `quantity` is shown, whether it is a bound or not.
    pub(crate) fn cell(self, quantity: Quantity) -> Cell {
        match quantity {
            _ if quantity.is_error() => Cell::Scientific(self.value),
            Quantity::Seconds | Quantity::PeakMb => Cell::Rounded(self.value, 3),
            _ => Cell::Exact(self.value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_that_gave_up_early_does_not_lower_the_median() {
        let run = |(value, is_bound)| Censored { value, is_bound };
        let of = |runs: &[(f64, bool)]| order_statistics(runs.iter().copied().map(run).collect());
        let expected = [(20.0, false), (30.0, false), (30.0, true)].map(run);
        assert_eq!(of(&[(5.0, true), (30.0, false), (20.0, false)]), Some(expected));
        assert_eq!(of(&[(100.0, true), (20.0, false)]).unwrap()[1], run((60.0, true)));
    }
}
