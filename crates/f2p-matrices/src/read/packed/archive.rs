//! Tar and zip archives. Members are read as streams and never written to disk.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use crate::error::Fault;
use crate::parsed::Parsed;
use crate::read::binary::npz;
use crate::read::binary::numbers::read_all;
use crate::read::choice::{also_holds, no_single_matrix};
use crate::read::format::{Context, Format, Input};
use crate::text::excerpt;

pub const TAR: Format =
    Format { recognizes: |head| head.bytes.get(257..262) == Some(b"ustar"), read: read_tar };

pub const ZIP: Format =
    Format { recognizes: |head| head.bytes.starts_with(b"PK\x03\x04"), read: read_zip };

/// The names of members that surely hold a matrix end like this.
const EXTENSIONS: [&str; 19] = [
    "mtx", "mm", "rb", "hb", "rsa", "rua", "psa", "cha", "csa", "cua", "mat", "npz", "npy", "pch",
    "sti", "mas", "graph", "edges", "edgelist",
];

fn read_tar(input: Input, context: Context) -> Result<Parsed, Fault> {
    let mut members = Members::new(context);
    for member in tar::Archive::new(input.stream).entries()? {
        let mut member = member?;
        if member.header().entry_type().is_file() {
            let path = String::from_utf8_lossy(&member.path_bytes()).into_owned();
            members.visit(&path, |wanted| context.read_inner(&mut member, wanted))?;
        }
    }
    members.finish()
}

fn read_zip(mut input: Input, context: Context) -> Result<Parsed, Fault> {
    let bytes = Cursor::new(read_all(&mut input.stream)?);
    let mut archive = ZipArchive::new(bytes).map_err(io::Error::from)?;
    if npz::is_npz(&archive) {
        return npz::read(archive, context);
    }
    if archive.file_names().any(|name| name.starts_with("xl/workbook.")) {
        return Err(Fault::invalid("this is an Excel workbook; save the sheet as CSV"));
    }
    let mut members = Members::new(context);
    for number in 0..archive.len() {
        let path = archive.name_for_index(number).unwrap_or_default().replace('\\', "/");
        members.visit(&path, |wanted| {
            let member = archive.by_index(number).map_err(|error| {
                let error = excerpt(error.to_string().as_bytes());
                Fault::invalid(format!("the data cannot be unpacked ({error}); use `unzip` first"))
            })?;
            let mut member = context.meter.unpacked(member);
            let parsed = context.read_inner(&mut member, wanted)?;
            // The checksum is at the very end.
            io::copy(&mut member as &mut dyn Read, &mut io::sink())?;
            Ok(parsed)
        })?;
    }
    members.finish()
}

/// One pass over the members. It finds the wanted one, else the collection's `Name/Name.mtx`, else
/// the only matrix file, else the only file.
struct Members<'a> {
    wanted: Option<&'a str>,
    /// The paths of the members that are named like a matrix, and of the others.
    matrices: Vec<String>,
    others: Vec<String>,
    /// The X of each of the collection's `Name/Name_X.mtx`.
    companions: Vec<String>,
    /// The member that the user or the collection's layout names, and whether it is the latter's.
    named: Option<(Parsed, Option<String>)>,
    /// The paths that this name fits. One that is the name itself outranks the others.
    namesakes: Vec<String>,
    /// A stream cannot be rewound, so the first member of each kind is read in case it is the only one.
    first: Option<Result<Parsed, Fault>>,
}

impl<'a> Members<'a> {
    fn new(context: Context<'a>) -> Self {
        let (matrices, others, companions, namesakes, named, first) = Default::default();
        Self { wanted: context.wanted, matrices, others, companions, named, namesakes, first }
    }

    fn visit(
        &mut self,
        path: &str,
        read: impl FnOnce(Option<&str>) -> Result<Parsed, Fault>,
    ) -> Result<(), Fault> {
        let mut parts = path.rsplit('/');
        let (file, folder) = (parts.next().unwrap_or_default(), parts.next());
        if is_clutter(file) {
            return Ok(());
        }
        let (stem, shown) = (matrix_stem(file), excerpt(path.as_bytes()));
        let is_main = stem.is_some() && stem == folder;
        let companion = stem
            .zip(folder)
            .and_then(|(stem, folder)| stem.strip_prefix(folder)?.strip_prefix('_'));
        // In `FILE:member:K`, the rest picks a variable of the member.
        let (member, variable) = match self.wanted.and_then(|wanted| wanted.split_once(':')) {
            Some((member, variable)) => (Some(member), Some(variable)),
            None => (self.wanted, None),
        };
        let is_named = match member {
            Some(_) => [stem, companion, Some(file), Some(path)].contains(&member),
            None => is_main,
        };
        let read = |wanted| read(wanted).map_err(|fault| inside(fault, &shown));
        if is_named {
            let has_exact = self.namesakes.first().map(String::as_str) == member;
            if member == Some(path) && !has_exact {
                self.namesakes.clear();
            }
            if self.namesakes.is_empty() {
                self.first = None;
                self.named = Some((read(variable)?, is_main.then(|| shown.clone())));
            }
            if self.namesakes.is_empty() || member == Some(path) || !has_exact {
                self.namesakes.push(shown.clone());
            }
        } else if self.named.is_none() && self.matrices.is_empty() {
            if stem.is_some() || self.others.is_empty() {
                self.first = match read(self.wanted) {
                    Err(fault @ Fault::Io(_)) => return Err(fault),
                    Err(fault @ Fault::TooLarge(_)) if stem.is_some() => return Err(fault),
                    outcome => Some(outcome),
                };
            }
        } else if stem.is_some() {
            self.first = None;
        }
        self.companions.extend(companion.map(|name| excerpt(name.as_bytes())));
        if stem.is_some() { &mut self.matrices } else { &mut self.others }.push(shown);
        Ok(())
    }

    fn finish(self) -> Result<Parsed, Fault> {
        if let Some((parsed, main)) = self.named {
            if self.namesakes.len() > 1 {
                return Err(no_single_member(None, &self.namesakes));
            }
            return Ok(parsed.noting(main.and_then(|main| also_holds(&main, &self.companions))));
        }
        let (names, passed_over) = match self.matrices.is_empty() {
            true => (&self.others, &[][..]),
            false => (&self.matrices, &self.others[..]),
        };
        match (self.first, &names[..], self.wanted) {
            (Some(Ok(parsed)), [only], _) => Ok(parsed.noting(also_holds(only, passed_over))),
            (Some(Err(fault)), [_], None) => Err(fault),
            _ => Err(no_single_member(self.wanted, names)),
        }
    }
}

fn no_single_member(wanted: Option<&str>, paths: &[String]) -> Fault {
    match paths {
        [first, others @ ..] if others.contains(first) => Fault::invalid(format!(
            "the archive holds {first} more than once; unpack it, which keeps the last"
        )),
        _ => no_single_matrix("the archive", wanted, paths),
    }
}

/// Folders, the metadata that macOS adds, and papers that come with any download.
fn is_clutter(file: &str) -> bool {
    let file = file.to_lowercase();
    file.is_empty()
        || file.starts_with("._")
        || [".ds_store", "readme", "license", "licence"].iter().any(|name| file.starts_with(name))
}

fn matrix_stem(file: &str) -> Option<&str> {
    let packed = [".gz", ".bz2", ".xz", ".zst"].iter().find_map(|end| file.strip_suffix(end));
    let (stem, extension) = packed.unwrap_or(file).rsplit_once('.')?;
    EXTENSIONS.contains(&extension.to_lowercase().as_str()).then_some(stem)
}

fn inside(fault: Fault, member: &str) -> Fault {
    match fault {
        Fault::Invalid { line, cause } => {
            let cause = cause.replace("as in FILE:", &format!("as in FILE:{member}:"));
            Fault::Invalid { line, cause: format!("in {member}, {cause}") }
        }
        other => other,
    }
}
