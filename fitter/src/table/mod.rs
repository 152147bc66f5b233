//! The one reader of tables: CSV files as loggers, spreadsheets and people write them, and columns
//! in memory.
//!
//! A `Table` is opened as a `Log`, which gives one `Row` of measurements per time, or is read whole
//! as a `SmallTable`. For a file, bytes (`source`) become `lines`, then a `record` of cells, then
//! the rows of a `csv_file`, whose `layout` is found from its first lines. `csv_log` adds a `clock`
//! and `stations`.

mod cell_reader;
mod clock;
mod columns;
mod csv_file;
mod csv_log;
mod date_order;
mod handle;
mod header;
mod layout;
mod lines;
mod log;
mod message;
mod number;
mod options;
mod pace;
mod record;
mod small_table;
mod source;
mod stations;
#[cfg(test)]
mod tests;
mod text;
mod timestamp;

pub use handle::Table;
pub(crate) use header::Header;
pub(crate) use log::{Cell, Log, Row, Rows, TimeScale};
pub(crate) use message::{listed, quoted};
pub use number::DecimalMark;
pub(crate) use number::is_common_mark;
pub use options::LogOptions;
pub(crate) use pace::{Pace, usual_step};
pub(crate) use record::Record;
pub(crate) use small_table::SmallTable;
use source::Source;
pub(crate) use text::{csv_text, decode_text};
pub use timestamp::DateOrder;
