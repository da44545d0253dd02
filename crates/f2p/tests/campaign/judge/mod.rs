//! Holds an answer to the solver's contract. Giving up is never a breach; saying what is false is.

mod counts;
mod expected;
mod matching;
mod multiples;
mod resolution;
#[cfg(test)]
mod tests;
mod values;
mod vectors;
pub mod verdict;

use f2p::engine::EngineKind;
use f2p::{Shortfall, Status};

use expected::{Expected, expectations};
use verdict::{Outcome, Verdict, require};

use crate::answer::{Answer, Pairs};
use crate::options::Limit;
use crate::question::{Ask, Question};
use crate::sample::Sample;

pub fn judge(answer: &Answer, sample: &Sample, question: &Question) -> Verdict<Outcome> {
    let expected = &expectations(&sample.spectrum, question);
    let estimate = match question.is_matrix_free() || question.engine == EngineKind::Chebyshev {
        true => Outcome::Estimated,
        false => Outcome::GaveUp("not exact".into()),
    };
    match answer {
        Answer::Pairs(solution) => return judge_pairs(solution, expected, sample, question),
        Answer::Count(count) => {
            require!(count.value.is_finite() && count.value >= 0.0, Malformed, "{count:?}");
            if count.standard_error.is_some() {
                return Ok(estimate);
            }
            counts::check_count(count.value, expected, question)?;
        }
        Answer::Density(density) => {
            let (edges, counts) = (&density.edges, &density.counts);
            let has_bins =
                question.ask == Ask::Density(counts.len()) && edges.len() == counts.len() + 1;
            let is_finite = counts.iter().all(|count| count.is_finite());
            require!(has_bins && is_finite && is_ascending(edges), Malformed, "{density:?}");
            if !density.exact {
                return Ok(estimate);
            }
            counts::check_density(density, expected, question)?;
        }
        Answer::Seams(seams) => {
            let is_whole = question.ask == Ask::Split(seams.len() + 1);
            require!(is_whole && is_ascending(seams), Malformed, "the seams are {seams:?}");
        }
    }
    Ok(Outcome::Right)
}

/// Whether double precision can settle the question: the entries determine the eigenvalues well,
/// and far more closely than the interval or a bin is wide, and the residuals can be met.
pub fn is_well_posed(sample: &Sample, question: &Question) -> bool {
    let (interval, spectrum) = (question.interval, &sample.spectrum);
    let width = match question.ask {
        Ask::Density(bins) => {
            let [least, most] = [0, spectrum.len() - 1].map(|i| spectrum[i].rounded());
            (interval.upper().min(most) - interval.lower().max(least)) / bins as f64
        }
        _ => interval.width(),
    };
    let attainable = vectors::largest_attainable(&sample.pencil, question.tolerance);
    let is_settled = |x: &Expected| {
        1e3 * x.reach <= width && (!question.wants_pairs() || x.truth.rounded().abs() <= attainable)
    };
    let expected = expectations(spectrum, question);
    let mut concerned = expected.iter().filter(|x| x.may_be_inside || x.may_be_on_boundary);
    sample.is_well_determined() && concerned.all(is_settled)
}

/// The most pairs that a right answer can have.
pub fn most_pairs(sample: &Sample, question: &Question) -> usize {
    match question.ask {
        Ask::All => {
            expectations(&sample.spectrum, question).iter().filter(|x| x.may_be_inside).count()
        }
        ask => ask.most().unwrap_or(0),
    }
}

fn judge_pairs(
    solution: &Pairs,
    expected: &[Expected],
    sample: &Sample,
    question: &Question,
) -> Verdict<Outcome> {
    let (values, vectors) = (&solution.eigenvalues, &solution.eigenvectors);
    require!(is_ascending(values), Malformed, "the values are {values:?}");
    let is_sound =
        |x: &Vec<f64>| x.len() == sample.pencil.order() && x.iter().all(|x| x.is_finite());
    let is_whole = [vectors.len(), solution.residuals.len()] == [values.len(); 2]
        && vectors.iter().all(is_sound);
    require!(is_whole, Malformed, "the vectors or residuals do not fit the values");
    values::check_bounds(solution, expected)?;
    values::check_values(solution, expected, question)?;
    vectors::check_vectors(solution, sample, question)?;
    check_notes(solution, sample)?;
    let Status::Partial(shortfall) = &solution.status else {
        resolution::check_resolution(solution, expected)?;
        return multiples::check_split(solution, expected, question).map(|()| Outcome::Right);
    };
    if let (Some(Limit::Subspace(columns)), Ask::All) = (question.limit, question.ask) {
        let count = expected.iter().filter(|x| x.must_be_inside(question)).count();
        require!(
            columns >= count || *shortfall != Shortfall::IterationLimit,
            FalseRemedy,
            "more iterations are advised, but {columns} vectors cannot hold {count} pairs"
        );
    }
    Ok(Outcome::GaveUp(shortfall.to_string()))
}

/// What the answer says that it took as infinite, and that it deflated.
fn check_notes(solution: &Pairs, sample: &Sample) -> Verdict {
    if let Some(beyond) = solution.infinite_beyond {
        let is_sound = beyond > 0.0 && solution.eigenvalues.iter().all(|x| x.abs() <= beyond);
        let has_mass = sample.pencil.mass.is_some();
        require!(is_sound && has_mass, FalseNote, "eigenvalues beyond {beyond:e} are infinite");
    }
    let (said, shared) = (solution.shared_null_vectors, sample.shared_null_vectors);
    require!(said <= shared, FalseNote, "{said} shared null vectors, where there are {shared}");
    Ok(())
}

fn is_ascending(points: &[f64]) -> bool {
    points.is_sorted() && points.iter().all(|x| x.is_finite())
}
