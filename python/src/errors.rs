//! The library's errors and warnings as Python's.

use mixbound::{Error, ErrorKind};
use pyo3::prelude::*;

const MODULE: &str = "mixbound._errors";
/// A warning points at whoever called the Python function that called this crate.
const STACK_LEVEL: u8 = 2;

/// A `mixbound.Error` with the same place, cause and cure.
pub fn exception(error: Error) -> PyErr {
    Python::attach(|py| {
        let made = py.import(MODULE).and_then(|module| {
            let (kind, file) = (format!("{:?}", error.kind()), error.file());
            let (file, text) = (file.map(|it| it.as_os_str()), error.to_string());
            let (key, line, column) = (error.key(), error.line(), error.column());
            let parts = (
                text,
                kind,
                error.message(),
                error.cure(),
                file,
                key,
                line,
                column,
            );
            module.call_method1("from_parts", parts)
        });
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

pub fn usage(message: impl Into<String>, cure: impl Into<String>) -> PyErr {
    exception(Error::new(ErrorKind::Usage, message).with_cure(cure))
}

/// Issues each as a `mixbound.MixboundWarning`.
pub fn warn(py: Python<'_>, warnings: &[String]) -> PyResult<()> {
    for warning in warnings {
        let category = py.import(MODULE)?.getattr("MixboundWarning")?;
        (py.import("warnings")?).call_method1("warn", (warning, category, STACK_LEVEL))?;
    }
    Ok(())
}
