//! `mixbound verify`

use std::path::PathBuf;

use mixbound::{Error, ErrorKind, Map, Problem};

use super::terminal;

/// Check that a map's bounds are true of a problem, without trusting the fitter
#[derive(clap::Args)]
#[command(after_help = "Example:
  mixbound fit problem.toml -o map.mxb --proof map.proof
  mixbound verify problem.toml map.mxb map.proof")]
pub struct Arguments {
    /// The problem file
    problem: PathBuf,
    /// The map file
    map: PathBuf,
    /// The file that `fit --proof` wrote
    proof: PathBuf,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let problem = Problem::from_path(&arguments.problem)?;
    let map = Map::from_path(&arguments.map)?;
    let proof = mixbound::read_proof(&arguments.proof)?;
    let verdict = mixbound::verify(&problem, &map, &proof).map_err(|error| match error.kind() {
        ErrorKind::CheckFailed => error.in_file(&arguments.map),
        _ => error.in_file(&arguments.proof),
    })?;
    terminal::print(verdict.summary())
}
