//! Starts a study in a folder of its own.

use std::path::Path;

use crate::error::{Error, Result};
use crate::files;

const TEMPLATE: [(&str, &str); 7] = [
    ("README.md", include_str!("../../template/README.md")),
    (".gitignore", include_str!("../../template/gitignore")),
    ("article.tex", include_str!("../../template/article.tex")),
    ("experiments/demo.toml", include_str!("../../template/demo.toml")),
    ("experiments/mine.py", include_str!("../../template/mine.py")),
    ("experiments/exchange.py", include_str!("../../template/exchange.py")),
    (".github/workflows/study.yml", include_str!("../../template/workflow.yml")),
];
/// A new repository often has these already, and the study works with anyone's.
const OPTIONAL: [&str; 2] = ["README.md", ".gitignore"];

/// Writes the study's files, and returns what to tell the user. It replaces no file.
pub(crate) fn new(folder: &Path) -> Result<String> {
    let (present, absent): (Vec<_>, Vec<_>) =
        TEMPLATE.into_iter().partition(|(name, _)| folder.join(name).symlink_metadata().is_ok());
    if let Some((name, _)) = present.iter().find(|(name, _)| !OPTIONAL.contains(name)) {
        let path = folder.join(name);
        return Err(Error::Request(format!(
            "{} is already there; name a new folder",
            path.display()
        )));
    }
    let mut lines = vec![format!("Wrote a study in {}:", folder.display())];
    for (name, content) in absent {
        files::write(
            &folder.join(name),
            content.replace("F2P_VERSION", env!("CARGO_PKG_VERSION")),
        )?;
        lines.push(format!("  {name}"));
    }
    lines.extend(present.iter().map(|(name, _)| format!("Your own {name} is left as it is.")));
    lines.push("In that folder, run it with `f2p study reproduce demo`. The method is experiments/mine.py.".into());
    Ok(lines.join("\n"))
}
