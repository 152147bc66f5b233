//! From a certified map to the bytes of its file. They leave here only through the checker.

mod learned;
mod relations;
mod writer;

use super::Accepted;
use super::host_sections::{Counts, Figures, Label, Names, Typical};
use super::rounding::{Fixed, Float, Operands, RoundedOutput, Rounding, overflow};
use crate::certificate::{CertifiedMap, CertifiedOutput, Prover, output_identities};
use crate::problem::LogCell;
use crate::{Error, ErrorKind, Problem};
use mixbound_checker::arithmetic::Interval;
use mixbound_checker::proof::{self, Assumption, Proof, RowProof};
use mixbound_checker::rounding::Operand;
use mixbound_checker::stored::{DERIVED_NAMES, TYPICAL_WIDTHS};
use mixbound_checker::{End, Verified};
use mixbound_runtime::format::{Word, envelope, kind, shape};
use std::collections::BTreeSet;
use writer::{File, word};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EncodeOptions {
    pub fixed_point: bool,
    /// Leaves out names, units and the cells of a log.
    pub strip_names: bool,
}

/// Rounds the map for the device, lays out its file, and has the checker verify those very bytes.
pub(crate) fn encode(
    problem: &Problem,
    prover: &Prover,
    accepted: &[Accepted],
    map: &CertifiedMap,
    options: EncodeOptions,
) -> Result<(Verified, Proof), Error> {
    let (mut file, proof) = match options.fixed_point {
        true => numbers::<Fixed>(problem, prover, accepted, map)?,
        false => numbers::<Float>(problem, prover, accepted, map)?,
    };
    if !options.strip_names {
        match problem.average_seconds {
            Some(seconds) => file.describe(kind::NAMES, &(names(problem), seconds))?,
            None => file.describe(kind::NAMES, &names(problem))?,
        }
        if !problem.derived.is_empty() {
            let names: Vec<_> = problem.derived.iter().map(|it| &it.name).collect();
            file.describe(DERIVED_NAMES, &names)?;
        }
    }
    let typical = Typical {
        were_given: map.typical_were_given,
        half_widths: map.outputs.iter().map(|output| output.typical).collect(),
    };
    if typical.half_widths.iter().any(Option::is_some) {
        file.describe(TYPICAL_WIDTHS, &typical)?;
    }
    let assumptions = assumptions(prover, map);
    if !assumptions.is_empty() {
        file.describe(kind::ASSUMPTIONS, &assumptions)?;
    }
    let verified = mixbound_checker::verify(prover.checker.problem(), &file.finish()?, &proof).map_err(|refusal| {
        Error::new(ErrorKind::Solver, format!("the checker refused the fitted map: {refusal}"))
            .with_cure("no map was written. This is a fault in mixbound: please report it, with the problem file")
    })?;
    Ok((verified, proof))
}

/// The sections that hold the device's numbers and their figures, and their proof.
fn numbers<R: Rounding>(
    problem: &Problem,
    prover: &Prover,
    accepted: &[Accepted],
    map: &CertifiedMap,
) -> Result<(File, Proof), Error> {
    let Operands {
        all: inputs,
        factors,
    } = Operands::of::<R>(prover.checker.problem(), accepted)?;
    let mut proof = Proof {
        mixbound_proof: proof::VERSION,
        limits: prover.limit_proofs.clone(),
        ..Proof::default()
    };
    let mut outputs = Vec::with_capacity(map.outputs.len());
    let mut envelope = Vec::new();
    for (subject, (output, certified)) in problem.outputs.iter().zip(&map.outputs).enumerate() {
        let truths = prover.checker.limits().of(&output.quantity);
        let rows: Vec<_> = certified.rows().chain(&certified.nominal).collect();
        let two_sided = 1 + certified.fallbacks.len();
        let rounded = R::output(&rows, two_sided, truths, &inputs);
        let mut rounded = rounded.ok_or_else(|| overflow::<R>("the estimate of", &output.name))?;
        for (mut row, exact) in rounded.rows.drain(two_sided..).zip(&rows[two_sided..]) {
            let role = match exact.end {
                Some(End::Low) => envelope::LOW,
                Some(End::High) => envelope::HIGH,
                None => {
                    row.bound = 0.0;
                    envelope::NOMINAL
                }
            };
            writer::tagged_row::<R>(&mut envelope, subject, role, &row);
        }
        outputs.push(rounded);
        proof
            .envelope
            .extend(certified.envelope.iter().map(|row| row.proof.clone()));
        proof.outputs.push(certified.row.proof.clone());
        proof
            .fallbacks
            .extend(certified.fallbacks.iter().map(|row| row.proof.clone()));
    }
    let mut checks = Vec::new();
    for check in &map.checks {
        let rounded = R::output(&[&check.row], 1, Interval::ZERO, &inputs);
        let name = &problem.inputs[check.input].name;
        let row = &rounded
            .ok_or_else(|| overflow::<R>("the alarm's check of", name))?
            .rows[0];
        writer::tagged_row::<R>(&mut checks, check.input, check.shared_blame.into(), row);
        proof.checks.push(RowProof {
            exponent: writer::exponent(row.stored.unit),
            ..check.row.proof.clone()
        });
    }
    let ends: Vec<Operand> = outputs.iter().map(|output| output.ends).collect();
    let mut relations = Vec::new();
    for identity in output_identities(prover) {
        for solved in relations::solved::<R>(&identity, prover, &outputs, &ends) {
            writer::tagged_row::<R>(&mut relations, solved.subject, solved.share, &solved.row);
            proof.relations.push(solved.proof);
        }
    }

    let mut file = File::default();
    file.require(kind::SHAPE, &shape_words(problem, map, R::CODE));
    file.require(
        kind::RANGES,
        &accepted
            .iter()
            .flat_map(range_words::<R>)
            .collect::<Vec<_>>(),
    );
    file.outputs::<R>(&outputs, accepted.len());
    file.offer(kind::CHECKS, &checks);
    file.offer(kind::RELATIONS, &relations);
    file.offer(kind::ENVELOPE, &envelope);
    if !factors.is_empty() {
        file.require(kind::DERIVED, &writer::derived::<R>(&factors));
    }
    if let Some(learned) = &problem.learned {
        file.offer(kind::LEARNED, &learned::words::<R>(learned, &outputs));
    }
    if R::CODE == Fixed::CODE {
        let counts = inputs[..accepted.len()]
            .iter()
            .map(|input| [input.counts.scale, input.counts.offset]);
        file.describe(kind::COUNTS, &counts.collect::<Counts>())?;
    }
    file.describe(kind::FIGURES, &figures(map, &outputs))?;
    Ok((file, proof))
}

fn assumptions<'a>(prover: &'a Prover, map: &CertifiedMap) -> Vec<&'a Assumption> {
    let rows = map
        .outputs
        .iter()
        .flat_map(CertifiedOutput::rows)
        .chain(map.checks.iter().map(|check| &check.row));
    let components: BTreeSet<usize> = rows.flat_map(|row| row.assumed_components()).collect();
    components
        .into_iter()
        .map(|component| &prover.assumptions[component])
        .collect()
}

fn range_words<R: Rounding>(input: &Accepted) -> [Word; 2] {
    let low = R::order_key(input.numbers[0], true);
    let high = R::order_key(input.numbers[1], false);
    [low.to_le_bytes(), high.abs_diff(low).to_le_bytes()]
}

fn shape_words(problem: &Problem, map: &CertifiedMap, number_type: u32) -> [Word; shape::WORDS] {
    let mut words = [[0; 4]; shape::WORDS];
    words[shape::NUMBER_TYPE] = number_type.to_le_bytes();
    words[shape::INPUTS] = word(problem.inputs.len());
    words[shape::OUTPUTS] = word(problem.outputs.len());
    words[shape::SURVIVES] = word(map.survives);
    if let Some(window) = problem.window {
        words[shape::FRAMES] = word(window.frames);
        words[shape::CHANNELS] = word(window.channels);
    }
    if let Some(confidence) = problem.confidence {
        // The nearest f32 prints as the user wrote it, but must not turn a chance into a certainty.
        let stored = (confidence as f32).min(1.0_f32.next_down());
        words[shape::CONFIDENCE] = stored.to_le_bytes();
    }
    words[shape::DIGEST..].copy_from_slice(problem.digest.as_chunks().0);
    words
}

fn figures(map: &CertifiedMap, rounded: &[RoundedOutput]) -> Figures {
    let outputs = map.outputs.iter().zip(rounded).map(|(output, rounded)| {
        let errors = rounded.rows[0].errors;
        // A lower bound counts the device's resolution, which a model error does not.
        let lower_bound = output.lower_bound.clamp(f64::NEG_INFINITY, errors.model);
        [errors.model, errors.rounding, lower_bound]
    });
    let fallbacks = rounded
        .iter()
        .flat_map(|output| &output.rows[1..])
        .map(|row| [row.errors.model, row.errors.rounding]);
    Figures {
        outputs: outputs.collect(),
        fallbacks: fallbacks.collect(),
        joint_lower_bounds: map
            .joint_lower_bounds
            .map(|joint| [joint.sum, joint.euclidean]),
    }
}

fn names(problem: &Problem) -> Names {
    let label = |name: &str, unit: &Option<String>, cell: &Option<LogCell>| Label {
        name: name.to_owned(),
        unit: unit.clone(),
        cell: cell.clone().map(|cell| (cell.column, cell.row)),
    };
    let (inputs, outputs) = (problem.inputs.iter(), problem.outputs.iter());
    Names {
        inputs: inputs
            .map(|input| (label(&input.name, &input.unit, &input.cell), input.range))
            .collect(),
        outputs: outputs
            .map(|output| label(&output.name, &output.unit, &output.cell))
            .collect(),
        row_seconds: problem.row_seconds,
    }
}
