//! What the user says about a log where the file alone does not settle it.

use super::number::DecimalMark;
use super::timestamp::DateOrder;

/// The flags of every command that reads a log.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading the log")]
pub struct LogOptions {
    /// A number or word that means "no value", such as -200. May be repeated
    #[arg(long, value_name = "MARK", allow_hyphen_values = true)]
    pub missing: Vec<String>,
    /// The column of times, if it is not found by itself
    #[arg(long, value_name = "COLUMN")]
    pub time: Option<String>,
    /// Take the rows as evenly spaced, whatever their times say
    #[arg(long, conflicts_with_all = ["time", "station"])]
    pub ignore_time: bool,
    /// The order of day, month and year, if the dates leave it open
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
    /// The decimal mark, if the numbers leave it open
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<DecimalMark>,
    /// With one row per time and station: the column of stations, if it is not found by itself
    #[arg(long, value_name = "COLUMN")]
    pub station: Option<String>,
    /// With one row per time and station: read only this column, and name it by station
    #[arg(long, value_name = "COLUMN")]
    pub value: Option<String>,
}
