//! The lower bound: two members of the model that can give the same readings.
//!
//! Whatever a method answers to those readings, it is wrong by half their distance for one of them.

use super::constants::constants_above;
use super::{Sites, Statement};
use crate::conic::{Freedom, Program};
use crate::model::geometry::Place;
use crate::model::{Flaws, Members, Pair, Pointwise, Probe, ROUNDING};
use crate::numeric::linear::dot;
use crate::problem::Quantity;

/// Readings count as the same when they agree to this fraction of the model's tolerance. That is
/// far finer than a device can read, and what it could be worth is taken off the bound.
const SAME_READING: f64 = 1e-9;

/// A pair that has been looked at. It is a witness if it has no flaws and no telling sites, and,
/// if mirrored, once [`lift`](Self::lift) has succeeded.
pub(crate) struct Witness<'a> {
    pub members: Box<dyn Members + 'a>,
    pub flaws: Flaws,
    /// Sites that tell the two apart, with how clearly, in units of the model's tolerance.
    pub telling: Vec<(usize, f64)>,
    /// Constants that are added to both members' components.
    pub centre: Vec<f64>,
    /// The goal's value for each member.
    pub truths: [f64; 2],
    /// For each of the statement's readings: its input, a reading that both members can give, and
    /// by how much they miss it.
    pub readings: Vec<(usize, f64, f64)>,
    /// What the goal's own noise adds to the bound, less what rounding may have added.
    correction: f64,
}

impl<'a> Witness<'a> {
    /// `None` if the statement's points cannot be made into functions.
    pub fn review(
        statement: &Statement<'a>,
        pair: &Pair,
        pointwise: &Pointwise,
        sites: &Sites,
        usable: &[bool],
    ) -> Option<Self> {
        let mut realised = statement.realise.as_ref()?(pair);
        realised.flaws.unproved |= !pair
            .sides()
            .all(|side| obeys(&statement.program, pair, side));
        let values = realised
            .values
            .unwrap_or_else(|| pair.values(&statement.values));
        let goal = &statement.goal;
        let read = |side: usize| {
            let readings = statement
                .own
                .iter()
                .chain(&statement.readings)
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
        for (reading, (first, second)) in statement
            .readings
            .iter()
            .zip(first.iter().zip(&second).skip(weights.len()))
        {
            let miss = 0.5 * (first - second).abs() - reading.noise;
            let same = miss
                <= SAME_READING * reading.value.size()
                    + ROUNDING * reading.value.size_at(&pair.points[0]);
            realised.flaws.unproved |= !same;
            readings.push((reading.input, 0.5 * (first + second), miss.max(0.0)));
            unchecked[reading.input] = false;
        }
        let members = realised.members;
        let open = (0..sites.inputs.len())
            .filter(|&site| sites.inputs[site].iter().any(|&input| unchecked[input]));
        let telling = open.filter_map(|site| {
            let probes = sites.probes(pointwise.problem, site, usable);
            Some((
                site,
                tells_apart(members.as_ref(), sites.place(site), &probes, pointwise)?,
            ))
        });
        let telling = telling.collect();
        let varying = statement.target.without_constant();
        let of_point = |point: &Vec<f64>| ROUNDING * varying.size_at(point);
        let rounding = pair.points.iter().map(of_point).sum::<f64>()
            + 2.0 * f64::EPSILON * statement.target.constant.magnitude();
        Some(Self {
            members,
            flaws: realised.flaws,
            telling,
            centre: vec![0.0; pointwise.magnitudes.len()],
            truths: [dot(&weights, &first), dot(&weights, &second)],
            readings,
            correction: statement.own_noise().lower() - rounding,
        })
    }

    /// Adds constants to a mirrored pair so that it obeys the relations' right sides and the signs,
    /// with readings as near the middle of their ranges as may be. False if there are none.
    pub fn lift(&mut self, statement: &Statement, pointwise: &Pointwise) -> bool {
        let problem = pointwise.problem;
        let floors = if problem.nonnegative {
            self.members.amplitudes()
        } else {
            vec![f64::NEG_INFINITY; self.centre.len()]
        };
        let Some(centre) = constants_above(&floors, pointwise) else {
            return false;
        };
        let rise = |quantity: &Quantity| {
            quantity
                .terms
                .iter()
                .map(|term| dot(&term.weights, &centre))
                .sum::<f64>()
        };
        let goal = &statement.goal;
        let parts = goal
            .outputs
            .iter()
            .chain(&goal.readings)
            .zip(goal.quantities(problem, &[]));
        let lifted: f64 = parts.map(|(part, quantity)| part.1 * rise(quantity)).sum();
        self.correction -= f64::EPSILON * lifted.abs();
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
        .all(|(freedom, value)| *freedom != Freedom::Boxed || value.abs() <= 1.0);
    let balls = program
        .balls
        .iter()
        .all(|ball| dot(&point[ball.clone()], &point[ball.clone()]) <= 1.0);
    let rules = program.constraints.iter().all(|constraint| {
        let rounding = ROUNDING * constraint.expression.size_at(point);
        (constraint.low - rounding..=constraint.high + rounding)
            .contains(&pair.value(side, &constraint.expression))
    });
    boxes && balls && rules
}

fn tells_apart(
    members: &dyn Members,
    place: Place,
    probes: &[Probe],
    pointwise: &Pointwise,
) -> Option<f64> {
    if members.surely_alike(place, probes) {
        return None;
    }
    let [first, second] = members.at(place, probes);
    let clarity = |&(weights, noise): &Probe| {
        let (first, second) = (dot(weights, &first), dot(weights, &second));
        let step: f64 = weights
            .iter()
            .zip(&pointwise.steps)
            .map(|(weight, step)| weight.abs() * step)
            .sum();
        let miss = 0.5 * (first - second).abs() - noise;
        let same = miss <= SAME_READING * step + ROUNDING * first.abs();
        (!same).then_some(miss / step)
    };
    probes.iter().filter_map(clarity).reduce(f64::max)
}
