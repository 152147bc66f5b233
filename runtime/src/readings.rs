//! Readings as rows see them: usable, or lost.

use crate::Number;
use crate::format::{self, Contents, Range, Row};

/// Readings, of which those outside their ranges count as lost.
pub(crate) struct Readings<'a, N> {
    values: &'a [N],
    /// Empty where nothing is to be checked.
    ranges: &'a [Range],
}

impl<'a, N: Number> Readings<'a, N> {
    #[inline(always)]
    pub(crate) fn new(contents: &Contents<'a>, values: &'a [N], checks: bool) -> Self {
        let ranges = if checks { contents.ranges } else { &[] };
        Self { values, ranges }
    }

    /// The inputs whose readings are missing or out of range.
    #[inline(always)]
    pub(crate) fn lost(&self) -> impl Iterator<Item = usize> {
        (0..self.ranges.len()).filter(|&input| self.is_lost(input))
    }

    #[inline(never)]
    fn is_lost(&self, input: usize) -> bool {
        self.usable(input).is_none()
    }

    #[inline(always)]
    pub(crate) fn usable(&self, input: usize) -> Option<N> {
        let (value, range) = (*self.values.get(input)?, self.ranges.get(input));
        range
            .is_none_or(|range| format::accepts(range, value))
            .then_some(value)
    }

    /// The row's value, or the first lost input that it needs.
    #[inline(never)]
    pub(crate) fn sum(&self, row: &Row<'_>) -> Result<N, usize> {
        row.sum(|input| self.usable(input))
    }

    /// A sparse row's value, unless it needs a lost input. Quicker than `sum`, and larger.
    #[inline(always)]
    pub(crate) fn sparse_sum(&self, row: &Row<'_>) -> Option<N> {
        row.sparse_sum(|input| self.usable(input))
    }

    /// The same for a row whose indices go on past the readings, into the derived inputs.
    #[cfg_attr(feature = "derived", inline(never))]
    #[cfg_attr(not(feature = "derived"), inline(always))]
    pub(crate) fn sum_with_derived(&self, row: &Row<'_>, derived: &[N]) -> Option<N> {
        if !cfg!(feature = "derived") {
            return self.sparse_sum(row);
        }
        row.sparse_sum(|index| match index.checked_sub(self.values.len()) {
            None => self.usable(index),
            Some(place) => derived.get(place).copied().filter(|it| !it.is_missing()),
        })
    }
}
