//! Projects a solver's numbers onto the equalities that they nearly meet. Nothing here needs to be
//! right for a bound to hold.

use super::{CertifiedRow, DualSolution, Formulation, Prover};
use crate::conic::{Expression, Program};
use crate::numeric::linear::{largest_magnitude, shortest_solution, shortest_sparse_solution};
use crate::problem::Region;

/// The fraction of its bound that a row may give up to have fewer weights.
const SPARSITY_PRICE: f64 = 1e-4;
/// Weights and multipliers that add less than these fractions of the error are dropped, in turn.
const PRUNING: [f64; 4] = [1e-4, 1e-6, 1e-8, 0.0];
/// A repair that turns a multiplier's sign loses that multiplier, and needs another.
const MOST_REPAIRS: usize = 6;
/// Larger systems are first tried by conjugate gradients.
const MOST_FOR_DENSE: usize = 60;
/// A multiplier that a repair shrinks to below this fraction of itself was meant to vanish.
const VANISHED: f64 = 1e-9;
/// What f64 leaves of an equality among numbers near 1, after an iterative solve.
const SOLVED: f64 = 1e-14;

/// The row with the fewest weights that is as good as the solution promises, or else the best.
pub(crate) fn sparsest_row(
    prover: &Prover,
    formulation: &Formulation,
    solution: &DualSolution,
    places: &[Region],
) -> Option<CertifiedRow> {
    let mut solution = solution.clone();
    solution.drop_wrong_signs(formulation);
    let promised = solution.estimate(formulation);
    // The target's coefficients give the scale, unless the error is far below them.
    let size = formulation
        .target
        .size()
        .min(1e3 * promised.max(1e-6 * formulation.target.size()));
    let enough = promised * (1.0 + SPARSITY_PRICE) + 10.0 * SOLVED * size;
    let certify = |dual: &DualSolution| prover.certify(dual.draft(formulation, places));
    let (mut best, mut assuming, mut poorer) = (None, None, Vec::new());
    for negligible in PRUNING {
        let dual = pruned(formulation, &solution, negligible * size);
        let estimate = dual.estimate(formulation);
        if estimate > enough {
            poorer.push((!dual.is_repaired(formulation), estimate, dual));
            continue;
        }
        let row = certify(&dual);
        let is_tight = |row: &CertifiedRow| {
            let rounding = prover.rounding(&dual.draft(formulation, places).functional);
            row.error() <= enough * (1.0 + SPARSITY_PRICE) + rounding
        };
        match row {
            Some(row) if !is_tight(&row) => {
                best = CertifiedRow::best(best.into_iter().chain([row]))
            }
            Some(row) if row.assumed_components().next().is_none() => return Some(row),
            // A tiny weight on another reading may yet do in place of the assumption.
            row => assuming = assuming.or(row),
        }
    }
    if assuming.is_some() {
        return assuming;
    }
    poorer.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    poorer.retain(|candidate| best.as_ref().is_none_or(|best| candidate.1 < best.error()));
    let other = poorer.iter().find_map(|candidate| certify(&candidate.2));
    CertifiedRow::best(best.into_iter().chain(other))
}

/// The same for one end: the row with the fewest weights that `is_tight`, or else the last found.
pub(crate) fn sparsest_end(
    prover: &Prover,
    formulation: &Formulation,
    solution: &DualSolution,
    places: &[Region],
    is_tight: impl Fn(&CertifiedRow) -> bool,
) -> Option<CertifiedRow> {
    let mut solution = solution.clone();
    solution.drop_wrong_signs(formulation);
    let mut last = None;
    for negligible in PRUNING {
        let dual = pruned(
            formulation,
            &solution,
            negligible * formulation.target.size(),
        );
        last = prover.certify(dual.draft(formulation, places)).or(last);
        if last.as_ref().is_some_and(&is_tight) {
            break;
        }
    }
    last
}

/// The solution without its negligible parts, and repaired.
fn pruned(formulation: &Formulation, dual: &DualSolution, negligible: f64) -> DualSolution {
    let mut dual = dual.clone();
    for (weight, reading) in dual.weights.iter_mut().zip(&formulation.readings) {
        if weight.abs() * (reading.value.size() + reading.noise) <= negligible {
            *weight = 0.0;
        }
    }
    for multipliers in &mut dual.multipliers {
        for (multiplier, constraint) in multipliers.iter_mut().zip(&formulation.program.constraints)
        {
            // Where members can rise without limit, a sign's multiplier has to be exactly zero.
            let share = if constraint.is_two_sided() { 1e-2 } else { 1.0 };
            if multiplier.abs() * constraint.expression.size() <= share * negligible {
                *multiplier = 0.0;
            }
        }
    }
    for _ in 0..MOST_REPAIRS {
        cancel_residual(formulation, &mut dual);
        if dual.is_repaired(formulation) {
            break;
        }
    }
    dual
}

/// The correction of least norm that cancels the dual residual on the free variables. It is in
/// fractions of each weight and multiplier, so zeros stay zero, and signs mostly stay.
pub(crate) fn cancel_residual(formulation: &Formulation, dual: &mut DualSolution) {
    let program = &formulation.program;
    let mirrored = formulation.goal.end.is_none()
        && dual.multipliers[0]
            .iter()
            .zip(&dual.multipliers[1])
            .all(|(a, b)| *a == -b)
        && program
            .constraints
            .iter()
            .all(|constraint| constraint.is_two_sided());
    let sides = if mirrored {
        0..1
    } else {
        formulation.goal.sides()
    };
    let mut row_numbers = vec![[None; 2]; program.variables.len()];
    let mut residuals = Vec::new();
    for (side, residual) in sides
        .clone()
        .map(|side| (side, dual.residual(formulation, side)))
    {
        for variable in
            (0..row_numbers.len()).filter(|&variable| residual.needs_cancelling[variable])
        {
            row_numbers[variable][side] = Some(residuals.len());
            residuals.push(residual.coefficients[variable]);
        }
    }

    let DualSolution {
        weights,
        multipliers,
    } = dual;
    let of_weights = weights
        .iter_mut()
        .zip(&formulation.readings)
        .map(|(weight, reading)| (weight, &reading.value, [1.0, -1.0]));
    let of_multipliers = multipliers
        .iter_mut()
        .zip([[1.0, 0.0], [0.0, 1.0]])
        .take(sides.end)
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
        *value = if (1.0 + fraction).abs() < VANISHED {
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
    dual.drop_wrong_signs(formulation);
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
        let step = shortest_sparse_solution(columns, &rows, residuals.clone(), 0.1 * SOLVED);
        let left = rows.iter().zip(&residuals).map(|(row, residual)| {
            residual
                - row
                    .iter()
                    .map(|&(column, entry)| entry * step[column])
                    .sum::<f64>()
        });
        if left.into_iter().all(|left| left.abs() < SOLVED) {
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
pub(crate) fn project(program: &Program, point: &mut [f64]) {
    let mut ends: Vec<Option<f64>> = program
        .constraints
        .iter()
        .map(|rule| (rule.low == rule.high).then_some(rule.low))
        .collect();
    for pass in 0..4 {
        let (mut rows, mut residuals, mut broken) = (Vec::new(), Vec::new(), pass == 0);
        for (constraint, end) in program.constraints.iter().zip(&mut ends) {
            let expression = &constraint.expression;
            let value = expression.change_at(point) + expression.constant;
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
        let accuracy = SOLVED * largest_magnitude(point.iter().copied()).clamp(1.0, 10.0);
        let step = shortest_sparse_solution(point.len(), &rows, residuals, accuracy);
        point
            .iter_mut()
            .zip(step)
            .for_each(|(coordinate, step)| *coordinate += step);
    }
}
