//! How large a trend can be when the model sets it no limit.
//!
//! Weights in f64 cancel a trend only to their last digit, and what is left grows with the trend.
//! The readings' ranges limit every trend that the sensors can see. Any other is taken to stay
//! below a million times those ranges.

use super::Statement;
use crate::conic::{Expression, Freedom, Reach};
use crate::numeric::linear::{dot, largest_magnitude};
use nalgebra::DMatrix;

const LEAST_REACH: f64 = 1e6;
/// A trend that moves the readings by less than this fraction of its size counts as unseen.
const UNSEEN: f64 = 1e-11;

/// How many times its usual size an unlimited variable can be.
pub(super) fn trend_reach(statement: &Statement) -> f64 {
    let variables = &statement.program.variables;
    let mut count = 0;
    let mut next_column = |freedom: &Freedom| {
        count += usize::from(matches!(freedom, Freedom::Free(Reach::Usual(_))));
        count.saturating_sub(1)
    };
    let columns: Vec<usize> = variables.iter().map(&mut next_column).collect();

    // Each row has length 1, and its product with the variables is at most `largest`.
    let (mut rows, mut largest) = (Vec::new(), 0.0_f64);
    let mut add = |expression: &Expression, ends: [f64; 2]| {
        let mut row = vec![0.0; count];
        let mut most = largest_magnitude(ends) + expression.constant.magnitude();
        for (variable, coefficient) in expression.coefficients() {
            match variables[variable] {
                Freedom::Free(Reach::Usual(usual)) => row[columns[variable]] = coefficient * usual,
                Freedom::Free(Reach::Proved(reach)) => most += coefficient.abs() * reach,
                _ => most += coefficient.abs(),
            }
        }
        let length = dot(&row, &row).sqrt();
        if length > 0.0 && most.is_finite() {
            largest = largest.max(most / length);
            rows.extend(row.iter().map(|entry| entry / length));
        }
    };
    for reading in statement.own.iter().chain(&statement.readings) {
        add(
            &reading.value,
            [
                reading.range[0] - reading.noise,
                reading.range[1] + reading.noise,
            ],
        );
    }
    for constraint in statement
        .program
        .constraints
        .iter()
        .filter(|constraint| constraint.is_two_sided())
    {
        add(&constraint.expression, [constraint.low, constraint.high]);
    }
    if rows.is_empty() || limited_one_by_one(&rows, count, largest) {
        return LEAST_REACH;
    }
    let matrix = DMatrix::from_row_slice(rows.len() / count, count, &rows);
    let length = largest * (matrix.nrows() as f64).sqrt();
    let Some(decomposed) = matrix.try_svd_unordered(false, false, f64::EPSILON, 100 * count) else {
        return f64::INFINITY;
    };
    let weakest = decomposed
        .singular_values
        .iter()
        .copied()
        .filter(|&gain| gain > UNSEEN)
        .fold(f64::INFINITY, f64::min);
    LEAST_REACH.max(2.0 * length / weakest)
}

/// A shortcut for rows that each bring in one new variable, as a learned operator's do.
fn limited_one_by_one(rows: &[f64], count: usize, largest: f64) -> bool {
    let mut limits = vec![f64::INFINITY; count];
    for row in rows.chunks(count) {
        let entries = || (0..count).filter(|&column| row[column] != 0.0);
        let mut open = entries().filter(|&column| limits[column].is_infinite());
        if let (Some(new), None) = (open.next(), open.next()) {
            let known = entries().filter(|&column| column != new);
            let most: f64 = known.map(|column| row[column].abs() * limits[column]).sum();
            limits[new] = (largest + most) / row[new].abs();
        }
    }
    limits.iter().all(|limit| 2.0 * limit <= LEAST_REACH)
}
