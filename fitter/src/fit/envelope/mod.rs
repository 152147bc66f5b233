//! Envelopes: a few rows for each end of an interval, so that it follows the readings.
//!
//! At readings y, the most that a target can be is a concave function of y. The multipliers of that
//! program give an affine function that touches it at y and is above it everywhere else. So
//!
//! ```text
//! high(y) = min over a few rows of (c·y + d)        low(y) = max over a few others
//! ```
//!
//! Each typical reading offers one such row for each end, and the few that gain most are proved.

mod choice;
mod ends;
mod nominal;
mod samples;

use super::FitOptions;
use super::context::{Context, Task};
use super::fallbacks::{MAIN_SHARE, share_confidence};
use super::search::WorkingSet;
use crate::certificate::{CertifiedOutput, CertifiedRow, Goal, outwards};
use crate::error::{Error, ErrorKind};
use crate::model::Pairing;
use crate::problem::Problem;
use crate::replay::complete_readings;
use ends::{EndProgram, Tangent};
use mixbound_checker::End;
#[cfg(feature = "report")]
pub(crate) use samples::Sample;

/// Rows for each end, unless another number is asked for.
const DEFAULT_ROWS: usize = 16;
/// Another row must take this fraction off the mean width. One that was asked for needs less.
const LEAST_GAIN: f64 = 2e-3;
const LEAST_GAIN_IF_ASKED: f64 = 1e-4;
/// Rows are judged on so many readings, and solved for at the first so many of them.
const MOST_READINGS: usize = 1000;
const MOST_SOLVED: usize = 150;
const LEAST_SOLVED: usize = 8;
/// What all of a fit's solves for envelopes may cost: a few seconds.
const WORK_BUDGET: f64 = 2e8;
/// With up to this many inputs a row may use any. Beyond it, only those near the main row's.
const FEW_INPUTS: usize = 64;

pub(super) struct Request {
    rows: usize,
    /// Whether the user asked for it. If not, a problem that is too large goes without.
    is_asked: bool,
    least_gain: f64,
    /// A row may use only the inputs that the main one does.
    is_thinned: bool,
    given: Option<Vec<Vec<f64>>>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Request {
    /// `None` if the map is to have no envelope.
    pub fn of(problem: &Problem, options: &FitOptions) -> Result<Option<Self>, Error> {
        let is_wanted = options
            .envelope
            .map_or(problem.follows_readings, |rows| rows > 0);
        let needs_search = (0..problem.outputs.len()).any(|output| !problem.has_formula(output));
        if !needs_search || (!is_wanted && options.typical.is_none()) {
            return Ok(None);
        }
        let table = options.typical.as_ref();
        let read = table.map(|table| complete_readings(problem, table, MOST_READINGS));
        let (given, remarks) = read.transpose()?.unzip();
        let remarks = remarks.unwrap_or_default();
        Ok(Some(Self {
            rows: options.envelope.unwrap_or(DEFAULT_ROWS),
            is_asked: options.envelope.is_some() || given.is_some(),
            least_gain: options.envelope.map_or(LEAST_GAIN, |_| LEAST_GAIN_IF_ASKED),
            is_thinned: options.max_inputs.is_some(),
            given: given.map(samples::shuffled),
            notes: remarks.notes,
            warnings: remarks.warnings,
        }))
    }

    pub fn add_all(
        &mut self,
        context: &Context,
        outputs: &mut [CertifiedOutput],
        advance: &(dyn Fn() + Sync),
    ) -> Result<(), Error> {
        let readings = match self.given.clone() {
            Some(given) => given,
            None => {
                let budget = if self.is_asked {
                    f64::INFINITY
                } else {
                    WORK_BUDGET
                };
                let drawn = samples::draw(context, MOST_READINGS, budget)?;
                drawn.into_iter().map(|sample| sample.readings).collect()
            }
        };
        let (mut tried, mut contradicted, mut without) = (0, 0, 0);
        for (index, output) in outputs.iter_mut().enumerate() {
            if !context.problem.has_formula(index) {
                let [solved, without_solution] = self.add(context, index, output, &readings)?;
                (tried, contradicted) = (tried + solved, contradicted + without_solution);
                without += usize::from(output.typical.is_none());
            }
            advance();
        }
        if self.given.is_some() && contradicted > 0 {
            if contradicted == tried {
                let message = "the typical readings all contradict the model";
                let cure = "check that they are in the sensors' units, and that each column is the right sensor's";
                return Err(Error::new(ErrorKind::Contradictory, message).with_cure(cure));
            }
            let percent = (100.0 * contradicted as f64 / tried as f64).ceil();
            self.warnings.push(format!("about {percent}% of the typical readings contradict the model: check the limits, the sensitivities and the noise"));
        }
        if without > 0 {
            let cure = match self.is_asked {
                true => "give option `typical`, or use fewer sensors and means",
                false => "ask for one with option `envelope`, or for none with 0",
            };
            self.warnings.push(format!(
                "{without} of {} outputs got no envelope, as the problem is too large: {cure}",
                outputs.len()
            ));
        }
        Ok(())
    }

    /// Gives how many readings were tried, and how many of those no member of the model can give.
    fn add(
        &self,
        context: &Context,
        index: usize,
        output: &mut CertifiedOutput,
        readings: &[Vec<f64>],
    ) -> Result<[usize; 2], Error> {
        let mut task = context.task(Goal::output(index));
        if self.is_thinned {
            task = task.using_only(output.row.weights().iter().map(|weight| weight.0));
        }
        task.terms.deviations =
            context.deviations((1.0 - MAIN_SHARE) / (2 * self.rows.clamp(1, DEFAULT_ROWS)) as f64);
        // No narrower interval is worth an assumption that the worst case does without.
        task.terms.may_assume = output.row.assumed_components().next().is_some();
        let working_set = working_set(context, &task, output.row.weights());
        let Some(programs) = EndProgram::both(context, &task, &working_set) else {
            return Ok([0; 2]);
        };
        let solves = 2 * context.problem.outputs.len();
        let affordable = (WORK_BUDGET / (programs[0].work() * solves as f64)) as usize;
        if affordable < LEAST_SOLVED && !self.is_asked {
            return Ok([0; 2]);
        }
        let count = affordable
            .clamp(LEAST_SOLVED, MOST_SOLVED)
            .min(readings.len());
        let tangents = ends::tangents(context, &programs, &readings[..count])?;
        if tangents.is_empty() {
            return Ok([count; 2]);
        }

        let limits = context.problem.outputs[index].limits;
        let weights = self.weights(&tangents, readings);
        for (side, program) in programs.iter().enumerate() {
            let sign = outwards(program.end);
            let outwards = |value: f64| sign * value;
            let start = readings
                .iter()
                .map(|at| outwards(output.row.end_at(program.end, at)).min(outwards(limits[side])));
            let start: Vec<f64> = start.collect();
            let mut offered: Vec<&Tangent> = tangents.iter().map(|pair| &pair.1[side]).collect();
            // A row that cannot be proved is withdrawn, and the choice is made again.
            for _ in 0..choice::MOST_WITHDRAWALS {
                let values = offered
                    .iter()
                    .map(|tangent| readings.iter().map(|at| outwards(tangent.at(at))).collect());
                let chosen = choice::greedy(
                    &start,
                    &values.collect::<Vec<_>>(),
                    &weights,
                    self.rows,
                    self.least_gain,
                );
                let rows: Vec<Option<CertifiedRow>> = chosen
                    .iter()
                    .map(|&at| {
                        program.certify(context, offered[at], &readings[offered[at].reading])
                    })
                    .collect();
                let failed: Vec<usize> = chosen
                    .iter()
                    .zip(&rows)
                    .filter(|row| row.1.is_none())
                    .map(|row| offered[*row.0].reading)
                    .collect();
                output.envelope.retain(|row| row.end != Some(program.end));
                output.envelope.extend(rows.into_iter().flatten());
                offered.retain(|tangent| !failed.contains(&tangent.reading));
                if failed.is_empty() {
                    break;
                }
            }
        }
        if self.rows > 0 {
            output.nominal = nominal::row(context, &task, &working_set, readings);
        }
        share_confidence(context, index, output);
        output.typical = Some(half_widths(output, limits, &tangents, readings));
        Ok([count, count - tangents.len()])
    }

    /// What a reading's width counts for. Together the exact widths count for 1.
    ///
    /// The user's own readings count alike. Drawn ones are of every size, so each counts by the
    /// fraction that it gains, or the largest would decide alone.
    fn weights(&self, tangents: &[(usize, [Tangent; 2])], readings: &[Vec<f64>]) -> Vec<f64> {
        let width = |at: &Vec<f64>| {
            let low = tangents
                .iter()
                .map(|pair| pair.1[0].at(at))
                .fold(f64::NEG_INFINITY, f64::max);
            let high = tangents
                .iter()
                .map(|pair| pair.1[1].at(at))
                .fold(f64::INFINITY, f64::min);
            high - low
        };
        let widths: Vec<f64> = readings.iter().map(width).collect();
        let mean = widths.iter().map(|width| width.max(0.0)).sum::<f64>() / widths.len() as f64;
        let weight = |&width: &f64| match self.given {
            // Ends that cross belong to readings that contradict the model.
            _ if width < 0.0 || mean == 0.0 => 0.0,
            Some(_) => 1.0 / mean,
            None => 2.0 / (width + mean),
        };
        widths
            .iter()
            .map(|width| weight(width) / widths.len() as f64)
            .collect()
    }
}

fn working_set(context: &Context, task: &Task, used: &[(usize, f64)]) -> WorkingSet {
    let mut working_set = WorkingSet::new(context, task);
    working_set.pairing = Pairing::Separate;
    working_set.widen(context, task);
    working_set.add_sites_of(context, task, used);
    if task.usable_inputs().count() <= FEW_INPUTS {
        working_set.add_every_input(task);
    }
    working_set
}

/// The mean half-width of an output's intervals, and of the exact ones, at the solved readings.
fn half_widths(
    output: &CertifiedOutput,
    [least, most]: [f64; 2],
    tangents: &[(usize, [Tangent; 2])],
    readings: &[Vec<f64>],
) -> [f64; 2] {
    let mut sums = [0.0; 2];
    for (reading, [lowest, highest]) in tangents {
        let at = &readings[*reading];
        let ends = |end: End| {
            let own = output
                .envelope
                .iter()
                .filter(move |row| row.end == Some(end));
            own.chain([&output.row]).map(move |row| row.end_at(end, at))
        };
        let (low, high) = (
            ends(End::Low).fold(least, f64::max),
            ends(End::High).fold(most, f64::min),
        );
        sums[0] += (high - low).max(0.0);
        // The main row may rest on a finer mesh than the program for the ends.
        sums[1] += (highest.at(at).min(high) - lowest.at(at).max(low)).max(0.0);
    }
    sums.map(|sum| 0.5 * sum / tangents.len() as f64)
}

/// Processes of every size that the model allows, with readings of them.
#[cfg(feature = "report")]
pub(crate) fn drawn_samples(problem: &Problem, count: usize) -> Result<Vec<Sample>, Error> {
    samples::draw(&Context::new(problem, false, None)?, count, f64::INFINITY)
}

/// The mean half-width of an output's exact intervals at some readings. NaN if none is found.
#[cfg(feature = "report")]
pub(crate) fn exact_half_width(
    problem: &Problem,
    output: usize,
    readings: &[Vec<f64>],
) -> Result<f64, Error> {
    let context = Context::new(problem, false, None)?;
    let task = context.task(Goal::output(output));
    let Some(programs) = EndProgram::both(&context, &task, &working_set(&context, &task, &[]))
    else {
        return Ok(f64::NAN);
    };
    let tangents = ends::tangents(&context, &programs, readings)?;
    let widths = tangents
        .iter()
        .map(|(reading, [low, high])| high.at(&readings[*reading]) - low.at(&readings[*reading]));
    Ok(0.5 * widths.sum::<f64>() / tangents.len() as f64)
}
