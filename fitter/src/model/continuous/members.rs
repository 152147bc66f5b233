//! Two trends made into two members: the proof that they leave room, and a choice of values.

use super::Continuous;
use super::cells::SolvedPatches;
use super::room::Rule;
use crate::model::basis::combined_bound;
use crate::model::geometry::{self, Place, RegionIndex};
use crate::model::{EQUALITY_TOLERANCE, Members, Pair, Pairing, Probe, Violations};
use crate::numeric::linear::{add_scaled, dot, largest_magnitude, unit_vector};
use crate::numeric::simplex::{Outcome, SmallProgram};
use crate::problem::Region;

pub(super) struct ContinuousMembers<'a> {
    pub model: &'a Continuous<'a>,
    /// By side, component and function.
    pub trends: [Vec<Vec<f64>>; 2],
    /// Where the program chose the values.
    pub points: RegionIndex,
    /// By side, point and component.
    pub point_values: [Vec<Vec<f64>>; 2],
    pub patches: Option<SolvedPatches>,
    pub pairing: Pairing,
    pub is_limited: bool,
}

impl ContinuousMembers<'_> {
    fn is_mirrored(&self) -> bool {
        self.pairing == Pairing::Mirrored
    }

    fn constants(&self) -> f64 {
        f64::from(!self.is_mirrored())
    }

    pub fn violations(&self, pair: &Pair) -> Violations {
        let mut violations = Violations::default();
        let Some(rules) = &self.model.rules else {
            return Violations {
                unproved: true,
                ..violations
            };
        };
        let (model, count) = (self.model, self.model.tolerance.len());
        let limit_rules: Vec<Rule> = (model.pointwise.limits(self.pairing))
            .map(|(component, sign, constant)| Rule {
                weights: unit_vector(count, component)
                    .into_iter()
                    .map(|one| sign * one)
                    .collect(),
                right_side: Vec::new(),
                within: constant,
            })
            .collect();
        let checks_domain = model.problem.has_limits() || !rules.is_empty();
        for side in pair.sides() {
            for rule in rules.iter().chain(&limit_rules) {
                self.require_room(side, rule, &mut violations);
            }
            if let Some(patches) = &self.patches {
                patches.check(self.model, pair, side, &self.trends[side], &mut violations);
            }
        }
        violations.unproved |= checks_domain && !self.model.functions.cover_the_domain();
        violations
    }

    fn require_room(&self, side: usize, rule: &Rule, violations: &mut Violations) {
        let model = self.model;
        let trends = &self.trends[side];
        let room = |place: Place| {
            let basis = model.functions.at(place);
            let weights = rule
                .weights
                .iter()
                .enumerate()
                .filter(|weight| *weight.1 != 0.0);
            let size: f64 = weights
                .map(|(component, weight)| weight.abs() * model.size(trends, component, &basis))
                .sum();
            let allowed = self.allowed(side, place, &basis, self.is_limited);
            rule.room(&allowed, &basis, self.constants()) + EQUALITY_TOLERANCE * size
        };
        // Where a component's end is held at its limit it drops out of the rule. So the room is the
        // least of several smooth functions, and the error must cover each that is in play.
        let interpolation_error = |cell: &Region| {
            let errors = model.functions.interpolation_errors(cell);
            let corners =
                geometry::corners(cell, model.problem.domain.len()).filter(|_| self.is_limited);
            let corners: Vec<_> = corners
                .map(|place| self.allowed(side, place, &model.functions.at(place), false))
                .collect();
            let mut smooth = vec![0.0; errors.len()];
            add_scaled(&mut smooth, -self.constants(), &rule.right_side);
            let mut undecided = 0.0;
            for (component, (trend, &weight)) in trends.iter().zip(&rule.weights).enumerate() {
                let own = combined_bound(trend, &errors);
                let end = usize::from(weight > 0.0);
                let limit = model.problem.stated_limits[component][end];
                let inside =
                    |corner: &Vec<[f64; 2]>| weight.signum() * (limit - corner[component][end]);
                if weight == 0.0 || corners.iter().all(|corner| inside(corner) >= own) {
                    add_scaled(&mut smooth, weight, trend);
                } else if corners.iter().any(|corner| inside(corner) > -own) {
                    undecided += weight.abs() * own;
                }
            }
            combined_bound(&smooth, &errors) + undecided
        };
        model
            .subdivision
            .require_nonnegative(&room, &interpolation_error, violations);
    }

    fn allowed(&self, side: usize, place: Place, basis: &[f64], is_limited: bool) -> Vec<[f64; 2]> {
        self.model
            .allowed(&self.trends[side], place, basis, is_limited)
    }

    /// Allowed values for both members that the probes find as alike as possible.
    fn choose(&self, place: Place, probes: &[Probe]) -> [Vec<f64>; 2] {
        let basis = self.model.functions.at(place);
        let (count, sides) = (
            self.model.tolerance.len(),
            2 - usize::from(self.is_mirrored()),
        );
        let ends: Vec<[f64; 2]> = (0..sides)
            .flat_map(|side| self.allowed(side, place, &basis, self.is_limited))
            .collect();
        // The unknowns run from -1 to 1 across each component's ends.
        let mut values: Vec<f64> = ends.iter().map(|[low, high]| 0.5 * (low + high)).collect();
        let reaches: Vec<f64> = ends
            .iter()
            .map(|[low, high]| (0.5 * (high - low)).max(0.0))
            .collect();
        let relations = &self.model.problem.relations;
        let slacks = sides * relations.len() + probes.len();
        let mut bounds = vec![[Some(-1.0), Some(1.0)]; ends.len() + slacks];
        let mut cost = vec![0.0; bounds.len()];
        bounds.extend(vec![[Some(0.0), None]; 2 * probes.len()]);
        cost.resize(bounds.len(), 1.0);

        let mut program = SmallProgram {
            bounds,
            equalities: Vec::new(),
        };
        let mut require = |weights: Vec<f64>, right: f64, within: f64, probe: Option<usize>| {
            let mut row: Vec<f64> = weights
                .iter()
                .zip(&reaches)
                .map(|(weight, reach)| weight * reach)
                .collect();
            row.resize(cost.len(), 0.0);
            row[ends.len() + program.equalities.len()] = within;
            let size = largest_magnitude(row.iter().copied());
            let scale = if size > 0.0 { 1.0 / size } else { 0.0 };
            row.iter_mut().for_each(|entry| *entry *= scale);
            if let Some(probe) = probe {
                row[ends.len() + slacks + 2 * probe..][..2].copy_from_slice(&[1.0, -1.0]);
            }
            program
                .equalities
                .push((row, scale * (right - dot(&weights, &values))));
        };
        for (side, relation) in
            (0..sides).flat_map(|side| relations.iter().map(move |relation| (side, relation)))
        {
            let weights = [&vec![0.0; side * count], &relation.weights[..]].concat();
            require(
                weights,
                self.constants() * self.model.right_side(relation, &basis),
                relation.within,
                None,
            );
        }
        for (index, &(weights, noise)) in probes.iter().enumerate() {
            let halves = [1.0, -1.0].into_iter().take(sides);
            let weights = halves.flat_map(|sign| {
                weights
                    .iter()
                    .map(move |weight| sign * weight / sides as f64)
            });
            require(weights.collect(), 0.0, noise, Some(index));
        }
        // It fails only for a trend that breaks the model, or to which rounding alone leaves no room.
        if let Outcome::Optimal { point, .. } = program.minimise(&cost) {
            for ((value, reach), position) in values.iter_mut().zip(&reaches).zip(point) {
                *value += reach * position;
            }
        }
        let second = if self.is_mirrored() {
            values.iter().map(|value| -value).collect()
        } else {
            values.split_off(count)
        };
        [values, second]
    }
}

impl Members for ContinuousMembers<'_> {
    fn at(&self, place: Place, probes: &[Probe]) -> [Vec<f64>; 2] {
        if let Some(point) = self.points.find(&Region::point(place)) {
            return self
                .point_values
                .each_ref()
                .map(|values| values[point].clone());
        }
        let patches = self.patches.as_ref().filter(|_| probes.is_empty());
        patches
            .and_then(|patches| patches.at(self.model, place))
            .unwrap_or_else(|| self.choose(place, probes))
    }

    fn surely_alike(&self, place: Place, probes: &[Probe]) -> bool {
        let Some(rules) = &self.model.rules else {
            return false;
        };
        if self.points.find(&Region::point(place)).is_some() {
            return false;
        }
        let basis = self.model.functions.at(place);
        let mut common = self.allowed(0, place, &basis, self.is_limited);
        let narrow = |ends: &mut [f64; 2], [low, high]: [f64; 2]| {
            *ends = [ends[0].max(low), ends[1].min(high)]
        };
        if self.is_mirrored() {
            for (weights, noise) in probes {
                let unseen = noise / weights.iter().map(|weight| weight.abs()).sum::<f64>();
                let sensed = common
                    .iter_mut()
                    .zip(*weights)
                    .filter(|(_, weight)| **weight != 0.0);
                sensed.for_each(|(ends, _)| narrow(ends, [-unseen, unseen]));
            }
        } else {
            let other = self.allowed(1, place, &basis, self.is_limited);
            common
                .iter_mut()
                .zip(other)
                .for_each(|(ends, other)| narrow(ends, other));
        }
        common.iter().all(|[low, high]| low <= high)
            && rules
                .iter()
                .all(|rule| rule.room(&common, &basis, self.constants()) >= 0.0)
    }

    fn amplitudes(&self) -> Vec<f64> {
        let functions = &self.model.functions;
        let amplitude = |(trend, widest): (&Vec<f64>, &f64)| {
            let interpolation_error =
                |cell: &Region| combined_bound(trend, &functions.interpolation_errors(cell));
            widest
                + self.model.subdivision.amplitude(
                    &|place| dot(trend, &functions.at(place)),
                    &interpolation_error,
                )
        };
        self.trends[0]
            .iter()
            .zip(&self.model.widest)
            .map(amplitude)
            .collect()
    }
}
