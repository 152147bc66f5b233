//! From a problem to a map: the searches, and what is built from them.

mod audit;
mod checks;
mod context;
mod envelope;
mod fallbacks;
mod formulas;
mod groups;
#[cfg(feature = "sdp")]
mod moments;
mod norms;
mod options;
mod outputs;
mod placement;
mod search;
mod subset;
mod thinning;
mod weights_file;
mod witnesses;

pub use audit::{Audited, audit, audit_table};
#[cfg(feature = "report")]
pub(crate) use envelope::{Sample, drawn_samples, exact_half_width};
pub use options::{AlarmChecks, FitOptions, Method};
pub use placement::{Layout, PlaceOptions, Placement, place};
pub use witnesses::Witnesses;

use crate::certificate::{CertifiedMap, CertifiedOutput};
use crate::error::Error;
use crate::files::write_atomically;
use crate::map::{EncodeOptions, Map, encode};
use crate::problem::Problem;
use context::Context;
use mixbound_checker::proof::Proof;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A map that the checker has accepted, with its proof and, if they were asked for, its witnesses.
#[derive(Debug)]
#[non_exhaustive]
pub struct Fit {
    map: Map,
    proof: Proof,
    witnesses: Vec<Option<Witnesses>>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Fit {
    /// The map, with each output's weights and bounds.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// The map file's contents.
    pub fn bytes(&self) -> &[u8] {
        self.map.bytes()
    }

    /// Writes the map file. If that fails, a file that was there is left whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(path.as_ref(), self.bytes())
    }

    /// The proof file's contents, with which [`verify`](crate::verify) checks the map again.
    pub fn proof(&self) -> Vec<u8> {
        let mut bytes =
            serde_json::to_vec(&self.proof).expect("a proof holds only lists and numbers");
        bytes.push(b'\n');
        bytes
    }

    /// Writes the proof file. If that fails, a file that was there is left whole.
    pub fn save_proof(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(path.as_ref(), &self.proof())
    }

    /// What was understood of the table of typical readings, a line each.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What the user should know about the typical readings and the fallbacks.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What proves an output's `lower_bound`. `None` without [`FitOptions::witnesses`], and where
    /// no pair could be proved to obey the model.
    pub fn witnesses(&self, output: usize) -> Option<&Witnesses> {
        self.witnesses.get(output)?.as_ref()
    }
}

/// Finds the map with the smallest worst-case error, and proves its bounds.
///
/// The work is spread over rayon's threads, and the result does not depend on their number.
pub fn fit(problem: &Problem, options: &FitOptions) -> Result<Fit, Error> {
    formulas::check_options(problem, options)?;
    let context = Context::new(problem, options.fixed_point, options.time_limit)?;
    let predicted = checks::predicted_inputs(problem, options.alarm);
    let mut envelope = envelope::Request::of(problem, options)?;
    let steps = [
        true,
        options.survive > 0,
        options.max_inputs.is_some(),
        envelope.is_some(),
    ];
    let per_output = steps.into_iter().filter(|&is_taken| is_taken).count();
    let (done, total) = (
        AtomicUsize::new(0),
        per_output * problem.outputs.len() + predicted,
    );
    let advance = || {
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        options
            .progress
            .iter()
            .for_each(|progress| progress(done, total));
    };

    let (mut outputs, witnesses): (Vec<CertifiedOutput>, _) = match options.method {
        Method::Refined => outputs::fit_all(&context, options, &advance)?,
        #[cfg(feature = "sdp")]
        Method::Moments { level, grid } => moments::fit_all(&context, level, grid, options.witnesses, &advance)?,
        #[cfg(not(feature = "sdp"))]
        Method::Moments { .. } => {
            let message = "this build cannot solve the moments method's semidefinite programs";
            return Err(Error::new(crate::ErrorKind::Unavailable, message).with_cure(
                "install OpenBLAS (`apt install libopenblas-dev`), then install mixbound again with `--features sdp`; the default method needs neither",
            ));
        }
    }
    .into_iter()
    .unzip();
    if let Some(most) = options.max_inputs {
        thinning::thin_all(&context, &mut outputs, most, &advance)?;
    }
    if options.survive > 0 {
        fallbacks::add_all(&context, &mut outputs, options, &advance)?;
    }
    if let Some(request) = &mut envelope {
        request.add_all(&context, &mut outputs, &advance)?;
    }
    let (notes, mut warnings) =
        envelope.map_or_else(Default::default, |it| (it.notes, it.warnings));
    warnings.extend(formulas::unprotected(problem, &outputs, options));
    let certified = CertifiedMap {
        typical_were_given: options.typical.is_some(),
        survives: options.survive,
        checks: checks::all(&context, &outputs, options.alarm, &advance)?,
        joint_lower_bounds: options
            .norms
            .then(|| norms::lower_bounds(&context, &outputs))
            .transpose()?,
        outputs,
    };
    context.seconds_left()?;
    let (verified, proof) = encode(
        problem,
        &context.prover,
        &context.accepted,
        &certified,
        EncodeOptions {
            fixed_point: options.fixed_point,
            strip_names: options.strip_names,
        },
    )?;
    let map = Map::from_bytes(verified.bytes)?;
    warnings.extend(formulas::too_coarse(&map));
    Ok(Fit {
        map,
        proof,
        witnesses,
        notes,
        warnings,
    })
}

/// Runs in parallel, and fails with the first error in the items' order, not the earliest in time.
fn in_parallel<I: Sync, T: Send>(
    items: &[I],
    work: impl Fn(&I) -> Result<T, Error> + Sync + Send,
) -> Result<Vec<T>, Error> {
    use rayon::prelude::*;
    let first_failure = AtomicUsize::new(usize::MAX);
    let attempt = |(index, item): (usize, &I)| {
        (index < first_failure.load(Ordering::Relaxed)).then(|| {
            work(item).inspect_err(|_| {
                first_failure.fetch_min(index, Ordering::Relaxed);
            })
        })
    };
    let results: Vec<_> = items
        .par_iter()
        .enumerate()
        .with_max_len(1)
        .map(attempt)
        .collect();
    results.into_iter().flatten().collect()
}
