//! The kernels in safe Rust. They define the numbers that every other kernel must give.

use crate::Number;
use crate::format::{self, BLOCK, Output, PANEL, Panel, Range, Word};
use crate::number::Arithmetic;

pub(crate) fn all_in_range<N: Arithmetic>(ranges: &[Range], readings: &[N]) -> bool {
    let mut pairs = ranges.iter().zip(readings);
    pairs.all(|(range, &reading)| format::accepts(range, reading))
}

/// Sums each row from its offset, by rising input, into the last places of `sums`.
pub(crate) fn panel<N: Number>(panel: Panel<'_>, readings: &[N], sums: &mut [N; PANEL]) {
    let rows = panel.outputs.len();
    let blocks = panel.words.get(rows..).unwrap_or_default();
    let blocks = blocks.as_chunks::<BLOCK>().0;
    let places = sums.iter_mut().skip(PANEL - rows);
    let heads = panel.outputs.iter().zip(panel.words);
    for (row, (place, (output, &offset))) in places.zip(heads).enumerate() {
        let shift = format::shift(output[3]);
        let mut sum = N::start(N::from_word(offset), shift);
        for (number, readings) in readings.chunks(BLOCK).enumerate() {
            let weights = blocks.get(number * rows + row).into_iter().flatten();
            for (&weight, &reading) in weights.zip(readings) {
                sum = N::accumulate(sum, N::from_word(weight), reading);
            }
        }
        *place = N::finish(sum, shift);
    }
}

/// Takes a sparse row off the front of `words` and sums it.
#[inline(always)]
pub(crate) fn sparse_row<N: Number>(words: &mut &[Word], output: &Output, readings: &[N]) -> N {
    let Some((offset, terms)) = format::take_sparse(words) else {
        return N::MISSING;
    };
    let shift = format::shift(output[3]);
    let mut sum = N::start(N::from_word(offset), shift);
    for &[at, weight] in terms {
        let Some(&reading) = readings.get(format::index(at)) else {
            return N::MISSING;
        };
        sum = N::accumulate(sum, N::from_word(weight), reading);
    }
    N::finish(sum, shift)
}
