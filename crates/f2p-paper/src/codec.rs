//! The exact binary form of saved states: little-endian words after a versioned header.

use std::io::{self, Read, Write};

use f2p_linalg::kernel::WIDTH;

use crate::Block;

const HEADER: &[u8; 8] = b"F2P\0\0\0\0\x01";

fn invalid(reason: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason)
}

pub(crate) fn write_header(out: &mut impl Write) -> io::Result<()> {
    out.write_all(HEADER)
}

pub(crate) fn read_header(input: &mut impl Read) -> io::Result<()> {
    let mut header = [0; 8];
    input.read_exact(&mut header)?;
    if &header == HEADER { Ok(()) } else { Err(invalid("it is not in format version 1")) }
}

pub(crate) fn write_count(out: &mut impl Write, count: usize) -> io::Result<()> {
    out.write_all(&(count as u64).to_le_bytes())
}

pub(crate) fn read_count(input: &mut impl Read) -> io::Result<usize> {
    let mut word = [0; 8];
    input.read_exact(&mut word)?;
    let count = u64::from_le_bytes(word);
    usize::try_from(count)
        .ok()
        .filter(|_| count < 1 << 40)
        .ok_or_else(|| invalid("a count is too large"))
}

pub(crate) fn write_numbers(out: &mut impl Write, numbers: &[f64]) -> io::Result<()> {
    write_count(out, numbers.len())?;
    numbers.chunks(8192).try_for_each(|chunk| {
        out.write_all(Vec::from_iter(chunk.iter().map(|x| x.to_le_bytes())).as_flattened())
    })
}

/// Memory grows only as data arrives, so a damaged count cannot exhaust it.
pub(crate) fn read_numbers(input: &mut impl Read) -> io::Result<Vec<f64>> {
    let length = 8 * read_count(input)? as u64;
    let mut bytes = Vec::new();
    if input.take(length).read_to_end(&mut bytes)? as u64 != length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(bytes.as_chunks().0.iter().map(|&word| f64::from_le_bytes(word)).collect())
}

pub(crate) fn write_block(out: &mut impl Write, block: &Block) -> io::Result<()> {
    write_count(out, block.nrows())?;
    write_count(out, block.ncols())?;
    block.panels().iter().try_for_each(|panel| write_numbers(out, bytemuck::cast_slice(panel)))
}

pub(crate) fn read_block(input: &mut impl Read) -> io::Result<Block> {
    let (nrows, ncols) = (read_count(input)?, read_count(input)?);
    let mut block = Block::zeros(nrows, 0);
    while block.ncols() < ncols {
        let numbers = read_numbers(input)?;
        if numbers.len() / WIDTH != nrows {
            return Err(invalid("a block has the wrong size"));
        }
        let width = WIDTH.min(ncols - block.ncols());
        block.append(Block::from_fn(nrows, width, |i, j| numbers[i * WIDTH + j]));
    }
    Ok(block)
}
