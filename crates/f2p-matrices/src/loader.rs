//! From a source to a checked matrix.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use sprs::CsMat;

use crate::collection::Client;
use crate::error::Fault;
use crate::read::{self, Parsed};
use crate::source::split_selector;
use crate::symmetry::{self, Symmetry};
use crate::{
    Asymmetry, CollectionName, Credit, Error, IndexEntry, Progress, Query, Result, Source,
};

/// Reads, downloads or generates matrices.
#[derive(Clone, Debug)]
#[must_use]
pub struct Loader {
    client: Client,
    symmetrize: bool,
}

/// A matrix and what its user should be told about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// Finite entries in compressed rows, with both triangles and no stored zeros.
    pub matrix: CsMat<f64>,
    /// What was assumed or repaired on the way, a sentence each.
    pub notes: Vec<String>,
    /// The credit and licence of a collection matrix.
    pub credit: Option<Credit>,
    /// The worst pair of a square matrix that is not symmetric. Only [`Loader::inspect`] returns one.
    pub asymmetry: Option<Asymmetry>,
}

/// A collection matrix that is in the cache and has been checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fetched {
    /// The name with its group.
    pub name: CollectionName,
    /// The archive in the cache.
    pub path: PathBuf,
    /// False if the cache already had it.
    pub downloaded: bool,
    /// What was assumed or repaired on the way, a sentence each.
    pub notes: Vec<String>,
    /// The credit and licence.
    pub credit: Credit,
}

impl Loader {
    /// A loader that keeps downloads under `cache` and gets them from the collection's own site.
    pub fn new(cache: impl Into<PathBuf>) -> Self {
        Self { client: Client::new(cache.into()), symmetrize: false }
    }

    /// A loader that uses [`cache_dir`](crate::cache_dir), and `F2P_MIRROR` if it is set.
    pub fn from_env() -> Self {
        let loader = Self::new(crate::cache_dir());
        match std::env::var_os("F2P_MIRROR") {
            Some(mirror) if !mirror.is_empty() => loader.mirror(mirror),
            _ => loader,
        }
    }

    /// Gets the collection from this base URL or folder, laid out like the collection's site.
    pub fn mirror(mut self, location: impl AsRef<std::ffi::OsStr>) -> Self {
        self.client.transport.mirror = location.as_ref().into();
        self
    }

    /// Never uses the network. The cache and a mirror folder still serve.
    pub fn offline(mut self, offline: bool) -> Self {
        self.client.transport.offline = offline;
        self
    }

    /// Replaces a non-symmetric A by (A + Aᵀ)/2, with a note, instead of refusing it.
    pub fn symmetrize(mut self, symmetrize: bool) -> Self {
        self.symmetrize = symmetrize;
        self
    }

    /// Reports downloads and retries to `observer`.
    pub fn progress(mut self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.client.transport.observer.0 = Arc::new(observer);
        self
    }

    /// Gives up on a server that sends nothing for this long (15 s unless set).
    pub fn stall_timeout(mut self, timeout: Duration) -> Self {
        self.client.transport.stall_timeout = timeout;
        self
    }

    /// Waits this long before the first retry (1 s unless set). Each later pause doubles.
    pub fn retry_pause(mut self, pause: Duration) -> Self {
        self.client.transport.first_pause = pause;
        self
    }

    /// Gets a real, square and exactly symmetric matrix.
    pub fn load(&self, source: &Source) -> Result<Loaded> {
        require_symmetric(self.inspect(source)?, &origin(source))
    }

    /// Like [`load`](Self::load), from a stream in any file format. Errors call it `name`.
    pub fn read(&self, name: &str, mut input: impl Read) -> Result<Loaded> {
        let parsed = read::read(&mut input, None).map_err(|fault| fault.at(name))?;
        require_symmetric(self.settle(parsed, None), name)
    }

    /// Gets a real matrix of any shape, symmetric or not, to describe it.
    pub fn inspect(&self, source: &Source) -> Result<Loaded> {
        let parsed = match source {
            Source::Collection(name) => {
                let (fetched, mut parsed) = self.client.fetch(name)?;
                parsed.notes.extend(fetched.notes);
                return Ok(self.settle(parsed, Some(fetched.credit)));
            }
            Source::File(path) => {
                let selected = split_selector(path);
                File::open(selected.map_or(path.as_path(), |(file, _)| file))
                    .map_err(Fault::Io)
                    .and_then(|mut file| read::read(&mut file, selected.map(|(_, name)| name)))
            }
            Source::Stdin => read::read(&mut std::io::stdin().lock(), None),
            Source::Generated(generator) => generator.build().map(Parsed::symmetric),
        };
        Ok(self.settle(parsed.map_err(|fault| fault.at(origin(source)))?, None))
    }

    /// Makes sure that the cache holds a sound copy of a real collection matrix of any shape.
    pub fn fetch(&self, name: &CollectionName) -> Result<Fetched> {
        Ok(self.client.fetch(name)?.0)
    }

    /// The collection's matrices that fit `query`, in the order of its index.
    pub fn search(&self, query: &Query) -> Result<Vec<IndexEntry>> {
        self.client.search(query)
    }

    fn settle(&self, parsed: Parsed, credit: Option<Credit>) -> Loaded {
        let Parsed { mut matrix, mut notes, known_symmetric, .. } = parsed;
        let mut asymmetry = None;
        if !known_symmetric && matrix.rows() == matrix.cols() {
            let reason = match symmetry::classify(&matrix, 1.0) {
                Symmetry::Exact => None,
                Symmetry::Rounding(worst) => Some(format!("symmetric only to rounding: {worst}")),
                Symmetry::Broken(worst) if self.symmetrize => {
                    Some(format!("not symmetric: {worst}"))
                }
                Symmetry::Broken(worst) => {
                    asymmetry = Some(worst);
                    None
                }
            };
            if let Some(reason) = reason {
                notes.push(format!("the matrix is {reason}; using (A + A^T)/2"));
                if symmetry::is_triangular(&matrix) {
                    notes
                        .push("only one triangle was stored, so its entries are now halved".into());
                }
                matrix = symmetry::symmetric_part(&matrix);
            }
        }
        Loaded { matrix, notes, credit, asymmetry }
    }
}

fn origin(source: &Source) -> String {
    match source {
        Source::Stdin => "standard input".into(),
        _ => source.to_string(),
    }
}

fn require_symmetric(loaded: Loaded, origin: &str) -> Result<Loaded> {
    let (origin, (rows, columns)) = (origin.to_owned(), loaded.matrix.shape());
    if rows != columns {
        return Err(Error::NotSquare { origin, rows, columns });
    }
    let Some(worst) = loaded.asymmetry else {
        return Ok(loaded);
    };
    let remedy = if symmetry::is_triangular(&loaded.matrix) {
        "only one triangle is stored: if it stands for both, save it as Matrix Market with \
         `symmetric` in the banner (--symmetrize uses (A + A^T)/2, which would halve it)"
    } else {
        "pass --symmetrize to use (A + A^T)/2"
    };
    Err(Error::NotSymmetric { origin, worst, remedy })
}
