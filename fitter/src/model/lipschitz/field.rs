//! Two or three axes.
//!
//! Values that keep the rates pair by pair need not extend to functions that also keep the
//! relations. So witnesses are sums of single Lipschitz functions, which always extend, each along
//! a direction that the relations leave free.

use super::members::{Fields, Profile};
use super::{Lipschitz, sums};
use crate::conic::{ConstraintName, Expression, Program};
use crate::model::geometry::{self, RegionIndex, distance, pairs};
use crate::model::pair::Recovered;
use crate::model::pointwise::constant_side;
use crate::model::set::box_means;
use crate::model::{Discretisation, FiniteProgram, Pair, Violations};
use crate::numeric::linear::{Span, column_sizes, dot, largest_magnitude, subsets, unit_vector};
use crate::problem::{Quantity, Region, Term};
use mixbound_checker::model::transport_distance;
use std::collections::BTreeSet;

/// The program has a row for every pair of regions.
const MOST_REGIONS: usize = 400;
const MOST_CELLS: usize = 70;
const MOST_DIRECTIONS: usize = 64;
/// On two axes and on three, the steps along each side of the rule that takes a witness's mean.
const QUADRATURE_STEPS: [usize; 2] = [128, 32];
/// A direction that moves a component by less than this fraction of its rate does not move it.
const UNMOVED: f64 = 1e-12;

fn regions<'a>(
    quantities: impl IntoIterator<Item = &'a Quantity>,
    cells: &[Region],
    with_boxes: bool,
) -> Option<RegionIndex> {
    let mut index = RegionIndex::default();
    let given = quantities
        .into_iter()
        .flat_map(|quantity| &quantity.terms)
        .map(|term| &term.region);
    for region in cells
        .iter()
        .chain(given.filter(|region| with_boxes || region.is_point()))
    {
        index.insert(*region);
    }
    (index.regions.len() <= MOST_REGIONS).then_some(index)
}

pub(super) fn outer_relaxation<'a>(
    model: &'a Lipschitz,
    wanted: Discretisation,
) -> Option<FiniteProgram<'a>> {
    let Discretisation {
        quantities,
        mesh,
        pairing,
        ..
    } = wanted;
    let domain = &model.problem.domain;
    let cells = mesh.cells(domain, &geometry::averaged(quantities), |_| Vec::new());
    let cells = cells
        .filter(|cells| cells.len() <= MOST_CELLS)
        .or((mesh.level == 0).then(Vec::new))?;
    let index = regions(quantities.iter().copied(), &cells, cells.is_empty())?;
    let regions = &index.regions;

    let mut program = Program::default();
    let anchors = model.anchors(&mut program, pairing);
    let mut from_first = |region| {
        model
            .changes(transport_distance(&regions[0], region))
            .map(|most| program.boxed(most))
            .collect()
    };
    let changes: Vec<Vec<Expression>> = regions.iter().map(&mut from_first).collect();
    for (from, to) in pairs(regions.len()).filter(|pair| pair.0 > 0) {
        for (component, most) in model
            .changes(transport_distance(&regions[from], &regions[to]))
            .enumerate()
        {
            let change = changes[to][component].clone() - changes[from][component].clone();
            program
                .require_within(change, most)
                .named(ConstraintName::Rate(component, regions[from], regions[to]));
        }
    }
    let means: Vec<Vec<Expression>> = changes
        .iter()
        .map(|changes| sums(&anchors, changes))
        .collect();
    for (means, region) in means.iter().zip(regions) {
        model
            .pointwise
            .require_all(&mut program, means, region, pairing);
    }
    let values = model
        .pointwise
        .quantities(quantities, &constant_side, |region| {
            match index.find(region) {
                Some(number) => means[number].clone(),
                None => box_means(region, domain.len(), &cells, &means),
            }
        });
    Some(FiniteProgram::new(program, values, regions[0], &cells))
}

/// Ways to change as few components as the relations allow, each by at most its rate.
fn directions(model: &Lipschitz) -> Vec<Vec<f64>> {
    let count = model.rate.len();
    let moving: Vec<usize> = (0..count)
        .filter(|&component| model.rate[component] > 0.0)
        .collect();
    let relations = &model.problem.relations;
    let units = column_sizes(
        &relations
            .iter()
            .map(|relation| &relation.weights[..])
            .collect::<Vec<_>>(),
    );
    // Each relation may be written in any unit, and so may each component.
    let unitless = |weights: &[f64]| {
        let row: Vec<f64> = weights
            .iter()
            .zip(&units)
            .map(|(weight, unit)| weight / unit)
            .collect();
        largest_magnitude(row)
    };
    let direction = |chosen: &[usize]| {
        let mut span = Span::default();
        let free = chosen
            .iter()
            .map(|&index| moving[index])
            .find_map(|component| {
                let column = relations
                    .iter()
                    .map(|relation| relation.weights[component] / unitless(&relation.weights));
                span.insert(column.collect(), unit_vector(count, component))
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
            .map(|(part, rate)| part.abs() > UNMOVED * rate)
            .collect::<Vec<_>>()
    };
    let distinct = chosen
        .filter_map(|chosen| direction(&chosen))
        .filter(|direction| seen.insert(support(direction)));
    distinct.take(MOST_DIRECTIONS.max(count)).collect()
}

/// Equal cells that fill a box.
fn split(region: &Region, axes: usize, steps: usize) -> Vec<Region> {
    geometry::cells(&geometry::nodes(axes, |axis| {
        geometry::evenly([region.low[axis], region.high[axis]], steps)
    }))
}

/// A quantity with each mean replaced by the midpoint rule.
fn at_midpoints(quantity: &Quantity, axes: usize, steps: usize) -> Quantity {
    let mut terms = Vec::new();
    for term in &quantity.terms {
        let cells = if term.region.is_point() {
            vec![term.region]
        } else {
            split(&term.region, axes, steps)
        };
        let weights: Vec<f64> = term
            .weights
            .iter()
            .map(|weight| weight / cells.len() as f64)
            .collect();
        terms.extend(cells.iter().map(|cell| Term {
            region: Region::point(geometry::middle(cell)),
            weights: weights.clone(),
        }));
    }
    Quantity { terms }
}

/// A target's value for each member by a fine rule, and how far the rates let that be from the truth.
fn by_quadrature(model: &Lipschitz, members: &Fields, target: &Quantity) -> ([f64; 2], f64) {
    let axes = model.problem.domain.len();
    let (mut values, mut uncertainty) = ([0.0; 2], 0.0);
    for Term { region, weights } in &target.terms {
        let cells = if region.is_point() {
            vec![*region]
        } else {
            split(region, axes, QUADRATURE_STEPS[axes - 2])
        };
        let to_middle = transport_distance(&cells[0], &Region::point(geometry::middle(&cells[0])));
        uncertainty += weights
            .iter()
            .zip(model.changes(to_middle))
            .map(|(weight, most)| weight.abs() * most)
            .sum::<f64>();
        values
            .iter_mut()
            .zip(members.means(&cells))
            .for_each(|(value, means)| *value += dot(weights, &means));
    }
    (values, uncertainty)
}

/// Witnesses that are constant on each box that a sensor reads, so that its reading is known
/// exactly. A target's box is left free: the program steers by a few points in it, and the
/// witnesses' true means are taken afterwards.
pub(super) fn inner_restriction<'a>(
    model: &'a Lipschitz,
    wanted: Discretisation,
) -> Option<FiniteProgram<'a>> {
    let Discretisation {
        quantities,
        targets,
        mesh,
        pairing,
    } = wanted;
    let axes = model.problem.domain.len();
    let steps = [2, 1][axes - 2] << mesh.level;
    let steering: Vec<Quantity> = quantities[..targets]
        .iter()
        .map(|target| at_midpoints(target, axes, steps))
        .collect();
    let steering: Vec<&Quantity> = steering
        .iter()
        .chain(quantities[targets..].iter().copied())
        .collect();
    let has_means = !geometry::averaged(&quantities[..targets]).is_empty();
    let targets: Vec<Quantity> = quantities[..targets]
        .iter()
        .filter(|_| has_means)
        .copied()
        .cloned()
        .collect();
    let mut index = regions(steering.iter().copied(), &[], true)?;
    let regions = index.regions.clone();
    let directions = directions(model);
    let is_limited = model.pointwise.is_limited(pairing);

    let mut program = Program::default();
    let mut free = |size: f64| program.free(size);
    let amounts: Vec<Vec<Expression>> = directions
        .iter()
        .map(|_| regions.iter().map(|_| free(model.spacing)).collect())
        .collect();
    let slopes: Vec<Expression> = directions.iter().map(|_| free(1.0)).collect();
    let extremes: Vec<[Expression; 2]> = directions
        .iter()
        .filter(|_| is_limited)
        .map(|_| [0, 1].map(|_| free(model.spacing)))
        .collect();
    let anchors = model.anchors(&mut program, pairing);
    model
        .pointwise
        .require_all(&mut program, &anchors, &regions[0], pairing);
    for (amounts, slope) in amounts.iter().zip(&slopes) {
        program.require_zero(amounts[0].clone());
        program.require_nonnegative(slope.clone(), 0.0);
        for (one, other) in pairs(regions.len()) {
            let (change, apart) = (
                amounts[one].clone() - amounts[other].clone(),
                distance(&regions[one], &regions[other]),
            );
            if apart == 0.0 {
                program.require_zero(change);
            } else {
                program.require_nonnegative(slope.clone() * apart - change.clone(), 0.0);
                program.require_nonnegative(slope.clone() * apart + change, 0.0);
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
    }
    for (component, sign, constant) in model.pointwise.limits(pairing) {
        let parts = || {
            directions
                .iter()
                .map(|direction| sign * direction[component])
        };
        let worst = extremes
            .iter()
            .zip(parts())
            .map(|(ends, part)| &ends[usize::from(part < 0.0)]);
        let room =
            anchors[component].clone() * sign + Expression::combine(parts(), worst) + constant;
        let [low, high] = model.problem.component_limits[component];
        program.require_nonnegative(
            room,
            model.pointwise.step(component, pairing).min(high - low),
        );
    }
    let values = model
        .pointwise
        .quantities(&steering, &constant_side, |region| {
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
        });
    let finite = FiniteProgram::new(program, values.clone(), regions[0], &[]);
    Some(finite.recovered_by(move |pair: &Pair| {
        let profile = |amounts| Profile::new(&regions, amounts);
        let members = Fields {
            regions: regions.clone(),
            directions: directions.clone(),
            anchors: pair.values(&anchors),
            profiles: pair
                .tables(&amounts)
                .map(|amounts| amounts.into_iter().map(profile).collect()),
        };
        let violations = Violations {
            unproved: !members.obey(model, pairing),
            ..Violations::default()
        };
        let (mut values, mut uncertainties) = (pair.values(&values), Vec::new());
        for (index, target) in targets.iter().enumerate() {
            let (found, uncertainty) = by_quadrature(model, &members, target);
            [values[0][index], values[1][index]] = found;
            uncertainties.push(uncertainty);
        }
        Recovered {
            values: Some(values),
            uncertainties,
            ..Recovered::new(members, violations)
        }
    }))
}
