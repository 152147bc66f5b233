//! The one reader of tables: files as loggers, spreadsheets and people write them, and columns in
//! memory.
//!
//! A `Table` is read whole as a `SmallTable`, or opened as a `Log`, which gives one `Row` of
//! measurements per time. Each stage makes one decision:
//!
//! | Stage | Decides |
//! | --- | --- |
//! | `source`, `workbook`, `lines` | Which lines of text the bytes hold |
//! | `dialect`, `record` | Where a line's cells end |
//! | `layout`, `sections`, `csv_file` | Which lines are names, and which are data |
//! | `clock_choice`, `clock`, `date_order` | Which cells give a row's time |
//! | `survey`, `stations` | From the whole file: which rows belong to which series |
//! | `roles` | Which columns are measurements |
//! | `log` | What the series of several files are called |
//! | `join` | Which values make one row, where they are not on one line |
//!
//! `csv_part` takes a file through these as far as `roles`, and `columns` does as much for memory.
//! Each gives a `part`, whose values `rows` reads.

mod cell_reader;
mod clock;
mod clock_choice;
mod columns;
mod csv_entries;
mod csv_file;
mod csv_part;
mod date_order;
mod dialect;
mod handle;
mod header;
mod join;
mod kind;
mod layout;
mod lines;
mod log;
mod message;
mod number;
mod options;
mod pace;
mod part;
mod quality;
mod record;
mod rhythm;
mod roles;
mod rows;
mod sections;
mod small_table;
mod source;
mod stations;
mod survey;
#[cfg(test)]
mod tests;
mod text;
mod time_scale;
mod timestamp;
#[cfg(feature = "xlsx")]
mod workbook;

pub(crate) use columns::IN_MEMORY;
pub use handle::Table;
pub(crate) use header::Header;
pub(crate) use log::Log;
pub(crate) use message::{listed, quoted};
pub use number::DecimalMark;
pub(crate) use number::is_common_mark;
pub use options::{LogOptions, Stamp};
pub(crate) use pace::Pace;
pub(crate) use part::{Cell, Purpose, Row};
pub(crate) use record::Record;
pub(crate) use rows::Rows;
pub(crate) use small_table::SmallTable;
use source::Source;
pub(crate) use text::{csv_text, decode_text};
pub(crate) use time_scale::TimeScale;
pub use timestamp::DateOrder;
