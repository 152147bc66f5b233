//! The command line. Each subcommand is one file, with its `Arguments` and its `run`.
//!
//! The Python package compiles this file as a module, so paths here start from `super`.

mod audit;
pub mod backtest;
mod calibrate;
pub mod choice;
mod completions;
mod emulate;
mod export;
mod fit;
mod init;
mod inspect;
mod log_flags;
mod place;
mod predict;
mod progress;
mod report;
mod schema;
mod terminal;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use mixbound::{Error, ErrorKind};

/// Estimates concentrations where or when no sensor measures them, with a proved error bound.
#[derive(Parser)]
#[command(name = "mixbound", version, after_help = EXAMPLE)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    /// Show each round of each search, on standard error
    #[arg(short, long, global = true)]
    verbose: bool,
}

const EXAMPLE: &str = "Example:
  mixbound init forecast -o problem.toml
  mixbound fit problem.toml -o map.mxb
  mixbound inspect map.mxb";

#[derive(Subcommand)]
enum Command {
    Init(init::Arguments),
    Fit(fit::Arguments),
    Verify(verify::Arguments),
    Inspect(inspect::Arguments),
    Calibrate(Box<calibrate::Arguments>),
    Predict(predict::Arguments),
    Emulate(emulate::Arguments),
    Export(export::Arguments),
    Backtest(backtest::Arguments),
    Audit(audit::Arguments),
    Place(place::Arguments),
    Report(report::Arguments),
    Schema(schema::Arguments),
    Completions(completions::Arguments),
}

fn run(command: Command) -> Result<(), Error> {
    match command {
        Command::Init(arguments) => init::run(arguments),
        Command::Fit(arguments) => fit::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Inspect(arguments) => inspect::run(arguments),
        Command::Calibrate(arguments) => calibrate::run(*arguments),
        Command::Predict(arguments) => predict::run(arguments),
        Command::Emulate(arguments) => emulate::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Backtest(arguments) => backtest::run(arguments),
        Command::Audit(arguments) => audit::run(arguments),
        Command::Place(arguments) => place::run(arguments),
        Command::Report(arguments) => report::run(arguments),
        Command::Schema(arguments) => schema::run(arguments),
        Command::Completions(arguments) => completions::run(arguments),
    }
}

/// Runs the command in these words, of which the first is the program, and gives its exit code.
pub fn exit_code(words: Vec<OsString>) -> u8 {
    let words = calibrate::keep_logs_apart(words);
    let CommandLine { command, verbose } = CommandLine::parse_from(words);
    if verbose {
        terminal::show_trace();
    }
    let Err(error) = run(command) else {
        return 0;
    };
    if error.kind() == ErrorKind::ClosedPipe {
        return 0;
    }
    terminal::note(format_args!("error: {error}"));
    match error.kind() {
        ErrorKind::Usage => 2,
        _ => 1,
    }
}

#[allow(dead_code, reason = "the Python package has its own")]
fn main() -> ExitCode {
    exit_code(std::env::args_os().collect()).into()
}
