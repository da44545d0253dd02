//! Nastran's DMIG cards, in a punch file or a bulk data deck, in small, large or free fields.
//!
//! A matrix has a header card, `DMIG NAME 0 FORM TYPE - POLAR`, and a card for each column:
//! `DMIG NAME NODE DOF -`, followed by `NODE DOF REAL IMAGINARY` for each of its entries.

mod cards;
mod fields;

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::dofs::{self, Dof, DofCollector};
use super::lines::Lines;
use super::number;
use crate::error::Fault;
use crate::parsed::Parsed;
use crate::read::choice::{Variable, read_chosen};
use crate::read::format::{Context, Format, Head, Input};
use crate::symmetry::{Mirror, Precision};
use crate::text::excerpt;
use cards::DmigLine;

pub const FORMAT: Format = Format { recognizes, read };

/// A punch file may start with so many of these that its first DMIG card is beyond the head.
const OTHER_CARDS: [&str; 6] = ["GRID", "CORD2R", "SPOINT", "ASET", "ASET1", "EXTRN"];
const SQUARE_FORM: i64 = 1;
const SYMMETRIC_FORM: i64 = 6;
/// The type of a header that gives none, as OptiStruct's may.
const REAL_DOUBLE: i64 = 2;
const HEADER_FIELDS: usize = 8;

fn recognizes(head: &Head) -> bool {
    let is_card = |line: &str| {
        let name = line.split([' ', '\t', ',', '*']).next().unwrap_or_default();
        let first_field = line.get(..8).map(|field| field.trim_end_matches([' ', '*']));
        name.eq_ignore_ascii_case("DMIG")
            || line.eq_ignore_ascii_case("CEND")
            || first_field.is_some_and(|field| OTHER_CARDS.contains(&field))
            || ["BEGIN BULK", "BEGIN SUPER", "GRID,"].iter().any(|start| line.starts_with(start))
    };
    let is_comment = |line: &str| {
        line.strip_prefix('$').is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
    };
    head.lines().any(is_card) || head.lines().next().is_some_and(is_comment)
}

#[derive(Clone, Copy)]
struct Header {
    line: u64,
    form: i64,
    single: bool,
    complex: bool,
    /// The two numbers of a complex entry are its modulus and its phase in degrees.
    polar: bool,
}

#[derive(Default)]
struct Matrix {
    /// Cards may come in any order, so this may follow the columns.
    header: Option<Header>,
    entries: DofCollector,
    first_column: Option<u64>,
    /// The line of the first entry with a second value.
    first_complex: Option<u64>,
}

/// What a continuation line adds to.
enum Card {
    /// With its line, and its fields so far.
    Header(u64, Vec<String>),
    Column(Dof),
}

#[derive(Default)]
struct Matrices {
    by_name: BTreeMap<String, Matrix>,
    open: Option<(String, Card)>,
}

fn read(input: Input, context: Context) -> Result<Parsed, Fault> {
    let mut found = Matrices::default();
    let note = cards::for_each(&mut Lines::new(input)?, |line| found.add(line))?;
    let (mut variables, mut matrices) = (Vec::new(), Vec::new());
    for (name, matrix) in found.by_name {
        let header = matrix.checked_header(&name)?;
        // The other forms are loads and the like, whose columns are no degrees of freedom.
        if [SQUARE_FORM, SYMMETRIC_FORM].contains(&header.form) {
            let order = matrix.entries.order();
            variables.push(Variable { name, shape: (order, order), sparse: true });
            matrices.push((header, matrix.entries));
        }
    }
    if variables.is_empty() {
        return Err(Fault::invalid(
            "this Nastran file has no square or symmetric DMIG matrix; PARAM,EXTOUT,DMIGPCH makes \
             Nastran punch them",
        ));
    }
    let wanted = context.wanted.map(str::to_uppercase);
    read_chosen("the Nastran file", &variables, wanted.as_deref(), |at| {
        let (header, entries) = matrices.swap_remove(at);
        let declared = (header.form == SYMMETRIC_FORM).then_some((Mirror::Symmetric, header.line));
        let precision = if header.single { Precision::Single } else { Precision::Double };
        Ok(Parsed { precision, ..entries.finish(declared)? }.noting(note))
    })
}

impl Matrices {
    fn add(&mut self, DmigLine { number, starts_card, data }: DmigLine) -> Result<(), Fault> {
        let mut data = &data[..];
        if starts_card {
            let field = |at: usize| data.get(at).copied().unwrap_or_default();
            let name = excerpt(field(0).to_uppercase().as_bytes());
            let card = if number::whole(field(1)) == Some(0) {
                Card::Header(number, Vec::new())
            } else if field(3).is_empty() {
                let column = dof_of(field(1), field(2))?;
                data = data.get(4..).unwrap_or_default();
                Card::Column(column)
            } else {
                return Err(Fault::invalid(
                    "the field after the column's component must be empty; are the fields shifted?",
                ));
            };
            self.open = Some((name, card));
        }
        let Some((name, card)) = &mut self.open else {
            return Ok(());
        };
        let matrix = self.by_name.entry(name.clone()).or_default();
        match card {
            Card::Column(column) => matrix.add_entries(*column, data, number),
            Card::Header(line, fields) => {
                if let Some(earlier) = matrix.header.filter(|_| starts_card) {
                    return Err(Fault::invalid(format!(
                        "{name} has a header on line {} too; keep one matrix of each name",
                        earlier.line
                    )));
                }
                let (own, beyond) = data.split_at(data.len().min(HEADER_FIELDS - fields.len()));
                fields.extend(own.iter().map(|&field| field.to_owned()));
                // A large header's second line has only whole numbers.
                if beyond.iter().any(|x| !x.is_empty())
                    || !starts_card && own.concat().contains('.')
                {
                    return Err(Fault::invalid(
                        "these data continue a header; entries need a DMIG card for their column",
                    ));
                }
                matrix.header = Some(Header::parse(fields, *line)?);
                Ok(())
            }
        }
    }
}

impl Matrix {
    fn add_entries(&mut self, column: Dof, data: &[&str], line: u64) -> Result<(), Fault> {
        self.first_column.get_or_insert(line);
        let polar = self.header.is_some_and(|header| header.polar);
        for &[node, dof, first, second] in data.as_chunks().0.iter().filter(|x| **x != [""; 4]) {
            let value = value_of(first, second).map_err(Fault::invalid)?;
            self.first_complex = self.first_complex.or((value.im != 0.0).then_some(line));
            let value = if polar { from_degrees(value.re, value.im) } else { value };
            self.entries.push(dof_of(node, dof)?, column, value)?;
        }
        Ok(())
    }

    /// The header, if there is one and the columns agree with it.
    fn checked_header(&self, name: &str) -> Result<Header, Fault> {
        let Some(header) = self.header else {
            let cause = format!("this column of {name} has no header card");
            return Err(Fault::Invalid { line: self.first_column, cause });
        };
        match self.first_complex {
            Some(line) if !header.complex => {
                Err(Fault::on_line(line, "an entry of a real matrix has two values"))
            }
            Some(line) if header.polar && line < header.line => Err(Fault::on_line(
                header.line,
                "the header of a matrix in polar form must come before its columns; move it there",
            )),
            _ => Ok(header),
        }
    }
}

impl Header {
    fn parse(fields: &[String], line: u64) -> Result<Self, Fault> {
        let field = |at: usize, default: Option<i64>| {
            fields.get(at).filter(|field| !field.is_empty()).map_or(default, |x| number::whole(x))
        };
        let (Some(form), Some(kind @ 1..=4), Some(polar)) =
            (field(2, None), field(3, Some(REAL_DOUBLE)), field(5, Some(0)))
        else {
            return Err(Fault::invalid(
                "a DMIG header needs a form, a type from 1 to 4, and a whole number as polar flag",
            ));
        };
        let complex = kind > 2;
        Ok(Self { line, form, single: kind % 2 == 1, complex, polar: complex && polar > 0 })
    }
}

fn value_of(first: &str, second: &str) -> Result<Complex64, String> {
    if first.is_empty() {
        return Err("an entry has no value; the file may be truncated".into());
    }
    let second = if second.is_empty() { "0" } else { second };
    Ok(Complex64::new(number::real(first)?, number::real(second)?))
}

fn from_degrees(modulus: f64, phase: f64) -> Complex64 {
    // A right angle must give a part that is exactly zero.
    let (sine, cosine) = libm::sincos(phase.to_radians());
    let exact = |x: f64| if phase % 90.0 == 0.0 { x.round() } else { x };
    Complex64::new(modulus * exact(cosine), modulus * exact(sine))
}

/// A scalar point has no component.
fn dof_of(node: &str, component: &str) -> Result<Dof, Fault> {
    dofs::parse(node, if component.is_empty() { "0" } else { component }).map_err(Fault::invalid)
}
