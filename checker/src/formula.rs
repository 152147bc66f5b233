//! A row's error where a formula bounds its output.
//!
//! With z for the readings and the derived inputs, a formula says |truth − a·z − c| ≤ u·z + t. So
//!
//! ```text
//! (a − u − w)·z + c − t  ≤  truth − w·z  ≤  (a + u − w)·z + c + t
//! ```
//!
//! which is weak duality with a multiplier of 1. Each z then takes any value that the device can see.

use crate::arithmetic::{Interval, Number};
use crate::duality::{Checker, End, Functional, Proved};
use crate::elimination::{Form, add_term};
use crate::problem::{Formula, Problem};
use crate::{Refusal, require};
use std::collections::BTreeSet;

impl Problem {
    /// The readings that these readings and derived inputs are worked out from.
    pub fn readings_behind(&self, weights: &[(usize, f64)]) -> BTreeSet<usize> {
        let mut needed: BTreeSet<usize> = weights.iter().map(|term| term.0).collect();
        for (place, derived) in self.derived.iter().enumerate().rev() {
            if needed.remove(&(self.inputs.len() + place)) {
                let terms = derived.factors.iter().flat_map(|it| &it.sum.weights);
                needed.extend(terms.map(|term| term.0));
            }
        }
        needed
    }

    /// The readings that must be in range for a formula to hold.
    pub fn readings_of(&self, formula: &Formula) -> BTreeSet<usize> {
        let weights = [&formula.estimate.weights[..], &formula.tolerance.weights];
        self.readings_behind(&weights.concat())
    }
}

impl Checker {
    pub(crate) fn prove_by_formula(
        &self,
        functional: &Functional,
        index: usize,
    ) -> Result<Proved, Refusal> {
        let formula = (self.problem.formulas.get(index))
            .filter(|formula| functional.outputs == [(formula.output, 1.0)])
            .ok_or("the proof names a formula that this output lacks")?;
        let checked = self.problem.readings_behind(&functional.readings);
        require(
            self.problem.readings_of(formula).is_subset(&checked),
            "the row would answer without a reading that its formula needs",
        )?;
        let end = |sign: f64| {
            let mut form = Form::<usize, Interval>::new();
            for &(index, weight) in functional.readings.iter().chain(&formula.estimate.weights) {
                add_term(&mut form, index, weight.into());
            }
            for &(index, weight) in &formula.tolerance.weights {
                add_term(&mut form, index, (sign * weight).into());
            }
            let values = |index: usize| self.accepted.get(index).map_or(Interval::WHOLE, |it| *it);
            Interval::total(form.into_iter().map(|(index, left)| left * values(index)))
                + formula.estimate.offset.into()
                + (sign * formula.tolerance.offset).into()
        };
        let (lowest, highest) = match functional.end {
            None => (end(-1.0).low, end(1.0).high),
            Some(End::Low) => (end(-1.0).low, end(-1.0).low),
            Some(End::High) => (end(1.0).high, end(1.0).high),
        };
        require((lowest + highest).is_finite(), "the formula gives no bound")?;
        Ok(Proved {
            values: Interval::from(lowest).hull(highest.into()),
            residual: 0.0,
        })
    }
}
