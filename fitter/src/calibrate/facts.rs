//! What holds whichever model is chosen: the sum, the signs, the noise and the ranges.

use super::CalibrateOptions;
use super::digits::{round_down, round_up, shown};

use super::plan::{Job, Plan, Point};
use super::samples::{Column, Samples, extent};
use crate::log::{listed, quoted};
use crate::{Error, ErrorKind};
use std::collections::BTreeMap;

/// A range reaches this many times the column's own spread beyond it on each side.
const RANGE_REACH: f64 = 5.0;
/// A rough sum may stray this many times as far as it ever did in the log.
const SUM_SLACK: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sum {
    pub total: f64,
    pub within: f64,
}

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
        match options.total {
            Some(total) => {
                facts.sum = Some(measure_sum(samples, &mixtures, total, options.margin)?)
            }
            None => facts
                .suggestions
                .extend(suggest_sum(samples, plan, &mixtures)),
        }
        for (instrument, column) in facts.instruments.iter_mut().zip(&samples.columns) {
            let range = generous_range(column, instrument, facts.nonnegative, facts.sum);
            instrument.range = without_marks(range, column, &samples.marks);
        }
        Ok(facts)
    }

    fn check_signs(&mut self, samples: &mut Samples) -> Result<(), Error> {
        let negative =
            samples
                .columns
                .iter()
                .zip(&self.instruments)
                .find_map(|(column, instrument)| {
                    let row = column
                        .values
                        .iter()
                        .position(|&value| value < -instrument.noise)?;
                    Some(format!(
                        "line {}: {} is {}",
                        samples.lines[row],
                        quoted(&column.name),
                        column.values[row]
                    ))
                });
        let has_percent = self
            .instruments
            .iter()
            .any(|instrument| instrument.noise_percent > 0.0);
        match negative {
            Some(found) if has_percent => {
                let error = samples.error(format!("{found}, and noise in percent needs values that are never negative"));
                return Err(error.with_cure("give the noise in the column's own unit"));
            }
            Some(found) if self.nonnegative => {
                self.nonnegative = false;
                samples.warnings.push(format!(
                    "{}, {found}, so the model does not say that values are nonnegative. If that is the sensor's error, give it with --noise",
                    samples.file
                ));
            }
            None if has_percent => self.nonnegative = true,
            None if !self.nonnegative => self.suggestions.push(
                "No value is negative. If none can be, pass --nonnegative: no estimate will be either.".to_owned(),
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
    let (general, particular): (Vec<_>, Vec<_>) = options
        .noise
        .iter()
        .partition(|noise| noise.column.is_none());
    for noise in general.into_iter().chain(particular) {
        let is_meant = |point: &&Point| {
            noise.column.as_ref().is_none_or(|name| {
                samples.position(name) == Some(point.column)
                    || plan.components[point.component] == *name
            })
        };
        let columns: Vec<_> = plan
            .points()
            .filter(is_meant)
            .map(|point| point.column)
            .collect();
        if let (Some(name), []) = (&noise.column, &columns[..]) {
            let names: Vec<_> = samples.columns.iter().map(|column| &column.name).collect();
            let message = format!(
                "--noise names {}, but the columns in use are {}",
                quoted(name),
                listed(&names)
            );
            return Err(Error::new(ErrorKind::Usage, message));
        }
        for column in columns {
            let instrument = &mut instruments[column];
            *(if noise.is_percent {
                &mut instrument.noise_percent
            } else {
                &mut instrument.noise
            }) = noise.size;
        }
    }
    Ok(instruments)
}

/// The sets of columns that hold every component at one place.
fn mixtures(samples: &Samples, plan: &Plan) -> Vec<Vec<usize>> {
    if plan.job != Job::Sites {
        return vec![(0..samples.columns.len()).collect()];
    }
    let mut by_site = BTreeMap::<_, Vec<_>>::new();
    for point in plan.points() {
        by_site.entry(point.place).or_default().push(point.column);
    }
    by_site
        .into_values()
        .filter(|columns| columns.len() == plan.components.len())
        .collect()
}

/// The sum of each whole mixture in the log, with its row, from the least to the greatest.
fn sums(samples: &Samples, mixtures: &[Vec<usize>]) -> Vec<(f64, usize)> {
    let sum = |columns: &[usize], row: usize| {
        columns
            .iter()
            .map(|&c| samples.columns[c].values[row])
            .sum::<f64>()
    };
    let rows = (0..samples.lines.len())
        .flat_map(|row| mixtures.iter().map(move |columns| (sum(columns, row), row)));
    let mut sums: Vec<_> = rows.filter(|(sum, _)| !sum.is_nan()).collect();
    sums.sort_by(|a, b| a.0.total_cmp(&b.0));
    sums
}

fn measure_sum(
    samples: &mut Samples,
    mixtures: &[Vec<usize>],
    total: f64,
    margin: f64,
) -> Result<Sum, Error> {
    let sums = sums(samples, mixtures);
    let Some(&(usual, _)) = sums.get(sums.len() / 2) else {
        return Err(
            samples.error("no row has a value in every column, so --total cannot be checked")
        );
    };
    if (usual - total).abs() > 0.1 * total {
        let names: Vec<_> = mixtures[0]
            .iter()
            .map(|&column| &samples.columns[column].name)
            .collect();
        let message = format!(
            "the columns {} sum to about {}, not {total}",
            listed(&names),
            shown(usual)
        );
        return Err(samples
            .error(message)
            .with_cure("correct --total, or choose the mixture's columns with --columns"));
    }
    let [lowest, highest] = [sums[0], sums[sums.len() - 1]];
    let (sum, row) = if total - lowest.0 > highest.0 - total {
        lowest
    } else {
        highest
    };
    let furthest = (sum - total).abs();
    if furthest > 0.05 * total {
        let (file, line, sum) = (&samples.file, samples.lines[row], shown(sum));
        samples.warnings.push(format!(
            "{file}, line {line}: the row sums to {sum}, and the model allows for that. If it is a fault, pass --leave-out {line}"
        ));
    }
    // Less than this comes from adding decimals in binary.
    let is_exact = furthest < 1e-13 * total;
    Ok(Sum {
        total,
        within: if is_exact {
            0.0
        } else {
            round_up(furthest * SUM_SLACK * (1.0 + margin), 2)
        },
    })
}

/// Looks for a sum of all the columns, or of all but one, that varies far less than its parts.
fn suggest_sum(samples: &Samples, plan: &Plan, mixtures: &[Vec<usize>]) -> Option<String> {
    let count = plan.components.len();
    let left_out = (0..count)
        .filter(|_| (3..=30).contains(&count) && plan.job != Job::Sites)
        .map(Some);
    [None].into_iter().chain(left_out).find_map(|left_out| {
        let without = |columns: &Vec<usize>| {
            columns
                .iter()
                .copied()
                .filter(|&c| Some(c) != left_out)
                .collect()
        };
        let mixtures: Vec<Vec<_>> = mixtures.iter().map(without).collect();
        let sums = sums(samples, &mixtures);
        let edge = sums.len() / 100;
        let (low, high) = (sums.get(edge)?.0, sums[sums.len() - 1 - edge].0);
        let spreads = mixtures[0]
            .iter()
            .map(|&column| extent(samples.columns[column].present()));
        let widest = spreads.map(|[low, high]| high - low).fold(0.0, f64::max);
        if count < 2 || low <= 0.0 || high - low > 0.05 * high || high - low > 0.15 * widest {
            return None;
        }
        let middle = (low + high) / 2.0;
        let power = libm::pow(10.0, libm::log10(middle).round());
        let total = if (middle / power - 1.0).abs() < 0.03 {
            shown(power)
        } else {
            shown(middle)
        };
        let name = left_out.map(|column| quoted(&samples.columns[column].name));
        let (but, skip) = name.map_or_else(Default::default, |name| {
            (format!(" but {name}"), format!(" --skip {name}"))
        });
        let (low, high) = (shown(low), shown(high));
        let sum = if low == high {
            low
        } else {
            format!("between {low} and {high}")
        };
        Some(format!(
            "The columns{but} sum to {sum}. If they must, pass --total {total}{skip}."
        ))
    })
}

/// Ends a range just short of the log's marks for "no value", so that the device refuses them too.
fn without_marks([mut low, mut high]: [f64; 2], column: &Column, marks: &[f64]) -> [f64; 2] {
    let [least, greatest] = extent(column.present());
    for &mark in marks
        .iter()
        .filter(|&&mark| mark < least || mark > greatest)
    {
        let short_of = |end: f64| mark + 0.01 * (end - mark);
        if mark < least {
            low = low.max(round_up(short_of(least), 4).min(least));
        } else {
            high = high.min(round_down(short_of(greatest), 4).max(greatest));
        }
    }
    [low, high]
}

/// Far wider than the log, since a new record is no error, but no wider than the model allows.
fn generous_range(
    column: &Column,
    instrument: &Instrument,
    nonnegative: bool,
    sum: Option<Sum>,
) -> [f64; 2] {
    let [least, greatest] = extent(column.present());
    let size = least.abs().max(greatest.abs());
    let spread = if size == 0.0 {
        1.0
    } else {
        (greatest - least).max(0.05 * size)
    };
    let reach = RANGE_REACH * spread + instrument.noise;
    let mut range = [least - reach, greatest + reach];
    if nonnegative {
        // A zero reads slightly negative now and then.
        range[0] = -instrument.noise - 0.01 * spread;
        if let Some(Sum { total, within }) = sum {
            range[1] =
                (total + within + instrument.noise) / (1.0 - instrument.noise_percent / 100.0);
        }
    }
    [round_down(range[0], 2), round_up(range[1], 3)]
}
