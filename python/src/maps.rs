//! A map, and what it says of itself.

use crate::errors::{exception, usage};
use crate::predictions::{self, Predicted};
use crate::tables::{Column, Table};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen, module = "mixbound._native")]
pub struct Map(pub Arc<mixbound::Map>);

#[pymethods]
impl Map {
    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        Ok(Self(
            mixbound::Map::from_bytes(data).map_err(exception)?.into(),
        ))
    }

    #[staticmethod]
    fn from_path(path: PathBuf) -> PyResult<Self> {
        Ok(Self(
            mixbound::Map::from_path(path).map_err(exception)?.into(),
        ))
    }

    fn to_bytes(&self) -> &[u8] {
        self.0.bytes()
    }

    fn inputs(&self) -> Vec<&str> {
        self.0.inputs().iter().map(|it| &*it.name).collect()
    }

    fn outputs(&self) -> Vec<&str> {
        self.0.outputs().iter().map(|it| &*it.name).collect()
    }

    fn bounds(&self) -> Vec<f64> {
        self.0.outputs().iter().map(|it| it.row.bound).collect()
    }

    fn learned(&self) -> Option<String> {
        self.0.learned().map(ToString::to_string)
    }

    fn summary(&self) -> String {
        self.0.summary()
    }

    fn summary_html(&self) -> String {
        self.0.summary_html()
    }

    fn export(&self, py: Python<'_>, to: &str, name: &str) -> PyResult<String> {
        let source = py.detach(|| match to {
            "c99" => Some(self.0.to_c99_source(name)),
            "c" => Some(self.0.to_c_source(name)),
            "rust" => Some(Ok(self.0.to_rust_source())),
            "json" => Some(Ok(self.0.to_json())),
            _ => None,
        });
        let unknown = || {
            usage(
                format!("cannot export to `{to}`"),
                "give one of c99, c, rust, json",
            )
        };
        source.ok_or_else(unknown)?.map_err(exception)
    }

    fn predict<'py>(&self, py: Python<'py>, table: &Table) -> PyResult<Predicted<'py>> {
        predictions::of_table(py, self.0.clone(), table.0.clone())
    }

    fn predict_in_place<'py>(
        &self,
        py: Python<'py>,
        columns: Vec<Column<'py>>,
        times: Option<Column<'py>>,
    ) -> PyResult<Option<Predicted<'py>>> {
        predictions::in_place(py, &self.0, &columns, times.as_ref())
    }
}
