//! The few rows that set a tolerance alone. They are shown, and never dropped unasked.

use super::digits::shown;
use super::family::{Candidate, Nonconformity, Training};
use super::plan::{Job, Plan, Point, distance};
use crate::table::quoted;
use itertools::Itertools;
use std::collections::BTreeSet;

/// Rows are outliers if each needs this many times the tolerance that all the others do.
const APART: f64 = 1.5;
const MOST_ROWS: usize = Nonconformity::KEPT - 1;
/// In a run, this many samples of each component are examined.
const SUSPECTS: usize = 6;

struct Finding {
    name: String,
    lines: Vec<u64>,
    /// The tolerance without those lines, over the tolerance with them.
    share: f64,
}

/// Sentences that name them and the option that leaves them out.
pub(super) fn describe(
    training: &Training<'_>,
    chosen: &Candidate,
    needs: &[Nonconformity],
) -> Vec<String> {
    let among_cases = |needs| among_cases(training, &chosen.plan, needs);
    let findings = match chosen.plan.job {
        Job::Run => in_run(training, chosen, needs),
        _ => needs.iter().filter_map(among_cases).collect(),
    };
    let sentence = |finding: &Finding| {
        let lines = finding.lines.iter().join(", ");
        let (subject, them) = match finding.lines.len() {
            1 => (format!("Line {lines} alone sets"), "it"),
            _ => (format!("Lines {lines} alone set"), "them"),
        };
        let percent = shown((100.0 * finding.share).ceil());
        format!(
            "{subject} the tolerance of {}: the other rows need {percent}% of what it is with \
             {them}.",
            quoted(&finding.name)
        )
    };
    let all: BTreeSet<_> = findings.iter().flat_map(|finding| &finding.lines).collect();
    let advice = (!all.is_empty()).then(|| {
        format!(
            "These rows were kept. If they are faults, and not something that the process can \
             do, pass option `leave_out` {}",
            all.iter().join(",")
        )
    });
    findings.iter().map(sentence).chain(advice).collect()
}

fn among_cases(training: &Training<'_>, plan: &Plan, needs: &Nonconformity) -> Option<Finding> {
    let largest = &needs.largest;
    let most = (needs.count / 20).clamp(1, MOST_ROWS);
    let stands_out = |&count: &usize| {
        largest
            .get(count)
            .is_some_and(|next| largest[count - 1].0 > APART * next.0)
    };
    let count = (1..=most).rfind(stands_out)?;
    let row = plan.targets.first().unwrap_or(&plan.sensors[0]);
    let line = |&(_, index): &(f64, usize)| training.samples.lines[row.position(plan.cases[index])];
    Some(Finding {
        name: needs.name.clone(),
        lines: largest[..count].iter().map(line).sorted().collect(),
        share: largest[count].0 / needs.greatest(),
    })
}

/// The places whose values differ most from their nearest neighbours'.
fn suspects(training: &Training<'_>, plan: &Plan) -> BTreeSet<usize> {
    let value = |point: &Point| point.value(training.samples, plan.cases[0]);
    let jump = |point: &Point| {
        let away = |other: &Point| distance(&plan.places[point.place], &plan.places[other.place]);
        let others = (plan.sensors_of(point.component)).filter(|it| it.place != point.place);
        let nearest = others.min_by(|a, b| away(a).total_cmp(&away(b)));
        nearest.map_or(0.0, |other| (value(point) - value(other)).abs())
    };
    let of_component = |component: usize| {
        let jumps = plan.sensors_of(component).map(|it| (jump(it), it.place));
        let largest_first = jumps.sorted_by(|a, b| b.0.total_cmp(&a.0));
        largest_first.take(SUSPECTS).map(|(_, place)| place)
    };
    (0..plan.components.len()).flat_map(of_component).collect()
}

/// A run is one case, so its samples are left out in turn. The fewer they are, the more any one
/// matters, so the threshold grows with Akaike's factor.
fn in_run(training: &Training<'_>, chosen: &Candidate, needs: &[Nonconformity]) -> Vec<Finding> {
    let plan = &chosen.plan;
    let without = |place: usize| {
        let mut rest = plan.holding_out(place);
        let line = training.samples.lines[rest.targets.drain(..).next()?.position(plan.cases[0])];
        let (_, needs) = training.learn(&chosen.settings, &rest, &plan.cases)?;
        Some((line, needs))
    };
    let suspects = suspects(training, plan);
    let trials: Vec<_> = suspects.into_iter().filter_map(without).collect();
    let finding = |(component, all): (usize, &Nonconformity)| {
        let sizes = (trials.iter()).map(|(line, rest)| (*line, rest[component].greatest()));
        let (line, size) = sizes.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (all.greatest() > APART * plan.akaike_factor().powi(2) * size).then(|| Finding {
            name: all.name.clone(),
            lines: vec![line],
            share: size / all.greatest(),
        })
    };
    needs.iter().enumerate().filter_map(finding).collect()
}
