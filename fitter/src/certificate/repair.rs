//! Makes a solver's numbers fit to certify. Nothing here needs to be right for a bound to hold.

use super::upper::{Evidence, Rest, Side, certify, row_of};
use super::{CertifiedRow, Statement};
use crate::conic::{Expression, Freedom, Program};
use crate::numeric::linear::{largest_magnitude, shortest_solution, shortest_sparse_solution};

/// The fraction of its bound that a row may give up to have fewer weights.
const SPARSITY_PRICE: f64 = 1e-4;
/// A repair that turns a multiplier's sign loses that multiplier, and needs another.
const MOST_REPAIRS: usize = 6;
const MOST_FOR_DENSE: usize = 60;

/// The row with the fewest weights that is as good as the evidence promises, or else the best.
pub(crate) fn tidy_row(statement: &Statement, evidence: &Evidence) -> Option<CertifiedRow> {
    let sides = [0, 1].map(|side| Side::new(statement, evidence, side));
    let promised = row_of(statement, evidence, &sides).model_error;
    let size = statement
        .target
        .size()
        .min(1e3 * promised.max(1e-6 * statement.target.size()));
    let enough = promised * (1.0 + SPARSITY_PRICE) + 1e-13 * size;
    let total = |row: &CertifiedRow| row.model_error + row.drift;
    let mut best: Option<CertifiedRow> = None;
    for negligible in [1e-4, 1e-6, 1e-8, 0.0] {
        let mut evidence = pruned(statement, evidence, negligible * size);
        for repairs in 0..=MOST_REPAIRS {
            if repairs > 0 {
                cancel_free_variables(statement, &mut evidence);
            }
            let Some(row) = certify(statement, &evidence) else {
                continue;
            };
            // A row that needs no repair may still leak more than a repaired one would.
            if row.model_error <= enough && (repairs > 0 || row.drift == 0.0) {
                return Some(row);
            }
            best = Some(
                best.filter(|best| total(best) <= total(&row))
                    .unwrap_or(row),
            );
            if repairs >= 2 {
                break;
            }
        }
    }
    best
}

fn pruned(statement: &Statement, evidence: &Evidence, negligible: f64) -> Evidence {
    let mut evidence = evidence.clone();
    for (weight, reading) in evidence.weights.iter_mut().zip(&statement.readings) {
        if weight.abs() * (reading.value.size() + reading.noise) <= negligible {
            *weight = 0.0;
        }
    }
    for multipliers in &mut evidence.multipliers {
        for (multiplier, constraint) in multipliers.iter_mut().zip(&statement.program.constraints) {
            // Where members can rise without limit, a sign's multiplier has to be exactly zero.
            let share = if constraint.is_two_sided() { 1e-2 } else { 1.0 };
            if multiplier.abs() * constraint.expression.size() <= share * negligible {
                *multiplier = 0.0;
            }
        }
    }
    evidence
}

/// Changes weights and multipliers by the least fractions of themselves that cancel the free
/// variables. So zeros stay zero, and signs mostly stay.
pub(crate) fn cancel_free_variables(statement: &Statement, evidence: &mut Evidence) {
    let program = &statement.program;
    let mirrored = evidence.multipliers[0]
        .iter()
        .zip(&evidence.multipliers[1])
        .all(|(a, b)| *a == -b)
        && program
            .constraints
            .iter()
            .all(|constraint| constraint.is_two_sided());
    let sides = 2 - usize::from(mirrored);
    for multipliers in &mut evidence.multipliers {
        for (multiplier, constraint) in multipliers.iter_mut().zip(&program.constraints) {
            if constraint.end_for(*multiplier).is_infinite() {
                *multiplier = 0.0;
            }
        }
    }

    let mut row_numbers = vec![[None; 2]; program.variables.len()];
    let mut residuals = Vec::new();
    let rests = (0..sides).map(|side| Rest::new(statement, evidence, side));
    for (side, rest) in rests.enumerate() {
        for (variable, freedom) in program.variables.iter().enumerate() {
            // A coefficient made of nothing but rounding is not worth chasing.
            if matches!(freedom, Freedom::Free(_))
                && rest.gross[variable] > 1e4 * rest.coefficients[variable].error
            {
                row_numbers[variable][side] = Some(residuals.len());
                residuals.push(rest.coefficients[variable].value);
            }
        }
    }

    let Evidence {
        weights,
        multipliers,
    } = evidence;
    let of_weights = weights
        .iter_mut()
        .zip(&statement.readings)
        .map(|(weight, reading)| (weight, &reading.value, [1.0, -1.0]));
    let of_multipliers = multipliers
        .iter_mut()
        .zip([[1.0, 0.0], [0.0, 1.0]])
        .take(sides)
        .flat_map(|(multipliers, signs)| {
            multipliers
                .iter_mut()
                .zip(&program.constraints)
                .map(move |(multiplier, constraint)| (multiplier, &constraint.expression, signs))
        });
    let unknowns: Vec<(&mut f64, &Expression, [f64; 2])> = of_weights
        .chain(of_multipliers)
        .filter(|unknown| *unknown.0 != 0.0)
        .collect();
    let mut rows = vec![Vec::new(); residuals.len()];
    for (column, (value, expression, signs)) in unknowns.iter().enumerate() {
        for (variable, coefficient) in expression.coefficients() {
            for (row, sign) in row_numbers[variable]
                .iter()
                .zip(signs)
                .filter_map(|(row, sign)| Some(((*row)?, sign)))
            {
                rows[row].push((column, sign * coefficient * **value));
            }
        }
    }
    let fractions = shortest_step(unknowns.len(), rows, residuals);
    for ((value, ..), fraction) in unknowns.into_iter().zip(fractions) {
        *value = if (1.0 + fraction).abs() < 1e-9 {
            0.0
        } else {
            *value + *value * fraction
        };
    }
    if mirrored {
        multipliers[1] = multipliers[0]
            .iter()
            .map(|multiplier| -multiplier)
            .collect();
    }
}

/// Iterates on a large system, and falls back on the exact method if that does not converge.
fn shortest_step(
    columns: usize,
    mut rows: Vec<Vec<(usize, f64)>>,
    mut residuals: Vec<f64>,
) -> Vec<f64> {
    if rows.len().min(columns) > MOST_FOR_DENSE {
        for (row, residual) in rows.iter_mut().zip(&mut residuals) {
            let size = largest_magnitude(row.iter().map(|entry| entry.1)).max(f64::MIN_POSITIVE);
            row.iter_mut().for_each(|entry| entry.1 /= size);
            *residual /= size;
        }
        let step = shortest_sparse_solution(columns, &rows, residuals.clone(), 1e-15);
        let left = rows.iter().zip(&residuals).map(|(row, residual)| {
            residual
                - row
                    .iter()
                    .map(|&(column, entry)| entry * step[column])
                    .sum::<f64>()
        });
        if left.into_iter().all(|left| left.abs() < 1e-14) {
            return step;
        }
    }
    let dense = |row: Vec<(usize, f64)>| {
        let mut dense = vec![0.0; columns];
        row.into_iter()
            .for_each(|(column, entry)| dense[column] += entry);
        dense
    };
    shortest_solution(columns, rows.into_iter().map(dense).zip(residuals))
}

/// Moves a point the least distance that makes its equalities, and what it breaks, hold.
pub(crate) fn settle(program: &Program, point: &mut [f64]) {
    let mut ends: Vec<Option<f64>> = program
        .constraints
        .iter()
        .map(|rule| (rule.low == rule.high).then_some(rule.low))
        .collect();
    for pass in 0..4 {
        let (mut rows, mut residuals, mut broken) = (Vec::new(), Vec::new(), pass == 0);
        for (constraint, end) in program.constraints.iter().zip(&mut ends) {
            let expression = &constraint.expression;
            let value = expression.change_at(point) + expression.constant.value;
            if end.is_none() && !(constraint.low..=constraint.high).contains(&value) {
                (*end, broken) = (Some(value.max(constraint.low).min(constraint.high)), true);
            }
            if let (Some(end), size @ f64::MIN_POSITIVE..) = (*end, expression.size()) {
                rows.push(
                    expression
                        .coefficients()
                        .map(|(variable, weight)| (variable, weight / size))
                        .collect(),
                );
                residuals.push((end - value) / size);
            }
        }
        if !broken {
            return;
        }
        let accuracy = 1e-14 * largest_magnitude(point.iter().copied()).clamp(1.0, 10.0);
        let step = shortest_sparse_solution(point.len(), &rows, residuals, accuracy);
        point
            .iter_mut()
            .zip(step)
            .for_each(|(coordinate, step)| *coordinate += step);
    }
}
