//! `mixbound backtest`

use std::path::PathBuf;

use mixbound::{Backtest, BacktestOptions, Error, ErrorKind, Map, backtest_with_options};

use super::log_flags::LogFlags;
use super::terminal;

/// How many misses the table shows.
const LISTED_MISSES: usize = 20;

/// Replay a log through a map, and score the estimates against the truth in the log
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mixbound backtest map.mxb last-month.csv --fail-on-miss
  mixbound backtest map.mxb sensor.csv reference.csv
  mixbound backtest map.mxb later.csv --reference-every 24")]
pub struct Arguments {
    /// The map file
    map: PathBuf,
    /// A log with the readings and the true values. Several files are joined by time; `-` is
    /// standard input
    #[arg(required = true)]
    log: Vec<PathBuf>,
    /// Print JSON, not a table
    #[arg(long)]
    json: bool,
    /// Correct a learned map's drift as a device would, with one true value in N rows as a reference
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    reference_every: Option<u32>,
    /// Exit with 1 if any true value lies outside its interval
    #[arg(long)]
    fail_on_miss: bool,
    /// Exit with 1 if more than this many do
    #[arg(long, value_name = "COUNT", conflicts_with = "fail_on_miss")]
    max_misses: Option<u64>,
    #[command(flatten)]
    reading: LogFlags,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let map = Map::from_path(&arguments.map)?;
    let mut options = BacktestOptions::default();
    options.reference_every = arguments.reference_every;
    let log = arguments.reading.table(&arguments.log)?;
    let scores = backtest_with_options(&map, &log, &options, |_| {})?;
    scores.notes.iter().for_each(terminal::note);
    scores.warnings.iter().for_each(terminal::warn);
    let printed = terminal::print(match arguments.json {
        true => serde_json::to_string_pretty(&scores).map_err(std::io::Error::from)? + "\n",
        false => as_text(&scores, "--json"),
    });
    // The verdict comes before a closed pipe, which would exit with 0.
    match arguments.max_misses.or(arguments.fail_on_miss.then_some(0)) {
        Some(allowed) if scores.misses > allowed => {
            let message = format!("misses: {}, where {allowed} are allowed", scores.misses);
            Err(Error::new(ErrorKind::CheckFailed, message).in_file(&arguments.log[0]))
        }
        _ => printed,
    }
}

/// `full_list` names where the user finds the misses that the table leaves out.
pub fn as_text(scores: &Backtest, full_list: &str) -> String {
    let (summary, kept) = (scores.summary(LISTED_MISSES), Backtest::MOST_KEPT);
    match scores.misses.saturating_sub(LISTED_MISSES as u64) {
        0 => summary,
        more => format!("{summary}and {more} more; {full_list} lists the first {kept}\n"),
    }
}
