//! Finds every clock in a file's columns, and chooses the one that times its rows.

use super::LogOptions;
use super::clock::{Clock, Field, SPREADSHEET_ORIGIN, digits_as_time};
use super::csv_file::CsvFile;
use super::header::{TIME_NAMES, has_word, is_among, words};
use super::kind::Kind;
use super::number::{parse_cell, split_unit};
use super::time_scale::TimeScale;
use super::timestamp::{DAY, Timestamp, parse_digits, parse_time, parse_zone};
use crate::Error;
use itertools::Itertools;
use std::ops::Range;

const UNITS: [(&str, f64); 7] = [
    ("ns nanos nanoseconds", 1e-9),
    ("us µs micros microseconds", 1e-6),
    ("ms msec millis milliseconds", 0.001),
    ("s sec secs second seconds", 1.0),
    ("min mins minute minutes", 60.0),
    ("h hr hrs hour hours", 3600.0),
    ("d day days", DAY),
];
const YEAR: &str = "year yr yyyy yy";
const MONTH: &str = "month mon mo mm";
const DAY_OF_MONTH: &str = "day dy dd";
const DAY_OF_YEAR: &str = "doy yday jday julian julianday dayofyear";
const HOUR: &str = "hour hours hr hh hourending heure stunde hora";
const MINUTE: &str = "minute minutes min mn mm";
const SECOND: &str = "second seconds sec ss";
const TIME_DIGITS: &str = "time hhmm hhmmss hourminute";
/// The years 1990 to 2100, in seconds since 1970 and in a spreadsheet's days since 1900.
const EPOCH_SECONDS: Range<f64> = 6.3e8..4.2e9;
const SPREADSHEET_DAYS: Range<f64> = 32_874.0..73_051.0;

/// From the least convincing to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// Only the name says that it is a time.
    Name,
    /// Numbers that advance, and have a time's name or size.
    Advance,
    TimeOfDay,
    Date,
}

struct Candidate {
    clock: Clock,
    evidence: Evidence,
    /// How many different times the first rows have.
    distinct: usize,
    /// Named `time`, say, and not `start time`.
    has_plain_name: bool,
}

pub(super) struct Clocks {
    candidates: Vec<Candidate>,
    /// The one that the user named.
    named: Option<usize>,
}

impl Clocks {
    /// Numbers in a column named in `readings` are never taken as times.
    pub fn find(table: &CsvFile, options: &LogOptions, readings: &[String]) -> Result<Self, Error> {
        let named = options
            .time
            .as_ref()
            .map(|name| table.header.column(name))
            .transpose()?;
        let is_reading = |column: usize| {
            let name = &table.header.names[column];
            Some(column) != named && readings.iter().any(|it| name.eq_ignore_ascii_case(it))
        };
        let mut finder = Finder {
            table,
            is_free: (table.kinds.iter().enumerate())
                .map(|(column, kind)| kind.is_time() || !is_reading(column))
                .collect(),
            found: Vec::new(),
        };
        finder.find_dates();
        for column in 0..table.kinds.len() {
            if finder.is_free[column] {
                finder.find_alone(column, named == Some(column));
            }
        }
        let candidates = finder.found;
        let named = named.and_then(|column| candidates.iter().position(|it| it.clock.uses(column)));
        Ok(Self { candidates, named })
    }

    /// The finest and most convincing clock. A file that is to be joined needs dates, and
    /// `with_zone` says whether they should have a zone.
    pub fn choose(&self, with_zone: Option<bool>) -> Option<Clock> {
        let sure = self
            .candidates
            .iter()
            .filter(|it| it.evidence > Evidence::Name);
        let finest = sure.map(|it| it.distinct).max().unwrap_or(0);
        let rank = |it: &&Candidate| {
            let scale = it.clock.scale;
            (
                with_zone.is_some() && scale.origin.is_some() && it.distinct > 1,
                it.evidence > Evidence::Name && 2 * it.distinct > finest,
                with_zone == Some(scale.zone.is_some()),
                it.evidence,
                !it.clock.starts_with(Field::Unreadable),
                it.has_plain_name,
            )
        };
        let named = self.named.map(|position| &self.candidates[position]);
        let best = named.or_else(|| self.candidates.iter().rev().max_by_key(rank));
        best.map(|it| it.clock.clone())
    }

    /// Whether a column is part of any clock, or of a date.
    pub fn holds_time(&self, table: &CsvFile, column: usize) -> bool {
        let is_sure = |it: &&Candidate| it.evidence > Evidence::Name;
        let mut sure = self.candidates.iter().filter(is_sure);
        let name = bare_name(table, column);
        (sure.clone().any(|it| it.evidence == Evidence::Date)
            && is_among(&name, "year month day doy hour minute second"))
            || sure.any(|it| it.clock.uses(column))
    }
}

struct Finder<'a> {
    table: &'a CsvFile,
    /// Per column: it is in no clock yet, and may be.
    is_free: Vec<bool>,
    found: Vec<Candidate>,
}

impl Finder<'_> {
    /// Each date, with the columns that give its time of day if it has none.
    fn find_dates(&mut self) {
        let table = self.table;
        let mut dates = Vec::new();
        for column in (0..table.kinds.len()).filter(|&column| self.is_free[column]) {
            let cells = || table.head_cells(column);
            if table.kinds[column] == Kind::Date {
                let has_time = cells().filter_map(Timestamp::parse).any(|it| it.has_time());
                dates.push((vec![(column, Field::Date)], has_time));
            } else if self.holds_date_digits(column) {
                let has_time = cells().any(|cell| cell.len() >= 12);
                dates.push((vec![(column, Field::DateDigits)], has_time));
            } else if self.holds_recurring_days(column) {
                dates.push((vec![(column, Field::DateSerial)], false));
            }
        }
        dates.extend(self.date_in_parts().map(|fields| (fields, false)));
        for (fields, _) in &dates {
            fields
                .iter()
                .for_each(|&(column, _)| self.is_free[column] = false);
        }
        for (mut fields, has_time) in dates {
            if !has_time {
                let recurs = self.distinct(&fields) < table.head.len();
                let is_in_parts = fields.len() > 1;
                fields.extend(self.time_of_day(recurs || is_in_parts));
            }
            self.add(fields, TimeScale::of_dates(None), Evidence::Date);
        }
    }

    fn holds_date_digits(&self, column: usize) -> bool {
        let (table, name) = (self.table, &self.table.header.names[column]);
        let dates = || table.head_cells(column).filter_map(parse_digits).count();
        has_word(name, TIME_NAMES)
            && named_unit(name).is_none()
            && 10 * dates() > 9 * table.head.len()
    }

    /// A spreadsheet's dates, saved as numbers, beside a column that tells their rows apart.
    fn holds_recurring_days(&self, column: usize) -> bool {
        let is_day = |day: &f64| day.fract() == 0.0 && SPREADSHEET_DAYS.contains(day);
        has_word(&self.table.header.names[column], "date")
            && self.table.kinds[column] == Kind::Number
            && self.numbers(column).iter().all(is_day)
            && !self.table.head_cells(column).all_unique()
    }

    fn date_in_parts(&self) -> Option<Vec<(usize, Field)>> {
        let year = (self.named(YEAR)?, Field::Year);
        match (self.named(MONTH), self.named(DAY_OF_MONTH)) {
            (Some(month), Some(day)) => Some(vec![year, (month, Field::Month), (day, Field::Day)]),
            (None, Some(day)) => Some(vec![year, (day, Field::DayOfYear)]),
            _ => Some(vec![year, (self.named(DAY_OF_YEAR)?, Field::DayOfYear)]),
        }
    }

    /// Numbers count only if `dates_recur`: beside daily dates, `hours` is a measurement.
    fn time_of_day(&self, dates_recur: bool) -> Vec<(usize, Field)> {
        let is_clock = |&it: &usize| self.is_free[it] && self.table.kinds[it] == Kind::TimeOfDay;
        if let Some(column) = (0..self.is_free.len()).find(is_clock) {
            return vec![(column, Field::TimeOfDay)];
        }
        let column = self.named(HOUR).or_else(|| self.named(TIME_DIGITS));
        let Some(column) = column.filter(|_| dates_recur) else {
            return Vec::new();
        };
        let numbers = self.numbers(column);
        let most = numbers.iter().copied().fold(0.0, f64::max);
        let padded = self
            .table
            .head_cells(column)
            .filter(|it| it.starts_with('0') && !it.contains('.'));
        let padded = padded.map(str::len).max().unwrap_or(0);
        let has_seconds = most > 2400.0 || padded > 4;
        let are_digits =
            |it: &f64| it.fract() == 0.0 && digits_as_time(*it as i32, has_seconds).is_some();
        if (most >= 100.0 || padded > 2) && numbers.iter().all(are_digits) {
            return vec![(column, Field::TimeDigits { has_seconds })];
        } else if most > 24.0 {
            return Vec::new();
        } else if most < 1.0 && self.named(HOUR).is_none() {
            return vec![(column, Field::Count(DAY))];
        }
        let finer = [(MINUTE, 60.0), (SECOND, 1.0)].into_iter();
        let finer = finer.map_while(|(names, unit)| Some((self.named(names)?, Field::Count(unit))));
        [(column, Field::Count(3600.0))]
            .into_iter()
            .chain(finer)
            .collect()
    }

    /// A column that is a clock by itself.
    fn find_alone(&mut self, column: usize, is_asked: bool) {
        let (table, name) = (self.table, &self.table.header.names[column]);
        let first = words(name).next().unwrap_or_default();
        let starts_as_time = is_asked || is_among(&first, TIME_NAMES);
        let (field, scale, evidence) = match table.kinds[column] {
            Kind::TimeOfDay => {
                let scale = TimeScale {
                    origin: None,
                    ..TimeScale::of_dates(None)
                };
                (Field::TimeOfDay, scale, Evidence::TimeOfDay)
            }
            Kind::Number | Kind::Quantity => {
                let numbers = self.numbers(column);
                let steps = || numbers.windows(2).map(|pair| pair[1] - pair[0]);
                let rises = steps().filter(|&step| step > 0.0).count();
                let falls = steps().filter(|&step| step < 0.0).count();
                let scale = self.scale_of_numbers(column, &numbers);
                // `T` is a temperature, and `day` or `hour` may wrap round, so these must never fall.
                let is_doubtful = (first == "t" && name.starts_with('t'))
                    || is_among(&first, "ts day ms ticks clock runtime")
                    || (words(name).count() == 1 && first.len() > 3 && named_unit(name).is_some());
                let is_likely =
                    starts_as_time || has_word(name, TIME_NAMES) || scale.origin.is_some();
                // A counter of milliseconds starts again at each reset.
                let may_reset = rises > 0 && 10 * falls <= rises && !is_among(&first, "t day hour");
                let evidence = match () {
                    _ if is_likely && rises.max(falls) > 4 * rises.min(falls) => Evidence::Advance,
                    _ if is_doubtful && (falls == 0 || may_reset) => Evidence::Advance,
                    _ if starts_as_time => Evidence::Name,
                    _ => return,
                };
                // A time in the middle of a name, as in `residence time`, is more likely measured.
                let is_measured =
                    !starts_as_time && !is_doubtful && 2 * rises.max(falls) < numbers.len();
                if is_measured {
                    return;
                }
                (Field::Count(1.0), scale, evidence)
            }
            Kind::Text if is_asked || looks_like_time(table, column) => {
                (Field::Unreadable, TimeScale::default(), Evidence::Name)
            }
            // Its first rows are empty, so nothing shows its spelling.
            Kind::Empty if is_asked || is_among(name, TIME_NAMES) => {
                (Field::Count(1.0), TimeScale::default(), Evidence::Name)
            }
            _ => return,
        };
        self.add(vec![(column, field)], scale, evidence);
    }

    fn scale_of_numbers(&self, column: usize, numbers: &[f64]) -> TimeScale {
        let (name, first) = (&self.table.header.names[column], numbers.first().copied());
        let in_cells = || {
            self.table
                .head_cells(column)
                .find_map(|it| named_unit(split_unit(it).1))
        };
        let named = named_unit(name).or_else(in_cells);
        let is_epoch = |unit: &f64| first.is_some_and(|it| EPOCH_SECONDS.contains(&(it * unit)));
        let epoch_unit = match named {
            Some(unit) => Some(unit).filter(is_epoch),
            None => [1.0, 1e-3, 1e-6, 1e-9].into_iter().find(is_epoch),
        };
        let is_spreadsheets = has_word(name, TIME_NAMES)
            && !has_word(name, "uptime elapsed")
            && named.is_none_or(|unit| unit == DAY)
            && first.is_some_and(|it| SPREADSHEET_DAYS.contains(&it));
        let (unit_seconds, origin) = match epoch_unit {
            Some(unit) => (Some(unit), Some(0.0)),
            None if is_spreadsheets => (Some(DAY), Some(SPREADSHEET_ORIGIN)),
            None => (named, None),
        };
        let zone = epoch_unit.map(|_| 0.0);
        TimeScale {
            unit_seconds,
            origin,
            zone,
            ..TimeScale::default()
        }
    }

    fn add(&mut self, fields: Vec<(usize, Field)>, mut scale: TimeScale, evidence: Evidence) {
        let table = self.table;
        let names = || {
            fields
                .iter()
                .map(|&(column, _)| &table.header.names[column])
        };
        let in_cell = |&(column, field): &(usize, Field)| {
            table
                .head_cells(column)
                .take(5)
                .find_map(|cell| match field {
                    Field::Date => Timestamp::parse(cell)?.zone,
                    Field::TimeOfDay => parse_time(cell, false)?.1,
                    _ => None,
                })
        };
        scale.zone = scale.zone.or_else(|| fields.iter().find_map(in_cell));
        let is_local = scale.zone.is_none() && (scale.is_calendar || scale.origin.is_some());
        let named_zone = names()
            .find_map(|name| zone_in_name(name))
            .filter(|_| is_local);
        scale.zone = scale.zone.or(named_zone);
        let is_plain = |name: &String| words(name).all(|word| is_among(&word, TIME_NAMES));
        let (distinct, has_plain_name) = (self.distinct(&fields), names().all(is_plain));
        fields
            .iter()
            .for_each(|&(column, _)| self.is_free[column] = false);
        let mut clock = Clock::new(fields, scale);
        clock.mark = table.decimal_mark;
        clock.named_zone = named_zone.unwrap_or(0.0) / scale.unit_seconds.unwrap_or(1.0);
        self.found.push(Candidate {
            clock,
            evidence,
            distinct,
            has_plain_name,
        });
    }

    /// The first free column of numbers with one of these names, a zone aside.
    fn named(&self, names: &str) -> Option<usize> {
        (0..self.is_free.len()).find(|&column| {
            self.is_free[column]
                && self.table.kinds[column] == Kind::Number
                && is_among(&bare_name(self.table, column), names)
        })
    }

    fn numbers(&self, column: usize) -> Vec<f64> {
        let mark = self.table.decimal_mark;
        let number = |cell| parse_cell(split_unit(cell).0, mark).number().ok()?;
        self.table.head_cells(column).filter_map(number).collect()
    }

    fn distinct(&self, fields: &[(usize, Field)]) -> usize {
        let rows = self.table.head.iter();
        let cells = rows.map(|row| fields.iter().map(|it| row.cell(it.0)).collect_vec());
        cells.unique().count()
    }
}

/// A name's letters, without a zone: `Hour (UTC)` gives `hour`.
fn bare_name(table: &CsvFile, column: usize) -> String {
    let words = words(&table.header.names[column]);
    words
        .filter(|word| !is_among(word, "utc gmt local lst"))
        .collect()
}

fn named_unit(name: &str) -> Option<f64> {
    let unit = UNITS.iter().find(|(unit, _)| has_word(name, unit));
    unit.map(|&(_, seconds)| seconds)
}

/// The zone of `Date (UTC)` or of `Time, GMT+01:00`.
fn zone_in_name(name: &str) -> Option<f64> {
    let upper = has_word(name, "utc gmt").then(|| name.to_ascii_uppercase())?;
    let zone = &upper[upper.find("UTC").or_else(|| upper.find("GMT"))?..];
    let is_offset = |c: char| c.is_ascii_digit() || " +-:".contains(c);
    let end = zone[3..]
        .find(|c| !is_offset(c))
        .map_or(zone.len(), |end| end + 3);
    Some(parse_zone(zone[..end].trim()).flatten().unwrap_or(0.0))
}

/// Whether a column of text is named like times, or spelled like them.
pub(super) fn looks_like_time(table: &CsvFile, column: usize) -> bool {
    let name = &table.header.names[column];
    let Some(first) = table.head_cells(column).find(|cell| !cell.is_empty()) else {
        return false;
    };
    let digits = first.bytes().filter(u8::is_ascii_digit).count();
    let numbers = first
        .split(|c: char| !c.is_ascii_digit())
        .filter(|it| !it.is_empty());
    let is_spelled_so = numbers.count() >= 3
        && first.len() <= 4 * digits
        && (first.contains(':') || first.matches('/').count() == 2)
        && !table.head_cells(column).all_equal();
    is_among(name, TIME_NAMES) || (has_word(name, TIME_NAMES) && digits > 0) || is_spelled_so
}
