//! Downloading with retries. A file is checked as it arrives and enters the cache only if sound.

use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use atomic_write_file::AtomicWriteFile;

use super::mirror::{self, Mirror, Opened, Setback, Trouble};
use super::progress::{Observer, Progress};
use crate::Error;
use crate::error::Fault;

const TRIES: u32 = 4;
/// Each stall costs a whole timeout.
const TRIES_AFTER_STALL: u32 = 2;
const REPORT_INTERVAL: Duration = Duration::from_millis(100);
/// A partial file untouched for this long belongs to a process that died.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

#[derive(Clone, Debug)]
pub(crate) struct Transport {
    pub mirror: Mirror,
    pub offline: bool,
    pub stall_timeout: Duration,
    pub first_pause: Duration,
    pub observer: Observer,
}

pub(super) enum Failure {
    /// The mirror did not deliver.
    Remote(Setback),
    /// The cache cannot be written, or the file is sound but of no use.
    Local(Error),
}

/// A file to get.
pub(super) struct Order<'a, T> {
    /// Its path below the mirror.
    pub file: &'a str,
    pub destination: &'a Path,
    pub most_bytes: u64,
    /// Reads the content and says whether it is sound.
    pub check: &'a dyn Fn(&mut dyn Read) -> Result<T, Fault>,
}

impl Transport {
    pub fn new() -> Self {
        Self {
            mirror: Mirror::Web(mirror::SITE.into()),
            offline: false,
            stall_timeout: Duration::from_secs(15),
            first_pause: Duration::from_secs(1),
            observer: Observer(Arc::new(|_| {})),
        }
    }

    pub(super) fn download<T>(&self, order: &Order<T>) -> Result<T, Failure> {
        let remote = matches!(self.mirror, Mirror::Web(_));
        if remote && self.offline {
            let cause = "--offline forbids a download, and the cache has no usable copy".into();
            return Err(Failure::Remote(Setback { trouble: Trouble::Unreachable, cause }));
        }
        let (mut tries, mut pause) = (0, self.first_pause);
        loop {
            let mut setback = match self.try_once(order) {
                Err(Failure::Remote(setback)) => setback,
                settled => return settled,
            };
            tries += 1;
            let allowed = match setback.trouble {
                Trouble::Passing if remote => TRIES,
                Trouble::Stalled => TRIES_AFTER_STALL,
                _ => 1,
            };
            if tries >= allowed {
                if tries > 1 {
                    setback.cause += &format!(" (tried {tries} times)");
                }
                return Err(Failure::Remote(setback));
            }
            (self.observer.0)(&Progress::Retrying { cause: &setback.cause, pause });
            std::thread::sleep(pause);
            pause = pause.saturating_mul(2);
        }
    }

    fn try_once<T>(&self, order: &Order<T>) -> Result<T, Failure> {
        let unwritable =
            |cause| Failure::Local(Error::Cache { path: order.destination.into(), cause });
        let remote =
            |trouble, cause: &str| Failure::Remote(self.mirror.setback(order.file, trouble, cause));
        let from = self.mirror.locate(order.file);
        let mut tee = Tee {
            source: self.mirror.open(order.file, self.stall_timeout).map_err(Failure::Remote)?,
            copy: create(order.destination).map_err(unwritable)?,
            bytes: 0,
            most_bytes: order.most_bytes,
            from: &from,
            observer: &self.observer,
            reported: None,
            broken: None,
        };
        let checked = (order.check)(&mut tee).and_then(|content| {
            io::copy(&mut tee, &mut io::sink())?;
            Ok(content)
        });
        // When the stream broke, whatever the reader made of it is only a symptom.
        match (tee.broken, checked) {
            (Some(Break::Source(trouble, cause)), _) => Err(remote(trouble, &cause)),
            (Some(Break::Copy(cause)), _) => Err(unwritable(cause)),
            (None, Err(Fault::Invalid { cause, .. })) => Err(remote(Trouble::Passing, &cause)),
            (None, Err(fault)) => Err(Failure::Local(fault.at(&from))),
            (None, Ok(content)) => {
                tee.copy.commit().map_err(unwritable)?;
                (self.observer.0)(&Progress::Finished { from: &from, bytes: tee.bytes });
                Ok(content)
            }
        }
    }
}

/// Starts a partial file beside `destination`, and clears away those of killed downloads.
fn create(destination: &Path) -> io::Result<AtomicWriteFile> {
    if let (Some(folder), Some(name)) = (destination.parent(), destination.file_name()) {
        fs::create_dir_all(folder)?;
        let prefix = format!(".{}.", name.display());
        for file in fs::read_dir(folder)?.flatten() {
            let age = file.metadata().ok().and_then(|facts| facts.modified().ok()?.elapsed().ok());
            if file.file_name().to_string_lossy().starts_with(&prefix)
                && age > Some(ABANDONED_AFTER)
            {
                // Another process may be clearing it too.
                let _ = fs::remove_file(file.path());
            }
        }
    }
    AtomicWriteFile::open(destination)
}

/// Copies to the partial file whatever is read from the mirror.
struct Tee<'a> {
    source: Opened,
    copy: AtomicWriteFile,
    bytes: u64,
    most_bytes: u64,
    from: &'a str,
    observer: &'a Observer,
    reported: Option<Instant>,
    broken: Option<Break>,
}

enum Break {
    Source(Trouble, String),
    Copy(io::Error),
}

impl Tee<'_> {
    fn relay(&mut self, buffer: &mut [u8]) -> Result<usize, Break> {
        if self.reported.is_none_or(|time| time.elapsed() >= REPORT_INTERVAL) {
            let (from, bytes, total) = (self.from, self.bytes, self.source.length);
            (self.observer.0)(&Progress::Downloading { from, bytes, total });
            self.reported = Some(Instant::now());
        }
        let length = self.source.body.read(buffer).map_err(|error| {
            let (trouble, cause) = mirror::diagnose_read(&error);
            Break::Source(trouble, cause)
        })?;
        self.bytes += length as u64;
        if self.bytes.max(self.source.length.unwrap_or(0)) > self.most_bytes {
            let cause =
                format!("the download is larger than the limit of {} bytes", self.most_bytes);
            return Err(Break::Source(Trouble::Lasting, cause));
        }
        self.copy.write_all(&buffer[..length]).map_err(Break::Copy)?;
        Ok(length)
    }
}

impl Read for Tee<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.broken.is_none() {
            match self.relay(buffer) {
                Ok(length) => return Ok(length),
                Err(broken) => self.broken = Some(broken),
            }
        }
        Err(io::Error::other("the download broke off"))
    }
}
