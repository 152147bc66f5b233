//! One row of a log as measurements.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    Number(f64),
    Missing,
    /// Text that is no measurement, at this line and column of the file, both from 1.
    Unreadable {
        line: u64,
        column: usize,
    },
}

impl Cell {
    /// NaN where there is no measurement.
    pub fn value(self) -> f64 {
        match self {
            Self::Number(value) => value,
            _ => f64::NAN,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub line: u64,
    /// In the unit of the log's clock.
    pub time: Option<f64>,
    /// The cells of the time columns, as the file has them.
    pub time_cells: Vec<String>,
    /// One per selected column.
    pub cells: Vec<Cell>,
    /// Why no cell could be read, if none could.
    pub misfit: Option<String>,
}
