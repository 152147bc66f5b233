//! The program for one end of the exact interval at given readings y:
//!
//! ```text
//! maximise ±target(f)   where   |readingᵢ(f) − yᵢ| ≤ noiseᵢ
//! ```

use crate::certificate::{
    CertifiedRow, DualSolution, Formulation, Goal, Reading, device_rounding, outwards, sparsest_end,
};
use crate::conic::{Expression, Outcome, Program, maximise};
use crate::error::Error;
use crate::fit::context::{Context, Task};
use crate::fit::search::WorkingSet;
use crate::numeric::linear::sparse_dot;
use crate::problem::Problem;
use mixbound_checker::End;
use rayon::prelude::*;

/// A proved row may be this fraction of the target's coefficients short of touching.
const NEARLY_TOUCHING: f64 = 1e-3;

pub(super) struct EndProgram<'a> {
    pub end: End,
    formulation: Formulation<'a>,
}

/// The solver's guess at a row that touches an end of the exact interval at one reading.
pub(super) struct Tangent {
    pub reading: usize,
    weights: Vec<(usize, f64)>,
    offset: f64,
    dual: DualSolution,
}

impl Tangent {
    pub fn at(&self, readings: &[f64]) -> f64 {
        self.offset + sparse_dot(&self.weights, readings)
    }
}

impl<'a> EndProgram<'a> {
    /// For the low end and the high end. `None` if they would be too large.
    pub fn both(context: &'a Context, task: &Task, working_set: &WorkingSet) -> Option<[Self; 2]> {
        let (problem, model) = (context.problem, &context.model(&task.goal).set);
        let of_end = |end: End| {
            let goal = Goal {
                end: Some(end),
                ..task.goal.clone()
            };
            let finite =
                working_set.discretised(problem, &goal, |wanted| model.outer_relaxation(wanted))?;
            let formulation =
                Formulation::new(problem, finite, &goal, &working_set.inputs(), task.terms);
            Some(Self { end, formulation })
        };
        Some([of_end(End::Low)?, of_end(End::High)?])
    }

    pub fn work(&self) -> f64 {
        let Formulation {
            program, readings, ..
        } = &self.formulation;
        let coefficients = readings.iter().map(|reading| reading.value.terms.len());
        program.work() + (program.variables.len() * coefficients.sum::<usize>()) as f64
    }

    /// The tangent as a row that the checker accepts.
    pub fn certify(
        &self,
        context: &Context,
        tangent: &Tangent,
        at: &[f64],
    ) -> Option<CertifiedRow> {
        let formulation = &self.formulation;
        let is_tight = |row: &CertifiedRow| {
            let loss = outwards(self.end) * (row.end_at(self.end, at) - tangent.at(at));
            loss <= NEARLY_TOUCHING * formulation.target.size()
        };
        let places = &context.model(&formulation.goal).places;
        sparsest_end(
            &context.prover,
            formulation,
            &tangent.dual,
            places,
            is_tight,
        )
    }

    fn parts(&self) -> Parts<'_> {
        let Formulation {
            program,
            readings,
            target,
            ..
        } = &self.formulation;
        Parts {
            end: self.end,
            program,
            readings,
            target,
        }
    }
}

/// What of a program the threads can share.
struct Parts<'a> {
    end: End,
    program: &'a Program,
    readings: &'a [Reading],
    target: &'a Expression,
}

impl Parts<'_> {
    fn solve(
        &self,
        problem: &Problem,
        reading: usize,
        at: &[f64],
        seconds: f64,
    ) -> Option<Tangent> {
        let (mut program, sign) = (self.program.clone(), outwards(self.end));
        for Reading {
            input,
            value,
            noise,
            range,
            ..
        } in self.readings
        {
            let signal = at[*input] - problem.inputs[*input].error.zero();
            // Counting the device's rounding keeps exact readings from asking for huge weights.
            program.require_within(value.clone() - signal, noise + device_rounding(*range));
        }
        let Outcome::Stopped(mut solution) =
            maximise(&program, &(self.target.clone() * sign), 0.0, seconds)
        else {
            return None;
        };
        let of_readings = solution
            .multipliers
            .split_off(self.program.constraints.len());
        let mut multipliers = [vec![0.0; solution.multipliers.len()], solution.multipliers];
        if self.end == End::High {
            multipliers.reverse();
        }
        let dual = DualSolution {
            weights: of_readings.iter().map(|weight| sign * weight).collect(),
            multipliers,
        };
        let inputs = self.readings.iter().map(|reading| reading.input);
        let weights = inputs.zip(dual.weights.iter().copied()).collect();
        let mut tangent = Tangent {
            reading,
            weights,
            offset: 0.0,
            dual,
        };
        tangent.offset =
            self.target.constant + self.target.change_at(&solution.point) - tangent.at(at);
        Some(tangent)
    }
}

/// Both tangents at each reading that some member of the model can give, after its index.
pub(super) fn tangents(
    context: &Context,
    programs: &[EndProgram; 2],
    readings: &[Vec<f64>],
) -> Result<Vec<(usize, [Tangent; 2])>, Error> {
    let ([low, high], problem) = (programs.each_ref().map(EndProgram::parts), context.problem);
    let at_reading = |(reading, at): (usize, &Vec<f64>)| {
        let seconds = context.seconds_left().ok()?;
        let solve = |parts: &Parts| parts.solve(problem, reading, at, seconds);
        Some((reading, [solve(&low)?, solve(&high)?]))
    };
    let found = readings
        .par_iter()
        .enumerate()
        .filter_map(at_reading)
        .collect();
    context.seconds_left().map(|_| found)
}
