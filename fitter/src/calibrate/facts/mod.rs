//! What holds whichever model is chosen: the sum, the signs, the noise and the ranges.

mod range;
mod sum;

use super::CalibrateOptions;
use super::column::Column;
use super::plan::{Plan, Point};
use super::samples::Samples;
use crate::table::{listed, quoted};
use crate::{Error, ErrorKind};
use itertools::Itertools;
use range::generous_range;
use sum::{Sum, measure_sum, mixtures, suggest_sum};

/// One column's readings.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Instrument {
    pub noise: f64,
    pub noise_percent: f64,
    pub range: [f64; 2],
}

pub(super) struct Facts {
    pub sum: Option<Sum>,
    pub nonnegative: bool,
    /// By column.
    pub instruments: Vec<Instrument>,
    /// What the log suggests and the user has not said, as sentences.
    pub suggestions: Vec<String>,
}

impl Facts {
    pub fn gather(
        samples: &mut Samples,
        plan: &Plan,
        options: &CalibrateOptions,
    ) -> Result<Self, Error> {
        let mut facts = Self {
            sum: None,
            nonnegative: options.nonnegative || options.total.is_some(),
            instruments: given_noise(samples, plan, options)?,
            suggestions: Vec::new(),
        };
        facts.check_signs(samples)?;
        let mixtures = mixtures(samples, plan);
        if let Some(total) = options.total {
            facts.sum = Some(measure_sum(samples, &mixtures, total, options.margin)?);
        } else {
            (facts.suggestions).extend(suggest_sum(samples, plan, &mixtures));
        }
        for (instrument, column) in facts.instruments.iter_mut().zip(&samples.columns) {
            let (signs, marks) = (facts.nonnegative, &samples.marks);
            instrument.range = generous_range(column, instrument, signs, facts.sum, marks);
        }
        Ok(facts)
    }

    fn check_signs(&mut self, samples: &mut Samples) -> Result<(), Error> {
        let mut columns = samples.columns.iter().zip(&self.instruments);
        let negative = columns.find_map(|(Column { name, values, .. }, instrument)| {
            let row = values.iter().position(|&value| value < -instrument.noise)?;
            let (line, value) = (samples.lines[row], values[row]);
            Some(format!("line {line}: {} is {value}", quoted(name)))
        });
        let has_percent = self.instruments.iter().any(|it| it.noise_percent > 0.0);
        match negative {
            Some(found) if has_percent => {
                let error = samples.error(format!(
                    "{found}, and noise in percent needs values that are never negative"
                ));
                return Err(error.with_cure("give the noise in the column's own unit"));
            }
            Some(found) if self.nonnegative => {
                self.nonnegative = false;
                samples.warnings.push(format!(
                    "{}, {found}, so the model does not say that values are nonnegative. If \
                     that is the sensor's error, give it with option `noise`",
                    samples.file
                ));
            }
            None if has_percent => self.nonnegative = true,
            None if !self.nonnegative => self.suggestions.push(
                "No value is negative. If none can be, pass option `nonnegative`: no estimate \
                 will be either."
                    .to_owned(),
            ),
            _ => {}
        }
        Ok(())
    }
}

fn given_noise(
    samples: &Samples,
    plan: &Plan,
    options: &CalibrateOptions,
) -> Result<Vec<Instrument>, Error> {
    let mut instruments = vec![Instrument::default(); samples.columns.len()];
    // What is said of one column outranks what is said of all.
    for noise in options.noise.iter().sorted_by_key(|it| it.column.is_some()) {
        let is_meant = |point: &&Point| {
            noise.column.as_ref().is_none_or(|name| {
                samples.position(name) == Some(point.column)
                    || plan.components[point.component] == *name
            })
        };
        let points = plan.points().filter(is_meant).collect_vec();
        if let (Some(name), []) = (&noise.column, &points[..]) {
            let (name, names) = (quoted(name), listed(samples.names()));
            let message =
                format!("option `noise` names {name}, but the columns in use are {names}");
            return Err(Error::new(ErrorKind::Usage, message));
        }
        for point in points {
            match noise.is_percent {
                true => instruments[point.column].noise_percent = noise.size,
                false => instruments[point.column].noise = noise.size,
            }
        }
    }
    Ok(instruments)
}
