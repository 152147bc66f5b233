//! What all the searches of one fit share.

use crate::certificate::{CertifiedRow, ErrorTerms, Goal, Sites};
use crate::error::{Error, ErrorKind};
use crate::model::geometry::{self, Place};
use crate::model::{ModelSet, model_set};
use crate::numeric::special::normal_half_width;
use crate::problem::{Input, Problem, Quantity};
use std::time::{Duration, Instant};

/// The ratio of the bounds at which a search stops. It leaves room below the promised 1.001.
const OPTIMAL: f64 = 1.0009;

pub(super) struct Context<'a> {
    pub problem: &'a Problem,
    pub model: Box<dyn ModelSet + 'a>,
    pub sites: Sites,
    /// Per component, the lowest component that a relation or a sensor links it to.
    families: Vec<usize>,
    deadline: Option<Instant>,
}

/// One estimate to find the best row for.
#[derive(Clone)]
pub(super) struct Task {
    pub goal: Goal,
    /// Per input, whether the row may use it.
    pub usable: Vec<bool>,
    pub terms: ErrorTerms,
    /// The ratio of upper to lower bound that is near enough.
    pub ratio: f64,
    /// Without this, a row that is merely good will do once a few rounds have passed.
    pub needs_witness: bool,
}

impl Task {
    pub fn usable_inputs(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.usable.len()).filter(|&input| self.usable[input])
    }

    pub fn using_only(&self, inputs: impl IntoIterator<Item = usize>) -> Self {
        let mut usable = vec![false; self.usable.len()];
        inputs.into_iter().for_each(|input| usable[input] = true);
        Self {
            usable,
            ..self.clone()
        }
    }

    pub fn without(&self, lost: impl IntoIterator<Item = usize>) -> Self {
        let mut task = self.clone();
        lost.into_iter()
            .for_each(|input| task.usable[input] = false);
        task
    }
}

impl<'a> Context<'a> {
    pub fn new(problem: &'a Problem, time_limit: Option<Duration>) -> Self {
        let mut families: Vec<usize> = (0..problem.components.len()).collect();
        let related = problem
            .relations
            .iter()
            .map(|relation| involved([&relation.weights]));
        let sensed = problem
            .inputs
            .iter()
            .map(|input| involved(input.quantity.terms.iter().map(|term| &term.weights)));
        for linked in related.chain(sensed).filter(|linked| linked.len() > 1) {
            let merged: Vec<usize> = linked
                .iter()
                .map(|&component| families[component])
                .collect();
            let lowest = merged.iter().copied().min().unwrap_or(0);
            families
                .iter_mut()
                .filter(|family| merged.contains(family))
                .for_each(|family| *family = lowest);
        }
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self {
            problem,
            model: model_set(problem),
            sites: Sites::new(problem),
            families,
            deadline,
        }
    }

    /// The task of estimating a goal as well as all the inputs allow.
    pub fn task(&self, goal: Goal) -> Task {
        let terms = ErrorTerms {
            deviations: self.problem.confidence.map_or(0.0, normal_half_width),
            within_ranges: false,
        };
        Task {
            goal,
            usable: vec![true; self.problem.inputs.len()],
            terms,
            ratio: OPTIMAL,
            needs_witness: true,
        }
    }

    /// Per input, whether a chain of relations and sensors links it to one of the quantities.
    pub fn bearing_on(&self, quantities: &[&Quantity]) -> Vec<bool> {
        let mut wanted = vec![false; self.families.len()];
        for component in involved(
            quantities
                .iter()
                .flat_map(|quantity| &quantity.terms)
                .map(|term| &term.weights),
        ) {
            wanted[self.families[component]] = true;
        }
        let bears = |weights: &[f64]| {
            weights
                .iter()
                .zip(&self.families)
                .any(|(&weight, &family)| weight != 0.0 && wanted[family])
        };
        self.problem
            .inputs
            .iter()
            .map(|input| input.quantity.terms.iter().any(|term| bears(&term.weights)))
            .collect()
    }

    /// Per input, whether it reads only components that the quantities themselves involve.
    pub fn reading_only(&self, quantities: &[&Quantity]) -> Vec<bool> {
        let terms = quantities.iter().flat_map(|quantity| &quantity.terms);
        let own = involved(terms.map(|term| &term.weights));
        let reads_only = |input: &Input| {
            let read = involved(input.quantity.terms.iter().map(|term| &term.weights));
            read.iter().all(|component| own.contains(component))
        };
        self.problem.inputs.iter().map(reads_only).collect()
    }

    /// Where an input is, or where its first term is.
    pub fn position(&self, input: usize) -> Place {
        geometry::middle(&self.problem.inputs[input].quantity.terms[0].region)
    }

    pub fn separation(&self, input: usize, other: usize) -> f64 {
        geometry::separation(
            &self.problem.domain,
            &self.position(input),
            &self.position(other),
        )
    }

    /// How much of a row's estimate each of its inputs can move.
    pub fn leanings(&self, row: &CertifiedRow) -> impl Iterator<Item = (usize, f64)> {
        let span = |input: usize| {
            self.problem.inputs[input].range[1] - self.problem.inputs[input].range[0]
        };
        row.weights
            .iter()
            .map(move |&(input, weight)| (input, weight.abs() * span(input)))
    }

    pub fn seconds_left(&self) -> Result<f64, Error> {
        let Some(deadline) = self.deadline else {
            return Ok(f64::INFINITY);
        };
        let left = deadline
            .checked_duration_since(Instant::now())
            .ok_or_else(|| {
                Error::new(
                    ErrorKind::TimeLimit,
                    "the time limit passed before the work was done",
                )
                .with_cure(
                    "allow more time, or ask for fewer targets, fallback maps or alarm checks",
                )
            })?;
        Ok(left.as_secs_f64())
    }
}

/// The components that have a weight in any of the lists.
fn involved<'a>(lists: impl IntoIterator<Item = &'a Vec<f64>>) -> Vec<usize> {
    let weighted =
        |weights: &'a Vec<f64>| (0..weights.len()).filter(|&component| weights[component] != 0.0);
    lists.into_iter().flat_map(weighted).collect()
}
