//! Whether each row comes one step after the row before it.

use itertools::Itertools;

/// How far a step can be from the usual one, as a share of it. Loggers' clocks jitter.
pub(super) const JITTER: f64 = 0.25;

#[derive(Clone, Copy)]
enum Break {
    Gap,
    Early,
    Repeated,
    Unordered,
    NoTime,
}

const BREAK_NAMES: [[&str; 2]; 5] = [
    ["gap", "gaps"],
    ["row that comes early", "rows that come early"],
    ["repeated time", "repeated times"],
    ["time out of order", "times out of order"],
    ["row with no time", "rows with no time"],
];

/// The default is for a log with no times: every row follows the one before it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pace {
    checked: bool,
    step: Option<f64>,
    latest: Option<f64>,
    /// How often each kind of break came, and its first line.
    breaks: [(u64, u64); 5],
}

impl Pace {
    /// Rows are `step` apart, in the unit of their times. Without one, the first step counts.
    pub fn new(step: Option<f64>) -> Self {
        Self {
            checked: true,
            step,
            ..Self::default()
        }
    }

    /// Whether a window may hold both this row and the one before it.
    pub fn follows(&mut self, time: Option<f64>, line: u64) -> bool {
        if !self.checked {
            return true;
        }
        let kind = match (std::mem::replace(&mut self.latest, time), time) {
            (_, None) => Break::NoTime,
            (None, _) => return false,
            (Some(before), Some(time)) if time == before => Break::Repeated,
            (Some(before), Some(time)) if time < before => Break::Unordered,
            (Some(before), Some(time)) => {
                match (time - before) / *self.step.get_or_insert(time - before) {
                    steps if steps > 1.0 + JITTER => Break::Gap,
                    steps if steps < 1.0 - JITTER => Break::Early,
                    _ => return true,
                }
            }
        };
        let seen = &mut self.breaks[kind as usize];
        *seen = (seen.0 + 1, if seen.0 == 0 { line } else { seen.1 });
        false
    }

    /// For samples at uneven times: a step of any length will do, so long as it is forwards.
    pub fn of_any_step(mut self) -> Self {
        // Every comparison with NaN is false, so no step is too long or too short.
        self.step = Some(f64::NAN);
        self
    }

    pub fn break_count(&self) -> u64 {
        self.breaks.iter().map(|(count, _)| count).sum()
    }

    /// Counts the breaks in a sentence, if there were any.
    pub fn warning(&self, file: &str) -> Option<String> {
        let counts = (self.breaks.iter().zip(BREAK_NAMES))
            .filter_map(|(seen, [one, many])| match seen {
                (0, _) => None,
                (1, line) => Some(format!("1 {one} (line {line})")),
                (count, line) => Some(format!("{count} {many} (from line {line})")),
            })
            .join(", ");
        (!counts.is_empty()).then(|| format!("{file}: no window was built across {counts}"))
    }
}
