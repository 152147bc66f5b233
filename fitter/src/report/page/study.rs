//! The further fits behind the pictures: each is the problem with one thing changed.

use std::collections::BTreeMap;

use itertools::{Itertools, chain, iproduct};
use rayon::prelude::*;

use crate::model::geometry::{evenly, middle};
use crate::numeric::special::normal_quantile;
use crate::problem::{Model, Output, Region};
use crate::{AlarmChecks, Error, ErrorKind, Fit, FitOptions, MapOutput, Problem, Witnesses, fit};

/// How many steps a domain of one axis is cut into.
const LINE_STEPS: usize = 120;
/// So many of the sensors with the most influence on an output are tried for their loss.
pub const MOST_LOSSES: usize = 12;

/// How many steps each of two axes is cut into. Every node is a fit, so a large problem gets fewer.
pub fn plane_steps(problem: &Problem) -> usize {
    if problem.inputs.len() <= 16 { 40 } else { 20 }
}

/// Fits the problem with only these outputs, and no alarm.
fn fit_only(problem: &Problem, outputs: &[Output], witnesses: bool) -> Result<Fit, Error> {
    let mut problem = problem.clone();
    (problem.outputs, problem.learned) = (outputs.to_vec(), None);
    let options = FitOptions {
        alarm: AlarmChecks::Off,
        envelope: Some(0),
        witnesses,
        ..FitOptions::default()
    };
    fit(&problem, &options)
}

/// The outputs' bounds: infinite where there is none, and NaN where none could be proved.
fn bounds(problem: &Problem, outputs: &[Output]) -> Vec<f64> {
    match fit_only(problem, outputs, false) {
        Ok(fit) => fit.map().outputs().iter().map(|it| it.row.bound).collect(),
        Err(_) if outputs.len() != 1 => {
            let one_by_one = outputs.par_chunks(1);
            one_by_one.flat_map(|one| bounds(problem, one)).collect()
        }
        Err(error) if error.kind() == ErrorKind::Unbounded => vec![f64::INFINITY],
        Err(_) => vec![f64::NAN],
    }
}

/// The bound of a target moved about the domain, or about a slice of it on three axes.
pub struct BoundProfile {
    pub places: Vec<[f64; 3]>,
    pub bounds: Vec<f64>,
}

impl BoundProfile {
    pub fn of(problem: &Problem, output: &Output) -> Self {
        let term = &output.quantity.terms[0];
        let places = profile_places(problem, middle(&term.region));
        let mut moved = output.clone();
        moved.cell = None;
        moved.quantity.terms.truncate(1);
        // A sum's limits say nothing of its first term alone.
        if output.quantity.terms.len() > 1 {
            moved.limits = [f64::NEG_INFINITY, f64::INFINITY];
        }
        let moved_to = |&place: &[f64; 3]| {
            moved.quantity.terms[0].region = Region::point(place);
            moved.clone()
        };
        let bounds = bounds(problem, &places.iter().map(moved_to).collect_vec());
        Self { places, bounds }
    }

    /// Whether two outputs have the same profile.
    pub fn is_shared(problem: &Problem, outputs: [&Output; 2]) -> bool {
        let [one, other] = outputs.map(|output| &output.quantity.terms[0]);
        one.weights == other.weights
            && (problem.domain.len() < 3 || middle(&one.region)[2] == middle(&other.region)[2])
    }
}

fn profile_places(problem: &Problem, target: [f64; 3]) -> Vec<[f64; 3]> {
    if let Model::Operator { places, .. } = &problem.model {
        let mut places = places.clone();
        places.sort_by(|a, b| a[0].total_cmp(&b[0]));
        return places;
    }
    let evenly = |axis: usize, steps| evenly(problem.domain[axis], steps);
    if problem.domain.len() > 1 {
        let [across, up] = [0, 1].map(|axis| evenly(axis, plane_steps(problem)));
        let nodes = iproduct!(across, up);
        return nodes.map(|(x, y)| [x, y, target[2]]).collect();
    }
    // The bound dips sharply at a sensor, which an even grid would step over.
    let sensors = (problem.inputs.iter()).map(|input| middle(&input.quantity.terms[0].region)[0]);
    let mut sensors = sensors.sorted_by(f64::total_cmp).dedup().collect_vec();
    if sensors.len() > LINE_STEPS / 2 {
        sensors.clear();
    }
    let nodes = chain!(sensors, evenly(0, LINE_STEPS), [target[0]]).sorted_by(f64::total_cmp);
    nodes.dedup().map(|x| [x, 0.0, 0.0]).collect()
}

/// An output's inputs and weights, by how far each can move the estimate, the furthest first.
pub fn by_influence(problem: &Problem, output: &MapOutput) -> Vec<(usize, f64)> {
    let influence = |&(input, weight): &(usize, f64)| {
        let [low, high] = problem.inputs[input].range;
        weight.abs() * (high - low)
    };
    let mut weights = output.row.weights.clone();
    weights.sort_by(|a, b| influence(b).total_cmp(&influence(a)));
    weights
}

/// The best bound that is left after losing every input of one sensor place, the worst first.
pub fn losses(problem: &Problem, output: &Output, fitted: &MapOutput) -> Vec<(String, f64)> {
    let weights = by_influence(problem, fitted);
    let sites = weights.iter().map(|&(input, _)| problem.inputs[input].site);
    let sites = sites.unique().take(MOST_LOSSES).collect_vec();
    let without = |&site: &usize| {
        let mut rest = problem.clone();
        rest.window = None;
        rest.inputs.retain(|input| input.site != site);
        let bound = match rest.inputs.is_empty() {
            true => 0.5 * (output.limits[1] - output.limits[0]),
            false => bounds(&rest, std::slice::from_ref(output))[0],
        };
        (problem.site_name(site).to_owned(), bound)
    };
    let mut losses: Vec<(String, f64)> = sites.par_iter().map(without).collect();
    losses.sort_by(|a, b| b.1.total_cmp(&a.1));
    losses
}

/// What an output's bound owes to the model, to noise and to rounding.
///
/// An error in percent is taken at the worst case's readings, so it needs the witnesses.
pub fn error_budget(
    problem: &Problem,
    fitted: &MapOutput,
    witnesses: Option<&Witnesses>,
) -> Option<[f64; 3]> {
    let (mut bounded, mut variance, mut offsets) = (0.0, 0.0, BTreeMap::new());
    for &(input, weight) in &fitted.row.weights {
        let (sensor, error) = (&problem.inputs[input], &problem.inputs[input].error);
        let in_proportion = match sensor.relative_error() {
            0.0 => 0.0,
            share => share * (witnesses?.readings[input] - error.zero()).max(0.0),
        };
        bounded += weight.abs() * (sensor.plain_noise() + in_proportion) / (1.0 - error.relative);
        variance += (weight * error.sigma).powi(2);
        if let Some(offset) = error.offset {
            *offsets.entry(offset.group).or_insert(0.0) += weight * offset.largest;
        }
    }
    let deviations = (problem.confidence).map_or(0.0, |chance| normal_quantile(1.0 - chance));
    let gaussian = deviations * f64::sqrt(variance);
    let model_error = fitted.row.model_error?;
    let noise =
        (bounded + gaussian + offsets.into_values().map(f64::abs).sum::<f64>()).min(model_error);
    Some([model_error - noise, noise, fitted.row.rounding_error?])
}

pub fn witnesses(problem: &Problem, output: &Output) -> Option<Witnesses> {
    let fit = fit_only(problem, std::slice::from_ref(output), true).ok()?;
    fit.witnesses(0).cloned()
}
