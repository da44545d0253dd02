//! Whole spectra in closed form, in no order.

use std::f64::consts::PI;

const MOST_VALUES: usize = 1 << 27;

/// The eigenvalues of `laplace:NxNxN` or `cavity:NxNxN`.
pub fn closed_form(matrix: &str) -> Option<Vec<f64>> {
    let spelt_out = matrix.parse::<f2p_matrices::Generator>().ok()?.to_string();
    let (name, sides) = spelt_out.split_once(':')?;
    let sides: Vec<usize> =
        sides.split('x').map(|side| side.parse().ok()).collect::<Option<_>>()?;
    let size = sides.iter().try_fold(1usize, |size, &side| size.checked_mul(side))?;
    match (name, &sides[..]) {
        _ if size > MOST_VALUES => None,
        ("laplace", _) => Some(sums(sides.iter().map(|side| modes(side + 1)))),
        ("cavity", &[x, y, z]) => {
            let [x, y, z] = [x, y, z].map(modes);
            let inner = sums([x.clone(), y.clone(), z.clone()]);
            // A gradient for each interior node, two polarizations, and the modes that are
            // constant along an axis.
            let flat = [[&x, &y], [&x, &z], [&y, &z]].map(|axes| sums(axes.map(Vec::clone)));
            Some([vec![0.0; inner.len()], inner.clone(), inner, flat.concat()].concat())
        }
        _ => None,
    }
}

/// Of the second difference on a line of so many cells, with both ends held.
fn modes(cells: usize) -> Vec<f64> {
    (1..cells).map(|k| (2.0 * (PI * k as f64 / (2.0 * cells as f64)).sin()).powi(2)).collect()
}

/// Every sum of one mode from each axis.
fn sums(axes: impl IntoIterator<Item = Vec<f64>>) -> Vec<f64> {
    axes.into_iter().fold(vec![0.0], |sums, modes| {
        sums.iter().flat_map(|sum| modes.iter().map(move |mode| sum + mode)).collect()
    })
}

#[cfg(test)]
mod tests {
    use f2p::faer::{Mat, Side};

    use super::*;

    #[test]
    fn the_closed_forms_match_a_dense_solve() {
        for matrix in ["laplace:3x4x2", "laplace:9", "cavity:5x4x3"] {
            let sparse = crate::workload::load(matrix).unwrap();
            let entry = |i, j| sparse.get(i, j).copied().unwrap_or(0.0);
            let solved = Mat::from_fn(sparse.rows(), sparse.rows(), entry)
                .self_adjoint_eigenvalues(Side::Lower)
                .ok();
            let [values, expected] = [closed_form(matrix), solved].map(|values| {
                let mut values = values.unwrap();
                values.sort_by(f64::total_cmp);
                values
            });
            assert_eq!(values.len(), expected.len());
            let errors = values.iter().zip(expected).map(|(a, b)| (a - b).abs());
            let worst = errors.fold(0.0, f64::max);
            assert!(worst < 1e-12, "{matrix}: {worst:e}");
        }
        assert_eq!(closed_form("lattice:3x3"), None);
    }
}
