//! One column of a log in memory, with NaN where a value is missing.

pub(super) struct Column {
    pub name: String,
    pub values: Vec<f64>,
}

impl Column {
    pub fn present(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().copied().filter(|value| !value.is_nan())
    }
}

/// The least and the greatest.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values
        .into_iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}
