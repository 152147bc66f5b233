//! Lays out sections and rows as `mixbound_runtime::format` reads them.

use crate::map::rounding::{RoundedOutput, RoundedRow, Rounding};
use crate::{Error, ErrorKind};
use mixbound_checker::derived::StoredFactor;
use mixbound_checker::rounding::{StoredRow, Unit};
use mixbound_runtime::format::{self, BLOCK, PANEL, Section, Word, kind};
use serde::Serialize;

/// A sparse weight takes about this many times the cycles of a dense one, and twice the space.
const SPARSE_COST: f64 = 2.25;

/// Sections in the making.
#[derive(Default)]
pub(super) struct File {
    /// The kind, whether a reader must know it, and the payload.
    sections: Vec<(u8, bool, Vec<u8>)>,
}

impl File {
    /// Adds a section that no reader may skip.
    pub fn require(&mut self, kind: u8, words: &[Word]) {
        self.sections.push((kind, true, words.concat()));
    }

    /// Adds a section that a reader may skip, unless it is empty.
    pub fn offer(&mut self, kind: u8, words: &[Word]) {
        if !words.is_empty() {
            self.sections.push((kind, false, words.concat()));
        }
    }

    /// Adds a section for the host.
    pub fn describe(&mut self, kind: u8, contents: &impl Serialize) -> Result<(), Error> {
        self.sections.push((kind, false, serialised(contents)?));
        Ok(())
    }

    /// Adds the outputs' records, their weights in the cheaper form, and their fallbacks.
    pub fn outputs<R: Rounding>(&mut self, outputs: &[RoundedOutput], inputs: usize) {
        let records = outputs.iter().flat_map(|output| {
            let (main, limits) = (&output.rows[0], output.limits);
            let scaling = halves(
                main.stored.shift,
                exponent(main.stored.unit).cast_unsigned(),
            );
            [
                R::word(main.bound),
                R::word(limits.low),
                R::word(limits.high),
                scaling,
            ]
        });
        self.require(kind::OUTPUTS, &records.collect::<Vec<_>>());

        let rows: Vec<&RoundedRow> = outputs.iter().map(|output| &output.rows[0]).collect();
        let weights: usize = rows.iter().map(|row| row.stored.weights.len()).sum();
        let mut words = Vec::new();
        let dense_words = rows.len() * format::dense_row_words(inputs);
        // The fastest dense kernel needs a whole block of readings.
        if inputs < BLOCK || SPARSE_COST * (weights as f64) < dense_words as f64 {
            rows.iter()
                .for_each(|row| sparse_row::<R>(&mut words, &row.stored));
            self.require(kind::SPARSE, &words);
        } else {
            rows.chunks(PANEL)
                .for_each(|rows| panel::<R>(&mut words, rows, inputs));
            self.require(kind::DENSE, &words);
        }

        words.clear();
        for (subject, output) in outputs.iter().enumerate() {
            for row in &output.rows[1..] {
                tagged_row::<R>(&mut words, subject, 0, row);
            }
        }
        self.offer(kind::FALLBACKS, &words);
    }

    pub fn finish(mut self) -> Result<Vec<u8>, Error> {
        self.sections.sort_by_key(|section| section.0);
        let mut body = serialised(&self.sections.len())?;
        for (kind, required, payload) in &self.sections {
            // The kind, the flag and the padding's length take a byte each.
            let lengths = 3 + serialised(&payload.len())?.len();
            let start = format::HEADER_BYTES + body.len() + lengths;
            body.extend(serialised(&Section {
                kind: *kind,
                required: *required,
                padding: &[0; 3][..start.next_multiple_of(4) - start],
                payload,
            })?);
        }
        let length = format::HEADER_BYTES + body.len() + format::CHECKSUM_BYTES;
        let length = u32::try_from(length).map_err(|_| {
            Error::new(ErrorKind::TooLarge, "the map would be larger than 4 GiB")
                .with_cure("ask for fewer targets or fallbacks")
        })?;
        let mut file = [
            format::MAGIC,
            format::VERSION.to_le_bytes(),
            length.to_le_bytes(),
        ]
        .concat();
        file.extend(body);
        file.extend(format::checksum(&file).to_le_bytes());
        Ok(file)
    }
}

fn serialised(contents: &impl Serialize) -> Result<Vec<u8>, Error> {
    postcard::to_allocvec(contents)
        .map_err(|cause| Error::invalid(format!("cannot encode the map: {cause}")))
}

/// A count too large for a word makes a file that is refused for its length.
pub(super) fn word(count: usize) -> Word {
    u32::try_from(count).unwrap_or(u32::MAX).to_le_bytes()
}

fn halves(low: u16, high: u16) -> Word {
    (u32::from(high) << 16 | u32::from(low)).to_le_bytes()
}

pub(super) fn exponent(unit: Unit) -> i16 {
    match unit {
        Unit::Float => 0,
        Unit::Fixed(exponent) => exponent,
    }
}

fn panel<R: Rounding>(words: &mut Vec<Word>, rows: &[&RoundedRow], inputs: usize) {
    let end = words.len() + rows.len() * format::dense_row_words(inputs);
    words.extend(rows.iter().map(|row| R::word(row.stored.offset)));
    let start = words.len();
    words.resize(end, [0; 4]);
    for (place, row) in rows.iter().enumerate() {
        for &(input, weight) in &row.stored.weights {
            let padded = format::padded_place(input, inputs);
            let block = padded / BLOCK * rows.len() + place;
            words[start + block * BLOCK + padded % BLOCK] = R::word(weight);
        }
    }
}

fn sparse_row<R: Rounding>(words: &mut Vec<Word>, row: &StoredRow) {
    let weights = &row.weights;
    words.extend([word(weights.len()), R::word(row.offset)]);
    words.extend(
        weights
            .iter()
            .flat_map(|&(index, weight)| [word(index), R::word(weight)]),
    );
}

pub(super) fn tagged_row<R: Rounding>(
    words: &mut Vec<Word>,
    subject: usize,
    share: u16,
    row: &RoundedRow,
) {
    words.extend([
        word(subject),
        R::word(row.bound),
        halves(row.stored.shift, share),
    ]);
    sparse_row::<R>(words, &row.stored);
}

/// The section of derived inputs, from each one's factors.
pub(super) fn derived<R: Rounding>(derived: &[Vec<StoredFactor>]) -> Vec<Word> {
    let mut words = Vec::new();
    for factors in derived {
        for (place, StoredFactor { row, limits }) in factors.iter().enumerate() {
            words.extend([
                word(usize::from(place + 1 < factors.len())),
                R::word(limits.low),
                R::word(limits.high),
                halves(row.shift, exponent(row.unit).cast_unsigned()),
            ]);
            sparse_row::<R>(&mut words, row);
        }
    }
    words
}
