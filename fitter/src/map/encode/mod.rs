//! From a certified map to the bytes of its file.

mod derived_rows;
mod writer;

use super::host_sections::{Counts, Figures, Label, Names};
use super::rounding::{Fixed, Float, Operand, Rounding, StoredOutput};
use crate::certificate::CertifiedMap;
use crate::problem::{Input, LogCell};
use crate::{Error, Problem};
use mixbound_runtime::format::{Word, kind, shape};
use writer::{File, word};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EncodeOptions {
    pub fixed_point: bool,
    /// Leaves out names, units and the cells of a log.
    pub strip_names: bool,
}

/// Rounds the map for the device, with bounds that cover the rounding, and lays out its file.
pub(crate) fn encode(
    problem: &Problem,
    map: &CertifiedMap,
    options: EncodeOptions,
) -> Result<Vec<u8>, Error> {
    let mut file = match options.fixed_point {
        true => numbers::<Fixed>(problem, map)?,
        false => numbers::<Float>(problem, map)?,
    };
    if !options.strip_names {
        file.describe(kind::NAMES, &names(problem))?;
    }
    file.finish()
}

/// Every section but the names.
fn numbers<R: Rounding>(problem: &Problem, map: &CertifiedMap) -> Result<File, Error> {
    let inputs = problem.inputs.iter().map(reading::<R>);
    let inputs: Vec<Operand> = inputs.collect::<Result<_, _>>()?;
    let mut outputs = Vec::with_capacity(map.outputs.len());
    for (output, certified) in problem.outputs.iter().zip(&map.outputs) {
        let rows = std::iter::once(&certified.row).chain(&certified.fallbacks);
        let stored = R::output(&rows.collect::<Vec<_>>(), output.limits, &inputs);
        outputs.push(stored.ok_or_else(|| overflow::<R>("the estimate of", &output.name))?);
    }
    let mut checks = Vec::new();
    for check in &map.checks {
        let name = &problem.inputs[check.input].name;
        let row = derived_rows::residual::<R>(check, &inputs);
        let row = row.ok_or_else(|| overflow::<R>("the alarm's check of", name))?;
        writer::tagged_row(&mut checks, check.input, check.shared_blame.into(), &row);
    }
    let mut relations = Vec::new();
    for relation in &map.relations {
        for (subject, share, row) in derived_rows::solved::<R>(relation, map, &outputs) {
            writer::tagged_row(&mut relations, subject, share, &row);
        }
    }

    let mut file = File::default();
    file.require(kind::SHAPE, &shape_words(problem, map, R::CODE));
    let ranges: Vec<Word> = inputs.iter().flat_map(range_words::<R>).collect();
    file.require(kind::RANGES, &ranges);
    file.outputs(&outputs, inputs.len());
    file.offer(kind::CHECKS, &checks);
    file.offer(kind::RELATIONS, &relations);
    if R::CODE == Fixed::CODE {
        let counts = inputs.iter().map(|input| [input.scale, input.offset]);
        file.describe(kind::COUNTS, &counts.collect::<Counts>())?;
    }
    file.describe(kind::FIGURES, &figures(map, &outputs))?;
    Ok(file)
}

fn reading<R: Rounding>(input: &Input) -> Result<Operand, Error> {
    let operand = R::reading(input).ok_or_else(|| overflow::<R>("the range of", &input.name))?;
    if operand.span[0] > operand.span[1] {
        let message = format!("every reading of `{}` would count as saturated", input.name);
        return Err(Error::invalid(message).with_cure("widen its `range`, or drop `clamped`"));
    }
    Ok(operand)
}

fn overflow<R: Rounding>(what: &str, name: &str) -> Error {
    Error::invalid(format!("{what} `{name}` could overflow {}", R::NAME))
        .with_cure("narrow the sensors' `range`, or use larger units or coarser counts")
}

fn range_words<R: Rounding>(input: &Operand) -> [Word; 2] {
    let low = R::order_key(input.span[0], true);
    let high = R::order_key(input.span[1], false);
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

fn figures(map: &CertifiedMap, stored: &[StoredOutput]) -> Figures {
    let pairs = || map.outputs.iter().zip(stored);
    let outputs = pairs().map(|(output, stored)| {
        let rounding_error = stored.rows[0].rounding_error;
        [output.row.model_error, rounding_error, output.lower_bound]
    });
    let fallbacks = pairs()
        .flat_map(|(output, stored)| output.fallbacks.iter().zip(&stored.rows[1..]))
        .map(|(row, stored)| [row.model_error, stored.rounding_error]);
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
