//! Makes one row per period from values that are on different lines, or in different files.
//!
//! The `timeline` puts all files on one clock. The `plan` takes the slowest series' step as the
//! period, and calls a series *slow* if it has one value a period and *fast* if it has more. `lanes`
//! gives the values of each sort in order of time, through the `sorter` where a file does not.
//! Slow values that nearly share a time are `matched`, and start a period. The fast ones in it
//! become `means`. `lag` watches the rows for a clock that is off.

mod lag;
mod lanes;
mod matched;
mod means;
mod plan;
mod sorter;
#[cfg(test)]
mod tests;
mod timeline;

pub(super) use plan::Plan;
pub(super) use sorter::{Sorted, Sorter};
pub(super) use timeline::Timeline;

use super::pace::JITTER;
use super::part::{Part, Row};
use super::time_scale::TimeScale;
use crate::Error;
use lag::Lag;
use lanes::{Lanes, Speed};
use matched::Matcher;
use means::Means;

/// A fast sample whose stamp is early by up to this share of its step is still in the period.
const EARLY: f64 = 0.1;

pub(super) struct Join {
    plan: Plan,
    scale: TimeScale,
    lanes: Lanes,
    matcher: Matcher,
    means: Means,
    lag: Lag,
    /// What is added to a fast sample's time, to forgive an early stamp.
    grace: f64,
    previous_end: Option<f64>,
    /// How many fast lines lay between the periods of an uneven slow series.
    lines_between: u64,
}

impl Join {
    pub fn new(plan: Plan, parts: Vec<Part>, timeline: &Timeline, keeps_marks: bool) -> Self {
        let fastest = plan.sample_steps.iter().flatten().copied().reduce(f64::min);
        Self {
            scale: timeline.scale.unwrap_or_default(),
            matcher: Matcher::new(&plan),
            means: Means::new(&plan, keeps_marks),
            lag: Lag::new(&plan, &parts, timeline),
            lanes: Lanes::new(&plan, parts, timeline),
            grace: EARLY * fastest.unwrap_or(0.0),
            previous_end: None,
            lines_between: 0,
            plan,
        }
    }

    pub fn is_live(&self) -> bool {
        self.lanes.is_live
    }

    /// Fills a row whose cells are all missing. False after the last.
    pub fn next(&mut self, row: &mut Row) -> Result<bool, Error> {
        let period = self.plan.period.unwrap_or(0.0);
        self.lanes.start()?;
        let start = loop {
            let slow = self.matcher.next_time(&mut self.lanes, &self.plan)?;
            let fast = self
                .lanes
                .peek(Speed::Fast)
                .map(|(time, entry)| (time + self.grace, entry.line));
            let (time, line) = match (slow, fast) {
                (None, None) => return Ok(false),
                (_, Some(fast)) if slow.is_none_or(|slow| fast.0 < slow) => fast,
                _ => break self.matcher.take(&mut self.lanes, &self.plan, row)?,
            };
            // No slow value starts this sample's period, so it is counted off from one that does.
            let zone = self.scale.zone.unwrap_or(0.0) / self.scale.unit_seconds.unwrap_or(1.0);
            let anchor = slow.or(self.previous_end).unwrap_or(-zone);
            let start = anchor + ((time - anchor) / period).floor() * period;
            let overlaps = |end: f64| end <= time && start < end - JITTER * period;
            if !self.previous_end.is_some_and(overlaps) {
                row.line = line;
                self.add_fast()?;
                break start;
            }
            self.lines_between += 1;
            self.lanes.advance(Speed::Fast)?;
        };
        let next = self.matcher.next_time(&mut self.lanes, &self.plan)?;
        let ends_it = |&next: &f64| start < next && next < start + (1.0 + JITTER) * period;
        let end = next.filter(ends_it).unwrap_or(start + period);
        while let Some((time, _)) = self.lanes.peek(Speed::Fast)
            && (start..end).contains(&(time + self.grace))
        {
            self.add_fast()?;
        }
        self.previous_end = Some(end);
        self.means.finish(&self.plan, row);
        (row.time, row.misfit) = (Some(start), None);
        if !self.plan.keeps_time_cells {
            row.time_cells = vec![self.scale.time(start)];
        }
        self.lag.watch(row);
        Ok(true)
    }

    fn add_fast(&mut self) -> Result<(), Error> {
        if let Some((time, entry)) = self.lanes.peek(Speed::Fast) {
            self.means.add(time, entry);
        }
        self.lanes.advance(Speed::Fast)
    }

    pub fn warnings(&self, files: &str) -> Vec<String> {
        let between = (self.lines_between > 0).then(|| {
            let lines = self.lines_between;
            format!("{lines} lines of the faster series lie between periods, and are left out")
        });
        let own = itertools::chain!(
            self.matcher.unevenness(&self.scale),
            self.means.warnings(&self.plan),
            between,
            self.lag.warning(&self.scale)
        );
        let own = own.map(|warning| format!("{files}: {warning}"));
        itertools::chain!(
            self.lanes.warnings(),
            self.matcher.faults.warnings(files),
            own
        )
        .collect()
    }
}
