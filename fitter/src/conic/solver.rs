//! The one module that knows Clarabel. Nothing that it returns is trusted.

use super::{Expression, Program, VariableDomain};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};
use std::time::Instant;

// Clarabel's semidefinite cones call BLAS and LAPACK, and leave it to us to link them.
#[cfg(feature = "sdp")]
#[link(name = "openblas")]
unsafe extern "C" {}

/// Clarabel's tolerances grow with the largest right side, so rows are scaled to keep below this.
const FARTHEST_END: f64 = 1e2;
/// Clarabel's own, and then one for where equalities beside free variables break its factors.
const REGULARISATIONS: [f64; 2] = [1e-8, 1e-6];
/// Residuals below this need no second try. Larger ones cost optimality, never a bound's truth.
const ACCURATE: f64 = 1e-6;
/// Below these residuals an earlier iterate is believed over a later verdict of infeasibility.
const PLAUSIBLE: f64 = 1e-3;

#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub point: Vec<f64>,
    /// One per constraint: above 0 where its high end binds, below 0 where its low end does.
    pub multipliers: Vec<f64>,
    /// The solver's own measure of its residuals and its gap.
    inaccuracy: f64,
}

pub(crate) enum Outcome {
    /// The solver's last iterate, converged or not.
    Stopped(Solution),
    /// A direction in which the objective seems to grow for ever.
    Unbounded(Vec<f64>),
    Infeasible,
    Failed,
}

/// Maximises over the program with every inequality tightened by the fraction `margin`.
pub(crate) fn maximise(
    program: &Program,
    objective: &Expression,
    margin: f64,
    seconds: f64,
) -> Outcome {
    let Some(rows) = Rows::of(program, margin) else {
        return Outcome::Infeasible;
    };
    let start = Instant::now();
    // Most linear programs need no refinement of their steps, which takes a third of the time.
    if rows.is_linear() {
        let hasty = DefaultSettings {
            iterative_refinement_enable: false,
            max_iter: 30,
            ..settings(REGULARISATIONS[0], seconds)
        };
        match solve(program, &rows, objective, hasty) {
            Outcome::Stopped(solution) if solution.inaccuracy <= 0.01 * ACCURATE => {
                return Outcome::Stopped(solution);
            }
            _ => {}
        }
    }
    let (mut best, mut least) = (Outcome::Failed, f64::INFINITY);
    for regularisation in REGULARISATIONS {
        let left = seconds - start.elapsed().as_secs_f64();
        match solve(program, &rows, objective, settings(regularisation, left)) {
            Outcome::Stopped(solution) if solution.inaccuracy < least => {
                least = solution.inaccuracy;
                best = Outcome::Stopped(solution);
            }
            verdict @ (Outcome::Unbounded(_) | Outcome::Infeasible) if least > PLAUSIBLE => {
                return verdict;
            }
            _ => {}
        }
        if least <= ACCURATE {
            break;
        }
    }
    best
}

fn solve(
    program: &Program,
    rows: &Rows,
    objective: &Expression,
    settings: DefaultSettings<f64>,
) -> Outcome {
    let size = objective.size();
    let count = program.variables.len();
    if count == 0 {
        return Outcome::Stopped(Solution {
            point: Vec::new(),
            multipliers: vec![0.0; program.constraints.len()],
            inaccuracy: 0.0,
        });
    }
    let size = if size > 0.0 { size } else { 1.0 };
    let mut cost = vec![0.0; count];
    objective
        .coefficients()
        .for_each(|(variable, weight)| cost[variable] -= weight / size);
    let matrix = rows.matrix(count);
    let finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
    if !(finite(&cost) && finite(&matrix.nzval) && finite(&rows.right)) {
        return Outcome::Failed;
    }
    let no_squares = CscMatrix::zeros((count, count));
    let Ok(mut solver) = DefaultSolver::new(
        &no_squares,
        &cost,
        &matrix,
        &rows.right,
        &rows.cones,
        settings,
    ) else {
        return Outcome::Failed;
    };
    solver.set_termination_callback(|_: &DefaultInfo<f64>| crate::stop::check().is_err());
    solver.solve();
    let solution = solver.solution;
    if !(finite(&solution.x) && finite(&solution.z)) {
        return Outcome::Failed;
    }
    match solution.status {
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
            Outcome::Infeasible
        }
        SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => {
            Outcome::Unbounded(solution.x)
        }
        SolverStatus::Unsolved | SolverStatus::MaxTime | SolverStatus::CallbackTerminated => {
            Outcome::Failed
        }
        // The checker tells a good last iterate from a bad one better than these statuses do.
        SolverStatus::Solved
        | SolverStatus::AlmostSolved
        | SolverStatus::MaxIterations
        | SolverStatus::NumericalError
        | SolverStatus::InsufficientProgress => {
            let mut multipliers = vec![0.0; program.constraints.len()];
            for &(row, constraint, factor) in &rows.origins {
                multipliers[constraint] += solution.z[row] * factor * size;
            }
            let gap = (solution.obj_val - solution.obj_val_dual).abs();
            let gap = gap / solution.obj_val.abs().max(1e-4);
            Outcome::Stopped(Solution {
                inaccuracy: solution.r_prim.max(solution.r_dual).max(0.1 * gap),
                point: solution.x,
                multipliers,
            })
        }
    }
}

fn settings(regularisation: f64, seconds: f64) -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        time_limit: seconds,
        // An optimal error can be a tiny fraction of the objective's coefficients.
        tol_gap_abs: 1e-11,
        static_regularization_constant: regularisation,
        max_threads: 1,
        #[cfg(feature = "sdp")]
        chordal_decomposition_enable: false,
        ..DefaultSettings::default()
    }
}

/// Clarabel's form: `right - matrix · x` lies in the cones.
#[derive(Default)]
struct Rows {
    /// Row, column and value, by rising row.
    entries: Vec<(usize, usize, f64)>,
    right: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
    /// A row, the constraint that it came from, and what that was multiplied by.
    origins: Vec<(usize, usize, f64)>,
}

impl Rows {
    /// `None` if a constraint without variables is false.
    fn of(program: &Program, margin: f64) -> Option<Self> {
        let mut rows = Self::default();
        let mut inequalities = Vec::new();
        for (index, constraint) in program.constraints.iter().enumerate() {
            let expression = &constraint.expression;
            let size = expression.size();
            let inwards = margin * constraint.leeway;
            if size == 0.0 {
                let rounding =
                    f64::EPSILON.sqrt() * constraint.low.abs().min(constraint.high.abs());
                if !(constraint.low - rounding..=constraint.high + rounding)
                    .contains(&expression.constant)
                {
                    return None;
                }
            } else if constraint.low == constraint.high {
                rows.push_constraint(index, expression, 1.0 / size, constraint.high);
            } else {
                let ends = [
                    (1.0, constraint.high - inwards),
                    (-1.0, constraint.low + inwards),
                ];
                let ends = ends.into_iter().filter(|end| end.1.is_finite());
                inequalities.extend(ends.map(|(sign, end)| {
                    let room = sign * (end - expression.constant);
                    (index, expression, sign / size.max(room / FARTHEST_END), end)
                }));
            }
        }
        let equalities = rows.right.len();
        rows.cones.push(SupportedConeT::ZeroConeT(equalities));
        for (index, expression, factor, end) in inequalities {
            rows.push_constraint(index, expression, factor, end);
        }
        for (variable, domain) in program.variables.iter().enumerate() {
            if *domain == VariableDomain::Boxed {
                rows.push([(variable, 1.0)], 1.0 - margin);
                rows.push([(variable, -1.0)], 1.0 - margin);
            }
        }
        // One row that always holds, as Clarabel cannot start from none.
        rows.push([], 1.0);
        rows.cones.push(SupportedConeT::NonnegativeConeT(
            rows.right.len() - equalities,
        ));
        for ball in &program.balls {
            rows.push([], 1.0 - margin);
            ball.clone()
                .for_each(|variable| rows.push([(variable, -1.0)], 0.0));
            rows.cones
                .push(SupportedConeT::SecondOrderConeT(1 + ball.len()));
        }
        #[cfg(feature = "sdp")]
        for &(first, order) in &program.matrices {
            (first..first + order * (order + 1) / 2)
                .for_each(|variable| rows.push([(variable, -1.0)], 0.0));
            rows.cones.push(SupportedConeT::PSDTriangleConeT(order));
        }
        Some(rows)
    }

    fn is_linear(&self) -> bool {
        matches!(self.cones.last(), Some(SupportedConeT::NonnegativeConeT(_)))
    }

    fn push_constraint(&mut self, index: usize, expression: &Expression, factor: f64, end: f64) {
        self.origins.push((self.right.len(), index, factor));
        let entries = expression
            .coefficients()
            .map(|(variable, weight)| (variable, weight * factor));
        self.push(entries, (end - expression.constant) * factor);
    }

    fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, right: f64) {
        let row = self.right.len();
        let entries = entries.into_iter().filter(|entry| entry.1 != 0.0);
        self.entries
            .extend(entries.map(|(column, value)| (row, column, value)));
        self.right.push(right);
    }

    /// A counting sort by column, which keeps each column's rows in order as Clarabel assumes.
    fn matrix(&self, columns: usize) -> CscMatrix<f64> {
        let mut starts = vec![0; columns + 1];
        self.entries
            .iter()
            .for_each(|entry| starts[entry.1 + 1] += 1);
        (0..columns).for_each(|column| starts[column + 1] += starts[column]);
        let mut next = starts.clone();
        let (mut rows, mut values) = (vec![0; self.entries.len()], vec![0.0; self.entries.len()]);
        for &(row, column, value) in &self.entries {
            (rows[next[column]], values[next[column]]) = (row, value);
            next[column] += 1;
        }
        let matrix = CscMatrix::new(self.right.len(), columns, starts, rows, values);
        debug_assert!(matrix.check_format().is_ok());
        matrix
    }
}
