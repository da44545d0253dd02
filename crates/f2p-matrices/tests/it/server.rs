//! A scripted HTTP or HTTPS server on loopback, with a tiny collection.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use f2p_matrices::{Loaded, Loader, Result};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use crate::support::{SMALL_TEXT, assert_small, gzip, tar};

pub const INDEX_PATH: &str = "/files/ssstats.csv";
pub const ARCHIVE_PATH: &str = "/MM/Test/Small.tar.gz";
pub const INDEX: &str = "6\n01-Jan-2025 00:00:00\n\
    Test,Small,3,3,5,1,0,0,1,1,1,structural problem,5\n\
    Test,twin,10,10,28,1,0,0,0,1,1,graph,28\n\
    Other,twin,500,400,900,1,0,0,0,0,0,least squares problem,900\n\
    Other,wave,70,70,300,0,0,0,0,1,1,acoustics problem,300\n\
    ..,escape,3,3,5,1,0,0,1,1,1,structural problem,5\n\
    Other,giant,2000000,2000000,99000000000,1,0,0,0,1,1,graph,99000000000\n";

pub fn archive() -> Vec<u8> {
    gzip(tar(&[("Small/Small.mtx", SMALL_TEXT)]))
}

#[derive(Clone)]
pub enum Reply {
    /// The collection's file, or 404.
    Normal,
    Status(u16),
    /// A status with these header lines.
    Headers(u16, &'static str),
    /// A file from a server that understands `Range`.
    Ranges(Ranges),
    Body(Vec<u8>),
    Redirect(String),
    /// Half of the archive, then the connection closes.
    Cut,
    /// Half of the archive, then silence until the client leaves.
    Stall,
    /// Not even a status line.
    Silence,
    /// The archive in ten parts, with this pause before each.
    Slow(Duration),
}

#[derive(Clone)]
pub struct Ranges {
    pub content: Vec<u8>,
    /// A header line such as `ETag: "1"`, or nothing.
    pub validator: &'static str,
    /// The connection closes after this many bytes of a body.
    pub cut_after: usize,
    /// Instead of closing, it stays silent until the client leaves.
    pub stalls: bool,
    /// A range holds at most this many bytes.
    pub longest: usize,
    /// A range starts this many bytes after the one asked for.
    pub shift: isize,
    /// The answer to an `If-Range` that matches leaves out the validator.
    pub is_terse: bool,
}

impl Ranges {
    /// The archive, with this validator, cut after so many bytes of each answer.
    pub fn new(validator: &'static str, cut_after: usize) -> Self {
        Self {
            content: archive(),
            validator,
            cut_after,
            stalls: false,
            longest: usize::MAX,
            shift: 0,
            is_terse: false,
        }
    }

    fn answer(&self, request: &Request) -> (u16, String, Vec<u8>) {
        let length = self.content.len();
        let mut headers: String =
            self.validator.lines().map(|line| format!("{line}\r\n")).collect();
        let current = request.header("if-range").is_none_or(|tag| self.validator.ends_with(tag));
        let Some(asked) = request.range_start().filter(|_| current) else {
            return (200, headers, self.content.clone());
        };
        if asked >= length {
            return (416, format!("Content-Range: bytes */{length}\r\n"), Vec::new());
        }
        if self.is_terse && request.header("if-range").is_some() {
            headers.clear();
        }
        let start = asked.saturating_add_signed(self.shift);
        let end = length.min(start.saturating_add(self.longest));
        headers += &format!("Content-Range: bytes {start}-{}/{length}\r\n", end - 1);
        (206, headers, self.content[start..end].into())
    }
}

#[derive(Clone)]
pub struct Request {
    path: String,
    headers: Vec<String>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    fn range_start(&self) -> Option<usize> {
        self.header("range")?.strip_prefix("bytes=")?.strip_suffix('-')?.parse().ok()
    }
}

type Script = dyn Fn(&str, usize) -> Reply + Send + Sync;

pub struct Server {
    pub url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    /// `script` gets the path and how often it was asked for before.
    pub fn new(script: impl Fn(&str, usize) -> Reply + Send + Sync + 'static) -> Self {
        Self::start(None, 0, Arc::new(script))
    }

    /// Speaks HTTPS, but leaves the handshakes of the first `ignored` connections unanswered.
    pub fn secure(tls: ServerConfig, ignored: usize, reply: Reply) -> Self {
        Self::start(Some(Arc::new(tls)), ignored, Arc::new(move |_, _| reply.clone()))
    }

    fn start(tls: Option<Arc<ServerConfig>>, ignored: usize, script: Arc<Script>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", listener.local_addr().unwrap());
        let requests = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&requests);
        std::thread::spawn(move || {
            for (count, mut stream) in listener.incoming().flatten().enumerate() {
                let (log, script, tls) = (Arc::clone(&log), Arc::clone(&script), tls.clone());
                // The client may hang up at any time, so errors mean nothing.
                std::thread::spawn(move || match tls {
                    _ if count < ignored => io::copy(&mut stream, &mut io::sink()).map(drop),
                    Some(tls) => {
                        let connection = ServerConnection::new(tls).unwrap();
                        serve(StreamOwned::new(connection, stream), &log, &*script)
                    }
                    None => serve(stream, &log, &*script),
                });
            }
        });
        Self { url, requests }
    }

    /// Gives `reply` to the first `times` requests for the archive.
    pub fn failing(reply: Reply, times: usize) -> Self {
        Self::new(move |path, earlier| {
            if path == ARCHIVE_PATH && earlier < times { reply.clone() } else { Reply::Normal }
        })
    }

    pub fn normal() -> Self {
        Self::new(|_, _| Reply::Normal)
    }

    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().iter().map(|request| request.path.clone()).collect()
    }

    pub fn archive_requests(&self) -> Vec<Request> {
        let mut requests = self.requests.lock().unwrap().clone();
        requests.retain(|request| request.path.ends_with(ARCHIVE_PATH));
        requests
    }

    /// The first byte that each request for the archive asked for.
    pub fn starts(&self) -> Vec<usize> {
        self.archive_requests().iter().map(|request| request.range_start().unwrap_or(0)).collect()
    }

    pub fn loader(&self, cache: impl AsRef<Path>) -> Loader {
        Loader::new(cache.as_ref()).mirror(&self.url).retry_pause(Duration::from_millis(1))
    }
}

fn serve(
    mut stream: impl Read + Write,
    log: &Mutex<Vec<Request>>,
    script: &Script,
) -> io::Result<()> {
    let lines = BufReader::new(&mut stream).lines().map_while(Result::ok);
    let headers: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let Some(path) = headers.first().and_then(|line| line.split(' ').nth(1)) else {
        return Ok(());
    };
    let request = Request { path: path.into(), headers };
    let earlier = {
        let mut log = log.lock().unwrap();
        log.push(request.clone());
        log.iter().filter(|seen| seen.path == request.path).count() - 1
    };
    answer(&mut stream, &request, script(&request.path, earlier))?;
    stream.flush()
}

fn answer(mut stream: impl Read + Write, request: &Request, reply: Reply) -> io::Result<()> {
    let path = &request.path;
    let (status, extra, body) = match &reply {
        Reply::Status(status) => (*status, String::new(), Vec::new()),
        Reply::Headers(status, lines) => (*status, format!("{lines}\r\n"), Vec::new()),
        Reply::Ranges(ranges) => ranges.answer(request),
        Reply::Redirect(base) => (301, format!("Location: {base}{path}\r\n"), Vec::new()),
        Reply::Body(body) => (200, String::new(), body.clone()),
        _ if path.ends_with(INDEX_PATH) => (200, String::new(), INDEX.into()),
        _ if path.ends_with(ARCHIVE_PATH) => (200, String::new(), archive()),
        _ => (404, String::new(), Vec::new()),
    };
    if !matches!(reply, Reply::Silence) {
        let length = body.len();
        write!(
            stream,
            "HTTP/1.1 {status} X\r\n{extra}Content-Length: {length}\r\nConnection: close\r\n\r\n"
        )?;
    }
    match reply {
        Reply::Cut => stream.write_all(&body[..body.len() / 2]),
        Reply::Ranges(ranges) => {
            stream.write_all(&body[..body.len().min(ranges.cut_after)])?;
            if ranges.stalls {
                io::copy(&mut stream, &mut io::sink())?;
            }
            Ok(())
        }
        Reply::Stall | Reply::Silence => {
            stream.write_all(
                &body[..if matches!(reply, Reply::Stall) { body.len() / 2 } else { 0 }],
            )?;
            io::copy(&mut stream, &mut io::sink()).map(drop)
        }
        Reply::Slow(pause) => body.chunks(body.len().div_ceil(10)).try_for_each(|part| {
            std::thread::sleep(pause);
            stream.write_all(part)
        }),
        _ => stream.write_all(&body),
    }
}

/// The files below `folder`, by their sorted paths from it.
pub fn files_in(folder: impl AsRef<Path>) -> Vec<String> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            files.extend(files_in(entry.path()).iter().map(|file| format!("{name}/{file}")));
        } else {
            files.push(name);
        }
    }
    files.sort();
    files
}

pub const WARM_CACHE: [&str; 2] =
    ["collection-v1/MM/Test/Small.tar.gz", "collection-v1/files/ssstats.csv"];

pub fn small(loader: &Loader) -> Result<Loaded> {
    loader.load(&"Test/Small".parse()?)
}

/// Loads the matrix, and expects the cache to hold this archive and no partial file.
#[track_caller]
pub fn assert_fetches(server: &Server, cache: &tempfile::TempDir, archive: &[u8]) {
    assert_small(small(&server.loader(cache)));
    assert_eq!(files_in(cache), WARM_CACHE);
    assert_eq!(std::fs::read(cache.path().join(WARM_CACHE[0])).unwrap(), archive);
}

/// The URL of a host that hangs up on every connection, so that no handshake comes about.
pub fn unreachable_url() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("https://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    url
}
