//! A benchmark's spec, and the part of it that the flags ask for.

use std::fs;
use std::path::{Path, PathBuf};

use f2p_experiments::Spec;
use f2p_matrices::Source;
use toml::{Table, Value};

use crate::context::{Context, say};
use crate::workload::Workload;
use crate::{Error, Result};

pub struct Suite {
    path: PathBuf,
    spec: Table,
}

impl Suite {
    pub fn read(context: &Context, name: &str) -> Result<Self> {
        let path = context.root.join("experiments/bench").join(name).with_extension("toml");
        // The harness names a mistake by its line.
        Spec::read(&path)?;
        let text = f2p_matrices::decode_text(&fs::read(&path).map_err(Error::file(&path))?);
        let spec =
            text.parse().map_err(|cause| Error::Usage(format!("{}: {cause}", path.display())))?;
        Ok(Self { path, spec })
    }

    /// The spec's title and description, as the start of a page.
    pub fn heading(&self) -> String {
        let text = |key| self.spec.get(key).and_then(Value::as_str).unwrap_or_default();
        format!("# {}\n\n{}\n\n", text("title"), text("description").replace('\n', " "))
    }

    /// The names of its program methods.
    pub fn peers(&self) -> Vec<&str> {
        self.sections("method").filter_map(|method| method.get("name")?.as_str()).collect()
    }

    /// The workload of `--matrix`, or else as [`own_workloads`](Self::own_workloads).
    pub fn workloads(&self, context: &Context) -> Result<Vec<Workload>> {
        let Some(matrix) = &context.flags.matrix else { return self.own_workloads(context) };
        let mut workload = self.on("custom", context.flags.question()?);
        for (key, name) in [("source", Some(matrix)), ("mass", context.flags.mass.as_ref())] {
            match name.map(|name| name.parse()).transpose()? {
                // The spec would look for it in its own folder.
                Some(Source::File(path)) => workload.set(key, absolute(&path)?),
                _ => name.into_iter().for_each(|name| workload.set(key, name)),
            }
        }
        Ok(vec![workload])
    }

    /// Those that `--workload` names, or all whose files are there.
    pub fn own_workloads(&self, context: &Context) -> Result<Vec<Workload>> {
        let offered = self.sections("matrix").map(|matrix| {
            let label = matrix.get("label");
            self.with(matrix.clone(), |chosen| {
                Some(chosen) == label
                    || chosen.as_array().is_some_and(|all| all.iter().any(|one| Some(one) == label))
            })
        });
        let mut workloads = Vec::new();
        for mut workload in context.select(offered.collect(), Workload::name)? {
            match supply(&mut workload, &absolute(&context.matrices)?) {
                Ok(()) => workloads.push(workload),
                Err(missing) if context.flags.workload.is_empty() => {
                    say(format_args!("left out: {missing}"))
                }
                Err(missing) => return Err(Error::Usage(missing)),
            }
        }
        Ok(workloads)
    }

    /// Every case, on a matrix with this `label` and these keys.
    pub fn on(&self, label: &str, mut matrix: Table) -> Workload {
        matrix.insert("label".into(), label.into());
        self.with(matrix, |_| true)
    }

    /// The cases that name no matrices, and those whose list `includes` this one.
    fn with(&self, matrix: Table, includes: impl Fn(&Value) -> bool) -> Workload {
        let on_it = |case: &Table| {
            let mut case = case.clone();
            case.remove("matrix").is_none_or(|chosen| includes(&chosen)).then_some(case)
        };
        let mut rest = self.spec.clone();
        rest.insert("case".into(), Vec::from_iter(self.sections("case").filter_map(on_it)).into());
        Workload { path: self.path.clone(), matrix, rest }
    }

    fn sections(&self, key: &str) -> impl Iterator<Item = &Table> {
        self.spec
            .get(key)
            .and_then(Value::as_array)
            .into_iter()
            .flatten()
            .filter_map(Value::as_table)
    }
}

/// Looks in `folder` for the files that a spec expects outside the checkout, or says which it lacks.
fn supply(workload: &mut Workload, folder: &Path) -> std::result::Result<(), String> {
    for key in ["source", "mass"] {
        let Some(written) = workload.key(key).filter(|written| written.starts_with("../")) else {
            continue;
        };
        let path = folder.join(Path::new(written).file_name().unwrap_or_default());
        if !path.exists() {
            return Err(format!(
                "{} needs {}; name its folder with --matrices",
                workload.name(),
                path.display()
            ));
        }
        workload.set(key, path);
    }
    Ok(())
}

pub fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(Error::file(path))
}
