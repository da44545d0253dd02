//! Atomic writes, versioned JSON, locks and paths.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::error::{Error, Result, at};

/// The version of specs, records, ensembles, baselines, plans and caches.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// Replaces `path` with what `fill` writes, or leaves it as it was.
pub(crate) fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    create_parent(path)?;
    let mut file = BufWriter::new(AtomicWriteFile::open(path).map_err(at(path))?);
    fill(&mut file)?;
    let file = file.into_inner().map_err(io::IntoInnerError::into_error);
    file.and_then(AtomicWriteFile::commit).map_err(at(path))
}

pub(crate) fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let contents = contents.as_ref();
    if fs::read(path).is_ok_and(|old| old == contents) {
        return Ok(());
    }
    write_with(path, |file| file.write_all(contents).map_err(at(path)))
}

fn create_parent(path: &Path) -> Result<()> {
    path.parent().map_or(Ok(()), |parent| fs::create_dir_all(parent).map_err(at(parent)))
}

/// Reads text in any encoding that an editor saves.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(at(path))?;
    Ok(f2p_matrices::decode_text(&bytes))
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    write_versioned(path, FORMAT_VERSION, value)
}

pub(crate) fn write_versioned(path: &Path, version: u32, value: &impl Serialize) -> Result<()> {
    #[derive(Serialize)]
    struct Versioned<T> {
        version: u32,
        #[serde(flatten)]
        value: T,
    }
    let text = serde_json::to_string(&Versioned { version, value }).map_err(damaged(path))?;
    // One line an element of a list of objects keeps diffs readable at no cost in size. Quotes
    // inside a string are escaped, so the pattern cannot occur there.
    write(path, text.replace("},{\"", "},\n{\"") + "\n")
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    read_versioned(path, FORMAT_VERSION)
}

pub(crate) fn read_versioned<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T> {
    #[derive(Deserialize)]
    struct Header {
        version: u32,
    }
    let text = read_text(path)?;
    let Header { version } = serde_json::from_str(&text).map_err(damaged(path))?;
    if let Some(message) = version_refusal(version, newest) {
        let path = path.to_owned();
        return Err(Error::Format { path, message });
    }
    serde_json::from_str(&text).map_err(damaged(path))
}

pub(crate) fn version_refusal(version: u32, newest: u32) -> Option<String> {
    (version > newest).then(|| {
        format!(
            "format version {version} is newer than this build reads ({newest}); \
             update F2P"
        )
    })
}

fn damaged(path: &Path) -> impl FnOnce(serde_json::Error) -> Error {
    move |cause| Error::Format {
        path: path.to_owned(),
        message: format!("{cause}; restore the file, or delete it and run again"),
    }
}

/// The entries of a folder in name order; none if it does not exist.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let mut paths = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>())
        .map_err(at(folder))?;
    paths.sort();
    Ok(paths)
}

pub(crate) fn with_extension(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut paths = entries(folder)?;
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    Ok(paths)
}

/// The files in a folder and in all its subfolders, by their paths from it.
pub(crate) fn under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in entries(folder)? {
        let name = PathBuf::from(path.file_name().unwrap_or_default());
        if path.is_file() {
            found.push(name);
        } else if !path.is_symlink() {
            found.extend(under(&path)?.into_iter().map(|inner| name.join(inner)));
        }
    }
    Ok(found)
}

/// Copies a file with its permissions.
pub(crate) fn copy(from: &Path, to: &Path) -> Result<()> {
    create_parent(to)?;
    fs::copy(from, to).map(drop).map_err(at(from))
}

/// Removes a file or folder, if it is there.
pub(crate) fn remove(path: &Path) -> Result<()> {
    let removal = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    match removal {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(at(path)(cause)),
        _ => Ok(()),
    }
}

/// Takes an exclusive lock that lasts until the file is dropped or the process dies.
pub(crate) fn lock(path: &Path, before_waiting: impl FnOnce()) -> Result<File> {
    create_parent(path)?;
    let file = File::options().create(true).append(true).open(path).map_err(at(path))?;
    // Some cluster file systems have no locks. Writes are atomic, so work is at worst done twice.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        before_waiting();
        file.lock().map_err(at(path))?;
    }
    Ok(file)
}

/// A file name that stands for `content`.
pub(crate) fn digest(content: impl AsRef<[u8]>) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(content.as_ref()))
}

pub(crate) fn same_place(first: &Path, second: &Path) -> bool {
    resolve(first) == resolve(second)
}

/// The absolute form of a path that need not exist, with links and `..` resolved.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    absolute.components().fold(PathBuf::new(), |mut place, part| {
        if part == std::path::Component::ParentDir {
            place.pop();
        } else {
            place.push(part);
        }
        place.canonicalize().unwrap_or(place)
    })
}

/// The way from the folder `start` to `end`, both resolved, with `/` between its parts.
pub(crate) fn relative(start: &Path, end: &Path) -> String {
    let shared = start.components().zip(end.components()).take_while(|(x, y)| x == y).count();
    let up = start.components().skip(shared).map(|_| "..".into());
    let down = end.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    let parts = Vec::from_iter(up.chain(down));
    if parts.is_empty() { ".".into() } else { parts.join("/") }
}
