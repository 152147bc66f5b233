//! Affine expressions in a program's variables.

use super::ConstraintName;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

/// A weighted sum of unknowns, plus a constant. Combine them with `+`, `-` and `*`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Expression {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) constant: f64,
    /// Multiples of equalities that presolve has taken out. They change no value, so the solver
    /// never sees them, but a proof must give them their multipliers.
    pub(crate) eliminated: Vec<(ConstraintName, f64)>,
}

impl Expression {
    pub(crate) fn variable(index: usize) -> Self {
        Self {
            terms: vec![(index, 1.0)],
            ..Self::default()
        }
    }

    /// The sum of each part times its factor.
    pub(crate) fn combine<'a>(
        factors: impl IntoIterator<Item = f64>,
        parts: impl IntoIterator<Item = &'a Self>,
    ) -> Self {
        let mut sum = Self::default();
        for (factor, part) in factors.into_iter().zip(parts) {
            sum.add_scaled(factor, part);
        }
        sum
    }

    pub(crate) fn add_scaled(&mut self, factor: f64, part: &Self) {
        if factor != 0.0 {
            self.terms.extend(
                part.terms
                    .iter()
                    .map(|&(variable, weight)| (variable, weight * factor)),
            );
            self.eliminated.extend(
                part.eliminated
                    .iter()
                    .map(|&(name, amount)| (name, amount * factor)),
            );
            self.constant += part.constant * factor;
        }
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
            eliminated: Vec::new(),
        }
    }

    pub(crate) fn without_constant(&self) -> Self {
        Self {
            terms: self.terms.clone(),
            ..Self::default()
        }
    }

    pub(crate) fn coefficients(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.terms.iter().copied()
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
        terms.sum::<f64>() + self.constant.abs()
    }
}

impl From<f64> for Expression {
    fn from(constant: f64) -> Self {
        Self {
            constant,
            ..Self::default()
        }
    }
}

impl<T: Into<Expression>> Add<T> for Expression {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        let other = other.into();
        self.terms.extend(other.terms);
        self.eliminated.extend(other.eliminated);
        self.constant += other.constant;
        self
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

    fn neg(self) -> Self {
        self * -1.0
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
