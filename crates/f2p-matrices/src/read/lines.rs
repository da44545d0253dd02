//! Numbered lines of bounded length.

use std::io::{BufRead, Read};

use crate::error::Fault;
use crate::limits::{self, LINE_BYTES};

pub struct Lines<'a> {
    input: Box<dyn BufRead + 'a>,
    line: Vec<u8>,
    /// The number of the line last read, from 1.
    pub number: u64,
    bytes: u64,
    /// The entries found so far, which earn the file more text.
    pub entries: u64,
}

impl<'a> Lines<'a> {
    pub fn new(input: Box<dyn BufRead + 'a>) -> Self {
        Self { input, line: Vec::new(), number: 0, bytes: 0, entries: 0 }
    }

    /// The next line that is not blank, without trailing space.
    pub fn next(&mut self) -> Result<Option<&[u8]>, Fault> {
        loop {
            let mut line = std::mem::take(&mut self.line);
            line.clear();
            self.finish_line(&mut line)?;
            self.line = line;
            if self.line.is_empty() {
                return Ok(None);
            }
            self.number += 1;
            if !self.line.trim_ascii().is_empty() {
                return Ok(Some(self.line.trim_ascii_end()));
            }
        }
    }

    /// Fills `block` with about `size` bytes of whole lines. The caller counts the lines.
    pub fn next_block(&mut self, size: usize, block: &mut Vec<u8>) -> Result<(), Fault> {
        block.clear();
        block.reserve(size + 1024);
        self.bytes += self.input.by_ref().take(size as u64).read_to_end(block)? as u64;
        self.finish_line(block)
    }

    fn finish_line(&mut self, text: &mut Vec<u8>) -> Result<(), Fault> {
        let length = self.input.by_ref().take(LINE_BYTES as u64).read_until(b'\n', text)?;
        if length == LINE_BYTES {
            return Err(Fault::TooLarge(format!(
                "a line after line {} is longer than the limit of {} MiB",
                self.number,
                LINE_BYTES >> 20
            )));
        }
        self.bytes += length as u64;
        limits::check_padding(self.bytes, self.entries)
    }

    /// A complaint about the line last read.
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::on_line(self.number, cause)
    }

    /// Pins a complaint that has no line to the line last read.
    pub fn locate(&self, fault: Fault) -> Fault {
        match fault {
            Fault::Invalid { line: None, cause } => self.fault(cause),
            Fault::TooLarge(cause) => Fault::TooLarge(format!("on line {}, {cause}", self.number)),
            other => other,
        }
    }
}
