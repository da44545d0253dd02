//! Submitting what is missing.

use std::{
    ffi::{OsStr, OsString},
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
};

use atomic_write_file::AtomicWriteFile;
use xxhash_rust::xxh3::Xxh3;

use crate::{
    Error, Options, Progress,
    profile::Profile,
    script,
    slurm::{self, Attempt, Queue},
    watch,
};

/// One command, and the name by which messages call it.
#[derive(Clone, Debug)]
pub struct Task {
    pub(crate) name: String,
    pub(crate) command: Vec<OsString>,
}

impl Task {
    /// `command` is the program and its arguments. It runs in the present working folder.
    pub fn new(
        name: impl Into<String>,
        command: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Self {
        Self { name: name.into(), command: words(command) }
    }
}

fn words(command: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Vec<OsString> {
    command.into_iter().map(|word| word.as_ref().into()).collect()
}

/// Independent tasks. Two batches with the same folder and commands are the same batch to Slurm,
/// so a command must change whenever its result would.
#[derive(Clone, Debug)]
pub struct Batch {
    name: String,
    pub(crate) folder: PathBuf,
    pub(crate) working_folder: PathBuf,
    pub(crate) tasks: Vec<Task>,
    last_command: Option<Vec<OsString>>,
}

/// How [`Batch::run`] ended. A caller must act on each case, so there will never be a fourth.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Every task is done.
    Done,
    /// The tasks are with Slurm. This is a sentence for the user on what happens next.
    Detached(String),
    /// Nothing was submitted. This is the script that would have been.
    DryRun(String),
}

impl Batch {
    /// `name` shows in Slurm's queue. The scripts and `logs/` go in `folder`, which the compute
    /// nodes must see.
    pub fn new(
        name: &str,
        folder: impl AsRef<Path>,
        tasks: impl IntoIterator<Item = Task>,
    ) -> Result<Self, Error> {
        let working_folder = std::env::current_dir().map_err(Error::file("."))?;
        Ok(Self {
            name: name.replace(|c: char| !c.is_ascii_alphanumeric(), "-"),
            folder: working_folder.join(folder).components().collect(),
            working_folder,
            tasks: tasks.into_iter().collect(),
            last_command: None,
        })
    }

    /// On `--detach`, a dependent job runs `command` when every task has ended, well or not. It
    /// should do what the caller does on [`Outcome::Done`], and refuse if a result is missing.
    #[must_use]
    pub fn when_detached(mut self, command: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.last_command = Some(words(command));
        self
    }

    /// Submits the tasks that are neither done nor queued, and waits for all unless `options` say
    /// otherwise. `is_done` gets a task's index, from 0.
    ///
    /// Ending this process leaves the tasks running.
    pub fn run(
        &self,
        options: &Options,
        is_done: impl Fn(usize) -> bool,
        mut report: impl FnMut(&Progress),
    ) -> Result<Outcome, Error> {
        let profile = options.profile()?;
        let missing: Vec<usize> = (1..=self.tasks.len()).filter(|n| !is_done(n - 1)).collect();
        if missing.is_empty() && options.is_dry_run() {
            return Ok(Outcome::DryRun("#!/bin/bash\n# Every task is done.\n".into()));
        } else if missing.is_empty() {
            return Ok(Outcome::Done);
        }
        // Made for a dry run too: a script submitted by hand dies without it.
        let logs = self.folder.join(script::LOGS);
        fs::create_dir_all(&logs).map_err(Error::file(logs))?;
        if options.is_dry_run() {
            return script::array(self, &profile, &missing).map(Outcome::DryRun);
        }

        let lock = self.lock()?;
        let mut queue = slurm::queue(&self.job_name())?;
        queue.retain(|number, attempt| attempt.is_alive() && missing.contains(number));
        if !queue.is_empty() {
            report(&Progress::Attached { tasks: queue.len() });
        }
        // Asked again, since a task may have finished before the queue was read.
        let mut fresh = missing;
        fresh.retain(|number| !queue.contains_key(number) && !is_done(number - 1));
        if !fresh.is_empty() {
            let job = self.submit("tasks.sh", &script::array(self, &profile, &fresh)?)?;
            report(&Progress::Submitted { job, tasks: fresh.len() });
            let state = Some("PENDING".to_owned());
            queue.extend(
                fresh.iter().map(|&number| (number, Attempt { job, state: state.clone() })),
            );
        }
        if options.is_detached() && !queue.is_empty() {
            return self.detach(&profile, &queue, !fresh.is_empty());
        }
        drop(lock);
        watch::until_ended(self, queue, is_done, report).map(|()| Outcome::Done)
    }

    fn detach(&self, profile: &Profile, queue: &Queue, submitted: bool) -> Result<Outcome, Error> {
        let mut note = "detached; run the same command without --detach to attach".to_owned();
        if let Some(command) = &self.last_command {
            let waiting = slurm::queue(&self.last_job_name())?.remove(&0);
            let job = match waiting.filter(|last| last.is_alive() && !submitted) {
                Some(last) => last.job,
                None => {
                    let mut arrays: Vec<u64> = queue.values().map(|attempt| attempt.job).collect();
                    arrays.sort_unstable();
                    arrays.dedup();
                    self.submit("last.sh", &script::last_job(self, profile, command, &arrays)?)?
                }
            };
            let log = self.log(&job.to_string());
            note +=
                &format!("; job {job} gathers the results, with its output in {}", log.display());
        }
        Ok(Outcome::Detached(note))
    }

    fn submit(&self, file_name: &str, script: &str) -> Result<u64, Error> {
        let path = self.folder.join(file_name);
        let written = AtomicWriteFile::open(&path).and_then(|mut file| {
            file.write_all(script.as_bytes())?;
            file.commit()
        });
        written.map_err(Error::file(&path))?;
        slurm::submit(&path)
    }

    /// Keeps two runs at once from submitting the same tasks.
    fn lock(&self) -> Result<File, Error> {
        let path = self.folder.join("submit.lock");
        let file = File::create(&path).map_err(Error::file(path))?;
        // Some cluster file systems have no locks; the worst that follows is a task run twice.
        file.lock().ok();
        Ok(file)
    }

    pub(crate) fn job_name(&self) -> String {
        let mut hash = Xxh3::new();
        let commands = self.tasks.iter().flat_map(|task| &task.command);
        for word in commands.map(OsString::as_os_str).chain([self.folder.as_os_str()]) {
            hash.update(word.as_encoded_bytes());
            hash.update(&[0]);
        }
        format!("f2p-{}-{:012x}", self.name, hash.digest() >> 16)
    }

    pub(crate) fn last_job_name(&self) -> String {
        self.job_name() + "-last"
    }

    pub(crate) fn log(&self, job: &str) -> PathBuf {
        self.folder.join(script::LOGS).join(format!("{job}.log"))
    }
}
