//! Rows of weights: in dense panels, sparse, or sparse with a subject of their own.

use super::{Output, Word, index, shift};
use crate::Number;

/// The most rows that a dense panel has.
pub const PANEL: usize = 8;
/// How many of a row's weights lie together in a dense panel.
pub const BLOCK: usize = 8;
/// A [`Row::share`] of everything.
pub const WHOLE_SHARE: u16 = 1 << 15;

/// Up to [`PANEL`] dense rows: their offsets, then block by block each row's weights.
#[derive(Clone, Copy, Debug)]
pub struct Panel<'a> {
    /// One per row.
    pub(crate) outputs: &'a [Output],
    /// Starts with the panel, and may run on past it.
    pub(crate) words: &'a [Word],
}

/// How many words a dense row takes, its offset and padding included.
#[inline(always)]
pub fn dense_row_words(inputs: usize) -> usize {
    1 + inputs.div_ceil(BLOCK) * BLOCK
}

/// Where an input's weight is in a padded row.
///
/// The block that is not full comes first, so a kernel that loads whole blocks of readings never
/// reads past the last one.
#[inline(always)]
pub fn padded_place(input: usize, inputs: usize) -> usize {
    let short = inputs % BLOCK;
    if input < short {
        input
    } else {
        input + (BLOCK - short) % BLOCK
    }
}

impl<'a> Panel<'a> {
    #[inline]
    pub(crate) fn row(self, row: usize, inputs: usize) -> Option<Row<'a>> {
        let &[bound, _, _, scaling] = self.outputs.get(row)?;
        let rows = self.outputs.len();
        Some(Row {
            subject: row,
            bound,
            shift: shift(scaling),
            share: 0,
            offset: *self.words.get(row)?,
            terms: Terms::Dense(DenseTerms {
                words: self.words.get(rows + row * BLOCK..)?,
                stride: rows * BLOCK,
                inputs: 0..inputs,
            }),
        })
    }
}

/// An affine function and its bound.
#[derive(Clone, Debug)]
pub struct Row<'a> {
    /// The output that it estimates, or for a check the input that it tests.
    pub subject: usize,
    pub bound: Word,
    pub shift: u32,
    /// In a relation: how much of what is amiss the subject takes up, of [`WHOLE_SHARE`].
    /// In a check: not zero if the subject shares the blame with the row's other inputs.
    pub share: u16,
    pub offset: Word,
    pub terms: Terms<'a>,
}

impl Row<'_> {
    /// The row's value, or the first index for which `value_of(index, weight)` has none.
    #[inline]
    pub(crate) fn sum<N: Number>(
        &self,
        value_of: impl Fn(usize, N) -> Option<N>,
    ) -> Result<N, usize> {
        let mut sum = N::start(N::from_word(self.offset), self.shift);
        for (index, weight) in self.terms.clone() {
            let weight = N::from_word(weight);
            sum = N::accumulate(sum, weight, value_of(index, weight).ok_or(index)?);
        }
        Ok(N::finish(sum, self.shift))
    }
}

/// A row's weights that are not zero, each with its index.
#[derive(Clone, Debug)]
pub enum Terms<'a> {
    Dense(DenseTerms<'a>),
    Sparse(core::slice::Iter<'a, [Word; 2]>),
}

#[derive(Clone, Debug)]
pub struct DenseTerms<'a> {
    words: &'a [Word],
    /// From one of the row's blocks to the next.
    stride: usize,
    inputs: core::ops::Range<usize>,
}

impl Iterator for Terms<'_> {
    type Item = (usize, Word);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Dense(terms) => terms.next_weight(),
            Self::Sparse(terms) => terms.next().map(|&[at, weight]| (index(at), weight)),
        }
    }
}

impl DenseTerms<'_> {
    // Only the slow paths come here, and each would get a copy.
    #[inline(never)]
    fn next_weight(&mut self) -> Option<(usize, Word)> {
        let count = self.inputs.end;
        self.inputs.find_map(|input| {
            let place = padded_place(input, count);
            let weight = *self
                .words
                .get(place / BLOCK * self.stride + place % BLOCK)?;
            (weight != [0; 4]).then_some((input, weight))
        })
    }
}

/// Takes a sparse row off the front of `words`: its offset, and its pairs of index and weight.
#[inline(always)]
pub(crate) fn take_sparse<'a>(words: &mut &'a [Word]) -> Option<(Word, &'a [[Word; 2]])> {
    let (&[count, offset], rest) = words.split_first_chunk()?;
    let terms = rest.as_chunks().0.get(..index(count))?;
    *words = rest.get(2 * terms.len()..)?;
    Some((offset, terms))
}

/// How many words come before the sparse row of a fallback, a check or a relation.
pub(crate) const TAG_WORDS: usize = 3;

/// The rows of the fallbacks, the checks or the relations.
#[derive(Clone, Debug)]
pub struct TaggedRows<'a>(pub(crate) &'a [Word]);

impl<'a> Iterator for TaggedRows<'a> {
    type Item = Row<'a>;

    #[inline]
    fn next(&mut self) -> Option<Row<'a>> {
        let (&[subject, bound, scaling], mut rest) = self.0.split_first_chunk::<TAG_WORDS>()?;
        let (offset, terms) = take_sparse(&mut rest)?;
        self.0 = rest;
        Some(Row {
            subject: index(subject),
            bound,
            shift: shift(scaling),
            share: u16::from_le_bytes([scaling[2], scaling[3]]),
            offset,
            terms: Terms::Sparse(terms.iter()),
        })
    }
}
