//! What a checked problem assumes of how the components vary. Lists go by component.

use std::sync::Arc;

pub(crate) use mixbound_checker::problem::{Basis, Kernel, Operator, Polyline, Trend};
pub use mixbound_checker::problem::{KernelKind, Norm};

use crate::conic::ConvexSet;

/// The kind of model, with its settings.
#[derive(Clone, Debug)]
pub(crate) enum Model {
    Continuous {
        trend: Trend,
        tolerance: Vec<f64>,
        /// One per axis where present. The tolerance at a place is multiplied by each.
        tolerance_factors: Vec<Option<Polyline>>,
    },
    Hilbert {
        trend: Trend,
        tolerance: Vec<f64>,
        kernel: Kernel,
    },
    /// Relations have constant right sides.
    Lipschitz { rate: Vec<f64> },
    /// Relations have constant right sides, and every term is at one of `places`. A problem with
    /// no domain has one place and no operators.
    Operator {
        places: Vec<[f64; 3]>,
        operators: Vec<Operator>,
    },
    /// Relations have constant right sides, and every term is at a point.
    Custom(Arc<dyn ConvexSet>),
}
