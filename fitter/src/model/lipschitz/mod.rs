//! Functions with |f(x) − f(x′)| ≤ rate · |x − x′|.

mod field;
mod line;
mod members;

use super::geometry::{self, Place};
use super::set::{ModelSet, SearchHints};
use super::{Discretisation, FiniteProgram, FirstSites, Locality, Pairing, Pointwise};
use crate::conic::{Expression, Program};
use crate::problem::Problem;

pub(super) struct Lipschitz<'a> {
    problem: &'a Problem,
    pointwise: Pointwise<'a>,
    rate: &'a [f64],
    /// A typical distance between sensors.
    spacing: f64,
}

impl<'a> Lipschitz<'a> {
    pub fn new(problem: &'a Problem, rate: &'a [f64], locality: &Locality) -> Self {
        let spacing = 0.1
            * (0..3)
                .map(|axis| geometry::width(&locality.frame, axis))
                .fold(0.0, f64::hypot);
        let spreads: Vec<f64> = rate.iter().map(|rate| rate * spacing).collect();
        Self {
            problem,
            pointwise: Pointwise::new(problem, &spreads, locality),
            rate,
            spacing,
        }
    }

    fn on_a_line(&self) -> bool {
        self.problem.domain.len() == 1
    }

    /// Each component's value at the place that the others are counted from.
    fn anchors(&self, program: &mut Program, pairing: Pairing) -> Vec<Expression> {
        (0..self.rate.len())
            .map(|component| program.free(self.pointwise.step(component, pairing)))
            .collect()
    }

    /// How far each component can change over a distance.
    fn changes(&self, distance: f64) -> impl Iterator<Item = f64> + '_ {
        self.rate.iter().map(move |rate| rate * distance)
    }
}

fn sums(anchors: &[Expression], changes: &[Expression]) -> Vec<Expression> {
    anchors
        .iter()
        .zip(changes)
        .map(|(anchor, change)| anchor.clone() + change.clone())
        .collect()
}

impl ModelSet for Lipschitz<'_> {
    fn pointwise(&self) -> &Pointwise<'_> {
        &self.pointwise
    }

    fn outer_relaxation(&self, wanted: Discretisation) -> Option<FiniteProgram<'_>> {
        match self.on_a_line() {
            true => line::program(self, wanted, false),
            false => field::outer_relaxation(self, wanted),
        }
    }

    fn inner_restriction(&self, wanted: Discretisation) -> Option<FiniteProgram<'_>> {
        match self.on_a_line() {
            true => line::program(self, wanted, true),
            false => field::inner_restriction(self, wanted),
        }
    }

    fn unisolvent_places(&self) -> Vec<Place> {
        vec![self.pointwise.frame.low]
    }
}

impl SearchHints for Lipschitz<'_> {
    fn is_symmetric(&self) -> bool {
        true
    }

    fn first_sites(&self) -> Option<FirstSites> {
        // On a line the program is a chain, and cheap with every sensor in it.
        (!self.on_a_line()).then_some(FirstSites {
            nearest: 20,
            spread_out: 0,
        })
    }
}
