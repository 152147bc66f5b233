//! Runs a map over a log: `predict` prints its estimates, and `backtest` scores them.

mod backtest;
mod binding;
mod decimal;
mod feed;
mod predict;
mod scores;
mod step;

pub use backtest::backtest;
pub(crate) use backtest::{Replayed, backtest_with};
pub use predict::Prediction;
pub use scores::Backtest;
pub use step::RowEvaluator;
