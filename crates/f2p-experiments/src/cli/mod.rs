//! The command line of a study, a module a command. `f2p study`, `cargo xtask` and a program with
//! methods of its own all use this one.

mod bless;
mod bundle;
mod check;
mod compare;
mod history;
mod list;
mod new;
mod overrides;
mod report;
mod reproduce;
mod session;
mod slurm;
mod steps;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, FromArgMatches};
use f2p_matrices::{Loader, Progress};

use self::session::Session;
use crate::report::is_loss;
use crate::{Console, Error, Event, Method, Result, Workspace};

/// What the examples in the help have in the place of the program's name.
const PLACEHOLDER: &str = "STUDY";

/// The command line of `f2p study`, for a program that adds [methods](Method) of its own.
///
/// ```no_run
/// # use f2p_experiments::{Answer, Method, Result, Task};
/// # struct Mine;
/// # impl Method for Mine {
/// #     fn name(&self) -> &str { "mine" }
/// #     fn run(&self, _: &Task) -> Result<Answer> { Ok(Answer::unavailable("an example")) }
/// # }
/// fn main() -> std::process::ExitCode {
///     f2p_experiments::Study::new().method(Mine).main()
/// }
/// ```
pub struct Study {
    methods: Vec<Arc<dyn Method>>,
    command: String,
    prefix: &'static [&'static str],
    checkout: Option<PathBuf>,
    is_quiet: bool,
}

/// Run experiments with eigensolvers, report on them, and track regressions
#[derive(clap::Parser)]
#[command(after_help = "Example:\n  STUDY reproduce demo")]
struct Arguments {
    #[command(subcommand)]
    command: StudyCommand,
}

/// The subcommands, for F2P's own programs to embed.
#[doc(hidden)]
#[derive(clap::Subcommand)]
#[allow(private_interfaces)]
pub enum StudyCommand {
    New(new::New),
    List(list::List),
    Reproduce(Box<reproduce::Reproduce>),
    Report(report::Report),
    Check(check::Check),
    Bless(bless::Bless),
    History(history::History),
    Compare(compare::Compare),
    Bundle(bundle::Bundle),
    Plan(steps::MakePlan),
    Task(steps::Task),
    Merge(steps::Merge),
}

impl Default for Study {
    fn default() -> Self {
        Self::new()
    }
}

impl Study {
    /// The study in the working folder, with the built-in methods.
    pub fn new() -> Self {
        let program = PathBuf::from(std::env::args_os().next().unwrap_or_default());
        let command = program.file_stem().unwrap_or_default().to_string_lossy().into();
        Self { methods: Vec::new(), command, prefix: &[], checkout: None, is_quiet: false }
    }

    /// Lets specs name `method`.
    #[must_use]
    pub fn method(mut self, method: impl Method + 'static) -> Self {
        self.methods.push(Arc::new(method));
        self
    }

    /// Carries out this process's command line. The status is 1 if a row got worse or a case
    /// failed, and 2 after any other error.
    pub fn main(self) -> ExitCode {
        match self.parse::<Arguments>(Arguments::command().name("study").bin_name(&self.command)) {
            Ok(arguments) => self.run(arguments.command),
            Err(status) => status,
        }
    }

    /// This process's arguments, or its exit status once the help or a mistake has been shown.
    #[doc(hidden)]
    pub fn parse<T: FromArgMatches>(
        &self,
        line: clap::Command,
    ) -> std::result::Result<T, ExitCode> {
        let matches = self.with_examples(line).try_get_matches();
        matches.and_then(|matches| T::from_arg_matches(&matches)).map_err(|message| {
            match message.print().err().filter(is_loss) {
                Some(failure) => report_unwritten(&failure),
                None => ExitCode::from(if message.use_stderr() { 2 } else { 0 }),
            }
        })
    }

    /// For a user who types `command`, which starts this program with the arguments `prefix`.
    #[doc(hidden)]
    #[must_use]
    pub fn called(self, command: &str, prefix: &'static [&'static str]) -> Self {
        Self { command: command.into(), prefix, ..self }
    }

    /// Works in F2P's own checkout, wherever it is started.
    #[doc(hidden)]
    #[must_use]
    pub fn in_checkout(self, root: PathBuf) -> Self {
        Self { checkout: Some(root), ..self }
    }

    /// Shows no progress.
    #[doc(hidden)]
    #[must_use]
    pub fn quiet(self, is_quiet: bool) -> Self {
        Self { is_quiet, ..self }
    }

    /// `line` and its subcommands, with examples as the user would type them.
    fn with_examples(&self, line: clap::Command) -> clap::Command {
        let examples =
            line.get_after_help().map(|text| text.to_string().replace(PLACEHOLDER, &self.command));
        let line = examples.into_iter().fold(line, |line, text| line.after_help(text));
        line.mut_subcommands(|inner| self.with_examples(inner))
    }

    /// As [`main`](Self::main), for a command that has been parsed.
    #[doc(hidden)]
    pub fn run(self, command: StudyCommand) -> ExitCode {
        let session = self.session(matches!(command, StudyCommand::Task(_)));
        let console = session.as_ref().ok().map(|session| Arc::clone(&session.console));
        let outcome = session.and_then(|session| match command {
            StudyCommand::New(command) => command.run(&session),
            StudyCommand::List(command) => command.run(&session),
            StudyCommand::Reproduce(command) => command.run(&session),
            StudyCommand::Report(command) => command.run(&session),
            StudyCommand::Check(command) => command.run(&session),
            StudyCommand::Bless(command) => command.run(&session),
            StudyCommand::History(command) => command.run(&session),
            StudyCommand::Compare(command) => command.run(&session),
            StudyCommand::Bundle(command) => command.run(&session),
            StudyCommand::Plan(command) => command.run(&session),
            StudyCommand::Task(command) => command.run(&session),
            StudyCommand::Merge(command) => command.run(&session),
        });
        let status = outcome.unwrap_or_else(|error| {
            let _ = writeln!(std::io::stderr(), "error: {error}");
            ExitCode::from(if matches!(error, Error::Failed { .. }) { 1 } else { 2 })
        });
        let unwritten = console.and_then(|console| console.unwritten());
        unwritten.map_or(status, |failure| report_unwritten(&failure))
    }

    /// The workspace, as `F2P_SIMD`, `F2P_CACHE` and `F2P_MIRROR` set it up.
    #[doc(hidden)]
    pub fn workspace(self) -> Result<Workspace> {
        self.session(false).map(|session| session.workspace)
    }

    fn session(self, is_offline: bool) -> Result<Session> {
        let name = std::env::var_os("F2P_SIMD").unwrap_or_default();
        let simd = name
            .to_string_lossy()
            .parse()
            .map_err(|cause| Error::Request(format!("F2P_SIMD: {cause}")))?;
        let console = Arc::new(Console::default());
        let shown = Arc::clone(&console);
        let loader = Loader::from_env().offline(is_offline).progress(move |progress| {
            if !matches!(progress, Progress::Downloading { bytes: 1.., .. }) {
                shown.show(Event::Note(&progress.to_string()));
            }
        });
        let cache = f2p_matrices::cache_dir();
        let mut workspace = match self.checkout {
            Some(root) => Workspace::new(root, loader, &cache),
            None => {
                let here = std::env::current_dir().map_err(crate::error::at(Path::new(".")))?;
                Workspace::of_study(&here, loader, &cache)
            }
        };
        workspace.command = self.command;
        let workspace = self
            .methods
            .into_iter()
            .try_fold(workspace.with_simd(simd), Workspace::with_shared_method)?;
        Ok(Session { workspace, console, prefix: self.prefix, is_quiet: self.is_quiet })
    }
}

fn report_unwritten(failure: &std::io::Error) -> ExitCode {
    let _ = writeln!(std::io::stderr(), "error: cannot write to standard output: {failure}");
    ExitCode::from(2)
}
