//! Which of a problem's sensor places to keep, so that its worst bound is smallest.

use super::context::Context;
use super::outputs::explain;
use super::search::search;
use super::subset::{Choice, Chooser, by_importance};
use crate::certificate::Goal;
use crate::error::Error;
use crate::model::geometry::{self, Place};
use crate::problem::{Problem, Region};
use std::sync::Arc;
use std::time::Duration;

/// Among layouts with one worst bound, the mean bound decides. This is its weight.
const TIE_BREAK: f64 = 2e-4;

/// Settings for [`place`]. Start from the default, and change fields.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct PlaceOptions {
    /// Fail once the search has taken this long.
    pub time_limit: Option<Duration>,
    /// Called with how many steps are done and how many there are.
    pub progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
}

/// The best layout found for each number of sensors.
#[derive(Debug)]
#[non_exhaustive]
pub struct Placement {
    /// By rising number, from the fewest that bound every output to the budget.
    pub layouts: Vec<Layout>,
    /// How many places there were to choose from.
    pub candidates: usize,
    /// The worst bound with all of them.
    pub bound_with_all: f64,
    /// With Gaussian noise, the chance that each bound holds.
    pub confidence: Option<f64>,
}

/// Some of the candidate places.
#[derive(Debug)]
#[non_exhaustive]
pub struct Layout {
    /// How many were allowed. Fewer are chosen if more would not help.
    pub count: usize,
    /// Their numbers among [`Problem::site_labels`].
    pub sites: Vec<usize>,
    /// The largest `model_error` of any output.
    pub bound: f64,
    /// The same for as many evenly spread places, if those give a bound.
    pub evenly_spread: Option<f64>,
    /// Whether every choice was tried. If not, a better one may exist.
    pub exhaustive: bool,
}

/// Searches for the best `budget` or fewer places.
pub fn place(problem: &Problem, budget: usize, options: &PlaceOptions) -> Result<Placement, Error> {
    super::formulas::refuse(problem, "placing sensors")?;
    let context = Context::new(problem, false, options.time_limit)?;
    let mut first_inputs = std::collections::BTreeMap::new();
    for (number, input) in problem.inputs.iter().enumerate() {
        first_inputs.entry(input.site).or_insert(number);
    }
    let sites = Candidates {
        context: &context,
        pool: first_inputs.keys().copied().collect(),
        first_inputs,
    };
    let Some(all) = sites.judge(sites.pool.clone(), None)? else {
        for output in 0..problem.outputs.len() {
            search(&context, &context.task(Goal::output(output)))?
                .map_err(|obstacle| explain(&context, output, obstacle))?;
        }
        return Err(Error::invalid(
            "even all the candidates together bound no target",
        ));
    };

    let mut layouts: Vec<Layout> = Vec::new();
    let mut larger = all.clone();
    let most = budget.min(sites.pool.len());
    for count in (1..=most).rev() {
        if let Some(progress) = &options.progress {
            progress(most - count, most);
        }
        let even = sites.judge(sites.evenly_spread(count), None)?;
        let choices = sites.every_choice(count);
        let best = match &choices {
            Some(choices) => sites.best_of(choices, even.as_ref())?.or(even.clone()),
            None => {
                let starts = sites.shrink(larger, count)?.into_iter().chain(even.clone());
                let improved: Vec<_> = starts
                    .map(|start| sites.improve(start, count))
                    .collect::<Result<_, _>>()?;
                improved
                    .into_iter()
                    .min_by(|a, b| a.cost.total_cmp(&b.cost))
            }
        };
        let Some(best) = best else { break };
        let bound = worst(&best.result);
        // A heuristic can do better with fewer than it did with more.
        for layout in layouts.iter_mut().filter(|layout| layout.bound > bound) {
            (layout.sites, layout.bound) = (best.items.clone(), bound);
        }
        let evenly_spread = even.map(|even| worst(&even.result));
        layouts.insert(
            0,
            Layout {
                count,
                sites: best.items.clone(),
                bound,
                evenly_spread,
                exhaustive: choices.is_some(),
            },
        );
        larger = best;
    }
    if layouts.is_empty() {
        let message = format!("found no way to bound every target with {budget} of these places");
        return Err(problem.error_at_output(0, message, "raise the budget, or lower the degree"));
    }
    Ok(Placement {
        layouts,
        candidates: sites.pool.len(),
        bound_with_all: worst(&all.result),
        confidence: problem.confidence,
    })
}

fn worst(bounds: &[f64]) -> f64 {
    bounds.iter().copied().fold(0.0, f64::max)
}

struct Candidates<'a> {
    context: &'a Context<'a>,
    pool: Vec<usize>,
    first_inputs: std::collections::BTreeMap<usize, usize>,
}

impl Candidates<'_> {
    fn position(&self, site: usize) -> Place {
        self.context.position(self.first_inputs[&site])
    }

    /// On one axis, the candidates nearest to even steps from the first to the last. On more, each
    /// is the farthest from those before it, starting in the middle.
    fn evenly_spread(&self, count: usize) -> Vec<usize> {
        let domain = &self.context.problem.domain;
        let ends = |axis: usize| {
            let positions = self.pool.iter().map(|&site| self.position(site)[axis]);
            [
                positions.clone().fold(f64::INFINITY, f64::min),
                positions.fold(f64::NEG_INFINITY, f64::max),
            ]
        };
        let mut chosen: Vec<usize> = Vec::new();
        for step in 0..count {
            let fraction = if domain.len() == 1 && count > 1 {
                step as f64 / (count - 1) as f64
            } else {
                0.5
            };
            let wanted: Place = std::array::from_fn(|axis| geometry::along(ends(axis), fraction));
            let misfit = |site: usize| match domain.len() == 1 || step == 0 {
                true => {
                    geometry::separation(&Region::of_domain(domain), &self.position(site), &wanted)
                }
                false => -chosen
                    .iter()
                    .map(|&other| self.distance(site, other))
                    .fold(f64::INFINITY, f64::min),
            };
            let free = self
                .pool
                .iter()
                .copied()
                .filter(|site| !chosen.contains(site));
            let next = free.min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)));
            chosen.extend(next);
        }
        chosen.sort_unstable();
        chosen
    }
}

impl Chooser for Candidates<'_> {
    /// Each output's bound.
    type Result = Vec<f64>;

    fn pool(&self) -> &[usize] {
        &self.pool
    }

    fn judge(
        &self,
        items: Vec<usize>,
        rival: Option<&Choice<Vec<f64>>>,
    ) -> Result<Option<Choice<Vec<f64>>>, Error> {
        let (context, problem) = (self.context, self.context.problem);
        let mut order: Vec<usize> = (0..problem.outputs.len()).collect();
        if let Some(rival) = rival {
            order.sort_by(|&a, &b| rival.result[b].total_cmp(&rival.result[a]));
        }
        let inputs = || {
            (0..problem.inputs.len())
                .filter(|&input| items.binary_search(&problem.inputs[input].site).is_ok())
        };
        let (mut bounds, mut leanings) = (vec![0.0; order.len()], Vec::new());
        for output in order {
            let found = search(
                context,
                &context.task(Goal::output(output)).using_only(inputs()),
            )?;
            let Some(row) = found
                .ok()
                .map(|found| found.row)
                .or_else(|| context.prover.constant_row(output))
            else {
                return Ok(None);
            };
            if rival.is_some_and(|rival| row.error() > rival.cost) {
                return Ok(None);
            }
            bounds[output] = row.error();
            leanings.extend(
                context
                    .leanings(&row)
                    .map(|(input, share)| (problem.inputs[input].site, share)),
            );
        }
        let cost = worst(&bounds) + TIE_BREAK * bounds.iter().sum::<f64>() / bounds.len() as f64;
        Ok(Some(Choice {
            items,
            cost,
            used: by_importance(leanings.into_iter()),
            result: bounds,
        }))
    }

    fn distance(&self, one: usize, other: usize) -> f64 {
        self.context
            .separation(self.first_inputs[&one], self.first_inputs[&other])
    }
}
