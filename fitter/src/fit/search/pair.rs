//! The program that is solved: two members as far apart at the target as the readings allow.
//!
//! It is the dual of the paper's program, and the better conditioned of the two. Its point is the
//! witness, and the multipliers of its last constraints are the weights.

use crate::certificate::{Evidence, Reading, Statement, settle};
use crate::conic::{Expression, Freedom, Outcome, Program, maximise};
use crate::model::Pair;
use crate::numeric::linear::largest_magnitude;

/// How long a ray is made, so that only what truly limits it stands out from the tolerances.
const RAY_LENGTH: f64 = 1e6;

pub(in crate::fit) struct Solved {
    pub pair: Pair,
    pub evidence: Evidence,
    /// Half the members' distance. An estimate that steers the search, never a bound.
    pub value: f64,
}

pub(in crate::fit) enum Attempt {
    Solved(Solved),
    /// A pair far along a direction that nothing in the statement limits.
    Unbounded(Pair),
    Infeasible,
    Failed,
}

#[derive(Clone, Copy)]
pub(in crate::fit) struct PairProgram {
    pub mirrored: bool,
    pub margin: f64,
    /// Count the device's rounding of each reading as noise, which makes large weights costly.
    pub count_rounding: bool,
    pub seconds: f64,
}

/// About what f32 loses of a reading, in storing, multiplying and summing it.
pub(super) fn device_rounding(range: [f64; 2]) -> f64 {
    3.0 * f64::from(f32::EPSILON) * largest_magnitude(range)
}

impl PairProgram {
    pub fn solve(self, statement: &Statement) -> Attempt {
        let (variables, constraints) = (
            statement.program.variables.len(),
            statement.program.constraints.len(),
        );
        let mut program: Program = if self.mirrored {
            statement.program.without_constants()
        } else {
            statement.program.twice()
        };
        let half_difference = |expression: &Expression| {
            let change = expression.without_constant();
            if self.mirrored {
                change
            } else {
                (change.moved(variables) - change) * -0.5
            }
        };
        let noise = |reading: &Reading| {
            reading.noise + f64::from(self.count_rounding) * device_rounding(reading.range)
        };
        let first_reading = program.constraints.len();
        for reading in &statement.readings {
            program.require_within(half_difference(&reading.value), noise(reading));
        }
        let objective = half_difference(&statement.target);
        let pair = |mut point: Vec<f64>| {
            let second = if self.mirrored {
                point.iter().map(|value| -value).collect()
            } else {
                point.split_off(variables)
            };
            Pair {
                points: [point, second],
                mirrored: self.mirrored,
                pinned: Vec::new(),
            }
        };
        match maximise(&program, &objective, self.margin, self.seconds) {
            Outcome::Stopped(mut solution) => {
                settle(&program, &mut solution.point);
                let scaled = |first: usize, factor: f64| {
                    solution.multipliers[first..][..constraints]
                        .iter()
                        .map(|y| factor * y)
                        .collect()
                };
                let multipliers = if self.mirrored {
                    [scaled(0, 1.0), scaled(0, -1.0)]
                } else {
                    [scaled(0, 2.0), scaled(constraints, 2.0)]
                };
                let evidence = Evidence {
                    weights: solution.multipliers[first_reading..].to_vec(),
                    multipliers,
                };
                Attempt::Solved(Solved {
                    value: objective.change_at(&solution.point),
                    pair: pair(solution.point),
                    evidence,
                })
            }
            Outcome::Unbounded(ray) => {
                let scale = RAY_LENGTH / largest_magnitude(ray.iter().copied());
                let far = |(value, freedom): (&f64, &Freedom)| {
                    if matches!(freedom, Freedom::Free(_)) {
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
