//! Runs a map over a log: `predict` gives its estimates, and `backtest` scores them.

mod backtest;
mod binding;
mod decimal;
mod outcome;
mod predict;
mod scores;
mod window;

pub use backtest::{Scored, backtest, backtest_with};
pub(crate) use outcome::RowEvaluator;
pub use predict::{Prediction, Predictions, predict};
pub use scores::{Backtest, Miss, OutputScore, Score};
