//! The flags that steer the solver. A plan of slices stores them.

use std::{ops::ControlFlow, time::Duration};

use anyhow::{Result, ensure};
use f2p::settings::{self, Question};
use f2p::{Interval, Method, Problem, Progress, Scalar, Solver, engine::EngineKind};
use f2p_matrices::available_memory;
use serde::{Deserialize, Serialize};

use crate::{console, values};

/// What solving and counting have in common.
#[derive(clap::Args, Clone, Serialize, Deserialize)]
#[command(next_help_heading = "Solver")]
pub struct Route {
    /// Check the count by a factorization's inertia, even where that costs more
    #[arg(long)]
    pub certify: bool,
    /// auto, chebyshev (products only), direct (factorizations), dense, lanczos (fewest products) or lobpcg (multigrid); for the paper's methods also hybrid, bicg or diagonal
    #[arg(long, value_name = "E", default_value = "auto")]
    #[serde(with = "values::as_text")]
    engine: EngineKind,
    /// The seed of the random vectors
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most memory to use, such as 8G [default: 80% of what is free]
    #[arg(long, value_name = "SIZE", value_parser = values::bytes)]
    memory: Option<u64>,
}

impl Route {
    fn shared(&self) -> settings::Settings {
        settings::Settings {
            certify: self.certify,
            engine: Some(self.engine),
            seed: Some(self.seed),
            memory_limit: self.memory,
            ..Default::default()
        }
    }

    pub fn solver<'a, T: Scalar>(
        &self,
        problem: &'a Problem<'a, T>,
        interval: Interval,
    ) -> Solver<'a, T> {
        self.shared().solver(problem, interval, available_memory).observer(&show)
    }
}

fn show(progress: &Progress) -> ControlFlow<()> {
    let (stage, found) = (&progress.stage, progress.found);
    match progress.expected {
        Some(expected) => {
            console::status(format_args!("{stage}: {found} of about {expected} found"))
        }
        None if found > 0 => console::status(format_args!("{stage}: {found} found")),
        None => console::status(stage),
    }
    ControlFlow::Continue(())
}

#[derive(clap::Args, Clone, Serialize, Deserialize)]
#[command(next_help_heading = "Solver")]
pub struct Settings {
    /// The largest residual ‖Ax − λBx‖/(μ‖x‖) to accept, with μ = ‖A‖_F/√n; each value also meets it on its own scale
    #[arg(long = "tol", value_name = "T", default_value = "1e-12", allow_hyphen_values = true, value_parser = values::positive)]
    pub tolerance: f64,
    /// Include eigenvalues that lie on an end of the interval
    #[arg(long)]
    pub closed: bool,
    /// Stop after this time (90, 10m, 2h) with what has converged
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    time_limit: Option<Duration>,
    /// Stop after this many filter passes with what has converged
    #[arg(long, visible_alias = "max-it", value_name = "N", value_parser = values::count)]
    max_iterations: Option<usize>,
    #[command(flatten)]
    pub route: Route,
    #[command(flatten)]
    paper: Paper,
}

#[derive(clap::Args, Clone, Serialize, Deserialize)]
#[command(next_help_heading = "The paper's methods")]
struct Paper {
    /// auto, or f2p, feast2 or feast as Yeung and Lee print them, or our variant f2p-lo
    #[arg(long, value_name = "M", default_value = "auto")]
    #[serde(with = "values::as_text")]
    method: Method,
    /// The number of columns, m [default: 1.5 times the count, and 8 more]
    #[arg(long, short = 'm', value_name = "M", value_parser = values::count)]
    subspace: Option<usize>,
    /// The radius of the two circles, r [default: twice the interval's width; for f2p-lo, from the density]
    #[arg(long, short = 'r', value_name = "R", value_parser = values::positive)]
    radius: Option<f64>,
    /// The number of quadrature nodes on a half circle, q [default: 8]
    #[arg(long, value_name = "Q", value_parser = values::count)]
    nodes: Option<usize>,
}

impl Settings {
    /// Refuses flags that would be silently ignored.
    pub fn check(&self) -> Result<()> {
        ensure!(
            self.tolerance < 1.0,
            "--tol is a relative residual: give a number below 1, such as 1e-10"
        );
        let Paper { method, subspace, radius, nodes } = self.paper;
        ensure!(
            method != Method::Auto || (subspace, radius, nodes) == (None, None, None),
            "--subspace, --radius and --nodes belong to the paper's methods: add --method f2p, or leave them out"
        );
        ensure!(
            method != Method::Feast || radius.is_none(),
            "FEAST's circle is set by the interval: leave out --radius, or use --method feast2"
        );
        Ok(())
    }

    pub fn solver<'a, T: Scalar>(
        &self,
        problem: &'a Problem<'a, T>,
        interval: Interval,
        question: Question,
    ) -> Solver<'a, T> {
        let shared = settings::Settings {
            question,
            tolerance: Some(self.tolerance),
            closed: self.closed,
            method: Some(self.paper.method),
            time_limit: self.time_limit,
            max_iterations: self.max_iterations,
            subspace: self.paper.subspace,
            radius: self.paper.radius,
            nodes: self.paper.nodes,
            ..self.route.shared()
        };
        shared.solver(problem, interval, available_memory).observer(&show)
    }

    /// The settings that decide a complete answer. Limits can be raised without starting again.
    pub fn without_limits(&self) -> Self {
        Self {
            time_limit: None,
            max_iterations: None,
            route: Route { memory: None, ..self.route.clone() },
            ..self.clone()
        }
    }
}
