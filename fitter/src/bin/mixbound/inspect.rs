//! `mixbound inspect`

use std::path::PathBuf;

use mixbound::{Error, Map};

use super::terminal;

/// Show what a map holds: its outputs and their bounds, and its inputs
#[derive(clap::Args)]
#[command(after_help = "Example:
  mixbound inspect map.mxb
  mixbound inspect map.mxb --json")]
pub struct Arguments {
    /// The map file that `fit` wrote
    map: PathBuf,
    /// Print everything as JSON, the weights included
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let map = Map::from_path(&arguments.map)?;
    if arguments.json {
        return terminal::print(map.to_json());
    }
    terminal::print(format_args!("{}\n{}", map.summary(), map.input_summary()))
}
