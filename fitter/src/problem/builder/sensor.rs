//! Sensors and targets.

use super::{ByComponent, Location, Mix, Where};

/// What sensors and targets have in common.
#[derive(Clone, Debug)]
pub(in crate::problem) struct Subject {
    pub name: String,
    pub location: Where,
    pub mix: Option<Mix>,
    pub unit: Option<ByComponent<String>>,
    pub column: Option<ByComponent<String>>,
    pub row: Option<i32>,
}

impl Subject {
    fn new(name: String, location: Location) -> Self {
        Self {
            name,
            location: location.0,
            mix: None,
            unit: None,
            column: None,
            row: None,
        }
    }
}

/// One or more numbers that the device reads.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sensor {
    pub(in crate::problem) subject: Subject,
    pub(in crate::problem) noise: Option<ByComponent<f64>>,
    pub(in crate::problem) noise_percent: Option<ByComponent<f64>>,
    pub(in crate::problem) offset: Option<ByComponent<f64>>,
    pub(in crate::problem) offset_group: Option<String>,
    pub(in crate::problem) sigma: Option<ByComponent<f64>>,
    pub(in crate::problem) range: Option<ByComponent<[f64; 2]>>,
    pub(in crate::problem) clamped: bool,
    pub(in crate::problem) counts: Option<ByComponent<(f64, f64)>>,
}

impl Sensor {
    /// A sensor that reads every component without error.
    pub fn new(name: impl Into<String>, location: Location) -> Self {
        Self {
            subject: Subject::new(name.into(), location),
            noise: None,
            noise_percent: None,
            offset: None,
            offset_group: None,
            sigma: None,
            range: None,
            clamped: false,
            counts: None,
        }
    }

    /// What it reads. Without this, each component.
    pub fn measures(mut self, mix: impl Into<Mix>) -> Self {
        self.subject.mix = Some(mix.into());
        self
    }

    /// The largest error of a reading.
    pub fn noise(mut self, noise: impl Into<ByComponent<f64>>) -> Self {
        self.noise = Some(noise.into());
        self
    }

    /// A further error, in percent of the reading or the truth, which cannot be negative.
    pub fn noise_percent(mut self, noise_percent: impl Into<ByComponent<f64>>) -> Self {
        self.noise_percent = Some(noise_percent.into());
        self
    }

    /// The largest size of an unknown constant that this sensor's readings of one quantity share.
    pub fn offset(mut self, offset: impl Into<ByComponent<f64>>) -> Self {
        self.offset = Some(offset.into());
        self
    }

    /// Sensors that give the same name share their offset.
    pub fn offset_group(mut self, name: impl Into<String>) -> Self {
        self.offset_group = Some(name.into());
        self
    }

    /// The standard deviation of independent Gaussian noise. Needs the problem's confidence.
    pub fn sigma(mut self, sigma: impl Into<ByComponent<f64>>) -> Self {
        self.sigma = Some(sigma.into());
        self
    }

    /// The lowest and highest readings that the device accepts.
    pub fn range(mut self, range: impl Into<ByComponent<[f64; 2]>>) -> Self {
        self.range = Some(range.into());
        self
    }

    /// Whether the instrument reports the end of its range for anything beyond it.
    pub fn clamped(mut self, clamped: bool) -> Self {
        self.clamped = clamped;
        self
    }

    /// `(scale, offset)`: a fixed-point map takes the integer n for `scale * n + offset`.
    pub fn counts(mut self, counts: impl Into<ByComponent<(f64, f64)>>) -> Self {
        self.counts = Some(counts.into());
        self
    }

    /// The unit, if it is not that of the components.
    pub fn unit<'a>(mut self, unit: impl Into<ByComponent<&'a str>>) -> Self {
        self.subject.unit = Some(unit.into().owned());
        self
    }

    /// The log's column that holds the reading.
    pub fn column<'a>(mut self, column: impl Into<ByComponent<&'a str>>) -> Self {
        self.subject.column = Some(column.into().owned());
        self
    }

    /// The log's row, counted from the newest one that the sensors use.
    pub fn row(mut self, row: i32) -> Self {
        self.subject.row = Some(row);
        self
    }
}

/// One or more numbers that the device estimates.
#[derive(Clone, Debug)]
#[must_use]
pub struct Target {
    pub(in crate::problem) subject: Subject,
}

impl Target {
    /// A target that asks for every component.
    pub fn new(name: impl Into<String>, location: Location) -> Self {
        Self {
            subject: Subject::new(name.into(), location),
        }
    }

    /// What it estimates. Without this, each component.
    pub fn estimates(mut self, mix: impl Into<Mix>) -> Self {
        self.subject.mix = Some(mix.into());
        self
    }

    /// The unit, if it is not that of the components.
    pub fn unit<'a>(mut self, unit: impl Into<ByComponent<&'a str>>) -> Self {
        self.subject.unit = Some(unit.into().owned());
        self
    }

    /// The log's column that holds the true value.
    pub fn column<'a>(mut self, column: impl Into<ByComponent<&'a str>>) -> Self {
        self.subject.column = Some(column.into().owned());
        self
    }

    /// The log's row, counted from the newest one that the sensors use.
    pub fn row(mut self, row: i32) -> Self {
        self.subject.row = Some(row);
        self
    }
}
