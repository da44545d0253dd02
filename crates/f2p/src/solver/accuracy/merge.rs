//! One answer from the answers for several parts of a question.

use f2p_linalg::scalar::Number;

use super::enclosure::cluster_sizes;
use crate::Result;
use crate::solver::answer::reserved;
use crate::solver::ritz::ORTHOGONALITY;
use crate::solver::{Ranking, Solution, Status, Window};

/// Which part a pair is from, and which of its pairs it is.
type Source = (usize, usize);

/// The pairs of the `parts`, ascending. An eigenvalue that two parts have found comes from the one
/// with more copies of it, since their vectors may overlap.
fn distinct<T>(parts: &[Solution<T>]) -> Vec<Source> {
    let sources = parts
        .iter()
        .enumerate()
        .flat_map(|(p, part)| (0..part.eigenvalues.len()).map(move |j| (p, j)));
    let mut all = Vec::from_iter(sources);
    all.sort_by(|&a, &b| enclosure(parts, a).0.total_cmp(&enclosure(parts, b).0));
    let windows = all
        .iter()
        .map(|&source| enclosure(parts, source))
        .map(|(value, bound)| Window::around(value, bound));
    let (mut kept, mut rest) = (Vec::new(), &all[..]);
    for cluster in cluster_sizes(windows).into_iter().filter_map(|size| rest.split_off(..size)) {
        let fullest = (0..parts.len())
            .rev()
            .max_by_key(|&p| cluster.iter().filter(|source| source.0 == p).count());
        kept.extend(cluster.iter().filter(|source| Some(source.0) == fullest));
    }
    kept
}

fn enclosure<T>(parts: &[Solution<T>], (part, j): Source) -> (f64, f64) {
    (parts[part].eigenvalues[j], parts[part].error_bounds[j])
}

/// The distinct values of the `parts` with their bounds, the most wanted first.
pub fn ranked_values<T>(parts: &[Solution<T>], ranking: Ranking) -> Vec<(f64, f64)> {
    let values = Vec::from_iter(distinct(parts).into_iter().map(|source| enclosure(parts, source)));
    ranking.order(&values).into_iter().map(|k| values[k]).collect()
}

/// The `count` most wanted pairs of the `parts`, added to the `empty` solution. Also says whether
/// vectors of different parts lie near enough to need making orthogonal.
pub fn merge<T: Number>(
    parts: &[Solution<T>],
    ranking: Ranking,
    count: usize,
    empty: Solution<T>,
) -> Result<(Solution<T>, bool)> {
    let all = distinct(parts);
    let mut chosen =
        ranking.order(&Vec::from_iter(all.iter().map(|&source| enclosure(parts, source))));
    let spare = chosen.split_off(count.min(chosen.len()));
    chosen.sort_unstable();
    let [chosen, spare] =
        [chosen, spare].map(|places| Vec::from_iter(places.into_iter().map(|k| all[k])));
    let are_within = |a: Source, b: Source, factor: f64| {
        let (a, b) = (enclosure(parts, a), enclosure(parts, b));
        (a.0 - b.0).abs() <= factor * (a.1 + b.1)
    };
    let is_all_taken = |p: usize| {
        chosen.iter().filter(|source| source.0 == p).count() == parts[p].eigenvalues.len()
    };
    let splits_multiple = spare.iter().any(|&a| chosen.iter().any(|&b| are_within(a, b, 1.0)))
        || (0..parts.len()).any(|p| parts[p].splits_multiple && is_all_taken(p));
    let may_overlap = chosen
        .windows(2)
        .any(|two| two[0].0 != two[1].0 && are_within(two[0], two[1], ORTHOGONALITY.recip()));

    let pick = |field: fn(&Solution<T>) -> &Vec<f64>| {
        chosen.iter().map(|&(p, j)| field(&parts[p])[j]).collect()
    };
    let failed = parts.iter().find(|part| !part.status.is_complete());
    let dim = empty.eigenvectors.nrows();
    let mut eigenvectors = reserved(dim, chosen.len())?;
    eigenvectors
        .resize_with(dim, chosen.len(), |i, j| parts[chosen[j].0].eigenvectors[(i, chosen[j].1)]);
    let merged = Solution {
        eigenvalues: pick(|part| &part.eigenvalues),
        error_bounds: pick(|part| &part.error_bounds),
        residuals: pick(|part| &part.residuals),
        eigenvectors,
        splits_multiple,
        normalized_by_matrix: parts.iter().any(|part| part.normalized_by_matrix),
        infinite_beyond: parts.iter().filter_map(|part| part.infinite_beyond).reduce(f64::min),
        status: failed.map_or(Status::Complete, |part| part.status.clone()),
        certified: parts.iter().all(|part| part.certified),
        checked: parts.iter().all(|part| part.checked),
        engine: parts
            .iter()
            .rev()
            .max_by_key(|part| part.eigenvalues.len())
            .map_or(empty.engine, |part| part.engine),
        ..empty
    };
    Ok((merged, may_overlap))
}
