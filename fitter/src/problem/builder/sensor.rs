//! Sensors and targets.

use super::{ByComponent, Location, Mix, NumberOrRange, Where};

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

/// The one list of the keys that only a sensor has, as `key(the setter's argument): stored type`.
///
/// It is handed to the macro `$generate`. The fields and setters below come from it, and so do the
/// problem file's reader, writer and list of keys.
macro_rules! with_sensor_keys {
    ($generate:ident) => {
        $generate! {
            /// The lowest and highest that it reads with none of the components present.
            baseline(impl Into<ByComponent<[f64; 2]>>): NumberOrRange,
            /// The largest error of a reading.
            noise(impl Into<ByComponent<f64>>): ByComponent<f64>,
            /// A further error, in percent of the reading or the truth, which cannot be negative.
            noise_percent(impl Into<ByComponent<f64>>): ByComponent<f64>,
            /// The largest size of an unknown constant that its readings of one quantity share.
            offset(impl Into<ByComponent<f64>>): ByComponent<f64>,
            /// Sensors that give the same name share their offset.
            offset_group(impl Into<String>): String,
            /// The standard deviation of independent Gaussian noise. It needs a `confidence`.
            sigma(impl Into<ByComponent<f64>>): ByComponent<f64>,
            /// The lowest and highest readings that the device accepts.
            range(impl Into<ByComponent<[f64; 2]>>): ByComponent<[f64; 2]>,
            /// Whether the instrument reports the end of its range for anything beyond it.
            clamped(bool): bool,
            /// `(scale, offset)`: a fixed-point map takes the integer n for `scale * n + offset`.
            counts(impl Into<ByComponent<(f64, f64)>>): ByComponent<(f64, f64)>,
        }
    };
}
pub(in crate::problem) use with_sensor_keys;

macro_rules! define_sensor {
    ($($(#[$doc:meta])* $key:ident($argument:ty): $stored:ty,)*) => {
        /// One or more numbers that the device reads.
        #[derive(Clone, Debug)]
        #[must_use]
        pub struct Sensor {
            pub(in crate::problem) subject: Subject,
            $(pub(in crate::problem) $key: Option<$stored>,)*
        }

        impl Sensor {
            /// A sensor that reads every component without error.
            pub fn new(name: impl Into<String>, location: Location) -> Self {
                let subject = Subject::new(name.into(), location);
                Self { subject, $($key: None,)* }
            }

            $($(#[$doc])*
            pub fn $key(mut self, $key: $argument) -> Self {
                self.$key = Some(Into::<$stored>::into($key));
                self
            })*
        }
    };
}
with_sensor_keys!(define_sensor);

impl Sensor {
    /// What it reads. Without this, each component.
    pub fn measures(mut self, mix: impl Into<Mix>) -> Self {
        self.subject.mix = Some(mix.into());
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
        let subject = Subject::new(name.into(), location);
        Self { subject }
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
