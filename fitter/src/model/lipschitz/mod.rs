//! Functions that change by at most a given rate.

mod field;
mod line;
mod members;

use super::{Description, Mesh, ModelSet, Pointwise};
use crate::conic::{Expression, Program};
use crate::numeric::enclosure::Enclosure;
use crate::problem::{Problem, Quantity};

pub(super) struct Lipschitz<'a> {
    problem: &'a Problem,
    pointwise: Pointwise<'a>,
    rate: &'a [f64],
    /// A typical distance between sensors.
    spacing: f64,
}

impl<'a> Lipschitz<'a> {
    pub fn new(problem: &'a Problem, rate: &'a [f64]) -> Self {
        let spacing = 0.1
            * problem
                .domain
                .iter()
                .map(|[low, high]| high - low)
                .fold(0.0, f64::hypot);
        let spreads: Vec<f64> = rate.iter().map(|rate| rate * spacing).collect();
        Self {
            problem,
            pointwise: Pointwise::new(problem, &spreads),
            rate,
            spacing,
        }
    }

    fn on_a_line(&self) -> bool {
        self.problem.domain.len() == 1
    }

    /// Each component's value at the place that the others are counted from.
    fn anchors(&self, program: &mut Program, mesh: &Mesh) -> Vec<Expression> {
        (0..self.rate.len())
            .map(|component| {
                self.pointwise
                    .free(program, component, mesh, Some(1.0), 0.0)
            })
            .collect()
    }

    /// How far each component can change over a computed distance.
    fn changes(&self, distance: f64) -> impl Iterator<Item = f64> + '_ {
        self.rate
            .iter()
            .map(move |rate| Enclosure::after(8, rate * distance).upper())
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

    fn coarse_mesh(&self) -> Mesh {
        Mesh {
            mirrored: true,
            ..Mesh::default()
        }
    }

    fn first_sites(&self) -> Option<[usize; 2]> {
        // On a line the program is a chain, and cheap with every sensor in it.
        (!self.on_a_line()).then_some([20, 0])
    }

    fn enclose(&self, quantities: &[&Quantity], mesh: &Mesh) -> Option<Description<'_>> {
        if self.on_a_line() {
            line::describe(self, quantities, mesh, false)
        } else {
            field::enclose(self, quantities, mesh)
        }
    }

    fn inscribe(&self, quantities: &[&Quantity], mesh: &Mesh) -> Option<Description<'_>> {
        if self.on_a_line() {
            line::describe(self, quantities, mesh, true)
        } else {
            field::inscribe(self, quantities, mesh)
        }
    }
}
