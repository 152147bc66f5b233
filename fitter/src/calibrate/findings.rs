//! What the user should know about the chosen model, in paragraphs.

use super::digits::{round, round_up, shown};
use super::draft;
use super::family::{Candidate, LearnedModel, Training};
use super::plan::Job;
use super::trial::Trial;
use crate::Score;
use crate::table::quoted;
use crate::text::percent;
use itertools::Itertools;

/// The user is told to plan for a test's misses if they are this many times as many as were asked for.
const SURPRISING: f64 = 2.0;

/// What backs the intervals, and how often they failed in their test.
pub(super) fn backing(chosen: &Candidate, trial: &Trial, margin: f64) -> String {
    let (plan, coverage) = (&chosen.plan, chosen.coverage());
    let evidence = match (plan.job, plan.cases.len()) {
        (Job::Run, _) => format!(
            "They hold all {} samples, and are {} wider than those need, since the samples chose \
             the model too.",
            plan.sensor_places().len(),
            percent(plan.akaike_factor() - 1.0, 2)
        ),
        (_, rows) if coverage == 1.0 => format!("They hold all {rows} rows of it."),
        (_, rows) if (rows + 1) as f64 * (1.0 - coverage) < 1.0 => format!(
            "They were asked to hold {} of rows, which is more than {rows} rows can back: log for \
             longer.",
            percent(coverage, 6)
        ),
        (_, rows) => format!(
            "They are to hold {} of rows, and {rows} rows back that.",
            percent(coverage, 6)
        ),
    };
    let Score {
        misses,
        count,
        miss_rate,
        ..
    } = trial.overall();
    let mut sentences = vec![format!(
        "The intervals are learned from the log, not proved. {evidence} In the test they missed \
         {misses} of {count} held-out values ({}).",
        percent(miss_rate, 2)
    )];
    if misses > 1 && miss_rate > SURPRISING * (1.0 - coverage) {
        let excess = shown(round_up(trial.excess(), 2));
        sentences.push(format!(
            "Plan for that rate, and for errors of {excess} times the bound."
        ));
    }
    sentences.push(String::from(match (plan.job, plan.targets.is_empty()) {
        (Job::Sites, true) => "A place nearer to a source than the sites are can be missed far more often.",
        _ => "If the process does what the log never saw, misses can be far more frequent and far larger.",
    }));
    sentences.push(match margin {
        0.0 => "option `margin` widens the tolerances.".to_owned(),
        _ => format!("The tolerances include a margin of {}.", percent(margin, 4)),
    });
    sentences.join(" ")
}

/// The products that paid, and what was done about rounding.
pub(super) fn of_formulas(
    training: &Training<'_>,
    chosen: &Candidate,
    model: &LearnedModel,
) -> Vec<String> {
    let LearnedModel::Formulas(learned) = model else {
        return Vec::new();
    };
    let outputs = chosen.plan.targets.iter().zip(&learned.outputs);
    let products = outputs
        .filter(|it| !it.1.products.is_empty())
        .map(|(target, formula)| {
            let name = quoted(training.samples.name(target.column));
            let products = formula.products.iter().map(draft::product).join(", ");
            format!("The estimate of {name} also uses {products}.")
        });
    let ranges = learned.has_narrow_ranges.then(|| {
        "The weights are so large that the device's rounding would widen the intervals. So each \
         `range` goes only half of its column's spread beyond the log, and the device refuses a \
         reading further out."
            .to_owned()
    });
    products.chain(ranges).collect()
}

/// How formulas did in the same test as the chosen model.
pub(super) fn gain(formulas: &Candidate, theirs: &Trial, chosen: &Trial) -> String {
    let result = |trial: &Trial| {
        let it = trial.overall();
        let [rmse, reach] = [it.rmse, it.mean_half_width].map(|size| shown(round(size, 3)));
        format!(
            "an RMSE of {rmse} and intervals of ±{reach} that missed {}",
            percent(it.miss_rate, 2)
        )
    };
    format!(
        "With option `coverage` {}, the width follows the readings and the estimate may use products \
         of them. In the same test that gave {}, against {}.",
        percent(formulas.coverage(), 6),
        result(theirs),
        result(chosen)
    )
}
