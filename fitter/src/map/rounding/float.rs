//! Rounding to f32. The device starts from the offset and adds each product by rising input.

use super::{
    Operand, Rounding, SAFETY, StoredOutput, StoredRow, largest, saturates, span_of_ends, sum_up,
};
use crate::certificate::CertifiedRow;
use crate::problem::Input;
use mixbound_runtime::format;

/// What an operation can lose to underflow, even on a chip that flushes tiny numbers to zero.
const UNDERFLOW: f64 = f32::MIN_POSITIVE as f64;
/// Leaves room to add a bound to any sum.
const LARGEST: f64 = f32::MAX as f64 / 4.0;

pub(in crate::map) struct Float;

impl Rounding for Float {
    const CODE: u32 = format::FLOAT;
    const NAME: &str = "f32";

    fn reading(input: &Input) -> Option<Operand> {
        let [low, high] = input.range;
        let [low_saturates, high_saturates] = saturates(input);
        // However the user rounds to f32, a reading in range is accepted and a saturated one is not.
        let span = [
            if low_saturates {
                above(low).next_up()
            } else {
                below(low)
            },
            if high_saturates {
                below(high).next_down()
            } else {
                above(high)
            },
        ]
        .map(f64::from);
        (largest(span) < LARGEST).then(|| Operand {
            span,
            scale: 1.0,
            offset: 0.0,
            slack: half_ulp(largest(input.range)) + UNDERFLOW,
        })
    }

    fn order_key(number: f64, is_low_end: bool) -> i32 {
        // A range that ends at zero takes both zeros.
        let zero = if is_low_end { -0.0 } else { 0.0 };
        let number = if number == 0.0 { zero } else { number as f32 };
        format::flip_negative(number.to_bits().cast_signed())
    }

    fn output(
        rows: &[&CertifiedRow],
        limits: [f64; 2],
        inputs: &[Operand],
    ) -> Option<StoredOutput> {
        let stored = rows.iter().map(|row| store(row, largest(limits), inputs));
        let rows: Vec<_> = stored.collect::<Option<_>>()?;
        let limits = [-upper_limit(-limits[0]) + 0.0, upper_limit(limits[1])];
        Some(StoredOutput {
            operand: Operand {
                span: span_of_ends(&rows, limits.map(f64::from)),
                scale: 1.0,
                offset: 0.0,
                slack: UNDERFLOW,
            },
            rows,
            limits: limits.map(f32::to_le_bytes),
            exponent: 0,
        })
    }

    fn relation(row: &CertifiedRow, subject: &Operand, outputs: &[Operand]) -> Option<StoredRow> {
        store(row, subject.largest(), outputs)
    }
}

/// `largest_truth` may be infinite.
fn store(row: &CertifiedRow, largest_truth: f64, operands: &[Operand]) -> Option<StoredRow> {
    let offset = nearest_normal(row.offset);
    // Storing: how far the stored row, on the device's readings, is from the exact one.
    let mut storing = (f64::from(offset) - row.offset).abs();
    // Summing: how far the device's sum is from the stored row's exact value.
    let mut summing = 0.0;
    let mut partial = [f64::from(offset); 2];
    let mut terms = Vec::with_capacity(row.weights.len());
    for &(index, exact) in &row.weights {
        let operand = &operands[index];
        let stored = (exact.abs() as f32)
            .max(f32::MIN_POSITIVE)
            .copysign(exact as f32);
        let weight = f64::from(stored);
        storing += (weight - exact).abs() * operand.largest()
            + exact.abs().max(weight.abs()) * operand.slack;
        // Products of two f32 are exact in f64.
        let [first, second] = operand.span.map(|end| weight * end);
        let product = [first.min(second), first.max(second)];
        let multiplying = if is_power_of_two(stored) {
            0.0
        } else {
            half_ulp(largest(product))
        };
        let starts_from_zero = terms.is_empty() && offset == 0.0;
        partial = [
            (partial[0] + product[0]).next_down(),
            (partial[1] + product[1]).next_up(),
        ];
        summing += multiplying + UNDERFLOW;
        let magnitude = largest(partial) + summing * SAFETY;
        if !starts_from_zero {
            // Rounding a sum never costs more than leaving the new term out would.
            summing += half_ulp(magnitude).min(largest(product) + multiplying) + UNDERFLOW;
        }
        if !(magnitude < LARGEST && largest(product) < LARGEST) {
            return None;
        }
        terms.push((index, stored.to_le_bytes()));
    }
    let inner = storing + summing + row.drift;
    // An end matters only next to the truth. It is rounded once as `sum ± bound`, and once more if
    // it is printed in the fewest digits.
    let truth = largest_truth.min(largest(partial) + inner + row.model_error);
    let ends = 2.0 * half_ulp(truth * (1.0 + 1e-6)) + UNDERFLOW;
    let rounding_error = (inner + ends) * SAFETY;
    let bound = above(sum_up(row.model_error, rounding_error));
    let radius = (f64::from(bound) + summing) * SAFETY;
    let reach = [below(partial[0] - radius), above(partial[1] + radius)].map(f64::from);
    (radius < LARGEST && largest(partial) < LARGEST).then(|| StoredRow {
        offset: offset.to_le_bytes(),
        terms,
        shift: 0,
        bound: bound.to_le_bytes(),
        rounding_error,
        reach,
    })
}

/// The most that rounding to the nearest f32 moves a number no larger than `magnitude`.
fn half_ulp(magnitude: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    // A power of two is exact, and everything below it has the finer spacing.
    let below = magnitude.max(UNDERFLOW).next_down();
    f64::from_bits(below.to_bits() & EXPONENT_BITS).max(UNDERFLOW) * f64::from(f32::EPSILON) / 2.0
}

fn is_power_of_two(number: f32) -> bool {
    number.to_bits().trailing_zeros() >= f32::MANTISSA_DIGITS - 1
}

/// Never subnormal, which a chip might read as zero, and never the negative zero.
fn nearest_normal(exact: f64) -> f32 {
    let nearest = exact as f32;
    if nearest.abs() < f32::MIN_POSITIVE {
        0.0
    } else {
        nearest
    }
}

fn above(exact: f64) -> f32 {
    let nearest = exact as f32;
    if f64::from(nearest) < exact {
        nearest.next_up()
    } else {
        nearest
    }
}

fn below(exact: f64) -> f32 {
    -above(-exact)
}

/// An f32 that is not below `exact`: not as stored, not flushed to zero, and not as printed.
fn upper_limit(exact: f64) -> f32 {
    let limit = above(exact);
    if limit.is_subnormal() {
        return if limit > 0.0 { f32::MIN_POSITIVE } else { 0.0 };
    }
    let printed_lower = limit
        .to_string()
        .parse()
        .is_ok_and(|printed: f64| printed < exact);
    if printed_lower && f64::from(limit) != exact {
        limit.next_up()
    } else {
        limit + 0.0
    }
}
