//! How a series' times advance, gathered in one pass and in little memory.

use super::pace::JITTER;
use super::time_scale::TimeScale;
use super::timestamp::DAY;
use crate::text::counted;

/// A series is regular if this share of its steps are the usual one.
const REGULAR: f64 = 0.6;
/// A jittering step is rounded to a whole number of one of these, in seconds.
const ROUND_STEPS: [f64; 6] = [DAY, 3600.0, 60.0, 1.0, 0.1, 0.001];
/// The most that this rounding changes a step, as a share of it.
const MOST_ROUNDING: f64 = 0.02;
/// Even steps that agree are rounded by this share: a spreadsheet's times are not exact.
const LEAST_JITTER: f64 = 1e-4;

/// A reservoir sample of at most `MOST` steps. Its seed is fixed, so a file always reads the same.
#[derive(Clone, Debug)]
pub(super) struct Steps<const MOST: usize = 127> {
    pub count: u64,
    kept: Vec<f64>,
    random: fastrand::Rng,
}

impl<const MOST: usize> Default for Steps<MOST> {
    fn default() -> Self {
        Self {
            count: 0,
            kept: Vec::new(),
            random: fastrand::Rng::with_seed(0),
        }
    }
}

impl<const MOST: usize> Steps<MOST> {
    pub fn add(&mut self, step: f64) {
        self.count += 1;
        if self.kept.len() < MOST {
            self.kept.push(step);
        } else if let Some(kept) = self.kept.get_mut(self.random.u64(..self.count) as usize) {
            *kept = step;
        }
    }

    fn quartiles(&self) -> Option<[f64; 3]> {
        let (mut sorted, last) = (self.kept.clone(), self.kept.len().checked_sub(1)?);
        sorted.sort_by(f64::total_cmp);
        Some([last / 4, last / 2, last - last / 4].map(|position| sorted[position]))
    }

    /// Whether most of the steps are this one.
    pub fn are_mostly(&self, step: f64) -> bool {
        let near = self.kept.iter().filter(|&&it| is_near(it, step)).count();
        near > 0 && near as f64 >= REGULAR * self.kept.len() as f64
    }
}

/// Whether two steps differ by no more than clocks jitter.
pub(super) fn is_near(step: f64, usual: f64) -> bool {
    (step - usual).abs() <= JITTER * usual
}

/// The roundest step within the `jitter` of this one.
fn rounded(step: f64, jitter: f64, scale: &TimeScale) -> f64 {
    let Some(unit) = scale.unit_seconds else {
        return step;
    };
    let slack = jitter.min(MOST_ROUNDING * step) + LEAST_JITTER * step;
    let mut round = ROUND_STEPS
        .iter()
        .map(|it| (step * unit / it).round() * it / unit);
    round
        .find(|round| (round - step).abs() <= slack)
        .unwrap_or(step)
}

#[derive(Clone, Debug, Default)]
pub(super) struct Rhythm {
    /// How many rows there are, with a time or without.
    pub count: u64,
    /// The earliest time and the latest.
    pub span: Option<[f64; 2]>,
    /// The time that was added last.
    pub previous: Option<f64>,
    pub rises: u64,
    pub falls: u64,
    pub repeats: u64,
    /// The sizes of the rises and the falls.
    steps: Steps<255>,
}

impl Rhythm {
    pub fn add(&mut self, time: Option<f64>) {
        self.count += 1;
        let Some(time) = time else { return };
        let [earliest, latest] = self.span.unwrap_or([time; 2]);
        self.span = Some([earliest.min(time), latest.max(time)]);
        match self.previous.replace(time).map(|before| time - before) {
            None => {}
            Some(0.0) => self.repeats += 1,
            Some(step) => {
                self.rises += u64::from(step > 0.0);
                self.falls += u64::from(step < 0.0);
                self.steps.add(step.abs());
            }
        }
    }

    pub fn length(&self) -> f64 {
        self.span
            .map_or(0.0, |[earliest, latest]| latest - earliest)
    }

    /// How often the times go against their main direction.
    pub fn reversals(&self) -> u64 {
        self.rises.min(self.falls)
    }

    /// Whether over a third of the rows have the time of the row before.
    pub fn shares_times(&self) -> bool {
        3 * self.repeats > 1 + self.repeats + self.rises + self.falls
    }

    pub fn is_newest_first(&self) -> bool {
        self.falls > 4 * self.rises
    }

    /// The median step. Where steps jitter about a round one, such as a minute, it is that.
    pub fn step(&self, scale: &TimeScale) -> Option<f64> {
        let [low, median, high] = self.steps.quartiles()?;
        if 3 * self.reversals() > self.steps.count && self.steps.count >= 10 {
            // The rows are in no order, so their neighbours say nothing.
            return Some(self.length() / self.steps.count as f64);
        }
        Some(rounded(median, high - low, scale))
    }

    /// The step, if most steps are that one.
    pub fn regular_step(&self, scale: &TimeScale) -> Option<f64> {
        self.step(scale).filter(|&step| self.steps.are_mostly(step))
    }

    /// The same for a series with many gaps: a step of which nearly all others are multiples.
    pub fn grid_step(&self, scale: &TimeScale) -> Option<f64> {
        self.regular_step(scale).or_else(|| {
            let [least, ..] = self.steps.quartiles()?;
            let step = rounded(least, least, scale);
            let is_multiple = |it: &&f64| (*it / step - (*it / step).round().max(1.0)).abs() < 0.05;
            let multiples = self.steps.kept.iter().filter(is_multiple).count();
            let is_common = 5 * self
                .steps
                .kept
                .iter()
                .filter(|&&it| is_near(it, step))
                .count()
                >= multiples;
            (10 * multiples >= 9 * self.steps.kept.len() && is_common).then_some(step)
        })
    }

    /// The rows, where the times in the columns with these names cannot be used.
    pub fn describe_untimed(&self, names: &str) -> String {
        format!(
            "{}, whose times in {names} cannot be used",
            counted(self.count as usize, "row")
        )
    }

    /// The rows and their times, for a note. If series take turns, the rows' step says nothing.
    pub fn describe(&self, clock: Option<(&str, &TimeScale)>, with_step: bool) -> String {
        let rows = counted(self.count as usize, "row");
        let Some(((name, scale), span)) = clock.zip(self.span) else {
            return format!("{rows} with no times, taken as evenly spaced");
        };
        let [from, to] = span.map(|time| scale.time(time));
        let pace = match (self.regular_step(scale), self.step(scale)) {
            _ if !with_step => String::new(),
            _ if scale.is_ignored => ", taken as evenly spaced in the file's order".to_owned(),
            (Some(step), _) => format!(", every {}", scale.step(step)),
            (None, Some(step)) => format!(", at uneven steps of about {}", scale.step(step)),
            (None, None) => String::new(),
        };
        format!("{rows}, with times in {name} from {from} to {to}{pace}")
    }
}
