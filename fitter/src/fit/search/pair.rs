//! The program that is solved: two members as far apart at the target as the readings allow.
//!
//! ```text
//! maximise (target(f⁺) − target(f⁻)) / 2   where   |readingᵢ(f⁺) − readingᵢ(f⁻)| / 2 ≤ noiseᵢ
//! ```
//!
//! It is the dual of the paper's program, and the better conditioned of the two. Its point is the
//! witness, and the multipliers of its last constraints are the weights.

use crate::certificate::{DualSolution, Formulation, Reading, device_rounding, project};
use crate::conic::{Expression, Outcome, Program, VariableDomain, maximise};
use crate::model::{Pair, Pairing};
use crate::numeric::linear::largest_magnitude;

/// How long a ray is made, so that only what truly limits it stands out from the tolerances.
const RAY_LENGTH: f64 = 1e6;

pub(in crate::fit) struct Solved {
    pub pair: Pair,
    pub dual: DualSolution,
    /// Half the members' distance. An estimate that steers the search, never a bound.
    pub value: f64,
}

pub(in crate::fit) enum Attempt {
    Solved(Solved),
    /// A pair far along a direction that nothing in the program limits.
    Unbounded(Pair),
    Infeasible,
    Failed,
}

#[derive(Clone, Copy)]
pub(in crate::fit) struct PairProgram {
    pub pairing: Pairing,
    pub margin: f64,
    /// Count the device's rounding of each reading as noise, which makes large weights costly.
    pub count_rounding: bool,
    pub seconds: f64,
}

impl PairProgram {
    /// About what a solve costs.
    pub fn work(self, formulation: &Formulation) -> f64 {
        let copies = if self.pairing == Pairing::Mirrored {
            1.0
        } else {
            2.0
        };
        copies * copies * formulation.program.work()
    }

    pub fn solve(self, formulation: &Formulation) -> Attempt {
        let (variables, constraints) = (
            formulation.program.variables.len(),
            formulation.program.constraints.len(),
        );
        let mirrored = self.pairing == Pairing::Mirrored;
        let mut program: Program = if mirrored {
            formulation.program.without_constants()
        } else {
            formulation.program.twice()
        };
        let half_difference = |expression: &Expression| {
            let change = expression.without_constant();
            if mirrored {
                change
            } else {
                (change.moved(variables) - change) * -0.5
            }
        };
        let noise = |reading: &Reading| {
            reading.noise + f64::from(self.count_rounding) * device_rounding(reading.range)
        };
        let first_reading = program.constraints.len();
        for reading in &formulation.readings {
            program.require_within(half_difference(&reading.value), noise(reading));
        }
        let objective = half_difference(&formulation.target);
        let pair = |mut point: Vec<f64>| {
            let second = if mirrored {
                point.iter().map(|value| -value).collect()
            } else {
                point.split_off(variables)
            };
            Pair {
                points: [point, second],
                pairing: self.pairing,
                interpolated: Vec::new(),
            }
        };
        match maximise(&program, &objective, self.margin, self.seconds) {
            Outcome::Stopped(mut solution) => {
                project(&program, &mut solution.point);
                let scaled = |first: usize, factor: f64| {
                    solution.multipliers[first..][..constraints]
                        .iter()
                        .map(|y| factor * y)
                        .collect()
                };
                let multipliers = if mirrored {
                    [scaled(0, 1.0), scaled(0, -1.0)]
                } else {
                    [scaled(0, 2.0), scaled(constraints, 2.0)]
                };
                let dual = DualSolution {
                    weights: solution.multipliers[first_reading..].to_vec(),
                    multipliers,
                };
                Attempt::Solved(Solved {
                    value: objective.change_at(&solution.point),
                    pair: pair(solution.point),
                    dual,
                })
            }
            Outcome::Unbounded(ray) => {
                let scale = RAY_LENGTH / largest_magnitude(ray.iter().copied());
                let far = |(value, domain): (&f64, &VariableDomain)| {
                    if matches!(domain, VariableDomain::Free) {
                        scale * value
                    } else {
                        0.0
                    }
                };
                Attempt::Unbounded(pair(ray.iter().zip(&program.variables).map(far).collect()))
            }
            Outcome::Infeasible => Attempt::Infeasible,
            Outcome::Failed => Attempt::Failed,
        }
    }
}
