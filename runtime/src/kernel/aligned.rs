//! The portable kernel. It reads whole words, where a Cortex-M0 would otherwise read bytes.

use super::{Checked, Kernel, Outcome, Task, by_rows};
use crate::format::{self, BLOCK, Contents, Row, TaggedRows, Word};
use crate::readings::Readings;
use crate::{Estimate, EvalError, Map, Number};
use core::sync::atomic::{Ordering, compiler_fence};

#[derive(Clone, Copy, Debug)]
pub struct Portable;

impl<N: Number> Kernel<N> for Portable {
    #[inline]
    fn prepare(_: &Contents<'_>) -> Self {
        Self
    }

    #[inline]
    fn run_rows(
        map: &Map<'_, N>,
        readings: &[N],
        task: &mut Task<'_, N>,
    ) -> Result<Outcome, EvalError> {
        map.check_lengths(readings.len(), task.places())?;
        let quick = run(&map.contents, readings, task);
        Ok(quick.unwrap_or_else(|| hand_over(&map.contents, readings, task)))
    }

    #[inline(always)]
    fn skip_passing_checks<'a>(map: &Map<'a, N>, readings: &[N]) -> TaggedRows<'a> {
        let checks = map.contents.checks();
        match whole(checks.0) {
            None | Some([]) => checks,
            Some(words) => {
                let skipped = words.len() - from_first_failure(words, readings).len();
                TaggedRows(checks.0.get(skipped..).unwrap_or(checks.0))
            }
        }
    }
}

/// `None` if the task is one for the reference kernel.
#[inline(always)]
fn run<N: Number>(
    contents: &Contents<'_>,
    values: &[N],
    task: &mut Task<'_, N>,
) -> Option<Outcome> {
    match task {
        Task::Sums(sums) => write_sums(contents, values, sums).map(|()| Outcome::DONE),
        // Checking every range of a sparse map could take longer than its rows do.
        Task::Estimates(estimates, Checked::Used) if !contents.is_dense => {
            write_from_used(contents, values, estimates)
        }
        Task::Estimates(estimates, _) => write_estimates(contents, values, estimates),
    }
}

#[inline(never)]
fn hand_over<N: Number>(contents: &Contents<'_>, values: &[N], task: &mut Task<'_, N>) -> Outcome {
    by_rows::run(contents, values, task)
}

#[inline(never)]
fn write_sums<N: Number>(contents: &Contents<'_>, values: &[N], sums: &mut [N]) -> Option<()> {
    let mut rows = contents.rows();
    for place in sums {
        *place = sum(rows.next().as_ref()?, values)?;
    }
    Some(())
}

/// `None` unless every reading is usable and every interval meets its limits.
#[inline(never)]
fn write_estimates<N: Number>(
    contents: &Contents<'_>,
    values: &[N],
    estimates: &mut [Estimate<N>],
) -> Option<Outcome> {
    all_in_range(contents, values).then_some(())?;
    write_each(contents, estimates, |row| sum(row, values))
}

/// The same for a sparse map, with each reading checked as a row comes to it.
#[inline(never)]
fn write_from_used<N: Number>(
    contents: &Contents<'_>,
    values: &[N],
    estimates: &mut [Estimate<N>],
) -> Option<Outcome> {
    let readings = Readings::new(contents, values, true);
    write_each(contents, estimates, |row| readings.sparse_sum(row))
}

#[inline(always)]
fn write_each<N: Number>(
    contents: &Contents<'_>,
    estimates: &mut [Estimate<N>],
    sum_of: impl Fn(&Row<'_>) -> Option<N>,
) -> Option<Outcome> {
    let mut rows = contents.rows();
    for place in estimates {
        let row = &rows.next()?;
        if by_rows::write_clipped(contents, row, sum_of(row)?, place) {
            return None;
        }
    }
    Some(Outcome::DONE)
}

/// A word that the compiler knows to be aligned.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
struct Whole(Word);

#[inline(always)]
fn whole(words: &[Word]) -> Option<&[Whole]> {
    let start = words.as_ptr().cast::<Whole>();
    // SAFETY: the two types differ only in their alignment, which is checked first.
    start
        .is_aligned()
        .then(|| unsafe { core::slice::from_raw_parts(start, words.len()) })
}

/// False also if the ranges are not aligned.
#[inline(never)]
fn all_in_range<N: Number>(contents: &Contents<'_>, values: &[N]) -> bool {
    whole(contents.ranges.as_flattened()).is_some_and(|words| {
        let mut pairs = words.as_chunks().0.iter().zip(values);
        pairs.all(|(&[low, span], &value)| format::accepts(&[low.0, span.0], value))
    })
}

/// The words of the checks, from the first whose sum's magnitude is above its bound.
#[inline(never)]
fn from_first_failure<'a, N: Number>(mut checks: &'a [Whole], values: &[N]) -> &'a [Whole] {
    while let Some(([_, bound, scaling, count, offset], rest)) = checks.split_first_chunk()
        && let Some(terms) = rest.as_chunks().0.get(..format::index(count.0))
        && let Some(later) = rest.get(2 * terms.len()..)
    {
        let shift = format::shift(scaling.0);
        let sum = add_terms(N::start(N::from_word(offset.0), shift), terms, values);
        if N::finish(sum, shift).magnitude() > N::from_word(bound.0) {
            break;
        }
        checks = later;
    }
    checks
}

/// `Contents` has checked that each index is an input's.
// Inlined, the loop would have to share a Cortex-M0's eight registers with its caller.
#[inline(never)]
fn add_terms<N: Number>(mut sum: N::Sum, terms: &[[Whole; 2]], values: &[N]) -> N::Sum {
    for [input, weight] in terms {
        if let Some(&value) = values.get(format::index(input.0)) {
            sum = N::accumulate(sum, N::from_word(weight.0), value);
        }
    }
    sum
}

/// `None` if the row is not aligned.
#[inline(always)]
fn sum<N: Number>(row: &Row<'_>, values: &[N]) -> Option<N> {
    let (offset, shift) = (N::from_word(row.offset()), row.shift());
    if N::fits_one_word(shift) {
        return fold(row, values, offset, N::accumulate_in_one_word);
    }
    let sum = fold(row, values, N::start(offset, shift), N::accumulate)?;
    Some(N::finish(sum, shift))
}

/// Applies `add(sum, weight, reading)` by rising input.
// Inlined, the loops would have to share a Cortex-M0's eight registers with their caller.
#[inline(never)]
fn fold<N: Number, Sum>(
    row: &Row<'_>,
    values: &[N],
    mut sum: Sum,
    add: impl Fn(Sum, N, N) -> Sum,
) -> Option<Sum> {
    let words = whole(row.words)?;
    if row.stride == 0 {
        for &[input, weight] in words.as_chunks().0 {
            sum = add(
                sum,
                N::from_word(weight.0),
                *values.get(format::index(input.0))?,
            );
        }
        return Some(sum);
    }
    let (short, full) = values.as_rchunks::<BLOCK>();
    for (weight, &value) in words.iter().zip(short) {
        sum = add(sum, N::from_word(weight.0), value);
    }
    let (blocks, step) = (words.as_chunks::<BLOCK>().0, row.stride / BLOCK);
    let mut block = if short.is_empty() { 0 } else { step };
    for values in full {
        for (weight, &value) in blocks.get(block)?.iter().zip(values) {
            sum = add(sum, N::from_word(weight.0), value);
            // Else the whole block is loaded first, and spills out of the registers.
            compiler_fence(Ordering::SeqCst);
        }
        block += step;
    }
    Some(sum)
}
