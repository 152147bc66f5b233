//! Whether each row comes one step after the row before it.

use super::Row;

/// How far a step can be from the usual one, as a share of it. Loggers' clocks jitter.
const JITTER: f64 = 0.25;

/// How often one kind of break came, and its first line.
#[derive(Clone, Copy, Debug, Default)]
struct Occurrences {
    count: u64,
    first_line: u64,
}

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

#[derive(Clone, Debug)]
pub(crate) struct Pace {
    checked: bool,
    step: Option<f64>,
    latest: Option<f64>,
    breaks: [Occurrences; 5],
}

impl Pace {
    /// Rows are `step` apart, in the unit of their times. Without one, the first step counts.
    pub fn new(step: Option<f64>) -> Self {
        Self {
            checked: true,
            step,
            latest: None,
            breaks: Default::default(),
        }
    }

    /// For a log with no times: every row follows the one before it.
    pub fn unchecked() -> Self {
        Self {
            checked: false,
            ..Self::new(None)
        }
    }

    /// Whether a window may hold both this row and the one before it.
    pub fn follows(&mut self, row: &Row) -> bool {
        self.follows_at(row.time, row.line)
    }

    pub fn follows_at(&mut self, time: Option<f64>, line: u64) -> bool {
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
        if seen.count == 0 {
            seen.first_line = line;
        }
        seen.count += 1;
        false
    }

    /// For samples at uneven times: a step of any length will do, so long as it is forwards.
    pub fn of_any_step(self) -> Self {
        // Every comparison with NaN is false, so no step is too long or too short.
        Self {
            step: Some(f64::NAN),
            ..self
        }
    }

    pub fn break_count(&self) -> u64 {
        self.breaks.iter().map(|seen| seen.count).sum()
    }

    /// Counts the breaks in a sentence, if there were any.
    pub fn warning(&self, file: &str) -> Option<String> {
        let counts: Vec<_> = (self.breaks.iter().zip(BREAK_NAMES))
            .filter(|(seen, _)| seen.count > 0)
            .map(
                |(Occurrences { count, first_line }, [one, many])| match count {
                    1 => format!("1 {one} (line {first_line})"),
                    _ => format!("{count} {many} (from line {first_line})"),
                },
            )
            .collect();
        (!counts.is_empty())
            .then(|| format!("{file}: no window was built across {}", counts.join(", ")))
    }
}

/// The median of the steps forward.
pub(crate) fn usual_step(times: &[f64]) -> Option<f64> {
    let steps = times.windows(2).map(|pair| pair[1] - pair[0]);
    let mut steps: Vec<_> = steps
        .filter(|&step| step > 0.0 && step.is_finite())
        .collect();
    steps.sort_by(f64::total_cmp);
    steps.get(steps.len().saturating_sub(1) / 2).copied()
}
