//! Checks of the `[[sensor]]` tables.

use std::collections::HashMap;

use super::quantities::{Channel, Expansion, Role, Totals};
use super::values::{self, Components, UsedNames, each};
use super::{Checked, Fault, Origin, Setting, Under, limits, log_cells};
use crate::problem::builder::{ByComponent, Sensor, Where};
use crate::problem::fault::SiteOrigin;
use crate::problem::{Counts, Input, ReadingError, SharedOffset, Window};

const SENSOR: Role = Role {
    mix_key: "measures",
    limit: limits::INPUTS,
};

/// Gaussian noise passes this many deviations about once in 10^15 readings.
const DEVIATIONS_IN_RANGE: f64 = 8.0;

pub fn check(
    sensors: &[Sensor],
    setting: &mut Setting,
    origin: &mut Origin,
) -> Checked<(Vec<Input>, Option<Window>)> {
    if sensors.is_empty() {
        return Err(Fault::new("the problem has no sensor")
            .cure("add a [[sensor]] table with a `name` and a place, `at`"));
    }
    let mut inputs = SensorChecker::default();
    let tables = each(sensors, |sensor| inputs.of_table(sensor, setting, origin))?;
    if tables
        .iter()
        .flatten()
        .all(|input| input.cell.as_ref().is_some_and(|cell| cell.row < 0))
    {
        return Err(Fault::new("no sensor is at row 0")
            .cure("count the rows from the newest one that a sensor uses")
            .under("row")
            .under(0));
    }
    let Some(frames) = shared_window(sensors) else {
        return Ok((tables.into_iter().flatten().collect(), None));
    };
    let mut inputs: Vec<Input> = tables.into_iter().flatten().collect();
    inputs.sort_by_key(|input| input.cell.as_ref().map(|cell| cell.row));
    let channels = inputs.len() / frames;
    Ok((inputs, Some(Window { frames, channels })))
}

/// The number of frames, if every sensor has the same window.
fn shared_window(sensors: &[Sensor]) -> Option<usize> {
    let mut windows = sensors.iter().map(|sensor| match &sensor.subject.location {
        Where::Window(window) => Some(window),
        _ => None,
    });
    let first = windows.next()??;
    windows
        .all(|window| window == Some(first))
        .then_some(first.count[0])
}

/// What the sensors so far have used.
#[derive(Default)]
struct SensorChecker {
    table_names: UsedNames,
    input_names: UsedNames,
    totals: Totals,
    tables: usize,
    offset_groups: usize,
    named_offsets: HashMap<(String, Option<usize>), SharedOffset>,
}

impl SensorChecker {
    fn of_table(
        &mut self,
        sensor: &Sensor,
        setting: &mut Setting,
        origin: &mut Origin,
    ) -> Checked<Vec<Input>> {
        let subject = &sensor.subject;
        let table = Expansion::of(subject, SENSOR, setting, origin.folder(), &mut self.totals)?;
        self.table_names.claim(&subject.name).under("name")?;
        if let Where::Sites(path) = &subject.location {
            origin.site_files.push(origin.folder().join(path));
        }
        // All but the name, the place and the log's cell is the same at each of the table's sites.
        let mut at_first_site = Vec::new();
        for channel in &table.channels {
            let quantity = table.sites[0].quantity(channel)?;
            let limits = setting.allowed.of(&quantity);
            let error = self.reading_error(sensor, channel, limits, &setting.components)?;
            let range =
                range(sensor, channel, limits, &error, &setting.components).under("range")?;
            let counts = channel
                .pick(&sensor.counts, &setting.components, counts)
                .under("counts")?;
            at_first_site.push((
                channel.unit(subject, &quantity, setting)?,
                limits,
                error,
                range,
                counts,
            ));
        }
        let mut inputs = Vec::with_capacity(table.sites.len() * table.channels.len());
        for site in &table.sites {
            for (channel, shared) in table.channels.iter().zip(&at_first_site) {
                let (unit, limits, error, range, counts) = shared.clone();
                let name = site.name_of(channel, &setting.components);
                self.input_names.claim(&name).under("name")?;
                inputs.push(Input {
                    name,
                    unit,
                    site: origin.sites.len(),
                    quantity: site.quantity(channel)?,
                    limits,
                    error,
                    range,
                    counts,
                    cell: log_cells::of_input(subject, site, channel, setting)?,
                });
            }
            origin.sites.push(SiteOrigin {
                name: site.name.clone(),
                table: self.tables,
            });
        }
        self.tables += 1;
        Ok(inputs)
    }

    fn reading_error(
        &mut self,
        sensor: &Sensor,
        channel: &Channel,
        limits: [f64; 2],
        components: &Components,
    ) -> Checked<ReadingError> {
        // A component left out of such a table would quietly count as free of error.
        let size = |values: &Option<ByComponent<f64>>, key| {
            let size = channel.pick(values, components, |&size| values::not_negative(size));
            match (size.under(key)?, channel.component) {
                (None, Some(component)) if values.is_some() => {
                    Err(components.missing(component).under(key))
                }
                (size, _) => Ok(size.unwrap_or(0.0)),
            }
        };
        let error = ReadingError {
            noise: size(&sensor.noise, "noise")?,
            relative: size(&sensor.noise_percent, "noise_percent")? / 100.0,
            offset: self.offset(sensor, channel, size(&sensor.offset, "offset")?)?,
            clamped: sensor.clamped == Some(true),
            sigma: size(&sensor.sigma, "sigma")?,
        };
        if error.relative >= 1.0 {
            return Err(Fault::new("the percentage must be below 100").under("noise_percent"));
        }
        if error.relative > 0.0 && limits[0] < 0.0 {
            return Err(Fault::new(
                "a percentage needs a quantity that cannot be negative, and this one can",
            )
            .cure("set `nonnegative = true` in [model], or give the largest error as `noise`")
            .under("noise_percent"));
        }
        if error.clamped && error.sigma > 0.0 {
            return Err(Fault::new(
                "clamped readings cannot have Gaussian noise: clamping changes its distribution",
            )
            .cure("give the largest error as `noise`")
            .under("clamped"));
        }
        if error.clamped && error.offset.is_some() {
            return Err(Fault::new(
                "clamped readings cannot share an offset: clamping removes it from some",
            )
            .cure("add the offset's size to `noise`")
            .under("clamped"));
        }
        Ok(error)
    }

    fn offset(
        &mut self,
        sensor: &Sensor,
        channel: &Channel,
        largest: f64,
    ) -> Checked<Option<SharedOffset>> {
        if sensor.offset.is_none() && sensor.offset_group.is_some() {
            return Err(Fault::new("there is no `offset` to share")
                .cure("add its largest size")
                .under("offset_group"));
        }
        if largest == 0.0 {
            return Ok(None);
        }
        let fresh = SharedOffset {
            group: self.offset_groups,
            largest,
        };
        let offset = match &sensor.offset_group {
            None => fresh,
            Some(name) => {
                let key = (name.clone(), channel.component.filter(|_| channel.expanded));
                *self.named_offsets.entry(key).or_insert(fresh)
            }
        };
        if offset.largest != largest {
            let earlier = offset.largest;
            return Err(Fault::new(format!(
                "an earlier sensor of this group has the offset {earlier}"
            ))
            .cure("one shared offset has one largest size")
            .under("offset"));
        }
        self.offset_groups = self.offset_groups.max(offset.group + 1);
        Ok(Some(offset))
    }
}

fn counts(&(scale, offset): &(f64, f64)) -> Checked<Counts> {
    if scale == 0.0 {
        return Err(Fault::new("the scale cannot be 0").under("scale"));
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
    components: &Components,
) -> Checked<[f64; 2]> {
    let [lowest, highest] = possible_readings(limits, error);
    let name = &sensor.subject.name;
    match channel.pick(&sensor.range, components, |&range| values::interval(range))? {
        Some([low, high]) if low > highest || high < lowest => Err(Fault::new(format!(
            "no reading can be in this range: the model keeps it from {lowest} to {highest}"
        ))
        .cure("check that the range and the relations are in the same unit")),
        Some(range) => Ok(range),
        None if error.clamped => Err(Fault::new(format!(
            "sensor `{name}` is clamped, but has no `range`"
        ))
        .cure("add the instrument's range = [low, high]")),
        None if lowest.abs().max(highest.abs()) <= limits::LARGEST_NUMBER => Ok([lowest, highest]),
        None => Err(Fault::new(format!(
            "sensor `{name}` needs a `range`: the relations and signs do not bound its readings"
        ))
        .cure("add range = [low, high], generously: the device refuses readings outside it")),
    }
}

/// The truth's limits, widened by `(noise + offset + 8 sigma + relative * truth) / (1 - relative)`.
fn possible_readings([low, high]: [f64; 2], error: &ReadingError) -> [f64; 2] {
    let offset = error.offset.map_or(0.0, |offset| offset.largest);
    let fixed = (error.noise + offset + DEVIATIONS_IN_RANGE * error.sigma) / (1.0 - error.relative);
    if error.relative == 0.0 {
        return [low - fixed, high + fixed];
    }
    let share = error.relative / (1.0 - error.relative);
    // Above 50% the error outgrows the truth, but no such reading is worth accepting.
    [
        low * (1.0 - share).max(0.0) - fixed,
        high * (1.0 + share) + fixed,
    ]
}
