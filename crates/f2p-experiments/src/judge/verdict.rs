//! Judges each row of the paper against our runs, by one rule for all experiments.

use crate::spec::{MethodName, PaperRow, Quantity, Table};
use crate::store::results::Results;
use crate::store::row::Row;

/// The paper's solves stop at this accuracy, so smaller residuals count as equal.
pub(crate) const BICG_FLOOR: f64 = 1e-10;
/// How far outside an ensemble's range an error of the paper may lie.
const MARGIN: f64 = 3.0;

pub(crate) const RULE: &str = "A row of the paper is one random draw. Its counts s and #eig_out must occur in \
    our runs. Its τ_{r} and τ_{λ} agree if they lie within a factor of 3 of the range of our ensemble, and its \
    power steps if they lie in that range. Values below 1e-10 for τ_{r}, the accuracy of the paper's solves, \
    and below 1e-13 for τ_{λ} count as equal. A range that covers half of the possible values is too wide to \
    test anything: 4 decades of τ_{r}, 5.5 of τ_{λ}, or one power step in two iterations. A row is flagged if an \
    error of our own run is further outside the range than that factor. Without an ensemble only the counts are judged, and the verdict is “one seed”.";

/// A quantity on which rows are judged.
pub(crate) struct Measure {
    pub quantity: Quantity,
    floor: f64,
    /// A range tests nothing from this width on: in decades, or in steps an iteration.
    too_wide: f64,
}

pub(crate) const MEASURES: [Measure; 3] = [
    Measure { quantity: Quantity::TauR, floor: BICG_FLOOR, too_wide: 4.0 },
    Measure { quantity: Quantity::TauLambda, floor: 1e-13, too_wide: 5.5 },
    Measure { quantity: Quantity::PowerSteps, floor: 0.0, too_wide: 0.5 },
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Agrees,
    /// The paper agrees with the seeds, but our own run does not.
    OursOutside,
    TooWide,
    PaperBetter,
    PaperWorse,
    PaperFewer,
    PaperMore,
    CountsDiffer,
    OneSeed,
    OtherLength,
    NotRun,
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Agrees => "agrees",
            Self::OursOutside => "agrees, but our run does not",
            Self::TooWide => "range too wide to test",
            Self::PaperBetter => "paper better than every seed",
            Self::PaperWorse => "paper worse than every seed",
            Self::PaperFewer => "paper has fewer than every seed",
            Self::PaperMore => "paper has more than every seed",
            Self::CountsDiffer => "counts differ",
            Self::OneSeed => "one seed",
            Self::OtherLength => "other max_it",
            Self::NotRun => "not run",
        }
    }
}

/// A row of the paper with all our runs of its length.
pub(crate) struct Judgement<'a> {
    pub paper: &'a PaperRow,
    pub ours: Option<&'a Row>,
    pub ensemble: Vec<&'a Row>,
    /// Any run of ours on the row's case.
    pub sample: Option<&'a Row>,
    /// The verdict on every measure, where the ensemble does not decide it.
    settled: Option<Verdict>,
}

/// Where a value of the paper stands among the seeds'.
#[derive(Debug, PartialEq)]
pub(crate) struct Standing {
    /// Counted from the smallest, among the seeds and itself: the first and last of any tie.
    pub rank: [usize; 2],
    pub draws: usize,
    /// Of the seeds' range: in decades for an error, and else in steps.
    pub width: f64,
    pub verdict: Verdict,
}

pub(crate) fn judge<'a>(results: &'a Results, table: &'a Table) -> Vec<Judgement<'a>> {
    let judge_row = |paper: &'a PaperRow| {
        let is_full = |row: &&Row| paper.describes(row) && results.is_full_length(table, row);
        let shown = results.rows.iter().find(|row| table.shows(row) && paper.describes(row));
        let (ours, ensemble) =
            (shown.filter(is_full), Vec::from_iter(results.ensemble.iter().filter(is_full)));
        let all: Vec<&Row> = ensemble.iter().copied().chain(ours).collect();
        let is_redrawn =
            results.spec.matrix_of(*paper.case.get_ref()).is_some_and(|matrix| matrix.redrawn);
        let settled = if all.is_empty() {
            Some(if shown.is_some() { Verdict::OtherLength } else { Verdict::NotRun })
        } else if !is_redrawn && !counts_occur(paper, &all) {
            Some(Verdict::CountsDiffer)
        } else {
            (ensemble.len() < 2).then_some(Verdict::OneSeed)
        };
        Judgement { paper, ours, sample: shown.or(all.first().copied()), ensemble, settled }
    };
    table.paper.iter().map(judge_row).collect()
}

fn counts_occur(paper: &PaperRow, rows: &[&Row]) -> bool {
    rows.iter().any(|row| {
        paper.s.is_none_or(|s| s == row.s) && paper.eig_out.is_none_or(|count| count == row.eig_out)
    })
}

impl Judgement<'_> {
    pub(crate) fn standing(&self, measure: &Measure) -> Option<Standing> {
        let first = self.ensemble.first()?;
        let seeds: Vec<f64> = self.ensemble.iter().filter_map(|row| measure.of(row)).collect();
        measure.standing(measure.in_paper(self.paper, first)?, &seeds, first.max_it)
    }

    /// None where the paper has no such value, as for an empty interval, and the counts agree.
    pub(crate) fn verdict(&self, measure: &Measure) -> Option<Verdict> {
        self.settled.or_else(|| {
            measure.in_paper(self.paper, self.sample?)?;
            Some(match self.standing(measure).map(|standing| standing.verdict) {
                Some(Verdict::Agrees) if self.excess(measure).is_some() => Verdict::OursOutside,
                verdict => verdict.unwrap_or(Verdict::CountsDiffer),
            })
        })
    }

    /// How many times an error of our own run lies outside the seeds' range, if beyond the margin.
    pub(crate) fn excess(&self, measure: &Measure) -> Option<f64> {
        let ours = measure.of(self.ours?).filter(|_| measure.quantity.is_error())?;
        let seeds = || self.ensemble.iter().filter_map(|row| measure.of(row));
        let (least, largest) = (seeds().reduce(f64::min)?, seeds().reduce(f64::max)?);
        Some((least / ours).max(ours / largest)).filter(|&excess| excess > MARGIN)
    }

    /// How many times larger or smaller our own run's τ_r is than the paper's.
    pub(crate) fn distance(&self) -> Option<f64> {
        let (row, tau_r) = (self.ours?, &MEASURES[0]);
        let ratio = tau_r.of(row)? / tau_r.in_paper(self.paper, row)?;
        Some(ratio.max(1.0 / ratio))
    }
}

impl Measure {
    pub(crate) fn of(&self, row: &Row) -> Option<f64> {
        self.counted(self.quantity.of(row).number(), row)
    }

    /// The paper's value for the case that `row` ran.
    pub(crate) fn in_paper(&self, paper: &PaperRow, row: &Row) -> Option<f64> {
        self.counted(self.quantity.in_paper(paper).number(), row)
    }

    /// Only F₂P takes power steps, and the paper writes −1 for an error that it does not have.
    fn counted(&self, value: Option<f64>, row: &Row) -> Option<f64> {
        let applies = self.quantity.is_error() || row.parameters.method == MethodName::F2P;
        value.filter(|value| applies && *value >= 0.0).map(|value| value.max(self.floor))
    }

    fn standing(&self, paper: f64, seeds: &[f64], max_it: usize) -> Option<Standing> {
        let least = seeds.iter().copied().reduce(f64::min)?;
        let largest = seeds.iter().copied().reduce(f64::max)?;
        let (width, too_wide, margin, outside) = if self.quantity.is_error() {
            (
                (largest / least).log10(),
                self.too_wide,
                MARGIN,
                [Verdict::PaperBetter, Verdict::PaperWorse],
            )
        } else {
            (
                largest - least,
                self.too_wide * max_it as f64,
                1.0,
                [Verdict::PaperFewer, Verdict::PaperMore],
            )
        };
        let verdict = if paper * margin < least {
            outside[0]
        } else if paper > largest * margin {
            outside[1]
        } else if width >= too_wide {
            Verdict::TooWide
        } else {
            Verdict::Agrees
        };
        let count = |is_counted: fn(&f64, &f64) -> bool| {
            seeds.iter().filter(|seed| is_counted(seed, &paper)).count()
        };
        Some(Standing {
            rank: [count(f64::lt) + 1, count(f64::le) + 1],
            draws: seeds.len() + 1,
            width,
            verdict,
        })
    }
}

/// The smallest and largest `quantity` of `rows`.
pub(crate) fn range(rows: &[&Row], quantity: Quantity) -> Option<[f64; 2]> {
    let values = rows.iter().filter_map(|row| quantity.of(row).number());
    Some([values.clone().reduce(f64::min)?, values.reduce(f64::max)?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_has_a_margin_of_three_and_a_wide_range_confirms_nothing() {
        let [tau_r, tau_lambda, steps] = &MEASURES;
        let cases = [
            (tau_r, 1e-6, [2.9e-6, 1e-3], Verdict::Agrees),
            (tau_r, 1e-6, [3.1e-6, 1e-3], Verdict::PaperBetter),
            (tau_r, 2.9e-3, [1e-6, 1e-3], Verdict::Agrees),
            (tau_r, 3.1e-3, [1e-6, 1e-3], Verdict::PaperWorse),
            (tau_r, 1e-6, [1e-8, 1e-3], Verdict::TooWide),
            (tau_r, 1e-9, [1e-8, 1e-3], Verdict::PaperBetter),
            (tau_lambda, 1e-6, [1e-8, 1e-3], Verdict::Agrees),
            (steps, 30.0, [30.0, 79.0], Verdict::Agrees),
            (steps, 30.0, [30.0, 80.0], Verdict::TooWide),
            (steps, 29.0, [30.0, 80.0], Verdict::PaperFewer),
            (steps, 1.0, [0.0, 0.0], Verdict::PaperMore),
        ];
        for (measure, paper, seeds, verdict) in cases {
            let standing = measure.standing(paper, &seeds, 100).unwrap();
            assert_eq!(standing.verdict, verdict, "{paper} against {seeds:?}");
        }
    }

    #[test]
    fn a_rank_spans_its_ties() {
        let standing = MEASURES[2].standing(5.0, &[9.0, 5.0, 1.0, 5.0], 100).unwrap();
        assert_eq!((standing.rank, standing.draws, standing.width), ([2, 4], 5, 8.0));
    }
}
