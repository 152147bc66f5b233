//! `mixbound report`

use std::path::PathBuf;

use mixbound::{Error, Problem, ReportOptions, check_output_path, report, write_atomically};

use super::log_flags::LogFlags;
use super::{progress, terminal};

/// Draw a problem's bounds, weights and witnesses on one self-contained web page
#[derive(clap::Args)]
#[command(after_help = "Example:
  mixbound report problem.toml -o report.html --log last-month.csv")]
pub struct Arguments {
    /// The problem file
    problem: PathBuf,
    /// The page to write
    #[arg(short, long, value_name = "HTML")]
    output: PathBuf,
    /// Also replay this log, and draw its true values against the intervals. Repeat it to join files
    #[arg(long, value_name = "CSV")]
    log: Vec<PathBuf>,
    /// Draw this output; may be repeated [default: up to eight]
    #[arg(long, value_name = "NAME")]
    show: Vec<String>,
    #[command(flatten)]
    reading: LogFlags,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let problem = Problem::from_path(&arguments.problem)?;
    let mut inputs = problem.source_files();
    inputs.extend(arguments.log.iter().map(PathBuf::as_path));
    check_output_path(&arguments.output, &inputs)?;
    let title = arguments.problem.file_name().unwrap_or_default();
    let mut options = ReportOptions::default();
    options.title = title.to_string_lossy().into_owned();
    options.show = arguments.show;
    if !arguments.log.is_empty() {
        options.log = Some(arguments.reading.table(&arguments.log)?);
    }
    let report = progress::show("Drawing", |reporter| {
        options.progress = Some(reporter);
        report(&problem, &options)
    })?;
    write_atomically(&arguments.output, report.html.as_bytes())?;
    report.notes.iter().for_each(terminal::note);
    report.warnings.iter().for_each(terminal::warn);
    terminal::note(format_args!(
        "Wrote {}. Open it in a browser.",
        arguments.output.display()
    ));
    Ok(())
}
