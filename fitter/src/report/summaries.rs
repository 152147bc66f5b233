//! Audits, placements and backtests as text.

use itertools::Itertools;

use crate::fit::{Audited, Layout, Placement};
use crate::problem::{Learned, Problem};
use crate::replay::{Backtest, Miss, OutputScore};
use crate::text::{
    GAUSSIAN_NOISE, figure, only_probable, percent, probable_notice, table, yes_or_no,
};

/// A better offset is mentioned if it leaves less than this share of the error.
const WORTH_TELLING: f64 = 0.99;

/// Audits as a table for people to read.
pub fn audit_summary(audited: &[Audited]) -> String {
    let bound = |error: f64| match error.is_finite() {
        true => figure(error, 4, f64::ceil),
        false => "no limit".to_owned(),
    };
    let row = |audited: &Audited| {
        let ratio = audited.error / audited.optimal_error;
        let ratio = ratio.is_finite().then(|| figure(ratio, 3, f64::round));
        let mut notes = Vec::new();
        if audited.needs_ranges {
            notes.push("limited only by the sensors' ranges".to_owned());
        }
        if audited.error_with_best_offset < WORTH_TELLING * audited.error {
            let offset = figure(audited.best_offset, 6, f64::round);
            let error = bound(audited.error_with_best_offset);
            notes.push(format!("{error} with the offset {offset}"));
        }
        [
            audited.name.clone(),
            bound(audited.error),
            bound(audited.optimal_error),
            ratio.unwrap_or_default(),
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
    let assumptions = audited.iter().flat_map(|audited| &audited.assumptions);
    let lines = assumptions.map(|assumption| format!("{assumption}\n"));
    text.extend(lines.sorted().dedup());
    if let Some(learned) = audited.iter().find_map(|audited| audited.learned.as_ref()) {
        text += &of_learned_model(learned);
    }
    if let Some(confidence) = audited.iter().find_map(|audited| audited.confidence) {
        text += &(only_probable("They", GAUSSIAN_NOISE, confidence) + "\n");
    }
    text
}

fn of_learned_model(learned: &Learned) -> String {
    format!("These figures are of a learned model, not of the process. {learned}\n")
}

impl Placement {
    /// The layouts as a table for people to read, with the places named as in `problem`.
    pub fn summary(&self, problem: &Problem) -> String {
        let labels = problem.site_labels();
        let bound = |error: f64| figure(error, 4, f64::ceil);
        let row = |layout: &Layout| {
            let mut chosen = layout.sites.iter().filter_map(|&site| labels.get(site));
            let search = match layout.exhaustive {
                true => "exhaustive",
                false => "heuristic",
            };
            [
                layout.count.to_string(),
                bound(layout.bound),
                layout.evenly_spread.map_or("no bound".to_owned(), bound),
                search.to_owned(),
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
        let mut text = table(header, self.layouts.iter().map(row));
        let (candidates, with_all) = (self.candidates, bound(self.bound_with_all));
        text += &format!(
            "\nWith all {candidates} candidates the worst bound is {with_all}. `fit` adds the device's rounding.\n"
        );
        if self.layouts.iter().any(|layout| !layout.exhaustive) {
            text +=
                "A heuristic search proves its bound, but a better choice of places may exist.\n";
        }
        if let Some(confidence) = self.confidence {
            text += &(probable_notice(confidence) + "\n");
        }
        text.extend(problem.learned.as_ref().map(of_learned_model));
        text
    }
}

impl Backtest {
    /// The scores as tables for people to read, with the first `listed_misses` of the misses.
    pub fn summary(&self, listed_misses: usize) -> String {
        let heading = [
            "output",
            "count",
            "RMSE",
            "largest",
            "bound",
            "misses",
            "held: RMSE",
            "largest",
            "misses",
        ];
        let error = |size: f64| match size.is_nan() {
            true => "-".to_owned(),
            false => figure(size, 4, f64::round),
        };
        let of_bound = |text: String| {
            if self.has_derived_inputs {
                String::new()
            } else {
                text
            }
        };
        let row = |score: &OutputScore| {
            let (errors, held) = (&score.errors, &score.hold_last);
            [
                score.name.clone(),
                errors.count.to_string(),
                error(errors.rmse),
                error(errors.max_error),
                of_bound(figure(errors.bound, 4, f64::ceil)),
                errors.misses.to_string(),
                error(held.rmse),
                error(held.max_error),
                of_bound(held.misses.to_string()),
            ]
        };
        let mut text = table(heading, self.outputs.iter().map(row));
        text += &format!(
            "\n{}\n\"held\" is holding the last known value{}.\n",
            self.summary_of_intervals(),
            of_bound(", against the same bound".to_owned())
        );
        text.extend(self.learned.iter().map(|learned| format!("{learned}\n")));
        if let Some(every) = self.reference_every {
            text +=
                &format!("Drift was corrected with one true value in {every} as a reference.\n");
        }
        if let Some(confidence) = self.confidence {
            text += &(only_probable("The bounds", "", confidence) + "\n");
        }
        text += &format!(
            "{} of {} rows got estimates. Of those, {} lacked a reading and {} raised the alarm.\n",
            self.evaluated_rows, self.rows, self.rows_with_lost_readings, self.alarms
        );
        text + &self.summary_of_misses(listed_misses)
    }

    fn summary_of_intervals(&self) -> String {
        let row = |OutputScore { name, errors, .. }: &OutputScore| {
            let score = match errors.interval_score {
                f64::INFINITY => "infinite".to_owned(),
                score => figure(score, 4, f64::round),
            };
            [
                name.clone(),
                figure(errors.mean_half_width, 4, f64::round),
                score,
                percent(errors.miss_rate, 2),
                percent(self.stated_miss_rate, 6),
            ]
        };
        let heading = [
            "output",
            "mean half-width",
            "interval score",
            "missed",
            "stated",
        ];
        let scored = self.outputs.iter().filter(|output| output.errors.count > 0);
        table(heading, scored.map(row))
    }

    fn summary_of_misses(&self, listed: usize) -> String {
        let scored: u64 = self.outputs.iter().map(|output| output.errors.count).sum();
        if self.misses == 0 {
            return format!("All {scored} true values lay in their intervals.\n");
        }
        let meaning = match self.confidence {
            _ if self.learned.is_some() => {
                "Far more than the stated share means drift, or conditions that the first log lacked."
            }
            Some(_) => "Gaussian noise explains a few. Any more, and the process left the model.",
            None => "In those rows the process or a sensor did what the model rules out.",
        };
        let heading = ["output", "line", "time", "truth", "low", "high", "alarm"];
        let row = |miss: &Miss| {
            [
                miss.output.clone(),
                miss.line.to_string(),
                miss.time.clone().unwrap_or_default(),
                figure(miss.truth, 6, f64::round),
                figure(miss.low, 6, f64::round),
                figure(miss.high, 6, f64::round),
                yes_or_no(miss.alarm),
            ]
        };
        format!(
            "{} of {scored} true values lay outside their intervals, and the alarm caught {}.\n\
             {meaning}\n\n{}",
            self.misses,
            self.misses_with_alarm,
            table(heading, self.missed.iter().take(listed).map(row))
        )
    }
}
