//! Experiments with the F₂P eigensolver, each one TOML file.
//!
//! Data flows one way: a [`Spec`] gives cases, [`reproduce()`] runs them into records, and
//! [`report()`] turns records into verdicts, tables and figures. [`check`] and [`bless`] track
//! regressions, [`Tracking`] does so in any folder, and [`compare`] sets two results side by side.
//! A [`Method`] is a solver of your own, and [`Study`] the command line of `f2p study` around all this.
//!
//! ```
//! use f2p_experiments::{Request, Spec, Workspace, reproduce};
//!
//! let folder = tempfile::tempdir()?;
//! let workspace = Workspace::new(folder.path(), f2p_matrices::Loader::from_env(), folder.path());
//! let text = "[matrix]\nsource = 'laplace:40'\n[[case]]\ninterval = [1, 2]\nradius = 1\nm = 6";
//! let mut request = Request::default();
//! request.out = Some(folder.path().join("out"));
//! reproduce(&workspace, &[Spec::parse("mine.toml".as_ref(), text)?], &request, &|_| {})?;
//! assert!(folder.path().join("out/mine/tables/results.tex").is_file());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each folder uses only those listed after it: cli, commands, report, judge, run, store, method, spec.
mod cli;
mod commands;
mod error;
mod files;
mod fingerprints;
mod judge;
mod method;
mod report;
mod run;
mod spec;
mod store;

pub use cli::Study;
#[doc(hidden)]
pub use cli::StudyCommand;
#[doc(hidden)]
pub use commands::trial;
pub use commands::{Plan, Tracking, bless, bless_records, check, compare, reproduce};
pub use error::{Error, Result};
pub use judge::regression::Regression;
pub use method::{Answer, Iterate, Method, Task};
pub use report::{Console, list, report, restyle};
pub use run::progress::{Event, Observer, Place};
pub use spec::{Engine, Overrides, Question, Setting, Spec};
pub use store::request::Request;
pub use store::workspace::Workspace;
pub use {f2p, f2p_matrices};
