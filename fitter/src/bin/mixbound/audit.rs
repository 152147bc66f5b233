//! `mixbound audit`

use std::path::PathBuf;

use mixbound::internal::{audit_file, figure, table};
use mixbound::{Audited, Error, Problem};
use serde_json::json;

use crate::{progress, terminal};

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
    let audited = progress::show("Auditing", |_| audit_file(&problem, &arguments.weights));
    let audited = audited.map_err(|error| error.in_file(&arguments.problem))?;
    if arguments.json {
        let outputs: Vec<_> = audited.iter().map(as_json).collect();
        return terminal::print(format_args!("{:#}\n", json!({ "outputs": outputs })));
    }
    terminal::print(as_text(&audited))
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

fn as_text(audited: &[Audited]) -> String {
    let bound = |error: f64| match error.is_finite() {
        true => figure(error, 4, f64::ceil),
        false => "no limit".to_owned(),
    };
    let row = |audited: &Audited| {
        let ratio = audited.error / audited.optimal_error;
        let mut notes = Vec::new();
        if audited.needs_ranges {
            notes.push("limited only by the sensors' ranges".to_owned());
        }
        if audited.error_with_best_offset < 0.99 * audited.error {
            let offset = figure(audited.best_offset, 6, f64::round);
            notes.push(format!(
                "{} with the offset {offset}",
                bound(audited.error_with_best_offset)
            ));
        }
        [
            audited.name.clone(),
            bound(audited.error),
            bound(audited.optimal_error),
            if ratio.is_finite() {
                figure(ratio, 3, f64::round)
            } else {
                String::new()
            },
            notes.join("; "),
        ]
    };
    let header = ["output", "worst error", "optimum", "ratio", "note"];
    let mut text = table(header, audited.iter().map(row));
    text +=
        "\nThe errors are proved bounds in exact arithmetic: a device's rounding comes on top.\n";
    if audited.iter().any(|audited| audited.needs_ranges) {
        text += "Weights that do not follow the model's trend exactly err more the larger that trend is.\n";
    }
    if let Some(confidence) = audited.iter().find_map(|audited| audited.confidence) {
        text += &format!(
            "They are only probable: with Gaussian noise, each holds with confidence {confidence}.\n"
        );
    }
    text
}
