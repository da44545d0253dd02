//! The files of PETSc's binary viewer: matrices in compressed rows, and vectors, one after another.
//!
//! A file does not record the scalar type of the build that wrote it. The size of a scalar is the
//! one under which a matrix ends where the next object, or the file's end, comes.

use num_complex::Complex64;

use super::numbers::{Class, Kind, Numbers, read_all};
use crate::error::Fault;
use crate::matrix::AnyMatrix;
use crate::options::PetscScalar;
use crate::parsed::Parsed;
use crate::read::choice::{Variable, read_chosen};
use crate::read::entries::{Collector, damaged};
use crate::read::format::{Context, Format, Input};
use crate::symmetry::{self, Mirror};

pub const FORMAT: Format = Format { recognizes: |head| index_bytes(head.bytes).is_some(), read };

const VECTOR: i64 = 1_211_214;
const MATRIX: i64 = 1_211_216;
const INDEX_SET: i64 = 1_211_218;
/// The identifiers of every class that can be saved.
const CLASSES: std::ops::RangeInclusive<i64> = 1_211_211..=1_211_230;
/// In place of the number of entries, this announces a dense matrix, stored by rows.
const DENSE: i64 = -1;

fn index_bytes(file: &[u8]) -> Option<usize> {
    [4, 8].into_iter().find(|&width| {
        matches!(Cursor { rest: file, width }.integer(), Some(VECTOR | MATRIX | INDEX_SET))
    })
}

fn read(mut input: Input, context: Context) -> Result<Parsed, Fault> {
    let file = read_all(&mut input.stream)?;
    let width = index_bytes(&file).unwrap_or(4);
    let (scalar_bytes, (matrices, unread)) = [8, 16, 4, 32]
        .into_iter()
        .find_map(|bytes| Some((bytes, Cursor { rest: &file, width }.matrices(bytes)?)))
        .ok_or_else(|| {
            Fault::invalid("this PETSc file holds no matrix, or is cut short within one")
        })?;
    let variables: Vec<Variable> = (1..)
        .zip(&matrices)
        .map(|(number, matrix)| Variable {
            name: number.to_string(),
            shape: matrix.shape,
            sparse: true,
        })
        .collect();
    let matrix_mark = &MATRIX.to_be_bytes()[8 - width..];
    let note = memchr::memmem::find(unread, matrix_mark).map(|_| {
        format!("the last {} bytes are not understood, and may hold another matrix", unread.len())
    });
    let parsed = read_chosen("the PETSc file", &variables, context.wanted, |at| {
        let matrix = &matrices[at];
        match (scalar_bytes, context.options.petsc_scalar) {
            (4, _) | (8 | 16, Some(PetscScalar::Real)) => matrix.read(scalar_bytes, false),
            (32, _) | (_, Some(PetscScalar::Complex)) => matrix.read(scalar_bytes, true),
            _ => matrix.read_likeliest(scalar_bytes),
        }
    })?;
    Ok(parsed.noting(note))
}

struct Cursor<'a> {
    rest: &'a [u8],
    /// Of an integer.
    width: usize,
}

impl<'a> Cursor<'a> {
    /// The file's matrices, if it has some and they are whole with scalars of this size. Programs
    /// append all kinds of data, so the search ends at the first that is not understood, and also
    /// gives the bytes that are left.
    fn matrices(mut self, scalar_bytes: usize) -> Option<(Vec<Matrix<'a>>, &'a [u8])> {
        let mut matrices = Vec::new();
        while !self.rest.is_empty() {
            match self.integer().unwrap_or_default() {
                MATRIX => {
                    let (shape, entries) = ((self.size()?, self.size()?), self.integer()?);
                    let (entries, pattern) = match entries {
                        DENSE => (shape.0.checked_mul(shape.1)?, None),
                        _ => {
                            let entries = entries.try_into().ok()?;
                            (entries, Some([self.integers(shape.0)?, self.integers(entries)?]))
                        }
                    };
                    let values = self.take(entries, scalar_bytes)?;
                    let next = Self { ..self }.integer();
                    if !self.rest.is_empty() && !next.is_some_and(|class| CLASSES.contains(&class))
                    {
                        return None;
                    }
                    matrices.push(Matrix { shape, pattern, values });
                }
                class @ (VECTOR | INDEX_SET) => {
                    let width = if class == VECTOR { scalar_bytes } else { self.width };
                    self.size().and_then(|length| self.take(length, width));
                }
                _ => break,
            }
        }
        (!matrices.is_empty()).then_some((matrices, self.rest))
    }

    fn take(&mut self, count: usize, width: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count.checked_mul(width)?)
    }

    fn integers(&mut self, count: usize) -> Option<Numbers<&'a [u8]>> {
        let kind = Kind::real(Class::Signed, self.width, true);
        Some(Numbers { kind, bytes: self.take(count, self.width)? })
    }

    fn integer(&mut self) -> Option<i64> {
        Some(self.integers(1)?.value(0).ok()? as i64)
    }

    fn size(&mut self) -> Option<usize> {
        self.integer()?.try_into().ok()
    }
}

struct Matrix<'a> {
    shape: (usize, usize),
    /// The length of each row and the column of each entry, unless the matrix is dense.
    pattern: Option<[Numbers<&'a [u8]>; 2]>,
    values: &'a [u8],
}

impl Matrix<'_> {
    fn values(&self, scalar_bytes: usize, complex: bool) -> Numbers<&[u8]> {
        let part = Kind::real(Class::Float, scalar_bytes / if complex { 2 } else { 1 }, true);
        Numbers { kind: Kind { complex, ..part }, bytes: self.values }
    }

    fn read(&self, scalar_bytes: usize, complex: bool) -> Result<Parsed, Fault> {
        let ((rows, columns), values) = (self.shape, self.values(scalar_bytes, complex));
        let (mut entries, mut at) = (Collector::new(rows, columns, values.len())?, 0);
        for row in 0..rows {
            let length =
                self.pattern.as_ref().map_or(Ok(columns), |[lengths, _]| lengths.count(row));
            for place in 0..length? {
                let column =
                    self.pattern.as_ref().map_or(Ok(place), |[_, indices]| indices.count(at));
                entries.push(row, column?, values.entry(at)?)?;
                at += 1;
            }
        }
        if at != values.len() {
            return Err(damaged("the lengths of the rows do not add up to the entries"));
        }
        entries.finish(values.kind.precision())
    }

    /// Scalars of 8 or 16 bytes may be real or complex. Double precision is by far the commonest
    /// build, so it is taken unless the numbers speak against it.
    fn read_likeliest(&self, scalar_bytes: usize) -> Result<Parsed, Fault> {
        let is_hermitian = |parsed: &Result<Parsed, Fault>| {
            parsed.as_ref().is_ok_and(|Parsed { matrix, precision, .. }| {
                self.shape.0 == self.shape.1
                    && symmetry::classify(matrix, Mirror::Hermitian, *precision).holds()
            })
        };
        if scalar_bytes == 8 && self.may_be_real_singles() {
            return Err(Fault::invalid(
                "the scalars may be real doubles or complex singles; pass --petsc-scalar real or \
                 --petsc-scalar complex",
            ));
        }
        let mut complex = scalar_bytes == 16 && !self.has_short_quadruples()?;
        let mut parsed = self.read(scalar_bytes, complex);
        if !is_hermitian(&parsed) {
            let other = self.read(scalar_bytes, !complex);
            // Most matrices that are symmetric in one reading are so in the other, which proves nothing.
            let evidence = match &other {
                Ok(Parsed { matrix: AnyMatrix::Complex(_), .. }) => true,
                _ => complex && self.has_noise_for_imaginary_parts(),
            };
            if evidence && is_hermitian(&other) {
                (parsed, complex) = (other, !complex);
            }
        }
        let (taken, other) = if complex { ("complex", "real") } else { ("real", "complex") };
        let mut parsed = parsed?;
        parsed.notes.push(format!(
            "PETSc does not record its scalar type; the {scalar_bytes} bytes of each are read as \
             {taken}, and --petsc-scalar {other} says otherwise"
        ));
        Ok(parsed)
    }

    fn all(&self, scalar_bytes: usize, complex: bool, holds: fn(Complex64) -> bool) -> bool {
        let values = self.values(scalar_bytes, complex);
        (0..values.len()).all(|at| values.entry(at).is_ok_and(holds))
    }

    /// A complex single with no imaginary part, such as 4 + 0i, is also a double with few digits,
    /// 512. The doubles are plainly meant if they are whole, or short while the singles are not whole.
    fn may_be_real_singles(&self) -> bool {
        self.all(8, true, |x| x.im == 0.0)
            && !self.all(8, false, |x| x.re.fract() == 0.0 && x.re.abs() < 1e15)
            && (self.all(8, true, |x| x.re.fract() == 0.0)
                || !self.all(8, false, |x| x.re.to_bits().trailing_zeros() >= 36))
    }

    /// A quadruple with few digits is also a complex double: 1 is 1.9375 + 0i, and 32 is 2.5 + 0i.
    /// Doubles are meant if they are whole or long, or if the quadruples have an absurd size.
    /// Quadruples are meant if they are whole, and the doubles would need sixteenths.
    fn has_short_quadruples(&self) -> Result<bool, Fault> {
        let all = |complex, holds: fn(Complex64) -> bool| self.all(16, complex, holds);
        let is_whole = |x: Complex64| x.re.fract() == 0.0;
        // A quadruple that came from a single leaves this many bits of the double zero.
        if !all(true, |x| x.im == 0.0 && x.re.to_bits().trailing_zeros() >= 25)
            || all(true, is_whole)
            || !all(false, |x| x.re == 0.0 || (1e-4..1e5).contains(&x.re.abs()))
        {
            return Ok(false);
        }
        let are_meant = all(false, is_whole) && !all(true, |x| (8.0 * x.re).fract() == 0.0);
        are_meant.then_some(true).ok_or_else(|| {
            Fault::invalid(
                "the scalars may be complex doubles or real quadruples; pass --petsc-scalar \
                 complex or --petsc-scalar real",
            )
        })
    }

    /// The last digits of a quadruple, taken for a double, have any exponent at all.
    fn has_noise_for_imaginary_parts(&self) -> bool {
        let values = self.values(16, true);
        let ratios = (0..values.len())
            .filter_map(|at| values.entry(at).ok())
            .filter(|value| value.re != 0.0 && value.im != 0.0)
            .map(|value| (value.im / value.re).abs());
        let wild = ratios.clone().filter(|ratio| !(1e-60..1e60).contains(ratio)).count();
        2 * wild > ratios.count()
    }
}
