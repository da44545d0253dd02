//! The sweep that finds every eigenvalue of an interval, resumable window by window.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use f2p::paper::{self, Pairs};

use super::runner::{Assignment, Runner};
use crate::error::{Error, Result};
use crate::files;
use crate::store::record::{SweepOutcome, Window};

impl Runner<'_> {
    /// A sweep that is stopped has that window alone, and no outcome.
    pub(super) fn run_sweep(
        &self,
        assignment: &Assignment,
    ) -> Result<(Vec<Window>, Option<SweepOutcome>)> {
        let (case, mut windows, mut stopped) = (assignment.case, Vec::new(), None);
        let sweep = paper::sweep(case.interval()?, case.num_out, |interval| {
            let index = windows.len();
            let path = |extension| assignment.folder.join(format!("window-{index}.{extension}"));
            let (window, pairs) = match load_window(&path("json"), &path("pairs")) {
                Some(finished) => finished,
                None => {
                    let range = [interval.lower(), interval.upper()];
                    let (window, pairs) = self.run_window(assignment, range, index)?;
                    let Some(pairs) = pairs else {
                        stopped = Some(window);
                        return Err(f2p::Error::Interrupted.into());
                    };
                    files::write_with(&path("pairs"), |file| Ok(pairs.save(file)?))?;
                    files::write_json(&path("json"), &window)?;
                    files::remove(&path("state"))?;
                    (window, pairs)
                }
            };
            windows.push(window);
            Ok::<_, Error>(pairs)
        });
        if let Some(window) = stopped {
            return Ok((vec![window], None));
        }
        let sweep = sweep?;
        let (s, below) = self.reference.count_and_below(&self.problems.matrix, case.interval)?;
        let ortho = sweep.orthogonality()?;
        let outcome = SweepOutcome {
            reached_end: sweep.reached_end,
            values: sweep.distinct()?.values,
            reference: below.iter().rev().take(s).copied().collect(),
            orthogonality: ortho.row_iter().map(|row| row.iter().copied().collect()).collect(),
        };
        Ok((windows, Some(outcome)))
    }
}

fn load_window(window: &Path, pairs: &Path) -> Option<(Window, Pairs)> {
    let pairs = Pairs::load(BufReader::new(File::open(pairs).ok()?)).ok()?;
    Some((files::read_json(window).ok()?, pairs))
}
