//! The kinds of problem. A new kind is a function and a line in [`SMALL`] or [`MEDIUM`].

pub mod complex;
mod definite;
mod general;
mod kronecker;
mod large;
mod lines;
mod medium;
mod planted;

use crate::sample::Generator;
use crate::size::Size;

/// How often each kind is drawn, its name and its generator.
type Kinds = &'static [(usize, (&'static str, Generator))];

pub fn of(size: Size) -> Kinds {
    match size {
        Size::Small => SMALL,
        Size::Medium => MEDIUM,
    }
}

const SMALL: Kinds = &[
    (20, ("indefinite", definite::indefinite)),
    (10, ("zero-diagonal", definite::zero_diagonal)),
    (20, ("rigid-modes", definite::rigid_modes)),
    (12, ("diagonal", definite::diagonal)),
    (16, ("definite-pencil", definite::definite_pencil)),
    (24, ("graded", definite::graded)),
    (24, ("penalty", definite::penalty)),
    (12, ("mixed-units", definite::mixed_units)),
    (16, ("light-masses", definite::light_masses)),
    (16, ("clusters", definite::clusters)),
    (12, ("multiple", definite::multiple)),
    (8, ("stiff-link", definite::stiff_link)),
    (4, ("dependent-basis", definite::dependent_basis)),
    (4, ("long-string", large::long_string)),
    (12, ("large-product", large::product)),
    (24, ("planted", large::planted)),
    (4, ("hermitian-real-form", complex::real_form)),
    (12, ("hermitian", complex::hermitian)),
    (12, ("hermitian-scaled", complex::badly_scaled)),
    (12, ("massless-rows", general::massless_rows)),
    (8, ("mass-null-space", general::mass_null_space)),
    (4, ("printed-mass", general::printed_mass)),
    (12, ("multipliers", general::multipliers)),
    (6, ("empty-rows", general::empty_rows)),
    (12, ("buckling", general::buckling)),
    (4, ("repeated-unknowns", general::repeated_unknowns)),
    (4, ("negative-mass", general::negative_mass)),
];

const MEDIUM: Kinds = &[
    (8, ("chain", medium::chain)),
    (14, ("lattice", medium::lattice)),
    (6, ("anisotropic", medium::anisotropic)),
    (10, ("irregular", medium::irregular)),
    (12, ("contrast", medium::contrast)),
    (5, ("singular-mass", medium::singular_mass)),
    (4, ("indefinite-mass", medium::indefinite_mass)),
    (6, ("hermitian", medium::complex)),
    (8, ("expander", medium::expander)),
    (5, ("copies", medium::copies)),
    (3, ("hub", medium::hub)),
    (6, ("planted", medium::planted)),
    (10, ("decaying", medium::decaying)),
    (3, ("kernel", medium::kernel)),
];

/// The oracle, run again on the disguised problem, must agree within the stated uncertainties. This
/// also holds it to the closed forms, and them to it. It needs a definite mass.
#[test]
fn each_kind_has_the_eigenvalues_that_it_claims() {
    use std::iter::repeat;

    use crate::oracle::Real;
    use crate::random::Random;
    use crate::sample::{Mass, Sample};

    let (small, medium) = (SMALL.iter().zip(repeat(2)), MEDIUM.iter().zip(repeat(27)));
    for (&(_, (kind, generate)), least_order) in small.chain(medium) {
        let samples = (0..).filter_map(|seed| {
            let (random, order) = (&mut Random::new(seed), least_order + seed as usize % 20);
            let mut sample = generate(random, order)?;
            sample.disguise(random);
            (sample.pencil.order() <= 140).then_some((seed, sample))
        });
        let mut work = 0;
        for (seed, sample) in samples.take_while(|(_, sample)| sample.mass == Mass::Definite) {
            let again = Sample::by_oracle(sample.pencil.clone()).unwrap();
            let again = if sample.is_complex { again.into_complex() } else { again };
            assert_eq!(again.spectrum.len(), sample.spectrum.len());
            for (x, y) in sample.spectrum.iter().zip(&again.spectrum) {
                let difference = (x.value + y.value * -1.0).rounded().abs();
                assert!(difference <= x.uncertainty + y.uncertainty, "{kind} {seed}: {x:?} {y:?}");
            }
            work += sample.pencil.order().pow(2);
            if work > 5_000 {
                break;
            }
        }
    }
}
