//! Describing a problem in Rust. Each method matches the problem file's key of the same name.
//!
//! ```
//! use mixbound::Problem;
//! use mixbound::builder::{Location, Model, Relation, Sensor, Target, Trend};
//!
//! let model = Model::continuous(Trend::polynomial(1), [("a", 0.03), ("b", 0.05)]);
//! let problem = Problem::builder(["a", "b"], [[0.0, 10.0]], model)
//!     .nonnegative(true)
//!     .relation(Relation::new([("a", 1.0), ("b", 1.0)], 1.0))
//!     .sensor(Sensor::new("probe", Location::places([[0.0], [4.0], [8.0]])).noise(0.004))
//!     .target(Target::new("now", Location::at([10.0])).estimates("b"))
//!     .build()?;
//! assert_eq!(problem.input_names().next(), Some("probe_1.a"));
//! # Ok::<(), mixbound::Error>(())
//! ```

mod formula;
mod location;
mod model;
mod sensor;
mod values;

pub use super::assumptions::{KernelKind, Norm};
pub use formula::{Derived, Factor, Formula, Learned};
pub use location::{Location, Term};
pub(super) use location::{Spread, Where};
pub(super) use model::{Band, BasisChoice, Space, ToleranceFactor};
pub use model::{Model, Operator, Relation, Trend};
pub use sensor::{Sensor, Target};
pub(super) use sensor::{Subject, with_sensor_keys};
pub use values::{ByComponent, Mix};
pub(super) use values::{Entries, NumberOrRange, Selection};

/// A problem that is being put together. Nothing is checked before [`build`](Self::build).
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder {
    pub(super) components: Vec<String>,
    pub(super) domain: Vec<[f64; 2]>,
    pub(super) model: Model,
    pub(super) nonnegative: bool,
    /// Those that are so where not all are.
    pub(super) nonnegative_components: Vec<String>,
    pub(super) limits: Option<ByComponent<[f64; 2]>>,
    pub(super) relations: Vec<Relation>,
    pub(super) sensors: Vec<Sensor>,
    pub(super) targets: Vec<Target>,
    pub(super) derived: Vec<Derived>,
    pub(super) formulas: Vec<Formula>,
    pub(super) learned: Option<Learned>,
    pub(super) unit: Option<ByComponent<String>>,
    pub(super) confidence: Option<f64>,
    pub(super) row_seconds: Option<f64>,
    pub(super) average_seconds: Option<f64>,
}

impl ProblemBuilder {
    /// Whether no component is ever below zero.
    pub fn nonnegative(mut self, nonnegative: bool) -> Self {
        self.nonnegative = nonnegative;
        self
    }

    /// These components are never below zero. The problem file lists them under `nonnegative`.
    pub fn nonnegative_components(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.nonnegative_components = names.into_iter().map(Into::into).collect();
        self
    }

    /// What a component's true value stays within. An end may be infinite.
    pub fn limits(mut self, limits: impl Into<ByComponent<[f64; 2]>>) -> Self {
        self.limits = Some(limits.into());
        self
    }

    /// Adds a relation that holds everywhere.
    pub fn relation(mut self, relation: Relation) -> Self {
        self.relations.push(relation);
        self
    }

    /// Adds a sensor's inputs after those added so far.
    pub fn sensor(mut self, sensor: Sensor) -> Self {
        self.sensors.push(sensor);
        self
    }

    /// Adds a target's outputs after those added so far.
    pub fn target(mut self, target: Target) -> Self {
        self.targets.push(target);
        self
    }

    /// Adds a derived input after those added so far.
    pub fn derived(mut self, derived: Derived) -> Self {
        self.derived.push(derived);
        self
    }

    /// Adds a formula. An output that has any is estimated by its formulas alone.
    pub fn formula(mut self, formula: Formula) -> Self {
        self.formulas.push(formula);
        self
    }

    /// Marks the model as learned from a log, so that its intervals are never called proved.
    pub fn learned(mut self, learned: Learned) -> Self {
        self.learned = Some(learned);
        self
    }

    /// The components' unit: a label that the map carries.
    pub fn unit<'a>(mut self, unit: impl Into<ByComponent<&'a str>>) -> Self {
        self.unit = Some(unit.into().owned());
        self
    }

    /// The chance that each bound holds, where a sensor has Gaussian noise.
    pub fn confidence(mut self, confidence: f64) -> Self {
        self.confidence = Some(confidence);
        self
    }

    /// The time between a log's rows.
    pub fn row_seconds(mut self, seconds: f64) -> Self {
        self.row_seconds = Some(seconds);
        self
    }

    /// Each reading is a mean over this time, which the device must work out.
    pub fn average_seconds(mut self, seconds: f64) -> Self {
        self.average_seconds = Some(seconds);
        self
    }
}
