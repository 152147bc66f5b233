//! `mixbound predict`

use std::io;
use std::path::PathBuf;

use mixbound::internal::{LogOptions, Prediction};
use mixbound::{Error, Map};

use crate::terminal;

/// Print a map's estimates and intervals for each row of a CSV file
#[derive(clap::Args)]
#[command(after_help = "Example:
  mixbound predict map.mxb log.csv > estimates.csv")]
pub struct Arguments {
    /// The map file
    map: PathBuf,
    /// A log, or a table with one column per input; `-` is standard input
    csv: PathBuf,
    #[command(flatten)]
    reading: LogOptions,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let map = Map::from_path(&arguments.map)?;
    let prediction = Prediction::open(&map, &arguments.csv, &arguments.reading)?;
    let warnings = prediction.write(&mut map.evaluator(), io::stdout().lock())?;
    warnings.iter().for_each(terminal::warn);
    Ok(())
}
