//! The files of `numpy.save`: a line of Python that describes an array, and then its bytes.

use std::io::Read;

use num_complex::Complex64;

use super::numbers::{Class, Kind, Numbers, read_exactly};
use crate::error::Fault;
use crate::parsed::Parsed;
use crate::read::entries::{Collector, damaged};
use crate::read::format::{Context, Format, Input};
use crate::text::excerpt;

pub const FORMAT: Format = Format { recognizes: |head| head.bytes.starts_with(MAGIC), read };

pub const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER_BYTES: u64 = 1 << 16;
const NUMBERS_AT_ONCE: usize = 1 << 13;

fn read(mut input: Input, context: Context) -> Result<Parsed, Fault> {
    context.refuse_selector()?;
    let header = Header::read(&mut input.stream)?;
    let parsed = context.meter.suspended(|| header.matrix(&mut input.stream))?;
    let mut rest = Vec::new();
    input.stream.take(MAGIC.len() as u64).read_to_end(&mut rest)?;
    match &rest[..] {
        [] => Ok(parsed),
        MAGIC => Ok(parsed.noting(Some("reading the first of several arrays in the file".into()))),
        _ => Err(overlong()),
    }
}

pub struct Header {
    /// A type such as `<f8`. It is empty for records with fields.
    code: String,
    pub shape: Vec<usize>,
    column_major: bool,
}

impl Header {
    pub fn read(input: &mut dyn Read) -> Result<Self, Fault> {
        let width = match read_exactly(input, 8)?.strip_prefix(MAGIC) {
            Some([1, _]) => 2,
            Some([2 | 3, _]) => 4,
            _ => return Err(Fault::invalid("this is not an array from numpy.save")),
        };
        let length =
            read_exactly(input, width)?.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
        let unreadable = || damaged("an array's header is unreadable");
        if length > MAX_HEADER_BYTES {
            return Err(unreadable());
        }
        let text = read_exactly(input, length)?;
        let text = String::from_utf8_lossy(&text).replace([' ', 'L'], "").replace('"', "'");
        let between = |start: &str, end: char| Some(text.split_once(start)?.1.split_once(end)?.0);
        let sides = |text: &str| text.split_terminator(',').map(|side| side.parse().ok()).collect();
        Ok(Self {
            code: between("'descr':'", '\'').unwrap_or_default().into(),
            shape: between("'shape':(", ')').and_then(sides).ok_or_else(unreadable)?,
            column_major: text.contains("'fortran_order':True"),
        })
    }

    /// NumPy pickles any object that is not an array, such as a sparse matrix.
    pub fn is_pickle(&self) -> bool {
        self.code == "|O"
    }

    /// The numbers in the array. Each letter of a string is one.
    pub fn count(&self) -> Result<usize, Fault> {
        Ok(self.shape.iter().fold(self.kind()?.1, |count, &side| count.saturating_mul(side)))
    }

    /// How a number is stored, and how many make one item.
    fn kind(&self) -> Result<(Kind, usize), Fault> {
        let code = &self.code;
        let size = code.get(2..).and_then(|size| size.parse().ok());
        let (class, width, per_item) = match (code.as_bytes().get(1), size) {
            (Some(b'f'), Some(width @ (4 | 8))) => (Class::Float, width, 1),
            (Some(b'c'), Some(width @ (8 | 16))) => (Class::Float, width / 2, 1),
            (Some(b'i'), Some(width @ (1 | 2 | 4 | 8))) => (Class::Signed, width, 1),
            (Some(b'u' | b'b'), Some(width @ (1 | 2 | 4 | 8))) => (Class::Unsigned, width, 1),
            (Some(b'S'), Some(letters @ 1..)) if self.shape.is_empty() => {
                (Class::Unsigned, 1, letters)
            }
            (Some(b'U'), Some(letters @ 1..)) if self.shape.is_empty() => {
                (Class::Unsigned, 4, letters)
            }
            _ if self.is_pickle() => return Err(pickled()),
            _ => {
                return Err(Fault::invalid(format!(
                    "the NumPy type `{}` is not supported; save A.astype(float) instead",
                    excerpt(code.as_bytes())
                )));
            }
        };
        let complex = code.as_bytes()[1] == b'c';
        Ok((Kind { complex, ..Kind::real(class, width, code.starts_with('>')) }, per_item))
    }

    fn numbers(&self, input: &mut dyn Read, count: usize) -> Result<Numbers, Fault> {
        let kind = self.kind()?.0;
        let length = (count as u64).saturating_mul(kind.bytes() as u64);
        let mut bytes = Vec::new();
        if (input.take(length).read_to_end(&mut bytes)? as u64) < length {
            return Err(damaged("an array is cut short"));
        }
        Ok(Numbers { kind, bytes })
    }

    /// Reads the whole array that follows this header.
    pub fn array(self, input: &mut dyn Read) -> Result<Array, Fault> {
        Ok(Array { numbers: self.numbers(input, self.count()?)?, header: self })
    }

    /// Reads the matrix that follows this header, keeping only its nonzeros.
    pub fn matrix(&self, input: &mut dyn Read) -> Result<Parsed, Fault> {
        let (size, precision) = (self.count()?, self.kind()?.0.precision());
        let [rows, columns] = self.shape[..] else {
            return Err(not_two_dimensions(self.shape.len()));
        };
        let mut entries = Collector::new(rows, columns, size)?;
        for start in (0..size).step_by(NUMBERS_AT_ONCE) {
            let numbers = self.numbers(input, NUMBERS_AT_ONCE.min(size - start))?;
            for at in start..start + numbers.len() {
                let (row, column) = match self.column_major {
                    true => (at % rows, at / rows),
                    false => (at / columns, at % columns),
                };
                entries.push(row, column, numbers.entry(at - start)?)?;
            }
        }
        entries.finish(precision)
    }
}

pub fn not_two_dimensions(count: usize) -> Fault {
    Fault::invalid(format!("the array has {count} dimensions, and a matrix has 2"))
}

pub fn overlong() -> Fault {
    damaged("an array is longer than its header says")
}

pub fn pickled() -> Fault {
    Fault::invalid(
        "it holds pickled Python objects, which is how NumPy saves a sparse matrix; save each \
         matrix in a file of its own with scipy.sparse.save_npz",
    )
}

pub struct Array {
    pub header: Header,
    pub numbers: Numbers,
}

impl Array {
    #[inline]
    pub fn entry(&self, index: &[usize]) -> Result<Complex64, Fault> {
        self.numbers.entry(self.position(index)?)
    }

    #[inline]
    pub fn position(&self, index: &[usize]) -> Result<usize, Fault> {
        let Header { shape, column_major, .. } = &self.header;
        let axes = index.iter().zip(shape);
        if index.len() != shape.len() || axes.clone().any(|(at, side)| at >= side) {
            return Err(damaged("an array is too short"));
        }
        let step = |position, (at, side): (&usize, &usize)| position * side + at;
        Ok(if *column_major { axes.rfold(0, step) } else { axes.fold(0, step) })
    }
}
