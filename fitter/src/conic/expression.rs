//! Affine expressions in a program's variables.

use crate::numeric::enclosure::Enclosure;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

/// A weighted sum of unknowns, plus a constant. Combine them with `+`, `-` and `*`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Expression {
    pub(crate) terms: Vec<(usize, Enclosure)>,
    pub(crate) constant: Enclosure,
}

impl Expression {
    pub(crate) fn variable(index: usize) -> Self {
        Self {
            terms: vec![(index, Enclosure::exact(1.0))],
            constant: Enclosure::ZERO,
        }
    }

    /// The sum of each part times its factor.
    pub(crate) fn combine<'a, F: Into<Enclosure>>(
        factors: impl IntoIterator<Item = F>,
        parts: impl IntoIterator<Item = &'a Self>,
    ) -> Self {
        let mut sum = Self::default();
        for (factor, part) in factors.into_iter().zip(parts) {
            sum.add_scaled(factor, part);
        }
        sum
    }

    pub(crate) fn add_scaled(&mut self, factor: impl Into<Enclosure>, part: &Self) {
        let factor = factor.into();
        if factor != Enclosure::ZERO {
            self.terms.extend(
                part.terms
                    .iter()
                    .map(|&(variable, weight)| (variable, weight * factor)),
            );
            self.constant += part.constant * factor;
        }
    }

    pub(crate) fn plus(mut self, constant: Enclosure) -> Self {
        self.constant += constant;
        self
    }

    /// The same expression with each variable once, in order.
    pub(crate) fn merged(mut self) -> Self {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += later.1;
            }
            same
        });
        self
    }

    /// The same expression in a copy of the variables that starts at `first`.
    pub(crate) fn moved(&self, first: usize) -> Self {
        let terms = self
            .terms
            .iter()
            .map(|&(variable, weight)| (first + variable, weight));
        Self {
            terms: terms.collect(),
            constant: self.constant,
        }
    }

    pub(crate) fn without_constant(&self) -> Self {
        Self {
            terms: self.terms.clone(),
            constant: Enclosure::ZERO,
        }
    }

    pub(crate) fn coefficients(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.terms
            .iter()
            .map(|&(variable, weight)| (variable, weight.value))
    }

    /// The value at a point, less the constant.
    pub(crate) fn change_at(&self, point: &[f64]) -> f64 {
        self.coefficients()
            .map(|(variable, weight)| weight * point[variable])
            .sum()
    }

    /// The largest coefficient: the expression's size, as variables are scaled to be near 1.
    pub(crate) fn size(&self) -> f64 {
        crate::numeric::linear::largest_magnitude(self.coefficients().map(|term| term.1))
    }

    /// The size of what is summed at a point, which rounding is relative to.
    pub(crate) fn size_at(&self, point: &[f64]) -> f64 {
        let terms = self
            .coefficients()
            .map(|(variable, weight)| weight.abs() * point[variable].abs().max(1.0));
        terms.sum::<f64>() + self.constant.value.abs()
    }
}

impl From<f64> for Expression {
    fn from(constant: f64) -> Self {
        Self {
            terms: Vec::new(),
            constant: constant.into(),
        }
    }
}

impl<T: Into<Expression>> Add<T> for Expression {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        let other = other.into();
        self.terms.extend(other.terms);
        self.plus(other.constant)
    }
}

impl<T: Into<Expression>> Sub<T> for Expression {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self.add(-other.into())
    }
}

impl Neg for Expression {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 = -term.1);
        self.constant = -self.constant;
        self
    }
}

impl Mul<f64> for Expression {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::combine([factor], [&self])
    }
}

impl Sum for Expression {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}
