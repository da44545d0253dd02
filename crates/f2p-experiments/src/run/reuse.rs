//! Runs a case, unless the same code has run it before.

use super::progress::{Event, Run};
use super::runner::{Assignment, Runner};
use crate::error::Result;
use crate::files;
use crate::method::task::TimeLimit;
use crate::spec::Spec;
use crate::store::provenance::Provenance;
use crate::store::record::Record;

impl Runner<'_> {
    /// The record of a run. With `fresh`, nothing of an earlier one is used.
    pub(super) fn record(
        &self,
        spec: &Spec,
        run: &Run,
        provenance: &Provenance,
        fresh: bool,
    ) -> Result<Record> {
        let Run { number, ref case, seed } = *run;
        let (method, matrix) = (spec.method_of(case)?, self.problems.matrix.identity.clone());
        let (code, simd, truth) = (method.fingerprint(), &provenance.simd, &self.reference.choice);
        let (content, extras) = (matrix.content(), &spec.extras(number));
        let key =
            files::digest(format!("{case:?} {seed} {content} {code} {simd} {truth} {extras:?}"));
        let unfinished = self.workspace.scratch("runs").join(&key);
        let finished = unfinished.with_extension("json");
        let _lock = files::lock(&unfinished.with_extension("lock"), || {
            (self.observer)(Event::Note("waiting for another process that is running this case"));
        })?;
        if fresh {
            files::remove(&unfinished)?;
        } else if let Ok(record) = files::read_json::<Record>(&finished) {
            (self.observer)(Event::Reused);
            // Today's commit has the code that made it.
            let Provenance { commit, dirty, .. } = provenance.clone();
            let provenance = Provenance { commit, dirty, ..record.provenance };
            return Ok(Record { case: number, matrix, provenance, ..record });
        }
        let time_limit = spec.origin(number).and_then(|origin| origin.time_limit);
        let time_limit = time_limit.map(|length| TimeLimit { length, is_for_solve: false });
        let assignment = Assignment { case, seed, method, time_limit, extras, folder: &unfinished };
        let (windows, sweep) = match case.sweep {
            true => self.run_sweep(&assignment)?,
            false => (vec![self.run_window(&assignment, case.interval, 0)?.0], None),
        };
        let record = Record {
            case: number,
            seed,
            parameters: case.clone(),
            matrix,
            provenance: Provenance { solver_hash: code.into(), ..provenance.clone() },
            reference_source: Some(self.reference.source),
            log: method.program().map(|_| key),
            sweep,
            windows,
        };
        // What kept a case from its answer may be gone the next time.
        if record.has_answer() {
            files::write_json(&finished, &record)?;
            files::remove(&unfinished)?;
        } else {
            files::remove(&finished)?;
        }
        Ok(record)
    }
}
