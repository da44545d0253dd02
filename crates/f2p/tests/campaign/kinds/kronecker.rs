//! Large problems made of small ones, whose eigenvalues are the sums or products of theirs.

use crate::oracle::{DoubleDouble, Eigenvalue, Real};
use crate::pencil::{Pencil, Symmetric};
use crate::sample::Sample;

/// |x|ᵀ|B||x| is at most this times xᵀBx for the mass of any factor.
const MASS_CANCELLATION: f64 = 3.0;

/// (A ⊗ N + M ⊗ C, M ⊗ N) has the sums of the eigenvalues of (A, M) and (C, N), and so on for more
/// factors. Only the first may be complex, or have a singular mass. Each factor after it rounds
/// each entry once, which moves each sum by less than ε times its scale.
pub fn sum(factors: &[Sample]) -> Sample {
    let (mut pencil, mut spectrum) = (factors[0].pencil.clone(), factors[0].spectrum.clone());
    for Sample { pencil: right, spectrum: terms, .. } in &factors[1..] {
        let (left_mass, right_mass) = (&pencil.mass_or_identity(), &right.mass_or_identity());
        let matrix = sum_of_products(&[(&pencil.matrix, right_mass), (left_mass, &right.matrix)]);
        pencil = Pencil { matrix, mass: product_of_masses(&pencil, right) };
        spectrum = combinations(&spectrum, terms, |x, y| Eigenvalue {
            value: x.value + y.value,
            uncertainty: x.uncertainty + y.uncertainty,
            scale: x.scale + y.scale,
        });
    }
    let masses = factors.iter().filter(|factor| factor.pencil.mass.is_some()).count();
    let roundings = factors.len() - 1;
    for x in &mut spectrum {
        x.scale *= MASS_CANCELLATION.powi(masses.min(roundings) as i32);
        x.uncertainty += roundings as f64 * f64::EPSILON * x.scale;
    }
    like(&factors[0], pencil, spectrum)
}

/// (A ⊗ C, M ⊗ N) has the products of the eigenvalues of (A, M) and (C, N), of which the second
/// must be real with a definite mass. Each entry is rounded once.
pub fn product(first: &Sample, second: &Sample) -> Sample {
    let (left, right) = (&first.pencil, &second.pencil);
    let matrix = sum_of_products(&[(&left.matrix, &right.matrix)]);
    let spectrum = combinations(&first.spectrum, &second.spectrum, |x, y| {
        let (value, scale) = (x.value * y.rounded(), x.scale * y.scale);
        let inherited = x.uncertainty * y.scale + y.uncertainty * x.scale;
        Eigenvalue { value, uncertainty: inherited + 2.0 * f64::EPSILON * scale, scale }
    });
    like(first, Pencil { matrix, mass: product_of_masses(left, right) }, spectrum)
}

fn like(first: &Sample, pencil: Pencil, spectrum: Vec<Eigenvalue>) -> Sample {
    Sample { is_complex: first.is_complex, mass: first.mass, ..Sample::new(pencil, spectrum) }
}

fn combinations(
    first: &[Eigenvalue],
    second: &[Eigenvalue],
    combine: impl Fn(&Eigenvalue, &Eigenvalue) -> Eigenvalue,
) -> Vec<Eigenvalue> {
    first.iter().flat_map(|x| second.iter().map(|y| combine(x, y))).collect()
}

fn product_of_masses(left: &Pencil, right: &Pencil) -> Option<Symmetric> {
    let has_mass = left.mass.is_some() || right.mass.is_some();
    has_mass.then(|| sum_of_products(&[(&left.mass_or_identity(), &right.mass_or_identity())]))
}

fn sum_of_products(terms: &[(&Symmetric, &Symmetric)]) -> Symmetric {
    let (inner, mut products) = (terms[0].1.order, Vec::new());
    for (left, right) in terms {
        for (i, j, x) in left.entries().filter(|(i, j, _)| i >= j) {
            for (k, l, y) in right.entries().filter(|(k, l, _)| i > j || k >= l) {
                products.push(((i * inner + k, j * inner + l), DoubleDouble::from(x) * y));
            }
        }
    }
    products.sort_by_key(|&(place, _)| place);
    let entries = products.chunk_by(|x, y| x.0 == y.0).map(|same| {
        let ((i, j), zero) = (same[0].0, DoubleDouble::from(0.0));
        (i, j, same.iter().fold(zero, |sum, x| sum + x.1).rounded())
    });
    Symmetric::from_triangle(terms[0].0.order * inner, entries)
}
