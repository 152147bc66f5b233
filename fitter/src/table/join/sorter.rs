//! An external merge sort of entries, so that memory does not grow with a file that is out of order.

use crate::table::part::Entry;
use crate::{Error, ErrorKind};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// So many bytes are sorted in memory at a time, and become one *run* in a temporary file.
const RUN_BYTES: usize = if cfg!(test) { 1 << 10 } else { 4 << 20 };
/// So much of each run is in memory while they are merged.
const READ_AHEAD: usize = if cfg!(test) { 1 << 6 } else { 8 << 10 };
/// An entry's key and its length come before it.
const PREFIX: usize = 16;

#[derive(Default)]
pub(in crate::table) struct Sorter {
    bytes: Vec<u8>,
    /// Each entry's key, and its place in `bytes`.
    index: Vec<(i64, Range<usize>)>,
    file: Option<File>,
    runs: Vec<Range<u64>>,
}

impl Sorter {
    /// Entries with equal keys keep their order.
    pub fn push(&mut self, key: f64, entry: &Entry) -> Result<(), Error> {
        // These integers are in the order of the numbers, as in `f64::total_cmp`.
        let bits = key.to_bits().cast_signed();
        let key = bits ^ ((bits >> 63).cast_unsigned() >> 1).cast_signed();
        let start = self.bytes.len();
        self.bytes
            .extend(key.to_le_bytes().into_iter().chain([0; 8]));
        self.bytes = postcard::to_extend(entry, std::mem::take(&mut self.bytes)).map_err(failed)?;
        let length = (self.bytes.len() - start - PREFIX) as u64;
        self.bytes[start + 8..start + PREFIX].copy_from_slice(&length.to_le_bytes());
        self.index.push((key, start..self.bytes.len()));
        if self.bytes.len() >= RUN_BYTES {
            self.write_run().map_err(failed)?;
        }
        Ok(())
    }

    fn in_order(&mut self) -> impl Iterator<Item = &[u8]> {
        self.index.sort_by_key(|entry| entry.0);
        self.index.drain(..).map(|(_, place)| &self.bytes[place])
    }

    fn write_run(&mut self) -> std::io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let mut out = BufWriter::with_capacity(1 << 16, file);
        self.in_order().try_for_each(|entry| out.write_all(entry))?;
        self.file = Some(out.into_inner()?);
        let start = self.runs.last().map_or(0, |run| run.end);
        self.runs.push(start..start + self.bytes.len() as u64);
        self.bytes.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Sorted, Error> {
        let last = self.in_order().collect::<Vec<_>>().concat();
        let run = |unread, bytes| Run {
            unread,
            bytes,
            spent: 0,
        };
        let runs = self.runs.into_iter().map(|unread| run(unread, Vec::new()));
        let mut sorted = Sorted {
            file: self.file,
            runs: runs.chain([run(0..0, last)]).collect(),
            heads: BinaryHeap::new(),
        };
        (0..sorted.runs.len()).try_for_each(|run| sorted.enter(run))?;
        Ok(sorted)
    }
}

struct Run {
    /// What is still in the file.
    unread: Range<u64>,
    bytes: Vec<u8>,
    spent: usize,
}

pub(in crate::table) struct Sorted {
    file: Option<File>,
    runs: Vec<Run>,
    /// Each run's next key, its position, and that entry's length.
    heads: BinaryHeap<Reverse<(i64, usize, usize)>>,
}

impl Sorted {
    /// False after the last.
    pub fn next(&mut self, entry: &mut Entry) -> Result<bool, Error> {
        let Some(Reverse((_, run, length))) = self.heads.pop() else {
            return Ok(false);
        };
        *entry = postcard::from_bytes(self.take(run, length)?).map_err(failed)?;
        self.enter(run)?;
        Ok(true)
    }

    /// Lets a run's next entry compete, if it has one.
    fn enter(&mut self, run: usize) -> Result<(), Error> {
        if let &[key, length] = self.take(run, PREFIX)?.as_chunks().0 {
            let (key, length) = (i64::from_le_bytes(key), u64::from_le_bytes(length));
            self.heads.push(Reverse((key, run, length as usize)));
        }
        Ok(())
    }

    /// A run's next bytes. At its end there are none.
    fn take(&mut self, run: usize, count: usize) -> Result<&[u8], Error> {
        let Run {
            unread,
            bytes,
            spent,
        } = &mut self.runs[run];
        if let Some(file) = self.file.as_mut().filter(|_| bytes.len() - *spent < count) {
            bytes.drain(..std::mem::take(spent));
            let more = (unread.end - unread.start).min(count.max(READ_AHEAD) as u64);
            file.seek(SeekFrom::Start(unread.start)).map_err(failed)?;
            bytes.reserve_exact(more as usize);
            file.take(more).read_to_end(bytes).map_err(failed)?;
            unread.start += more;
        }
        let start = *spent;
        *spent = bytes.len().min(start + count);
        Ok(&bytes[start..*spent])
    }
}

fn failed(cause: impl std::fmt::Display) -> Error {
    let error = Error::new(
        ErrorKind::Io,
        format!("cannot sort the log in a temporary file: {cause}"),
    );
    error.with_cure("make room in the folder for temporary files, or name another in TMPDIR")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_stable_sort_in_memory() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in [0, 1, 7, 3000] {
            let keys: Vec<f64> = (0..count)
                .map(|_| f64::from(random.i32(-50..50)) / 4.0)
                .collect();
            let (mut sorter, mut entry) = (Sorter::default(), Entry::default());
            for (line, &key) in keys.iter().enumerate() {
                (entry.line, entry.time_cells) =
                    (line as u64, vec!["x".repeat(random.usize(..200))]);
                sorter.push(key, &entry).unwrap();
            }
            let (mut sorted, mut lines) = (sorter.finish().unwrap(), Vec::new());
            while sorted.next(&mut entry).unwrap() {
                lines.push(entry.line as usize);
            }
            let mut expected: Vec<usize> = (0..count).collect();
            expected.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
            assert_eq!(lines, expected);
        }
    }
}
