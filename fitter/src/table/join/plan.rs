//! Chooses the period of the rows, and which series are averaged over it.

use super::timeline::Timeline;
use crate::Error;
use crate::table::message::{listed, quoted};
use crate::table::pace::JITTER;
use crate::table::part::{Arrangement, Part};
use crate::table::rhythm::Rhythm;
use crate::table::time_scale::{TimeScale, duration};
use itertools::Itertools;

/// Air agencies count an hour that has 45 of its minutes.
const USUAL_COMPLETENESS: f64 = 0.75;
/// With fewer values than this, a station's gaps could pass for a slower pace.
const FEW_VALUES: u64 = 12;

pub(in crate::table) struct Plan {
    /// False if each line of the one table is a row already.
    pub is_needed: bool,
    /// `None` if no series has two times.
    pub period: Option<f64>,
    /// Per cell of a row: the step of its samples, if it is their mean.
    pub sample_steps: Vec<Option<f64>>,
    /// Whether a row's time is shown as the one table has it.
    pub keeps_time_cells: bool,
    pub warnings: Vec<String>,
    pub(super) names: Vec<String>,
    /// Per cell, as `LogColumn::instrument`.
    pub(super) instruments: Vec<usize>,
    /// Per cell, from its first value to its last.
    pub(super) spans: Vec<Option<[f64; 2]>>,
    /// Per table, the cells that it fills.
    pub(super) cells_of: Vec<Vec<usize>>,
    pub(super) completeness: f64,
    /// The table whose line numbers the rows get, where it has a value.
    pub(super) leader: usize,
}

/// How often a series has a value.
#[derive(Clone, Copy, Default)]
struct Rate {
    step: Option<f64>,
    /// Whether its values are on a grid of that step.
    is_even: bool,
    /// Whether its times are too coarse to tell its values apart.
    is_crowded: bool,
}

impl Plan {
    /// `sources` has, for each cell, its tables and its series in them. A map may ask for an
    /// `average` over so many seconds.
    pub fn new(
        parts: &[Part],
        timeline: &Timeline,
        sources: &[Vec<(usize, usize)>],
        names: Vec<String>,
        instruments: Vec<usize>,
        average: Option<f64>,
    ) -> Result<Self, Error> {
        let scale = timeline.scale.unwrap_or_default();
        let rate = |sources: &Vec<(usize, usize)>| {
            let fullest = sources
                .iter()
                .max_by_key(|&&(part, series)| parts[part].series[series].rhythm.count);
            fullest.map_or_else(Rate::default, |&(part, series)| {
                rate(parts, timeline, part, series)
            })
        };
        let rates = sources.iter().map(rate).collect_vec();
        let span = |sources: &Vec<(usize, usize)>| {
            let spans = sources
                .iter()
                .filter_map(|&(part, it)| timeline.span(part, &parts[part].series[it].rhythm));
            spans.reduce(union)
        };
        let mut cells_of = vec![Vec::new(); parts.len()];
        for (cell, sources) in sources.iter().enumerate() {
            sources
                .iter()
                .for_each(|&(part, _)| cells_of[part].push(cell));
        }
        let mut plan = Self {
            is_needed: parts.len() > 1 || parts[0].arrangement != Arrangement::Wide,
            period: None,
            sample_steps: vec![None; names.len()],
            keeps_time_cells: parts.len() == 1,
            warnings: Vec::new(),
            names,
            instruments,
            spans: sources.iter().map(span).collect(),
            cells_of,
            completeness: parts
                .iter()
                .find_map(|it| it.options.completeness)
                .unwrap_or(USUAL_COMPLETENESS),
            leader: 0,
        };
        let asked = plan.asked_period(parts, &scale, average)?;
        // Samples at uneven times, as from a laboratory, stand for no period.
        let steps = |is_even| {
            rates
                .iter()
                .filter(move |it| it.is_even == is_even)
                .filter_map(|it| it.step)
        };
        let slowest = steps(true)
            .reduce(f64::max)
            .or_else(|| steps(false).reduce(f64::max));
        if !plan.is_needed && asked.is_none() {
            plan.warn_of_sparse_columns(&rates, &parts[0], &scale);
            return Ok(plan);
        }
        // One table's sparse column does not slow the rows that hold all the others.
        plan.period = asked
            .into_iter()
            .chain(slowest.filter(|_| plan.is_needed))
            .reduce(f64::max);
        let period = plan.period.unwrap_or(0.0);
        let is_fast = |rate: &Rate, step: f64| {
            step < (1.0 - JITTER) * period || (rate.is_crowded && step <= period)
        };
        plan.sample_steps = rates
            .iter()
            .map(|it| it.step.filter(|&step| is_fast(it, step)))
            .collect();
        let has_means = plan.sample_steps.iter().any(Option::is_some);
        plan.is_needed |= has_means;
        plan.keeps_time_cells &= !has_means;
        let is_slow = |cells: &Vec<usize>| cells.iter().any(|&it| plan.sample_steps[it].is_none());
        plan.leader = plan
            .cells_of
            .iter()
            .rposition(is_slow)
            .unwrap_or(parts.len() - 1);
        plan.warn(&rates, asked, parts, &scale);
        plan.check_overlap(parts, &scale)?;
        Ok(plan)
    }

    /// The period that the user or else the map asks for, in the unit of the times.
    fn asked_period(
        &mut self,
        parts: &[Part],
        scale: &TimeScale,
        of_map: Option<f64>,
    ) -> Result<Option<f64>, Error> {
        let of_user = parts.iter().find_map(|part| part.options.average);
        let Some(seconds) = of_user.or(of_map) else {
            return Ok(None);
        };
        let is_usable = !scale.is_ignored && parts[0].time_fault.is_none();
        match (scale.unit_seconds.filter(|_| is_usable), of_user) {
            (Some(unit), _) => Ok(Some(seconds / unit)),
            (None, Some(_)) => Err(parts[0].time_fault.clone().unwrap_or_else(|| {
                let error = Error::invalid("option `average` needs times with a known unit");
                let cure = "name the column with option `time`, and its unit as in `time_s`";
                error.in_file(&parts[0].file).with_cure(cure)
            })),
            (None, None) => {
                self.warnings.push(format!(
                    "the map takes means over {}. With no times to go by, each row is taken as one",
                    duration(seconds)
                ));
                Ok(None)
            }
        }
    }

    fn warn_of_sparse_columns(&mut self, rates: &[Rate], part: &Part, scale: &TimeScale) {
        let Some(row_step) = part.rhythm.step(scale).filter(|_| !scale.is_ignored) else {
            return;
        };
        let is_sparse = |it: &Rate| it.is_even && it.step.is_some_and(|step| step > 1.5 * row_step);
        let steps = rates
            .iter()
            .filter(|it| is_sparse(it))
            .filter_map(|it| it.step);
        if let Some(step) = steps.reduce(f64::max).map(|step| scale.step(step)) {
            let names = self.names_where(rates.iter().map(is_sparse));
            self.warnings.push(format!(
                "values of {names} come only every {step}, and are paired with the others on their \
                 own line. To pair them with the others' means, pass option `average` {step}"
            ));
        }
    }

    fn warn(&mut self, rates: &[Rate], asked: Option<f64>, parts: &[Part], scale: &TimeScale) {
        let period = self.period.unwrap_or(0.0);
        let is_rare = |it: &Rate| !it.is_even && it.step.is_some_and(|step| step > 1.5 * period);
        let rare = self.names_where(rates.iter().map(is_rare));
        if !rare.is_empty() && asked.is_none() {
            self.warnings.push(format!(
                "values of {rare} come at uneven times, and are paired with the others at those \
                 times. option `average` pairs them with means that start there"
            ));
        }
        let crowded = self.names_where(rates.iter().map(|it| it.is_crowded));
        if !crowded.is_empty() {
            self.warnings.push(format!(
                "several values of {crowded} share each time, and are averaged. If they are of \
                 different series, name the columns that tell them apart with option `station`"
            ));
        }
        if let Some(asked) = asked.filter(|asked| period > (1.0 + JITTER) * asked)
            && self.sample_steps.iter().any(Option::is_some)
        {
            let (asked, period) = (scale.step(asked), scale.step(period));
            self.warnings.push(format!(
                "means are over {period}, not {asked}, as a series is that slow"
            ));
        }
        // Rows in no order at all are simply sorted.
        let goes_back = |it: &Rhythm| it.reversals() > 0 && 10 * it.reversals() < it.count;
        let go_back = |part: &&Part| part.series.iter().any(|it| goes_back(&it.rhythm));
        for part in parts
            .iter()
            .filter(go_back)
            .filter(|_| self.is_needed)
            .take(3)
        {
            self.warnings.push(format!(
                "times in {} go back, as at a reset or when summer time ends. Values from before \
                 and after may be mixed there",
                part.file
            ));
        }
    }

    fn check_overlap(&self, parts: &[Part], scale: &TimeScale) -> Result<(), Error> {
        let spans = self
            .instruments
            .iter()
            .zip(&self.spans)
            .filter_map(|(&it, &span)| Some((it, span?)));
        let spans = spans.into_grouping_map().reduce(|a, _, b| union(a, b));
        let spans = spans.into_iter().sorted_by_key(|it| it.0).collect_vec();
        let ends_first = spans.iter().min_by(|a, b| a.1[1].total_cmp(&b.1[1]));
        let starts_last = spans.iter().max_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        match ends_first.zip(starts_last) {
            Some((&(early, [_, end]), &(late, [start, _])))
                if start > end + self.period.unwrap_or(0.0) =>
            {
                let (early, late) = (&parts[early].file, &parts[late].file);
                let (end, start) = (scale.time(end), scale.time(start));
                let error =
                    Error::invalid(format!("it ends at {end}, before {late} starts at {start}"));
                Err(error.in_file(early).with_cure(format!(
                    "give files of the same time. If a clock or a zone is off, pass option `shift` \
                     {early}=TIME; if day and month are swapped, option `date_order`"
                )))
            }
            _ => Ok(()),
        }
    }

    fn names_where(&self, holds: impl Iterator<Item = bool>) -> String {
        listed(holds.zip(&self.names).filter(|it| it.0).map(|it| it.1))
    }

    /// How the rows are made, for a note.
    pub fn describe(&self, parts: &[Part], timeline: &Timeline) -> String {
        let scale = timeline.scale.unwrap_or_default();
        let mut text = "joined by time".to_owned();
        if let Some(period) = self.period {
            text += &format!(" into a row every {}", scale.step(period));
        }
        let means = self.names_where(self.sample_steps.iter().map(Option::is_some));
        if !means.is_empty() {
            let slow = self.names_where(self.sample_steps.iter().map(Option::is_none));
            text.extend((!slow.is_empty()).then(|| format!(", the pace of {slow}")));
            let percent = (100.0 * self.completeness).round();
            text += &format!(", with means of {means} where {percent}% of a period is present");
            if parts.iter().all(|part| part.options.stamp.is_none()) {
                text += ". A stamp starts its period (option `stamp` says otherwise)";
            }
        }
        for part in parts.iter().filter(|part| part.options.shift != 0.0) {
            text += &format!(
                ". {} is shifted by {}",
                quoted(&part.file),
                duration(part.options.shift)
            );
        }
        if !self.instruments.iter().all_equal() {
            text += &format!(". A row's line is that of {}", parts[self.leader].file);
        }
        text
    }
}

fn rate(parts: &[Part], timeline: &Timeline, part: usize, series: usize) -> Rate {
    let (table, own) = (&parts[part], &parts[part].series[series].rhythm);
    let scale = table.scale.unwrap_or_default();
    // Where all series share rows, one that often has no value still keeps the rows' pace.
    let follows_rows = match table.arrangement {
        Arrangement::Wide => own.grid_step(&scale).is_none(),
        Arrangement::Staggered => false,
        Arrangement::ByStation => own.count < FEW_VALUES && table.rhythm.shares_times(),
    };
    let rhythm = if follows_rows { &table.rhythm } else { own };
    let grid = rhythm.grid_step(&scale);
    Rate {
        step: timeline.step(part, grid.or_else(|| rhythm.step(&scale))),
        is_even: grid.is_some(),
        is_crowded: own.shares_times(),
    }
}

fn union(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}
