//! What runs the cases on one matrix.

use std::path::Path;

use super::progress::Observer;
use super::reference::Reference;
use crate::error::{Error, Result};
use crate::method::automatic::Automatic;
use crate::method::paper::Papers;
use crate::method::problems::Problems;
use crate::method::program::Outside;
use crate::method::task::TimeLimit;
use crate::method::variant::Variant;
use crate::method::{Answer, Method, Task};
use crate::spec::{Declaration, Extras, MethodName, Parameters};
use crate::store::workspace::Workspace;

pub(crate) struct Runner<'a> {
    pub workspace: &'a Workspace,
    pub problems: Problems,
    pub reference: Reference,
    pub observer: Observer<'a>,
}

/// One case with one seed, and the means to run it.
pub(crate) struct Assignment<'a> {
    pub case: &'a Parameters,
    pub seed: u64,
    pub method: &'a Declaration,
    pub time_limit: Option<TimeLimit>,
    pub extras: &'a Extras,
    /// A folder for its state while it is unfinished. Its log stands beside that.
    pub folder: &'a Path,
}

impl Runner<'_> {
    pub(super) fn call(&self, method: &Declaration, task: &Task) -> Result<Answer> {
        let name = method.name;
        if let Some(program) = method.program() {
            return Outside(name, program).run(task);
        }
        match self.workspace.method(name) {
            Some(linked) => {
                let run = std::panic::AssertUnwindSafe(|| linked.run(task));
                std::panic::catch_unwind(run).unwrap_or_else(|payload| {
                    let text = payload.downcast_ref::<String>().map(String::as_str);
                    let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
                    Err(Error::Request(format!("the method panicked: {text}")))
                })
            }
            None if name.is_papers() => Papers(name).run(task),
            None if name == MethodName::F2P_LO => Variant.run(task),
            None if name == MethodName::AUTO => Automatic.run(task),
            None => Err(Error::Request(format!("this workspace has no method `{}`", name.name()))),
        }
    }
}
