//! Runs the plan: one attempt after another, each within its budget, until one has the answer.
//!
//! Every attempt adds to the same locked pairs, so one that yields loses none that it has found.

mod chebyshev;
mod direct;
mod first_shift;
mod lobpcg;
mod one_vector;
mod rounds;

pub use chebyshev::search_window;
pub use direct::{Quota, find_between};

use f2p_linalg::ldl::Graph;

use crate::Error;
use crate::solver::accuracy::Certificate;
use crate::solver::plan::{Analysis, Attempt, Setback, Step, choose};
use crate::solver::search::dense;
use crate::solver::{Budget, Flow, Halt, Locked, Shortfall};

/// Adds to the locked pairs until they answer the question, and returns any certificate.
pub fn drive(locked: &mut Locked<'_>) -> Flow<Option<Certificate>> {
    let (setup, monitor, options) = (locked.setup, locked.setup.monitor, locked.setup.options);
    if options.need_entries()? {
        Graph::stored_matrix(&setup.problem)?;
    }
    locked.adopt_start_vectors()?;
    let (mut analysis, mut setbacks) = (Analysis::new(setup), Vec::new());
    let mut ending = Halt::Failed(Error::Unsupported {
        what: "this engine does not apply: bicg, diagonal and hybrid serve only the paper's methods, \
               and dense and lobpcg need a positive definite mass",
        remedy: "choose the method f2p, feast2 or feast, or another engine",
    });
    loop {
        let plan = choose(&analysis.facts(&setbacks)).map_err(|price| Error::Memory {
            what: "the solve",
            needed: price.bytes,
            limit: options.memory_limit,
        })?;
        let Some(&Step { price, budget }) = plan.first() else { return Err(ending) };
        monitor.allow(if price.is_final { budget } else { Budget::PerGain(f64::INFINITY) });
        let halt = if price.is_final {
            match run(price.attempt, &mut analysis, locked) {
                Ok(certificate) => return Ok(certificate),
                Err(halt) => halt,
            }
        } else {
            let Err(halt) = analysis.refine(price.attempt, locked) else { continue };
            halt
        };
        let (has_rival, spent) =
            (monitor.has_rival(), monitor.allow(Budget::PerGain(f64::INFINITY)));
        let setback = match (&halt, price.attempt) {
            (Halt::Failed(Error::Memory { needed, .. }), _) => Setback::Memory(*needed),
            // Stored matrices show what kind of mass it is.
            (
                Halt::Failed(Error::Unsupported { .. } | Error::Breakdown { .. }),
                Attempt::Lanczos | Attempt::Lobpcg,
            ) => Setback::Failure,
            (Halt::Overrun, _) if has_rival => Setback::Overrun(spent),
            (Halt::GaveUp(_), Attempt::ChebyshevSlices) if has_rival => Setback::Trouble,
            // No engine is more accurate, so these are the limits of the arithmetic.
            (Halt::GaveUp(Shortfall::Precision | Shortfall::Accuracy { .. }), Attempt::Direct)
            | (Halt::Stopped(_) | Halt::Failed(_) | Halt::Restate, _) => return Err(halt),
            (Halt::Overrun | Halt::GaveUp(_), _) => Setback::Failure,
        };
        if !setbacks.contains(&(Attempt::Direct, Setback::Failure))
            && !matches!(setback, Setback::Memory(_))
        {
            ending = halt;
        }
        setbacks.push((price.attempt, setback));
    }
}

fn run<'a>(
    attempt: Attempt,
    analysis: &mut Analysis<'a>,
    locked: &mut Locked<'a>,
) -> Flow<Option<Certificate>> {
    let (setup, options) = (locked.setup, locked.setup.options);
    setup.monitor.engine.set(attempt.engine());
    setup.monitor.skipped_check.set(false);
    analysis.keep_only(attempt);
    let must_count = options.certify && !attempt.certifies() && !setup.problem.is_implicit();
    if must_count {
        // A certificate's memory is checked before the work that it would certify.
        analysis.certifier()?.factorizer.symbolic.check_counting_memory(options.memory_limit)?;
    }
    let unlearnt = Halt::GaveUp(Shortfall::Unresolved);
    match attempt {
        Attempt::Dense => {
            return dense::find_all(analysis.components.as_ref().ok_or(unlearnt)?, locked)
                .map(Some);
        }
        Attempt::Direct => {
            let counter = analysis.certifier()?;
            let certificate = direct::cover(counter, locked)?;
            return counter.confirm_resolved(locked, certificate).map(Some);
        }
        Attempt::Restate => return Err(Halt::Restate),
        Attempt::Lanczos if must_count => drop(one_vector::cover(locked)?),
        Attempt::Lanczos => return one_vector::cover(locked),
        Attempt::Lobpcg => lobpcg::cover(locked, &mut analysis.forecast)?,
        Attempt::ChebyshevEnd => {
            chebyshev::find_lowest(analysis.end.take().ok_or(unlearnt)?, locked)?
        }
        Attempt::ChebyshevSlices => {
            chebyshev::cover(analysis.density.as_mut().ok_or(unlearnt)?, locked)?
        }
    }
    if !must_count {
        return Ok(None);
    }
    setup.monitor.allow(Budget::PerGain(f64::INFINITY));
    let counter = analysis.certifier()?;
    let certificate = counter.certify(locked)?.map_err(Halt::GaveUp)?;
    counter.confirm_resolved(locked, certificate).map(Some)
}
