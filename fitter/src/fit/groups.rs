//! Groups of components that can bear on each other, and where each group's places are.

use crate::certificate::Sites;
use crate::model::Locality;
use crate::model::geometry::frame_around;
use crate::problem::{Input, Model, Problem, Quantity, Region};
use std::collections::BTreeMap;

pub(super) struct Groups {
    /// Per component, the lowest one that a relation, a sensor or an operator links it to.
    lowest: Vec<usize>,
    /// That of the whole problem, and then those of the groups that differ from it.
    pub localities: Vec<Locality>,
    /// Per component, an index into `localities`.
    locality_indices: Vec<usize>,
}

/// The components that have a weight in any of the quantities.
pub(super) fn involved(quantities: &[&Quantity]) -> Vec<usize> {
    let terms = quantities.iter().flat_map(|quantity| &quantity.terms);
    terms.flat_map(|term| weighted(&term.weights)).collect()
}

fn weighted(weights: &[f64]) -> impl Iterator<Item = usize> {
    (0..weights.len()).filter(|&component| weights[component] != 0.0)
}

impl Groups {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.components.len();
        let mut links: Vec<Vec<usize>> = match &problem.model {
            Model::Operator { operators, .. } => operators
                .iter()
                .map(|operator| operator.components.clone())
                .collect(),
            Model::Custom(_) => vec![(0..count).collect()],
            _ => Vec::new(),
        };
        links.extend(
            problem
                .relations
                .iter()
                .map(|relation| weighted(&relation.weights).collect()),
        );
        let mut by_offset: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for input in &problem.inputs {
            match (involved(&input.signal_ends()), input.error.offset) {
                (read, Some(offset)) => by_offset.entry(offset.group).or_default().extend(read),
                (read, None) => links.extend((read.len() > 1).then_some(read)),
            }
        }
        let mut lowest: Vec<usize> = (0..count).collect();
        for linked in links.into_iter().chain(by_offset.into_values()) {
            let merged: Vec<usize> = linked.iter().map(|&component| lowest[component]).collect();
            let least = merged.iter().copied().min().unwrap_or(0);
            lowest
                .iter_mut()
                .filter(|group| merged.contains(group))
                .for_each(|group| *group = least);
        }

        let mut localities = Vec::from_iter(locality(problem, |_| true));
        let mut locality_indices = vec![0; count];
        let is_one_group = lowest.iter().all(|&group| group == 0);
        for component in
            (0..count).filter(|_| !is_one_group && !matches!(problem.model, Model::Operator { .. }))
        {
            locality_indices[component] = locality_indices[lowest[component]];
            let own = (lowest[component] == component)
                .then(|| locality(problem, |other| lowest[other] == component));
            if let Some(own) = own.flatten().filter(|own| *own != localities[0]) {
                locality_indices[component] = localities.len();
                localities.push(own);
            }
        }
        Self {
            lowest,
            localities,
            locality_indices,
        }
    }

    /// The index of the locality that suits all of these components.
    pub fn locality_of(&self, components: impl IntoIterator<Item = usize>) -> usize {
        let indices = components
            .into_iter()
            .map(|component| self.locality_indices[component]);
        indices
            .reduce(|one, other| if one == other { one } else { 0 })
            .unwrap_or(0)
    }

    /// Per input, whether it reads a component in the same group as one of the quantities'.
    pub fn bearing_on(&self, problem: &Problem, quantities: &[&Quantity]) -> Vec<bool> {
        let mut wanted = vec![false; self.lowest.len()];
        involved(quantities)
            .into_iter()
            .for_each(|component| wanted[self.lowest[component]] = true);
        problem
            .inputs
            .iter()
            .map(|input| {
                reads(input.signal_ends()[1], |component| {
                    wanted[self.lowest[component]]
                })
            })
            .collect()
    }
}

/// Per input, whether it reads only components that the quantities themselves involve.
pub(super) fn reading_only(problem: &Problem, quantities: &[&Quantity]) -> Vec<bool> {
    let own = involved(quantities);
    problem
        .inputs
        .iter()
        .map(|input| !reads(&input.quantity, |component| !own.contains(&component)))
        .collect()
}

fn reads(quantity: &Quantity, is_wanted: impl Fn(usize) -> bool) -> bool {
    quantity
        .terms
        .iter()
        .flat_map(|term| weighted(&term.weights))
        .any(is_wanted)
}

/// Of the places that a program about these components can hold. `None` if there are none.
fn locality(problem: &Problem, is_member: impl Fn(usize) -> bool) -> Option<Locality> {
    let is_held = |input: &&Input| reads(&input.quantity, &is_member) || !Sites::holds(input);
    let sensors = problem
        .inputs
        .iter()
        .filter(is_held)
        .flat_map(|input| &input.quantity.terms);
    let mut sensors: Vec<Region> = sensors.map(|term| term.region).collect();
    sensors.dedup();
    let targets = problem
        .outputs
        .iter()
        .map(|output| &output.quantity)
        .filter(|target| reads(target, &is_member));
    let mut regions: Vec<Region> = targets
        .flat_map(|target| &target.terms)
        .map(|term| term.region)
        .collect();
    regions.extend(&sensors);
    if let Model::Operator { places, .. } = &problem.model {
        regions.extend(places.iter().copied().map(Region::point));
    }
    let mut members = (0..problem.components.len()).filter(|&component| is_member(component));
    let is_limited = members.all(|component| {
        problem.component_limits[component]
            .iter()
            .all(|end| end.is_finite())
    });
    (!regions.is_empty()).then(|| Locality {
        frame: frame_around(&regions, &problem.domain),
        sensors,
        is_limited,
    })
}
