//! Fits estimators of concentrations with proved, optimal error bounds.

mod calibrate;
mod certificate;
mod conic;
mod device;
mod error;
mod export;
mod files;
mod fit;
mod log;
mod map;
mod model;
mod numeric;
mod problem;
mod replay;
mod report;
mod text;

pub use error::{Error, ErrorKind};
pub use fit::{AlarmChecks, Audited, Fit, FitOptions, Method, Witnesses, audit, fit};
pub use map::{Evaluator, Map, MapCounts, MapInput, MapOutput, MapRow};
pub use mixbound_runtime as runtime;
pub use problem::{Problem, builder};

/// What the command line needs of the library. This is no API: it can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::calibrate::{CalibrateOptions, Calibration, Remark, calibrate};
    pub use crate::device::{Board, Device};
    pub use crate::export::c_source;
    pub use crate::files::{check_output_path, write_atomically};
    pub use crate::fit::{Layout, Placement, place};
    pub use crate::log::LogOptions;
    pub use crate::map::{map_inputs, map_json, map_summary};
    pub use crate::problem::source_files;
    pub use crate::replay::{Backtest, Prediction, RowEvaluator, backtest};
    pub use crate::report::{Report, ReportOptions, optimality_warnings, report, witness_table};
    pub use crate::text::{counted, figure, table};
}

/// Bring a convex set of your own as the model.
pub mod convex {
    pub use crate::conic::{ConvexSet, Expression, SetBuilder};
}
