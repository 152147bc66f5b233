//! Decoded lines of bounded length, whatever the encoding and the line ends.

use super::Source;
use super::text::{decode_narrow, sniff_encoding};
use crate::{Error, ErrorKind};
use encoding_rs::{Decoder, UTF_8};
use std::io::{self, Read};

/// The longest line of a CSV file, in bytes.
pub(crate) const LONGEST_LINE: usize = 1 << 20;
const CHUNK: usize = 1 << 16;

pub(super) struct Lines {
    pub source: Source,
    /// Of the line last returned, from 1.
    pub number: u64,
    /// Bytes in an encoding that agrees with ASCII. Those before `start` are spent.
    buffer: Vec<u8>,
    start: usize,
    chunk: Vec<u8>,
    sniffed: bool,
    wide_decoder: Option<Decoder>,
    after_carriage_return: bool,
}

impl Lines {
    pub fn new(source: Source) -> Self {
        Self {
            source,
            number: 0,
            buffer: Vec::new(),
            start: 0,
            chunk: Vec::new(),
            sniffed: false,
            wide_decoder: None,
            after_carriage_return: false,
        }
    }

    pub fn rewind(&mut self) -> Result<(), Error> {
        self.source.rewind().map_err(|it| self.unreadable(&it))?;
        self.buffer.clear();
        (self.number, self.start) = (0, 0);
        (self.sniffed, self.after_carriage_return) = (false, false);
        Ok(())
    }

    /// Puts the next line, without its end, in `line`. False at the end of the file.
    pub fn next(&mut self, line: &mut String) -> Result<bool, Error> {
        crate::stop::check()?;
        let mut length = 0;
        let ended = loop {
            if self.after_carriage_return && self.start < self.buffer.len() {
                self.start += usize::from(self.buffer[self.start] == b'\n');
                self.after_carriage_return = false;
            }
            let unsearched = &self.buffer[self.start + length..];
            let end = unsearched.iter().position(|it| matches!(it, b'\n' | b'\r'));
            length += end.unwrap_or(unsearched.len());
            if length > LONGEST_LINE {
                let message = "the line is longer than the limit of 1 MiB; is this a CSV file?";
                let error = Error::new(ErrorKind::TooLarge, message).at_line(self.number + 1);
                return Err(error.in_file(&self.source.name));
            }
            if end.is_some() || !self.fill().map_err(|error| self.unreadable(&error))? {
                break end.is_some();
            }
        };
        if !ended && length == 0 {
            return Ok(false);
        }
        let end = self.start + length;
        line.clear();
        line.push_str(decode_narrow(&self.buffer[self.start..end]).trim_start_matches('\u{feff}'));
        self.after_carriage_return = ended && self.buffer[end] == b'\r';
        self.start = end + usize::from(ended);
        self.number += 1;
        Ok(true)
    }

    /// Whether the next line may have to be waited for.
    pub fn is_drained(&self) -> bool {
        self.start + usize::from(self.after_carriage_return) >= self.buffer.len()
    }

    /// Drops the spent bytes and reads more. False at the end of the file.
    fn fill(&mut self) -> io::Result<bool> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let mut mark = 0;
        if self.sniffed {
            self.chunk.resize(CHUNK, 0);
            let count = loop {
                match self.source.read(&mut self.chunk) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    outcome => break outcome?,
                }
            };
            self.chunk.truncate(count);
        } else {
            self.chunk.clear();
            self.source.by_ref().take(4).read_to_end(&mut self.chunk)?;
            refuse_binary(&self.chunk)?;
            let encoding;
            (encoding, mark) = sniff_encoding(&self.chunk);
            self.wide_decoder =
                (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
            self.sniffed = true;
        }
        let bytes = &self.chunk[mark..];
        match &mut self.wide_decoder {
            None => self.buffer.extend_from_slice(bytes),
            Some(decoder) => {
                // Two bytes of UTF-16 become at most three of UTF-8, so the decoder takes them all.
                let mut text = String::with_capacity(2 * bytes.len() + 16);
                let _ = decoder.decode_to_string(bytes, &mut text, false);
                self.buffer.extend_from_slice(text.as_bytes());
            }
        }
        Ok(!self.chunk.is_empty())
    }

    fn unreadable(&self, error: &io::Error) -> Error {
        Error::io("read", &self.source.name, error)
    }
}

fn refuse_binary(start: &[u8]) -> io::Result<()> {
    match start {
        b"PK\x03\x04" => Err(io::Error::other(
            "it is a workbook or an archive; save the sheet as CSV, or build with the feature `xlsx`",
        )),
        b"\xd0\xcf\x11\xe0" => Err(io::Error::other(
            "it is an .xls workbook, or one with a password; save the sheet as CSV or plain .xlsx",
        )),
        [0x1f, 0x8b, ..] => Err(io::Error::other("it is compressed; unpack it first")),
        _ => Ok(()),
    }
}
