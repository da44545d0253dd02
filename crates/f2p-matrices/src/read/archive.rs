//! Tar archives. Members are read as streams and never written to disk.

use std::io::Read;

use super::{Context, Parsed, read_nested};
use crate::error::Fault;
use crate::text::excerpt;

const EXTENSIONS: [&str; 8] = ["mtx", "mm", "rb", "hb", "rsa", "rua", "mat", "npz"];
const MAX_LISTED: usize = 10;

/// Reads the wanted member, else the collection's `Name/Name.mtx`, else the only matrix file.
pub fn read(input: &mut dyn Read, context: Context) -> Result<Parsed, Fault> {
    let inner = Context { wanted: None, ..context };
    let mut names = Vec::new();
    // A stream cannot be rewound, so the first matrix file is read in case it is the only one.
    let mut first = None;
    for member in tar::Archive::new(input).entries()? {
        let mut member = member?;
        let path = String::from_utf8_lossy(&member.path_bytes()).into_owned();
        let mut parts = path.rsplit('/');
        let (file, folder) = (parts.next().unwrap_or_default(), parts.next());
        let Some(stem) = matrix_stem(file).filter(|_| member.header().entry_type().is_file())
        else {
            continue;
        };
        let chosen = match context.wanted {
            Some(wanted) => [stem, file, &path].contains(&wanted),
            None => folder == Some(stem),
        };
        let name = excerpt(path.as_bytes());
        let mut read = || read_nested(&mut member, inner).map_err(|fault| inside(fault, &name));
        if chosen {
            return read();
        }
        first = match (names.is_empty() && context.wanted.is_none()).then(read) {
            Some(Err(fault @ (Fault::TooLarge(_) | Fault::Io(_)))) => return Err(fault),
            other => other,
        };
        if names.len() < MAX_LISTED {
            names.push(name);
        }
    }
    first.unwrap_or_else(|| Err(super::no_single_matrix("the archive", context.wanted, &names)))
}

fn matrix_stem(file: &str) -> Option<&str> {
    let (stem, extension) = file.strip_suffix(".gz").unwrap_or(file).rsplit_once('.')?;
    // macOS adds a `._` file of metadata for each member.
    (EXTENSIONS.contains(&extension.to_lowercase().as_str()) && !stem.starts_with("._"))
        .then_some(stem)
}

fn inside(fault: Fault, member: &str) -> Fault {
    match fault {
        Fault::Invalid { line, cause } => {
            Fault::Invalid { line, cause: format!("in {member}, {cause}") }
        }
        other => other,
    }
}
