//! Numbers that carry a bound on their own rounding error.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// Twice what one operation can lose, relative to its result.
const ROUNDING: f64 = f64::EPSILON;
/// Covers the few operations that compute an error bound, which round too.
const UPWARDS: f64 = 1.0 + 4.0 * f64::EPSILON;

/// The exact number lies within `error` of `value`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Enclosure {
    pub value: f64,
    pub error: f64,
}

impl Enclosure {
    pub const ZERO: Self = Self::exact(0.0);

    pub const fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    /// A value that came from at most `operations` products, quotients or sums of like signs.
    pub fn after(operations: usize, value: f64) -> Self {
        Self {
            value,
            error: operations as f64 * ROUNDING * value.abs(),
        }
    }

    pub fn upper(self) -> f64 {
        if self.error == 0.0 {
            self.value
        } else {
            (self.value + self.error).next_up()
        }
    }

    pub fn lower(self) -> f64 {
        -(-self).upper()
    }

    /// An upper bound on the absolute value.
    pub fn magnitude(self) -> f64 {
        Self {
            value: self.value.abs(),
            ..self
        }
        .upper()
    }
}

impl From<f64> for Enclosure {
    fn from(value: f64) -> Self {
        Self::exact(value)
    }
}

impl<T: Into<Enclosure>> Add<T> for Enclosure {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other: Self = other.into();
        let value = self.value + other.value;
        // Knuth's two-sum gives what the addition lost, so exact sums stay exact.
        let part = value - self.value;
        let lost = (self.value - (value - part)) + (other.value - part);
        Self {
            value,
            error: (self.error + other.error + lost.abs()) * UPWARDS,
        }
    }
}

impl<T: Into<Enclosure>> AddAssign<T> for Enclosure {
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl<T: Into<Enclosure>> Sub<T> for Enclosure {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self.add(-other.into())
    }
}

impl<T: Into<Enclosure>> Mul<T> for Enclosure {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        let other: Self = other.into();
        if self == Self::ZERO || other == Self::ZERO {
            return Self::ZERO;
        }
        let value = self.value * other.value;
        let carried =
            self.error * (other.value.abs() + other.error) + other.error * self.value.abs();
        // The last term covers underflow.
        Self {
            value,
            error: (carried + 0.5 * ROUNDING * value.abs()) * UPWARDS + f64::MIN_POSITIVE,
        }
    }
}

impl Neg for Enclosure {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            value: -self.value,
            ..self
        }
    }
}

impl Sum for Enclosure {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_rational::BigRational;
    use rand::{Rng, SeedableRng};

    #[test]
    fn holds_the_exact_result_through_cancellation() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let exact = |value: f64| BigRational::from_float(value).unwrap();
        for _ in 0..200 {
            let (mut sum, mut truth) = (Enclosure::ZERO, exact(0.0));
            for _ in 0..10 {
                let [a, b]: [f64; 2] = [random.random_range(-1e8..1e8), random.random()];
                let nearly = a * b + b;
                sum += (Enclosure::exact(a) * b - nearly) * a;
                truth += (exact(a) * exact(b) - exact(nearly)) * exact(a);
            }
            assert!(exact(sum.lower()) <= truth && truth <= exact(sum.upper()));
        }
    }
}
