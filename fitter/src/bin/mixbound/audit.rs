//! `mixbound audit`

use std::path::PathBuf;

use mixbound::{Audited, Error, Problem, Table, audit_summary, audit_table};
use serde_json::json;

use super::{progress, terminal};

/// Show the worst-case error of your own weights, such as a moving average's, beside the optimum
#[derive(clap::Args)]
#[command(after_help = "Example, for a map that averages two readings:
  printf 'output,past_1,past_2,offset\\nnext,0.5,0.5,0\\n' > weights.csv
  mixbound audit problem.toml weights.csv")]
pub struct Arguments {
    /// The problem file
    problem: PathBuf,
    /// A row for each output to audit, and a column for each input that has a weight
    #[arg(value_name = "WEIGHTS_CSV")]
    weights: PathBuf,
    /// Print the figures as JSON. An error without a limit is null
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let problem = Problem::from_path(&arguments.problem)?;
    let weights = Table::from_path(arguments.weights);
    let audited = progress::show("Auditing", |_| audit_table(&problem, &weights));
    let audited = audited.map_err(|error| error.in_file(&arguments.problem))?;
    if arguments.json {
        let outputs: Vec<_> = audited.iter().map(as_json).collect();
        return terminal::print(format_args!("{:#}\n", json!({ "outputs": outputs })));
    }
    terminal::print(audit_summary(&audited))
}

fn as_json(audited: &Audited) -> serde_json::Value {
    json!({
        "name": audited.name,
        "error": audited.error,
        "optimal_error": audited.optimal_error,
        "needs_ranges": audited.needs_ranges,
        "best_offset": audited.best_offset,
        "error_with_best_offset": audited.error_with_best_offset,
        "confidence": audited.confidence,
    })
}
