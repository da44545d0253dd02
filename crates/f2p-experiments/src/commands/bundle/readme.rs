//! What a bundle says of itself: to a reviewer, and to a program.

use std::collections::BTreeSet;
use std::path::Path;

use f2p_matrices::Source;
use serde_json::{Value, json};

use crate::files;
use crate::spec::{Identity, Spec};
use crate::store::cell::duration;
use crate::store::results::Results;
use crate::store::summary;

/// The command that reruns the bundle at `top` and confirms it. A study in Rust has a `manifest`.
pub(super) fn command(top: &Path, spec: &Spec, manifest: Option<&Path>) -> String {
    let word = |path: &Path| {
        let way = files::relative(top, path);
        let is_plain =
            way.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-".contains(letter));
        if is_plain { way } else { format!("'{}'", way.replace('\'', r"'\''")) }
    };
    let program = match manifest {
        Some(manifest) => format!("cargo run --release --manifest-path {} --", word(manifest)),
        None => "f2p study".into(),
    };
    format!("{program} check {} --out results --from-records", word(&spec.path))
}

/// Each matrix and mass matrix of the records once, with where it comes from.
fn matrices<'a>(results: &'a Results) -> Vec<(&'a Identity, &'static str)> {
    let mut all: Vec<(&Identity, _)> = Vec::new();
    for record in &results.records {
        let Some(own) = results.spec.matrix_of(record.case) else { continue };
        let mass = record.matrix.mass.as_deref().zip(own.mass.as_ref());
        for (identity, (_, source)) in [(&record.matrix, &own.source)].into_iter().chain(mass) {
            let origin = match source {
                Source::File(_) => "included",
                Source::Generated(_) => "generated",
                _ => "fetched",
            };
            if all.iter().all(|(other, _)| {
                (&other.source, &other.hash) != (&identity.source, &identity.hash)
            }) {
                all.push((identity, origin));
            }
        }
    }
    all
}

pub(super) fn manifest(results: &Results, command: &str) -> Value {
    let matrix = |(identity, origin): (&Identity, &str)| {
        let Identity { source, n, nonzeros, trace, frobenius, hash, .. } = identity;
        json!({
            "source": source, "origin": origin, "n": n, "nonzeros": nonzeros, "trace": trace,
            "frobenius": frobenius, "hash": hash,
        })
    };
    let mut runs = Vec::new();
    for record in &results.records {
        let method = record.parameters.method;
        let program = results.spec.method(method).and_then(|method| method.program());
        let run = json!({
            "method": method,
            "command": program.map(|program| &program.command),
            "detail": record.windows.first().and_then(|window| window.detail.as_ref()),
            "provenance": record.provenance,
        });
        if !runs.contains(&run) {
            runs.push(run);
        }
    }
    json!({
        "version": files::FORMAT_VERSION,
        "experiment": results.spec.name,
        "f2p": env!("CARGO_PKG_VERSION"),
        "command": command,
        "matrices": Vec::from_iter(matrices(results).into_iter().map(matrix)),
        "runs": runs,
    })
}

pub(super) fn text(results: &Results, command: &str) -> String {
    let (spec, version) = (results.spec, env!("CARGO_PKG_VERSION"));
    let code = |text: &str| format!("`{}`", text.replace('`', "'").replace(char::is_control, " "));
    let programs = spec.methods_used().filter_map(|method| Some((method.name, method.program()?)));
    let needs: String = programs
        .map(|(name, program)| {
            format!(
                "- For the method `{}`, whatever {} needs.\n",
                name.name(),
                code(&program.command.join(" "))
            )
        })
        .collect();
    let matrices: String = matrices(results)
        .into_iter()
        .map(|(own, origin)| {
            let source = code(&own.source).replace('|', r"\|");
            format!("| {source} | {origin} | {} | {} | `{}` |\n", own.n, own.nonzeros, own.hash)
        })
        .collect();
    let machines = BTreeSet::from_iter(results.records.iter().map(|record| {
        let run = &record.provenance;
        format!(
            "- Commit {} on {}, with {} threads; {}.\n",
            run.revision(),
            run.cpu,
            run.threads,
            run.versions
        )
    }));
    format!(
        "# The experiment {name}

This archive holds one experiment with eigensolvers: its spec as it ran, its methods and matrices, and its results.
Status: {status}.

## Rerun and confirm

In this folder:

```sh
{command}
```

That runs every case from its start, and compares it with its record in `results/`. It exits with 0 if the matrices are the same
and no row is worse, and with 1 otherwise. Times are not judged. The recorded runs took {time}.

It runs the commands that the spec names, so read the spec first. It needs:

- F2P {version}, whose command is `f2p`.
{needs}
## Contents

| path | what |
|---|---|
| `study/` | the spec, with the flags of its run under `[as_run]`, and the files that it reads |
| `results/` | the records, tables and figures; `report.html` shows them on one page |
| `manifest.json` | the matrices, methods and versions, for programs |
| `SHA256SUMS` | a checksum of each file, for `sha256sum --check SHA256SUMS` |

## Matrices

A fetched matrix comes from the SuiteSparse Matrix Collection. The checksum is the XXH3-128 of the entries, which `f2p info` prints.

| matrix | origin | order | nonzeros | checksum |
|---|---|--:|--:|---|
{matrices}
## Versions

{machines}",
        name = code(&spec.name),
        status = f2p_plot::markup::plain(&results.status()),
        time = duration(summary::seconds(&results.all_rows)),
        machines = String::from_iter(machines),
    )
}
