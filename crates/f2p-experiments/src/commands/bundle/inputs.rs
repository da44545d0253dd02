//! The files of a study that a run has read, and their places in a bundle.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use crate::error::Result;
use crate::files;
use crate::spec::{AsRun, Spec};
use crate::store::workspace::Workspace;

pub(super) struct Inputs {
    /// The spec's folder.
    home: PathBuf,
    /// Each file by its place beside the others, and where to read it.
    files: BTreeMap<PathBuf, PathBuf>,
    /// What stands in the bundle for each absolute path.
    moved: BTreeMap<String, String>,
    /// The `Cargo.toml` of a study whose methods are in Rust.
    manifest: Option<PathBuf>,
}

impl Inputs {
    pub(super) fn of(workspace: &Workspace, spec: &Spec) -> Result<Self> {
        let (home, moved) = (spec.folder.absolute(), spec.folder.moved.clone());
        let mut inputs = Self { home, files: BTreeMap::new(), moved, manifest: None };
        for (written, path) in spec.matrices.iter().flat_map(|matrix| matrix.files()) {
            inputs.add(spec, without_selector(path));
            inputs.redirect("", written);
        }
        for program in spec.methods_used().filter_map(|method| method.program()) {
            let own = program.files().into_iter().filter(|path| !program.is_interpreter(path));
            own.for_each(|path| inputs.add(spec, path));
            for word in program.command.iter().chain(&program.listed_files) {
                let flag_length =
                    word.find('=').filter(|_| word.starts_with('-')).map_or(0, |at| at + 1);
                let (flag, path) = word.split_at(flag_length);
                if inputs
                    .files
                    .iter()
                    .any(|(place, _)| place.starts_with(normalized(path.as_ref())))
                {
                    inputs.redirect(flag, path);
                }
            }
        }
        let root = files::resolve(&workspace.root);
        let is_linked = spec.methods_used().any(|method| workspace.method(method.name).is_some());
        if is_linked && root.join("Cargo.toml").is_file() {
            let sources = files::under(&root.join("src"))?
                .into_iter()
                .map(|name| Path::new("src").join(name));
            let names = ["Cargo.toml", "Cargo.lock", "build.rs"]
                .map(PathBuf::from)
                .into_iter()
                .chain(sources);
            names
                .map(|name| root.join(name))
                .filter(|path| path.is_file())
                .for_each(|path| inputs.add(spec, path));
            inputs.manifest = Some(root.join("Cargo.toml"));
        }
        Ok(inputs)
    }

    fn add(&mut self, spec: &Spec, path: PathBuf) {
        let from_home = path.strip_prefix(&spec.folder.path).unwrap_or(&path);
        self.files.insert(normalized(&self.home.join(from_home)), path);
    }

    /// Lets the word made of `flag` and `path` lead into the bundle, if the path is absolute.
    fn redirect(&mut self, flag: &str, path: &str) {
        if Path::new(path).is_absolute() {
            let way = files::relative(&self.home, &normalized(path.as_ref()));
            self.moved.entry(format!("{flag}{path}")).or_insert(format!("{flag}{way}"));
        }
    }

    /// Where `path` goes when all that is needed is laid out in `folder` as it is in the study.
    fn place(&self, path: &Path, folder: &Path) -> PathBuf {
        let holds_all =
            |above: &&Path| self.files.iter().all(|(place, _)| place.starts_with(above));
        let common = self.home.ancestors().find(holds_all).unwrap_or(&self.home);
        let inner = path.strip_prefix(common).unwrap_or(path).components();
        folder.join(PathBuf::from_iter(inner.filter(|part| matches!(part, Component::Normal(_)))))
    }

    /// Copies the files and the spec into `folder`. Returns the spec's new path.
    pub(super) fn copy_into(&self, spec: &Spec, folder: &Path) -> Result<PathBuf> {
        for (place, path) in &self.files {
            files::copy(path, &self.place(place, folder))?;
        }
        let path = self.place(&self.home, folder).join(format!("{}.toml", spec.name));
        let as_run = AsRun::new(".".into(), self.moved.clone(), &spec.flags);
        files::write(&path, as_run.added_to(&spec.text))?;
        Ok(path)
    }

    pub(super) fn manifest_of_crate(&self, folder: &Path) -> Option<PathBuf> {
        self.manifest.as_ref().map(|manifest| self.place(manifest, folder))
    }
}

/// The file of `FILE:NAME`.
fn without_selector(path: &Path) -> PathBuf {
    let text = path.to_string_lossy();
    let ends = [text.len()].into_iter().chain(text.rmatch_indices(':').map(|(at, _)| at));
    ends.map(|end| PathBuf::from(&text[..end])).find(|file| file.is_file()).unwrap_or(path.into())
}

/// Without `.` and `..`. Links stay, since a bundle has a file in the place of each.
fn normalized(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut place, part| {
        match part {
            Component::ParentDir => _ = place.pop(),
            Component::CurDir => {}
            _ => place.push(part),
        }
        place
    })
}
