//! Fits estimators of concentrations with proved, optimal error bounds.
//!
//! A [`Problem`] says what you assume of a process, what the sensors read and what to estimate.
//! [`fit`] finds the affine map with the smallest worst-case error, and proves its bound. A device
//! evaluates the map's bytes with the `no_std` [`runtime`].
//!
//! ```
//! use mixbound::builder::{Location, Model, Sensor, Target};
//! use mixbound::runtime::{Estimate, FloatMap};
//! use mixbound::{FitOptions, Problem};
//!
//! // Sugar changes by at most 0.5 g/L an hour, and is sampled at hours 0 and 4.
//! let samples = Sensor::new("sample", Location::places([[0.0], [4.0]]));
//! let problem = Problem::builder(["sugar"], [[0.0, 4.0]], Model::lipschitz(0.5))
//!     .sensor(samples.noise(0.1).range([0.0, 50.0]))
//!     .target(Target::new("noon", Location::at([2.0])))
//!     .build()?;
//! let fit = mixbound::fit(&problem, &FitOptions::default())?;
//!
//! // On the device: two hours of change and the noise leave 1.1 g/L.
//! let mut noon = [Estimate::default()];
//! FloatMap::new(fit.bytes())?.evaluate(&[20.0, 19.0], &mut noon)?;
//! assert!((1.1..1.102).contains(&noon[0].bound));
//! assert!((noon[0].low..noon[0].high).contains(&19.5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Problem::from_path`] reads a problem file instead, and [`Fit::save`] writes the map file.
//! [`Map`] reads one back, [`audit`] bounds the error of a map from elsewhere, and [`convex`] takes
//! a model of your own.

#![warn(missing_docs)]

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
pub use map::{Assumption, Evaluator, Map, MapCounts, MapInput, MapOutput, MapRow};
pub use mixbound_runtime as runtime;
pub use problem::{Problem, builder};

/// What the command line needs of the library. This is no API: it can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::calibrate::{CalibrateOptions, Calibration, Remark, calibrate};
    pub use crate::device::{Board, Device};
    pub use crate::export::c_source;
    pub use crate::files::{check_output_path, write_atomically};
    pub use crate::fit::{Layout, Placement, audit_file, place};
    pub use crate::log::LogOptions;
    pub use crate::map::{map_inputs, map_json, map_summary};
    pub use crate::problem::{problem_text_with_sites, site_labels, source_files};
    pub use crate::replay::{Backtest, Prediction, RowEvaluator, backtest};
    pub use crate::report::{Report, ReportOptions, optimality_warnings, report, witness_table};
    pub use crate::text::{counted, figure, probable_notice, table};
}

/// Bring a convex set of your own as the model.
pub mod convex {
    pub use crate::conic::{ConvexSet, Expression, SetBuilder};
}
