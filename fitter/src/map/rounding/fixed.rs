//! Rounding to fixed point. The device computes `((offset << shift) + Σ weight · count) >> shift`
//! exactly, in steps of a power of two that belongs to the output.

use super::{Accepted, RoundedRow, Rounding, with_bound};
use crate::certificate::CertifiedRow;
use crate::numeric::linear::largest_magnitude as largest;
use crate::problem::Counts;
use mixbound_checker::arithmetic::Interval;
use mixbound_checker::derived::StoredFactor;
use mixbound_checker::problem::{Factor, Input};
use mixbound_checker::rounding::{LARGEST_INTEGER, Operand, StoredRow, Unit};
use mixbound_runtime::format::{self, Word};

/// An output's step is chosen so that its numbers need this many bits, which leaves one spare.
const OUTPUT_BITS: i32 = 30;
/// Where the problem gives no counts, readings get this many bits beside the sign, as in an f32.
const READING_BITS: i32 = 24;
/// A row is summed in 32 bits, which is much faster, if that widens its bound by less than this.
const NARROW_COST: f64 = 1e-3;
/// Limits this many times larger than anything the rows can give are not worth the lost digits.
const FAR_LIMIT: f64 = 64.0;
/// An end of a range this near to a count, in counts, is meant to be that count.
const ON_A_COUNT: f64 = 1e-6;

pub(in crate::map) struct Fixed;

/// The count for a real reading. The bounds allow for this rounding.
pub(in crate::map) fn nearest_count(reading: f64, scale: f64, offset: f64) -> f64 {
    ((reading - offset) / scale).round()
}

impl Rounding for Fixed {
    const CODE: u32 = format::FIXED;
    const NAME: &str = "32-bit fixed point";

    fn accepted(input: &Input, saturates: [bool; 2]) -> Option<Accepted> {
        let Counts { scale, offset } = input.counts.unwrap_or_else(|| chosen_counts(input.range));
        let mut ends = [0, 1].map(|end| (input.range[end], saturates[end]));
        if scale < 0.0 {
            ends.reverse();
        }
        let last_count = |(end, saturated): (f64, bool), outwards: f64| match saturated {
            // Both counts next to the end are out, unless the end is a count itself.
            true => outwards * ((outwards * (end - offset) / scale + ON_A_COUNT).floor() - 1.0),
            false => nearest_count(end, scale, offset),
        };
        let numbers = [last_count(ends[0], -1.0), last_count(ends[1], 1.0)];
        let counts = Some(Counts { scale, offset });
        (largest(numbers) <= LARGEST_INTEGER).then_some(Accepted { numbers, counts })
    }

    fn order_key(number: f64, _: bool) -> i32 {
        number as i32
    }

    fn word(number: f64) -> Word {
        (number as i32).to_le_bytes()
    }

    fn unit(
        rows: &[&CertifiedRow],
        truths: Interval,
        operands: &[Operand],
    ) -> Option<(Unit, Interval)> {
        let by_rows = largest(rows.iter().map(|row| magnitude(Sum::of(row), operands)));
        let near_limits = [truths.low.abs(), truths.high.abs()]
            .into_iter()
            .filter(|&limit| limit <= FAR_LIMIT * by_rows);
        let unit = Unit::Fixed(
            (bits_for(near_limits.fold(by_rows, f64::max)) - OUTPUT_BITS)
                .try_into()
                .ok()?,
        );
        let upper_limit = |end: f64| match end.ceil().max(-LARGEST_INTEGER) {
            limit if limit > LARGEST_INTEGER => f64::INFINITY,
            limit => limit,
        };
        let steps = truths / unit.step().into();
        Some((
            unit,
            Interval::new(-upper_limit(-steps.low), upper_limit(steps.high)),
        ))
    }

    fn row(
        row: &CertifiedRow,
        unit: Unit,
        truths: Interval,
        operands: &[Operand],
        is_main: bool,
    ) -> Option<RoundedRow> {
        let with_shift = |shift: u16| {
            with_bound(
                store(Sum::of(row), unit, shift, operands),
                row,
                truths,
                operands,
                f64::ceil,
            )
        };
        let wide = with_shift(finest_shift(Sum::of(row), unit.step(), operands))?;
        let narrow = is_main.then(|| with_shift(0)).flatten();
        Some(
            narrow
                .filter(|narrow| narrow.errors.bound <= wide.errors.bound * (1.0 + NARROW_COST))
                .unwrap_or(wide),
        )
    }

    fn factor(factor: &Factor, is_of_product: bool, operands: &[Operand]) -> StoredFactor {
        let sum = Sum {
            weights: &factor.sum.weights,
            offset: factor.sum.offset,
            error: 0.0,
        };
        let limits = factor.limits.into_iter().filter(|end| end.is_finite());
        let size = largest(limits).max(magnitude(sum, operands));
        // Rows weigh a derived input beside the readings, so it should be about as fine as they are.
        // A product has given up bits by then.
        let bits = if is_of_product {
            OUTPUT_BITS
        } else {
            READING_BITS
        };
        let unit = Unit::Fixed((bits_for(size) - bits) as i16);
        let [low, high] = factor.limits.map(|end| (end / unit.step()).round());
        StoredFactor {
            row: store(
                sum,
                unit,
                finest_shift(sum, unit.step(), operands),
                operands,
            ),
            limits: Interval::new(low, high),
        }
    }
}

/// A row in exact arithmetic, and how far its interval reaches.
#[derive(Clone, Copy)]
struct Sum<'a> {
    weights: &'a [(usize, f64)],
    offset: f64,
    error: f64,
}

impl<'a> Sum<'a> {
    fn of(row: &'a CertifiedRow) -> Self {
        Self {
            weights: row.weights(),
            offset: row.proof.offset,
            error: row.error(),
        }
    }
}

/// Steps of a power of two, counted from zero unless the range is far from it.
fn chosen_counts([low, high]: [f64; 2]) -> Counts {
    let is_far = largest([low, high]) > 4.0 * (high - low);
    let offset = if is_far { low } else { 0.0 };
    let bits = bits_for(largest([low - offset, high - offset]));
    Counts {
        scale: power_of_two(bits - READING_BITS),
        offset,
    }
}

/// The least power of two that reaches `magnitude`, within reason.
fn bits_for(magnitude: f64) -> i32 {
    let (fraction, exponent) = libm::frexp(magnitude);
    (exponent - i32::from(fraction == 0.5)).max(-900)
}

fn power_of_two(exponent: i32) -> f64 {
    libm::ldexp(1.0, exponent)
}

/// The row's value when every count is zero.
fn value_at_zero(row: Sum, operands: &[Operand]) -> f64 {
    let terms = row
        .weights
        .iter()
        .map(|&(index, weight)| weight * operands[index].counts.offset);
    terms.fold(row.offset, |sum, term| sum + term)
}

/// In real units: about how large the offset, a partial sum or an interval's end can get.
fn magnitude(row: Sum, operands: &[Operand]) -> f64 {
    let terms = row.weights.iter().map(|&(index, weight)| {
        let Operand {
            numbers,
            counts,
            resolution,
        } = operands[index];
        weight.abs() * (counts.scale.abs() * numbers.magnitude().max(1.0) + resolution)
    });
    value_at_zero(row, operands).abs() + terms.sum::<f64>() + row.error
}

/// The largest shift at which the weights fit in 32 bits, and their sum in 64.
fn finest_shift(row: Sum, step: f64, operands: &[Operand]) -> u16 {
    let weights = row
        .weights
        .iter()
        .map(|&(index, weight)| weight * operands[index].counts.scale / step);
    let for_weights = OUTPUT_BITS - bits_for(largest(weights));
    let for_sum = 61 - bits_for(magnitude(row, operands) / step);
    for_weights.min(for_sum).clamp(0, 31) as u16
}

fn store(row: Sum, unit: Unit, shift: u16, operands: &[Operand]) -> StoredRow {
    let (step, fine) = (unit.step(), power_of_two(shift.into()));
    // In steps. The shift rounds down, by half a step on average.
    let mut offset = value_at_zero(row, operands) / step + if shift > 0 { 0.5 } else { 0.0 };
    let mut weights = Vec::with_capacity(row.weights.len());
    for &(index, weight) in row.weights {
        let Operand {
            numbers, counts, ..
        } = operands[index];
        let exact = weight * counts.scale / step;
        let stored = (exact.abs() * fine).round().max(1.0).copysign(exact);
        // The offset takes up the change of weight at the middle of the range.
        offset -= (stored / fine - exact) * numbers.low.midpoint(numbers.high);
        weights.push((index, stored));
    }
    StoredRow {
        weights,
        offset: offset.round(),
        shift,
        unit,
    }
}
