//! Matrix Market files, streamed in blocks that are parsed in parallel.

mod body;
mod fields;
mod header;

use rayon::prelude::*;

use super::commas::Commas;
use super::lines::Lines;
use crate::assemble::Entry;
use crate::error::Fault;
use crate::parsed::Parsed;
use crate::read::entries::{Batches, Sides};
use crate::read::format::{Format, Head};
use crate::symmetry::Mirror;
use body::Block;
use header::{Header, Layout};

pub const FORMAT: Format =
    Format { recognizes, read: |input, context| Lines::single_matrix(input, context, read) };

const BLOCK_BYTES: usize = 1 << 19;
const BLOCKS_AT_ONCE: usize = 16;

/// The opening comments have a banner, or an attempt at one, or go on beyond the head.
fn recognizes(head: &Head) -> bool {
    let is_banner = |line: &str| {
        let line = line.to_lowercase();
        let has_any = |words: &[&str]| words.iter().any(|word| line.contains(word));
        // Other formats have comments that start with `%%` too.
        has_any(&["matrixmarket", "matrix coordinate", "matrix array"])
            || line.starts_with("%%")
                && has_any(&["%matrix", "market", "coordinate", "array", "symmetric", "hermitian"])
    };
    let comments = || head.lines().take_while(|line| line.starts_with('%'));
    comments().any(is_banner) || (1..).contains(&comments().count()) && comments().eq(head.lines())
}

fn read(mut lines: Lines) -> Result<Parsed, Fault> {
    let header = Header::read(&mut lines)?;
    let mut body = Body::default();
    let (mut texts, mut next_texts) =
        (vec![Vec::new(); BLOCKS_AT_ONCE], vec![Vec::new(); BLOCKS_AT_ONCE]);
    refill(&mut lines, &mut texts)?;
    while !texts[0].is_empty() {
        // This thread reads and unpacks the next blocks while the pool parses these.
        let mut blocks = Vec::new();
        let refilled = rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                (texts.par_iter().map(|text| Block::parse(text, &header, usize::MAX)))
                    .collect_into_vec(&mut blocks);
            });
            refill(&mut lines, &mut next_texts)
        });
        if let Err(fault @ (Fault::Io(_) | Fault::Invalid { .. })) = refilled {
            return Err(fault);
        }
        for (block, text) in blocks.into_iter().zip(&texts) {
            body.append(block, text, &header, &mut lines)?;
        }
        refilled?;
        std::mem::swap(&mut texts, &mut next_texts);
    }
    if lines.entries < header.entries {
        return Err(lines.fault(format!(
            "too few entries: the file ends after {} of the {} that line {} declares; it is \
             truncated, or the size line is wrong",
            lines.entries, header.entries, header.size_line
        )));
    }
    let note = body.commas.verdict()?;
    let mut parsed = body.batches.complete(header.shape, header.storage, body.sides)?;
    parsed.notes.extend(note);
    parsed.author = header.author;
    Ok(parsed)
}

fn refill(lines: &mut Lines, texts: &mut [Vec<u8>]) -> Result<(), Fault> {
    texts.iter_mut().for_each(Vec::clear);
    for text in texts {
        lines.next_block(BLOCK_BYTES, text)?;
        if text.len() < BLOCK_BYTES {
            break;
        }
    }
    Ok(())
}

/// The blocks so far, in the file's order.
#[derive(Default)]
struct Body {
    batches: Batches,
    sides: Sides,
    commas: Commas,
    /// In an array, the column being filled and how many values it has.
    place: (u32, u32),
}

impl Body {
    fn append(
        &mut self,
        mut block: Block,
        text: &[u8],
        header: &Header,
        lines: &mut Lines,
    ) -> Result<(), Fault> {
        let (offset, room) = (lines.number, header.entries - lines.entries);
        if block.entries.len() as u64 > room {
            let line = offset + Block::parse(text, header, room as usize + 1).lines;
            let cause = format!(
                "too many entries: line {} declares {}, and this is one more; correct the size line",
                header.size_line, header.entries
            );
            return Err(Fault::on_line(line, cause));
        }
        lines.number += block.lines;
        lines.entries += block.entries.len() as u64;
        if let Some(cause) = block.fault {
            return Err(lines.fault(cause));
        }
        self.sides.lower = self.sides.lower.or(block.sides.lower.map(|line| offset + line));
        self.sides.upper = self.sides.upper.or(block.sides.upper.map(|line| offset + line));
        self.commas.merge(block.commas, offset);
        if header.layout == Layout::Array {
            self.place_values(&mut block.entries, header);
        }
        let imaginary: Vec<Entry> = (block.entries.iter().zip(block.imaginary))
            .filter_map(|(entry, value)| (value != 0.0).then_some(Entry { value, ..*entry }))
            .collect();
        if header.layout == Layout::Array {
            block.entries.retain(|entry| entry.value != 0.0);
            block.entries.shrink_to_fit();
        }
        self.batches.real.extend(Some(block.entries).filter(|batch| !batch.is_empty()));
        self.batches.imaginary.extend(Some(imaginary).filter(|batch| !batch.is_empty()));
        Ok(())
    }

    fn place_values(&mut self, entries: &mut [Entry], header: &Header) {
        for entry in entries {
            let (column, filled) = self.place;
            let top = match header.storage {
                None => 0,
                Some(Mirror::Symmetric | Mirror::Hermitian) => column,
                Some(Mirror::Skew) => column + 1,
            };
            (entry.row, entry.column) = (top + filled, column);
            let last = entry.row as usize + 1 == header.shape.0;
            self.place = if last { (column + 1, 0) } else { (column, filled + 1) };
        }
    }
}
