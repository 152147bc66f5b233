//! Runs a map over a log: `predict` gives its estimates, and `backtest` scores them.

mod backtest;
mod binding;
mod decimal;
mod outcome;
mod predict;
mod predictor;
mod readings;
mod references;
mod scores;
mod window;

#[cfg(feature = "report")]
#[cfg(feature = "report")]
pub(crate) use backtest::replay;
pub use backtest::{BacktestOptions, Scored, backtest, backtest_with, backtest_with_options};
pub(crate) use outcome::RowEvaluator;
pub use predict::{Prediction, Predictions, predict};
pub use predictor::Predictor;
pub(crate) use readings::complete_readings;
pub use scores::{Backtest, Miss, OutputScore, Score};
