//! A convex set in finitely many variables.

use super::{ConstraintName, Expression};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum VariableDomain {
    Free,
    /// Between -1 and 1.
    Boxed,
    /// One coordinate of a vector of length at most 1.
    InBall,
    /// One entry of a positive semidefinite matrix.
    #[cfg(feature = "sdp")]
    InMatrix,
}

/// `low <= expression <= high`, where an end may be infinite.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub expression: Expression,
    pub low: f64,
    pub high: f64,
    /// Solving with a margin moves each end inwards by that fraction of this.
    pub leeway: f64,
    /// What the checker calls it. `None` if the checker needs no multiplier for it.
    pub name: Option<ConstraintName>,
}

impl Constraint {
    pub fn named(&mut self, name: ConstraintName) {
        self.name = Some(name);
    }

    /// The end at which the expression times the multiplier is largest.
    pub fn end_for(&self, multiplier: f64) -> f64 {
        if multiplier > 0.0 {
            self.high
        } else {
            self.low
        }
    }

    pub fn is_two_sided(&self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub variables: Vec<VariableDomain>,
    pub balls: Vec<Range<usize>>,
    /// The first variable and the order of each matrix.
    #[cfg(feature = "sdp")]
    pub matrices: Vec<(usize, usize)>,
    pub constraints: Vec<Constraint>,
}

impl Program {
    fn variable(&mut self, domain: VariableDomain) -> Expression {
        self.variables.push(domain);
        Expression::variable(self.variables.len() - 1)
    }

    /// An unknown without limits. The solver sees it in units of `step`.
    pub fn free(&mut self, step: f64) -> Expression {
        self.variable(VariableDomain::Free) * step
    }

    /// An unknown between `-largest` and `largest`.
    pub fn boxed(&mut self, largest: f64) -> Expression {
        if largest == 0.0 {
            Expression::default()
        } else {
            self.variable(VariableDomain::Boxed) * largest
        }
    }

    /// The coordinates of an unknown vector of length at most `radius`.
    pub fn ball(&mut self, dimension: usize, radius: f64) -> Vec<Expression> {
        if radius == 0.0 || dimension == 0 {
            return vec![Expression::default(); dimension];
        }
        let first = self.variables.len();
        self.balls.push(first..first + dimension);
        (0..dimension)
            .map(|_| self.variable(VariableDomain::InBall) * radius)
            .collect()
    }

    /// An unknown positive semidefinite matrix, as its upper triangle: row, column and entry.
    #[cfg(feature = "sdp")]
    pub fn semidefinite(&mut self, order: usize) -> Vec<(usize, usize, Expression)> {
        if order > 0 {
            self.matrices.push((self.variables.len(), order));
        }
        let entries = (0..order).flat_map(|column| (0..=column).map(move |row| (row, column)));
        // The solver's variables are the entries off the diagonal times the root of 2.
        let scale = |diagonal| {
            if diagonal {
                1.0
            } else {
                std::f64::consts::FRAC_1_SQRT_2
            }
        };
        entries
            .map(|(row, column)| {
                (
                    row,
                    column,
                    self.variable(VariableDomain::InMatrix) * scale(row == column),
                )
            })
            .collect()
    }

    pub fn require(
        &mut self,
        expression: Expression,
        [low, high]: [f64; 2],
        leeway: f64,
    ) -> &mut Constraint {
        self.constraints.push_mut(Constraint {
            expression: expression.merged(),
            low,
            high,
            leeway: leeway.min(0.5 * (high - low)),
            name: None,
        })
    }

    pub fn require_zero(&mut self, expression: Expression) -> &mut Constraint {
        self.require_within(expression, 0.0)
    }

    pub fn require_within(&mut self, expression: Expression, largest: f64) -> &mut Constraint {
        self.require(expression, [-largest, largest], largest)
    }

    pub fn require_nonnegative(&mut self, expression: Expression, leeway: f64) -> &mut Constraint {
        self.require(expression, [0.0, f64::INFINITY], leeway)
    }

    /// About what a solve costs: the variables times the coefficients. Some 3 · 10⁷ take a second.
    pub fn work(&self) -> f64 {
        let coefficients = self
            .constraints
            .iter()
            .map(|constraint| constraint.expression.terms.len());
        self.variables.len() as f64 * coefficients.sum::<usize>() as f64
    }

    /// Two independent copies, the second's variables and constraints after the first's.
    pub fn twice(&self) -> Self {
        let first = self.variables.len();
        let mut both = self.clone();
        both.variables.extend(&self.variables);
        both.balls.extend(
            self.balls
                .iter()
                .map(|ball| first + ball.start..first + ball.end),
        );
        #[cfg(feature = "sdp")]
        both.matrices.extend(
            self.matrices
                .iter()
                .map(|&(start, order)| (first + start, order)),
        );
        both.constraints
            .extend(self.constraints.iter().map(|constraint| Constraint {
                expression: constraint.expression.moved(first),
                ..*constraint
            }));
        both
    }

    /// The program with every constant taken as zero: for a set that is symmetric about some
    /// point, the same set about the origin.
    pub fn without_constants(&self) -> Self {
        let mut centred = self.clone();
        for constraint in &mut centred.constraints {
            constraint.expression.constant = 0.0;
        }
        centred
    }
}
