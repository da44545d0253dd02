//! One HTTP request with its redirects, and what the answer means (RFC 9110).

use std::io::{self, Read};
use std::time::{Duration, SystemTime};

use hyper_util::client::proxy::matcher::Matcher;
use reqwest::blocking::{Client, Response};
use reqwest::header::{self, HeaderName, HeaderValue};
use reqwest::{StatusCode, Url, redirect};
use xxhash_rust::xxh3::xxh3_64;

use super::mirror_error::{ErrorKind, MirrorError};

const MOST_REDIRECTS: usize = 10;

#[derive(Clone, Copy)]
pub struct Timeouts {
    pub connect: Duration,
    /// For an answer, and then for each part of its body.
    pub stall: Duration,
}

/// What shows that two answers hold parts of the same file.
#[derive(Clone, Debug, Default)]
pub struct Version {
    /// A hash of the validator, which is a strong `ETag` or else `Last-Modified`.
    pub hash: Option<u64>,
    /// The validator itself. It is not known for a part that an earlier run left.
    validator: Option<HeaderValue>,
    /// The size of the whole file, if the server said.
    pub length: Option<u64>,
}

impl Version {
    pub fn of_hash(hash: u64) -> Self {
        Self { hash: Some(hash), ..Self::default() }
    }

    pub fn of_length(length: Option<u64>) -> Self {
        Self { length, ..Self::default() }
    }

    fn of(response: &Response, length: Option<u64>) -> Self {
        let headers = response.headers();
        let strong = headers.get(header::ETAG).filter(|tag| !tag.as_bytes().starts_with(b"W/"));
        let validator = strong.or(headers.get(header::LAST_MODIFIED)).cloned();
        Self { hash: validator.as_ref().map(|value| xxh3_64(value.as_bytes())), validator, length }
    }

    /// Equal lengths are weak evidence, but the joined file must still pass its own checks.
    fn is_same(&self, other: &Self) -> bool {
        match (self.length, other.length) {
            (Some(own), Some(others)) => own == others && self.hash == other.hash,
            _ => self.hash.is_some() && self.hash == other.hash,
        }
    }
}

/// The start of a file, which need not be sent again.
#[derive(Clone, Copy)]
pub struct Held<'a> {
    pub bytes: u64,
    pub version: &'a Version,
}

pub struct Opened {
    pub body: Box<dyn Read>,
    /// The position in the file of the body's first byte. It is never past what is held.
    pub start: u64,
    pub version: Version,
    /// Where the body comes from, for messages.
    pub place: String,
}

/// Gets a file, or only its rest if the server can continue what is `held`.
pub fn get(address: &str, held: Option<Held>, timeouts: Timeouts) -> Result<Opened, MirrorError> {
    let url = Url::parse(address).map_err(|error| unusable_url(&error).at(&shown(address)))?;
    let (response, place) = follow(&url, held, timeouts)?;
    let status = response.status();
    let kind = match (status.as_u16(), held) {
        (200, _) => {
            let version = Version::of(&response, response.content_length());
            return Ok(Opened { body: Box::new(response), start: 0, version, place });
        }
        (206 | 400 | 416 | 501, Some(held)) => {
            return rest(response, held, place).map_or_else(|| get(address, None, timeouts), Ok);
        }
        // The site answers 403 to requests that come too fast.
        (403 | 408 | 429 | 500.., _) => {
            retry_after(&response).map_or(ErrorKind::Transient, ErrorKind::Deferred)
        }
        _ => ErrorKind::Permanent,
    };
    Err(MirrorError::new(kind, format!("the server answered {status}")).at(&place))
}

/// Follows redirects, and returns the last answer with its place. The client could follow them
/// itself, but then its errors name the first host, whichever one failed.
fn follow(
    first: &Url,
    held: Option<Held>,
    timeouts: Timeouts,
) -> Result<(Response, String), MirrorError> {
    // The blocking client applies `timeout` to each read, not to the whole download.
    let client = Client::builder()
        .user_agent(concat!("f2p/", env!("CARGO_PKG_VERSION")))
        .redirect(redirect::Policy::none())
        .connect_timeout(timeouts.connect)
        .timeout(timeouts.stall)
        .build()
        .map_err(|error| {
            let cause = format!("cannot load the trusted certificates ({})", root_cause(&error));
            MirrorError::new(ErrorKind::Unreachable, cause)
        })?;
    let mut url = first.clone();
    for _ in 0..=MOST_REDIRECTS {
        let place = place(first, &url);
        let response = match send(&client, &url, held) {
            Ok(response) => response,
            Err(error) => {
                // Dropping a client waits for its name lookup, which can hang long after the timeout.
                drop(std::thread::Builder::new().spawn(move || drop(client)));
                return Err(diagnose(&error).at(&place));
            }
        };
        let location = response.headers().get(header::LOCATION);
        let (301..=303 | 307 | 308, Some(location)) = (response.status().as_u16(), location) else {
            return Ok((response, place));
        };
        let next = url.join(&String::from_utf8_lossy(location.as_bytes())).map_err(|error| {
            MirrorError::new(
                ErrorKind::Permanent,
                format!("the server redirects to no URL ({error})"),
            )
            .at(&place)
        })?;
        url = with_login_of(&url, next);
    }
    let cause = format!("more than {MOST_REDIRECTS} redirects");
    Err(MirrorError::new(ErrorKind::Permanent, cause).at(&place(first, &url)))
}

fn send(client: &Client, url: &Url, held: Option<Held>) -> reqwest::Result<Response> {
    // Without this header any coding is acceptable, and a range would count the coded bytes.
    let mut request = client.get(url.clone()).header(header::ACCEPT_ENCODING, "identity");
    if let Some(Held { bytes, version }) = held {
        request = request.header(header::RANGE, format!("bytes={bytes}-"));
        if let Some(validator) = &version.validator {
            request = request.header(header::IF_RANGE, validator);
        }
    }
    request.send()
}

/// A mirror's name and password follow a redirect only to the same scheme, host and port.
fn with_login_of(previous: &Url, mut next: Url) -> Url {
    if next.origin() == previous.origin() && next.username().is_empty() {
        // These fail only for a URL with no host.
        next.set_username(previous.username()).ok();
        next.set_password(previous.password()).ok();
    }
    next
}

/// The answer to a request for a range, if it continues what is held.
fn rest(response: Response, held: Held, place: String) -> Option<Opened> {
    let range = text_of(&response, header::CONTENT_RANGE)?.to_ascii_lowercase();
    let (span, length) = range.strip_prefix("bytes ")?.split_once('/')?;
    let length = length.parse().ok();
    if response.status() != StatusCode::PARTIAL_CONTENT {
        // A range past the end is refused, so this says that every byte is here already.
        let (body, version) = (Box::new(io::empty()), held.version.clone());
        let opened = Opened { body, start: held.bytes, version, place };
        return (length == Some(held.bytes)).then_some(opened);
    }
    let start = span.split_once('-')?.0.parse().ok()?;
    let mut version = Version::of(&response, length);
    if version.hash.is_none() && held.version.validator.is_some() {
        // A server that has matched `If-Range` need not repeat the date.
        version = Version { length, ..held.version.clone() };
    }
    let fits = start <= held.bytes && version.is_same(held.version);
    fits.then(|| Opened { body: Box::new(response), start, version, place })
}

/// `Retry-After` holds seconds or a date. A date is measured by the server's own clock if possible.
fn retry_after(response: &Response) -> Option<Duration> {
    let text = text_of(response, header::RETRY_AFTER)?;
    if let Ok(seconds) = text.parse() {
        return Some(Duration::from_secs(seconds));
    }
    let date = |text| httpdate::parse_http_date(text).ok();
    let now = text_of(response, header::DATE).and_then(date).unwrap_or_else(SystemTime::now);
    date(text)?.duration_since(now).ok()
}

fn text_of(response: &Response, name: HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

/// Names every party that may be at fault when `url` fails.
fn place(first: &Url, url: &Url) -> String {
    let mut place = shown(first.as_str());
    if url != first {
        place += &format!(", redirected to {}", shown(url.as_str()));
    }
    let proxy = url.as_str().parse().ok().and_then(|uri| Matcher::from_system().intercept(&uri));
    if let Some(proxy) = proxy {
        place += &format!(", through the proxy {}", proxy.uri());
    }
    place
}

/// An address for messages, without its password or its query, which may be a signature.
pub fn shown(address: &str) -> String {
    let Ok(mut url) = Url::parse(address) else {
        let (scheme, rest) = address.split_once("://").unwrap_or_default();
        return format!("{scheme}://{}", rest.rsplit('@').next().unwrap_or(rest));
    };
    url.set_password(None).ok();
    url.set_query(None);
    url.into()
}

fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

fn unusable_url(error: &dyn std::error::Error) -> MirrorError {
    let cause = format!("not a usable http or https URL ({})", root_cause(error));
    MirrorError::new(ErrorKind::Unreachable, cause)
}

fn diagnose(error: &reqwest::Error) -> MirrorError {
    let root = root_cause(error);
    match (error.is_connect(), error.is_timeout()) {
        _ if error.is_builder() => unusable_url(error),
        (true, true) => MirrorError::new(ErrorKind::SlowToConnect, "cannot connect (timed out)"),
        (true, false) => {
            MirrorError::new(ErrorKind::Unreachable, format!("cannot connect ({root})"))
        }
        (false, true) => {
            MirrorError::new(ErrorKind::Stalled, "the server stalled and the download timed out")
        }
        (false, false) => {
            MirrorError::new(ErrorKind::Transient, format!("the connection was cut ({root})"))
        }
    }
}

/// What an error in the middle of a body means.
pub fn diagnose_read(error: &io::Error) -> MirrorError {
    match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(error) => diagnose(error),
        None => MirrorError::new(ErrorKind::Transient, error.to_string()),
    }
}
