//! Rounding to fixed point. The device computes `((offset << shift) + Σ weight · count) >> shift`
//! exactly, in steps of a power of two that belongs to the output.

use super::{
    Operand, Rounding, SAFETY, StoredOutput, StoredRow, largest, saturates, span_of_ends, sum_up,
};
use crate::certificate::CertifiedRow;
use crate::problem::{Counts, Input};
use mixbound_runtime::format;

/// `i32::MIN` and `i32::MAX` stand for "missing" and "no limit", so numbers stay inside this.
const LARGEST: f64 = (i32::MAX - 1) as f64;
/// An output's step is chosen so that its numbers need this many bits, which leaves one spare.
const OUTPUT_BITS: i32 = 30;
/// Where the problem gives no counts, readings get this many bits beside the sign, as in an f32.
const READING_BITS: i32 = 24;
/// A row is summed in 32 bits, which is much faster, if that widens its bound by less than this.
const NARROW_COST: f64 = 1e-3;
/// Limits this many times larger than anything the rows can give are not worth the lost digits.
const FAR_LIMIT: f64 = 64.0;

pub(in crate::map) struct Fixed;

/// The count for a real reading. The bounds allow for this rounding.
pub(in crate::map) fn nearest_count(reading: f64, scale: f64, offset: f64) -> f64 {
    ((reading - offset) / scale).round()
}

impl Rounding for Fixed {
    const CODE: u32 = format::FIXED;
    const NAME: &str = "32-bit fixed point";

    fn reading(input: &Input) -> Option<Operand> {
        let Counts { scale, offset } = input.counts.unwrap_or_else(|| chosen_counts(input.range));
        let mut ends = [0, 1].map(|end| (input.range[end], saturates(input)[end]));
        if scale < 0.0 {
            ends.reverse();
        }
        let last_count = |(end, saturated): (f64, bool), outwards: f64| match saturated {
            // Both counts next to the end are out, unless the end is a count itself.
            true => outwards * ((outwards * (end - offset) / scale + 1e-6).floor() - 1.0),
            false => nearest_count(end, scale, offset),
        };
        let span = [last_count(ends[0], -1.0), last_count(ends[1], 1.0)];
        let converting = 4.0 * f64::EPSILON * (largest(input.range) + offset.abs());
        span.iter()
            .all(|end| end.abs() <= LARGEST)
            .then(|| Operand {
                span,
                scale,
                offset,
                slack: scale.abs() / 2.0 + converting,
            })
    }

    fn order_key(number: f64, _: bool) -> i32 {
        number as i32
    }

    fn output(
        rows: &[&CertifiedRow],
        limits: [f64; 2],
        inputs: &[Operand],
    ) -> Option<StoredOutput> {
        let by_rows = rows.iter().map(|row| magnitude(row, inputs));
        let by_rows = by_rows.fold(0.0, f64::max);
        let near_limits = limits.map(f64::abs).into_iter();
        let near_limits = near_limits.filter(|&limit| limit <= FAR_LIMIT * by_rows);
        let exponent = bits_for(near_limits.fold(by_rows, f64::max)) - OUTPUT_BITS;
        let step = power_of_two(exponent);
        let mut stored = Vec::with_capacity(rows.len());
        for (place, row) in rows.iter().enumerate() {
            let wide = store(row, step, finest_shift(row, step, inputs), inputs)?;
            let allowed = (row.model_error + wide.rounding_error) * NARROW_COST;
            // Only a main row has a faster way to be summed.
            let narrow = store(row, step, 0, inputs).filter(|narrow| {
                place == 0 && narrow.rounding_error <= wide.rounding_error + allowed
            });
            stored.push(narrow.unwrap_or(wide));
        }
        if stored.iter().any(|row| largest(row.reach) > LARGEST) {
            return None;
        }
        let limits = [(limits[0] / step).floor(), (limits[1] / step).ceil()];
        let limits = limits.map(|end| {
            if end.abs() > LARGEST {
                end * f64::INFINITY
            } else {
                end
            }
        });
        Some(StoredOutput {
            operand: Operand {
                span: span_of_ends(&stored, limits),
                scale: step,
                offset: 0.0,
                slack: 0.0,
            },
            rows: stored,
            limits: limits.map(|end| (end as i32).to_le_bytes()),
            exponent: exponent.try_into().ok()?,
        })
    }

    // The result may pass 32 bits. The runtime then saturates, which only narrows the interval less.
    fn relation(row: &CertifiedRow, subject: &Operand, outputs: &[Operand]) -> Option<StoredRow> {
        let step = subject.scale;
        store(row, step, finest_shift(row, step, outputs), outputs)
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

/// The row's value when every count is zero, and the size of the terms that make it up.
fn value_at_zero(row: &CertifiedRow, operands: &[Operand]) -> (f64, f64) {
    let terms = row.weights.iter();
    let terms = terms.map(|&(index, weight)| weight * operands[index].offset);
    terms.fold((row.offset, row.offset.abs()), |(sum, size), term| {
        (sum + term, size + term.abs())
    })
}

/// In real units: about how large the offset, a partial sum or an interval's end can get.
fn magnitude(row: &CertifiedRow, operands: &[Operand]) -> f64 {
    let terms = row.weights.iter().map(|&(index, weight)| {
        let operand = &operands[index];
        weight.abs() * (operand.scale.abs() * operand.largest().max(1.0) + operand.slack)
    });
    value_at_zero(row, operands).0.abs() + terms.sum::<f64>() + row.model_error + row.drift
}

/// The largest shift at which the weights fit in 32 bits, and their sum in 64.
fn finest_shift(row: &CertifiedRow, step: f64, operands: &[Operand]) -> u16 {
    let weights = row.weights.iter();
    let weights = weights.map(|&(index, weight)| (weight * operands[index].scale / step).abs());
    let for_weights = OUTPUT_BITS - bits_for(weights.fold(0.0, f64::max));
    let for_sum = 61 - bits_for(magnitude(row, operands) / step);
    for_weights.min(for_sum).clamp(0, 31) as u16
}

fn store(row: &CertifiedRow, step: f64, shift: u16, operands: &[Operand]) -> Option<StoredRow> {
    let fine = power_of_two(shift.into());
    let (at_zero, mut size) = value_at_zero(row, operands);
    // From here on in steps. The shift rounds down, by half a step on average.
    let shifting = if shift > 0 { 0.5 } else { 0.0 };
    let mut wanted_offset = at_zero / step + shifting;
    let mut error = shifting;
    let mut terms = Vec::with_capacity(row.weights.len());
    let mut products = [0_i128; 2];
    let mut products_size = 0_i128;
    for &(index, weight) in &row.weights {
        let operand = &operands[index];
        let [low, high] = operand.span;
        let exact = weight * operand.scale / step;
        let stored = fitting((exact.abs() * fine).round().max(1.0).copysign(exact))?;
        // The offset takes up the change of weight at the middle of the range.
        let change = f64::from(stored) / fine - exact;
        wanted_offset -= change * low.midpoint(high);
        error += change.abs() * (high - low) / 2.0 + weight.abs() * operand.slack / step;
        size += (exact.abs() + change.abs()) * operand.largest() * step;
        let [first, second] = operand.span.map(|end| i128::from(stored) * end as i128);
        products = [
            products[0] + first.min(second),
            products[1] + first.max(second),
        ];
        products_size += first.abs().max(second.abs());
        terms.push((index, stored.to_le_bytes()));
    }
    let offset = fitting(wanted_offset.round())?;
    error += (f64::from(offset) - wanted_offset).abs();
    // What the f64 arithmetic above, and a host's printing of the result, can have lost.
    let computing = (2 * row.weights.len() + 8) as f64 * f64::EPSILON * (size + step);
    let rounding_error = (error * step + computing + row.drift) * SAFETY;
    let bound = fitting((sum_up(row.model_error, rounding_error) / step).ceil())?;

    // The proof that nothing overflows, in exact integers.
    let start = i128::from(offset) << shift;
    if start.abs() + products_size > i128::from(i64::MAX) {
        return None;
    }
    let [least, most] = products.map(|sum| (start + sum) >> shift);
    Some(StoredRow {
        offset: offset.to_le_bytes(),
        terms,
        shift,
        bound: bound.to_le_bytes(),
        rounding_error,
        reach: [least - i128::from(bound), most + i128::from(bound)].map(|end| end as f64),
    })
}

fn fitting(whole: f64) -> Option<i32> {
    (whole.abs() <= LARGEST).then_some(whole as i32)
}
