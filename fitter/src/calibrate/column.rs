//! One column of a log in memory, with NaN where a value is missing.

#[derive(Clone)]
pub(super) struct Column {
    pub name: String,
    pub values: Vec<f64>,
    /// Whether the user named it.
    pub is_asked: bool,
    pub is_estimated: bool,
    /// Whether its values are means of the log's.
    pub is_averaged: bool,
    /// The sensors at one place whose mean it is, if it is of several.
    pub twins: Vec<Twin>,
}

#[derive(Clone)]
pub(super) struct Twin {
    pub name: String,
    /// How far it strays from the mean.
    pub noise: f64,
}

impl Column {
    pub fn new(name: &str, values: Vec<f64>) -> Self {
        Self {
            name: name.to_owned(),
            values,
            is_asked: false,
            is_estimated: false,
            is_averaged: false,
            twins: Vec::new(),
        }
    }

    pub fn present(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().copied().filter(|value| !value.is_nan())
    }
}

/// The least and the greatest.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    let nothing = [f64::INFINITY, f64::NEG_INFINITY];
    values.into_iter().fold(nothing, widen)
}
