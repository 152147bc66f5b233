//! Takes a file through the stages that decide its layout, and says what they decided.

use super::clock::{Clock, Field};
use super::clock_choice::Clocks;
use super::csv_entries::CsvEntries;
use super::csv_file::{CsvFile, Hints};
use super::message::{listed, quoted};
use super::part::{Arrangement, Part, Purpose, Role, by_reason};
use super::quality::Quality;
use super::rhythm::Rhythm;
use super::roles::Evidence;
use super::survey::Survey;
use super::{LogOptions, Source, TimeScale, date_order};
use crate::Error;
use itertools::Itertools;

/// A file whose first lines have been read. Its clock depends on the files that it is joined to.
pub(super) struct Opened {
    table: CsvFile,
    clocks: Clocks,
    options: LogOptions,
}

/// A clock, once it is known what is wrong with it.
#[derive(Default)]
struct Timing {
    clock: Option<Clock>,
    fault: Option<Error>,
    /// Why the order of its dates is only likely.
    remark: Option<String>,
}

impl Opened {
    pub fn new(
        source: Source,
        mut options: LogOptions,
        shared: &LogOptions,
        purpose: &Purpose,
    ) -> Result<Self, Error> {
        let expected = purpose.wanted.concat();
        let overrides = !options.header.is_empty();
        let given = if overrides {
            &options.header
        } else {
            &shared.header
        };
        let mut table = CsvFile::open(
            source,
            &Hints {
                expected: &expected,
                given,
                overrides,
            },
        )?;
        table.decimal_mark = options.decimal.or(table.decimal_mark);
        options.inherit_columns(shared, &table.header);
        let clocks = Clocks::find(&table, &options, &expected)?;
        Ok(Self {
            table,
            clocks,
            options,
        })
    }

    pub fn has_zone(&self) -> bool {
        self.clocks
            .choose(Some(true))
            .is_some_and(|clock| clock.scale.zone.is_some())
    }

    /// `with_zone` is for a file that will be joined: whether its clock should have a zone.
    pub fn survey(mut self, purpose: &Purpose, with_zone: Option<bool>) -> Result<Part, Error> {
        let header = &self.table.header;
        let quality = Quality::new(header, &self.options)?;
        let has_all = |names: &Vec<String>| names.iter().all(|name| header.has(name));
        let is_served = with_zone.is_none()
            && !self.options.asks_for_stations()
            && purpose.wanted.iter().any(has_all);
        let may_stream = is_served && purpose.streams && self.table.lines.source.is_pipe();
        let mut timing = self.timing(with_zone, purpose.needs_steps || !may_stream)?;

        let key = self.asked_key()?;
        let take = |table: &mut CsvFile, key: &[usize]| {
            Survey::take(table, timing.clock.as_ref(), &quality, key)
        };
        self.table.stops_after_head = may_stream;
        let mut survey = take(&mut self.table, &key)?;
        let is_live = may_stream && !survey.rhythm.is_newest_first();
        self.table.stops_after_head = false;
        if may_stream && !is_live {
            survey = take(&mut self.table, &key)?;
        }
        let mut warnings = Vec::from_iter(timing.remark.take());
        while key.is_empty()
            && !self.options.forbids_stations()
            && let Some(column) = survey.next_key(&self.table, timing.clock.as_ref())
        {
            if is_served || survey.rhythm.span.is_none() {
                let name = quoted(&self.table.header.names[column]);
                warnings.push(format!(
                    "{name} seems to name several series, but its rows are taken as one. option \
                     `quality` keeps the rows of one, and option `station` none ends this warning"
                ));
                break;
            }
            let key = survey.key.iter().copied().chain([column]).sorted();
            survey = take(&mut self.table, &key.collect_vec())?;
        }
        self.check(&survey, &timing, &quality)?;
        let mut part = self.into_part(survey, timing, quality, warnings)?;
        part.is_live = is_live;
        if is_live {
            part.summary += ", as far as the first lines show";
        }
        Ok(part)
    }

    /// Settling the order of dates can take a whole pass, so it is done only if `times_matter`.
    fn timing(&mut self, with_zone: Option<bool>, times_matter: bool) -> Result<Timing, Error> {
        let Some(mut clock) = self.clocks.choose(with_zone) else {
            return Ok(Timing::default());
        };
        let (table, options, mut timing) = (&mut self.table, &self.options, Timing::default());
        clock.scale = clock.scale.with(options)?;
        if let Some(order) = options.date_order {
            clock.order = order;
        } else if clock.starts_with(Field::Date) {
            table.stops_after_head = !times_matter || options.ignore_time;
            let settled = date_order::settle(table, &clock, with_zone.is_some())?;
            table.stops_after_head = false;
            (clock.order, timing.remark, timing.fault) =
                (settled.order, settled.remark, settled.doubt);
        }
        let column = clock.fields[0].0;
        let mut trial = clock.clone();
        let example = table.head.iter().find(|row| !row.cell(column).is_empty());
        if let Some(row) = example
            && table.head.iter().all(|row| trial.read(row).is_none())
        {
            let name = quoted(&table.header.names[column]);
            let text = quoted(&clock.columns().map(|column| row.cell(column)).join(" "));
            let error = table
                .header
                .error(format!("{text} in column {name} cannot be read as a time"));
            timing.fault = Some(error.at_line(row.line).with_cure(
                "write times as 2024-01-31T18:00, or name another column with option `time`, or \
                 pass option `ignore_time` if the rows are evenly spaced",
            ));
        }
        if options.ignore_time {
            (timing.fault, timing.remark) = (None, None);
        }
        timing.clock = Some(clock);
        Ok(timing)
    }

    /// The columns of stations that the user named: one, or several with commas between them.
    fn asked_key(&self) -> Result<Vec<usize>, Error> {
        let (header, options) = (&self.table.header, &self.options);
        match options
            .station
            .as_deref()
            .filter(|_| !options.forbids_stations())
        {
            None => Ok(Vec::new()),
            Some(name) if header.has(name) => Ok(vec![header.column(name)?]),
            Some(names) => names.split(',').map(|name| header.column(name)).collect(),
        }
    }

    fn check(&self, survey: &Survey, timing: &Timing, quality: &Quality) -> Result<(), Error> {
        let header = &self.table.header;
        let lacks_stations = survey.key.is_empty() || timing.clock.is_none();
        if survey.rhythm.count == 0 && survey.poor_quality.count > 0 {
            let message = format!(
                "no row is left: in all of them, {}",
                quality.describe(header)
            );
            Err(header
                .error(message)
                .with_cure("give option `quality` a value that the column has"))
        } else if self.options.asks_for_stations() && lacks_stations {
            let message = "the log does not have one row per time and station";
            let cure = "name its columns with option `time` and option `station`";
            Err(header.error(message).with_cure(cure))
        } else {
            timing
                .fault
                .clone()
                .filter(|_| !lacks_stations)
                .map_or(Ok(()), Err)
        }
    }

    fn into_part(
        self,
        survey: Survey,
        Timing { clock, fault, .. }: Timing,
        quality: Quality,
        mut warnings: Vec<String>,
    ) -> Result<Part, Error> {
        let Self {
            table,
            clocks,
            options,
        } = self;
        let (header, scale) = (&table.header, clock.as_ref().map(|clock| clock.scale));
        let value = options
            .value
            .as_ref()
            .filter(|_| options.asks_for_stations());
        let evidence = Evidence {
            table: &table,
            survey: &survey,
            clocks: &clocks,
            clock: clock.as_ref(),
            quality: &quality,
            value: value.map(|name| header.column(name)).transpose()?,
        };
        let roles = evidence.roles();
        let measured = roles
            .iter()
            .positions(|&role| role == Role::Measurement)
            .collect_vec();
        let names = |columns: &[usize]| listed(columns.iter().map(|&it| &header.names[it]));
        let is_timed = |scale: &&TimeScale| !scale.is_ignored && fault.is_none();
        let mut left_out = lines_left_out(&survey, &quality.describe(header));
        let (arrangement, located, origin_of_series) = if survey.key.is_empty() {
            let scale = scale.as_ref().filter(is_timed);
            let arrangement = match scale.is_some_and(|it| survey.is_staggered(&measured, it)) {
                true => Arrangement::Staggered,
                false => Arrangement::Wide,
            };
            let scale = scale.filter(|_| arrangement == Arrangement::Wide);
            warnings.extend(scale.and_then(|scale| recurring_times(&survey.rhythm, scale)));
            (arrangement, evidence.series_by_column(&roles), None)
        } else {
            left_out.extend(by_reason(
                header.names.iter().zip(roles.iter().map(|it| it.doubt())),
            ));
            let origin = format!("from {}, for each {}", names(&measured), names(&survey.key));
            (
                Arrangement::ByStation,
                evidence.series_by_station(&roles),
                Some(origin),
            )
        };
        warnings.extend(evidence.warnings(&roles));

        let time_columns = clock.iter().flat_map(Clock::columns).collect_vec();
        let time_names = names(&time_columns);
        let mut summary = match &fault {
            Some(_) => survey.rhythm.describe_untimed(&time_names),
            None => survey.rhythm.describe(
                scale.as_ref().map(|scale| (&*time_names, scale)),
                arrangement == Arrangement::Wide,
            ),
        };
        if let Some(sheet) = &table.lines.source.sheet {
            summary = format!("{sheet}, {summary}");
        }
        let (series, places) = located.into_iter().unzip();
        let file = header.file.clone();
        Ok(Part {
            series,
            time_names: time_columns
                .iter()
                .map(|&it| header.names[it].clone())
                .collect(),
            scale,
            time_fault: fault,
            rhythm: survey.rhythm.clone(),
            arrangement,
            is_live: false,
            summary,
            origin_of_series,
            left_out,
            warnings: warnings.iter().map(|it| format!("{file}: {it}")).collect(),
            entries: Box::new(CsvEntries::new(
                table, clock, quality, survey, places, &options,
            )),
            options,
            file,
        })
    }
}

fn lines_left_out(survey: &Survey, poor_quality: &str) -> Vec<String> {
    let tallies = [
        (survey.skipped.preamble, "titles or units"),
        (survey.skipped.comments, "remarks"),
        (survey.skipped.repeated_headers, "the header again"),
        (survey.poor_quality, poor_quality),
    ];
    let words = tallies.map(|(tally, why)| Some(format!("{} ({why})", tally.lines()?)));
    words.into_iter().flatten().collect()
}

/// A warning if a file that is read as one series has its times several times over.
fn recurring_times(rhythm: &Rhythm, scale: &TimeScale) -> Option<String> {
    let covered = rhythm.regular_step(scale).unwrap_or(0.0) * (rhythm.rises + rhythm.falls) as f64;
    let start_again =
        scale.origin.is_some() && rhythm.reversals() > 0 && covered > 1.5 * rhythm.length();
    (rhythm.shares_times() || start_again).then(|| {
        "many rows have the time of an earlier one. If they are of several series, name the column \
         that tells them apart with option `station`"
            .to_owned()
    })
}
