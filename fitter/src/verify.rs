//! Checks a map against its problem and its proof, with the checker alone.

use crate::certificate::expand;
use crate::problem::Model;
use crate::report::assumptions;
use crate::text::counted;
use crate::{Error, ErrorKind, Map, Problem};
use mixbound_checker::model::KERNEL_MEAN_ERROR;
use mixbound_checker::proof::{MOST_BYTES, Proof};
use std::io::Read;
use std::path::Path;

/// What a map's claims rest on, once the checker has accepted every one of them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// What was checked, in a sentence.
    pub checked: String,
    /// What must be true of the process and the sensors, a sentence each.
    pub assumptions: Vec<String>,
    /// What the checker did not check, a sentence each.
    pub trusted: Vec<String>,
}

impl Verdict {
    /// The text that the command prints.
    pub fn summary(&self) -> String {
        let list = |lines: &[String]| {
            lines
                .iter()
                .map(|line| format!("  - {line}\n"))
                .collect::<String>()
        };
        let (assumed, trusted) = (list(&self.assumptions), list(&self.trusted));
        format!(
            "{}\n\nIt holds if:\n{assumed}\nTaken on trust:\n{trusted}",
            self.checked
        )
    }
}

/// Reads a proof file, but no further than the limit on its size.
pub fn read_proof(path: impl AsRef<Path>) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(&path)
        .and_then(|file| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes)
        .map_err(|cause| Error::io("read", path, &cause))
}

/// Decides whether every number that a device trusts in a map is true of a problem.
///
/// `proof` is the contents of a proof file, as [`Fit::proof`](crate::Fit::proof) gives them. No
/// solver runs and no digest is compared: a map passes for any problem that its bounds are true of,
/// if the proof shows it.
///
/// # Errors
/// [`ErrorKind::CheckFailed`] names the first claim that is not proved. Any other kind means that
/// the proof could not be read.
pub fn verify(problem: &Problem, map: &Map, proof: &[u8]) -> Result<Verdict, Error> {
    let kind = if proof.len() > MOST_BYTES {
        ErrorKind::TooLarge
    } else {
        ErrorKind::Invalid
    };
    // An editor may have saved it with a byte-order mark, or as UTF-16.
    let is_marked = kind == ErrorKind::Invalid && encoding_rs::Encoding::for_bom(proof).is_some();
    let text = is_marked.then(|| encoding_rs::UTF_8.decode(proof).0);
    let proof = Proof::from_bytes(text.as_ref().map_or(proof, |text| text.as_bytes())).map_err(
        |cause| {
            Error::new(kind, cause)
                .with_cure("give the proof file that `fit` wrote with this map, unedited")
        },
    )?;
    mixbound_checker::verify(&expand(problem)?.into(), map.bytes(), &proof).map_err(|refusal| {
        Error::new(ErrorKind::CheckFailed, format!("not proved: {refusal}"))
            .with_cure("check that the problem, the map and the proof belong together. If they do, do not use this map: fit it again")
    })?;
    let mut checked = format!(
        "The map is true of the problem. Checked, with the device's rounding: {}, {}, {}, {}, {}, {}, {}and the limits.",
        counted(proof.outputs.len(), "bound"),
        counted(proof.fallbacks.len(), "fallback"),
        counted(proof.envelope.len(), "envelope row"),
        counted(proof.checks.len(), "alarm threshold"),
        counted(proof.relations.len(), "relation row"),
        counted(map.inputs().len(), "range"),
        match map.derived().len() {
            0 => String::new(),
            count => counted(count, "derived input") + ", ",
        },
    );
    if let Some(learned) = &problem.learned {
        checked +=
            &format!("\n{learned} What is checked is the arithmetic from the model to the map.");
    }
    Ok(Verdict {
        checked,
        assumptions: assumptions(problem, map),
        trusted: trusted(problem, map),
    })
}

fn trusted(problem: &Problem, map: &Map) -> Vec<String> {
    let mut lines = vec![
        "That mixbound read the problem file as you meant it, with each number as the nearest f64."
            .to_owned(),
        "That the device computes as the map file's specification says.".to_owned(),
        "The lower bounds and typical widths. They say how good the map is, and no interval rests on them.".to_owned(),
    ];
    if problem.learned.is_some() {
        lines[2] = "The figures from held-out rows, and drift correction.".to_owned();
    }
    let inputs = problem.inputs.iter().map(|input| &input.quantity);
    let mut terms = inputs
        .chain(problem.outputs.iter().map(|output| &output.quantity))
        .flat_map(|quantity| &quantity.terms);
    match problem.model {
        Model::Hilbert { .. } if terms.any(|term| !term.region.is_point()) => {
            lines.push(format!("The kernel's means over boxes, which come from quadrature, to {KERNEL_MEAN_ERROR:e}."));
        }
        Model::Custom(_) => {
            lines.push("That the constraints of your own convex set describe it.".to_owned())
        }
        _ => {}
    }
    let names = map.inputs().iter().map(|input| input.name.as_str());
    let names = names.chain(map.outputs().iter().map(|output| output.name.as_str()));
    if !names.eq(problem.input_names().chain(problem.output_names())) {
        lines.push("That readings are given in the problem's order. The map lacks its names, or has others.".to_owned());
    }
    lines
}
