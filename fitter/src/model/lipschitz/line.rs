//! One axis. Straight lines between neighbouring values keep the rates, signs and relations.

use super::{Lipschitz, sums};
use crate::conic::{Expression, Program};
use crate::model::geometry::{self, Place};
use crate::model::pointwise::CONSTANT;
use crate::model::{
    Description, Flaws, Members, Mesh, Pair, Probe, Realised, box_means, quantity_values,
};
use crate::numeric::linear::largest_magnitude;
use crate::problem::{Quantity, Region};

/// With `straight`, only functions that are straight on each cell.
pub(super) fn describe<'a>(
    model: &'a Lipschitz,
    quantities: &[&Quantity],
    mesh: &Mesh,
    straight: bool,
) -> Option<Description<'a>> {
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

    let mut program = Program::default();
    let anchors = model.anchors(&mut program, mesh);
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
            program.require_within(rise(left, component), most);
        }
    }
    let node_values: Vec<Vec<Expression>> = changes
        .iter()
        .map(|changes| sums(&anchors, changes))
        .collect();
    node_values.iter().for_each(|values| {
        model
            .pointwise
            .require_all(&mut program, values, CONSTANT, mesh)
    });

    let mut cell_means = Vec::new();
    for cell in &cells {
        let left = node(cell.low[0]);
        let mut means = Vec::new();
        for (component, most) in model.changes(geometry::width(cell, 0)).enumerate() {
            let mut mean = Expression::combine(
                [0.5, 0.5],
                [left, left + 1].map(|node| &node_values[node][component]),
            );
            if !straight {
                // A tent has the most room between level ends, and none at the full rate.
                let bulge = program.boxed(0.25 * most);
                for half in [0.5, -0.5] {
                    program
                        .require_within(bulge.clone() + rise(left, component) * half, 0.5 * most);
                }
                mean = mean + bulge;
            }
            means.push(mean);
        }
        if !straight {
            model
                .pointwise
                .require_all(&mut program, &means, CONSTANT, mesh);
        }
        cell_means.push(means);
    }
    let values = quantity_values(
        &model.pointwise,
        |_| CONSTANT.to_vec(),
        quantities,
        |region| {
            if geometry::is_point(region) {
                node_values[node(region.low[0])].clone()
            } else {
                box_means(region, 1, &cells, &cell_means)
            }
        },
    );
    let realise = move |pair: &Pair| {
        let members = Polygons {
            nodes: nodes.clone(),
            values: pair.tables(&node_values),
        };
        Realised {
            members: Box::new(members),
            values: None,
            flaws: Flaws::default(),
        }
    };
    Some(Description {
        program,
        values,
        realise: (straight || cells.is_empty()).then(|| Box::new(realise) as _),
    })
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
