//! Rows of weights: in dense panels, sparse, or sparse with a subject of their own.

use super::{Word, index, shift};
use crate::Number;

/// The most rows that a dense panel has.
pub const PANEL: usize = 8;
/// How many of a row's weights lie together in a dense panel.
pub const BLOCK: usize = 8;
/// The share of a relation's row that takes up all that is amiss.
pub const WHOLE_SHARE: u16 = 1 << 15;

/// The roles of an envelope's rows, as [`Row::share`] gives them. An output's come in this order.
pub mod envelope {
    /// The truth is at least the sum less the bound.
    pub const LOW: u16 = 0;
    /// The truth is at most the sum plus the bound.
    pub const HIGH: u16 = 1;
    /// The sum is the everyday estimate. An output has at most one such row.
    pub const NOMINAL: u16 = 2;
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
    match input < inputs % BLOCK {
        true => input,
        false => input + inputs.wrapping_neg() % BLOCK,
    }
}

/// An affine function and its bound.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// The output that it estimates, or for a check the input that it tests.
    pub subject: usize,
    pub(super) bound: &'a Word,
    pub(super) scaling: &'a Word,
    pub(super) offset: &'a Word,
    /// A sparse row's pairs. In a dense row, the rest of the section from its first weight.
    pub(crate) words: &'a [Word],
    pub(super) terms: usize,
    /// From one block of a dense row to its next. Zero in a sparse row.
    pub(crate) stride: usize,
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn bound(&self) -> Word {
        *self.bound
    }

    #[inline(always)]
    pub fn offset(&self) -> Word {
        *self.offset
    }

    #[inline(always)]
    pub fn shift(&self) -> u32 {
        shift(*self.scaling)
    }

    /// In a relation: how much of what is amiss the subject takes up, of [`WHOLE_SHARE`].
    /// In a check: not zero if the subject shares the blame with the row's other inputs.
    /// In an envelope: the row's [role](envelope).
    #[inline(always)]
    pub fn share(&self) -> u16 {
        u16::from_le_bytes([self.scaling[2], self.scaling[3]])
    }

    /// The weights that are not zero, each after its index.
    #[inline(always)]
    pub fn terms(&self) -> impl Iterator<Item = (usize, Word)> {
        (0..self.terms).filter_map(|term| self.term(term))
    }

    #[inline(always)]
    fn term(&self, term: usize) -> Option<(usize, Word)> {
        let (index, place) = if self.stride == 0 {
            (index(*self.words.get(2 * term)?), 2 * term + 1)
        } else {
            let place = padded_place(term, self.terms);
            (term, place / BLOCK * self.stride + place % BLOCK)
        };
        let weight = u32::from_le_bytes(*self.words.get(place)?);
        (weight != 0).then_some((index, weight.to_le_bytes()))
    }

    /// The row's value, or the first index for which `value_of` has none.
    #[inline(always)]
    pub(crate) fn sum<N: Number>(&self, value_of: impl Fn(usize) -> Option<N>) -> Result<N, usize> {
        let mut sum = N::start(N::from_word(self.offset()), self.shift());
        for term in 0..self.terms {
            // `black_box` keeps this one small loop, where the compiler would make four.
            if let Some((index, weight)) = core::hint::black_box(self).term(term) {
                sum = N::accumulate(sum, N::from_word(weight), value_of(index).ok_or(index)?);
            }
        }
        Ok(N::finish(sum, self.shift()))
    }

    /// A sparse row's indices and weights.
    #[inline(always)]
    pub(crate) fn pairs(&self) -> &'a [[Word; 2]] {
        self.words.as_chunks().0
    }

    /// A quicker [`sum`](Self::sum), for a row that is known to be sparse.
    #[inline(always)]
    pub(crate) fn sparse_sum<N: Number>(&self, value_of: impl Fn(usize) -> Option<N>) -> Option<N> {
        let mut sum = N::start(N::from_word(self.offset()), self.shift());
        for &[at, weight] in self.pairs() {
            sum = N::accumulate(sum, N::from_word(weight), value_of(index(at))?);
        }
        Some(N::finish(sum, self.shift()))
    }

    /// Takes a sparse row off the front of `words`.
    #[inline(always)]
    pub(super) fn take_sparse(
        words: &mut &'a [Word],
        subject: usize,
        [bound, scaling]: [&'a Word; 2],
    ) -> Option<Self> {
        let (offset, terms) = take_sparse(words)?;
        Some(Self {
            subject,
            bound,
            scaling,
            offset,
            words: terms.as_flattened(),
            terms: terms.len(),
            stride: 0,
        })
    }
}

/// Takes a sparse row off the front of `words`: its offset, and its pairs of index and weight.
#[inline(always)]
pub(super) fn take_sparse<'a>(words: &mut &'a [Word]) -> Option<(&'a Word, &'a [[Word; 2]])> {
    let ([count, offset], rest) = words.split_first_chunk()?;
    let terms = rest.as_chunks().0.get(..index(*count))?;
    *words = rest.get(2 * terms.len()..)?;
    Some((offset, terms))
}

/// How many words come before the sparse row of a tagged row.
pub(super) const TAG_WORDS: usize = 3;

/// The rows of the fallbacks, the checks, the relations or the envelope.
#[derive(Clone, Debug)]
pub struct TaggedRows<'a>(pub(crate) &'a [Word]);

impl<'a> TaggedRows<'a> {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub(crate) fn next_subject(&self) -> Option<usize> {
        self.0.first().copied().map(index)
    }
}

impl<'a> Iterator for TaggedRows<'a> {
    type Item = Row<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Row<'a>> {
        let ([subject, bound, scaling], rest) = self.0.split_first_chunk::<TAG_WORDS>()?;
        self.0 = rest;
        Row::take_sparse(&mut self.0, index(*subject), [bound, scaling])
    }
}
