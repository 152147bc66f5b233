//! The multipliers that prove what the relations and the stated limits allow of each mix of components.
//!
//! They are the dual solution of: maximise mix·f, where each relation's sum is within its range.

use crate::numeric::exact::exact;
use crate::numeric::linear::unit_vector;
use crate::numeric::simplex::{Outcome, SmallProgram};
use mixbound_checker::problem::Problem;
use mixbound_checker::proof::LimitProof;
use mixbound_checker::right_side_range;
use num_rational::BigRational;
use std::collections::BTreeSet;

/// Relations that agree as decimals can contradict each other as f64, by about this fraction.
const DECIMAL_ROUNDING: f64 = 1e-12;

/// A proof for each end that exists, of every component and of every mix that the problem names.
pub(crate) fn prove_limits(problem: &Problem) -> Vec<LimitProof> {
    let count = problem.components.len();
    let inputs = problem.inputs.iter().flat_map(|input| input.signal_ends());
    let terms = inputs
        .chain(problem.outputs.iter().map(|output| &output.1))
        .flat_map(|quantity| &quantity.terms);
    let alone: Vec<Vec<f64>> = (0..count)
        .map(|component| unit_vector(count, component))
        .collect();
    let mut seen = BTreeSet::new();
    let mixes = alone.iter().chain(terms.map(|term| &term.weights));
    let mixes = mixes.filter(|mix| {
        seen.insert(
            mix.iter()
                .map(|weight| weight.to_bits())
                .collect::<Vec<_>>(),
        )
    });
    let programs = [0.0, DECIMAL_ROUNDING].map(|slack| program(problem, slack));
    let prove = |mix: Vec<f64>| {
        let cost: Vec<BigRational> = mix.iter().map(|&weight| exact(-weight)).collect();
        let mut outcomes = programs
            .iter()
            .map(|program| program.clone().multipliers(&cost));
        let multipliers = outcomes
            .find(|outcome| *outcome != Err(Outcome::Infeasible))?
            .ok()?;
        let multipliers = multipliers
            .into_iter()
            .map(|multiplier| (-multiplier).to_string())
            .collect();
        Some(LimitProof { mix, multipliers })
    };
    let signed = mixes.flat_map(|mix| {
        [1.0, -1.0].map(|sign| mix.iter().map(|weight| sign * weight + 0.0).collect())
    });
    signed.filter_map(prove).collect()
}

/// The components, and then each relation's sum.
fn program(problem: &Problem, slack: f64) -> SmallProgram<BigRational> {
    let count = problem.components.len();
    let finite_ends = |ends: &[f64; 2]| ends.map(|end| end.is_finite().then(|| exact(end)));
    let mut bounds = problem
        .stated_limits
        .iter()
        .map(finite_ends)
        .collect::<Vec<_>>();
    let mut equalities = Vec::new();
    for relation in &problem.relations {
        let range = right_side_range(problem, relation);
        let range = range.widened(slack * range.magnitude());
        let mut row: Vec<BigRational> = relation.weights.iter().copied().map(exact).collect();
        row.resize(count + problem.relations.len(), exact(0.0));
        row[bounds.len()] = exact(-1.0);
        bounds.push([range.low, range.high].map(|end| Some(exact(end))));
        equalities.push((row, exact(0.0)));
    }
    SmallProgram { bounds, equalities }
}
