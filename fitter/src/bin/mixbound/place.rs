//! `mixbound place`

use std::path::PathBuf;
use std::time::Duration;

use mixbound::{Error, PlaceOptions, Problem, check_output_path, place, write_atomically};

use super::{fit, progress, terminal};

/// Choose where to put sensors, or when to sample, so that the worst bound is smallest
///
/// The problem's sensors are the candidates. All that is read at one place counts as one sensor.
#[derive(clap::Args)]
#[command(after_help = "Example:
  mixbound place candidates.toml --budget 4 -o problem.toml")]
pub struct Arguments {
    /// The problem file, with a sensor at every place that could have one
    problem: PathBuf,
    /// How many sensors you can have
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    budget: u16,
    /// Write the problem with only the chosen sensors
    #[arg(short, long, value_name = "PROBLEM")]
    output: Option<PathBuf>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = fit::seconds)]
    time_limit: Option<Duration>,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let problem = Problem::from_path(&arguments.problem)?;
    if let Some(path) = &arguments.output {
        check_output_path(path, &problem.source_files())?;
    }
    let placement = progress::show("Placing", |reporter| {
        let mut options = PlaceOptions::default();
        options.time_limit = arguments.time_limit;
        options.progress = Some(reporter);
        place(&problem, arguments.budget.into(), &options)
    });
    let placement = placement.map_err(|error| error.in_file(&arguments.problem))?;
    if let (Some(path), Some(best)) = (&arguments.output, placement.layouts.last()) {
        write_atomically(path, problem.with_sites(&best.sites)?.to_toml()?.as_bytes())?;
    }
    terminal::print(placement.summary(&problem))
}
