//! Interval arithmetic in two precisions, and the functions that are built on either.
//!
//! Each operation returns an interval that holds its result for all values of its operands. A
//! result that can be represented stays a single number, so exact zeros survive.

mod interval;
mod rational;

pub use interval::Interval;
pub use rational::RationalInterval;

use std::ops::{Add, Div, Mul, Neg, Sub};

/// An interval of real numbers. Made from an f64 that is not finite, it is the whole line.
pub trait Number:
    Clone
    + From<f64>
    + From<Interval>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// About how many bits it keeps. That sets how long a series is, never whether it is right.
    const BITS: u32;

    fn pi() -> Self;

    /// An interval of f64 that holds this one.
    fn enclosure(&self) -> Interval;

    /// Whether it holds zero and nothing else.
    fn is_zero(&self) -> bool {
        self.enclosure() == Interval::ZERO
    }

    fn times(&self, factor: f64) -> Self {
        self.clone() * factor.into()
    }

    /// `to - from`.
    fn between(from: f64, to: f64) -> Self {
        Self::from(to) - from.into()
    }

    fn total(terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().fold(0.0.into(), Add::add)
    }

    /// By exp(x) = exp(x / 2)², down to |x| ≤ ½, and there by Taylor's series.
    fn exp(self) -> Self {
        let ends = self.enclosure();
        if ends.high < -709.0 {
            // exp(-709) is below the least normal f64.
            Interval::new(0.0, f64::MIN_POSITIVE).into()
        } else if ends.magnitude() > 1024.0 {
            Interval::WHOLE.into()
        } else if ends.magnitude() > 0.5 {
            let root = self.times(0.5).exp();
            root.clone() * root
        } else {
            series(self, |term| term)
        }
    }

    /// cos(πx), by Taylor's series once whole periods are taken off.
    fn cos_pi(self) -> Self {
        let periods = (self.enclosure().low / 2.0).round();
        let angle = (self - Self::from(periods).times(2.0)) * Self::pi();
        if angle.enclosure().magnitude() > 4.0 {
            return Interval::around_zero(1.0).into();
        }
        series(-(angle.clone() * angle), |term| {
            (2.0 * term - 1.0) * 2.0 * term
        })
    }
}

/// 1 + x/d(1) · (1 + x/d(2) · (1 + …)). From the last term on |x| ≤ d/2 must hold, which keeps the
/// bracket that is left out between 0 and 2.
fn series<N: Number>(x: N, divisor: fn(f64) -> f64) -> N {
    let nest = |inner: N, term: u32| x.clone() * inner / divisor(term.into()).into() + 1.0.into();
    (1..=N::BITS / 5 + 6)
        .rev()
        .fold(Interval::new(0.0, 2.0).into(), nest)
}

/// The chance that a standard normal value is farther than z ≥ 0 from zero: 2 φ(z) / D, with
/// Laplace's continued fraction D = z + 1/(z + 2/(z + 3/…)). Each of its tails is at least z.
pub fn normal_tails(z: f64) -> Interval {
    let nest = |inner, depth: u32| Interval::from(f64::from(depth)) / inner + z.into();
    let fraction = (1..1000).rev().fold(Interval::new(z, f64::INFINITY), nest);
    let density = Interval::from(z).square().times(-0.5).exp() / Interval::pi().times(2.0).sqrt();
    density.times(2.0) / fraction
}
