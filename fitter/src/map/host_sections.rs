//! The sections that only the host reads. Each payload is one of these, in postcard.
//!
//! A field added here would break every stored map. Add a section instead.

use serde::{Deserialize, Serialize};

/// In a fixed-point map, each input's scale and offset.
pub(super) type Counts = Vec<[f64; 2]>;

#[derive(Serialize, Deserialize)]
pub(super) struct Figures {
    /// `model_error`, `rounding_error` and `lower_bound`.
    pub outputs: Vec<[f64; 3]>,
    /// `model_error` and `rounding_error`, in the order of the fallbacks' section.
    pub fallbacks: Vec<[f64; 2]>,
    /// In the l1 norm, then the l2 norm.
    pub joint_lower_bounds: Option<[f64; 2]>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Names {
    /// Each with its range as the problem gave it.
    pub inputs: Vec<(Label, [f64; 2])>,
    pub outputs: Vec<Label>,
    pub row_seconds: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Label {
    pub name: String,
    pub unit: Option<String>,
    /// A log's column, and the row counted from the newest that the inputs use.
    pub cell: Option<(String, i32)>,
}
