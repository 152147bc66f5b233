//! Problems, from a file, from its text, or from a dict in its shape.

use crate::errors::{exception, usage};
use mixbound::Error;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList, PyTuple};
use std::path::PathBuf;
use std::sync::Arc;
use toml_edit::{DocumentMut, InlineTable, Value};

/// No problem nests nearly this deep, and a dict that holds itself would never end.
const MOST_DEPTH: usize = 20;

#[pyclass(frozen, module = "mixbound._native")]
#[derive(Clone)]
pub struct Problem {
    pub checked: Arc<mixbound::Problem>,
    pub path: Option<PathBuf>,
}

impl Problem {
    fn new(problem: Result<mixbound::Problem, Error>, path: Option<PathBuf>) -> PyResult<Self> {
        let checked = Arc::new(problem.map_err(exception)?);
        Ok(Self { checked, path })
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn from_path(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let problem = py.detach(|| mixbound::Problem::from_path(&path));
        Self::new(problem, Some(path))
    }

    #[staticmethod]
    fn from_text(py: Python<'_>, text: &str) -> PyResult<Self> {
        Self::new(py.detach(|| mixbound::Problem::from_toml(text)), None)
    }

    #[staticmethod]
    fn from_dict(py: Python<'_>, keys: &Bound<'_, PyDict>) -> PyResult<Self> {
        let text = DocumentMut::from(toml_table(keys, "", 0)?.into_table()).to_string();
        Self::new(
            py.detach(|| mixbound::Problem::from_generated_toml(&text)),
            None,
        )
    }

    fn inputs(&self) -> Vec<&str> {
        self.checked.input_names().collect()
    }
}

/// `prefix` leads to the table, as in `sensor[0].`. A key whose value is `None` is left out.
fn toml_table(keys: &Bound<'_, PyDict>, prefix: &str, depth: usize) -> PyResult<InlineTable> {
    let given = keys.iter().filter(|(_, value)| !value.is_none());
    let entry = |(key, value): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
        Ok((
            key.to_string(),
            toml_value(&value, &format!("{prefix}{key}"), depth + 1)?,
        ))
    };
    given.map(entry).collect()
}

fn toml_value(value: &Bound<'_, PyAny>, key: &str, depth: usize) -> PyResult<Value> {
    let cure = "give a number, a text, a path, a list, an array or a dict";
    if depth > MOST_DEPTH {
        return Err(usage(
            format!("{key}: too deeply nested"),
            "remove what holds itself",
        ));
    }
    // NumPy's arrays and scalars have this.
    let value = &value
        .call_method0("tolist")
        .unwrap_or_else(|_| value.clone());
    Ok(if let Ok(keys) = value.cast::<PyDict>() {
        toml_table(keys, &format!("{key}."), depth)?.into()
    } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        let items = value.try_iter()?.enumerate();
        let items = items.map(|(at, item)| toml_value(&item?, &format!("{key}[{at}]"), depth + 1));
        items.collect::<PyResult<_>>()?
    } else if let Ok(flag) = value.cast::<PyBool>() {
        flag.is_true().into()
    } else if let Ok(integer) = value.extract::<i64>() {
        integer.into()
    } else if let Ok(number) = value.extract::<f64>() {
        number.into()
    } else if let Ok(text) = value.extract::<String>() {
        text.into()
    } else if let Ok(path) = value.extract::<PathBuf>() {
        path.display().to_string().into()
    } else {
        return Err(usage(
            format!("{key}: a problem cannot hold {value:?}"),
            cure,
        ));
    })
}
