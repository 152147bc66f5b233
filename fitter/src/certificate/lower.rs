//! The lower bound: two members of the model that can give the same readings.
//!
//! Whatever a method answers to those readings, it is wrong for one of them by at least
//!
//! ```text
//! (target(f⁺) − target(f⁻)) / 2
//! ```

use super::constants::constants_inside;
use super::{Formulation, Sites};
use crate::conic::{Program, VariableDomain};
use crate::model::basis::combined_bound;
use crate::model::{EQUALITY_TOLERANCE, Members, Pair, Pointwise, Violations};
use crate::numeric::linear::dot;
use crate::problem::{Input, Quantity};

/// Readings count as the same only if they agree to this fraction of the model's tolerance.
const SAME_READING: f64 = 1e-9;
/// Adding constants to both members changes no distance, but f64 shows theirs less exactly. The
/// bound gives up at most this fraction of itself so that their printed truths still prove it.
const LIFT_PRICE: f64 = 1e-4;

/// Whether two readings that differ by `miss` beyond their noise count as the same.
///
/// They must agree to the device's resolution: less than half a step of its numbers, which every
/// `bound` covers too. So the lower bound is true of the sensors that the upper bound is true of.
fn is_same_reading(input: &Input, miss: f64, step: f64, size: f64) -> bool {
    let finest_step = (input.range[1] - input.range[0]) * f64::from(f32::EPSILON) / 4.0;
    let resolution = 0.5
        * input
            .counts
            .map_or(finest_step, |counts| counts.scale.abs().min(finest_step));
    miss <= resolution.min(SAME_READING * step + EQUALITY_TOLERANCE * size)
}

/// A pair that has been looked at. It is a witness if it violates nothing and, if mirrored, once
/// [`lift`](Self::lift) has succeeded.
pub(crate) struct Witness<'a> {
    pub members: Box<dyn Members + 'a>,
    pub violations: Violations,
    /// Sites whose sensors tell the two apart, with by how much, in units of the model's tolerance.
    pub violated_sites: Vec<(usize, f64)>,
    /// Constants that are added to both members' components.
    pub centre: Vec<f64>,
    /// The goal's value for each member.
    pub truths: [f64; 2],
    /// For each of the formulation's readings: its input, a reading that both members can give, and
    /// by how much they miss it.
    pub readings: Vec<(usize, f64, f64)>,
    /// What the goal's own noise adds to the bound, less what rounding may have added.
    correction: f64,
}

impl<'a> Witness<'a> {
    /// `None` if the formulation's points cannot be made into functions.
    pub fn review(
        formulation: &Formulation<'a>,
        pair: &Pair,
        pointwise: &Pointwise,
        sites: &Sites,
        usable: &[bool],
    ) -> Option<Self> {
        let mut recovered = formulation.recovery.as_ref()?(pair);
        recovered.violations.unproved |= !pair
            .sides()
            .all(|side| obeys(&formulation.program, pair, side));
        let values = recovered
            .values
            .unwrap_or_else(|| pair.values(&formulation.values));
        let goal = &formulation.goal;
        let read = |side: usize| {
            let readings = formulation
                .own
                .iter()
                .chain(&formulation.readings)
                .zip(&values[side][goal.outputs.len()..]);
            let readings =
                readings.map(|(reading, truth)| truth + pair.value(side, &reading.error));
            values[side][..goal.outputs.len()]
                .iter()
                .copied()
                .chain(readings)
                .collect::<Vec<f64>>()
        };
        let [first, second] = [read(0), read(1)];
        let weights: Vec<f64> = goal
            .outputs
            .iter()
            .chain(&goal.readings)
            .map(|part| part.1)
            .collect();

        let mut readings = Vec::new();
        let mut unchecked = usable.to_vec();
        for (reading, (first, second)) in formulation
            .readings
            .iter()
            .zip(first.iter().zip(&second).skip(weights.len()))
        {
            let miss = 0.5 * (first - second).abs() - reading.noise;
            let (step, size) = (reading.value.size(), reading.value.size_at(&pair.points[0]));
            let input = &pointwise.problem.inputs[reading.input];
            recovered.violations.unproved |= !is_same_reading(input, miss, step, size);
            let shared = 0.5 * (first + second) + input.error.zero();
            readings.push((reading.input, shared, miss.max(0.0)));
            unchecked[reading.input] = false;
        }
        let members = recovered.members;
        let open = (0..sites.inputs.len())
            .filter(|&site| sites.inputs[site].iter().any(|&input| unchecked[input]));
        let violated_sites = open.filter_map(|site| {
            Some((
                site,
                violation(members.as_ref(), sites, site, usable, pointwise)?,
            ))
        });
        let violated_sites = violated_sites.collect();
        let varying = formulation.target.without_constant();
        let of_point = |point: &Vec<f64>| EQUALITY_TOLERANCE * varying.size_at(point);
        let rounding = pair.points.iter().map(of_point).sum::<f64>()
            + 2.0 * f64::EPSILON * formulation.target.constant.abs()
            + combined_bound(&weights, &recovered.uncertainties);
        Some(Self {
            members,
            violations: recovered.violations,
            violated_sites,
            centre: vec![0.0; pointwise.magnitudes.len()],
            truths: [dot(&weights, &first), dot(&weights, &second)],
            readings,
            correction: formulation.own_noise() - rounding,
        })
    }

    /// Adds constants to a mirrored pair so that it obeys the relations' right sides and the limits,
    /// with readings as near the middle of their ranges as may be. False if there are none.
    pub fn lift(&mut self, formulation: &Formulation, pointwise: &Pointwise) -> bool {
        let problem = pointwise.problem;
        let amplitudes = problem.has_limits().then(|| self.members.amplitudes());
        let Some(centre) = constants_inside(&amplitudes.unwrap_or_default(), pointwise) else {
            return false;
        };
        let rise = |quantity: &Quantity| {
            quantity
                .terms
                .iter()
                .map(|term| dot(&term.weights, &centre))
                .sum::<f64>()
        };
        let goal = &formulation.goal;
        let parts = goal
            .outputs
            .iter()
            .chain(&goal.readings)
            .zip(goal.quantities(problem, &[]));
        let lifted: f64 = parts.map(|(part, quantity)| part.1 * rise(quantity)).sum();
        self.correction -= (f64::EPSILON * lifted.abs()).min(LIFT_PRICE * self.lower_bound(&[]));
        self.truths = self.truths.map(|truth| truth + lifted);
        self.readings
            .iter_mut()
            .for_each(|reading| reading.1 += rise(&problem.inputs[reading.0].quantity));
        self.centre = centre;
        true
    }

    /// `weights` are the optimal map's: they say what a reading that is slightly off is worth.
    pub fn lower_bound(&self, weights: &[(usize, f64)]) -> f64 {
        let weight = |input: usize| {
            weights
                .binary_search_by_key(&input, |weight| weight.0)
                .map_or(0.0, |found| weights[found].1.abs())
        };
        let missed: f64 = self
            .readings
            .iter()
            .map(|&(input, _, miss)| weight(input) * miss)
            .sum();
        (0.5 * (self.truths[0] - self.truths[1]) + self.correction - missed).max(0.0)
    }
}

fn obeys(program: &Program, pair: &Pair, side: usize) -> bool {
    let point = &pair.points[side];
    let boxes = program
        .variables
        .iter()
        .zip(point)
        .all(|(domain, value)| *domain != VariableDomain::Boxed || value.abs() <= 1.0);
    let balls = program
        .balls
        .iter()
        .all(|ball| dot(&point[ball.clone()], &point[ball.clone()]) <= 1.0);
    let rules = program.constraints.iter().all(|constraint| {
        let rounding = EQUALITY_TOLERANCE * constraint.expression.size_at(point);
        (constraint.low - rounding..=constraint.high + rounding)
            .contains(&pair.value(side, &constraint.expression))
    });
    boxes && balls && rules
}

/// By how much a site's sensors tell the members apart, if they do.
fn violation(
    members: &dyn Members,
    sites: &Sites,
    site: usize,
    usable: &[bool],
    pointwise: &Pointwise,
) -> Option<f64> {
    let (place, probes) = (
        sites.place(site),
        sites.probes(pointwise.problem, site, usable),
    );
    if members.surely_alike(place, &probes) {
        return None;
    }
    let [first, second] = members.at(place, &probes);
    let of_input = |(&(weights, noise), input): (&(&[f64], f64), &usize)| {
        let (first, second) = (dot(weights, &first), dot(weights, &second));
        let (miss, step) = (
            0.5 * (first - second).abs() - noise,
            combined_bound(weights, &pointwise.steps),
        );
        (!is_same_reading(&pointwise.problem.inputs[*input], miss, step, first.abs()))
            .then_some(miss / step)
    };
    let inputs = sites.inputs[site].iter().filter(|&&input| usable[input]);
    probes
        .iter()
        .zip(inputs)
        .filter_map(of_input)
        .reduce(f64::max)
}
