//! Tells whether a column names the series that each row is of, as in a log of stations or tags.
//!
//! Such a column must be told from one of states in a log of one series. Its labels share times,
//! or come in blocks that start again, or each keep their own pace while the others come and go.

use super::csv_file::CsvFile;
use super::header::{folded, has_word};
use super::kind::{Kind, starts_as_number};
use super::quality::is_named_like_flags;
use super::rhythm::{Rhythm, Steps, is_near};
use super::time_scale::TimeScale;
use std::collections::HashMap;

pub(super) const MOST_STATIONS: usize = 10_000;
/// Each candidate costs time on every row.
const MOST_CANDIDATES: usize = 12;
/// Names of a column that says what was measured, and of one that says where.
const TAG_NAMES: &str =
    "tag tagname param parameter variable metric entity field pollutant species analyte topic";
const STATION_NAMES: &str =
    "station site sensor location node device channel probe id name measurement series point key";
/// These change in step with time or with the tag, and name no series.
const OTHER_NAMES: &str = "status mode unit units day weekday dow week month season shift";
pub(super) const VALUE_NAMES: &str = "value val state result reading";

/// In the order in which the file first has them. Letter case does not tell two apart.
#[derive(Default)]
pub(super) struct Labels {
    pub names: Vec<String>,
    /// By the folded name, and by the first spelling.
    positions: HashMap<String, usize>,
    latest: usize,
}

impl Labels {
    pub fn find(&self, text: &str) -> Option<usize> {
        if self.names.get(self.latest).is_some_and(|name| name == text) {
            return Some(self.latest);
        }
        let position = self
            .positions
            .get(text)
            .or_else(|| self.positions.get(&folded(text)));
        position.copied()
    }

    pub fn find_or_add(&mut self, text: &str) -> usize {
        self.latest = self.find(text).unwrap_or(self.names.len());
        if self.latest == self.names.len() {
            self.names.push(text.to_owned());
            self.positions
                .extend([folded(text), text.to_owned()].map(|it| (it, self.latest)));
        }
        self.latest
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Naming {
    Neither,
    Station,
    Tag,
}

fn naming(name: &str) -> Naming {
    match () {
        _ if has_word(name, OTHER_NAMES) => Naming::Neither,
        _ if has_word(name, TAG_NAMES) => Naming::Tag,
        _ if has_word(name, STATION_NAMES) => Naming::Station,
        _ => Naming::Neither,
    }
}

pub(super) fn is_named_like_labels(name: &str) -> bool {
    naming(name) > Naming::Neither
}

/// What the rows would be like if they were split by one more column.
pub(super) struct Split {
    pub column: usize,
    naming: Naming,
    is_text: bool,
    labels: Labels,
    /// Per label: its times, and those of its steps during which other labels came.
    series: Vec<(Rhythm, Steps)>,
    previous: Option<(usize, f64)>,
    rows: u64,
    /// How often the label changed, and how often with no change of time.
    changes: u64,
    shared: u64,
    /// How far time has gone forwards and backwards at those changes.
    leaps: [f64; 2],
}

impl Split {
    /// The columns of text, and those of whole numbers that are named like labels.
    pub fn candidates(table: &CsvFile, is_taken: impl Fn(usize) -> bool) -> Vec<Self> {
        let candidate = |column: usize| {
            let (name, kind) = (&table.header.names[column], table.kinds[column]);
            let cells = || table.head_cells(column);
            let is_code = is_named_like_labels(name)
                && kind.is_numeric()
                && !cells().any(|cell| cell.contains(['.', ',']));
            let is_value = has_word(name, VALUE_NAMES) && cells().any(starts_as_number);
            let is_other = is_value || has_word(name, OTHER_NAMES) || is_named_like_flags(name);
            ((kind == Kind::Text || is_code) && !is_other && !is_taken(column)).then(|| Self {
                column,
                naming: naming(name),
                is_text: kind == Kind::Text,
                labels: Labels::default(),
                series: Vec::new(),
                previous: None,
                rows: 0,
                changes: 0,
                shared: 0,
                leaps: [0.0; 2],
            })
        };
        let mut splits: Vec<_> = (0..table.kinds.len()).filter_map(candidate).collect();
        splits.sort_by_key(|split| std::cmp::Reverse((split.is_text, split.naming)));
        splits.truncate(MOST_CANDIDATES);
        splits
    }

    pub fn add(&mut self, label: &str, time: Option<f64>) {
        if self.series.len() > MOST_STATIONS {
            return;
        }
        let label = self.labels.find_or_add(label);
        self.series
            .resize_with(self.labels.names.len(), Default::default);
        let (rhythm, returns) = &mut self.series[label];
        if let Some(time) = time
            && let Some((other, before)) = self.previous.replace((label, time))
            && other != label
        {
            self.changes += 1;
            self.shared += u64::from(time == before);
            self.leaps[usize::from(time < before)] += (time - before).abs();
            rhythm
                .previous
                .into_iter()
                .for_each(|own| returns.add((time - own).abs()));
        }
        rhythm.add(time);
        self.rows += 1;
    }

    fn rhythms(&self) -> impl Iterator<Item = &Rhythm> + Clone {
        self.series.iter().map(|(rhythm, _)| rhythm)
    }

    /// Of several that would do, the greatest is taken.
    pub fn merit(&self) -> impl Ord + use<> {
        let fewer_conflicts = std::cmp::Reverse(conflicts(self.rhythms()));
        (
            fewer_conflicts,
            self.is_text,
            self.naming,
            std::cmp::Reverse(self.column),
        )
    }

    /// Labels that seldom come twice are remarks or serial numbers.
    fn recurs(&self) -> bool {
        self.series.len() > 1 && 2 * self.rows >= 3 * self.series.len() as u64
    }

    /// Whether it splits a file, whose rows have `whole` as their rhythm, into series.
    pub fn names_series(&self, whole: &Rhythm, scale: &TimeScale, has_one_value: bool) -> bool {
        let is_named = self.naming > Naming::Neither;
        let is_one_time = is_named && self.is_text && whole.length() == 0.0 && self.shared > 0;
        if !self.recurs() {
            return is_one_time;
        }
        let longest = self.rhythms().map(Rhythm::length).fold(0.0, f64::max);
        let beside_longest = length(self.rhythms()) - longest;
        let overlap = length(self.rhythms()) - whole.length();
        let run_together = overlap > 0.0 && 2.0 * overlap >= beside_longest;
        let is_falling = self
            .rhythms()
            .map(|it| it.falls as f64 - it.rises as f64)
            .sum::<f64>()
            > 0.0;
        let reversals: u64 = self.rhythms().map(Rhythm::reversals).sum();
        // With no dates, blocks that start again could be the runs between a logger's resets.
        let are_blocks = run_together
            && 2.0 * self.leaps[usize::from(!is_falling)] >= beside_longest
            && 10 * reversals <= self.rows
            && (is_named || has_one_value || scale.origin.is_some());
        let change_often = has_one_value || 3 * self.changes > self.rows;
        3 * self.shared > self.rows
            || are_blocks
            || self.come_in_turn(whole, scale, has_one_value)
            || (is_named && self.is_text && run_together && change_often)
            || (self.naming == Naming::Tag && self.is_text && has_one_value)
    }

    /// Whether most rows are of labels that keep their pace while others come between.
    fn come_in_turn(&self, whole: &Rhythm, scale: &TimeScale, has_one_value: bool) -> bool {
        let paced = self.series.iter().filter_map(|(rhythm, returns)| {
            let step = rhythm.regular_step(scale)?;
            (returns.count >= 3 && returns.are_mostly(step)).then_some((rhythm.count, step))
        });
        let (counts, steps): (Vec<u64>, Vec<f64>) = paced.unzip();
        // States can go round at an even pace too, so that alone shows nothing.
        let cycle = whole.step(scale).unwrap_or(0.0) * self.series.len() as f64;
        let is_even = steps.iter().all(|&step| is_near(step, cycle));
        counts.len() > 1
            && 5 * counts.iter().sum::<u64>() > 4 * self.rows
            && (!is_even || has_one_value || self.naming > Naming::Neither)
    }

    /// Whether it splits `series` further, as sites do the series of each pollutant.
    pub fn refines<'a>(&self, series: impl Iterator<Item = &'a Rhythm> + Clone) -> bool {
        let growth = length(self.rhythms()) / length(series.clone());
        let before = conflicts(series);
        let mends =
            2 * conflicts(self.rhythms()) < before && (3 * before >= self.rows || growth > 1.8);
        self.recurs() && growth > 1.25 && (mends || (self.naming > Naming::Neither && self.is_text))
    }
}

/// How often a series' time repeats or goes back.
fn conflicts<'a>(series: impl Iterator<Item = &'a Rhythm>) -> u64 {
    series.map(|it| it.repeats + it.reversals()).sum()
}

fn length<'a>(series: impl Iterator<Item = &'a Rhythm>) -> f64 {
    series.map(Rhythm::length).sum()
}
