//! What holds whichever model is chosen: the sum, the signs, the noise and the ranges.

mod range;
mod signs;
mod sum;

use super::CalibrateOptions;
use super::plan::{Plan, Point};
use super::samples::Samples;
use crate::table::{listed, quoted};
use crate::{Error, ErrorKind};
use itertools::Itertools;
use range::{FEW_SPREADS, USUAL_SPREADS, generous_range};
use sum::{Sum, measure_sum, mixtures, suggest_sum};

/// One column's readings.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Instrument {
    pub noise: f64,
    pub noise_percent: f64,
    pub is_nonnegative: bool,
    pub range: [f64; 2],
    /// For a formula with very large weights.
    pub narrow_range: [f64; 2],
}

pub(super) struct Facts {
    pub sum: Option<Sum>,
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
            instruments: given_noise(samples, plan, options)?,
            suggestions: Vec::new(),
        };
        let suggestion = signs::settle(&mut facts.instruments, samples, plan, options)?;
        facts.suggestions.extend(suggestion);
        let mixtures = mixtures(samples, plan);
        if let Some(total) = options.total {
            facts.sum = Some(measure_sum(samples, &mixtures, total, options.margin)?);
        } else {
            (facts.suggestions).extend(suggest_sum(samples, plan, &mixtures));
        }
        let total = facts.limiting_sum();
        for (instrument, column) in facts.instruments.iter_mut().zip(&samples.columns) {
            [instrument.range, instrument.narrow_range] = [USUAL_SPREADS, FEW_SPREADS]
                .map(|spreads| generous_range(column, instrument, spreads, total, &samples.marks));
        }
        Ok(facts)
    }

    /// A sum limits each part only if no other part can be negative.
    fn limiting_sum(&self) -> Option<Sum> {
        (self.sum).filter(|_| self.instruments.iter().all(|it| it.is_nonnegative))
    }

    /// What a column's true value cannot pass.
    pub fn limits(&self, column: usize) -> [f64; 2] {
        let least = (self.instruments[column].is_nonnegative).then_some(0.0);
        let most = self.limiting_sum().map(|sum| sum.total + sum.within);
        [
            least.unwrap_or(f64::NEG_INFINITY),
            most.unwrap_or(f64::INFINITY),
        ]
    }
}

/// The points that an option's `name` stands for: a column's, a component's, or with none all.
fn named_points<'a>(
    samples: &Samples,
    plan: &'a Plan,
    option: &str,
    name: Option<&str>,
) -> Result<Vec<&'a Point>, Error> {
    let is_meant = |point: &&Point| {
        name.is_none_or(|name| {
            samples.position(name) == Some(point.column) || plan.components[point.component] == name
        })
    };
    let points = plan.points().filter(is_meant).collect_vec();
    let (Some(name), []) = (name, &points[..]) else {
        return Ok(points);
    };
    let (name, names) = (quoted(name), listed(samples.names()));
    let message = format!("option `{option}` names {name}, but the columns in use are {names}");
    Err(Error::new(ErrorKind::Usage, message))
}

fn given_noise(
    samples: &Samples,
    plan: &Plan,
    options: &CalibrateOptions,
) -> Result<Vec<Instrument>, Error> {
    let mut instruments = vec![Instrument::default(); samples.columns.len()];
    // What is said of one column outranks what is said of all.
    for noise in options.noise.iter().sorted_by_key(|it| it.column.is_some()) {
        for point in named_points(samples, plan, "noise", noise.column.as_deref())? {
            match noise.is_percent {
                true => instruments[point.column].noise_percent = noise.size,
                false => instruments[point.column].noise = noise.size,
            }
        }
    }
    Ok(instruments)
}
