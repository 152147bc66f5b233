//! The one assumption that a bound can need beyond its problem's.

use crate::text::printable;
use mixbound_checker::proof;
use std::fmt;

/// The true value of a component stays between `-largest` and `largest` throughout a box.
///
/// A bound needs this where the sensors leave a trend unseen and the target is spared it only to
/// rounding, as when they all lie on one line of a plane. `Display` says it in a sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assumption {
    /// The component's name.
    pub component: String,
    /// In the component's unit.
    pub largest: f64,
    /// The box's two ends on each axis.
    pub region: Vec<[f64; 2]>,
}

impl Assumption {
    pub(crate) fn new(
        proof::Assumption {
            component,
            largest,
            region,
        }: proof::Assumption,
    ) -> Self {
        Self {
            component,
            largest,
            region,
        }
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides: Vec<String> = self
            .region
            .iter()
            .map(|[low, high]| format!("{low} to {high}"))
            .collect();
        write!(
            out,
            "Assumed, as the sensors' ranges were not shown to limit it: the true `{}` stays within ±{:e}",
            printable(&self.component),
            self.largest,
        )?;
        if !sides.is_empty() {
            write!(out, " at every place from {}", sides.join(" by "))?;
        }
        write!(out, ".")
    }
}
