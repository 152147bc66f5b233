//! `mixbound calibrate`

use std::path::PathBuf;

use mixbound::Error;
use mixbound::internal::{
    CalibrateOptions, LogOptions, Remark, calibrate, check_output_path, write_atomically,
};

use crate::terminal;

/// Find a model in a log, and write it as a problem file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mixbound calibrate log.csv --past 6 --ahead 1 --total 100 -o problem.toml
  mixbound calibrate log.csv --estimate NO2 -o problem.toml
  mixbound calibrate log.csv --sites sites.csv --at 116.3,39.9 -o problem.toml
  mixbound calibrate run.csv --at 12.5 --noise 0.1 -o problem.toml")]
pub struct Arguments {
    /// The log, a CSV file; `-` is standard input
    log: PathBuf,
    /// The problem file to write
    #[arg(short, long, value_name = "PROBLEM")]
    output: PathBuf,
    #[command(flatten)]
    options: CalibrateOptions,
    #[command(flatten)]
    reading: LogOptions,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let Arguments {
        log,
        output,
        options,
        reading,
    } = arguments;
    let inputs: Vec<_> = [log.as_path()]
        .into_iter()
        .chain(options.sites.as_deref())
        .collect();
    check_output_path(&output, &inputs)?;
    let found = calibrate(&log, &reading, &options, &mut |remark| match remark {
        Remark::Warning(warning) => terminal::warn(warning),
        Remark::Trying(model) => terminal::note(format_args!("trying {model}")),
    })?;
    write_atomically(&output, found.problem.as_bytes())?;
    let output = output.display();
    terminal::print(format_args!(
        "{}\nWrote {output}. Read it, then run `mixbound fit` on it.\n",
        found.summary
    ))
}
