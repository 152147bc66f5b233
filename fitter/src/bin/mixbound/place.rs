//! `mixbound place`

use std::path::PathBuf;
use std::time::Duration;

use mixbound::internal::{
    Layout, Placement, check_output_path, figure, place, probable_notice, problem_text_with_sites,
    site_labels, source_files, table, write_atomically,
};
use mixbound::{Error, Problem};

use crate::{fit, progress, terminal};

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
        check_output_path(path, &source_files(&problem))?;
    }
    let placement = progress::show("Placing", |reporter| {
        place(
            &problem,
            arguments.budget.into(),
            arguments.time_limit,
            reporter.as_ref(),
        )
    });
    let placement = placement.map_err(|error| error.in_file(&arguments.problem))?;
    if let (Some(path), Some(best)) = (&arguments.output, placement.layouts.last()) {
        write_atomically(
            path,
            problem_text_with_sites(&problem, &best.sites).as_bytes(),
        )?;
    }
    terminal::print(as_text(&placement, &site_labels(&problem)))
}

fn as_text(placement: &Placement, labels: &[String]) -> String {
    let bound = |error: f64| figure(error, 4, f64::ceil);
    let row = |layout: &Layout| {
        let chosen: Vec<&str> = layout
            .sites
            .iter()
            .map(|&site| labels[site].as_str())
            .collect();
        [
            layout.count.to_string(),
            bound(layout.bound),
            layout.evenly_spread.map_or("no bound".to_owned(), bound),
            if layout.exhaustive {
                "exhaustive"
            } else {
                "heuristic"
            }
            .to_owned(),
            chosen.join(", "),
        ]
    };
    let header = [
        "sensors",
        "worst bound",
        "evenly spread",
        "search",
        "chosen",
    ];
    let mut text = table(header, placement.layouts.iter().map(row));
    let (candidates, with_all) = (placement.candidates, bound(placement.bound_with_all));
    text += &format!(
        "\nWith all {candidates} candidates the worst bound is {with_all}. `fit` adds the device's rounding.\n"
    );
    if placement.layouts.iter().any(|layout| !layout.exhaustive) {
        text += "A heuristic search proves its bound, but a better choice of places may exist.\n";
    }
    if let Some(confidence) = placement.confidence {
        text += &(probable_notice(confidence) + "\n");
    }
    text
}
