//! `mixbound calibrate`

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use mixbound::{CalibrateOptions, Error, Family, Noise, Remark, Table};
use mixbound::{calibrate_with, check_output_path, write_atomically};

use super::choice::{families, one_of};
use super::log_flags::LogFlags;
use super::{progress, terminal};

/// Find a model in a log, and write it as a problem file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mixbound calibrate log.csv --past 6 --ahead 1 --total 100 -o problem.toml
  mixbound calibrate log.csv --estimate NO2 --coverage 95% --nonnegative NO2 -o problem.toml
  mixbound calibrate sensor.csv reference.csv --estimate O3 --quality 'QC Code=0' -o problem.toml
  mixbound calibrate log.csv --sites sites.csv --at 116.3,39.9 -o problem.toml
  mixbound calibrate run.csv --at 12.5 --noise 0.1 -o problem.toml")]
pub struct Arguments {
    /// The log: CSV or .xlsx files, joined by time if there are several; `-` is standard input
    #[arg(required = true)]
    log: Vec<PathBuf>,
    /// The problem file to write
    #[arg(short, long, value_name = "PROBLEM")]
    output: PathBuf,

    /// How many rows the map is given [default: 6, or 1 with --estimate]
    #[arg(long, value_name = "ROWS", value_parser = clap::value_parser!(u16).range(1..))]
    #[arg(help_heading = JOB)]
    past: Option<u16>,
    /// How many rows after those the estimate is for [default: 1, or 0 with --estimate]
    #[arg(long, value_name = "ROWS", help_heading = JOB)]
    ahead: Option<u16>,
    /// Fill a gap: the map is also given this many rows after the estimated one
    #[arg(long, value_name = "ROWS", value_parser = clap::value_parser!(u16).range(1..))]
    #[arg(help_heading = JOB)]
    after: Option<u16>,
    /// Estimate this column or site from the others. May be repeated
    #[arg(long, value_name = "COLUMN", help_heading = JOB)]
    estimate: Vec<String>,
    /// Learn intervals that hold this share of rows, such as 95%, and whose width follows the readings
    #[arg(long, value_name = "SHARE", value_parser = parse_coverage, help_heading = JOB)]
    coverage: Option<f64>,
    /// The log's columns are sites. This CSV file has their names, and x and y or lon and lat
    #[arg(long, value_name = "CSV", conflicts_with_all = ["past", "ahead", "after", "along"])]
    #[arg(help_heading = JOB)]
    sites: Option<PathBuf>,
    /// Estimate at this time or place, such as 90 or 116.3,39.9. May be repeated
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, value_parser = parse_place,
        conflicts_with_all = ["past", "ahead", "after", "estimate"], help_heading = JOB)]
    at: Vec<Place>,
    /// The rows are samples of one run, at the places in these columns (depth, or x,y)
    #[arg(long, value_name = "COLUMNS", help_heading = JOB)]
    #[arg(conflicts_with_all = ["past", "ahead", "after", "estimate"])]
    along: Vec<String>,

    /// The columns are nonnegative and sum to this, exactly or roughly
    #[arg(long, value_name = "SUM", value_parser = parse_positive, help_heading = KNOWN)]
    total: Option<f64>,
    /// These columns, separated by commas, are never below zero [default: all]
    #[arg(long, value_name = "COLUMNS", num_args = 0..=1, default_missing_value = "")]
    #[arg(help_heading = KNOWN)]
    nonnegative: Vec<String>,
    /// The largest error of a reading: 0.5, 2%, or COLUMN=0.5. May be repeated
    #[arg(long, value_name = "ERROR", value_parser = parse_noise, help_heading = KNOWN)]
    noise: Vec<Noise>,
    /// Widen the tolerances by this share: 0.2 or 20%
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = parse_share)]
    #[arg(help_heading = KNOWN)]
    margin: f64,
    /// Use this family of models, even if another does better
    #[arg(long, value_name = "FAMILY", help_heading = KNOWN, value_parser = one_of(families()))]
    model: Option<Family>,

    /// Use only these columns, separated by commas
    #[arg(long, value_name = "COLUMNS", help_heading = PART)]
    columns: Vec<String>,
    /// Do not use these columns
    #[arg(long, value_name = "COLUMNS", help_heading = PART)]
    skip: Vec<String>,
    /// Do not learn from these lines of the file, such as 17,240-260
    #[arg(long, value_name = "LINES", value_delimiter = ',', value_parser = parse_lines)]
    #[arg(help_heading = PART)]
    leave_out: Vec<RangeInclusive<u64>>,
    /// Take a lone value such as -200 or 9999 as a measurement, not as a mark for "no value"
    #[arg(long, help_heading = PART)]
    keep_marks: bool,
    #[command(flatten)]
    reading: LogFlags,
}

const JOB: &str = "What to estimate";
const KNOWN: &str = "What you know";
const PART: &str = "What to learn from";

/// One coordinate per axis. clap cannot fill a bare list of lists.
#[derive(Clone)]
struct Place(Vec<f64>);

/// `--nonnegative` may stand alone, so a file that follows it is a log and not a column.
pub fn keep_logs_apart(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_log =
        |word: &OsString| word == "-" || Path::new(word).metadata().is_ok_and(|it| !it.is_dir());
    for index in 1..words.len() {
        if words[index - 1] == "--nonnegative" && is_log(&words[index]) {
            words[index - 1].push("=");
        }
    }
    words
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let mut inputs = Vec::from_iter(arguments.log.iter().map(PathBuf::as_path));
    inputs.extend(arguments.sites.as_deref());
    check_output_path(&arguments.output, &inputs)?;
    let mut options = CalibrateOptions::default();
    options.past = arguments.past;
    options.ahead = arguments.ahead;
    options.after = arguments.after;
    options.estimate = arguments.estimate;
    options.sites = arguments.sites.map(Table::from_path);
    options.at = arguments.at.into_iter().map(|place| place.0).collect();
    options.along = arguments.along;
    options.total = arguments.total;
    options.nonnegative = arguments.nonnegative.iter().any(String::is_empty);
    options.nonnegative_columns = arguments.nonnegative;
    options.nonnegative_columns.retain(|name| !name.is_empty());
    options.coverage = arguments.coverage;
    options.noise = arguments.noise;
    options.margin = arguments.margin;
    options.model = arguments.model;
    options.columns = arguments.columns;
    options.skip = arguments.skip;
    options.leave_out = arguments.leave_out;
    options.keep_marks = arguments.keep_marks;
    let log = arguments.reading.table(&arguments.log)?;
    let found = progress::show("Calibrating", |reporter| {
        calibrate_with(&log, &options, |remark| match remark {
            Remark::Note(note) => terminal::note(note),
            Remark::Warning(warning) => terminal::warn(warning),
            Remark::Trying(model) => terminal::note(format_args!("trying {model}")),
            Remark::Progress { done, total } => reporter(done, total),
            _ => {}
        })
    })?;
    write_atomically(&arguments.output, found.problem_file.as_bytes())?;
    let (summary, output) = (found.summary(), arguments.output.display());
    terminal::print(format_args!(
        "{summary}\nWrote {output}. Read it, then run `mixbound fit` on it.\n"
    ))
}

fn parse_finite(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|it: &f64| it.is_finite());
    number.ok_or_else(|| format!("`{text}` is not a number"))
}

fn parse_positive(text: &str) -> Result<f64, String> {
    let number = Some(parse_finite(text)?).filter(|&number| number > 0.0);
    number.ok_or("it must be above zero".into())
}

/// A number that is not negative, and whether it has a percent sign.
fn parse_size(text: &str) -> Result<(f64, bool), String> {
    let size = parse_finite(text.strip_suffix('%').unwrap_or(text))?;
    match size < 0.0 {
        true => Err("it cannot be negative".into()),
        false => Ok((size, text.ends_with('%'))),
    }
}

fn parse_share(text: &str) -> Result<f64, String> {
    parse_size(text).map(|(size, is_percent)| if is_percent { size / 100.0 } else { size })
}

fn parse_coverage(text: &str) -> Result<f64, String> {
    // In so many digits that 99.9% is 0.999.
    let share = (parse_share(text)? * 1e12).round() / 1e12;
    let share = Some(share).filter(|share| (0.5..=1.0).contains(share));
    share.ok_or("give a share from 50% to 100%, as 95% or 0.95".into())
}

fn parse_noise(text: &str) -> Result<Noise, String> {
    let named = text.rsplit_once('=');
    let mut noise = match parse_size(named.map_or(text, |(_, size)| size))? {
        (100.0.., true) => return Err("a percentage must be below 100".into()),
        (size, true) => Noise::percent(size),
        (size, false) => Noise::absolute(size),
    };
    noise.column = named.map(|(name, _)| name.to_owned());
    Ok(noise)
}

fn parse_place(text: &str) -> Result<Place, String> {
    let coordinates = text.split(',').map(parse_finite);
    coordinates.collect::<Result<_, _>>().map(Place)
}

fn parse_lines(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("give a line such as 17, or lines such as 240-260".into()),
    }
}
