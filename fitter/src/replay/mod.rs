//! Runs a map over a log: `predict` gives its estimates, and `backtest` scores them.

mod backtest;
mod binding;
mod decimal;
mod outcome;
mod predict;
mod readings;
mod scores;
mod window;

pub use backtest::{Scored, backtest, backtest_with};
pub(crate) use outcome::RowEvaluator;
pub use predict::{Prediction, Predictions, predict};
pub(crate) use readings::complete_readings;
pub use scores::{Backtest, Miss, OutputScore, Score};
