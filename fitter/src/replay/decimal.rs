//! Interval ends in digits that hold the truth however they are read back.

use crate::map::Map;
use std::fmt::Write;

/// The share by which an end is moved outwards before it is printed to nine digits. Printing takes
/// back at most 5e-9, and the two together stay below half an f32's last bit, 3e-8.
const NUDGE: f64 = 1.1e-8;

#[derive(Clone, Copy)]
pub(super) enum End {
    Low = -1,
    High = 1,
}

/// Appends an interval's end. Read as an f32 the digits give the device's number, and read as an
/// f64 they are never inside the interval, as an f32's shortest digits can be.
pub(super) fn push_end(line: &mut String, map: &Map, value: f64, end: End) {
    let start = line.len();
    let _ = write!(line, "{}", map.digits(value));
    move_outwards(line, start, value, end);
}

/// Replaces the digits of `value` from `start` on, if they lie inside the interval.
fn move_outwards(line: &mut String, start: usize, value: f64, end: End) {
    let outwards = f64::from(end as i8);
    let is_inside = |shown: f64| (shown - value) * outwards < 0.0;
    if line[start..].parse().is_ok_and(is_inside) {
        line.truncate(start);
        let nudged = value + outwards * NUDGE * value.abs();
        let _ = match libm::log10(nudged.abs()).floor() {
            power @ -5.0..=8.0 => write!(line, "{nudged:.*}", (8.0 - power) as usize),
            _ => write!(line, "{nudged:.8e}"),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_lie_outside_as_f64_and_are_the_same_f32() {
        let powers_of_two = (1..255).map(|exponent| exponent << 23);
        let spread = (1..f32::INFINITY.to_bits()).step_by(40_009);
        for value in powers_of_two
            .chain(spread)
            .map(f32::from_bits)
            .flat_map(|value| [value, -value])
        {
            let [low, high] = [End::Low, End::High].map(|end| {
                let mut digits = format!("{value:e}");
                move_outwards(&mut digits, 0, value.into(), end);
                assert_eq!(digits.parse(), Ok(value));
                digits.parse::<f64>().unwrap()
            });
            assert!(
                (low..=high).contains(&value.into()),
                "{value:e}: {low:e} to {high:e}"
            );
        }
    }
}
