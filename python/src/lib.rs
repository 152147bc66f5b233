//! `mixbound._native`: the fitter's public API in Python's types. `_native.pyi` lists the same names.

// The fitter's own command line, so that the wheel needs no second program with the library in it.
#[path = "../../fitter/src/bin/mixbound/main.rs"]
mod command_line;
mod commands;
mod errors;
mod maps;
mod options;
mod predictions;
mod problems;
mod tables;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::commands::{
        backtest, calibrate, fit, read_proof, report, run_command, verify, write,
    };
    #[pymodule_export]
    use crate::{maps::Map, problems::Problem, tables::Table};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
