//! A site's Slurm settings.

use std::{num::NonZeroUsize, path::Path};

use serde::{Deserialize, Deserializer, de::Error as _};

use crate::Error;

const VERSION: i64 = 1;
/// Tasks and their logs are found again by these, so a profile may not change them.
const RESERVED: [&str; 6] = ["array", "job-name", "output", "error", "clusters", "wrap"];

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
        let text = f2p_matrices::decode_text(&std::fs::read(path).map_err(Error::file(path))?);
        Self::parse(&text).map_err(|cause| Error::Profile { path: path.into(), cause })
    }

    fn parse(text: &str) -> Result<Self, String> {
        let table: toml::Table = toml::from_str(text).map_err(|error| error.to_string())?;
        match table.get("version").and_then(toml::Value::as_integer) {
            Some(version) if version > VERSION => Err(format!(
                "this profile has version {version}, and this program reads up to {VERSION}: upgrade it"
            )),
            _ => toml::from_str(text).map_err(|error| error.to_string()),
        }
    }

    /// The long options of sbatch, each as its name and its value if it has one.
    pub(crate) fn sbatch_options(&self) -> Result<Vec<(&str, Option<String>)>, Error> {
        let named = [
            ("partition", self.partition.clone()),
            ("time", self.time.clone()),
            ("mem", self.memory.clone()),
            ("cpus-per-task", self.cpus.map(|cpus| cpus.to_string())),
        ];
        let named = named.into_iter().filter(|(_, value)| value.is_some());
        let extra = self.sbatch.iter().map(|option| long_option(option.trim()));
        named.map(Ok).chain(extra).collect()
    }
}

fn long_option(option: &str) -> Result<(&str, Option<String>), Error> {
    let (flag, value) = match option.split_once(['=', ' ']) {
        Some((flag, value)) => (flag, Some(value.trim_start().to_owned())),
        None => (option, None),
    };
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
        Some(name) => Ok((name, value)),
        None => Err(Error::Setting(format!(
            "write the sbatch option {option:?} in its long form, such as --account=physics"
        ))),
    }
}
