//! The mean of each fast series over one period.

use super::plan::Plan;
use crate::table::message::{Tally, quoted};
use crate::table::number::is_common_mark;
use crate::table::part::{Cell, Entry, Row};

#[derive(Clone, Copy)]
struct Sum {
    total: f64,
    count: u64,
    /// How many different times its samples have, and the last of them.
    times: u64,
    latest: f64,
    low: f64,
    high: f64,
}

impl Sum {
    const EMPTY: Self = Self {
        total: 0.0,
        count: 0,
        times: 0,
        latest: f64::NAN,
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
    };

    fn add(&mut self, time: f64, value: f64) {
        self.total += value;
        self.count += 1;
        self.times += u64::from(time != self.latest);
        (self.latest, self.low, self.high) = (time, self.low.min(value), self.high.max(value));
    }
}

/// One series' samples so far. Values such as -999 are kept apart, as a mean would hide them.
#[derive(Clone, Copy)]
struct Samples {
    plain: Sum,
    marks: Sum,
    line_of_mark: u64,
}

const NO_SAMPLES: Samples = Samples {
    plain: Sum::EMPTY,
    marks: Sum::EMPTY,
    line_of_mark: 0,
};

pub(super) struct Means {
    /// Per cell of a row.
    samples: Vec<Samples>,
    keeps_marks: bool,
    /// The rows in which some series had too few samples.
    thin: Tally,
    /// How many marks were left out, and the cell, the value and the line of the first.
    dropped: Option<(u64, usize, f64, u64)>,
}

impl Means {
    pub fn new(plan: &Plan, keeps_marks: bool) -> Self {
        let has_means = plan.sample_steps.iter().any(Option::is_some);
        Self {
            samples: vec![NO_SAMPLES; if has_means { plan.names.len() } else { 0 }],
            keeps_marks,
            thin: Tally::default(),
            dropped: None,
        }
    }

    pub fn add(&mut self, time: f64, entry: &Entry) {
        for &(cell, value) in &entry.cells {
            let (Cell::Number(value), samples) = (value, &mut self.samples[cell]) else {
                continue;
            };
            if self.keeps_marks || !is_common_mark(value) {
                samples.plain.add(time, value);
                continue;
            }
            if samples.marks.count == 0 {
                samples.line_of_mark = entry.line;
            }
            samples.marks.add(time, value);
        }
    }

    /// Puts the means in a row, and starts afresh.
    pub fn finish(&mut self, plan: &Plan, row: &mut Row) {
        let mut is_thin = false;
        for (cell, (samples, step)) in self.samples.iter_mut().zip(&plan.sample_steps).enumerate() {
            let Some(step) = step else { continue };
            let Samples {
                plain: mut sum,
                marks,
                line_of_mark,
            } = std::mem::replace(samples, NO_SAMPLES);
            // A mark among the period's other values is a measurement that happens to equal one.
            let spread = sum.high - sum.low;
            if sum.low - spread <= marks.low && marks.high <= sum.high + spread {
                (sum.total, sum.count) = (sum.total + marks.total, sum.count + marks.count);
                sum.times += marks.times;
            } else if marks.count > 0 {
                self.dropped
                    .get_or_insert((0, cell, marks.low, line_of_mark))
                    .0 += marks.count;
            }
            let expected = (plan.period.unwrap_or(0.0) / step + 0.01).floor();
            if sum.count > 0 && sum.times as f64 >= plan.completeness * expected {
                row.cells[cell] = Cell::Number(sum.total / sum.count as f64);
            } else {
                is_thin |= sum.count > 0;
            }
        }
        if is_thin {
            self.thin.add(row.line);
        }
    }

    pub fn warnings(&self, plan: &Plan) -> impl Iterator<Item = String> {
        let marks = self.dropped.map(|(count, cell, value, line)| {
            format!(
                "{} is {value} on line {line} of its file, which looks like a mark for \"no value\". \
                 The means leave out {count} such. Pass option `missing` {value} to end this warning",
                quoted(&plan.names[cell])
            )
        });
        let thin = (self.thin.count > 0).then(|| {
            format!(
                "in {} of the periods a series has under {}% of its samples, and counts as missing \
                 (first at line {}). option `completeness` sets that share",
                self.thin.count,
                (100.0 * plan.completeness).round(),
                self.thin.first_line
            )
        });
        marks.into_iter().chain(thin)
    }
}
