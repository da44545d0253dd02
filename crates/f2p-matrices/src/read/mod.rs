//! File formats, recognized by content.
//!
//! A format is one file that defines a [`Format`], and one line of [`FORMATS`].

pub mod binary;
mod choice;
mod entries;
mod expansion;
mod foreign;
mod format;
mod packed;
mod text;

use std::io::{BufReader, Read};

use crate::error::Fault;
use crate::options::Options;
use crate::parsed::Parsed;
use expansion::Meter;
use format::{Context, Format, Head, Input};

/// The first that recognizes a file reads it, so those with the surest signs come first.
const FORMATS: &[Format] = &[
    packed::compressed::GZIP,
    packed::compressed::BZIP2,
    packed::compressed::XZ,
    packed::compressed::ZSTD,
    packed::archive::TAR,
    packed::archive::ZIP,
    binary::npy::FORMAT,
    binary::mat73::FORMAT,
    binary::mat5::FORMAT,
    binary::petsc::FORMAT,
    binary::mat4::FORMAT,
    text::boeing::FORMAT,
    text::market::FORMAT,
    text::octave::FORMAT,
    text::konect::FORMAT,
    text::nastran::FORMAT,
    text::table::FORMAT,
];

/// How much of a stream is looked at to tell its format.
const HEAD_BYTES: u64 = 8192;
/// Enough for a gzipped file in a gzipped archive that a browser gzipped again.
const MAX_WRAPPERS: usize = 4;

/// Reads a matrix in any supported format. `wanted` picks one of several in the file.
pub fn read(
    input: &mut dyn Read,
    wanted: Option<&str>,
    options: &Options,
) -> Result<Parsed, Fault> {
    let meter = Meter::default();
    let context = Context { wanted, options, meter: &meter, depth: 0, dispatch };
    dispatch(&mut meter.packed(input), context)
}

fn dispatch(input: &mut dyn Read, context: Context) -> Result<Parsed, Fault> {
    if context.depth > MAX_WRAPPERS {
        return Err(Fault::TooLarge(format!(
            "it is packed in more than the limit of {MAX_WRAPPERS} layers; unpack it first"
        )));
    }
    let mut bytes = Vec::new();
    input.take(HEAD_BYTES).read_to_end(&mut bytes)?;
    let head = Head::new(&bytes);
    let format = FORMATS.iter().find(|format| (format.recognizes)(&head));
    let format = format.ok_or_else(|| unrecognized(&head))?;
    let stream = Box::new(BufReader::with_capacity(1 << 16, bytes.as_slice().chain(input)));
    (format.read)(Input { head: &bytes, stream }, context)
}

/// Says what the file is instead.
fn unrecognized(head: &Head) -> Fault {
    const PICKLE: &str =
        "this is a Python pickle; save the matrix with scipy.sparse.save_npz or numpy.save";
    const OTHERS: [(&[u8], &str); 6] = [
        (
            b"\x89HDF",
            "this is an HDF5 file, but not in MATLAB's layout; save the matrix with Octave's \
             `save -v7`, or as Matrix Market",
        ),
        (b"Octave-1-", "this is Octave's binary format; save the matrix again with `save -v7`"),
        (b"7z\xbc\xaf", "this is a 7-Zip archive; unpack it with `7z x`"),
        (b"\x80\x04\x95", PICKLE),
        (b"\x80\x05\x95", PICKLE),
        (b"version https://git-lfs", "this is a Git LFS pointer; get the file with `git lfs pull`"),
    ];
    if let Some((_, cause)) = OTHERS.iter().find(|(magic, _)| head.bytes.starts_with(magic)) {
        return Fault::invalid(*cause);
    }
    if let Some(fault) = foreign::refusal(head) {
        return fault;
    }
    match (1..).zip(head.text.lines().map(str::trim)).find(|(_, line)| !line.is_empty()) {
        None => Fault::invalid("the file is empty, or starts with nothing but blank space"),
        Some((number, line)) if line.starts_with('<') => Fault::on_line(
            number,
            "this is an HTML page, not a matrix; the download probably failed, so get the file again",
        ),
        Some(_) => Fault::invalid(
            "this is binary data that does not start a MATLAB, NumPy, SciPy or PETSc file, or an \
             archive; save the matrix in one of those formats, or as Matrix Market",
        ),
    }
}
