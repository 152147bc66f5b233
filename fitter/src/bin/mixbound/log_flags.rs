//! The flags of every command that reads a log.

use std::path::Path;

use mixbound::{DateOrder, DecimalMark, LogOptions, Table};

use crate::choice::{one_of, word};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading the log")]
pub struct LogFlags {
    /// A number or word that means "no value", such as -200. May be repeated
    #[arg(long, value_name = "MARK", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// The column of times, if it is not found by itself
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// Take the rows as evenly spaced, whatever their times say
    #[arg(long, conflicts_with_all = ["time", "station"])]
    ignore_time: bool,
    /// The order of day, month and year, if the dates leave it open
    #[arg(long, value_name = "ORDER", value_parser = one_of([
        (DateOrder::Dmy, word("dmy", "Day, month, year")),
        (DateOrder::Mdy, word("mdy", "Month, day, year")),
        (DateOrder::Ymd, word("ymd", "Year, month, day")),
    ]))]
    date_order: Option<DateOrder>,
    /// The decimal mark, if the numbers leave it open
    #[arg(long, value_name = "MARK", value_parser = one_of([
        (DecimalMark::Point, word("point", "1.5")),
        (DecimalMark::Comma, word("comma", "1,5")),
    ]))]
    decimal: Option<DecimalMark>,
    /// With one row per time and station: the column of stations, if it is not found by itself
    #[arg(long, value_name = "COLUMN")]
    station: Option<String>,
    /// With one row per time and station: read only this column, and name it by station
    #[arg(long, value_name = "COLUMN")]
    value: Option<String>,
}

impl LogFlags {
    /// The log at `path`, to be read as these flags say.
    pub fn table(self, path: &Path) -> Table {
        let mut options = LogOptions::default();
        options.missing = self.missing;
        options.time = self.time;
        options.ignore_time = self.ignore_time;
        options.date_order = self.date_order;
        options.decimal = self.decimal;
        options.station = self.station;
        options.value = self.value;
        Table::from_path(path).with_options(options)
    }
}
