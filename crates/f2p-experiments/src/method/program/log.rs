//! All that a program prints beside its lines of JSON.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Result, at};

/// The file gets so many bytes from the start, and then only the end, so no program fills the disk.
const HEAD_BYTES: usize = 1 << 22;
const TAIL_BYTES: usize = 1 << 16;
/// What a failure shows of the end: so many lines, of so many letters.
const SHOWN: (usize, usize) = (12, 200);

#[derive(Clone)]
pub(super) struct Log(Arc<Mutex<Content>>);

struct Content {
    file: File,
    length: usize,
    tail: Vec<u8>,
}

impl Log {
    pub(super) fn create(path: &Path) -> Result<Self> {
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(at(path))?;
        let file = File::create(path).map_err(at(path))?;
        Ok(Self(Arc::new(Mutex::new(Content { file, length: 0, tail: Vec::new() }))))
    }

    /// A log that cannot be written is no reason to lose a run.
    pub(super) fn add(&self, bytes: &[u8]) {
        let content = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let room = HEAD_BYTES.saturating_sub(content.length);
        content.file.write_all(&bytes[..bytes.len().min(room)]).ok();
        content.length = content.length.saturating_add(bytes.len());
        content.tail.extend(bytes);
        if content.tail.len() > 2 * TAIL_BYTES {
            content.tail.drain(..content.tail.len() - TAIL_BYTES);
        }
    }

    /// Completes the file, and returns its last lines, indented and without control codes.
    pub(super) fn finish(self) -> String {
        let Content { file, length, tail } =
            &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let unwritten = length.saturating_sub(HEAD_BYTES);
        let gap: &[u8] = if unwritten > tail.len() { b"\n[...]\n" } else { b"" };
        file.write_all(&[gap, &tail[tail.len().saturating_sub(unwritten)..]].concat()).ok();
        let text = String::from_utf8_lossy(tail);
        let lines = Vec::from_iter(text.split(['\n', '\r']).filter(|line| !line.trim().is_empty()));
        let show = |line: &&str| {
            let letters = line.chars().filter(|letter| !letter.is_control()).take(SHOWN.1);
            format!("    {}", String::from_iter(letters))
        };
        Vec::from_iter(lines[lines.len().saturating_sub(SHOWN.0)..].iter().map(show)).join("\n")
    }
}
