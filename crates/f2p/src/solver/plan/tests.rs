//! The planner as a table of facts and plans.

use super::Attempt::{
    ChebyshevEnd as End, ChebyshevSlices as Slices, Dense, Direct, Lanczos, Lobpcg, Restate,
};
use super::Setback::{Failure, Memory, Overrun, Trouble};
use super::*;

/// Dense needs 1,000 bytes, direct 100 and the polynomials 10.
fn facts(prices: &[(Attempt, f64)]) -> Facts {
    let price = |&(attempt, seconds)| {
        let bytes = [(Dense, 1000), (Direct, 100)]
            .iter()
            .find(|row| row.0 == attempt)
            .map_or(10, |row| row.1);
        Price { attempt, seconds, bytes, is_final: true }
    };
    Facts {
        prices: prices.iter().map(price).collect(),
        engine: EngineKind::Auto,
        is_stiff: false,
        is_likely_empty: false,
        is_implicit: false,
        spares_products: false,
        has_mass: false,
        is_preconditioned: false,
        certificate: 0.0,
        least_patience: 1.0,
        memory_limit: u64::MAX,
        setbacks: Vec::new(),
    }
}

/// The attempts in order, or the one that needs more memory.
type Plan<'a> = Result<&'a [Attempt], Attempt>;

#[test]
fn each_row_of_facts_has_its_plan() {
    let large = || facts(&[(Direct, 5.0), (End, 1.0), (Slices, 0.5)]);
    let after = |setbacks: &[_]| Facts { setbacks: setbacks.to_vec(), ..large() };
    let operator = |prices| Facts { is_implicit: true, spares_products: true, ..facts(prices) };
    let pencil = |direct| Facts { has_mass: true, ..facts(&[(Direct, direct), (Lobpcg, 2.0)]) };
    let tight = |facts| Facts { memory_limit: 50, ..facts };
    let table: [(&str, Facts, Plan<'_>); 28] = [
        ("small", facts(&[(Dense, 0.004), (Direct, 0.001)]), Ok(&[Dense, Direct])),
        ("a few of many", facts(&[(Dense, 2.0), (Direct, 0.1)]), Ok(&[Direct, Dense])),
        ("quick either way", facts(&[(Direct, 0.02), (End, 0.001)]), Ok(&[Direct, End])),
        ("a near tie", facts(&[(Direct, 1.05), (Slices, 1.0)]), Ok(&[Direct, Slices])),
        ("large", large(), Ok(&[End, Slices, Direct])),
        ("an operator", operator(&[(Lanczos, 9.0), (End, 1.0)]), Ok(&[Lanczos, End])),
        (
            "a tiny operator",
            operator(&[(Lanczos, 0.002), (Restate, 0.001)]),
            Ok(&[Restate, Lanczos]),
        ),
        (
            "a small operator",
            operator(&[(Lanczos, 0.002), (Restate, 0.02)]),
            Ok(&[Lanczos, Restate]),
        ),
        (
            "forced on an operator",
            Facts { engine: EngineKind::Lanczos, ..operator(&[(Lanczos, 2.0), (Restate, 1.0)]) },
            Ok(&[Lanczos]),
        ),
        ("a pencil that factors quickly", pencil(6.0), Ok(&[Direct, Lobpcg])),
        ("a large pencil", pencil(25.0), Ok(&[Lobpcg, Direct])),
        ("a pencil, and no room", tight(pencil(6.0)), Ok(&[Lobpcg])),
        ("a certified pencil", Facts { certificate: 24.0, ..pencil(25.0) }, Ok(&[Direct, Lobpcg])),
        (
            "a preconditioner",
            Facts { is_preconditioned: true, ..pencil(1.0) },
            Ok(&[Lobpcg, Direct]),
        ),
        (
            "a poor preconditioner",
            Facts {
                is_preconditioned: true,
                setbacks: vec![(Lobpcg, Overrun(1.0))],
                ..pencil(1.0)
            },
            Ok(&[Direct, Lobpcg]),
        ),
        (
            "a preconditioned operator",
            Facts { is_preconditioned: true, ..operator(&[(Lanczos, 1e-4), (Lobpcg, 0.1)]) },
            Ok(&[Lobpcg, Lanczos]),
        ),
        ("forced", Facts { engine: EngineKind::Direct, ..large() }, Ok(&[Direct])),
        ("stiff", Facts { is_stiff: true, ..large() }, Ok(&[Direct, End, Slices])),
        ("certified", Facts { certificate: 4.5, ..large() }, Ok(&[Direct, End, Slices])),
        ("a short overrun", after(&[(End, Overrun(1.0))]), Ok(&[End, Slices, Direct])),
        ("a long overrun", after(&[(End, Overrun(9.0))]), Ok(&[Direct, End, Slices])),
        (
            "one polynomial failed",
            Facts { certificate: 1.0, ..after(&[(End, Failure)]) },
            Ok(&[Direct, Slices]),
        ),
        ("trouble, and no room", tight(after(&[(End, Failure), (Slices, Trouble)])), Ok(&[Slices])),
        ("all failed", after(&[(End, Failure), (Slices, Trouble), (Direct, Failure)]), Ok(&[])),
        ("little memory", tight(facts(&[(Direct, 1.0), (End, 50.0)])), Ok(&[End])),
        ("a hopeless rest", tight(facts(&[(Direct, 1.0), (End, 500.0)])), Err(Direct)),
        ("stiff, and no room", tight(Facts { is_stiff: true, ..large() }), Err(Direct)),
        (
            "more pairs than room",
            tight(after(&[(End, Memory(60)), (Slices, Memory(60))])),
            Err(End),
        ),
    ];
    for (name, facts, expected) in table {
        let attempts =
            choose(&facts).map(|plan| Vec::from_iter(plan.iter().map(|step| step.price.attempt)));
        assert_eq!(attempts.map_err(|price| price.attempt), expected.map(<[_]>::to_vec), "{name}");
    }
}

#[test]
fn only_the_last_engine_has_a_budget_that_gains_renew() {
    let plan = choose(&facts(&[(Direct, 5.0), (End, 1.0)])).unwrap();
    assert_eq!([plan[0].budget, plan[1].budget], [Budget::Total(11.0), Budget::PerGain(251.0)]);
}
