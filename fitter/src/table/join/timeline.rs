//! Puts the times of several tables on one clock.

use crate::Error;
use crate::table::part::Part;
use crate::table::rhythm::Rhythm;
use crate::table::time_scale::{TimeScale, zone_name};
use itertools::Itertools;

pub(in crate::table) struct Timeline {
    /// What the common times mean.
    pub scale: Option<TimeScale>,
    /// Per table, the factor and then the offset that give the common time.
    conversions: Vec<[f64; 2]>,
    pub warnings: Vec<String>,
}

impl Timeline {
    pub fn of(parts: &[Part]) -> Result<Self, Error> {
        if let [only] = parts {
            let unit = only
                .scale
                .and_then(|scale| scale.unit_seconds)
                .unwrap_or(1.0);
            return Ok(Self {
                scale: only.scale,
                conversions: vec![[1.0, only.options.shift / unit]],
                warnings: Vec::new(),
            });
        }
        let scales: Vec<TimeScale> = parts.iter().map(scale_to_join).try_collect()?;
        let file_where = |holds: fn(&TimeScale) -> bool| {
            scales
                .iter()
                .position(holds)
                .map(|position| &parts[position])
        };
        let mut warnings = Vec::new();
        let zone = scales.iter().find_map(|scale| scale.zone);
        let common = match (
            file_where(|it| it.origin.is_some()),
            file_where(|it| it.origin.is_none()),
        ) {
            (Some(_), None) => TimeScale::of_dates(zone),
            (None, _)
                if scales
                    .iter()
                    .map(|it| (it.is_calendar, it.unit_seconds.is_some()))
                    .all_equal() =>
            {
                warnings.push(
                    "no file has dates, so their clocks are taken to agree. If they do not, pass \
                     option `shift` FILE=TIME or option `start` FILE=DATE"
                        .to_owned(),
                );
                TimeScale {
                    unit_seconds: scales[0].unit_seconds.map(|_| 1.0),
                    zone,
                    ..scales[0]
                }
            }
            (_, undated) => {
                let file = &undated.unwrap_or(&parts[0]).file;
                let error = Error::invalid(
                    "its times have no date, so they cannot be matched to another file's",
                );
                return Err(error.in_file(file).with_cure(format!(
                    "say when its clock read zero, as in option `start` {file}=2024-01-31T18:00, \
                     or name another column with option `time` {file}=COLUMN"
                )));
            }
        };
        if let (Some(zone), Some(zoned)) = (zone, file_where(|it| it.zone.is_some())) {
            let name = zone_name(zone).replace('Z', "");
            let local = parts
                .iter()
                .zip(&scales)
                .filter(|it| it.1.zone.is_none() && it.0.options.shift == 0.0);
            warnings.extend(local.take(3).map(|(Part { file, .. }, _)| {
                format!(
                    "{file}: its times have no zone, and are taken to be in UTC{name} as those of \
                     {} are. If they are an hour ahead of that, say, pass option `shift` {file}=-1h",
                    zoned.file
                )
            }));
        }
        let conversion = |(part, scale): (&Part, &TimeScale)| {
            let to_utc = zone.filter(|_| scale.zone.is_none()).unwrap_or(0.0);
            let offset = scale.origin.unwrap_or(0.0) - to_utc + part.options.shift;
            [scale.unit_seconds.unwrap_or(1.0), offset]
        };
        Ok(Self {
            scale: Some(common),
            conversions: parts.iter().zip(&scales).map(conversion).collect(),
            warnings,
        })
    }

    pub(super) fn conversion(&self, part: usize) -> [f64; 2] {
        self.conversions[part]
    }

    pub fn step(&self, part: usize, step: Option<f64>) -> Option<f64> {
        Some(step? * self.conversions[part][0])
    }

    pub fn span(&self, part: usize, rhythm: &Rhythm) -> Option<[f64; 2]> {
        let [factor, offset] = self.conversions[part];
        Some(rhythm.span?.map(|time| time * factor + offset))
    }
}

fn scale_to_join(part: &Part) -> Result<TimeScale, Error> {
    let file = &part.file;
    match (part.scale, &part.time_fault) {
        (_, Some(fault)) => Err(fault.clone()),
        _ if part.options.ignore_time => Err(Error::usage(
            "files are joined by time, so their times cannot be ignored",
            "leave out option `ignore_time`",
        )),
        _ if part.rhythm.count == 0 => {
            Err(Error::invalid("there are no rows under the header").in_file(file))
        }
        (Some(scale), _) if part.rhythm.span.is_some() => Ok(scale),
        _ => {
            let error =
                Error::invalid("it has no column of times, so it cannot be joined to another file");
            Err(error
                .in_file(file)
                .with_cure(format!("name one with option `time` {file}=COLUMN")))
        }
    }
}
