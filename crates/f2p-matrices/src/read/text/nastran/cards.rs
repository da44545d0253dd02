//! Which lines of a deck belong to its DMIG cards. A line that may belong to one, and is not
//! understood, is refused.

use std::collections::HashMap;

use super::fields::{self, Fields, expand_tabs};
use crate::error::Fault;
use crate::read::text::lines::Lines;
use crate::read::text::number;
use crate::text::{excerpt, utf8_or_latin1};

/// The data of one line of a DMIG card.
pub struct DmigLine<'a> {
    pub number: u64,
    pub starts_card: bool,
    pub data: Vec<&'a str>,
}

/// What the lines so far leave open for the next to continue.
#[derive(Clone, Copy, Default, PartialEq)]
enum Open {
    /// All before the first DMIG card, where the control sections have a syntax of their own.
    #[default]
    Preamble,
    Dmig {
        blank_separated: bool,
    },
    /// The line after a DMIG card, which looks like another card but may be a stray remark.
    Interruption,
    OtherCard,
    /// All after `ENDDATA`.
    End,
}

#[derive(Default)]
struct Deck {
    open: Open,
    marks: Marks,
    /// The line of an `INCLUDE` that may be in the bulk data.
    include: Option<u64>,
    /// The last comments began a table of results, as a punch file has beside its matrices.
    has_title: bool,
    /// The line of the first DMIG card after `ENDDATA`.
    surplus: Option<u64>,
}

/// Calls `visit` with each line of a DMIG card. Returns a note on those that Nastran would not read.
pub fn for_each(
    lines: &mut Lines,
    mut visit: impl FnMut(DmigLine) -> Result<(), Fault>,
) -> Result<Option<String>, Fault> {
    let mut deck = Deck::default();
    while let Some(line) = lines.next()?.map(utf8_or_latin1) {
        lines.count_line_as_data();
        deck.has_title |= line.starts_with("$TITLE");
        // Ctrl-Z ends a DOS text file, and OptiStruct also has comments with `#` and `//`.
        let line = expand_tabs(line.split(['$', '\x1a']).next().unwrap_or_default());
        let text = line.trim();
        if !(text.is_empty() || text.starts_with('#') || text.starts_with("//")) {
            let found = deck.add(&line, lines.number);
            found.and_then(|dmig| dmig.map_or(Ok(()), &mut visit)).map_err(|x| lines.locate(x))?;
        }
    }
    deck.refuse_include()?;
    deck.marks.check()?;
    Ok(deck.surplus.map(|line| {
        format!("the DMIG cards from line {line} on come after ENDDATA, so they are not read")
    }))
}

impl Deck {
    fn add<'a>(&mut self, line: &'a str, number: u64) -> Result<Option<DmigLine<'a>>, Fault> {
        let word = line.trim_start().split([' ', ',', '*', '\'', '"']).next().unwrap_or_default();
        let (fields, has_title) = (Fields::of(line), std::mem::take(&mut self.has_title));
        let starts_card = word.eq_ignore_ascii_case("DMIG");
        self.open = match (word.to_uppercase().as_str(), self.open) {
            (_, Open::End) => {
                self.surplus = self.surplus.or(starts_card.then_some(number));
                return Ok(None);
            }
            ("DMIG", _) => Open::Dmig { blank_separated: !fields.is_card() },
            ("INCLUDE", open) => {
                self.include = self.include.or(Some(number));
                if open != Open::Preamble {
                    self.refuse_include()?;
                }
                open
            }
            ("BEGIN", Open::Preamble) => {
                // What the control sections include is no bulk data.
                self.include.take_if(|_| line.to_uppercase().contains("BULK"));
                Open::Preamble
            }
            (_, Open::Preamble) => Open::Preamble,
            ("ENDDATA", _) => Open::End,
            ("BEGIN", _) => Open::OtherCard,
            _ if has_title && is_result(&fields) => Open::OtherCard,
            _ => self.after(&fields, line)?,
        };
        self.marks.add(&fields, number, matches!(self.open, Open::Dmig { .. }));
        let data = match self.open {
            Open::Dmig { blank_separated: true } if !line.contains(',') || starts_card => {
                fields::of_words(line, starts_card).map_err(Fault::invalid)?
            }
            Open::Dmig { .. } if fields.overflows() => {
                return Err(Fault::invalid(
                    "there are numbers beyond column 72; move them to a continuation line",
                ));
            }
            Open::Dmig { .. } => fields.data,
            _ => return Ok(None),
        };
        Ok(Some(DmigLine { number, starts_card, data }))
    }

    /// What is open after a line of bulk data that starts no DMIG card.
    fn after(&self, fields: &Fields, line: &str) -> Result<Open, Fault> {
        let shown = || excerpt(line.as_bytes());
        let has_number = || fields.data.iter().any(|field| number::real(field).is_ok());
        let cause = match self.open {
            _ if is_misspelt_dmig(fields) => format!("`{}` is no card; is it DMIG?", fields.first),
            Open::OtherCard => return Ok(Open::OtherCard),
            // Such a card expects a continuation, whatever that looks like.
            _ if fields.is_card()
                && (fields.first.contains('*') || fields.last.starts_with('+')) =>
            {
                return Ok(Open::OtherCard);
            }
            Open::Interruption if fields.is_card() && has_number() => return Ok(Open::OtherCard),
            _ if fields.is_card() => return Ok(Open::Interruption),
            Open::Interruption if fields.is_continuation() && fields.starts_with_entry() => {
                "this looks like an entry, but another line parts it from its DMIG card; move \
                 that line, or put `$` before it"
                    .into()
            }
            Open::Interruption if fields.is_continuation() || fields.first.starts_with('=') => {
                return Ok(Open::OtherCard);
            }
            open if fields.is_continuation() => return Ok(open),
            open @ Open::Dmig { blank_separated: true } if !line.contains(',') => return Ok(open),
            _ if fields.first.starts_with('=') => {
                "a DMIG card is replicated with `=`, which is not read; write each card out".into()
            }
            _ => format!(
                "`{}` is neither a card nor a continuation; start a continuation with `+,` or \
                 eight blanks, and a comment with `$`",
                shown()
            ),
        };
        Err(Fault::invalid(cause))
    }

    fn refuse_include(&self) -> Result<(), Fault> {
        let cause = "INCLUDE is not followed, and its file may hold a part of the matrix; put the \
                     file's text in its place, or `$` before it if that has no DMIG card";
        self.include.map_or(Ok(()), |line| Err(Fault::on_line(line, cause)))
    }
}

/// Nastran numbers the lines of the results that it punches.
fn is_result(fields: &Fields) -> bool {
    fields.last.parse::<u64>().is_ok() && !fields.first.starts_with(['*', '+'])
}

/// Whether a card is one slip of the hand from DMIG, and no other card for a matrix.
fn is_misspelt_dmig(fields: &Fields) -> bool {
    let name = fields.first.trim_end_matches(['*', ' ']).to_uppercase();
    fields.is_card()
        && strsim::damerau_levenshtein(&name, "DMIG") == 1
        && !["DMI", "DMIJ", "DMIK"].contains(&name.as_str())
}

/// A continuation with a name may stand anywhere in a deck. These find one that is not right below
/// the line that it continues.
#[derive(Default)]
struct Marks {
    /// The name at the end of the last line, and whether that is of a DMIG card.
    last: (String, bool),
    /// The same of each line that the next did not continue.
    unanswered: HashMap<String, bool>,
    /// The continuations that did not follow their name: that, whether they were taken for a part
    /// of a DMIG card, and their line.
    strays: Vec<(String, bool, u64)>,
}

impl Marks {
    fn add(&mut self, fields: &Fields, line: u64, is_dmig: bool) {
        let name = |mark: &str| mark.trim_start_matches(['+', '*', ' ']).to_uppercase();
        let own = if fields.is_continuation() { name(fields.first) } else { String::new() };
        let (expected, was_dmig) = std::mem::replace(&mut self.last, (name(fields.last), is_dmig));
        if own != expected {
            *self.unanswered.entry(expected).or_default() |= was_dmig;
            self.strays.extend((!own.is_empty()).then_some((own, is_dmig, line)));
        }
    }

    fn check(mut self) -> Result<(), Fault> {
        *self.unanswered.entry(self.last.0).or_default() |= self.last.1;
        let misplaced = self.strays.iter().find(|(name, is_dmig, _)| {
            self.unanswered.get(name).is_some_and(|of_dmig| *of_dmig || *is_dmig)
        });
        let cause = "this continuation is not right below the line that ends with its name; move \
                     it there";
        misplaced.map_or(Ok(()), |&(.., line)| Err(Fault::on_line(line, cause)))
    }
}
