//! Opening one file of the collection, over HTTP or in a folder.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::time::Duration;

use reqwest::{Url, blocking};

pub const SITE: &str = "https://sparse.tamu.edu";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

/// A place laid out like the collection's site.
#[derive(Clone, Debug)]
pub enum Mirror {
    Web(String),
    Folder(PathBuf),
}

/// Why a try failed, which decides whether to try again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    /// No connection could be made, or none is allowed.
    Unreachable,
    /// The mirror does not have the file.
    Missing,
    /// The server went quiet.
    Stalled,
    /// A busy server, a cut connection or a damaged file.
    Passing,
    /// Another try would end the same way.
    Lasting,
}

#[derive(Debug)]
pub struct Setback {
    pub trouble: Trouble,
    pub cause: String,
}

pub struct Opened {
    pub body: Box<dyn Read>,
    pub length: Option<u64>,
}

impl From<&OsStr> for Mirror {
    fn from(location: &OsStr) -> Self {
        let Some(text) = location.to_str().filter(|text| text.contains("://")) else {
            return Self::Folder(location.into());
        };
        let file_url = Url::parse(text).ok().filter(|url| url.scheme() == "file");
        match file_url.and_then(|url| url.to_file_path().ok()) {
            Some(folder) => Self::Folder(folder),
            None => Self::Web(text.trim().trim_end_matches('/').into()),
        }
    }
}

impl Mirror {
    /// Where `file` is, for messages: a URL loses its password.
    pub fn locate(&self, file: &str) -> String {
        match self {
            Self::Folder(folder) => folder.join(file).display().to_string(),
            Self::Web(base) => {
                let text = format!("{base}/{file}");
                let hidden = |mut url: Url| url.set_password(None).map(|()| url.to_string()).ok();
                Url::parse(&text).ok().and_then(hidden).unwrap_or(text)
            }
        }
    }

    pub fn open(&self, file: &str, stall_timeout: Duration) -> Result<Opened, Setback> {
        let opened = match self {
            Self::Web(base) => request(&format!("{base}/{file}"), stall_timeout),
            Self::Folder(folder) if !folder.is_dir() => {
                Err((Trouble::Unreachable, "the mirror is neither a folder nor a URL".into()))
            }
            Self::Folder(folder) => match File::open(folder.join(file)) {
                Ok(file) => Ok(Opened {
                    length: file.metadata().ok().map(|facts| facts.len()),
                    body: Box::new(file),
                }),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    Err((Trouble::Missing, "no such file".into()))
                }
                Err(error) => Err((Trouble::Lasting, error.to_string())),
            },
        };
        opened.map_err(|(trouble, cause)| self.setback(file, trouble, &cause))
    }

    pub fn setback(&self, file: &str, trouble: Trouble, cause: &str) -> Setback {
        Setback { trouble, cause: format!("{}: {cause}", self.locate(file)) }
    }
}

fn request(url: &str, stall_timeout: Duration) -> Result<Opened, (Trouble, String)> {
    // The blocking client applies `timeout` to each read, not to the whole download.
    let client = blocking::Client::builder()
        .user_agent(concat!("f2p/", env!("CARGO_PKG_VERSION")))
        .connect_timeout(CONNECT_TIMEOUT)
        .timeout(stall_timeout)
        .build()
        .map_err(|error| diagnose(&error))?;
    let response = client.get(url).send().map_err(|error| {
        // Dropping a client waits for its name lookup, which can hang long after the timeout.
        drop(std::thread::Builder::new().spawn(move || drop(client)));
        diagnose(&error)
    })?;
    let trouble = match response.status().as_u16() {
        200 => {
            return Ok(Opened { length: response.content_length(), body: Box::new(response) });
        }
        404 | 410 => Trouble::Missing,
        // The site answers 403 to requests that come too fast.
        403 | 408 | 429 | 500.. => Trouble::Passing,
        _ => Trouble::Lasting,
    };
    Err((trouble, format!("the server answered {}", response.status())))
}

fn diagnose(error: &reqwest::Error) -> (Trouble, String) {
    let chain =
        std::iter::successors(Some(error as &dyn std::error::Error), |error| error.source());
    let root = chain.last().map(ToString::to_string).unwrap_or_default();
    if error.is_builder() {
        (Trouble::Unreachable, format!("not a usable http or https URL ({root})"))
    } else if error.is_connect() {
        (Trouble::Unreachable, format!("cannot connect ({root})"))
    } else if error.is_timeout() {
        (Trouble::Stalled, "the server stalled and the download timed out".into())
    } else if error.is_redirect() {
        (Trouble::Lasting, root)
    } else {
        (Trouble::Passing, format!("the connection was cut ({root})"))
    }
}

/// What an error in the middle of a body means.
pub fn diagnose_read(error: &io::Error) -> (Trouble, String) {
    match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(error) => diagnose(error),
        None => (Trouble::Passing, error.to_string()),
    }
}
