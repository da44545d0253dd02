use f2p::Simd;
use f2p::filter::Quadrature;
use f2p_experiments::{Overrides, Result};

use crate::checkout::{Checkout, SMALL, edit};

fn bless(checkout: &Checkout) {
    f2p_experiments::bless(&checkout.workspace, &checkout.specs(), &Overrides::default(), &|_| ())
        .unwrap();
}

fn check(checkout: &Checkout, overrides: &Overrides) -> Result<Vec<String>> {
    let regressions =
        f2p_experiments::check(&checkout.workspace, &checkout.specs(), overrides, &|_| ())?;
    Ok(regressions.iter().map(ToString::to_string).collect())
}

#[test]
fn a_baseline_holds_on_the_portable_path_and_for_a_part_of_the_cases() {
    let mut checkout = Checkout::new(SMALL);
    let error = check(&checkout, &Overrides::default()).unwrap_err();
    assert!(error.to_string().contains("cargo xtask bless"), "{error}");
    bless(&checkout);
    checkout.workspace = Checkout::workspace_at(&checkout.path("")).with_simd(Simd::portable());
    for cases in [vec![], vec![2]] {
        assert_eq!(check(&checkout, &edit!(Overrides::default(), cases: cases)).unwrap(), [""; 0]);
    }
}

#[test]
fn a_slightly_broken_solver_fails_by_its_numbers() {
    let rule = Quadrature::gauss_legendre(8).unwrap();
    let pairs: Vec<[f64; 2]> =
        rule.nodes().iter().zip(rule.weights()).map(|(&t, &w)| [t, w]).collect();
    let dropped_node = format!("rule = {{ custom = {:?} }}", &pairs[1..]);
    let checkout = Checkout::new(SMALL);
    bless(&checkout);
    let baseline = checkout.read("results/baselines/mine.json");
    for (fault, symptom) in
        [("shift_fraction = 0.8", "power_steps was "), (&dropped_node, "tau_r was ")]
    {
        checkout.write("experiments/mine.toml", &format!("{SMALL}{fault}"));
        let regressions = check(&checkout, &Overrides::default()).unwrap();
        let names_both_values = |line: &String| {
            line.starts_with("mine case 1 ") && line.contains(symptom) && line.contains(", now ")
        };
        assert!(regressions.iter().any(names_both_values), "{fault}: {regressions:#?}");
    }
    assert_eq!(checkout.read("results/baselines/mine.json"), baseline);
}

#[test]
fn a_lost_row_fails_and_time_does_not() {
    let checkout = Checkout::new(SMALL);
    bless(&checkout);
    let mut baseline: serde_json::Value =
        serde_json::from_str(&checkout.read("results/baselines/mine.json")).unwrap();
    baseline["rows"][0]["seconds"] = 1e-9.into();
    checkout.write("results/baselines/mine.json", &baseline.to_string());
    checkout.write("experiments/mine.toml", &SMALL.replace(", 'feast2'", ""));
    let regressions = check(&checkout, &Overrides::default()).unwrap();
    assert!(
        matches!(&regressions[..], [only] if only.starts_with("mine case 2 ") && only.ends_with("no such row")),
        "{regressions:?}"
    );
}

#[test]
fn each_blessing_joins_the_history() {
    let checkout = Checkout::new(SMALL);
    let from_records =
        || f2p_experiments::bless_records(&checkout.workspace, &checkout.specs(), &|_| ());
    assert!(from_records().is_err());
    bless(&checkout);
    checkout.run();
    from_records().unwrap();
    assert_eq!(
        checkout
            .read("results/baselines/history/blessings.json")
            .matches("\"baseline\":\"mine\"")
            .count(),
        2
    );
    assert_eq!(checkout.read("results/figures/history-accuracy.csv").lines().count(), 3);
}
