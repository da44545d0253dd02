//! The command of a program method, and the files that decide what it does.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use super::folder::Folder;
use crate::{files, fingerprints};

/// A file with one of these extensions is code, which other code may name without the extension.
const SOURCES: [&str; 24] = [
    "py", "pyx", "jl", "m", "r", "sh", "bash", "pl", "rb", "js", "mjs", "ts", "lua", "c", "h",
    "cc", "cpp", "hpp", "cu", "f", "f90", "rs", "go", "java",
];
/// Code reads such files, and seldom writes them. They count when it names them in full.
const INPUTS: [&str; 8] = ["json", "yaml", "yml", "ini", "cfg", "so", "dylib", "dll"];
/// Folders that tools fill, and that are never a program's own code.
const GENERATED: [&str; 4] = ["__pycache__", "node_modules", "target", "results"];
/// Links may form a loop, so a walk through folders ends at this depth.
const DEEPEST: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// Never empty.
    pub command: Vec<String>,
    pub folder: Folder,
    pub listed_files: Vec<String>,
    pub timeout: Duration,
    pub takes_hints: bool,
    pub(super) fingerprint: OnceLock<String>,
}

impl Program {
    /// Stands for the command, the content of its files, and the code that measures it.
    pub(crate) fn fingerprint(&self) -> &str {
        self.fingerprint.get_or_init(|| {
            let describe = |path: &PathBuf| {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                format!("{name} {}", files::digest(fs::read(path).unwrap_or_default()))
            };
            // No path enters, so a study may move. An interpreter differs between machines.
            let own = self.files().into_iter().filter(|path| !self.is_interpreter(path));
            let contents = BTreeSet::from_iter(own.map(|path| describe(&path)));
            let (command, hints) = (&self.command, self.takes_hints);
            let text = format!("{command:?} {hints} {contents:?} {}", fingerprints::harness());
            files::digest(text)[..16].into()
        })
    }

    /// Whether `path` starts the command, and runs a script that a later word names.
    pub(crate) fn is_interpreter(&self, path: &Path) -> bool {
        let is_outside = |word: &String| Path::new(word).is_absolute() || word.contains("venv");
        self.command[1..].iter().any(|word| self.folder.join(word).is_file())
            && is_outside(&self.command[0])
            && self.folder.join(&self.command[0]) == path
            && !has_extension(path, &SOURCES)
    }

    /// The files that the command or `files` name, and the code beside them that they mention by
    /// name, and so on. That finds what a script imports or includes, in any language.
    pub(crate) fn files(&self) -> BTreeSet<PathBuf> {
        let mut waiting = Vec::new();
        for word in &self.command {
            let value = word.split_once('=').map(|(_, value)| value);
            let named = [Some(word.as_str()), value].into_iter().flatten();
            waiting.extend(named.map(|word| self.folder.join(word)).filter(|path| path.is_file()));
        }
        // As in `python -m mine`, or `octave --eval mine`.
        let words = self.command.iter().filter(|word| !self.folder.join(word).is_file());
        let words = Vec::from_iter(words.map(String::as_str)).join(" ");
        waiting.extend(mentioned(&words, &self.folder.path));
        for listed in &self.listed_files {
            walk(&self.folder.join(listed), DEEPEST, &mut waiting);
        }
        // Two files may name each other by ever longer paths.
        let (mut found, mut seen) = (BTreeSet::new(), BTreeSet::new());
        while let Some(path) = waiting.pop() {
            if seen.insert(files::resolve(&path)) && found.insert(path.clone()) && is_code(&path) {
                let text = fs::read(&path).unwrap_or_default();
                let folder = path.parent().unwrap_or(&path);
                waiting.extend(mentioned(&String::from_utf8_lossy(&text), folder));
            }
        }
        found
    }

    /// An entry of `files` that is not there.
    pub(crate) fn missing_file(&self) -> Option<&String> {
        self.listed_files.iter().find(|listed| !self.folder.join(listed).exists())
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension))
}

fn starts_with(path: &Path, magic: &[u8]) -> bool {
    let mut start = vec![0; magic.len()];
    let read = path.is_file()
        && fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    read && start == magic
}

fn is_code(path: &Path) -> bool {
    has_extension(path, &SOURCES) || starts_with(path, b"#!")
}

/// A script, or a compiled program of Linux, macOS or Windows.
fn is_executable(path: &Path) -> bool {
    let starts: [&[u8]; 3] = [b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe"];
    has_extension(path, &["exe"]) || starts.iter().any(|magic| starts_with(path, magic))
}

/// The code, programs and inputs that `text` names, in `folder` or by a path from there, and the code
/// in the folders that it names.
fn mentioned(text: &str, folder: &Path) -> Vec<PathBuf> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let names = |name: Option<&OsStr>| {
        let name = name.unwrap_or_default().to_string_lossy();
        text.match_indices(&*name).any(|(start, name)| {
            !text[..start].ends_with(is_in_word)
                && !text[start + name.len()..].starts_with(is_in_word)
        })
    };
    let mut found = Vec::new();
    let words = text.split(|letter: char| !is_in_word(letter) && !"./-".contains(letter));
    let is_relative_path =
        |word: &&str| word.contains('/') && !word.starts_with('/') && word.contains(is_in_word);
    for path in words.filter(is_relative_path).map(|word| folder.join(word)) {
        if path.is_dir() {
            found.extend(sources_under(&path));
        } else if path.is_file()
            && (has_extension(&path, &SOURCES)
                || has_extension(&path, &INPUTS)
                || path.extension().is_none())
        {
            found.push(path);
        }
    }
    for name in entries(folder) {
        let path = folder.join(name);
        if path.is_dir() {
            found.extend(
                names(path.file_name()).then(|| sources_under(&path)).into_iter().flatten(),
            );
        } else if has_extension(&path, &SOURCES) && names(path.file_stem())
            || names(path.file_name()) && (has_extension(&path, &INPUTS) || is_executable(&path))
        {
            found.push(path);
        }
    }
    found
}

fn sources_under(folder: &Path) -> Vec<PathBuf> {
    let mut inside = Vec::new();
    walk(folder, DEEPEST, &mut inside);
    inside.retain(|path| has_extension(path, &SOURCES));
    inside
}

/// Adds the file at `path`, or those under it.
fn walk(path: &Path, depth: usize, found: &mut Vec<PathBuf>) {
    if path.is_file() {
        found.push(path.into());
    } else if let Some(depth) = depth.checked_sub(1) {
        entries(path).iter().for_each(|name| walk(&path.join(name), depth, found));
    }
}

/// The names in a folder, without what is hidden, generated, or a Python environment.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let all = files::entries(&Path::new(".").join(folder)).unwrap_or_default();
    let own = all.iter().filter(|path| !path.join("pyvenv.cfg").exists());
    let is_kept = |name: &&OsStr| {
        !name.as_encoded_bytes().starts_with(b".") && GENERATED.iter().all(|other| name != other)
    };
    own.filter_map(|path| path.file_name().filter(is_kept)).map(PathBuf::from).collect()
}
