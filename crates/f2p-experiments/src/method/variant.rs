//! F₂P-LO, our variant of F₂P. It reports and is measured as a method from another crate is.

use std::ops::ControlFlow;

use f2p::engine::EngineKind;
use f2p::paper::{F2pLo, Stop};

use super::answer::{Answer, Ending, Vectors};
use super::interface::Method;
use super::journal::{Contour, Iterate};
use super::memory::memory_limit;
use super::task::Task;
use crate::error::Result;
use crate::spec::{Engine, MethodName};

pub(crate) struct Variant;

impl Method for Variant {
    fn name(&self) -> &str {
        MethodName::F2P_LO.name()
    }

    fn run(&self, task: &Task) -> Result<Answer> {
        let (problem, start) = (task.problem()?, task.start()?);
        // A report takes residuals that are not scaled.
        let tolerance = task.tol().unwrap_or(0.0) * task.scale();
        let method = F2pLo::new(task.interval()?, start.ncols())
            .num_out(task.num_out().unwrap_or(start.ncols()))
            .max_it(task.max_it())
            .tolerance(tolerance)
            .scale(1.0)
            .seed(task.seed());
        let method = task.radius().into_iter().fold(method, F2pLo::radius);
        let counting = match task.case.engine {
            Engine::Direct | Engine::Hybrid => EngineKind::Direct,
            Engine::Diagonal | Engine::Eigenbasis => EngineKind::Diagonal,
            _ => EngineKind::Chebyshev,
        };
        let circles = method.circles(problem, counting, memory_limit())?;
        let (overlap, radius) = (circles.overlap, circles.radius);
        let contour = Contour { overlap: [overlap.lower(), overlap.upper()], radius };
        task.journal.borrow_mut().contour = Some(contour);
        let case = contour.applied_to(task.case);
        let mut engine = task.metered(&case.filter(overlap)?)?;

        let mut failure = None;
        let outcome = method.run(problem, &mut engine, case.gain()?, start, |iteration, _| {
            let iterate = Iterate::new(iteration.values.clone(), iteration.residuals.clone());
            failure = task.report(iterate.products(circles.work.products)).err();
            if failure.is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        failure.map_or(Ok(()), Err)?;
        let answer = Answer::of(Ending::Vectors(Vectors::of(&outcome.pairs.vectors)));
        let is_accurate = outcome.pairs.residuals.iter().all(|&residual| residual < tolerance);
        let looks_finished = is_accurate && task.tol().is_some() && outcome.stop != Stop::Tolerance;
        Ok(match looks_finished {
            true => answer.partial("it may have skipped a pair; raise max_it or m"),
            false => answer,
        })
    }
}
