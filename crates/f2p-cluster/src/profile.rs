//! A site's Slurm settings.

use std::{num::NonZeroUsize, path::Path};

use serde::{Deserialize, Deserializer, de::Error as _};

use crate::{Error, files, quantities, record::Settings};

const VERSION: i64 = 1;
/// Tasks and their logs are found again by these, so a profile may not change them.
const RESERVED: [&str; 5] = ["array", "job-name", "output", "error", "wrap"];
const CLUSTER_OPTIONS: [&str; 2] = ["cluster", "clusters"];

/// A long option of sbatch: its name, and its value if it has one.
pub(crate) type SbatchOption<'a> = (&'a str, Option<String>);

#[derive(Debug, Default, Deserialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Profile {
    pub(crate) version: Option<i64>,
    pub(crate) partition: Option<String>,
    #[serde(deserialize_with = "text_or_number")]
    pub(crate) time: Option<String>,
    #[serde(deserialize_with = "text_or_number")]
    pub(crate) memory: Option<String>,
    pub(crate) cpus: Option<NonZeroUsize>,
    pub(crate) max_running: Option<NonZeroUsize>,
    pub(crate) sbatch: Vec<String>,
    /// Shell lines that run before each task.
    pub(crate) setup: Vec<String>,
}

/// `time = 90` and `time = 02:00:00` are valid TOML, and mean to Slurm what they look like.
fn text_or_number<'de, D: Deserializer<'de>>(input: D) -> Result<Option<String>, D::Error> {
    match toml::Value::deserialize(input)? {
        toml::Value::String(text) => Ok(Some(text)),
        toml::Value::Integer(number) => Ok(Some(number.to_string())),
        toml::Value::Float(number) if number.fract() == 0.0 => Ok(Some(number.to_string())),
        toml::Value::Datetime(time) if time.date.is_none() => Ok(Some(time.to_string())),
        _ => Err(D::Error::custom("expected text such as \"2:00:00\" or \"16G\"")),
    }
}

impl Profile {
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        let bytes = std::fs::read(path).map_err(Error::file(path))?;
        files::parse_toml(&bytes, VERSION)
            .map_err(|cause| Error::Profile { path: path.into(), cause })
    }

    /// The options for sbatch, apart from the cluster, which every command of Slurm needs.
    pub(crate) fn sbatch_options(&self) -> Result<Vec<SbatchOption<'_>>, Error> {
        let named = [
            ("partition", self.partition.clone()),
            ("time", self.time.clone()),
            ("mem", self.memory.clone()),
            ("cpus-per-task", self.cpus.map(|cpus| cpus.to_string())),
        ];
        let named = named.into_iter().filter(|(_, value)| value.is_some());
        let extra = self.sbatch.iter().map(|option| long_option(option));
        let mut options: Vec<_> = named.map(Ok).chain(extra).collect::<Result<_, _>>()?;
        options.retain(|(name, _)| !CLUSTER_OPTIONS.contains(name));
        for (name, value) in &options {
            quantities::check(name, value.as_deref().unwrap_or_default())?;
        }
        Ok(options)
    }

    pub(crate) fn cluster(&self) -> Option<&str> {
        self.value_of(&CLUSTER_OPTIONS)
    }

    /// Whether `--export` gives `variable` a value of its own.
    pub(crate) fn exports_value_of(&self, variable: &str) -> bool {
        let mut exported = self.value_of(&["export"]).unwrap_or_default().split(',');
        exported.any(|item| item.split_once('=').is_some_and(|(name, _)| name == variable))
    }

    /// The value of a further option that has one of these names. The last one counts.
    fn value_of(&self, names: &[&str]) -> Option<&str> {
        let mut options = self.sbatch.iter().map(|option| split_option(option));
        options.rfind(|(flag, _)| names.contains(&flag.trim_start_matches('-')))?.1
    }

    /// Everything that this profile sets, to compare with another run's.
    pub(crate) fn settings(&self) -> Result<Settings, Error> {
        let others = [
            ("clusters", self.cluster().map(Into::into)),
            ("max-running", self.max_running.map(|most| most.to_string())),
            ("setup", (!self.setup.is_empty()).then(|| self.setup.join("\n"))),
        ];
        let others = others.into_iter().filter(|(_, value)| value.is_some());
        let all = self.sbatch_options()?.into_iter().chain(others);
        Ok(all.map(|(name, value)| (name.into(), value.unwrap_or_default())).collect())
    }
}

fn split_option(option: &str) -> (&str, Option<&str>) {
    match option.trim().split_once(['=', ' ']) {
        Some((flag, value)) => (flag, Some(value.trim_start())),
        None => (option.trim(), None),
    }
}

fn long_option(option: &str) -> Result<SbatchOption<'_>, Error> {
    let (flag, value) = split_option(option);
    let is_word = |name: &&str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    match flag.strip_prefix("--").filter(is_word) {
        // sbatch takes any unambiguous start of an option's name.
        Some(name) if RESERVED.iter().any(|reserved| reserved.starts_with(name)) => {
            Err(Error::Setting(format!(
                "the sbatch option --{name} cannot be set: tasks and their logs are tracked by it"
            )))
        }
        Some(name) if CLUSTER_OPTIONS.contains(&name) && value.is_none_or(str::is_empty) => {
            Err(Error::Setting(format!("the sbatch option --{name} needs a name: --{name}=NAME")))
        }
        Some(name) => Ok((name, value.map(Into::into))),
        None => Err(Error::Setting(format!(
            "write the sbatch option {option:?} in its long form, such as --account=physics"
        ))),
    }
}
