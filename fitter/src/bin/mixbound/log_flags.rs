//! The flags of every command that reads a log.

use std::path::{Path, PathBuf};

use mixbound::{Error, ErrorKind, LogOptions, Table};

use super::choice::{choose, date_orders, decimal_marks, stamps};

const JOINING: &str = "Joining files and series by time";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading the log (FILE=VALUE gives a value to one of several files)")]
pub struct LogFlags {
    /// A number or word that means "no value", such as -200. May be repeated
    #[arg(long, value_name = "MARK", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// The column of times, if it is not found by itself
    #[arg(long, value_name = "COLUMN")]
    time: Vec<String>,
    /// Take the rows as evenly spaced, whatever their times say
    #[arg(long, conflicts_with_all = ["time", "station", "average"])]
    ignore_time: bool,
    /// The order of day, month and year, if the dates leave it open: dmy, mdy or ymd
    #[arg(long, value_name = "ORDER")]
    date_order: Vec<String>,
    /// The decimal mark, if the numbers leave it open: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Vec<String>,
    /// With one row per time and station or tag: the column that names it, or `none`
    #[arg(long, value_name = "COLUMN")]
    station: Vec<String>,
    /// With one row per time and station or tag: read only this column, and name it by station
    #[arg(long, value_name = "COLUMN")]
    value: Vec<String>,
    /// The columns' names, separated by commas, for a file that has none
    #[arg(long, value_name = "NAMES")]
    header: Vec<String>,
    /// The sheet of a workbook [default: the one with the most cells]
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
    /// Read only rows with one of these values in this column, such as 'QC Code=0,1'
    #[arg(long, value_name = "COLUMN=VALUES")]
    quality: Vec<String>,

    /// Where a time lies in the period that its row stands for: start, middle or end [default: start]
    #[arg(long, value_name = "WHERE", help_heading = JOINING)]
    stamp: Vec<String>,
    /// Add this to a file's times, such as sensor.csv=-5h or sensor.csv=90s
    #[arg(long, value_name = "FILE=TIME", allow_hyphen_values = true, help_heading = JOINING)]
    shift: Vec<String>,
    /// For times with no date: when they were zero, such as capture.txt=2024-01-31T18:00
    #[arg(long, value_name = "FILE=DATE", help_heading = JOINING)]
    start: Vec<String>,
    /// What comes before a name that two files have, as in LABEL.o3 [default: the file's name]
    #[arg(long, value_name = "FILE=LABEL", help_heading = JOINING)]
    label: Vec<String>,
    /// Average over periods this long, such as 1h, even if no series is that slow
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = JOINING)]
    average: Option<f64>,
    /// The share of a period's samples that a mean needs: 0.5 or 50% [default: 75%]
    #[arg(long, value_name = "SHARE", value_parser = parse_share, help_heading = JOINING)]
    completeness: Option<f64>,
}

/// Puts a flag's value in the options, or says what is wrong with it.
type Setter = fn(&mut LogOptions, &str) -> Result<(), String>;

impl LogFlags {
    /// The log in these files, to be read as the flags say.
    pub fn table(self, paths: &[PathBuf]) -> Result<Table, Error> {
        let mut shared = LogOptions::default();
        (shared.ignore_time, shared.average, shared.completeness) =
            (self.ignore_time, self.average, self.completeness);
        let mut own = vec![shared.clone(); paths.len()];
        for (flag, values, set) in self.by_file() {
            for text in values {
                let scope = text.match_indices('=').find_map(|(at, _)| {
                    let file = paths.iter().position(|path| is_called(path, &text[..at]))?;
                    Some((file, &text[at + 1..]))
                });
                let outcome = match (scope, &mut own[..]) {
                    (Some((file, value)), own) => set(&mut own[file], value),
                    (None, [only]) => set(only, &text),
                    (None, _) => set(&mut shared, &text),
                };
                outcome.map_err(|cure| {
                    let error =
                        Error::new(ErrorKind::Usage, format!("--{flag} cannot be `{text}`"));
                    match text.contains('=') && scope.is_none() {
                        true => error.with_cure("before the = sign, name one of the files"),
                        false => error.with_cure(cure),
                    }
                })?;
            }
        }
        let tables = paths
            .iter()
            .zip(own)
            .map(|(path, own)| Table::from_path(path).with_options(own));
        Ok(match <[Table; 1]>::try_from(tables.collect::<Vec<_>>()) {
            Ok([only]) => only,
            Err(tables) => Table::joined(tables).with_options(shared),
        })
    }

    /// The flags that can be given to one file.
    fn by_file(self) -> [(&'static str, Vec<String>, Setter); 13] {
        fn put<T>(option: &mut Option<T>, value: impl Into<T>) -> Result<(), String> {
            *option = Some(value.into());
            Ok(())
        }
        [
            ("missing", self.missing, |it, mark| {
                it.missing.push(mark.to_owned());
                Ok(())
            }),
            ("time", self.time, |it, name| put(&mut it.time, name)),
            ("date-order", self.date_order, |it, word| {
                put(&mut it.date_order, choose(word, &date_orders())?)
            }),
            ("decimal", self.decimal, |it, word| {
                put(&mut it.decimal, choose(word, &decimal_marks())?)
            }),
            ("station", self.station, |it, name| {
                put(&mut it.station, name)
            }),
            ("value", self.value, |it, name| put(&mut it.value, name)),
            ("header", self.header, |it, names| {
                it.header = names.split(',').map(str::to_owned).collect();
                Ok(())
            }),
            ("sheet", self.sheet, |it, name| put(&mut it.sheet, name)),
            ("quality", self.quality, |it, rule| {
                let (column, values) = rule.split_once('=').ok_or("write it as COLUMN=VALUE")?;
                it.quality.extend(
                    values
                        .split(',')
                        .map(|value| (column.to_owned(), value.to_owned())),
                );
                Ok(())
            }),
            ("stamp", self.stamp, |it, word| {
                put(&mut it.stamp, choose(word, &stamps())?)
            }),
            ("shift", self.shift, |it, time| {
                parse_duration(time).map(|seconds| it.shift = seconds)
            }),
            ("start", self.start, |it, date| put(&mut it.start, date)),
            ("label", self.label, |it, label| match label.contains('=') {
                true => Err("a label has no = sign".to_owned()),
                false => put(&mut it.label, label),
            }),
        ]
    }
}

/// A flag names a file as the command line does, or without its folder, or its extension too.
fn is_called(path: &Path, name: &str) -> bool {
    let names = [Some(path.as_os_str()), path.file_name(), path.file_stem()];
    names.contains(&Some(name.as_ref())) || (path == Path::new("-") && name == "standard input")
}

/// Seconds, from `90`, `90s`, `15min`, `-5h` or `1d`.
fn parse_duration(text: &str) -> Result<f64, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let units = [
        ("", 1.0),
        ("ms", 0.001),
        ("s", 1.0),
        ("m", 60.0),
        ("min", 60.0),
        ("h", 3600.0),
        ("d", 86_400.0),
    ];
    match (
        number.trim().parse::<f64>(),
        units.iter().find(|unit| unit.0 == &text[number.len()..]),
    ) {
        (Ok(count), Some((_, unit))) => Ok(count * unit),
        _ => Err("give a time such as 90s, 15min, 1h or 1d".to_owned()),
    }
}

fn parse_share(text: &str) -> Result<f64, String> {
    let (number, whole) = text
        .strip_suffix('%')
        .map_or((text, 1.0), |number| (number, 100.0));
    let share = number.parse::<f64>().map(|number| number / whole);
    share.map_err(|_| "give a share such as 0.5 or 50%".to_owned())
}
