//! A job without its model: what is read where, what is estimated, and where the log holds each.

use super::samples::Samples;
use itertools::Itertools;
use std::rc::Rc;

/// A trial's fits together have about this many inputs, so that its time hardly grows with the job.
const INPUTS_PER_TRIAL: usize = 2400;

/// One component at one place, as the log holds it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub place: usize,
    pub component: usize,
    pub column: usize,
    /// Counted from the newest row that the sensors use.
    pub row: i32,
}

impl Point {
    /// The points of one row, in a job whose components are the log's columns.
    pub fn in_row(place: usize, row: i32, columns: &[usize]) -> Vec<Self> {
        let point = |&column: &usize| Self {
            place,
            component: column,
            column,
            row,
        };
        columns.iter().map(point).collect()
    }

    /// A *case* is one use of the map, named by the position of its newest row.
    pub fn position(&self, case: usize) -> usize {
        case.wrapping_add_signed(self.row as isize)
    }

    /// NaN if the log has none.
    pub fn value(&self, samples: &Samples, case: usize) -> f64 {
        let values = &samples.columns[self.column].values;
        values.get(self.position(case)).copied().unwrap_or(f64::NAN)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Job {
    /// Every column at one row, from every column at other rows.
    Forecast,
    /// Some columns from the others.
    VirtualSensor,
    /// The columns are places.
    Sites,
    /// The rows are places, and there is one case.
    Run,
}

#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub job: Job,
    /// What it does, as a sentence.
    pub purpose: String,
    pub components: Vec<String>,
    /// What the places measure.
    pub axes: String,
    pub domain: Vec<[f64; 2]>,
    pub places: Vec<Vec<f64>>,
    /// Place by place.
    pub sensors: Vec<Point>,
    /// The targets whose truth the log holds.
    pub targets: Vec<Point>,
    /// The places to estimate at where the log holds no truth.
    pub unlogged: Vec<Vec<f64>>,
    pub row_seconds: Option<f64>,
    /// The cases in which the log holds every point, in the file's order. Plans are copied
    /// often, and share these.
    pub cases: Rc<[usize]>,
}

impl Plan {
    pub fn points(&self) -> impl Iterator<Item = &Point> + Clone {
        self.sensors.iter().chain(&self.targets)
    }

    pub fn sensors_of(&self, component: usize) -> impl Iterator<Item = &Point> {
        (self.sensors.iter()).filter(move |point| point.component == component)
    }

    pub fn holds_every_truth(&self) -> bool {
        self.job != Job::Run && self.unlogged.is_empty()
    }

    pub fn reads_one_row(&self) -> bool {
        self.sensors.iter().all(|point| point.row == 0)
    }

    /// The places that have sensors, in order.
    pub fn sensor_places(&self) -> Vec<usize> {
        self.sensors.iter().map(|it| it.place).dedup().collect()
    }

    /// The places at which a model is put to the test. With no logged target those are the
    /// sensors' own, but for the ends of a run, where the others could only extrapolate.
    pub fn test_places(&self, most: usize) -> Vec<usize> {
        if !self.targets.is_empty() {
            return self.targets.iter().map(|point| point.place).collect();
        }
        let mut places = self.sensor_places();
        if self.job == Job::Run && self.domain.len() == 1 {
            places.sort_by(|&a, &b| self.places[a][0].total_cmp(&self.places[b][0]));
            places.pop();
            places.remove(0);
        }
        evenly_chosen(&places, most)
    }

    /// Only the `most` places with sensors that are nearest to the first target.
    pub fn nearest(&self, most: usize) -> Self {
        let logged = self.targets.first().map(|point| &self.places[point.place]);
        let target = logged.unwrap_or_else(|| &self.unlogged[0]);
        let mut places = self.sensor_places();
        let away = |&place: &usize| distance(&self.places[place], target);
        places.sort_by(|a, b| away(a).total_cmp(&away(b)));
        places.truncate(most);
        let mut plan = self.clone();
        plan.sensors.retain(|point| places.contains(&point.place));
        plan
    }

    /// The places at which the log holds a point, in order.
    pub fn logged_places(&self) -> Vec<usize> {
        self.points().map(|it| it.place).sorted().dedup().collect()
    }

    /// Every place with a sensor or a target, once. The logged ones come first.
    pub fn used_places(&self) -> Vec<&[f64]> {
        let logged = self.logged_places().into_iter();
        let mut places: Vec<_> = logged.map(|place| &self.places[place][..]).collect();
        for place in &self.unlogged {
            if !places.contains(&&place[..]) {
                places.push(place);
            }
        }
        places
    }

    /// The places that a trial holds out. Each costs a fit, so a large problem gets fewer.
    pub fn trial_places(&self) -> Vec<usize> {
        let affordable = INPUTS_PER_TRIAL / self.sensors.len();
        self.test_places(affordable.clamp(6, 24))
    }

    /// `√((n + 3) / (n - 3))` for a run of `n` samples: Akaike's final prediction error with three
    /// settings. The samples chose those settings, so they fit better than new samples will.
    pub fn akaike_factor(&self) -> f64 {
        let count = self.sensor_places().len() as f64;
        match self.job {
            Job::Run => ((count + 3.0) / (count - 3.0)).sqrt(),
            _ => 1.0,
        }
    }

    /// The same sensors, but those at `place` have become the targets.
    pub fn holding_out(&self, place: usize) -> Self {
        let (targets, sensors) = self.sensors.iter().partition(|point| point.place == place);
        Self {
            targets,
            sensors,
            unlogged: Vec::new(),
            ..self.clone()
        }
    }

    /// Only the last `rows` rows before the target, and all those after it.
    pub fn shortened(&self, rows: usize) -> Self {
        let target_row = self.targets.first().map_or(0, |point| point.row);
        let rows_read = self.sensors.iter().map(|point| point.row);
        let before = rows_read.filter(|&row| row < target_row);
        let oldest = before.max().unwrap_or(0) + 1 - rows as i32;
        let mut plan = self.clone();
        plan.sensors.retain(|point| point.row >= oldest);
        plan.domain[0][0] = plan.domain[0][0].max(f64::from(oldest));
        plan
    }

    /// Sets `cases` to those whose rows follow each other and hold every point.
    pub fn find_cases(&mut self, samples: &Samples, follows: &[bool]) {
        let first = self.points().map(|point| point.row).min().unwrap_or(0) as isize;
        let last = self.points().map(|point| point.row).max().unwrap_or(0) as isize;
        let is_whole = |&case: &usize| {
            let rows = case.wrapping_add_signed(first + 1)..case.wrapping_add_signed(last + 1);
            self.points()
                .all(|point| !point.value(samples, case).is_nan())
                && follows[rows].iter().all(|&follows| follows)
        };
        self.cases = (0..samples.lines.len()).filter(is_whole).collect();
    }
}

pub(super) fn distance(from: &[f64], to: &[f64]) -> f64 {
    let squares = from.iter().zip(to).map(|(a, b)| (a - b) * (a - b));
    squares.sum::<f64>().sqrt()
}

/// At most `most` of the items, spread over all of them.
pub(super) fn evenly_chosen(items: &[usize], most: usize) -> Vec<usize> {
    let count = items.len().min(most);
    (0..count)
        .map(|index| items[(2 * index + 1) * items.len() / (2 * count)])
        .collect()
}
