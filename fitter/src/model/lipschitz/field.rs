//! Two or three axes.
//!
//! Values that keep the rates pair by pair need not extend to functions that also keep the
//! relations. So witnesses are sums of single Lipschitz functions, which always extend, each along
//! a direction that the relations leave free.

use super::members::{Fields, Profile};
use super::{Lipschitz, sums};
use crate::conic::{Expression, Program, Reach};
use crate::model::geometry::{self, RegionIndex};
use crate::model::pointwise::CONSTANT;
use crate::model::{Description, Flaws, Mesh, Pair, Realised, box_means, quantity_values};
use crate::numeric::linear::{Span, largest_magnitude, subsets, unit_vector};
use crate::problem::{Quantity, Region};
use std::collections::BTreeSet;

/// The program has a row for every pair of regions.
const MOST_REGIONS: usize = 400;
const MOST_CELLS: usize = 70;
const MOST_DIRECTIONS: usize = 64;

pub(super) fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|later| (0..later).map(move |earlier| (earlier, later)))
}

/// No less than the mean distance that one box's points travel when it is stretched onto another.
fn transport(one: &Region, other: &Region) -> f64 {
    let squared = |axis: usize| {
        let (low, high) = (
            one.low[axis] - other.low[axis],
            one.high[axis] - other.high[axis],
        );
        (low * low + low * high + high * high) / 3.0
    };
    (0..3).map(squared).sum::<f64>().sqrt()
}

pub(super) fn gap(one: &Region, other: &Region) -> f64 {
    (0..3)
        .map(|axis| geometry::gap(one, other, axis).powi(2))
        .sum::<f64>()
        .sqrt()
}

fn regions(quantities: &[&Quantity], cells: &[Region], with_boxes: bool) -> Option<RegionIndex> {
    let mut index = RegionIndex::default();
    let given = quantities
        .iter()
        .flat_map(|quantity| &quantity.terms)
        .map(|term| &term.region);
    for region in cells
        .iter()
        .chain(given.filter(|region| with_boxes || geometry::is_point(region)))
    {
        index.insert(*region);
    }
    (index.regions.len() <= MOST_REGIONS).then_some(index)
}

pub(super) fn enclose<'a>(
    model: &'a Lipschitz,
    quantities: &[&Quantity],
    mesh: &Mesh,
) -> Option<Description<'a>> {
    let domain = &model.problem.domain;
    let cells = mesh.cells(domain, &geometry::averaged(quantities), |_| Vec::new());
    let cells = cells
        .filter(|cells| cells.len() <= MOST_CELLS)
        .or((mesh.level == 0).then(Vec::new))?;
    let index = regions(quantities, &cells, cells.is_empty())?;
    let regions = &index.regions;

    let mut program = Program::default();
    let anchors = model.anchors(&mut program, mesh);
    let changes: Vec<Vec<Expression>> = regions
        .iter()
        .map(|region| {
            model
                .changes(transport(&regions[0], region))
                .map(|most| program.boxed(most))
                .collect()
        })
        .collect();
    for (one, other) in pairs(regions.len()).filter(|pair| pair.0 > 0) {
        for (component, most) in model
            .changes(transport(&regions[one], &regions[other]))
            .enumerate()
        {
            program.require_within(
                changes[one][component].clone() - changes[other][component].clone(),
                most,
            );
        }
    }
    let means: Vec<Vec<Expression>> = changes
        .iter()
        .map(|changes| sums(&anchors, changes))
        .collect();
    means.iter().for_each(|means| {
        model
            .pointwise
            .require_all(&mut program, means, CONSTANT, mesh)
    });
    let values = quantity_values(
        &model.pointwise,
        |_| CONSTANT.to_vec(),
        quantities,
        |region| match index.find(region) {
            Some(number) => means[number].clone(),
            None => box_means(region, domain.len(), &cells, &means),
        },
    );
    Some(Description {
        program,
        values,
        realise: None,
    })
}

/// Ways to change as few components as the relations allow, each by at most its rate.
fn directions(model: &Lipschitz) -> Vec<Vec<f64>> {
    let count = model.rate.len();
    let moving: Vec<usize> = (0..count)
        .filter(|&component| model.rate[component] > 0.0)
        .collect();
    let relations = &model.problem.relations;
    let direction = |chosen: &[usize]| {
        let mut span = Span::default();
        let free = chosen
            .iter()
            .map(|&index| moving[index])
            .find_map(|component| {
                span.insert(
                    relations
                        .iter()
                        .map(|relation| relation.weights[component])
                        .collect(),
                    unit_vector(count, component),
                )
            })?;
        let fastest = largest_magnitude(
            moving
                .iter()
                .map(|&component| free[component] / model.rate[component]),
        );
        Some(free.iter().map(|part| part / fastest).collect::<Vec<f64>>())
    };
    let sizes = 1..=moving.len().min(relations.len() + 1);
    let chosen = sizes.flat_map(|size| subsets(moving.len(), size, 10_000).unwrap_or_default());
    let mut seen = BTreeSet::new();
    let support = |direction: &[f64]| {
        direction
            .iter()
            .zip(model.rate)
            .map(|(part, rate)| part.abs() > 1e-12 * rate)
            .collect::<Vec<_>>()
    };
    let distinct = chosen
        .filter_map(|chosen| direction(&chosen))
        .filter(|direction| seen.insert(support(direction)));
    distinct.take(MOST_DIRECTIONS.max(count)).collect()
}

/// Witnesses that are constant on each box.
pub(super) fn inscribe<'a>(
    model: &'a Lipschitz,
    quantities: &[&Quantity],
    mesh: &Mesh,
) -> Option<Description<'a>> {
    let mut index = regions(quantities, &[], true)?;
    let regions = index.regions.clone();
    let directions = directions(model);
    let signs = model.pointwise.signs(mesh);

    let mut program = Program::default();
    let mut free = |size: f64| program.free(size, Reach::Usual(size));
    let amounts: Vec<Vec<Expression>> = directions
        .iter()
        .map(|_| regions.iter().map(|_| free(model.spacing)).collect())
        .collect();
    let slopes: Vec<Expression> = directions.iter().map(|_| free(1.0)).collect();
    let extremes: Vec<[Expression; 2]> = directions
        .iter()
        .filter(|_| signs)
        .map(|_| [0, 1].map(|_| free(model.spacing)))
        .collect();
    let anchors = model.anchors(&mut program, mesh);
    model
        .pointwise
        .require_all(&mut program, &anchors, CONSTANT, mesh);
    for (amounts, slope) in amounts.iter().zip(&slopes) {
        program.require_zero(amounts[0].clone());
        program.require_nonnegative(slope.clone(), 0.0);
        for (one, other) in pairs(regions.len()) {
            let (change, distance) = (
                amounts[one].clone() - amounts[other].clone(),
                gap(&regions[one], &regions[other]),
            );
            if distance == 0.0 {
                program.require_zero(change);
            } else {
                program.require_nonnegative(slope.clone() * distance - change.clone(), 0.0);
                program.require_nonnegative(slope.clone() * distance + change, 0.0);
            }
        }
    }
    for (amounts, [least, most]) in amounts.iter().zip(&extremes) {
        for amount in amounts {
            program.require_nonnegative(amount.clone() - least.clone(), 0.0);
            program.require_nonnegative(most.clone() - amount.clone(), 0.0);
        }
    }
    for (component, &rate) in model.rate.iter().enumerate() {
        let parts = || directions.iter().map(|direction| direction[component]);
        program.require_within(Expression::combine(parts().map(f64::abs), &slopes), rate);
        if signs {
            let worst = extremes
                .iter()
                .zip(parts())
                .map(|(ends, part)| &ends[usize::from(part < 0.0)]);
            model.pointwise.require_sign(
                &mut program,
                component,
                anchors[component].clone() + Expression::combine(parts(), worst),
                mesh,
            );
        }
    }
    let values = quantity_values(
        &model.pointwise,
        |_| CONSTANT.to_vec(),
        quantities,
        |region| {
            let number = index.insert(*region);
            let change = |component: usize| {
                Expression::combine(
                    directions.iter().map(|direction| direction[component]),
                    amounts.iter().map(|amounts| &amounts[number]),
                )
            };
            sums(
                &anchors,
                &(0..anchors.len()).map(change).collect::<Vec<_>>(),
            )
        },
    );
    let realise = move |pair: &Pair| {
        let profiles = pair.tables(&amounts).map(|amounts| {
            amounts
                .into_iter()
                .map(|amounts| Profile::new(&regions, amounts))
                .collect()
        });
        let members = Fields {
            regions: regions.clone(),
            directions: directions.clone(),
            anchors: pair.values(&anchors),
            profiles,
        };
        let flaws = Flaws {
            unproved: !members.obey(model, signs),
            ..Flaws::default()
        };
        Realised {
            members: Box::new(members),
            values: None,
            flaws,
        }
    };
    Some(Description {
        program,
        values,
        realise: Some(Box::new(realise)),
    })
}
