//! File formats, recognized by content.

mod archive;
mod binary;
mod boeing;
mod expansion;
mod lines;
mod market;
mod matlab;
mod npz;
mod number;
mod triangles;

use std::io::{self, BufRead, BufReader, Read};

use sprs::CsMat;

use crate::error::Fault;
use crate::text;
use expansion::Meter;

/// A real matrix of any shape, as a file gave it.
pub struct Parsed {
    pub matrix: CsMat<f64>,
    pub notes: Vec<String>,
    /// Symmetric by construction, so there is nothing to check.
    pub known_symmetric: bool,
    /// From the header that the collection puts in its files.
    pub author: Option<String>,
}

impl Parsed {
    pub fn symmetric(matrix: CsMat<f64>) -> Self {
        Self { matrix, notes: Vec::new(), known_symmetric: true, author: None }
    }
}

/// How much of a stream is looked at to tell its format.
const HEAD_BYTES: u64 = 8192;
/// Enough for a gzipped file in a gzipped archive that a browser gzipped again.
const MAX_WRAPPERS: usize = 4;

/// What the readers of nested wrappers share.
#[derive(Clone, Copy)]
struct Context<'a> {
    /// The variable or archive member that the user asked for.
    wanted: Option<&'a str>,
    meter: &'a Meter,
    depth: usize,
}

/// Reads a matrix in any supported format. `wanted` picks one of several in the file.
pub fn read(input: &mut dyn Read, wanted: Option<&str>) -> Result<Parsed, Fault> {
    let meter = Meter::default();
    read_nested(&mut meter.packed(input), Context { wanted, meter: &meter, depth: 0 })
}

fn read_nested(input: &mut dyn Read, context: Context) -> Result<Parsed, Fault> {
    if context.depth > MAX_WRAPPERS {
        return Err(Fault::TooLarge(format!(
            "it is packed in more than the limit of {MAX_WRAPPERS} layers; unpack it first"
        )));
    }
    let inner = Context { depth: context.depth + 1, ..context };
    let mut head = Vec::new();
    input.take(HEAD_BYTES).read_to_end(&mut head)?;
    let mut input = BufReader::with_capacity(1 << 16, head.as_slice().chain(input));

    if head.starts_with(b"\x1f\x8b") {
        decompress(flate2::bufread::MultiGzDecoder::new(input), inner)
    } else if head.starts_with(b"BZh") {
        decompress(bzip2::bufread::MultiBzDecoder::new(input), inner)
    } else if head.get(257..262) == Some(b"ustar") {
        archive::read(&mut input, inner)
    } else if matlab::is_matlab(&head) {
        matlab::read(&head, &mut input, context)
    } else if head.starts_with(b"PK\x03\x04") {
        refuse_selector(context)?;
        npz::read(&mut input)
    } else {
        read_text(&head, Box::new(input), context)
    }
}

fn decompress(decoder: impl Read, context: Context) -> Result<Parsed, Fault> {
    let mut unpacked = context.meter.unpacked(decoder);
    let parsed = read_nested(&mut unpacked, context)?;
    // The checksum is at the very end.
    io::copy(&mut unpacked, &mut io::sink())?;
    Ok(parsed)
}

fn read_text(head: &[u8], input: Box<dyn BufRead + '_>, context: Context) -> Result<Parsed, Fault> {
    let opening = text::decode_text(head);
    let read = if boeing::is_boeing(&opening) {
        boeing::read
    } else if opening.trim_start().starts_with('%') {
        market::read
    } else {
        return Err(unrecognized(head, &opening));
    };
    refuse_selector(context)?;
    let lines = lines::Lines::new(text::narrow(head, input)?);
    context.meter.suspended(|| read(lines))
}

fn refuse_selector(context: Context) -> Result<(), Fault> {
    match context.wanted {
        Some(name) => Err(Fault::invalid(format!(
            "this is a single matrix, not an archive or MATLAB file with `{name}` inside"
        ))),
        None => Ok(()),
    }
}

/// Says what the file is instead.
fn unrecognized(head: &[u8], opening: &str) -> Fault {
    const OTHERS: [(&[u8], &str); 6] = [
        (b"\xfd7zXZ", "this is xz data; unpack it with `xz -d`"),
        (b"\x28\xb5\x2f\xfd", "this is zstd data; unpack it with `zstd -d`"),
        (b"\x89HDF", "this is an HDF5 file; save the matrix as Matrix Market"),
        (
            b"\x93NUMPY",
            "this is a dense NumPy array; use scipy.sparse.save_npz(file, csr_array(A))",
        ),
        (b"# Created by Octave", "this is Octave's text format; save it again with `save -v7`"),
        (b"version https://git-lfs", "this is a Git LFS pointer; get the file with `git lfs pull`"),
    ];
    if let Some((_, cause)) = OTHERS.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Fault::invalid(*cause);
    }
    // Version 4 has no magic, only a small type code, two sizes and a flag for complex.
    if matches!(
        head.get(..20),
        Some(
            [0..=52, 0, 0, 0, .., 0 | 1, 0, 0, 0, 2..=64, 0, 0, 0]
                | [0, 0, 3 | 4, _, .., 0, 0, 0, 0 | 1, 0, 0, 0, 2..=64]
        )
    ) {
        return Fault::invalid(
            "this looks like a MATLAB v4 file; save it again with save('matrix.mat', 'A', '-v7')",
        );
    }
    let Some((number, line)) = (1..).zip(opening.lines()).find(|(_, line)| !line.trim().is_empty())
    else {
        return Fault::invalid("the file is empty, or starts with nothing but blank space");
    };
    let line = text::excerpt(line.as_bytes());
    let cause = if line.starts_with('<') {
        "this is an HTML page, not a matrix; the download probably failed, so get the file again"
            .into()
    } else {
        format!(
            "`{line}` does not start a Matrix Market, Rutherford-Boeing, MATLAB (v5 to v7) or SciPy \
             .npz file; a list of entries needs a banner such as `{}` and then a line with the \
             numbers of rows, columns and entries",
            market::EXAMPLE_BANNER
        )
    };
    Fault::on_line(number, cause)
}

/// The complaint of a container that holds no matrix, several, or not the wanted one.
fn no_single_matrix(container: &str, wanted: Option<&str>, names: &[String]) -> Fault {
    let list = names.join(", ");
    Fault::invalid(match (wanted, names.first()) {
        (_, None) => format!("{container} holds no matrix"),
        (Some(wanted), _) => format!("{container} has no matrix `{wanted}`, only {list}"),
        (None, Some(first)) => format!(
            "{container} holds several matrices ({list}); pick one by adding its name to the \
             file's, as in FILE:{first}"
        ),
    })
}
