//! `mixbound fit`

use std::path::PathBuf;
use std::time::Duration;

use mixbound::{AlarmChecks, Error, ErrorKind, FitOptions, Method, Problem};
use mixbound::{check_output_path, optimality_warnings, write_atomically};

use super::choice::{alarms, one_of};
use super::log_flags::LogFlags;
use super::{progress, terminal};

/// Find the map with the smallest error bound, prove the bound, and write the map file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mixbound fit problem.toml -o map.mxb
  mixbound fit problem.toml -o map.mxb --typical readings.csv
  mixbound fit problem.toml -o map.mxb --survive 1 --fixed-point")]
pub struct Arguments {
    /// The problem file
    problem: PathBuf,
    /// The map file to write. If the fit fails, one that exists is left whole
    #[arg(short, long, value_name = "MAP")]
    output: PathBuf,
    /// Store fallback maps for any K losses. One loss is an input, a whole site, or a window's
    /// frame or channel
    #[arg(long, value_name = "K", default_value_t = 0)]
    survive: usize,
    /// Take and give integers, for a chip with no FPU
    #[arg(long)]
    fixed_point: bool,
    /// Let no output use more than K inputs, at some cost in its bound
    #[arg(long, value_name = "K")]
    max_inputs: Option<usize>,
    /// At most K rows for each end of an interval, so that it narrows with the readings
    /// [default: as many as gain, for a problem from a datasheet or with --typical; else 0]
    #[arg(long, value_name = "K")]
    envelope: Option<usize>,
    /// Readings at which the intervals should be narrowest [default: drawn from the model]
    #[arg(long, value_name = "CSV")]
    typical: Option<PathBuf>,
    /// Which contradictions between readings the device can detect
    #[arg(long, default_value = "auto", value_parser = one_of(alarms()))]
    alarm: AlarmChecks,
    /// Leave out the names, units and log columns, which only the host reads, to save flash
    #[arg(long)]
    strip_names: bool,
    /// Also bound the errors of all outputs together, in the l1 and l2 norms
    #[arg(long)]
    norms: bool,
    /// Write the proof of the map's bounds, for `mixbound verify`. It is checked either way
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// Write the two functions that prove each output's lower bound
    #[arg(long, value_name = "CSV")]
    witnesses: Option<PathBuf>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// How to solve
    #[arg(long, value_enum, default_value_t = MethodName::Refined)]
    method: MethodName,
    /// The level of the moments method
    #[arg(long, value_name = "R", required_if_eq("method", "moments"))]
    level: Option<usize>,
    /// How many points the moments method bounds its map on [default: 501]
    #[arg(long, value_name = "S")]
    grid: Option<usize>,
    #[command(flatten)]
    reading: LogFlags,
}

const DEFAULT_GRID: usize = 501;

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    /// Refine until the map is within 0.1% of optimal
    Refined,
    /// One level of the Moment-SOS hierarchy: the cosine basis on one axis
    Moments,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds| seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("give a number of seconds above 0")
}

fn options(arguments: &Arguments) -> Result<FitOptions, Error> {
    let mut options = FitOptions::default();
    options.survive = arguments.survive;
    options.fixed_point = arguments.fixed_point;
    options.max_inputs = arguments.max_inputs;
    options.envelope = arguments.envelope;
    if let Some(path) = arguments.typical.clone() {
        options.typical = Some(arguments.reading.clone().table(&[path])?);
    }
    options.strip_names = arguments.strip_names;
    options.norms = arguments.norms;
    options.witnesses = arguments.witnesses.is_some();
    options.time_limit = arguments.time_limit;
    options.alarm = arguments.alarm;
    options.method = match (arguments.method, arguments.level, arguments.grid) {
        (MethodName::Moments, Some(level), grid) => Method::Moments {
            level,
            grid: grid.unwrap_or(DEFAULT_GRID),
        },
        (MethodName::Refined, None, None) => Method::Refined,
        _ => {
            return Err(Error::new(
                ErrorKind::Usage,
                "--level and --grid go with --method moments",
            ));
        }
    };
    Ok(options)
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let mut options = options(&arguments)?;
    let problem = Problem::from_path(&arguments.problem)?;
    let mut taken = problem.source_files();
    taken.extend(arguments.typical.as_deref());
    for output in [&arguments.output]
        .into_iter()
        .chain(&arguments.witnesses)
        .chain(&arguments.proof)
    {
        check_output_path(output, &taken)?;
        taken.push(output);
    }
    let fit = progress::show("Fitting", |reporter| {
        options.progress = Some(reporter);
        mixbound::fit(&problem, &options)
    });
    let fit = fit.map_err(|error| error.in_file(&arguments.problem))?;
    if let Some(path) = &arguments.witnesses {
        write_atomically(path, fit.witness_table(&problem)?.as_bytes())?;
    }
    if let Some(path) = &arguments.proof {
        fit.save_proof(path)?;
    }
    fit.save(&arguments.output)?;
    let printed = terminal::print(fit.map().summary());
    fit.notes().iter().for_each(terminal::note);
    fit.warnings().iter().for_each(terminal::warn);
    optimality_warnings(fit.map())
        .iter()
        .for_each(terminal::warn);
    printed
}
