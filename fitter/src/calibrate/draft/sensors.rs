//! A plan's sensors and targets in the builder's terms.

use super::by_component;
use crate::builder::{Location, Mix, Sensor, Target};
use crate::calibrate::column::Twin;
use crate::calibrate::digits::round_up;
use crate::calibrate::family::Training;
use crate::calibrate::plan::{Job, Plan, Point};

pub(super) fn sensors(training: &Training, plan: &Plan, narrow_ranges: bool) -> Vec<Sensor> {
    let by_place: Vec<_> = plan.sensors.chunk_by(|a, b| a.place == b.place).collect();
    let is_unbroken = (by_place.windows(2)).all(|pair| pair[1][0].row == pair[0][0].row + 1);
    let single = |point: &Point| {
        let named = |name: &str| {
            let sensor = Sensor::new(name, location(plan, point));
            let sensor = sensor.measures(&*plan.components[point.component]);
            with_errors(sensor, training, plan, &[*point], narrow_ranges)
        };
        let (column, own) = (
            &training.samples.columns[point.column],
            training.facts.instruments[point.column],
        );
        let twin = |twin: &Twin| named(&twin.name).noise(round_up(own.noise + twin.noise, 6));
        match &column.twins[..] {
            [] => vec![named(&column.name)],
            twins => twins.iter().map(twin).collect(),
        }
    };
    let over_rows = |name: String, frames: &[&[Point]]| {
        let newest = frames[frames.len() - 1];
        let [from, to] = [frames[0], newest].map(|frame| plan.places[frame[0].place][0]);
        let mut sensor = match frames.len() {
            1 => Sensor::new(name, location(plan, &newest[0])).row(row(plan, &newest[0])),
            count => Sensor::new(name, Location::window(from, to, count)),
        };
        if let Some(mix) = some_components(plan, newest) {
            sensor = sensor.measures(mix);
        }
        with_errors(sensor, training, plan, newest, narrow_ranges)
    };
    match plan.job {
        Job::Sites | Job::VirtualSensor if plan.reads_one_row() => {
            plan.sensors.iter().flat_map(single).collect()
        }
        Job::Run => (by_place.iter())
            .map(|points| over_rows(format!("sample_{}", points[0].place + 1), &[points]))
            .collect(),
        _ if is_unbroken => vec![over_rows("past".to_owned(), &by_place)],
        _ => (by_place.iter().zip(1..))
            .map(|(points, number)| over_rows(format!("around_{number}"), &[points]))
            .collect(),
    }
}

pub(super) fn targets(training: &Training, plan: &Plan) -> Vec<Target> {
    let single = |point: &Point| {
        let target = Target::new(training.samples.name(point.column), location(plan, point));
        let target = target.estimates(&*plan.components[point.component]);
        match point.row {
            0 => target,
            _ => target.row(row(plan, point)),
        }
    };
    let mut targets = match (plan.job, plan.targets.first()) {
        (Job::Forecast | Job::Run, Some(first)) => {
            let name = if first.row > 0 { "next" } else { "gap" };
            let target = Target::new(name, location(plan, first)).row(row(plan, first));
            let mix = some_components(plan, &plan.targets);
            vec![mix.into_iter().fold(target, Target::estimates)]
        }
        _ => plan.targets.iter().map(single).collect(),
    };
    targets.extend(plan.unlogged.iter().zip(1..).map(|(place, number)| {
        let target = Target::new(format!("place_{number}"), Location::at(&place[..]));
        match (plan.job, &plan.components[..]) {
            (Job::Sites, [only]) => target.estimates(&**only),
            _ => target,
        }
    }));
    targets
}

fn location(plan: &Plan, point: &Point) -> Location {
    Location::at(&plan.places[point.place][..])
}

/// Rows count from the newest that a sensor uses, which changes when a sample is held out.
fn row(plan: &Plan, point: &Point) -> i32 {
    point.row - plan.sensors.last().map_or(0, |sensor| sensor.row)
}

/// The components of `points`, unless that is all of them.
fn some_components(plan: &Plan, points: &[Point]) -> Option<Mix> {
    let names = points.iter().map(|point| &plan.components[point.component]);
    (points.len() < plan.components.len()).then(|| Mix::each(names))
}

/// Adds the noise and the ranges of the columns that a sensor reads.
fn with_errors(
    mut sensor: Sensor,
    training: &Training,
    plan: &Plan,
    points: &[Point],
    narrow_ranges: bool,
) -> Sensor {
    let names = || points.iter().map(|point| &plan.components[point.component]);
    let instruments = || {
        points
            .iter()
            .map(|it| training.facts.instruments[it.column])
    };
    let noises = || instruments().map(|it| it.noise);
    let percentages = || instruments().map(|it| it.noise_percent);
    if noises().any(|noise| noise > 0.0) {
        sensor = sensor.noise(by_component(names().zip(noises())));
    }
    if percentages().any(|percentage| percentage > 0.0) {
        sensor = sensor.noise_percent(by_component(names().zip(percentages())));
    }
    let ranges = instruments().map(|it| {
        if narrow_ranges {
            it.narrow_range
        } else {
            it.range
        }
    });
    sensor.range(by_component(names().zip(ranges)))
}
