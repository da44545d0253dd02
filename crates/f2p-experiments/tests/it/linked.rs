//! A method in Rust, from outside the crate.

use std::ops::ControlFlow;

use f2p::paper::{F2p, State};
use f2p_experiments::{Answer, Iterate, Method, Request, Result, Setting, Task};

use crate::checkout::{Checkout, SMALL, assert_says};

/// FEAST₂ over again, by the public interface alone.
struct Again;

impl Method for Again {
    fn name(&self) -> &str {
        "again"
    }

    fn uses(&self) -> &[Setting] {
        &[Setting::Engine, Setting::Radius]
    }

    fn version(&self) -> Option<&str> {
        Some("1")
    }

    fn run(&self, task: &Task) -> Result<Answer> {
        assert_ne!(task.option("mood")?, Some("bad".to_owned()), "as asked");
        let (start, mut engine) = (task.start()?, task.engine(task.radius())?);
        let method = F2p::new(task.interval()?, start.ncols()).num_cmp(4).sub_max_it(1).scale(1.0);
        let outcome = method.max_it(task.max_it()).run(
            task.problem()?,
            &mut *engine,
            State::new(start),
            |_| ControlFlow::Continue(()),
        )?;
        task.report(Iterate::new(outcome.pairs.values, outcome.pairs.residuals))?;
        Ok(Answer::new(outcome.pairs.vectors.to_mat()))
    }
}

#[test]
fn it_gets_the_papers_start_and_engine_and_its_panic_fails_only_its_case() {
    let spec =
        SMALL.replace("['f2p', 'feast2']", "['feast2', 'again']\noptions.mood = ['good', 'bad']");
    let mut checkout = Checkout::new(&spec);
    assert_says(
        &checkout.workspace.all_specs().unwrap_err().to_string(),
        &["unknown value `again`"],
    );
    checkout.workspace = Checkout::workspace_at(&checkout.path("")).with_method(Again).unwrap();
    let failure = checkout.reproduce(&Request::default()).unwrap_err();
    assert_says(&failure.to_string(), &["case 4 (again", "panicked", "as asked"]);
    let rows = checkout.cases("results");
    for column in ["tau_r", "tau_lambda", "products", "engine", "status"] {
        assert_eq!(rows[0][column], rows[1][column], "{column}");
    }
    assert!(checkout.workspace.with_method(Again).is_err());
}
