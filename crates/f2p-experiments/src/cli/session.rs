//! What every command gets from its surroundings.

use std::sync::Arc;

use crate::{Console, Event, Workspace};

pub(super) struct Session {
    pub workspace: Workspace,
    pub console: Arc<Console>,
    /// The arguments that lead this program to its study commands.
    pub prefix: &'static [&'static str],
    pub is_quiet: bool,
}

impl Session {
    pub(super) fn show(&self, event: Event) {
        if !(self.is_quiet && matches!(event, Event::Iteration { .. } | Event::Finished)) {
            self.console.show(event);
        }
    }

    pub(super) fn observer(&self) -> impl Fn(Event) + Sync + '_ {
        |event| self.show(event)
    }
}
