//! Keyword arguments as the library's options. `_options.py` gives their types.

use crate::command_line::choice::{self, Choice};
use crate::errors::usage;
use crate::tables::Table;
use mixbound::{BacktestOptions, CalibrateOptions, FitOptions, LogOptions, Noise, ReportOptions};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use std::time::Duration;

type Value<'py> = Bound<'py, PyAny>;

pub trait Options: Default {
    fn set(&mut self, name: &str, value: &Value<'_>) -> PyResult<()>;

    /// `None` stands for an option's default.
    fn from_keywords(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut options = Self::default();
        for (name, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
            options.set(&name.to_string(), &value).map_err(|cause| {
                let message = format!("option `{name}` cannot be {value:?}");
                usage(message, cause.value(value.py()).to_string())
            })?;
        }
        Ok(options)
    }
}

impl Options for LogOptions {
    fn set(&mut self, name: &str, value: &Value<'_>) -> PyResult<()> {
        match name {
            "missing" => self.missing = texts(value),
            "time" => self.time = Some(value.to_string()),
            "ignore_time" => self.ignore_time = value.extract()?,
            "date_order" => self.date_order = Some(one_of(value, &choice::date_orders())?),
            "decimal" => self.decimal = Some(one_of(value, &choice::decimal_marks())?),
            "station" => self.station = value.extract()?,
            "value" => self.value = value.extract()?,
            "header" => self.header = texts(value),
            "sheet" => self.sheet = value.extract()?,
            "quality" => {
                for (column, values) in value.cast::<PyDict>()? {
                    let pairs = texts(&values)
                        .into_iter()
                        .map(|it| (column.to_string(), it));
                    self.quality.extend(pairs);
                }
            }
            "label" => self.label = value.extract()?,
            "shift" => self.shift = seconds(value)?,
            "start" => self.start = Some(value.to_string()),
            "stamp" => self.stamp = Some(one_of(value, &choice::stamps())?),
            "average" => self.average = Some(seconds(value)?),
            "completeness" => self.completeness = value.extract()?,
            _ => return Err(unknown()),
        }
        Ok(())
    }
}

impl Options for CalibrateOptions {
    fn set(&mut self, name: &str, value: &Value<'_>) -> PyResult<()> {
        match name {
            "past" => self.past = value.extract()?,
            "ahead" => self.ahead = value.extract()?,
            "after" => self.after = value.extract()?,
            "estimate" => self.estimate = texts(value),
            "coverage" => self.coverage = value.extract()?,
            "sites" => self.sites = Some(table(value)?),
            "at" => self.at = items(value).iter().map(list).collect::<PyResult<_>>()?,
            "along" => self.along = texts(value),
            "total" => self.total = value.extract()?,
            "nonnegative" => match value.extract() {
                Ok(are_all) => self.nonnegative = are_all,
                Err(_) => self.nonnegative_columns = texts(value),
            },
            "noise" => self.noise.extend(noises(value, Noise::absolute)?),
            "noise_percent" => self.noise.extend(noises(value, Noise::percent)?),
            "margin" => self.margin = value.extract()?,
            "model" => self.model = Some(one_of(value, &choice::families())?),
            "columns" => self.columns = texts(value),
            "skip" => self.skip = texts(value),
            "leave_out" => self.leave_out = list(value)?.iter().map(|&it| it..=it).collect(),
            "keep_marks" => self.keep_marks = value.extract()?,
            _ => return Err(unknown()),
        }
        Ok(())
    }
}

impl Options for FitOptions {
    fn set(&mut self, name: &str, value: &Value<'_>) -> PyResult<()> {
        match name {
            "survive" => self.survive = value.extract()?,
            "fixed_point" => self.fixed_point = value.extract()?,
            "max_inputs" => self.max_inputs = value.extract()?,
            "envelope" => self.envelope = value.extract()?,
            "typical" => self.typical = Some(table(value)?),
            "alarm" => self.alarm = one_of(value, &choice::alarms())?,
            "strip_names" => self.strip_names = value.extract()?,
            "norms" => self.norms = value.extract()?,
            "time_limit" => {
                let limit = Duration::try_from_secs_f64(seconds(value)?);
                let limit = limit.ok().filter(|limit| !limit.is_zero());
                self.time_limit = Some(limit.ok_or(cure("give a number of seconds above 0"))?);
            }
            _ => return Err(unknown()),
        }
        Ok(())
    }
}

impl Options for BacktestOptions {
    fn set(&mut self, name: &str, value: &Value<'_>) -> PyResult<()> {
        match name {
            "reference_every" => self.reference_every = value.extract()?,
            _ => return Err(unknown()),
        }
        Ok(())
    }
}

impl Options for ReportOptions {
    fn set(&mut self, name: &str, value: &Value<'_>) -> PyResult<()> {
        match name {
            "title" => self.title = value.extract()?,
            "show" => self.show = texts(value),
            "log" => self.log = Some(table(value)?),
            _ => return Err(unknown()),
        }
        Ok(())
    }
}

fn cure(text: impl Into<String>) -> PyErr {
    PyValueError::new_err(text.into())
}

fn unknown() -> PyErr {
    cure("there is no such option")
}

fn table(value: &Value<'_>) -> PyResult<mixbound::Table> {
    Ok(value.cast::<Table>()?.get().0.clone())
}

/// A text or a number stands for a list of one.
fn items<'py>(value: &Value<'py>) -> Vec<Value<'py>> {
    let many = value.try_iter().and_then(Iterator::collect).ok();
    let many = many.filter(|_| !value.is_instance_of::<PyString>());
    many.unwrap_or_else(|| vec![value.clone()])
}

fn list<'py, T: FromPyObjectOwned<'py>>(value: &Value<'py>) -> PyResult<Vec<T>> {
    let extract = |item: &Value<'py>| item.extract::<T>().map_err(Into::into);
    items(value).iter().map(extract).collect()
}

/// A frame's columns may be named by numbers, and a mark for "no value" is often one.
fn texts(value: &Value<'_>) -> Vec<String> {
    items(value).iter().map(ToString::to_string).collect()
}

/// From a number or a `timedelta`.
fn seconds(value: &Value<'_>) -> PyResult<f64> {
    let number = value.call_method0("total_seconds");
    let seconds = number.as_ref().unwrap_or(value).extract();
    seconds.map_err(|_| cure("give a number of seconds, or a timedelta"))
}

fn one_of<T: Copy>(value: &Value<'_>, choices: &[Choice<T>]) -> PyResult<T> {
    choice::choose(&value.to_string(), choices).map_err(cure)
}

/// One size for all columns, or a size by column.
fn noises(value: &Value<'_>, noise: fn(f64) -> Noise) -> PyResult<Vec<Noise>> {
    let Ok(sizes) = value.cast::<PyDict>() else {
        return Ok(vec![noise(value.extract()?)]);
    };
    let of_column = |(column, size): (Value<'_>, Value<'_>)| {
        let mut noise = noise(size.extract()?);
        noise.column = Some(column.to_string());
        Ok(noise)
    };
    sizes.iter().map(of_column).collect()
}
