//! The table of `predict` and `emulate`: one line per row of the log.

use super::decimal::{End, push_end};
use super::feed::Feed;
use super::step::{RowEvaluator, Step};
use crate::Error;
use crate::log::{LogOptions, Source, csv_text};
use crate::map::Map;
use std::fmt::Write as _;
use std::io::{BufWriter, Write};
use std::path::Path;

/// A log whose columns have been matched to a map's inputs.
pub struct Prediction<'a> {
    map: &'a Map,
    feed: Feed,
}

impl<'a> Prediction<'a> {
    /// Opens the log at `path`, which is `-` for standard input.
    pub fn open(map: &'a Map, path: &Path, options: &LogOptions) -> Result<Self, Error> {
        Ok(Self {
            map,
            feed: Feed::open(map, Source::open(path)?, options, false)?,
        })
    }

    /// Writes the table as CSV, and returns warnings for the user.
    pub fn write(
        mut self,
        evaluator: &mut dyn RowEvaluator,
        out: impl Write,
    ) -> Result<Vec<String>, Error> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let mut line = self.header();
        out.write_all(line.as_bytes())?;
        let mut step = Step::new(self.map);
        let (mut rows, mut empty, mut alarms) = (0u64, 0u64, 0u64);
        while self.feed.advance()? {
            step.take(self.map, &self.feed, evaluator)?;
            self.format_row(&step, &mut line);
            out.write_all(line.as_bytes())?;
            // A logger at the other end of a pipe gets each answer before it sends the next row.
            if self.feed.log.is_drained() {
                out.flush()?;
            }
            rows += 1;
            empty += u64::from(step.status.is_none());
            alarms += u64::from(step.status.is_some_and(|status| status.alarm.is_some()));
        }
        out.flush()?;

        let (file, mut warnings) = (self.feed.log.file(), self.feed.warnings());
        let filling = self
            .feed
            .binding
            .inputs
            .iter()
            .map(|tap| tap.row.unsigned_abs() as u64)
            .max()
            .unwrap_or(0);
        if rows == 0 {
            warnings.push(format!("{file}: there are no rows under the header"));
        } else if empty > filling || empty == rows {
            warnings.push(format!(
                "{file}: {empty} of {rows} rows got no estimates; their status says why"
            ));
        }
        if alarms > 0 {
            warnings.push(format!(
                "{file}: {alarms} of {rows} rows raised the alarm, so their intervals are not \
                 guaranteed"
            ));
        }
        Ok(warnings)
    }

    fn header(&self) -> String {
        let times = self.feed.log.time_names().into_iter().map(str::to_owned);
        let outputs = self.map.outputs().iter();
        let outputs = outputs
            .flat_map(|output| ["", ".low", ".high"].map(|end| format!("{}{end}", output.name)));
        times
            .chain(outputs)
            .map(|name| format!("{},", csv_text(&name)))
            .collect::<String>()
            + "status\n"
    }

    fn format_row(&self, step: &Step, line: &mut String) {
        line.clear();
        for time in &self.feed.current().time_cells {
            line.push_str(&csv_text(time));
            line.push(',');
        }
        for estimate in &step.estimates {
            if step.status.is_none() {
                line.push_str(",,,");
                continue;
            }
            let _ = write!(line, "{},", self.map.digits(estimate.value));
            for (value, end) in [(estimate.low, End::Low), (estimate.high, End::High)] {
                push_end(line, self.map, value, end);
                line.push(',');
            }
        }
        line.push_str(&csv_text(&step.words));
        line.push('\n');
    }
}
