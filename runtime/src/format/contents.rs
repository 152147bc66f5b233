//! The sections that the runtime reads, checked against each other.

use super::{
    Output, PANEL, Panel, Range, Row, TAG_WORDS, TaggedRows, Terms, Word, dense_row_words, index,
    kind, read_sections, shape, shift, take_sparse,
};
use crate::LoadError;
use core::hint::black_box;

/// A checked view of a map of either number type.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Contents<'a> {
    /// The file, without whatever followed it.
    pub file: &'a [u8],
    pub shape: &'a [Word; shape::WORDS],
    pub ranges: &'a [Range],
    pub outputs: &'a [Output],
    pub is_dense: bool,
    pub(crate) weights: &'a [Word],
    fallbacks: &'a [Word],
    checks: &'a [Word],
    relations: &'a [Word],
}

impl<'a> Contents<'a> {
    #[inline]
    pub fn read(bytes: &'a [u8]) -> Result<Self, LoadError> {
        let mut sections: [&[Word]; kind::FIRST_OF_HOST as usize] = Default::default();
        let mut lowest_kind = 0;
        let length = read_sections(bytes, |section| {
            let kind = usize::from(section.kind);
            let (words, rest) = section.payload.as_chunks();
            match sections.get_mut(kind) {
                _ if kind < lowest_kind => return Err(LoadError::Malformed),
                Some(slot) if rest.is_empty() => *slot = words,
                Some(_) => return Err(LoadError::Malformed),
                None if section.required => {
                    return Err(LoadError::UnknownSection { kind: section.kind });
                }
                None => {}
            }
            lowest_kind = kind + 1;
            Ok(())
        })?;
        let file = bytes.get(..length);
        file.and_then(|file| Self::checked(file, &sections))
            .ok_or(LoadError::Malformed)
    }

    #[inline]
    fn checked(file: &'a [u8], sections: &[&'a [Word]; 8]) -> Option<Self> {
        let &[
            shape,
            ranges,
            outputs,
            dense,
            sparse,
            fallbacks,
            checks,
            relations,
        ] = sections;
        let shape: &[Word; shape::WORDS] = shape.first_chunk()?;
        let ((ranges, []), (outputs, [])) = (ranges.as_chunks(), outputs.as_chunks()) else {
            return None;
        };
        let (input_count, output_count) = (ranges.len(), outputs.len());
        let is_dense = sparse.is_empty();
        let dense_rows = if is_dense { output_count } else { 0 };
        let windowed = index(shape[shape::FRAMES]).checked_mul(index(shape[shape::CHANNELS]))?;
        let sound = input_count == index(shape[shape::INPUTS])
            && output_count == index(shape[shape::OUTPUTS])
            && input_count > 0
            && output_count > 0
            && (windowed == 0 || windowed == input_count)
            && dense.len() == dense_rows.checked_mul(dense_row_words(input_count))?
            && count_rows(sparse, None, input_count)? == output_count - dense_rows;
        count_rows(fallbacks, Some(output_count), input_count)?;
        count_rows(checks, Some(input_count), input_count)?;
        count_rows(relations, Some(output_count), output_count)?;
        sound.then_some(Self {
            file,
            shape,
            ranges,
            outputs,
            is_dense,
            weights: if is_dense { dense } else { sparse },
            fallbacks,
            checks,
            relations,
        })
    }

    /// Each output's own row.
    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> {
        let mut sparse = self.weights;
        let inputs = self.ranges.len();
        let records = self.outputs.iter().enumerate();
        records.map_while(move |(subject, &[bound, _, _, scaling])| {
            if self.is_dense {
                let row = self.panel(subject - subject % PANEL)?;
                let row = row.row(subject % PANEL, inputs)?;
                return Some(Row { subject, ..row });
            }
            let (offset, terms) = take_sparse(&mut sparse)?;
            Some(Row {
                subject,
                bound,
                shift: shift(scaling),
                share: 0,
                offset,
                terms: Terms::Sparse(terms.iter()),
            })
        })
    }

    /// The dense panel that starts at output `first`.
    #[inline(always)]
    pub(crate) fn panel(&self, first: usize) -> Option<Panel<'a>> {
        let outputs = self.outputs.get(first..)?;
        let start = first * dense_row_words(self.ranges.len());
        Some(Panel {
            outputs: outputs.get(..PANEL).unwrap_or(outputs),
            words: self.weights.get(start..)?,
        })
    }

    /// By rising output, and for each output in the order in which to try them.
    #[inline]
    pub fn fallbacks(&self) -> TaggedRows<'a> {
        TaggedRows(self.fallbacks)
    }

    #[inline]
    pub fn checks(&self) -> TaggedRows<'a> {
        TaggedRows(self.checks)
    }

    #[inline]
    pub fn relations(&self) -> TaggedRows<'a> {
        TaggedRows(self.relations)
    }
}

/// How many sparse rows fill `words`, if they do so exactly and every index is in range.
#[inline(never)]
fn count_rows(mut words: &[Word], subjects: Option<usize>, indices: usize) -> Option<usize> {
    let mut count = 0;
    while let Some(&subject) = words.first() {
        if let Some(subjects) = subjects {
            words = words
                .get(TAG_WORDS..)
                .filter(|_| index(subject) < subjects)?;
        }
        let (_, terms) = take_sparse(&mut words)?;
        // `black_box` keeps the loop from being unrolled, which only costs flash here.
        if terms.iter().any(|&[at, _]| index(black_box(at)) >= indices) {
            return None;
        }
        count += 1;
    }
    Some(count)
}
