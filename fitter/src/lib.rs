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
//! a model of your own. [`verify`] checks a map against its proof, without trusting the fitter.
//!
//! A [`Table`] is a file, columns in memory, or several of those joined by time.
//! [`calibrate`] learns a problem from one,
//! [`predict`] runs a map over one, and [`backtest`] scores a map against the true values in one.
//! The manual's page `docs/library.md` has an example, and the function behind each command.

#![warn(missing_docs)]

mod calibrate;
mod certificate;
mod conic;
mod device;
mod error;
mod export;
mod files;
mod fit;
mod map;
mod model;
mod numeric;
mod problem;
mod replay;
mod report;
mod stop;
mod table;
mod text;
mod verify;

pub use calibrate::{
    CalibrateOptions, Calibration, Family, Noise, Remark, TriedModel, calibrate, calibrate_with,
};
pub use device::{Board, Device};
pub use error::{Error, ErrorKind};
pub use files::{check_output_path, write_atomically};
pub use fit::{AlarmChecks, Audited, Fit, FitOptions, Method, Witnesses, audit, fit};
pub use fit::{Layout, PlaceOptions, Placement, audit_table, place};
pub use map::{Assumption, Evaluator, Map, MapCounts, MapEnvelope, MapInput, MapOutput, MapRow};
pub use map::{MapDerived, MapFactor};
pub use mixbound_runtime as runtime;
pub use problem::{HeldOut, Learned, Problem, builder};
pub use replay::{Backtest, Miss, OutputScore, Score, Scored, backtest, backtest_with};
pub use replay::{BacktestOptions, backtest_with_options};
pub use replay::{Prediction, Predictions, Predictor, predict};
#[cfg(feature = "report")]
pub use report::{Report, ReportOptions, report};
pub use report::{audit_summary, optimality_warnings};
pub use stop::Stop;
pub use table::{DateOrder, DecimalMark, LogOptions, Stamp, Table};
pub use text::with_flags;
pub use verify::{Verdict, read_proof, verify};

/// The examples of the manual's page run as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryPage;

/// Bring a convex set of your own as the model.
pub mod convex {
    pub use crate::conic::{ConvexSet, Expression, SetBuilder};
}
