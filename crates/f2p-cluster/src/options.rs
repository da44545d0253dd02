//! The command-line flags that every command with a cluster mode shares.

use std::{ffi::OsString, num::NonZeroUsize, path::PathBuf};

use clap::{Args, FromArgMatches, ValueEnum};

use crate::{Error, profile::Profile};

/// Where tasks run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Executor {
    /// In this process, one after another
    #[default]
    Local,
    /// As a Slurm job array
    Slurm,
}

// Plain comments here: clap would show a doc comment as the description of the embedding command.
#[allow(missing_docs)]
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Cluster")]
#[group(id = "cluster")]
pub struct Options {
    /// Where the tasks run: local or slurm
    #[arg(long, value_name = "WHERE", value_enum, default_value_t, hide_possible_values = true)]
    pub executor: Executor,
    /// A TOML file of Slurm settings, which the flags below override
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// Slurm's partition
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The time limit of a task, as Slurm writes it: 90, 2:00:00, 1-12
    #[arg(long, value_name = "TIME")]
    job_time: Option<String>,
    /// The memory of a task, as Slurm writes it: 4000M, 16G
    #[arg(long, value_name = "SIZE")]
    job_memory: Option<String>,
    /// The cores of a task, all of which it uses
    #[arg(long, value_name = "N")]
    job_cpus: Option<NonZeroUsize>,
    /// Run at most this many tasks at once
    #[arg(long, value_name = "N")]
    max_running: Option<NonZeroUsize>,
    /// Any other option for sbatch, such as --sbatch=--account=physics; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Submit and return; the same command without this flag attaches again
    #[arg(long)]
    detach: bool,
    /// Print the job script and submit nothing
    #[arg(long)]
    dry_run: bool,
}

impl Options {
    /// Parses these flags alone.
    pub fn parse(
        flags: impl IntoIterator<Item = impl Into<OsString> + Clone>,
    ) -> Result<Self, clap::Error> {
        let command = Self::augment_args(clap::Command::new("cluster").no_binary_name(true));
        Self::from_arg_matches(&command.try_get_matches_from(flags)?)
    }

    /// Finds mistakes in the flags and the profile. Call it before any long preparation.
    pub fn check(&self) -> Result<(), Error> {
        let profile = self.profile()?;
        let asks_for_slurm =
            self.detach || self.dry_run || self.profile.is_some() || profile != Profile::default();
        if asks_for_slurm && self.executor != Executor::Slurm {
            return Err(Error::Setting("the cluster flags need --executor slurm".into()));
        }
        profile.sbatch_options().map(drop)
    }

    /// Whether `--dry-run` was given.
    pub fn is_dry_run(&self) -> bool {
        self.dry_run
    }

    pub(crate) fn is_detached(&self) -> bool {
        self.detach
    }

    pub(crate) fn profile(&self) -> Result<Profile, Error> {
        let file = self.profile.as_deref().map(Profile::read).transpose()?;
        let (file, flags) = (file.unwrap_or_default(), self.clone());
        Ok(Profile {
            partition: flags.partition.or(file.partition),
            time: flags.job_time.or(file.time),
            memory: flags.job_memory.or(file.memory),
            cpus: flags.job_cpus.or(file.cpus),
            max_running: flags.max_running.or(file.max_running),
            sbatch: [file.sbatch, flags.sbatch].concat(),
            ..file
        })
    }
}
