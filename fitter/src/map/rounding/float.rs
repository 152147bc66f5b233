//! Rounding to f32.

use super::{Accepted, RoundedRow, Rounding, with_bound};
use crate::certificate::CertifiedRow;
use mixbound_checker::arithmetic::Interval;
use mixbound_checker::derived::StoredFactor;
use mixbound_checker::problem::{Factor, Input};
use mixbound_checker::rounding::{Operand, StoredRow, Unit};
use mixbound_runtime::format::{self, Word};

pub(in crate::map) struct Float;

impl Rounding for Float {
    const CODE: u32 = format::FLOAT;
    const NAME: &str = "f32";

    fn accepted(input: &Input, [low_saturates, high_saturates]: [bool; 2]) -> Option<Accepted> {
        let [low, high] = input.range;
        // However the user rounds to f32, a reading in range is accepted and a saturated one is not.
        let numbers = [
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
        ];
        let accepted = Accepted {
            numbers: numbers.map(f64::from),
            counts: None,
        };
        numbers
            .iter()
            .all(|end| end.is_finite())
            .then_some(accepted)
    }

    fn order_key(number: f64, is_low_end: bool) -> i32 {
        // A range that ends at zero takes both zeros.
        let zero = if is_low_end { -0.0 } else { 0.0 };
        let number = if number == 0.0 { zero } else { number as f32 };
        format::flip_negative(number.to_bits().cast_signed())
    }

    fn word(number: f64) -> Word {
        (number as f32).to_le_bytes()
    }

    fn unit(_: &[&CertifiedRow], truths: Interval, _: &[Operand]) -> Option<(Unit, Interval)> {
        let [low, high] = [-upper_limit(-truths.low) + 0.0, upper_limit(truths.high)];
        Some((Unit::Float, Interval::new(low.into(), high.into())))
    }

    fn row(
        row: &CertifiedRow,
        _: Unit,
        truths: Interval,
        operands: &[Operand],
        _: bool,
    ) -> Option<RoundedRow> {
        let stored = store(row.weights(), row.proof.offset);
        with_bound(stored, row, truths, operands, |bound| above(bound).into())
    }

    fn factor(factor: &Factor, _: bool, _: &[Operand]) -> StoredFactor {
        let [low, high] = factor.limits.map(|end| nearest_normal(end).into());
        StoredFactor {
            row: store(&factor.sum.weights, factor.sum.offset),
            limits: Interval::new(low, high),
        }
    }
}

fn store(weights: &[(usize, f64)], offset: f64) -> StoredRow {
    let normal =
        |exact: f64| f64::from((exact.abs() as f32).max(f32::MIN_POSITIVE)).copysign(exact);
    let weights = weights
        .iter()
        .map(|&(index, weight)| (index, normal(weight)));
    StoredRow {
        weights: weights.collect(),
        offset: nearest_normal(offset).into(),
        shift: 0,
        unit: Unit::Float,
    }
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
