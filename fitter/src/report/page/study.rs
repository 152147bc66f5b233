//! The further fits behind the pictures: each is the problem with one thing changed.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::model::geometry::{evenly, middle};
use crate::numeric::special::normal_quantile;
use crate::problem::{Model, Output, Quantity, Region, Term};
use crate::{AlarmChecks, ErrorKind, FitOptions, MapOutput, Problem, Witnesses, fit};

/// How many steps a domain of one axis is cut into.
const LINE_STEPS: usize = 120;
/// So many of the sensors with the most influence on an output are tried for their loss.
pub const MOST_LOSSES: usize = 12;

/// How many steps each of two axes is cut into. Every node is a fit, so a large problem gets fewer.
pub fn plane_steps(problem: &Problem) -> usize {
    if problem.inputs.len() <= 16 { 40 } else { 20 }
}

/// The problem with only these outputs.
fn asking_for(problem: &Problem, outputs: Vec<Output>) -> Problem {
    Problem {
        outputs,
        ..problem.clone()
    }
}

fn plain_options() -> FitOptions {
    FitOptions {
        alarm: AlarmChecks::Off,
        ..FitOptions::default()
    }
}

/// The outputs' bounds: infinite where there is none, and NaN where none could be proved.
fn bounds(problem: &Problem, outputs: &[Output]) -> Vec<f64> {
    match (
        fit(&asking_for(problem, outputs.to_vec()), &plain_options()),
        outputs,
    ) {
        (Ok(fit), _) => fit
            .map()
            .outputs()
            .iter()
            .map(|output| output.row.bound)
            .collect(),
        (Err(error), [_]) if error.kind() == ErrorKind::Unbounded => vec![f64::INFINITY],
        (Err(_), [_]) => vec![f64::NAN],
        (Err(_), _) => outputs
            .par_chunks(1)
            .flat_map(|output| bounds(problem, output))
            .collect(),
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
        let moved = |&place: &[f64; 3]| Output {
            quantity: Quantity {
                terms: vec![Term {
                    region: Region {
                        low: place,
                        high: place,
                    },
                    weights: term.weights.clone(),
                }],
            },
            limits: if output.quantity.terms.len() == 1 {
                output.limits
            } else {
                [f64::NEG_INFINITY, f64::INFINITY]
            },
            cell: None,
            ..output.clone()
        };
        let bounds = bounds(problem, &places.iter().map(moved).collect::<Vec<_>>());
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
        let (across, up) = (
            evenly(0, plane_steps(problem)),
            evenly(1, plane_steps(problem)),
        );
        return across
            .iter()
            .flat_map(|&x| up.iter().map(move |&y| [x, y, target[2]]))
            .collect();
    }
    // The bound dips sharply at a sensor, which an even grid would step over.
    let mut nodes: Vec<f64> = problem
        .inputs
        .iter()
        .map(|input| middle(&input.quantity.terms[0].region)[0])
        .collect();
    nodes.sort_by(f64::total_cmp);
    nodes.dedup();
    if nodes.len() > LINE_STEPS / 2 {
        nodes.clear();
    }
    nodes.extend(evenly(0, LINE_STEPS).into_iter().chain([target[0]]));
    nodes.sort_by(f64::total_cmp);
    nodes.dedup();
    nodes.iter().map(|&x| [x, 0.0, 0.0]).collect()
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
    let mut sites = Vec::new();
    for (input, _) in by_influence(problem, fitted) {
        let site = problem.inputs[input].site;
        if sites.len() < MOST_LOSSES && !sites.contains(&site) {
            sites.push(site);
        }
    }
    let without = |&site: &usize| {
        let mut rest = Problem {
            window: None,
            ..problem.clone()
        };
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
        let error = &problem.inputs[input].error;
        let level = if error.relative > 0.0 {
            witnesses?.readings[input].max(0.0)
        } else {
            0.0
        };
        bounded += weight.abs() * (error.noise + error.relative * level) / (1.0 - error.relative);
        variance += (weight * error.sigma).powi(2);
        if let Some(offset) = error.offset {
            *offsets.entry(offset.group).or_insert(0.0) += weight * offset.largest;
        }
    }
    let gaussian = problem
        .confidence
        .map_or(0.0, |confidence| normal_quantile(1.0 - confidence))
        * f64::sqrt(variance);
    let model_error = fitted.row.model_error?;
    let noise =
        (bounded + gaussian + offsets.into_values().map(f64::abs).sum::<f64>()).min(model_error);
    Some([model_error - noise, noise, fitted.row.rounding_error?])
}

pub fn witnesses(problem: &Problem, output: &Output) -> Option<Witnesses> {
    let options = FitOptions {
        witnesses: true,
        ..plain_options()
    };
    fit(&asking_for(problem, vec![output.clone()]), &options)
        .ok()?
        .witnesses(0)
        .cloned()
}
