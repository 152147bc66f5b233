//! Numbers cut to the digits that a person wants to read.

use crate::problem::SMALLEST_SIZE;
use crate::text::exact_digits;

/// The nearest number with this many significant digits. One that is too small for a problem file,
/// as a weight for a constant column can be, becomes 0.
pub(super) fn round(value: f64, digits: usize) -> f64 {
    if value != 0.0 && value.abs() < SMALLEST_SIZE {
        return 0.0;
    }
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

/// The least number with this many significant digits that is not below `value`.
pub(super) fn round_up(value: f64, digits: usize) -> f64 {
    let nearest = round(value, digits);
    if nearest >= value {
        return nearest;
    } else if nearest == 0.0 {
        return SMALLEST_SIZE;
    }
    let last_digit = libm::pow(10.0, libm::log10(value.abs()).floor() + 1.0 - digits as f64);
    round(nearest + last_digit, digits)
}

pub(super) fn round_down(value: f64, digits: usize) -> f64 {
    -round_up(-value, digits)
}

/// Four digits, for a sentence or a table.
pub(super) fn shown(value: f64) -> String {
    exact_digits(round(value, 4))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_in_the_direction_asked() {
        assert_eq!(round_up(1.2301, 3), 1.24);
        assert_eq!(round_up(1.23, 3), 1.23);
        assert_eq!(round_up(9.991e-7, 3), 1e-6);
        assert_eq!(round_up(-9.999, 3), -9.99);
        assert_eq!(round_down(-0.0101, 2), -0.011);
        assert_eq!(round_up(0.0, 2), 0.0);
        assert_eq!([round(1e-32, 2), round_down(1e-32, 2)], [0.0; 2]);
        assert_eq!(round_up(1e-32, 2), 1e-30);
    }
}
