//! Intervals of fractions. A result is exact until it outgrows `BITS`, and is then rounded outwards.

use super::{Interval, Number};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::LazyLock;

/// The low end and the high end, or `None` for the whole line.
#[derive(Clone, Debug)]
pub struct RationalInterval<const BITS: u32>(Option<[RBig; 2]>);

impl<const BITS: u32> RationalInterval<BITS> {
    fn outwards(low: RBig, high: RBig) -> Self {
        Self(Some([Self::round_down(low), -Self::round_down(-high)]))
    }

    fn round_down(number: RBig) -> RBig {
        let above = number.numerator().unsigned_abs().bit_len();
        let below = number.denominator().bit_len();
        if above + below <= 2 * BITS as usize {
            return number;
        }
        let bits = UBig::ONE << (BITS as usize + below);
        let scale = RBig::from_parts(bits.into(), UBig::ONE << above);
        RBig::from((number * &scale).floor()) / scale
    }

    /// For an operation that is monotone in each operand.
    fn at_corners(self, other: Self, operation: impl Fn(&RBig, &RBig) -> RBig) -> Self {
        let (Some(own), Some(other)) = (self.0, other.0) else {
            return Self(None);
        };
        let count = |ends: &[RBig; 2]| 1 + usize::from(ends[0] != ends[1]);
        let mut results = Vec::new();
        for left in &own[..count(&own)] {
            results.extend(
                other[..count(&other)]
                    .iter()
                    .map(|right| operation(left, right)),
            );
        }
        results.sort();
        Self::outwards(results[0].clone(), results[results.len() - 1].clone())
    }
}

/// The greatest f64 that is not above a fraction.
fn below(exact: &RBig) -> f64 {
    let mut end = exact.to_f64().value().min(f64::MAX);
    while RBig::try_from(end).is_ok_and(|end| end > *exact) {
        end = end.next_down();
    }
    end
}

impl<const BITS: u32> From<RBig> for RationalInterval<BITS> {
    fn from(exact: RBig) -> Self {
        Self::outwards(exact.clone(), exact)
    }
}

impl<const BITS: u32> From<Interval> for RationalInterval<BITS> {
    fn from(ends: Interval) -> Self {
        let [low, high] = [ends.low, ends.high].map(|end| RBig::try_from(end).ok());
        Self(low.zip(high).map(Into::into))
    }
}

impl<const BITS: u32> From<f64> for RationalInterval<BITS> {
    fn from(value: f64) -> Self {
        Interval::from(value).into()
    }
}

impl<const BITS: u32> Neg for RationalInterval<BITS> {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.map(|[low, high]| [-high, -low]))
    }
}

impl<const BITS: u32> Add for RationalInterval<BITS> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        match (self.0, other.0) {
            (Some([a, b]), Some([c, d])) => Self::outwards(a + c, b + d),
            _ => Self(None),
        }
    }
}

impl<const BITS: u32> Sub for RationalInterval<BITS> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl<const BITS: u32> Mul for RationalInterval<BITS> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.at_corners(other, |left, right| left * right)
    }
}

impl<const BITS: u32> Div for RationalInterval<BITS> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let excludes_zero = |[low, high]: &[RBig; 2]| *low > RBig::ZERO || *high < RBig::ZERO;
        self.at_corners(Self(other.0.filter(excludes_zero)), |above, below| {
            above / below
        })
    }
}

impl<const BITS: u32> Number for RationalInterval<BITS> {
    const BITS: u32 = BITS;

    /// π = 2 + 1/3 · (2 + 2/5 · (2 + 3/7 · (2 + …))), where each bracket lies between 2 and 4.
    fn pi() -> Self {
        type Fine = RationalInterval<320>;
        static PI: LazyLock<Fine> = LazyLock::new(|| {
            let nest = |inner: Fine, k: f64| inner.times(k) / (2.0 * k + 1.0).into() + 2.0.into();
            (1..320)
                .rev()
                .map(f64::from)
                .fold(Interval::new(2.0, 4.0).into(), nest)
        });
        Self(PI.0.clone())
    }

    fn enclosure(&self) -> Interval {
        let ends = |[low, high]: &[RBig; 2]| Interval::new(below(low), -below(&-high));
        self.0.as_ref().map_or(Interval::WHOLE, ends)
    }

    fn is_zero(&self) -> bool {
        (self.0.as_ref()).is_some_and(|ends| ends.iter().all(RBig::is_zero))
    }
}
