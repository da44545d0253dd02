//! Tests whether all the rows of an experiment, taken together, could be one more seed of ours.
//!
//! Rows that share a run or a start block are not independent. So a whole seed is the unit: each
//! gets a score for how far out its ranks lie, and the p-value is the share that score as high.

use std::collections::BTreeMap;

use super::verdict::{self, MEASURES, Measure};
use crate::spec::{Parameters, Quantity};
use crate::store::results::Results;
use crate::store::row::Row;
use crate::store::summary;

/// A p-value up to this rejects.
pub(crate) const LEVEL: f64 = 0.05;

/// One number of one row: that of the run under test, and that of each seed.
struct Sample {
    quantity: Quantity,
    tested: f64,
    seeds: Vec<(u64, f64)>,
}

/// The p-values of one experiment. There is none without an ensemble.
pub(crate) struct Test {
    /// For the paper's τ_r, τ_λ and power steps.
    pub by_measure: [Option<f64>; 3],
    /// For all three.
    pub paper: Option<f64>,
    /// For our real run in the paper's place, if the ensemble is of model runs.
    pub real_run: Option<f64>,
    /// The least p-value that so many seeds can give.
    pub least: f64,
}

impl Test {
    /// What the p-values say of the paper's rows.
    pub(crate) fn outcome(&self) -> Option<String> {
        let rejects = |p: Option<f64>| p.is_some_and(|p| p <= LEVEL);
        let alone = MEASURES.iter().zip(self.by_measure).filter(|&(_, p)| rejects(p));
        let alone = Vec::from_iter(alone.map(|(measure, _)| measure.quantity.heading()));
        Some(if self.paper? <= LEVEL {
            "rejected".into()
        } else if self.least > LEVEL {
            "too few seeds to reject".into()
        } else if alone.is_empty() {
            "not rejected".into()
        } else {
            format!("rejected on {} only", alone.join(" and "))
        })
    }
}

/// Tests experiments in turn. A number that two tables share counts in the first alone.
#[derive(Default)]
pub(crate) struct Tester {
    seen: Vec<Number>,
}

/// Which number of which run.
#[derive(PartialEq)]
struct Number {
    matrix: String,
    parameters: Parameters,
    interval: [f64; 2],
    max_it: usize,
    /// The count of power steps does not depend on it.
    num_out: Option<usize>,
    quantity: Quantity,
}

impl Tester {
    pub(crate) fn test(&mut self, results: &Results) -> Test {
        let (mut paper, mut real) = (Vec::new(), Vec::new());
        let judgements =
            results.spec.tables.iter().flat_map(|table| verdict::judge(results, table));
        for judgement in judgements {
            let Some(first) = judgement.ensemble.first() else { continue };
            for measure in MEASURES.iter().filter(|measure| self.is_new(measure, first)) {
                let value = |row: &&Row| Some((row.seed, measure.of(row)?));
                let seeds: Vec<_> = judgement.ensemble.iter().filter_map(value).collect();
                let sample =
                    |tested| Sample { quantity: measure.quantity, tested, seeds: seeds.clone() };
                paper.extend(measure.in_paper(judgement.paper, first).map(sample));
                let is_real = |row: &&Row| first.is_model() && !row.is_model();
                real.extend(
                    judgement.ours.filter(is_real).and_then(|row| measure.of(row)).map(sample),
                );
            }
        }
        let of =
            |measure: &Measure| p_value(paper.iter().filter(|x| x.quantity == measure.quantity));
        Test {
            by_measure: MEASURES.each_ref().map(of),
            paper: p_value(&paper),
            real_run: p_value(&real),
            least: 1.0 / (summary::seeds(&results.ensemble).len() + 1) as f64,
        }
    }

    fn is_new(&mut self, measure: &Measure, row: &Row) -> bool {
        let key = Number {
            matrix: row.content(),
            parameters: row.parameters.clone(),
            interval: row.interval,
            max_it: row.max_it,
            num_out: measure.quantity.is_error().then_some(row.num_out),
            quantity: measure.quantity,
        };
        let is_new = !self.seen.contains(&key);
        self.seen.extend(is_new.then_some(key));
        is_new
    }
}

/// The share of all draws, the tested one among them, whose ranks lie as far out as its own.
fn p_value<'a>(samples: impl IntoIterator<Item = &'a Sample>) -> Option<f64> {
    let mut scores: BTreeMap<Option<u64>, (f64, f64)> = BTreeMap::new();
    for sample in samples.into_iter().filter(|sample| sample.seeds.len() > 1) {
        let seeds = sample.seeds.iter().map(|&(seed, value)| (Some(seed), value));
        let draws: Vec<_> = seeds.chain([(None, sample.tested)]).collect();
        for &(draw, value) in &draws {
            let below = draws.iter().filter(|other| other.1 <= value).count();
            let above = draws.iter().filter(|other| other.1 >= value).count();
            let tail = (2.0 * below.min(above) as f64 / draws.len() as f64).min(1.0);
            let (sum, count) = scores.entry(draw).or_default();
            (*sum, *count) = (*sum - tail.ln(), *count + 1.0);
        }
    }
    let mean = |(sum, count): &(f64, f64)| sum / count;
    let tested = mean(scores.get(&None)?);
    let as_far = scores.values().filter(|score| mean(score) >= tested - 1e-12).count();
    Some(as_far as f64 / scores.len() as f64)
}

/// One p-value from those of independent tests, by Fisher's method.
pub(crate) fn combined(p_values: &[f64]) -> f64 {
    let x = -p_values.iter().map(|p| p.ln()).sum::<f64>();
    let terms = (1..p_values.len()).scan(1.0, |term, k| {
        *term *= x / k as f64;
        Some(*term)
    });
    (-x).exp() * (1.0 + terms.sum::<f64>())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Thirty rows of 25 draws. All rows of a draw share one large random term, as rows of one run do.
    fn p_of(trial: u64, bias: f64) -> f64 {
        let normals = f2p::Block::random(31, 25, trial).to_mat();
        let value = |row, draw| normals[(30, draw)] + 0.3 * normals[(row, draw)];
        let sample = |row| Sample {
            quantity: Quantity::TauR,
            tested: value(row, 24) + bias,
            seeds: (0..24).map(|seed| (seed as u64, value(row, seed))).collect(),
        };
        p_value(&Vec::from_iter((0..30).map(sample))).unwrap()
    }

    #[test]
    fn a_true_draw_is_seldom_rejected_however_its_rows_go_together_and_a_biased_one_is() {
        let rejected = |bias| (0..500).filter(|&trial| p_of(trial, bias) <= LEVEL).count();
        assert!((8..=35).contains(&rejected(0.0)), "{} in 500, where 20 are due", rejected(0.0));
        assert!(rejected(5.0) > 350, "{}", rejected(5.0));
    }

    #[test]
    fn an_outcome_says_when_the_test_had_no_power_and_when_one_measure_fails() {
        let outcome = |steps, all, least| {
            let by_measure = [Some(0.9), None, Some(steps)];
            Test { by_measure, paper: Some(all), real_run: None, least }.outcome().unwrap()
        };
        assert_eq!(outcome(0.04, 0.04, 0.04), "rejected");
        assert_eq!(outcome(0.11, 0.11, 0.11), "too few seeds to reject");
        assert_eq!(outcome(0.04, 0.12, 0.04), "rejected on #(A − σI)Y only");
        assert_eq!(outcome(0.08, 0.12, 0.04), "not rejected");
    }

    #[test]
    fn fishers_method_has_its_closed_form() {
        assert!((combined(&[0.3]) - 0.3).abs() < 1e-15);
        assert!((combined(&[0.2, 0.5]) - 0.1 * (1.0 - 0.1f64.ln())).abs() < 1e-15);
    }
}
