//! Intervals of f64. The processor rounds to nearest, so the neighbours of a result hold the exact
//! one. Error-free transformations tell when nothing was lost.

use super::Number;
use std::f64::consts::PI;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Below this, a product's rounding error can itself underflow, and so pass for zero.
const ERROR_UNDERFLOWS: f64 = f64::MIN_POSITIVE / f64::EPSILON / f64::EPSILON;

/// All the reals from `low` to `high`. An infinite end means that there is no limit on that side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ZERO: Self = Self {
        low: 0.0,
        high: 0.0,
    };
    pub const WHOLE: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    /// The whole line, unless some real number lies between the ends.
    pub fn new(low: f64, high: f64) -> Self {
        match low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY {
            true => Self { low, high },
            false => Self::WHOLE,
        }
    }

    pub fn around_zero(radius: f64) -> Self {
        Self::new(-radius, radius)
    }

    /// The largest absolute value in it.
    pub fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }

    /// The least absolute value in it.
    pub fn mignitude(self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn widened(self, radius: f64) -> Self {
        self + Self::around_zero(radius)
    }

    pub fn square(self) -> Self {
        let size = Self::new(self.mignitude(), self.magnitude());
        size * size
    }

    /// The root of a number that is known not to be negative.
    pub fn sqrt(self) -> Self {
        let root = |end: f64| rounded(end.max(0.0).sqrt(), end <= 0.0);
        root(self.low).hull(root(self.high))
    }

    /// For an operation that is monotone in each operand.
    fn at_corners(self, other: Self, operation: impl Fn(f64, f64) -> Self) -> Self {
        let along = |own| match other.low == other.high {
            true => operation(own, other.low),
            false => operation(own, other.low).hull(operation(own, other.high)),
        };
        match self.low == self.high {
            true => along(self.low),
            false => along(self.low).hull(along(self.high)),
        }
    }
}

/// The interval around a result that was rounded to nearest.
fn rounded(result: f64, is_exact: bool) -> Interval {
    match is_exact {
        true => Interval::new(result, result),
        false => Interval::new(result.next_down(), result.next_up()),
    }
}

/// Knuth's two-sum gives what the addition lost.
fn sum(left: f64, right: f64) -> Interval {
    let result = left + right;
    let part = result - left;
    rounded(result, (left - (result - part)) + (right - part) == 0.0)
}

fn is_product(left: f64, right: f64, result: f64) -> bool {
    result.abs() >= ERROR_UNDERFLOWS && left.mul_add(right, -result) == 0.0
}

impl From<f64> for Interval {
    fn from(value: f64) -> Self {
        Self::new(value, value)
    }
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(
            sum(self.low, other.low).low,
            sum(self.high, other.high).high,
        )
    }
}

impl Sub for Interval {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl Mul for Interval {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.at_corners(other, |left, right| match left == 0.0 || right == 0.0 {
            true => Self::ZERO,
            false => rounded(left * right, is_product(left, right, left * right)),
        })
    }
}

impl Div for Interval {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        if other.mignitude() == 0.0 {
            return Self::WHOLE;
        }
        self.at_corners(other, |above, below| {
            rounded(
                above / below,
                above == 0.0 || is_product(above / below, below, above),
            )
        })
    }
}

impl Number for Interval {
    const BITS: u32 = f64::MANTISSA_DIGITS;

    fn pi() -> Self {
        rounded(PI, false)
    }

    fn enclosure(&self) -> Interval {
        *self
    }
}
