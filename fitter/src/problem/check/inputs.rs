//! Checks of the `[[sensor]]` tables.

use std::collections::HashMap;

use itertools::Itertools;

use super::quantities::{Channel, Expander};
use super::values::{self, UsedNames};
use super::{Annotate, Checked, Setting, limits, log_cells, refuse};
use crate::problem::builder::{ByComponent, Sensor, Where};
use crate::problem::fault::SiteOrigin;
use crate::problem::{Counts, Input, ReadingError, SharedOffset, Window};

/// Gaussian noise passes this many deviations about once in 10^15 readings.
const DEVIATIONS_IN_RANGE: f64 = 8.0;

pub fn check(sensors: &[Sensor], setting: &mut Setting) -> Checked<(Vec<Input>, Option<Window>)> {
    if sensors.is_empty() {
        return refuse("the problem has no sensor")
            .cure("add a [[sensor]] table with a `name` and a place, `at`");
    }
    let mut checker = SensorChecker {
        expander: Expander::new("measures", limits::INPUTS),
        names: UsedNames::default(),
        offsets: Offsets::default(),
    };
    let mut inputs = Vec::new();
    for (table, sensor) in sensors.iter().enumerate() {
        inputs.extend(checker.inputs(table, sensor, setting).under(table)?);
    }
    let row = |input: &Input| input.cell.as_ref().map(|cell| cell.row);
    if inputs.iter().all(|input| matches!(row(input), Some(..0))) {
        let cure = "count the rows from the newest one that a sensor uses";
        return refuse("no sensor is at row 0")
            .cure(cure)
            .under("row")
            .under(0);
    }
    let Some(frames) = shared_window(sensors) else {
        return Ok((inputs, None));
    };
    inputs.sort_by_key(row);
    let channels = inputs.len() / frames;
    Ok((inputs, Some(Window { frames, channels })))
}

/// The number of frames, if every sensor has the same window.
fn shared_window(sensors: &[Sensor]) -> Option<usize> {
    let mut windows = sensors.iter().map(|sensor| match &sensor.subject.location {
        Where::Window(window) => Some(window),
        _ => None,
    });
    Some(windows.all_equal_value().ok()??.count[0])
}

/// What the sensors so far have used.
struct SensorChecker {
    expander: Expander,
    names: UsedNames,
    offsets: Offsets,
}

impl SensorChecker {
    fn inputs(
        &mut self,
        table: usize,
        sensor: &Sensor,
        setting: &mut Setting,
    ) -> Checked<Vec<Input>> {
        let subject = &sensor.subject;
        let (sites, channels) = self.expander.expand(subject, setting)?;
        if let Where::Sites(path) = &subject.location {
            let path = setting.origin.folder().join(path);
            setting.origin.site_files.push(path);
        }
        // All but the name, the place and the log's cell is the same at each of the table's sites.
        let mut at_first_site = Vec::new();
        for channel in &channels {
            let quantity = sites[0].quantity(channel)?;
            let limits = match sites[0].sensitivities(channel) {
                Some([least, most]) => {
                    [setting.allowed.of(&least)[0], setting.allowed.of(&most)[1]]
                }
                None => setting.allowed.of(&quantity),
            };
            let error = reading_error(sensor, channel, limits, &mut self.offsets)?;
            let range = range(sensor, channel, limits, &error).under("range")?;
            let counts = channel.pick(&sensor.counts, counts).under("counts")?;
            let unit = channel.unit(&quantity, setting)?;
            at_first_site.push((unit, limits, error, range, counts));
        }
        let mut inputs = Vec::with_capacity(sites.len() * channels.len());
        for site in sites {
            for (channel, shared) in channels.iter().zip(&at_first_site) {
                let (unit, limits, error, range, counts) = shared.clone();
                let name = site.name_of(channel);
                self.names.claim(&name).under("name")?;
                inputs.push(Input {
                    name,
                    unit,
                    site: setting.origin.sites.len(),
                    quantity: site.quantity(channel)?,
                    sensitivities: site.sensitivities(channel),
                    limits,
                    error,
                    range,
                    counts,
                    cell: log_cells::of_input(&site, channel, setting.grid)?,
                });
            }
            let name = site.name;
            setting.origin.sites.push(SiteOrigin { name, table });
        }
        Ok(inputs)
    }
}

fn reading_error(
    sensor: &Sensor,
    channel: &Channel,
    limits: [f64; 2],
    offsets: &mut Offsets,
) -> Checked<ReadingError> {
    let size = |values: &Option<ByComponent<f64>>, key| {
        error_size(channel, values, |&size| values::not_negative(size)).under(key)
    };
    let baseline = sensor.baseline.clone().map(|ranges| ranges.0);
    let error = ReadingError {
        noise: size(&sensor.noise, "noise")?,
        baseline: error_size(channel, &baseline, values::number_or_range).under("baseline")?,
        relative: size(&sensor.noise_percent, "noise_percent")? / 100.0,
        offset: offsets.share(sensor, channel, size(&sensor.offset, "offset")?)?,
        clamped: sensor.clamped == Some(true),
        sigma: size(&sensor.sigma, "sigma")?,
    };
    if error.relative >= 1.0 {
        refuse("the percentage must be below 100").under("noise_percent")
    } else if error.relative > 0.0 && limits[0] < 0.0 {
        refuse("a percentage needs a quantity that cannot be negative, and this one can")
            .cure("set `nonnegative = true` in [model], or give the largest error as `noise`")
            .under("noise_percent")
    } else if error.clamped && error.sigma > 0.0 {
        refuse("clamped readings cannot have Gaussian noise: clamping changes its distribution")
            .cure("give the largest error as `noise`")
            .under("clamped")
    } else if error.clamped && error.offset.is_some() {
        refuse("clamped readings cannot share an offset: clamping removes it from some")
            .cure("add the offset's size to `noise`")
            .under("clamped")
    } else {
        Ok(error)
    }
}

/// A component left out of such a table would quietly count as free of error.
fn error_size<T: Default>(
    channel: &Channel,
    values: &Option<ByComponent<T>>,
    check: fn(&T) -> Checked<T>,
) -> Checked<T> {
    match (channel.pick(values, check)?, channel.component) {
        (None, Some(index)) if values.is_some() => channel.components.missing(index),
        (size, _) => Ok(size.unwrap_or_default()),
    }
}

/// The shared offsets so far.
#[derive(Default)]
struct Offsets {
    groups: usize,
    /// By the group's name, and by component where a table has a channel for each.
    named: HashMap<(String, Option<usize>), SharedOffset>,
}

impl Offsets {
    fn share(
        &mut self,
        sensor: &Sensor,
        channel: &Channel,
        largest: f64,
    ) -> Checked<Option<SharedOffset>> {
        if sensor.offset.is_none() && sensor.offset_group.is_some() {
            return refuse("there is no `offset` to share")
                .cure("add its largest size")
                .under("offset_group");
        }
        if largest == 0.0 {
            return Ok(None);
        }
        let group = self.groups;
        let mut offset = SharedOffset { group, largest };
        if let Some(name) = &sensor.offset_group {
            let key = (name.clone(), channel.component.filter(|_| channel.expanded));
            offset = *self.named.entry(key).or_insert(offset);
        }
        if offset.largest != largest {
            let earlier = offset.largest;
            let message = format!("an earlier sensor of this group has the offset {earlier}");
            let cure = "one shared offset has one largest size";
            return refuse(message).cure(cure).under("offset");
        }
        self.groups = group.max(offset.group + 1);
        Ok(Some(offset))
    }
}

fn counts(&(scale, offset): &(f64, f64)) -> Checked<Counts> {
    if scale == 0.0 {
        return refuse("the scale cannot be 0").under("scale");
    }
    Ok(Counts {
        scale: values::coefficient(scale).under("scale")?,
        offset: values::finite(offset).under("offset")?,
    })
}

fn range(
    sensor: &Sensor,
    channel: &Channel,
    limits: [f64; 2],
    error: &ReadingError,
) -> Checked<[f64; 2]> {
    let [lowest, highest] = possible_readings(limits, error);
    let name = &sensor.subject.name;
    match channel.pick(&sensor.range, |&range| values::interval(range))? {
        Some([low, high]) if low > highest || high < lowest => refuse(format!(
            "no reading can be in this range: the model keeps it from {lowest} to {highest}"
        ))
        .cure("check that the range, the limits and the relations are in the same unit"),
        Some(range) => Ok(range),
        None if error.clamped => refuse(format!("sensor `{name}` is clamped, but has no `range`"))
            .cure("add the instrument's range = [low, high]"),
        None if lowest.abs().max(highest.abs()) <= limits::LARGEST_NUMBER => Ok([lowest, highest]),
        None => refuse(format!(
            "sensor `{name}` needs a `range`: the limits and relations do not bound its readings"
        ))
        .cure("add range = [low, high], generously: the device refuses readings outside it"),
    }
}

/// The signal's limits and the baseline, widened by
/// `(noise + offset + 8 sigma + relative * (signal + baseline)) / (1 - relative)`.
fn possible_readings([low, high]: [f64; 2], error: &ReadingError) -> [f64; 2] {
    let (offset, [least, most]) = (
        error.offset.map_or(0.0, |offset| offset.largest),
        error.baseline,
    );
    let largest = error.noise + offset + DEVIATIONS_IN_RANGE * error.sigma;
    let fixed = (largest + error.relative * most.max(-least)) / (1.0 - error.relative);
    if error.relative == 0.0 {
        return [low + least - fixed, high + most + fixed];
    }
    let share = error.relative / (1.0 - error.relative);
    // Above 50% the error outgrows the truth, but no such reading is worth accepting.
    let least_share = (1.0 - share).max(0.0);
    [
        low * least_share + least - fixed,
        high * (1.0 + share) + most + fixed,
    ]
}
