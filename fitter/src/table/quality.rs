//! Drops the rows that a column of quality flags does not pass.

use super::header::{has_word, is_among, words};
use super::message::quoted;
use super::record::Record;
use super::{Header, LogOptions};
use crate::Error;
use itertools::Itertools;

/// Per column, the values that pass.
#[derive(Clone)]
pub(super) struct Quality(Vec<(usize, Vec<String>)>);

impl Quality {
    pub fn new(header: &Header, options: &LogOptions) -> Result<Self, Error> {
        let find = |(name, value): &(String, String)| {
            Ok::<_, Error>((header.column(name)?, value.clone()))
        };
        let pairs: Vec<_> = options.quality.iter().map(find).try_collect()?;
        Ok(Self(
            pairs
                .into_iter()
                .into_group_map()
                .into_iter()
                .sorted()
                .collect(),
        ))
    }

    pub fn uses(&self, column: usize) -> bool {
        self.0.iter().any(|&(own, _)| own == column)
    }

    /// A row whose cells cannot be told apart passes, so that it is reported as such.
    pub fn passes(&self, record: &Record) -> bool {
        let is_same = |cell: &str, value: &str| {
            let number = |text: &str| text.parse::<f64>().ok();
            cell.eq_ignore_ascii_case(value.trim())
                || number(cell).is_some_and(|it| Some(it) == number(value))
        };
        let passes = |(column, values): &(usize, Vec<String>)| {
            values
                .iter()
                .any(|value| is_same(record.cell(*column), value))
        };
        record.misfit.is_some() || self.0.iter().all(passes)
    }

    /// What a dropped row lacks.
    pub fn describe(&self, header: &Header) -> String {
        let rule = |(column, values): &(usize, Vec<String>)| {
            let values = values.iter().map(|value| quoted(value)).join(" or ");
            format!("{} is not {values}", quoted(&header.names[*column]))
        };
        self.0.iter().map(rule).join(", or ")
    }
}

/// `air quality` is a measurement, but `quality` and `QC code` are not.
pub(super) fn is_named_like_flags(name: &str) -> bool {
    let is_plain = |word: String| is_among(&word, "quality status valid code data");
    has_word(name, "qc qa qaqc flag flags qualifier validity")
        || (has_word(name, "quality status valid") && words(name).all(is_plain))
}
