//! What can be measured.

mod kernels;
mod methods;
mod paper;
mod peers;
mod solver;
mod summary;

use std::path::Path;

use crate::{Bench, Error, Result, context::Context, options::Mode, worker};

impl Bench {
    /// Runs in the checkout at `root`. This program must take these flags after the word `bench`,
    /// since it starts itself that way for each timed run.
    pub fn run(&self, root: &Path) -> Result<()> {
        if let Some(job) = &self.worker {
            return worker::serve(serde_json::from_str(job)?);
        }
        if self.modes.contains(&Mode::Builds) != self.against.is_some() {
            return Err(Error::Usage("the mode builds and --against PATH go together".into()));
        }
        let context = &Context::new(self, root)?;
        self.modes.iter().try_for_each(|mode| match mode {
            Mode::Peers => peers::run(context, "peers"),
            Mode::Few => peers::run(context, "few"),
            Mode::Nearest => peers::run(context, "nearest"),
            Mode::Pencils => peers::pencils(context),
            Mode::Builds => solver::builds(context),
            Mode::Engines => solver::engines(context),
            Mode::Threads => solver::threads(context),
            Mode::Scaling => solver::scaling(context),
            Mode::Paper => paper::run(context),
            Mode::Methods => methods::run(context),
            Mode::Kernels => kernels::run(context),
        })
    }
}
