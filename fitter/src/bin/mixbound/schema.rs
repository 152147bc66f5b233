//! `mixbound schema`

use mixbound::Error;

use super::terminal;

/// Print the problem file's JSON Schema, with which editors complete and check its keys
#[derive(clap::Args)]
#[command(after_help = "Example:
  mixbound schema > problem.schema.json
Then start the problem file with the line:
  #:schema ./problem.schema.json")]
pub struct Arguments {}

pub fn run(Arguments {}: Arguments) -> Result<(), Error> {
    terminal::print(include_str!("../../../problem.schema.json"))
}
