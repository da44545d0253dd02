//! Where specs, results and caches live.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use f2p::Simd;
use f2p_matrices::Loader;

use crate::error::{Error, Result, unknown_name};
use crate::files::{self, resolve, same_place};
use crate::fingerprints;
use crate::method::Method;
use crate::spec::{Code, Declaration, MethodName, Spec};

const EXPERIMENTS: &str = "experiments";

/// A checkout of the project or of a study, with the settings that all its runs share.
pub struct Workspace {
    pub(crate) root: PathBuf,
    /// `experiments/`, or the root of a study that has no such folder.
    experiments: PathBuf,
    /// False for this project's own checkout.
    pub(crate) is_study: bool,
    /// What a user types before the name of a command.
    pub(crate) command: String,
    methods: Vec<Arc<dyn Method>>,
    /// One for each method.
    declarations: Vec<Declaration>,
    pub(crate) loader: Loader,
    /// Reference eigenvalues depend on the matrix alone, so all checkouts share them.
    pub(crate) references: PathBuf,
    pub(crate) simd: Simd,
    pub(crate) checkpoint_interval: Duration,
}

impl Workspace {
    /// The checkout at `root`, which gets matrices from `loader` and keeps reference eigenvalues
    /// under `cache`.
    pub fn new(root: impl Into<PathBuf>, loader: Loader, cache: &Path) -> Self {
        let root = root.into();
        Self {
            experiments: root.join(EXPERIMENTS),
            root,
            is_study: false,
            command: "cargo xtask".into(),
            methods: Vec::new(),
            declarations: Vec::new(),
            loader,
            references: cache.join("references"),
            simd: Simd::detect(),
            checkpoint_interval: Duration::from_secs(3),
        }
    }

    /// The study that `folder` lies in: the nearest folder with specs under `experiments/`, as far up
    /// as the top of its repository; or else `folder` itself.
    pub(crate) fn of_study(folder: &Path, loader: Loader, cache: &Path) -> Self {
        let has_specs = |root: &&Path| {
            files::with_extension(&root.join(EXPERIMENTS), "toml")
                .is_ok_and(|specs| !specs.is_empty())
        };
        let top = folder.ancestors().find(|above| above.join(".git").exists());
        let is_within = |root: &&Path| {
            let is_in_own =
                [EXPERIMENTS, "results"].iter().any(|own| folder.starts_with(root.join(own)));
            *root == folder || is_in_own || top.is_some_and(|top| root.starts_with(top))
        };
        let root = folder.ancestors().filter(is_within).find(has_specs);
        let experiments = root.map_or_else(|| folder.into(), |root| root.join(EXPERIMENTS));
        Self { experiments, is_study: true, ..Self::new(root.unwrap_or(folder), loader, cache) }
    }

    /// Lets the specs that this workspace reads name `method`. It is an error if its name is taken.
    pub fn with_method(self, method: impl Method + 'static) -> Result<Self> {
        self.with_shared_method(Arc::new(method))
    }

    pub(crate) fn with_shared_method(mut self, method: Arc<dyn Method>) -> Result<Self> {
        if let Some(refusal) = Declaration::refusal_of(method.name(), &self.declarations) {
            return Err(Error::Request(refusal));
        }
        let code = match method.version() {
            Some(version) => files::digest(format!("{version} {}", fingerprints::solver())),
            None => {
                let program = std::env::current_exe().and_then(std::fs::read);
                files::digest(program.map_err(crate::error::at("this program".as_ref()))?)
            }
        };
        self.declarations.push(Declaration {
            name: MethodName::new(method.name()),
            label: f2p_plot::markup::prose(method.label()),
            uses: method.uses().to_vec(),
            code: Code::Linked(code[..16].into()),
        });
        self.methods.push(method);
        Ok(self)
    }

    pub(crate) fn method(&self, name: MethodName) -> Option<&dyn Method> {
        self.methods.iter().find(|method| method.name() == name.name()).map(Arc::as_ref)
    }

    /// As [`Spec::parse`], with this workspace's [methods](Self::with_method).
    pub fn parse_spec(&self, path: &Path, text: &str) -> Result<Spec> {
        Spec::parse_with(path, text, &self.declarations)
    }

    pub(crate) fn read_spec(&self, path: &Path) -> Result<Spec> {
        self.parse_spec(path, &files::read_text(path)?)
    }

    /// Chooses the vector path of the solver's kernels.
    #[must_use]
    pub fn with_simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }

    /// Sets the least time between two checkpoints of a run.
    #[must_use]
    pub fn with_checkpoint_interval(self, checkpoint_interval: Duration) -> Self {
        Self { checkpoint_interval, ..self }
    }

    /// The folder of committed results.
    pub fn results(&self) -> PathBuf {
        self.root.join("results")
    }

    pub(crate) fn experiments(&self) -> &Path {
        &self.experiments
    }

    /// Whether its specs have a folder to themselves. Only then is `results/` kept for them.
    pub(crate) fn has_folder_of_specs(&self) -> bool {
        self.experiments != self.root
    }

    /// Where its own spec of that name is, if it has one.
    pub(crate) fn spec_path(&self, name: &str) -> PathBuf {
        self.experiments.join(format!("{name}.toml"))
    }

    pub(crate) fn spec_paths(&self) -> Result<Vec<PathBuf>> {
        let has_cases =
            |path: &PathBuf| files::read_text(path).is_ok_and(|text| text.contains("[[case]]"));
        let mut paths = files::with_extension(&self.experiments, "toml")?;
        paths.retain(|path| self.has_folder_of_specs() || has_cases(path));
        Ok(paths)
    }

    /// The folder whose commit the records of `spec` name.
    pub(crate) fn repository_of(&self, spec: &Spec) -> PathBuf {
        let own = spec.folder.absolute();
        let is_elsewhere = !own.starts_with(resolve(&self.root)) || !self.has_folder_of_specs();
        if self.is_study && is_elsewhere { own } else { self.root.clone() }
    }

    /// A folder of this checkout that is never committed, so a fresh clone starts without it.
    pub(crate) fn scratch(&self, name: &str) -> PathBuf {
        let folder = self.root.join("target").join(EXPERIMENTS);
        if self.is_study {
            // Whatever cannot be written here is reported when it is needed.
            files::write(&folder.join(".gitignore"), "*\n").ok();
        }
        folder.join(name)
    }

    /// Every spec under `experiments/`, in name order.
    pub fn all_specs(&self) -> Result<Vec<Spec>> {
        self.spec_paths()?.iter().map(|path| self.read_spec(path)).collect()
    }

    /// The specs that `names` stand for: each is an experiment's name, `all`, or a file's path.
    pub fn specs(&self, names: &[String]) -> Result<Vec<Spec>> {
        let mut specs: Vec<Spec> = Vec::new();
        for name in names {
            let named = match name.as_str() {
                "all" => self.all_specs()?,
                name => vec![self.read_spec(&self.locate(name)?)?],
            };
            for spec in named {
                match specs.iter().find(|other| other.name == spec.name) {
                    None => specs.push(spec),
                    Some(other) if same_place(&other.path, &spec.path) => {}
                    Some(_) => {
                        return Err(Error::Request(format!(
                            "two specs are named `{}` and would share a folder; rename one",
                            spec.name
                        )));
                    }
                }
            }
        }
        Ok(specs)
    }

    fn locate(&self, name: &str) -> Result<PathBuf> {
        let own = self.spec_path(name);
        let is_path = name.ends_with(".toml") || name.contains(std::path::is_separator);
        if !is_path && own.is_file() {
            return Ok(own);
        }
        if is_path || Path::new(name).is_file() {
            return Ok(name.into());
        }
        let mut known: Vec<String> = self
            .spec_paths()?
            .iter()
            .filter_map(|path| Some(path.file_stem()?.to_string_lossy().into_owned()))
            .collect();
        known.push("all".into());
        Err(Error::Request(unknown_name("experiment", name, &known)))
    }

    /// Whether `spec` is one of the checkout's own, whose results are committed.
    pub(crate) fn owns(&self, spec: &Spec) -> bool {
        same_place(&spec.path, &self.spec_path(&spec.name))
    }

    /// Whether `folder` lies among the committed results.
    pub(crate) fn is_committed(&self, folder: &Path) -> bool {
        self.has_folder_of_specs() && resolve(folder).starts_with(resolve(&self.results()))
    }

    /// Keeps other processes from writing to `folder` while the returned file lives.
    pub(crate) fn lock_folder(&self, folder: &Path) -> Result<std::fs::File> {
        let name = files::digest(resolve(folder).as_os_str().as_encoded_bytes());
        files::lock(&self.scratch("locks").join(name), || ())
    }
}
