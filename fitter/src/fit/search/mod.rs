//! Closes the gap between a row's proved error and a witness's.
//!
//! Each round solves a program whose inequalities are tightened by a margin. Its multipliers bound
//! the error whatever the margin. Its pair is a witness as soon as it strays from the model by
//! less than the margin; until then, what it breaks goes into the next round's program.

mod focus;
mod mending;
mod pair;
mod rounding;
#[cfg(test)]
mod spoiling;

pub(super) use focus::Focus;
pub(super) use pair::{Attempt, PairProgram};

use super::context::{Context, Task};
use crate::certificate::{CertifiedRow, Statement, Witness, tidy_row};
use crate::error::Error;
use crate::model::Pair;
use pair::Solved;

const MOST_ROUNDS: usize = 90;
/// From this round on the margin grows, so that the search ends with some witness.
const PATIENCE: usize = 60;
const ROUNDS_WITHOUT_WITNESS: usize = 3;
const MOST_RAYS: usize = 15;
const WIDEST_MARGIN: f64 = 0.5;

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
    pub focus: Focus,
}

/// The outer error is the time limit.
pub(super) type Searched<'a> = Result<Result<Found<'a>, Obstacle>, Error>;

pub(super) fn search<'a>(context: &'a Context, task: &Task) -> Searched<'a> {
    search_from(context, task, Focus::new(context, task))
}

pub(super) fn search_from<'a>(context: &'a Context, task: &Task, focus: Focus) -> Searched<'a> {
    let margin = first_margin(task, focus.mesh.mirrored);
    let mut search = Search {
        context,
        task,
        focus,
        margin,
        margin_is_forced: false,
        row: None,
        witness: None,
        obstacle: Obstacle::Numerical,
        rays: 0,
        last_gap: f64::INFINITY,
        stalls: 0,
    };
    for round in 0..MOST_ROUNDS {
        let is_content = !task.needs_witness && round >= ROUNDS_WITHOUT_WITNESS;
        if !search.round(round >= PATIENCE || is_content)? || (is_content && search.row.is_some()) {
            break;
        }
    }
    search.count_rounding()?;
    context.seconds_left()?;
    let lower_bound = search.lower_bound();
    let Search {
        row,
        witness,
        focus,
        obstacle,
        ..
    } = search;
    Ok(row
        .map(|row| Found {
            row,
            lower_bound,
            witness,
            focus,
        })
        .ok_or(obstacle))
}

/// A mirrored pair shrinks by just the margin. Two members can lose about three times as much.
fn first_margin(task: &Task, mirrored: bool) -> f64 {
    (task.ratio - 1.0) * if mirrored { 0.7 } else { 0.25 }
}

struct Search<'a, 't> {
    context: &'a Context<'a>,
    task: &'t Task,
    focus: Focus,
    margin: f64,
    /// The margin had to move from where the ratio would have it.
    margin_is_forced: bool,
    row: Option<CertifiedRow>,
    witness: Option<Witness<'a>>,
    obstacle: Obstacle,
    rays: usize,
    last_gap: f64,
    stalls: usize,
}

/// Each method that returns a flag says whether another round is worth it.
impl<'a> Search<'a, '_> {
    fn round(&mut self, impatient: bool) -> Result<bool, Error> {
        let Some(outer) = self.statement(false) else {
            self.obstacle = Obstacle::TooLarge;
            return Ok(false);
        };
        let solved = match self.program(false)?.solve(&outer) {
            Attempt::Solved(solved) => solved,
            Attempt::Unbounded(ray) => return Ok(self.block(&outer, Some(&ray))),
            Attempt::Infeasible => {
                self.obstacle = Obstacle::EmptyModel;
                return Ok(self.narrow_margin());
            }
            Attempt::Failed => return Ok(false),
        };
        let inner = if outer.realise.is_some() {
            None
        } else {
            self.statement(true)
        };
        let mut pair = match &inner {
            None => self.review(&outer, &solved.pair),
            Some(inner) => match self.program(false)?.solve(inner) {
                Attempt::Solved(solved) => self.review(inner, &solved.pair),
                _ => None,
            },
        };
        let mut grown = pair
            .as_ref()
            .is_some_and(|pair| self.focus.rule_out(self.context, self.task, pair, 0.0));
        if let Some(mended) = pair
            .as_ref()
            .and_then(|seen| self.mend(&outer, &solved.pair, seen))
        {
            (pair, grown) = (Some(mended), false);
        }
        if grown && !impatient && self.focus.mesh.cuts.is_empty() {
            return Ok(true);
        }

        self.offer(tidy_row(&outer, &solved.evidence));
        if self.row.is_none() {
            return Ok(self.block(&outer, None));
        }
        let Some(mut pair) = pair.filter(|pair| pair.flaws.is_empty() && pair.telling.is_empty())
        else {
            if inner.is_none() {
                self.focus.mesh.cuts.clear();
            }
            return Ok(!self.is_close(&outer) && ((grown && !impatient) || self.widen_margin()));
        };
        if self.focus.mesh.mirrored
            && !pair.lift(
                inner.as_ref().unwrap_or(&outer),
                self.context.model.pointwise(),
            )
        {
            return Ok(self.unmirror());
        }
        if self
            .witness
            .as_ref()
            .is_none_or(|best| best.lower_bound(&[]) < pair.lower_bound(&[]))
        {
            self.witness = Some(pair);
        }
        Ok(!self.is_close(&outer) && self.refine(&outer, &solved))
    }

    fn statement(&self, inscribed: bool) -> Option<Statement<'a>> {
        let (Context { problem, model, .. }, Task { goal, terms, .. }) = (self.context, self.task);
        let inputs = self.focus.inputs();
        let quantities = goal.quantities(problem, &inputs);
        let mesh = &self.focus.mesh;
        let description = if inscribed {
            model.inscribe(&quantities, mesh)
        } else {
            model.enclose(&quantities, mesh)
        };
        Some(Statement::new(problem, description?, goal, &inputs, *terms))
    }

    fn program(&self, count_rounding: bool) -> Result<PairProgram, Error> {
        Ok(PairProgram {
            mirrored: self.focus.mesh.mirrored,
            margin: self.margin,
            count_rounding,
            seconds: self.context.seconds_left()?,
        })
    }

    fn review(&self, statement: &Statement<'a>, pair: &Pair) -> Option<Witness<'a>> {
        Witness::review(
            statement,
            pair,
            self.context.model.pointwise(),
            &self.context.sites,
            &self.task.usable,
        )
    }

    fn offer(&mut self, row: Option<CertifiedRow>) {
        let rows = self.row.take().into_iter().chain(row);
        self.row =
            rows.min_by(|a, b| (a.model_error + a.drift).total_cmp(&(b.model_error + b.drift)));
    }

    fn lower_bound(&self) -> f64 {
        self.witness
            .as_ref()
            .zip(self.row.as_ref())
            .map_or(0.0, |(witness, row)| witness.lower_bound(&row.weights))
    }

    fn is_close(&self, statement: &Statement) -> bool {
        let negligible = 1e-9 * statement.target.size();
        self.row
            .as_ref()
            .is_some_and(|row| row.model_error <= self.task.ratio * self.lower_bound() + negligible)
    }

    /// Looks for something that limits a program without a bound.
    fn block(&mut self, statement: &Statement<'a>, ray: Option<&Pair>) -> bool {
        self.rays += 1;
        self.obstacle = Obstacle::Unbounded;
        let grown = match ray.and_then(|ray| self.review(statement, ray)) {
            Some(far) => {
                self.rays < MOST_RAYS && self.focus.rule_out(self.context, self.task, &far, 1.0)
            }
            None => statement.realise.is_none() && self.focus.add_every_input(self.task),
        };
        grown || (self.context.problem.nonnegative && self.unmirror())
    }

    fn unmirror(&mut self) -> bool {
        let was_mirrored = std::mem::take(&mut self.focus.mesh.mirrored);
        self.focus.widen(self.context, self.task);
        self.margin = self.margin.min(first_margin(self.task, false));
        (self.margin_is_forced, self.rays) = (false, 0);
        was_mirrored
    }

    /// For a pair that misses the model by the solver's inaccuracy, or by too little to chase.
    fn widen_margin(&mut self) -> bool {
        let room = 0.0 < self.margin && self.margin < WIDEST_MARGIN && self.witness.is_none();
        (self.margin, self.margin_is_forced) = ((4.0 * self.margin).min(WIDEST_MARGIN), true);
        room
    }

    /// For a model with so little room inside that the margin leaves none.
    fn narrow_margin(&mut self) -> bool {
        let room = self.margin > 0.0 && self.row.is_none();
        (self.margin, self.margin_is_forced) = (
            if self.margin > 1e-6 {
                0.01 * self.margin
            } else {
                0.0
            },
            true,
        );
        room
    }

    /// Spends on whichever is to blame for more of the gap: the margin or the cells.
    fn refine(&mut self, outer: &Statement, solved: &Solved) -> bool {
        let Some(upper) = self.row.as_ref().map(|row| row.model_error) else {
            return false;
        };
        let gap = upper - self.lower_bound();
        self.stalls += usize::from(gap > 0.9 * self.last_gap);
        self.last_gap = gap;
        let of_margin = upper - solved.value - outer.own_noise().value;
        if outer.realise.is_none() && of_margin < 0.7 * gap {
            self.focus.mesh.level += 1;
            self.focus.mesh.cuts.clear();
        } else if self.margin_is_forced {
            return false;
        } else {
            self.margin *= (0.5 * (self.task.ratio - 1.0) * upper / of_margin)
                .abs()
                .clamp(1e-2, 0.5);
        }
        self.stalls < 2
    }
}
