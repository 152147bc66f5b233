//! The `[[sensor]]` and `[[target]]` tables.

use super::{Draft, by_component, list, numbers, place, string};
use crate::calibrate::digits::written;
use crate::calibrate::facts::Instrument;
use crate::calibrate::family::Study;
use crate::calibrate::plan::{Job, Plan, Point};

const SENSOR_COMMENT: &str = "`range` is what the device accepts. It is far wider than the log, \
    since a new record is no error. `noise`, the largest error of a reading, is 0 unless given.";

pub(super) fn write(draft: &mut Draft, study: &Study<'_>, plan: &Plan) {
    let mut tables = Tables {
        draft,
        study,
        plan,
        comment: SENSOR_COMMENT,
    };
    let by_place: Vec<_> = plan.sensors.chunk_by(|a, b| a.place == b.place).collect();
    let is_one_row = plan.sensors.iter().all(|point| point.row == 0);
    match plan.job {
        Job::Sites | Job::VirtualSensor if is_one_row => {
            for point in &plan.sensors {
                tables.single("[[sensor]]", "measures", point);
                tables.instruments(&[*point]);
            }
        }
        Job::Run => {
            for points in by_place {
                tables.sensor(&format!("sample_{}", points[0].place + 1), &[points]);
            }
        }
        _ if by_place
            .windows(2)
            .all(|pair| pair[1][0].row == pair[0][0].row + 1) =>
        {
            tables.sensor("past", &by_place);
        }
        _ => {
            for (index, points) in by_place.into_iter().enumerate() {
                tables.sensor(&format!("around_{}", index + 1), &[points]);
            }
        }
    }
    tables.comment = "";
    tables.targets();
}

struct Tables<'a> {
    draft: &'a mut Draft,
    study: &'a Study<'a>,
    plan: &'a Plan,
    /// For the next table only.
    comment: &'a str,
}

impl Tables<'_> {
    fn begin(&mut self, heading: &str, name: &str) {
        self.draft.table(heading, std::mem::take(&mut self.comment));
        self.draft.key("name", string(name));
    }

    /// Rows count from the newest that a sensor uses, which changes when a sample is held out.
    fn row(&mut self, point: &Point) {
        let newest = self.plan.sensors.last().map_or(0, |sensor| sensor.row);
        self.draft.key("row", (point.row - newest).to_string());
    }

    /// A table for one point, named after its column.
    fn single(&mut self, heading: &str, key: &str, point: &Point) {
        self.begin(heading, &self.study.samples.columns[point.column].name);
        self.draft.key("at", place(&self.plan.places[point.place]));
        self.draft
            .key(key, string(&self.plan.components[point.component]));
        if point.row != 0 {
            self.row(point);
        }
    }

    /// A sensor that reads the same components in each of one or more rows.
    fn sensor(&mut self, name: &str, frames: &[&[Point]]) {
        self.begin("[[sensor]]", name);
        let newest = frames[frames.len() - 1];
        let [from, to] = [frames[0], newest].map(|frame| place(&self.plan.places[frame[0].place]));
        match frames.len() {
            1 => self.draft.key("at", to),
            count => self.draft.key(
                "window",
                format!("{{ from = {from}, to = {to}, count = {count} }}"),
            ),
        }
        self.components("measures", newest);
        if frames.len() == 1 {
            self.row(&newest[0]);
        }
        self.instruments(newest);
    }

    fn components(&mut self, key: &str, points: &[Point]) {
        if points.len() < self.plan.components.len() {
            self.draft.key(
                key,
                list(
                    points
                        .iter()
                        .map(|point| string(&self.plan.components[point.component])),
                ),
            );
        }
    }

    fn instruments(&mut self, points: &[Point]) {
        let value = |text: fn(&Instrument) -> String| {
            let entry = |point: &Point| {
                (
                    &self.plan.components[point.component],
                    text(&self.study.facts.instruments[point.column]),
                )
            };
            by_component(points.iter().map(entry))
        };
        let entries = [
            ("noise", value(|it| written(it.noise))),
            ("noise_percent", value(|it| written(it.noise_percent))),
            ("range", value(|it| numbers(&it.range))),
        ];
        for (key, value) in entries.iter().filter(|(_, value)| value != "0") {
            self.draft.key(key, value);
        }
    }

    fn targets(&mut self) {
        let plan = self.plan;
        match (plan.job, plan.targets.first()) {
            (Job::Forecast | Job::Run, Some(first)) => {
                self.begin("[[target]]", if first.row > 0 { "next" } else { "gap" });
                self.draft.key("at", place(&plan.places[first.place]));
                self.components("estimates", &plan.targets);
                self.row(first);
            }
            _ => plan
                .targets
                .iter()
                .for_each(|point| self.single("[[target]]", "estimates", point)),
        }
        for (index, coordinates) in plan.unlogged.iter().enumerate() {
            self.begin("[[target]]", &format!("place_{}", index + 1));
            self.draft.key("at", place(coordinates));
            if let (Job::Sites, [only]) = (plan.job, &plan.components[..]) {
                self.draft.key("estimates", string(only));
            }
        }
    }
}
