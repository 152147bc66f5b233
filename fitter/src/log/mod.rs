//! The one reader of CSV files, as loggers, spreadsheets and people write them.
//!
//! Bytes (`source`) become `lines`, then a `record` of cells, then the rows of a `table`.

mod error;
mod layout;
mod lines;
mod names;
mod number;
mod record;
mod small_table;
mod source;
mod table;
mod text;
mod timestamp;

pub use error::LogError;
pub(crate) use record::Record;
pub(crate) use small_table::SmallTable;
pub(crate) use source::Source;
pub(crate) use text::{csv_text, decode_text};
