//! The sections that only the host reads. Each payload is one of these, in postcard.
//!
//! A field added here would break every stored map. Add a section instead.

pub(super) use mixbound_checker::stored::Figures;
use serde::{Deserialize, Serialize};

/// In a fixed-point map, each input's scale and offset.
pub(super) type Counts = Vec<[f64; 2]>;

#[derive(Serialize, Deserialize)]
pub(super) struct Names {
    /// Each with its range as the problem gave it.
    pub inputs: Vec<(Label, [f64; 2])>,
    pub outputs: Vec<Label>,
    pub row_seconds: Option<f64>,
}

/// The names of a map whose readings are means, and then the seconds that those cover. A reader that
/// knows only `Names` ignores what follows them.
pub(super) type NamesOfMeans = (Names, f64);

#[derive(Serialize, Deserialize)]
pub(super) struct Label {
    pub name: String,
    pub unit: Option<String>,
    /// A log's column, and the row counted from the newest that the inputs use.
    pub cell: Option<(String, i32)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Typical {
    /// Whether the readings were the user's own, and not drawn from the model.
    pub were_given: bool,
    /// Per output, the mean half-width of its intervals and of the exact ones.
    pub half_widths: Vec<Option<[f64; 2]>>,
}
