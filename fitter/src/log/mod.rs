//! The one reader of CSV files, as loggers, spreadsheets and people write them.
//!
//! Bytes (`source`) become `lines`, then a `record` of cells, then the rows of a `table`, whose
//! `layout` is found from its first lines. The `reader` adds a `clock` and `stations`, and gives
//! one `row` of measurements per time.

mod clock;
mod date_order;
mod layout;
mod lines;
mod message;
mod names;
mod number;
mod options;
mod pace;
mod reader;
mod record;
mod row;
mod small_table;
mod source;
mod stations;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod timestamp;

pub(crate) use message::{listed, quoted};
pub(crate) use number::is_common_mark;
pub use options::LogOptions;
pub(crate) use pace::{Pace, usual_step};
pub(crate) use reader::Log;
pub(crate) use record::Record;
pub(crate) use row::{Cell, Row};
pub(crate) use small_table::SmallTable;
pub(crate) use source::Source;
pub(crate) use text::{csv_text, decode_text};
