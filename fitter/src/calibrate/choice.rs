//! Which of a log's columns to read.

use super::CalibrateOptions;
use crate::Error;
use crate::table::{Log, listed};
use itertools::Itertools;

/// A series with fewer values than this teaches nothing, and must not set the pace of the rows.
const FEWEST_VALUES: u64 = 12;

pub(super) struct Choice {
    pub used: Vec<usize>,
    /// Those of them that the user named.
    pub asked: Vec<usize>,
    pub estimated: Vec<usize>,
    /// The columns that hold each row's place, in a run.
    pub along: Vec<usize>,
    pub warnings: Vec<String>,
}

impl Choice {
    pub fn new(log: &Log, options: &CalibrateOptions) -> Result<Self, Error> {
        let along = find_columns(log, &options.along)?;
        let skipped = find_columns(log, &options.skip)?;
        let listed = find_columns(log, &options.columns)?;
        let estimated = match options.sites {
            None => find_columns(log, &options.estimate)?,
            Some(_) => Vec::new(),
        };
        if estimated.iter().any(|column| skipped.contains(column)) {
            let message = "option `skip` names a column that is to be estimated";
            return Err(Error::usage(message, "leave it out of one of the two"));
        }
        let asked = [&listed[..], &estimated].concat();
        let is_used = |column: &usize| {
            (asked.contains(column) || (listed.is_empty() && log.columns[*column].is_measured))
                && !skipped.contains(column)
                && !along.contains(column)
        };
        let used = (0..log.columns.len()).filter(is_used).collect_vec();
        for &column in &used {
            // The map finds its columns by name, so a name must not be there twice.
            log.header.column(&log.header.names[column])?;
        }
        let mut choice = Self {
            used,
            asked,
            estimated: estimated.clone(),
            along,
            warnings: Vec::new(),
        };
        if !log.is_plain {
            choice.narrow(log, &estimated, options);
        }
        Ok(choice)
    }

    /// Leaves out the series that would spoil a join.
    fn narrow(&mut self, log: &Log, estimated: &[usize], options: &CalibrateOptions) {
        let columns = &log.columns;
        let fullest = self
            .used
            .iter()
            .map(|&it| columns[it].count)
            .max()
            .unwrap_or(0);
        let is_rare =
            |it: usize| columns[it].count < FEWEST_VALUES && 100 * columns[it].count < fullest;
        self.leave_out(log, "too rare", is_rare);
        if options.total.is_none() {
            self.leave_out(log, "constant", |it| !columns[it].varies);
        }
        let is_beside = |it: usize| {
            estimated
                .iter()
                .any(|&other| columns[other].instrument == columns[it].instrument)
        };
        if !self.used.iter().all(|&it| is_beside(it)) {
            self.leave_out(
                log,
                "from the reference's file, which the device will not have",
                is_beside,
            );
        }
    }

    fn leave_out(&mut self, log: &Log, reason: &str, is_unfit: impl Fn(usize) -> bool) {
        let unfit = self
            .used
            .extract_if(.., |it| !self.asked.contains(it) && is_unfit(*it));
        let names = listed(
            unfit
                .collect_vec()
                .into_iter()
                .map(|it| &log.header.names[it]),
        );
        self.warnings
            .extend((!names.is_empty()).then(|| not_used(&log.header.file, reason, &names)));
    }
}

pub(super) fn not_used(file: &str, reason: &str, names: &str) -> String {
    format!("{file}: not used, as {reason}: {names}. option `columns` chooses columns")
}

/// Each of `names` is a column's name, or else several with commas between them.
fn find_columns(log: &Log, names: &[String]) -> Result<Vec<usize>, Error> {
    let split = names.iter().flat_map(|name| match log.header.has(name) {
        true => vec![name.as_str()],
        false => name.split(',').collect(),
    });
    split.map(|name| log.header.column(name)).collect()
}
