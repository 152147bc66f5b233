//! One axis. Straight lines between neighbouring values keep the rates, limits and relations.

use super::{Lipschitz, sums};
use crate::conic::{ConstraintName, Expression, Program};
use crate::model::geometry::{self, Place};
use crate::model::pair::Recovered;
use crate::model::pointwise::constant_side;
use crate::model::set::box_means;
use crate::model::{Discretisation, FiniteProgram, Members, Pair, Probe, Violations};
use crate::numeric::linear::largest_magnitude;
use crate::problem::Region;

/// With `straight`, only functions that are straight on each cell.
pub(super) fn program<'a>(
    model: &'a Lipschitz,
    wanted: Discretisation,
    straight: bool,
) -> Option<FiniteProgram<'a>> {
    let Discretisation {
        quantities,
        mesh,
        pairing,
        ..
    } = wanted;
    let ends = |region: &Region| [region.low[0], region.high[0]];
    let given: Vec<f64> = quantities
        .iter()
        .flat_map(|quantity| &quantity.terms)
        .flat_map(|term| ends(&term.region))
        .collect();
    let cells = mesh.cells(
        &model.problem.domain,
        &geometry::averaged(quantities),
        |_| given.clone(),
    )?;
    let [nodes, ..] = geometry::nodes(1, |_| {
        cells
            .iter()
            .flat_map(ends)
            .chain(given.iter().copied())
            .collect()
    });
    let node = |position: f64| nodes.partition_point(|&node| node < position);
    let point = |node: usize| Region::point([nodes[node], 0.0, 0.0]);

    let mut program = Program::default();
    let anchors = model.anchors(&mut program, pairing);
    let changes: Vec<Vec<Expression>> = nodes
        .iter()
        .map(|position| {
            model
                .changes(position - nodes[0])
                .map(|most| program.boxed(most))
                .collect()
        })
        .collect();
    let rise = |left: usize, component: usize| {
        changes[left + 1][component].clone() - changes[left][component].clone()
    };
    for (left, pair) in nodes.windows(2).enumerate() {
        for (component, most) in model.changes(pair[1] - pair[0]).enumerate() {
            program
                .require_within(rise(left, component), most)
                .named(ConstraintName::Rate(
                    component,
                    point(left),
                    point(left + 1),
                ));
        }
    }
    let node_values: Vec<Vec<Expression>> = changes
        .iter()
        .map(|changes| sums(&anchors, changes))
        .collect();
    for (node, values) in node_values.iter().enumerate() {
        model
            .pointwise
            .require_all(&mut program, values, &point(node), pairing);
    }

    let mut cell_means = Vec::new();
    for cell in &cells {
        let left = node(cell.low[0]);
        let mut means = Vec::new();
        for (component, most) in model.changes(geometry::width(cell, 0)).enumerate() {
            let mut mean = Expression::combine(
                [0.5, 0.5],
                [left, left + 1].map(|node| &node_values[node][component]),
            );
            if !straight && most > 0.0 {
                // The mean is within a tent's of the chord's, and within half the change of each end.
                let bulge = program.free(0.25 * most);
                program
                    .require_within(bulge.clone(), 0.25 * most)
                    .named(ConstraintName::Chord(component, *cell));
                for (end, half) in [(left, 0.5), (left + 1, -0.5)] {
                    let from_end = bulge.clone() + rise(left, component) * half;
                    program
                        .require_within(from_end, 0.5 * most)
                        .named(ConstraintName::Rate(component, point(end), *cell));
                }
                mean = mean + bulge;
            }
            means.push(mean);
        }
        if !straight {
            model
                .pointwise
                .require_all(&mut program, &means, cell, pairing);
        }
        cell_means.push(means);
    }
    let values = model
        .pointwise
        .quantities(quantities, &constant_side, |region| {
            match region.is_point() {
                true => node_values[node(region.low[0])].clone(),
                false => box_means(region, 1, &cells, &cell_means),
            }
        });
    let finite = FiniteProgram::new(program, values, point(0), &cells);
    if !(straight || cells.is_empty()) {
        return Some(finite);
    }
    Some(finite.recovered_by(move |pair: &Pair| {
        let members = Polygons {
            nodes: nodes.clone(),
            values: pair.tables(&node_values),
        };
        Recovered::new(members, Violations::default())
    }))
}

struct Polygons {
    nodes: Vec<f64>,
    /// By side, node and component.
    values: [Vec<Vec<f64>>; 2],
}

impl Members for Polygons {
    fn at(&self, [position, ..]: Place, _probes: &[Probe]) -> [Vec<f64>; 2] {
        let after = self.nodes.partition_point(|&node| node <= position);
        let (left, right) = (after.saturating_sub(1), after.min(self.nodes.len() - 1));
        let share = if left == right {
            0.0
        } else {
            (position - self.nodes[left]) / (self.nodes[right] - self.nodes[left])
        };
        self.values.each_ref().map(|values| {
            values[left]
                .iter()
                .zip(&values[right])
                .map(|(a, b)| a + share * (b - a))
                .collect()
        })
    }

    fn amplitudes(&self) -> Vec<f64> {
        let nodes = &self.values[0];
        (0..nodes[0].len())
            .map(|component| largest_magnitude(nodes.iter().map(|values| values[component])))
            .collect()
    }
}
