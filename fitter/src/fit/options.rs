//! What a fit can be asked for.

use crate::table::Table;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

/// Settings for [`fit`](crate::fit). Start from the default, and change fields.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct FitOptions {
    /// Store optimal fallback maps for the loss of up to this many sensors.
    pub survive: usize,
    /// Write a map for chips without floating point.
    pub fixed_point: bool,
    /// Leave out the names, units and log columns, which only the host reads.
    pub strip_names: bool,
    /// Let no output use more inputs than this, at some cost in its bound.
    pub max_inputs: Option<usize>,
    /// At most so many rows for each end of an interval, so that it narrows with the readings.
    ///
    /// With `None`, rows are added while they gain if there are `typical` readings, or if the
    /// problem has no domain, `limits`, a range of sensitivity or a `baseline`. Otherwise none are.
    pub envelope: Option<usize>,
    /// Readings at which the intervals should be narrowest, as [`predict`](crate::predict) takes
    /// them. Without these, some are drawn from the model.
    pub typical: Option<Table>,
    /// Which contradictions between readings the device can detect.
    pub alarm: AlarmChecks,
    /// Also prove lower bounds on the outputs' errors taken together.
    pub norms: bool,
    /// How the programs are solved.
    pub method: Method,
    /// Keep each output's witnesses.
    pub witnesses: bool,
    /// Fail once the fit has taken this long.
    pub time_limit: Option<Duration>,
    /// Called from any thread, with how many steps are done and how many there are.
    pub progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
}

impl fmt::Debug for FitOptions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        (out.debug_struct("FitOptions"))
            .field("survive", &self.survive)
            .field("fixed_point", &self.fixed_point)
            .field("max_inputs", &self.max_inputs)
            .field("envelope", &self.envelope)
            .field("alarm", &self.alarm)
            .field("method", &self.method)
            .finish_non_exhaustive()
    }
}

/// The checks that a map holds for its alarm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AlarmChecks {
    /// `Full` for up to 64 inputs, and `Relations` for more.
    #[default]
    Auto,
    /// `Relations`, and each reading against its prediction from the others: a program per input.
    Full,
    /// Readings at one place against the relations and each other, which costs no solving.
    Relations,
    /// None.
    Off,
}

/// A way of solving for the map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Refine until the map is proved to be within 0.1% of optimal.
    #[default]
    Refined,
    /// One level of the Moment-SOS hierarchy, for the cosine basis on one axis. It needs the cargo
    /// feature `sdp`.
    Moments {
        /// The order of the Toeplitz matrices.
        level: usize,
        /// How many evenly spaced points carry the measures that bound the map's error.
        grid: usize,
    },
}
