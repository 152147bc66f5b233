//! A log's columns, from one table or from several.

use super::Header;
use super::header::folded;
use super::join::Timeline;
use super::part::{Arrangement, Part, Role};
use super::rhythm::is_near;
use crate::Error;
use itertools::Itertools;
use std::collections::{BTreeSet, HashMap};

/// Exports of one instrument may overlap by this share of the shorter one.
const MOST_OVERLAP: f64 = 0.1;

/// An open log. Choose among its columns, and then read them as [`Rows`](super::Rows).
pub(crate) struct Log {
    pub header: Header,
    /// One for each of the header's names.
    pub columns: Vec<LogColumn>,
    /// The numbers that the user named as marks for "no value".
    pub missing_numbers: Vec<f64>,
    /// Whether its columns are simply those of one table.
    pub is_plain: bool,
    pub(super) parts: Vec<Part>,
    pub(super) timeline: Timeline,
}

pub(crate) struct LogColumn {
    /// Whether it holds measurements, not times, text or codes.
    pub is_measured: bool,
    /// How many numbers it has.
    pub count: u64,
    pub varies: bool,
    /// Files that continue each other are of one instrument. This is the position of its first.
    pub instrument: usize,
    /// Each is a table's position, and that of a series in it.
    pub(super) sources: Vec<(usize, usize)>,
}

impl Log {
    pub(super) fn new(parts: Vec<Part>) -> Result<Self, Error> {
        let timeline = Timeline::of(&parts)?;
        let instruments = instruments(&parts, &timeline);
        let columns = columns(&parts, &instruments);
        let mut header = header(&parts, &columns);
        let has_values = |part: &Part| {
            part.series
                .iter()
                .any(|it| it.role == Role::Measurement && it.name.contains('.'))
        };
        if parts
            .iter()
            .any(|it| it.arrangement == Arrangement::ByStation && has_values(it))
        {
            header.cure =
                Some("to name columns by station alone, pick one with option `value`".into());
        }
        Ok(Self {
            header,
            columns,
            missing_numbers: parts
                .iter()
                .flat_map(|it| it.options.missing_numbers())
                .collect(),
            is_plain: matches!(&parts[..], [only] if only.arrangement == Arrangement::Wide),
            parts,
            timeline,
        })
    }
}

/// Per table, the first one that it continues: one with its series and its step, at other times.
fn instruments(parts: &[Part], timeline: &Timeline) -> Vec<usize> {
    let measured = |part: &Part| -> BTreeSet<_> {
        let series = part.series.iter().filter(|it| it.role == Role::Measurement);
        series.map(|it| folded(&it.name)).collect()
    };
    let names = parts.iter().map(measured).collect_vec();
    let span = |part: usize| timeline.span(part, &parts[part].rhythm).unwrap_or_default();
    let step = |part: usize| timeline.step(part, parts[part].rhythm.step(&parts[part].scale?));
    let steps = (0..parts.len()).map(step).collect_vec();
    let are_apart = |a: usize, b: usize| {
        let ([a_from, a_to], [b_from, b_to]) = (span(a), span(b));
        let overlap = a_to.min(b_to) - a_from.max(b_from);
        overlap < MOST_OVERLAP * (a_to - a_from).min(b_to - b_from)
    };
    let mut instruments: Vec<usize> = Vec::new();
    for part in 0..parts.len() {
        let continues = |&first: &usize| {
            (names[first].is_subset(&names[part]) || names[part].is_subset(&names[first]))
                && steps[first]
                    .zip(steps[part])
                    .is_none_or(|(a, b)| is_near(a, b))
                && instruments
                    .iter()
                    .positions(|&it| it == first)
                    .all(|it| are_apart(it, part))
        };
        let firsts = (0..part).filter(|&other| instruments[other] == other);
        let best = firsts
            .filter(continues)
            .min_by_key(|&first| names[first] != names[part]);
        instruments.push(best.unwrap_or(part));
    }
    instruments
}

/// A series that several files of one instrument have is one column.
fn columns(parts: &[Part], instruments: &[usize]) -> Vec<LogColumn> {
    let (mut columns, mut known) = (Vec::<LogColumn>::new(), HashMap::new());
    for (position, (part, &instrument)) in parts.iter().zip(instruments).enumerate() {
        for (index, series) in part.series.iter().enumerate() {
            if parts.len() > 1 && part.time_names.contains(&series.name) {
                continue;
            }
            let mut column = *known
                .entry((instrument, folded(&series.name)))
                .or_insert(columns.len());
            let is_own = |it: &LogColumn| it.sources.iter().any(|source| source.0 == position);
            if columns.get(column).is_none_or(is_own) {
                column = columns.len();
                columns.push(LogColumn {
                    is_measured: false,
                    count: 0,
                    varies: false,
                    instrument,
                    sources: Vec::new(),
                });
            }
            let column = &mut columns[column];
            column.is_measured |= series.role == Role::Measurement;
            column.count += series.rhythm.count;
            column.varies |= series.varies || !column.sources.is_empty();
            column.sources.push((position, index));
        }
    }
    columns
}

/// A name that two instruments have gets each one's label before it. That spelling finds any column,
/// so a map that was learned from two files reads either alone.
fn header(parts: &[Part], columns: &[LogColumn]) -> Header {
    let series = |column: &LogColumn| &parts[column.sources[0].0].series[column.sources[0].1];
    let users = columns
        .iter()
        .map(|it| (folded(&series(it).name), it.instrument));
    let users = users.unique().counts_by(|(name, _)| name);
    let labelled =
        |column: &LogColumn, name: &str| match parts[column.instrument].options.label.as_deref() {
            None | Some("") => name.to_owned(),
            Some(label) => format!("{label}.{name}"),
        };
    let name = |column: &LogColumn| match &series(column).name {
        name if users[&folded(name)] > 1 => labelled(column, name),
        name => name.clone(),
    };
    let files = match parts {
        [first, second] => format!("{} and {}", first.file, second.file),
        [first, others @ ..] if !others.is_empty() => {
            format!("{} and {} other files", first.file, others.len())
        }
        _ => parts.iter().map(|part| &part.file).join(""),
    };
    let mut header = Header::new(&files, columns.iter().map(name));
    header.takes_labels = true;
    for (position, column) in columns.iter().enumerate() {
        let series = series(column);
        for name in [&series.name].into_iter().chain(&series.aliases) {
            header.add_alias(name, position);
            header.add_alias(&labelled(column, name), position);
        }
    }
    header
}
