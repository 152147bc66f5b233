//! What the user asks of `calibrate`.

use crate::{Error, Table};
use std::ops::RangeInclusive;

/// Settings for [`calibrate`](crate::calibrate()). Start from the default, and change fields.
///
/// The default forecasts every column one row ahead from the last six. It takes a log of a few rows
/// as the samples of one run, and estimates between them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CalibrateOptions {
    /// How many rows the map is given: by default 6, or 1 with `estimate`.
    pub past: Option<u16>,
    /// How many rows after those the estimate is for: by default 1, or 0 with `estimate`.
    pub ahead: Option<u16>,
    /// Fill a gap: the map is also given this many rows after the estimated one.
    pub after: Option<u16>,
    /// Estimate these columns or sites from the others.
    pub estimate: Vec<String>,
    /// The log's columns are sites. This table has their names, and `x` and `y` or `lon` and `lat`.
    pub sites: Option<Table>,
    /// Estimate at these times or places, each with one coordinate per axis.
    pub at: Vec<Vec<f64>>,
    /// The rows are samples of one run, at the places in these columns.
    pub along: Vec<String>,
    /// The columns are nonnegative and sum to this, exactly or roughly.
    pub total: Option<f64>,
    /// No column is ever below zero.
    pub nonnegative: bool,
    /// These columns are never below zero.
    pub nonnegative_columns: Vec<String>,
    /// The readings' largest errors. What is said of one column outranks what is said of all.
    pub noise: Vec<Noise>,
    /// The share of rows that the intervals are to hold, from 0.5 to 1. With it, their width follows
    /// the readings, and the estimate may use products of readings.
    pub coverage: Option<f64>,
    /// Widen the tolerances by this share, such as 0.2.
    pub margin: f64,
    /// Use this family of models, even if another does better.
    pub model: Option<Family>,
    /// Use only these columns.
    pub columns: Vec<String>,
    /// Do not use these columns.
    pub skip: Vec<String>,
    /// Do not learn from these lines. In joined files, a row's line is that of the slowest.
    pub leave_out: Vec<RangeInclusive<u64>>,
    /// Take a lone value such as -200 or 9999 as a measurement, not as a mark for "no value".
    pub keep_marks: bool,
}

/// A kind of model that can be learned from a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Limits on weighted sums, learned by regression or kriging.
    Operator,
    /// A largest rate of change.
    Lipschitz,
    /// A trend and a tolerance.
    Continuous,
    /// A trend and a smooth part.
    Hilbert,
}

/// The largest error of a reading, as a datasheet gives it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Noise {
    /// The column or component that it is said of. `None` stands for all.
    pub column: Option<String>,
    /// How large it is.
    pub size: f64,
    /// Whether `size` is in percent of the reading, not in the column's unit.
    pub is_percent: bool,
}

impl Noise {
    /// An error in the columns' own unit.
    pub fn absolute(size: f64) -> Self {
        Self {
            column: None,
            size,
            is_percent: false,
        }
    }

    /// An error in percent of the reading.
    pub fn percent(size: f64) -> Self {
        Self {
            is_percent: true,
            ..Self::absolute(size)
        }
    }
}

impl CalibrateOptions {
    /// Whether the job is stated in rows of the log, not in places.
    pub(super) fn counts_rows(&self) -> bool {
        self.past.or(self.ahead).or(self.after).is_some()
    }

    /// Whether the job depends on how far apart the rows are.
    pub(super) fn needs_times(&self) -> bool {
        let is_one_row = self.past.unwrap_or(1) == 1 && self.ahead.unwrap_or(0) == 0;
        self.sites.is_none() && !(is_one_row && self.after.is_none() && !self.estimate.is_empty())
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let is_size = |size: f64| (0.0..f64::INFINITY).contains(&size);
        let is_noise = |it: &Noise| is_size(it.size) && (!it.is_percent || it.size < 100.0);
        let are_noises = self.noise.iter().all(is_noise);
        let is_total = self.total.is_none_or(|it| it > 0.0 && it.is_finite());
        let are_places = self.at.iter().flatten().all(|x| x.is_finite());
        let is_run = !self.counts_rows() && self.estimate.is_empty();
        let for_run = "leave out `past`, `ahead`, `after` and `estimate`";
        let is_sites = !self.counts_rows() && self.along.is_empty();
        let for_sites = "leave out `past`, `ahead`, `after` and `along`";
        let is_share = self.coverage.is_none_or(|it| (0.5..=1.0).contains(&it));
        let is_regression =
            self.coverage.is_none() || self.model.is_none_or(|it| it == Family::Operator);
        let rules = [
            (
                "coverage",
                is_share,
                "give a share from 0.5 to 1, such as 0.95 for 95%",
            ),
            (
                "coverage",
                is_regression,
                "it learns a regression, so leave out option `model`",
            ),
            ("past", self.past != Some(0), "give 1 or more"),
            ("after", self.after != Some(0), "give 1 or more"),
            ("total", is_total, "give a number above 0"),
            ("margin", is_size(self.margin), "give 0 or more"),
            ("noise", are_noises, "give 0 or more, and under 100%"),
            ("at", are_places, "give finite coordinates"),
            ("at", self.at.is_empty() || is_run, for_run),
            ("along", self.along.is_empty() || is_run, for_run),
            ("sites", self.sites.is_none() || is_sites, for_sites),
        ];
        let Some((option, _, cure)) = rules.into_iter().find(|(_, holds, _)| !holds) else {
            return Ok(());
        };
        let message = format!("option `{option}` cannot be used as given");
        Err(Error::usage(message, cure))
    }
}
