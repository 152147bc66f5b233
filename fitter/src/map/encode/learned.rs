//! The section that marks a map as learned, and tunes its drift correction.

use super::writer::word;
use crate::map::rounding::{RoundedOutput, Rounding};
use crate::problem::{HeldOut, Learned};
use mixbound_checker::rounding::{LARGEST_INTEGER, Unit};
use mixbound_runtime::format::{WIDTH_BITS, Word};

/// Each reference changes the logarithm of a width by this times (1 if it missed, less the rate
/// that was asked for).
const WIDTH_GAIN: f64 = 0.1;

pub(super) fn words<R: Rounding>(learned: &Learned, outputs: &[RoundedOutput]) -> Vec<Word> {
    let float = |number: f64| (number as f32).to_le_bytes();
    let width_factor = |missed: f64| {
        let factor = libm::exp(WIDTH_GAIN * (missed - (1.0 - learned.coverage)));
        (libm::ldexp(factor, WIDTH_BITS as i32).round() as i32).to_le_bytes()
    };
    let of_output = |(held_out, output): (&HeldOut, &RoundedOutput)| {
        let rmse = match (held_out.rmse.unwrap_or(0.0), output.rows[0].stored.unit) {
            (rmse, Unit::Float) => rmse,
            (rmse, unit) => (rmse / unit.step()).ceil().min(LARGEST_INTEGER),
        };
        let half_width = held_out.half_width.unwrap_or(0.0);
        [R::word(rmse), float(held_out.missed), float(half_width)]
    };
    let mut words = vec![float(learned.coverage), word(learned.held_out as usize)];
    words.extend([0.0, 1.0].map(width_factor));
    words.extend(learned.outputs.iter().zip(outputs).flat_map(of_output));
    words
}
