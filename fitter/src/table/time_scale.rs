//! What a log's times mean, and how to show them.

use super::timestamp::{DAY, DateOrder, Timestamp};
use super::{LogOptions, quoted};
use crate::Error;
use crate::text::figure;
use jiff::tz::Offset;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct TimeScale {
    /// How many seconds one unit of the times is, if the log shows that.
    pub unit_seconds: Option<f64>,
    /// Whether the times are dates, counted in seconds since 1970, or times of day.
    pub is_calendar: bool,
    /// Whether they only label the rows, and say nothing of their spacing.
    pub is_ignored: bool,
    /// The seconds from 1970 to the time 0, if the times have a date.
    pub(super) origin: Option<f64>,
    /// If the log gives a zone: how many seconds it is ahead of UTC. The times are then in UTC.
    pub(super) zone: Option<f64>,
}

impl TimeScale {
    /// Seconds since 1970.
    pub(super) fn of_dates(zone: Option<f64>) -> Self {
        Self {
            unit_seconds: Some(1.0),
            is_calendar: true,
            is_ignored: false,
            origin: Some(0.0),
            zone,
        }
    }

    /// With what the user says of the times.
    pub(super) fn with(mut self, options: &LogOptions) -> Result<Self, Error> {
        self.is_ignored = options.ignore_time;
        if let (Some(start), None) = (&options.start, self.origin) {
            let stamp = Timestamp::parse(start).filter(|stamp| stamp.order.is_some());
            let Some(stamp) = stamp else {
                let message = format!("option `start` cannot be {}", quoted(start));
                return Err(Error::usage(message, "write it as 2024-01-31T18:00"));
            };
            self.origin = stamp.seconds(DateOrder::Ymd);
            self.zone = stamp.zone.or(self.zone);
            self.unit_seconds.get_or_insert(1.0);
        }
        Ok(self)
    }

    /// A time as ISO 8601 in the log's own zone, where it has a date or a time of day.
    pub(super) fn time(&self, time: f64) -> String {
        let Some(unit) = self
            .unit_seconds
            .filter(|_| self.is_calendar || self.origin.is_some())
        else {
            return figure(time, 12, f64::round);
        };
        let seconds = time * unit + self.origin.unwrap_or(0.0) + self.zone.unwrap_or(0.0);
        let Ok(instant) = jiff::Timestamp::from_millisecond((seconds * 1e3).round() as i64) else {
            return figure(time, 12, f64::round);
        };
        let (civil, zone) = (Offset::UTC.to_datetime(instant), self.zone.map(zone_name));
        match self.origin {
            Some(_) => format!("{civil}{}", zone.unwrap_or_default()),
            None => civil.time().to_string(),
        }
    }

    /// A difference of two times.
    pub(super) fn step(&self, step: f64) -> String {
        match self.unit_seconds {
            Some(unit) => duration(step * unit),
            None => figure(step, 6, f64::round),
        }
    }
}

/// `Z`, or as `+01:00`.
pub(super) fn zone_name(seconds: f64) -> String {
    let (sign, minutes) = (
        if seconds < 0.0 { '-' } else { '+' },
        seconds.abs() as u32 / 60,
    );
    match minutes {
        0 => "Z".to_owned(),
        _ => format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60),
    }
}

/// In the largest unit of which it is a whole number, as in `90min`. The command line takes that.
pub(super) fn duration(seconds: f64) -> String {
    let is_whole = |&(unit, _): &(f64, &str)| {
        let count = (seconds / unit).abs();
        count > 0.5 && (count - count.round()).abs() < 1e-6
    };
    let units = [(DAY, "d"), (3600.0, "h"), (60.0, "min")];
    let (unit, name) = units.into_iter().find(is_whole).unwrap_or((1.0, "s"));
    format!("{}{name}", figure(seconds / unit, 6, f64::round))
}
