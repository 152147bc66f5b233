//! Goes through every number in a map that a device trusts.

use crate::arithmetic::{Interval, Number, normal_tails};
use crate::constraints::MOST_DEVIATIONS;
use crate::duality::{Checker, End, Functional};
use crate::limits::Limits;
use crate::problem::{Input, Problem};
use crate::proof::{Assumption, Proof, RowProof};
use crate::rounding::{Errors, Operand, Unit, interval_ends, leaves_room_for_envelope};
use crate::stored::StoredMap;
use crate::{Refusal, require};
use mixbound_runtime::format::{Learned, MOST_DERIVED, Row, envelope, shape};
use rayon::prelude::*;
use std::sync::Arc;

/// An alarm's threshold covers this many standard deviations of Gaussian noise, which it passes
/// once in 400 billion readings.
pub const ALARM_DEVIATIONS: f64 = 7.0;

/// A map in which every claim holds. Only [`verify`] makes one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verified {
    /// The map file, without whatever followed it.
    pub bytes: Vec<u8>,
    /// What the claims need beyond the problem, as the map states it.
    pub assumptions: Vec<Assumption>,
}

/// Checks each claim of a map, and names the first that the proof does not establish.
pub fn verify(problem: &Arc<Problem>, bytes: &[u8], proof: &Proof) -> Result<Verified, Refusal> {
    let map = StoredMap::read(bytes).map_err(about("the map"))?;
    check_shape(problem, &map, proof).map_err(about("the map"))?;
    let limits = Limits::prove(problem, &proof.limits).map_err(about("the limits"))?;
    let mut readings = Vec::new();
    for (index, input) in problem.inputs.iter().enumerate() {
        let checked = check_range(input, &map, index, &limits);
        readings.push(checked.map_err(about(&format!("the range of `{}`", input.name)))?);
    }
    let stored = map.derived().map_err(about("the derived inputs"))?;
    require(
        stored.len() == problem.derived.len() && stored.len() <= MOST_DERIVED,
        "the map has other derived inputs than the problem",
    )?;
    for (derived, stored) in problem.derived.iter().zip(&stored) {
        let operand = derived.operand(stored, &readings);
        readings.push(operand.map_err(about(&format!("the derived input `{}`", derived.name)))?);
    }
    let accepted = readings.iter().map(Operand::values).collect();
    let checker = Checker::new(problem.clone(), limits, accepted, map.assumptions.clone());
    let rows = Rows {
        checker: &checker,
        map: &map,
        readings,
    };

    let mut by_output: Vec<Vec<Listed>> = Vec::new();
    let figures = map.figures.as_ref();
    for (row, proof) in map.contents.rows().zip(&proof.outputs) {
        let stated = figures.map(|all| [all.outputs[row.subject][0], all.outputs[row.subject][1]]);
        by_output.push(vec![(row, proof, stated, None)]);
    }
    for (index, (row, proof)) in map.contents.fallbacks().zip(&proof.fallbacks).enumerate() {
        let stated = figures.map(|all| all.fallbacks[index]);
        by_output[row.subject].push((row, proof, stated, None));
    }
    for ((row, end), proof) in envelope_ends(&map).zip(&proof.envelope) {
        by_output[row.subject].push((row, proof, None, Some(end)));
    }
    let ends = in_order(&by_output, |listed| rows.check_output(listed))?;
    let checks: Vec<_> = map.contents.checks().zip(&proof.checks).collect();
    in_order(&checks, |(row, proof)| {
        let name = &checker.problem.inputs[row.subject].name;
        rows.check_alarm(row, proof)
            .map_err(about(&format!("the alarm's check of `{name}`")))
    })?;
    let relations: Vec<_> = map.contents.relations().zip(&proof.relations).collect();
    in_order(&relations, |(row, proof)| {
        let name = &checker.problem.outputs[row.subject].0;
        rows.check_relation(row, proof, &ends)
            .map_err(about(&format!("the relation that narrows `{name}`")))
    })?;
    Ok(Verified {
        bytes: map.contents.file.to_vec(),
        assumptions: map.assumptions,
    })
}

/// The envelope's rows that make a claim.
fn envelope_ends<'a>(map: &StoredMap<'a>) -> impl Iterator<Item = (Row<'a>, End)> + use<'a> {
    map.contents.envelope().filter_map(|row| match row.share() {
        envelope::LOW => Some((row, End::Low)),
        envelope::HIGH => Some((row, End::High)),
        _ => None,
    })
}

fn about(claim: &str) -> impl Fn(Refusal) -> Refusal {
    move |cause| format!("{claim}: {cause}")
}

/// Works in parallel, and gives the first refusal in the items' order.
fn in_order<I: Sync, T: Send>(
    items: &[I],
    check: impl Fn(&I) -> Result<T, Refusal> + Sync + Send,
) -> Result<Vec<T>, Refusal> {
    let results: Vec<_> = items.par_iter().map(check).collect();
    results.into_iter().collect()
}

fn check_shape(problem: &Problem, map: &StoredMap, proof: &Proof) -> Result<(), Refusal> {
    let contents = &map.contents;
    let word = |index: usize| u32::from_le_bytes(contents.shape[index]);
    let window = (word(shape::FRAMES) as usize, word(shape::CHANNELS) as usize);
    let sizes = (contents.ranges.len(), contents.outputs.len(), window);
    let wanted = (
        problem.inputs.len(),
        problem.outputs.len(),
        problem.window.unwrap_or((0, 0)),
    );
    require(
        sizes == wanted,
        "it has other inputs, outputs or frames than the problem",
    )?;
    // The nearest f32 prints as the user wrote it, but must not turn a chance into a certainty.
    let confidence = problem
        .confidence
        .map_or(0.0, |chance| (chance as f32).min(1_f32.next_down()));
    require(
        word(shape::CONFIDENCE) == confidence.to_bits(),
        "its confidence is not the problem's",
    )?;
    let coverage = Learned::find(contents.file).map(|it| f32::from_le_bytes(it.coverage));
    require(
        coverage == problem.coverage.map(|share| share as f32),
        "it is not marked as learned just as the problem is",
    )?;
    let rows = [
        contents.fallbacks(),
        contents.checks(),
        contents.relations(),
    ]
    .map(Iterator::count);
    let proofs = [&proof.fallbacks, &proof.checks, &proof.relations].map(Vec::len);
    require(
        (sizes.1, rows) == (proof.outputs.len(), proofs)
            && envelope_ends(map).count() == proof.envelope.len(),
        "it has other rows than the proof",
    )?;
    let mut figures = map
        .figures
        .iter()
        .map(|all| (all.outputs.len(), all.fallbacks.len()));
    require(
        figures.all(|counts| counts == (sizes.1, rows[0])),
        "its figures are for other rows",
    )?;
    require(
        rows[2] == 0 || problem.confidence.is_none(),
        "its relations would combine bounds that are only probable",
    )
}

/// The device must accept the problem's range, but for an end that the truth can be beyond while a
/// clamped instrument reports it.
fn check_range(
    input: &Input,
    map: &StoredMap,
    index: usize,
    limits: &Limits,
) -> Result<Operand, Refusal> {
    let (accepted, counts) = (map.accepted(index), map.counts(index));
    let operand = Operand::reading(accepted, counts);
    require(operand.values().magnitude().is_finite(), "it is not finite")?;
    let agrees = input
        .counts
        .zip(counts)
        .is_none_or(|(stated, stored)| stated == stored);
    require(
        agrees && operand.counts.scale != 0.0,
        "its counts are not the problem's",
    )?;
    let truths = limits.of_clean_readings(input);
    let passed = [truths.low < input.range[0], truths.high > input.range[1]];
    for (end, is_passed) in input.range.into_iter().zip(passed) {
        let nearest = match counts {
            None => f64::from(end as f32),
            Some(counts) => ((end - counts.offset) / counts.scale).round(),
        };
        match (
            (accepted.low..=accepted.high).contains(&nearest),
            input.error.clamped && is_passed,
        ) {
            (true, true) => {
                return Err(format!(
                    "it accepts {end}, at which the instrument saturates"
                ));
            }
            (false, false) => return Err(format!("it does not reach {end}")),
            _ => {}
        }
    }
    Ok(operand)
}

/// A row, its proof, the `model_error` and `rounding_error` that the map states for it, and in an
/// envelope its end.
type Listed<'a> = (Row<'a>, &'a RowProof, Option<[f64; 2]>, Option<End>);

struct Rows<'a> {
    checker: &'a Checker,
    map: &'a StoredMap<'a>,
    /// Followed by the derived inputs.
    readings: Vec<Operand>,
}

impl Rows<'_> {
    /// An output's limits, its main row, fallbacks and envelope. Gives its intervals' ends as operands.
    fn check_output(&self, listed: &[Listed]) -> Result<Operand, Refusal> {
        let (problem, output) = (&self.checker.problem, listed[0].0.subject);
        let ((name, quantity), unit) = (&problem.outputs[output], self.map.unit(output));
        let of_limits = format!("the limits of `{name}`");
        let limits = self.map.limits(output).map_err(about(&of_limits))?;
        let (truths, step) = (self.checker.limits.of(quantity), unit.step());
        let allowed = truths / step.into();
        let holds = limits.low <= allowed.low && allowed.high <= limits.high;
        require(holds, "the model allows values beyond them").map_err(about(&of_limits))?;

        let mut rows = Vec::new();
        for (place, (row, proof, stated, end)) in listed.iter().enumerate() {
            let claim = match place {
                0 => format!("the bound of `{name}`"),
                _ if end.is_some() => format!("the envelope of `{name}`"),
                _ => format!("the bound of fallback {place} of `{name}`"),
            };
            let functional = Functional::of_row(output, &proof.weights, *end);
            let (errors, bound) = self
                .check_row(row, proof, &functional, &self.readings, unit, truths)
                .map_err(about(&claim))?;
            let covers =
                |[model, rounding]: [f64; 2]| model >= errors.model && rounding >= errors.rounding;
            require(
                stated.is_none_or(covers),
                "its figures are below the proved errors",
            )
            .map_err(about(&claim))?;
            rows.push((errors.sums, bound));
        }
        if let Some(confidence) = problem.confidence {
            // The noise itself can decide which row answers, so the rows' chances of a miss add up.
            let misses = Interval::total(
                listed
                    .iter()
                    .map(|row| normal_tails(row.1.certificate.deviations)),
            );
            let wild = normal_tails(MOST_DEVIATIONS).times(problem.inputs.len() as f64);
            let holds = (misses + wild).high <= Interval::between(confidence, 1.0).low;
            require(holds, "its rows together miss too often")
                .map_err(about(&format!("the confidence of `{name}`")))?;
        }
        self.check_envelope_sums(output, rows.clone(), limits)
            .map_err(about(&format!("the envelope of `{name}`")))?;
        // An envelope only narrows an interval, so its ends stay among those of the other rows.
        rows.truncate(listed.iter().filter(|row| row.3.is_none()).count());
        let ends = interval_ends(rows, limits, unit)
            .map_err(about(&format!("the estimate of `{name}`")))?;
        Ok(Operand::end(ends, unit))
    }

    /// The nominal row's sum is clipped to where any value keeps the bounds, so it need only be a
    /// number.
    fn check_envelope_sums(
        &self,
        output: usize,
        mut rows: Vec<(Interval, f64)>,
        limits: Interval,
    ) -> Result<(), Refusal> {
        let (unit, all) = (self.map.unit(output), self.map.contents.envelope());
        let own: Vec<Row> = all.filter(|row| row.subject == output).collect();
        if own.is_empty() {
            return Ok(());
        }
        for row in own.iter().filter(|row| row.share() == envelope::NOMINAL) {
            rows.push((self.map.row(row, unit).sums(&self.readings)?.0, 0.0));
        }
        leaves_room_for_envelope(rows, limits, unit)
    }

    /// A check's target is zero.
    fn check_alarm(&self, row: &Row, proof: &RowProof) -> Result<(), Refusal> {
        let is_rare = self.checker.problem.confidence.is_none()
            || proof.certificate.deviations >= ALARM_DEVIATIONS;
        require(is_rare, "Gaussian noise would pass it too often")?;
        let unit = self.map.unit_with(proof.exponent);
        let functional = Functional::error_of(Vec::new(), &proof.weights);
        let (errors, bound) = self.check_row(
            row,
            proof,
            &functional,
            &self.readings,
            unit,
            Interval::ZERO,
        )?;
        interval_ends([(errors.sums, bound)], Interval::ZERO, unit).map(drop)
    }

    /// The row is monotone in each of the other outputs, so it is enough that it holds at their truths.
    /// In fixed point its sum may saturate, which only narrows the interval less.
    fn check_relation(&self, row: &Row, proof: &RowProof, ends: &[Operand]) -> Result<(), Refusal> {
        let functional = Functional::relation(row.subject, &proof.weights, ends)?;
        let (unit, truths) = (self.map.unit(row.subject), ends[row.subject].values());
        self.check_row(row, proof, &functional, ends, unit, truths)
            .map(drop)
    }

    fn check_row(
        &self,
        row: &Row,
        proof: &RowProof,
        functional: &Functional,
        operands: &[Operand],
        unit: Unit,
        truths: Interval,
    ) -> Result<(Errors, f64), Refusal> {
        let proved = self.checker.prove(functional, &proof.certificate)?;
        let errors = self
            .map
            .row(row, unit)
            .errors(proof, &proved, operands, truths)?;
        let bound = self.map.number(row.bound());
        let [stated, needed] = [bound, errors.bound].map(|number| number * unit.step());
        let cause = format!("the map says {stated:e}, and the proof gives only {needed:e}");
        require(unit.holds(bound) && bound >= errors.bound, &cause)?;
        Ok((errors, bound))
    }
}
