//! The portable kernel. It reads whole words, where a Cortex-M0 would otherwise read bytes.

use super::{Checked, Kernel, Outcome, Task, by_rows};
use crate::format::{self, BLOCK, Contents, PANEL, Word};
use crate::{Estimate, EvalError, Map, Number};

/// A word that the compiler knows to be aligned.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
struct Whole(Word);

impl Whole {
    #[inline(always)]
    fn number<N: Number>(self) -> N {
        N::from_word(self.0)
    }
}

#[inline(always)]
fn whole(words: &[Word]) -> Option<&[Whole]> {
    let start = words.as_ptr().cast::<Whole>();
    // SAFETY: the two types differ only in their alignment, which is checked first.
    start
        .is_aligned()
        .then(|| unsafe { core::slice::from_raw_parts(start, words.len()) })
}

#[derive(Clone, Copy, Debug)]
pub struct Portable;

impl<N: Number> Kernel<N> for Portable {
    #[inline]
    fn prepare(_: &Contents<'_>) -> Self {
        Self
    }

    #[inline]
    fn run(map: &Map<'_, N>, readings: &[N], mut task: Task<'_, N>) -> Result<Outcome, EvalError> {
        map.check_lengths(readings.len(), task.places())?;
        let outcome = attempt(&map.contents, readings, &mut task);
        Ok(outcome.unwrap_or_else(|| by_rows::run(&map.contents, readings, task)))
    }
}

/// `None` if the map is not aligned, or a reading is out of range.
#[inline(never)]
fn attempt<N: Number>(
    contents: &Contents<'_>,
    readings: &[N],
    task: &mut Task<'_, N>,
) -> Option<Outcome> {
    let ranges = whole(contents.ranges.as_flattened())?.as_chunks::<2>().0;
    let outputs = whole(contents.outputs.as_flattened())?.as_chunks::<4>().0;
    let mut words = whole(contents.weights)?;
    let checks_terms = matches!(task, Task::Estimates(_, Checked::Used)) && !contents.is_dense;
    if matches!(task, Task::Estimates(..)) && !checks_terms && !all_in_range(ranges, readings) {
        return None;
    }
    let mut outcome = Outcome::DONE;
    for (output, &[bound, least, most, scaling]) in outputs.iter().enumerate() {
        let shift = format::shift(scaling.0);
        let sum = if contents.is_dense {
            let (first, row) = (output - output % PANEL, output % PANEL);
            let rows = PANEL.min(outputs.len() - first);
            let panel = words.get(first * format::dense_row_words(readings.len())..)?;
            let blocks = panel.get(rows + row * BLOCK..)?.as_chunks().0;
            sum_row(*panel.get(row)?, shift, Dense { blocks, rows }, readings)?
        } else {
            let (&[count, offset], rest) = words.split_first_chunk()?;
            let terms = rest.as_chunks().0.get(..format::index(count.0))?;
            words = rest.get(2 * terms.len()..)?;
            if checks_terms && !used_in_range(terms, ranges, readings) {
                return None;
            }
            sum_row(offset, shift, Sparse(terms), readings)?
        };
        match task {
            Task::Sums(sums) => *sums.get_mut(output)? = sum,
            Task::Estimates(estimates, _) => {
                let limits = [least.number(), most.number()];
                let (estimate, apart) = Estimate::clipped(sum, bound.number(), limits);
                *estimates.get_mut(output)? = estimate;
                if apart {
                    outcome = Outcome::CONTRADICTED;
                }
            }
        }
    }
    Some(outcome)
}

#[inline(never)]
fn all_in_range<N: Number>(ranges: &[[Whole; 2]], readings: &[N]) -> bool {
    let mut pairs = ranges.iter().zip(readings);
    pairs.all(|(&[low, span], &reading)| format::accepts(&[low.0, span.0], reading))
}

#[inline(never)]
fn used_in_range<N: Number>(terms: &[[Whole; 2]], ranges: &[[Whole; 2]], readings: &[N]) -> bool {
    terms.iter().all(|&[input, _]| {
        let input = format::index(input.0);
        let pair = ranges.get(input).zip(readings.get(input));
        pair.is_some_and(|(&[low, span], &reading)| format::accepts(&[low.0, span.0], reading))
    })
}

#[inline(always)]
fn sum_row<N: Number>(offset: Whole, shift: u32, row: impl Weights, readings: &[N]) -> Option<N> {
    if N::fits_one_word(shift) {
        return row.fold(offset.number(), readings, N::accumulate_in_one_word);
    }
    let sum = row.fold(N::start(offset.number(), shift), readings, N::accumulate)?;
    Some(N::finish(sum, shift))
}

trait Weights {
    /// Applies `add(sum, weight, reading)` by rising input.
    fn fold<N: Number, Sum>(
        self,
        sum: Sum,
        readings: &[N],
        add: impl Fn(Sum, N, N) -> Sum,
    ) -> Option<Sum>;
}

/// Every `rows`th block is this row's.
struct Dense<'a> {
    blocks: &'a [[Whole; BLOCK]],
    rows: usize,
}

impl Weights for Dense<'_> {
    // Inlined, the loops would have to share a Cortex-M0's eight registers with their caller.
    #[inline(never)]
    fn fold<N: Number, Sum>(
        self,
        mut sum: Sum,
        readings: &[N],
        add: impl Fn(Sum, N, N) -> Sum,
    ) -> Option<Sum> {
        let (short, full) = readings.as_rchunks::<BLOCK>();
        let mut block = 0;
        if !short.is_empty() {
            for (weight, &reading) in self.blocks.first()?.iter().zip(short) {
                sum = add(sum, weight.number(), reading);
            }
            block = self.rows;
        }
        for readings in full {
            for (weight, &reading) in self.blocks.get(block)?.iter().zip(readings) {
                sum = add(sum, weight.number(), reading);
            }
            block += self.rows;
        }
        Some(sum)
    }
}

struct Sparse<'a>(&'a [[Whole; 2]]);

impl Weights for Sparse<'_> {
    #[inline(never)]
    fn fold<N: Number, Sum>(
        self,
        sum: Sum,
        readings: &[N],
        add: impl Fn(Sum, N, N) -> Sum,
    ) -> Option<Sum> {
        self.0.iter().try_fold(sum, |sum, &[input, weight]| {
            Some(add(
                sum,
                weight.number(),
                *readings.get(format::index(input.0))?,
            ))
        })
    }
}
