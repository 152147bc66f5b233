//! Constraint generation: closes the gap between a row's proved error and a witness's.
//!
//! Each round solves a relaxation whose inequalities are tightened by a margin. Its multipliers
//! bound the error whatever the margin. Its pair is a witness as soon as it strays from the model
//! by less than the margin; until then, the constraints that it violates join the working set.
//! A round ends by choosing one [`Step`], and the search is those steps in turn.

mod correction;
mod pair;
mod rounding;
#[cfg(test)]
mod spoiling;
mod working_set;

pub(super) use pair::{Attempt, PairProgram};
pub(super) use working_set::WorkingSet;

use super::context::{Context, LocalModel, Task};
use crate::certificate::{CertifiedRow, Formulation, Witness, sparsest_row};
use crate::error::Error;
use crate::model::{Discretisation, FiniteProgram, Pair, Pairing};
use crate::text::printable;
use pair::Solved;

const MOST_ROUNDS: usize = 90;
/// From this round on the margin grows, so that the search ends with some witness.
const PATIENCE: usize = 60;
/// It grows sooner once the programs have cost this much, in variables times coefficients. That is
/// about a second's work, but counted so that a map does not depend on the machine.
const WORK_BUDGET: f64 = 3e7;
const ROUNDS_WITHOUT_WITNESS: usize = 3;
const MOST_RAYS: usize = 15;
const WIDEST_MARGIN: f64 = 0.5;
/// A margin below this is lost in the solver's inaccuracy.
const NARROWEST_MARGIN: f64 = 1e-6;
/// A gap below this fraction of the target's coefficients is the solver's inaccuracy too.
const NEGLIGIBLE_GAP: f64 = 1e-9;

/// Why no row was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Obstacle {
    Unbounded,
    EmptyModel,
    TooLarge,
    Numerical,
}

pub(super) struct Found<'a> {
    pub row: CertifiedRow,
    pub lower_bound: f64,
    pub witness: Option<Witness<'a>>,
    pub working_set: WorkingSet,
}

/// The outer error is the time limit.
pub(super) type Searched<'a> = Result<Result<Found<'a>, Obstacle>, Error>;

pub(super) fn search<'a>(context: &'a Context, task: &Task) -> Searched<'a> {
    search_from(context, task, WorkingSet::new(context, task))
}

pub(super) fn search_from<'a>(
    context: &'a Context,
    task: &Task,
    working_set: WorkingSet,
) -> Searched<'a> {
    let mut search = Search {
        context,
        model: context.model(&task.goal),
        task,
        margin: first_margin(task, working_set.pairing),
        working_set,
        margin_is_forced: false,
        row: None,
        witness: None,
        obstacle: Obstacle::Numerical,
        rays: 0,
        last_gap: f64::INFINITY,
        stalls: 0,
        work: 0.0,
    };
    for round in 0..MOST_ROUNDS {
        let is_content = !task.needs_witness && round >= ROUNDS_WITHOUT_WITNESS;
        let step =
            match search.round(round >= PATIENCE || search.work > WORK_BUDGET || is_content)? {
                _ if is_content && search.row.is_some() => Step::Stop,
                step => step,
            };
        search.trace(round, step);
        if step == Step::Stop {
            break;
        }
        search.take(step);
    }
    search.count_rounding()?;
    context.seconds_left()?;
    let lower_bound = search.lower_bound();
    let Search {
        row,
        witness,
        working_set,
        obstacle,
        ..
    } = search;
    Ok(row
        .map(|row| Found {
            row,
            lower_bound,
            witness,
            working_set,
        })
        .ok_or(obstacle))
}

/// A mirrored pair shrinks by just the margin. Two members can lose about three times as much.
fn first_margin(task: &Task, pairing: Pairing) -> f64 {
    (task.ratio - 1.0)
        * if pairing == Pairing::Mirrored {
            0.7
        } else {
            0.25
        }
}

/// What follows a round.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    /// The working set has taken in violated constraints.
    AddConstraints,
    /// The limits matter, so a function and its mirror image will not do.
    SeparateMembers,
    /// The pair misses the model by the solver's inaccuracy, or by too little to chase.
    WidenMargin,
    /// The model has so little room inside that the margin leaves none.
    NarrowMargin,
    /// The margin is to blame for most of the gap, and is multiplied by this.
    ScaleMargin(f64),
    /// The cells that means are cut into are to blame.
    RefineCells,
    Stop,
}

struct Search<'a, 't> {
    context: &'a Context<'a>,
    model: &'a LocalModel<'a>,
    task: &'t Task,
    working_set: WorkingSet,
    margin: f64,
    /// The margin had to move from where the ratio would have it.
    margin_is_forced: bool,
    row: Option<CertifiedRow>,
    witness: Option<Witness<'a>>,
    obstacle: Obstacle,
    rays: usize,
    last_gap: f64,
    /// Refinements that gained next to nothing.
    stalls: usize,
    work: f64,
}

impl<'a> Search<'a, '_> {
    fn round(&mut self, impatient: bool) -> Result<Step, Error> {
        let Some(outer) = self.outer_relaxation() else {
            self.obstacle = Obstacle::TooLarge;
            return Ok(Step::Stop);
        };
        self.work += self.program(false)?.work(&outer);
        match self.program(false)?.solve(&outer) {
            Attempt::Solved(solved) => self.after_solution(&outer, &solved, impatient),
            Attempt::Unbounded(ray) => Ok(self.after_no_bound(&outer, Some(&ray))),
            Attempt::Infeasible => {
                self.obstacle = Obstacle::EmptyModel;
                Ok(if self.margin > 0.0 && self.row.is_none() {
                    Step::NarrowMargin
                } else {
                    Step::Stop
                })
            }
            Attempt::Failed => Ok(Step::Stop),
        }
    }

    fn after_solution(
        &mut self,
        outer: &Formulation<'a>,
        solved: &Solved,
        impatient: bool,
    ) -> Result<Step, Error> {
        let inner = outer
            .recovery
            .is_none()
            .then(|| self.inner_restriction())
            .flatten();
        let mut pair = match &inner {
            None => self.review(outer, &solved.pair),
            Some(inner) => match self.program(false)?.solve(inner) {
                Attempt::Solved(solved) => self.review(inner, &solved.pair),
                _ => None,
            },
        };
        let mut grown = pair.as_ref().is_some_and(|pair| {
            self.working_set
                .add_violated(self.context, self.task, pair, 0.0)
        });
        if let Some(corrected) = pair
            .as_ref()
            .and_then(|seen| self.correct(outer, &solved.pair, seen))
        {
            (pair, grown) = (Some(corrected), false);
        }
        let goes_on = grown && !impatient;
        if goes_on && self.working_set.mesh.cuts.is_empty() {
            return Ok(Step::AddConstraints);
        }

        self.row = CertifiedRow::best(
            self.row
                .take()
                .into_iter()
                .chain(self.certify(outer, solved)),
        );
        if self.row.is_none() {
            return Ok(self.after_no_bound(outer, None));
        }
        let Some(mut pair) =
            pair.filter(|pair| pair.violations.is_empty() && pair.violated_sites.is_empty())
        else {
            if inner.is_none() {
                self.working_set.mesh.cuts.clear();
            }
            let can_widen =
                0.0 < self.margin && self.margin < WIDEST_MARGIN && self.witness.is_none();
            return Ok(match () {
                () if self.is_close(outer) => Step::Stop,
                () if goes_on => Step::AddConstraints,
                () if can_widen => Step::WidenMargin,
                () => Step::Stop,
            });
        };
        if self.working_set.pairing == Pairing::Mirrored
            && !pair.lift(inner.as_ref().unwrap_or(outer), self.model.set.pointwise())
        {
            return Ok(Step::SeparateMembers);
        }
        if self
            .witness
            .as_ref()
            .is_none_or(|best| best.lower_bound(&[]) < pair.lower_bound(&[]))
        {
            self.witness = Some(pair);
        }
        Ok(if self.is_close(outer) {
            Step::Stop
        } else {
            self.after_gap(outer, solved)
        })
    }

    /// Looks for a constraint that limits a program without a bound.
    fn after_no_bound(&mut self, formulation: &Formulation<'a>, ray: Option<&Pair>) -> Step {
        self.rays += 1;
        self.obstacle = Obstacle::Unbounded;
        let grown = match ray.and_then(|ray| self.review(formulation, ray)) {
            Some(far) => {
                self.rays < MOST_RAYS
                    && self
                        .working_set
                        .add_violated(self.context, self.task, &far, 1.0)
            }
            None => {
                (ray.is_none() || formulation.recovery.is_none())
                    && self.working_set.add_every_input(self.task)
            }
        };
        match self.working_set.pairing {
            _ if grown => Step::AddConstraints,
            Pairing::Mirrored if self.context.problem.has_limits() => Step::SeparateMembers,
            _ => Step::Stop,
        }
    }

    /// Spends on whichever is to blame for more of the gap: the margin or the cells.
    fn after_gap(&mut self, outer: &Formulation, solved: &Solved) -> Step {
        let upper = self
            .row
            .as_ref()
            .map_or(f64::INFINITY, CertifiedRow::model_error);
        let gap = upper - self.lower_bound();
        self.stalls += usize::from(gap > 0.9 * self.last_gap);
        self.last_gap = gap;
        let of_margin = upper - solved.value - outer.own_noise();
        match () {
            () if self.stalls >= 2 => Step::Stop,
            () if outer.recovery.is_none() && of_margin < 0.7 * gap => Step::RefineCells,
            () if self.margin_is_forced => Step::Stop,
            () => Step::ScaleMargin(
                (0.5 * (self.task.ratio - 1.0) * upper / of_margin)
                    .abs()
                    .clamp(1e-2, 0.5),
            ),
        }
    }

    fn take(&mut self, step: Step) {
        match step {
            Step::AddConstraints | Step::Stop => {}
            Step::SeparateMembers => {
                self.working_set.pairing = Pairing::Separate;
                self.working_set.widen(self.context, self.task);
                self.margin = self.margin.min(first_margin(self.task, Pairing::Separate));
                (self.margin_is_forced, self.rays) = (false, 0);
            }
            Step::WidenMargin => {
                (self.margin, self.margin_is_forced) =
                    ((4.0 * self.margin).min(WIDEST_MARGIN), true)
            }
            Step::NarrowMargin => {
                self.margin *= if self.margin > NARROWEST_MARGIN {
                    0.01
                } else {
                    0.0
                };
                self.margin_is_forced = true;
            }
            Step::ScaleMargin(factor) => self.margin *= factor,
            Step::RefineCells => {
                self.working_set.mesh.level += 1;
                self.working_set.mesh.cuts.clear();
            }
        }
    }

    fn trace(&self, round: usize, step: Step) {
        let (problem, goal, set) = (self.context.problem, &self.task.goal, &self.working_set);
        let subject = match (&goal.outputs[..], &goal.readings[..]) {
            ([(output, _)], _) => &problem.outputs[*output].name,
            ([], [(input, _), ..]) => &problem.inputs[*input].name,
            _ => "all outputs",
        };
        log::debug!(
            "{}, round {}: {} inputs, {} places, margin {:.1e}, error from {:.6e} to {:.6e}; next: {step:?}",
            printable(subject),
            round + 1,
            set.inputs().len(),
            set.mesh.places.len(),
            self.margin,
            self.lower_bound(),
            self.row.as_ref().map_or(f64::INFINITY, CertifiedRow::error),
        );
    }

    fn outer_relaxation(&self) -> Option<Formulation<'a>> {
        self.formulation(|wanted| self.model.set.outer_relaxation(wanted))
    }

    fn inner_restriction(&self) -> Option<Formulation<'a>> {
        self.formulation(|wanted| self.model.set.inner_restriction(wanted))
    }

    fn formulation(
        &self,
        finite: impl Fn(Discretisation) -> Option<FiniteProgram<'a>>,
    ) -> Option<Formulation<'a>> {
        let (problem, Task { goal, terms, .. }) = (self.context.problem, self.task);
        let finite = self.working_set.discretised(problem, goal, finite)?;
        Some(Formulation::new(
            problem,
            finite,
            goal,
            &self.working_set.inputs(),
            *terms,
        ))
    }

    fn program(&self, count_rounding: bool) -> Result<PairProgram, Error> {
        Ok(PairProgram {
            pairing: self.working_set.pairing,
            margin: self.margin,
            count_rounding,
            seconds: self.context.seconds_left()?,
        })
    }

    fn certify(&self, formulation: &Formulation, solved: &Solved) -> Option<CertifiedRow> {
        sparsest_row(
            &self.context.prover,
            formulation,
            &solved.dual,
            &self.model.places,
        )
    }

    fn review(&self, formulation: &Formulation<'a>, pair: &Pair) -> Option<Witness<'a>> {
        Witness::review(
            formulation,
            pair,
            self.model.set.pointwise(),
            &self.context.sites,
            &self.task.usable,
        )
    }

    fn lower_bound(&self) -> f64 {
        let both = self.witness.as_ref().zip(self.row.as_ref());
        both.map_or(0.0, |(witness, row)| witness.lower_bound(row.weights()))
    }

    fn is_close(&self, formulation: &Formulation) -> bool {
        let enough =
            self.task.ratio * self.lower_bound() + NEGLIGIBLE_GAP * formulation.target.size();
        self.row
            .as_ref()
            .is_some_and(|row| row.model_error() <= enough)
    }
}
