//! A process and all that it has started, such as the ranks of an MPI job.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::method::memory;

/// Listing the system's processes takes milliseconds, which a timed program should seldom lose.
const SEARCH_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct Family {
    system: System,
    root: u32,
    /// Each descendant with its start time, since an id may be given out again.
    descendants: BTreeSet<(Pid, u64)>,
    next_search: Instant,
    pub peak: Option<u64>,
}

impl Family {
    pub(super) fn of(root: u32) -> Self {
        Self {
            system: System::new(),
            root,
            descendants: BTreeSet::new(),
            next_search: Instant::now() + SEARCH_INTERVAL / 10,
            peak: None,
        }
    }

    /// Drops those that have ended, and adds the children of the others.
    fn search(&mut self, has_root: bool) {
        let kind = ProcessRefreshKind::nothing().without_tasks();
        self.system.refresh_processes_specifics(ProcessesToUpdate::All, true, kind);
        let all = self.system.processes();
        self.descendants
            .retain(|(id, start)| all.get(id).is_some_and(|own| own.start_time() == *start));
        let mut parents = Vec::from_iter(self.descendants.iter().map(|&(id, _)| id));
        parents.extend(has_root.then(|| Pid::from_u32(self.root)));
        while let Some(parent) = parents.pop() {
            for child in all.values().filter(|process| process.parent() == Some(parent)) {
                if self.descendants.insert((child.pid(), child.start_time())) {
                    parents.push(child.pid());
                }
            }
        }
        self.next_search = Instant::now() + SEARCH_INTERVAL;
    }

    fn ids(&self) -> Vec<u32> {
        self.descendants.iter().map(|(id, _)| id.as_u32()).chain([self.root]).collect()
    }

    pub(super) fn reset_peak(&mut self) {
        self.search(true);
        self.ids().into_iter().for_each(memory::reset_peak);
        self.peak = None;
    }

    /// The most memory that the members have held together, as far as it has been seen.
    pub(super) fn sample(&mut self) -> Option<u64> {
        if Instant::now() >= self.next_search {
            self.search(true);
        }
        self.peak =
            self.peak.max(self.ids().into_iter().filter_map(memory::peak).reduce(|x, y| x + y));
        self.peak
    }

    /// Ends every descendant. The root's id is its own only while it `is_running`.
    pub(super) fn end_descendants(&mut self, is_running: bool) {
        if is_running || !self.descendants.is_empty() {
            self.search(is_running);
        }
        for (id, _) in std::mem::take(&mut self.descendants) {
            self.system.process(id).map(sysinfo::Process::kill);
        }
    }
}
