//! A scripted HTTP server on loopback, with a tiny collection.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use f2p_matrices::Loader;

use crate::support::{SMALL_TEXT, gzip, tar};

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

pub struct Server {
    pub url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    /// `script` gets the path and how often it was asked for before.
    pub fn new(script: impl Fn(&str, usize) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let requests = Arc::new(Mutex::new(Vec::new()));
        let (log, script) = (Arc::clone(&requests), Arc::new(script));
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (log, script) = (Arc::clone(&log), Arc::clone(&script));
                std::thread::spawn(move || {
                    let head: Vec<String> = BufReader::new(&stream)
                        .lines()
                        .map_while(Result::ok)
                        .take_while(|line| !line.is_empty())
                        .collect();
                    let Some(path) = head.first().and_then(|line| line.split(' ').nth(1)) else {
                        return;
                    };
                    let earlier = {
                        let mut log = log.lock().unwrap();
                        log.push(path.to_owned());
                        log.iter().filter(|seen| *seen == path).count() - 1
                    };
                    // The client may hang up at any time.
                    let _ = answer(stream, path, script(path, earlier));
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
        self.requests.lock().unwrap().clone()
    }

    pub fn loader(&self, cache: impl AsRef<Path>) -> Loader {
        Loader::new(cache.as_ref()).mirror(&self.url).retry_pause(Duration::from_millis(1))
    }
}

fn answer(mut stream: TcpStream, path: &str, reply: Reply) -> io::Result<()> {
    let (status, extra, body) = match &reply {
        Reply::Status(status) => (*status, String::new(), Vec::new()),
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
