//! What all the searches of one fit share.

use super::groups::{Groups, involved};
use crate::certificate::{CertifiedRow, ErrorTerms, Goal, Prover, Sites, expand, prove_limits};
use crate::error::{Error, ErrorKind};
use crate::map::{Accepted, accepted_readings, operands};
use crate::model::geometry::{self, Place};
use crate::model::{Locality, SearchableModel, magnitudes, model_set};
use crate::numeric::special::normal_quantile;
use crate::problem::{Problem, Region};
use mixbound_checker::proof::Assumption;
use mixbound_checker::{Checker, Limits};
use std::time::{Duration, Instant};

/// Where a bound needs an assumption, the true values are taken to stay below this many times what
/// the sensors' ranges suggest. What it multiplies is rounding, so it can be generous.
const SANE_SIZE: f64 = 1e6;
/// A little more than the chance that one Gaussian passes the ten deviations that the checker
/// takes as its largest.
const WILD_CHANCE: f64 = 2e-23;
/// The ratio of the bounds at which a search stops. It leaves room below the promised 1.001.
const OPTIMAL: f64 = 1.0009;

pub(super) struct Context<'a> {
    pub problem: &'a Problem,
    pub prover: Prover,
    pub accepted: Vec<Accepted>,
    pub sites: Sites,
    pub groups: Groups,
    /// One for each of the groups' localities.
    models: Vec<LocalModel<'a>>,
    deadline: Option<Instant>,
}

/// The model, in a basis that suits one group of components.
pub(super) struct LocalModel<'a> {
    pub set: Box<dyn SearchableModel + 'a>,
    /// Places whose values fix the trends.
    pub places: Vec<Region>,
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
    pub fn new(
        problem: &'a Problem,
        fixed_point: bool,
        time_limit: Option<Duration>,
    ) -> Result<Self, Error> {
        crate::stop::check()?;
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let (groups, expanded) = (Groups::new(problem), expand(problem)?);
        let limit_proofs = prove_limits(&expanded);
        let limits = Limits::prove(&expanded, &limit_proofs)
            .map_err(|refusal| Error::new(ErrorKind::Solver, refusal))?;
        let accepted = accepted_readings(&expanded, &limits, fixed_point)?;
        let assumption = |(component, magnitude): (usize, f64)| {
            let Locality { frame, .. } = &groups.localities[groups.locality_of([component])];
            Assumption {
                component: problem.components[component].clone(),
                // Through its digits, so that it is the power of ten that it prints as.
                largest: format!("1e{}", (SANE_SIZE * magnitude).log10().ceil())
                    .parse()
                    .unwrap_or(f64::MAX),
                region: (0..problem.domain.len())
                    .map(|axis| [frame.low[axis], frame.high[axis]])
                    .collect(),
            }
        };
        let assumptions: Vec<Assumption> = magnitudes(problem)
            .into_iter()
            .enumerate()
            .map(assumption)
            .collect();
        let operands = operands(&expanded, &accepted, fixed_point)?.all;
        let readings = operands.iter().map(|operand| operand.values()).collect();
        let checker = Checker::new(expanded.into(), limits, readings, assumptions.clone());
        let local_model = |locality| {
            let set = model_set(problem, locality);
            let places = set
                .unisolvent_places()
                .into_iter()
                .map(Region::point)
                .collect();
            LocalModel { set, places }
        };
        Ok(Self {
            problem,
            prover: Prover {
                checker,
                limit_proofs,
                assumptions,
            },
            accepted,
            sites: Sites::new(problem),
            models: groups.localities.iter().map(local_model).collect(),
            groups,
            deadline,
        })
    }

    pub fn model(&self, goal: &Goal) -> &LocalModel<'a> {
        let index = self
            .groups
            .locality_of(involved(&goal.quantities(self.problem, &[])));
        &self.models[index]
    }

    /// How many standard deviations a row must cover to use this share of the chance of a miss.
    pub fn deviations(&self, share: f64) -> f64 {
        let misses =
            |confidence: f64| 1.0 - confidence - WILD_CHANCE * self.problem.inputs.len() as f64;
        self.problem.confidence.map_or(0.0, |confidence| {
            normal_quantile(share * misses(confidence))
        })
    }

    /// The task of estimating a goal as well as all the inputs allow.
    pub fn task(&self, goal: Goal) -> Task {
        Task {
            goal,
            usable: vec![true; self.problem.inputs.len()],
            terms: ErrorTerms {
                deviations: self.deviations(1.0),
                within_ranges: false,
                may_assume: true,
            },
            ratio: OPTIMAL,
            needs_witness: true,
        }
    }

    /// Where an input is, or where its first term is.
    pub fn position(&self, input: usize) -> Place {
        geometry::middle(&self.problem.inputs[input].quantity.terms[0].region)
    }

    pub fn separation(&self, input: usize, other: usize) -> f64 {
        geometry::separation(
            &self.groups.localities[0].frame,
            &self.position(input),
            &self.position(other),
        )
    }

    /// How much of a row's estimate each of its inputs can move.
    pub fn leanings(&self, row: &CertifiedRow) -> impl Iterator<Item = (usize, f64)> {
        let span = |input: usize| {
            self.problem.inputs[input].range[1] - self.problem.inputs[input].range[0]
        };
        row.weights()
            .iter()
            .map(move |&(input, weight)| (input, weight.abs() * span(input)))
    }

    pub fn seconds_left(&self) -> Result<f64, Error> {
        crate::stop::check()?;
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
