//! Tables, from files and from NumPy's columns.

use crate::options::Options;
use mixbound::LogOptions;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;
use std::sync::Arc;

/// A name, and a view of its numbers.
pub type Column<'py> = (String, PyReadonlyArray1<'py, f64>);

#[pyclass(frozen, module = "mixbound._native")]
pub struct Table(pub mixbound::Table);

impl Table {
    fn new(table: mixbound::Table, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        Ok(Self(
            table.with_options(LogOptions::from_keywords(options)?),
        ))
    }
}

#[pymethods]
impl Table {
    #[staticmethod]
    fn from_path(path: PathBuf, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        Self::new(mixbound::Table::from_path(path), options)
    }

    #[staticmethod]
    fn from_columns(
        columns: Vec<Column<'_>>,
        times: Option<Column<'_>>,
        labels: Option<(String, Vec<String>)>,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let copied = |(name, values): Column<'_>| -> (String, Arc<[f64]>) {
            let values = values.as_array();
            (name, (0..values.len()).map(|row| values[row]).collect())
        };
        let mut table = mixbound::Table::from_columns(columns.into_iter().map(copied));
        if let Some((name, seconds)) = times.map(copied) {
            table = table.with_times(name, seconds);
        }
        if let Some((name, labels)) = labels {
            table = table.with_labels(name, labels);
        }
        Self::new(table, options)
    }

    #[staticmethod]
    fn joined(tables: Vec<Bound<'_, Self>>, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let tables = tables.iter().map(|table| table.get().0.clone());
        Self::new(mixbound::Table::joined(tables), options)
    }
}
