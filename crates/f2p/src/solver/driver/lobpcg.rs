//! The lobpcg engine: rounds of the preconditioned search, until one shows that no pair is missing.

use super::rounds::{Slice, converge};
use crate::solver::search::Round;
use crate::solver::search::lobpcg::{Search, shape};
use crate::solver::transform::{Preconditioner, Transform, Unshifted};
use crate::solver::{Flow, Locked, Pencil};

/// Sets the `forecast` to the predicted cost of the rest, if it yields.
pub fn cover(locked: &mut Locked<'_>, forecast: &mut f64) -> Flow<()> {
    let (setup, most) = (locked.setup, locked.setup.options.most());
    setup.monitor.expected.set((most < usize::MAX).then_some(most));
    let has_floor = matches!(setup.metric.pencil, Pencil::Definite { floor: Some(_) });
    let inverse_mass = if has_floor { None } else { Some(Unshifted::new(setup)?) };
    let preconditioner = &mut Preconditioner::new(setup, shape(setup.options, most).1)?;
    let sharper = inverse_mass.as_ref().and_then(Unshifted::error_bound);
    converge(&mut Search { setup, preconditioner, sharper, tightening: 1.0, forecast }, locked)
}

impl Slice for Search<'_, '_> {
    fn is_covered(&mut self, _: &Locked<'_>, last: Option<&Round>) -> Flow<bool> {
        Ok(last.is_some_and(|round| round.exhaustive))
    }

    fn round(
        &mut self,
        locked: &mut Locked<'_>,
        _: Option<&Round>,
        tightening: f64,
    ) -> Flow<Round> {
        self.tightening = tightening;
        self.run(locked)
    }
}
