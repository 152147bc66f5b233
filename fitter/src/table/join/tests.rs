//! Random logs, joined by the reader and by plain arithmetic on whole periods.

use crate::table::{LogOptions, Purpose, Row, Rows, Stamp, Table};
use std::collections::BTreeMap;

/// A whole hour, in seconds since 1970.
const START: i64 = 1_700_002_800;
const HOUR: i64 = 3600;

type Samples = Vec<(i64, f64)>;

/// Samples every `step` over 30 hours, of which some are lost, singly and in a stretch.
fn samples(random: &mut fastrand::Rng, step: i64) -> Samples {
    let outage = random.i64(3 * HOUR..25 * HOUR);
    let outage = outage..outage + random.i64(0..3 * HOUR);
    let mut samples = Vec::new();
    for time in (0..30 * HOUR).step_by(step as usize) {
        if !outage.contains(&time) && random.u8(..10) > 0 {
            samples.push((START + time, f64::from(random.i32(1..800)) / 8.0));
        }
    }
    samples
}

/// Per hour of a series: its mean, if three quarters of the samples are there.
fn hourly_means(samples: &Samples, step: i64) -> BTreeMap<i64, f64> {
    let mut hours = BTreeMap::<_, Vec<_>>::new();
    for &(time, value) in samples {
        hours.entry(time - time % HOUR).or_default().push(value);
    }
    hours.retain(|_, values| 4 * values.len() as i64 * step >= 3 * HOUR);
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    hours
        .into_iter()
        .map(|(hour, values)| (hour, mean(values)))
        .collect()
}

/// The files of two series, in one of the ways in which they could be saved.
fn files(random: &mut fastrand::Rng, series: [(&str, Samples); 2]) -> Vec<String> {
    let mut lines = Vec::new();
    let layout = random.u8(..3);
    for (position, (name, samples)) in series.iter().enumerate() {
        lines.extend(samples.iter().map(|&(time, value)| {
            let line = match (layout, position) {
                (0, _) => format!("{time},{value}\n"),
                (1, _) => format!("{name},{time},{value}\n"),
                (_, 0) => format!("{time},{value},\n"),
                (_, _) => format!("{time},,{value}\n"),
            };
            (time, position, line)
        }));
    }
    if layout == 2 || random.bool() {
        lines.sort();
    }
    if random.bool() {
        lines.reverse();
    }
    let file = |header: &str, only: Option<usize>| {
        let own = lines
            .iter()
            .filter(|it| only.is_none_or(|only| only == it.1));
        own.fold(format!("{header}\n"), |text, it| text + &it.2)
    };
    match layout {
        0 => vec![file("time,fast", Some(0)), file("time,slow", Some(1))],
        1 => vec![file("tag,time,value", None)],
        _ => vec![file("time,fast,slow", None)],
    }
}

/// Per series, its values by time.
fn joined(files: &[String], options: LogOptions) -> [BTreeMap<i64, f64>; 2] {
    let folder = tempfile::tempdir().unwrap();
    let table = |(number, text)| {
        let path = folder.path().join(format!("{number}.csv"));
        std::fs::write(&path, text).unwrap();
        Table::from_path(path)
    };
    let table = Table::joined(files.iter().enumerate().map(table)).with_options(options);
    let log = table.open(&Purpose::default()).unwrap();
    let columns = ["fast", "slow"].map(|name| log.header.column(name).unwrap());
    let mut rows = Rows::open(log, &columns, None, false).unwrap();
    assert_eq!(
        (rows.step, &rows.are_means[..]),
        (Some(3600.0), &[true, false][..])
    );
    let (mut row, mut found) = (Row::default(), [BTreeMap::new(), BTreeMap::new()]);
    let mut previous = f64::MIN;
    while rows.next(&mut row).unwrap() {
        let time = row.time.unwrap();
        assert!(std::mem::replace(&mut previous, time) < time);
        for (values, cell) in found.iter_mut().zip(&row.cells) {
            values.extend((!cell.value().is_nan()).then(|| (time as i64, cell.value())));
        }
    }
    found
}

#[test]
fn any_layout_gives_the_hourly_means() {
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let step = [300, 600, 900, 1800][random.usize(..4)];
        let (fast, slow) = (samples(&mut random, step), samples(&mut random, HOUR));
        let expected = [hourly_means(&fast, step), hourly_means(&slow, HOUR)];
        let stamps = [(Stamp::Start, 0), (Stamp::Middle, 1), (Stamp::End, 2)];
        let (stamp, halves) = stamps[random.usize(..3)];
        let stamped = |samples: Samples, step: i64| {
            Vec::from_iter(
                samples
                    .into_iter()
                    .map(|(time, it)| (time + halves * step / 2, it)),
            )
        };
        let files = files(
            &mut random,
            [("fast", stamped(fast, step)), ("slow", stamped(slow, HOUR))],
        );
        let options = LogOptions {
            stamp: Some(stamp),
            ..LogOptions::default()
        };
        assert_eq!(joined(&files, options), expected, "seed {seed}");
    }
}
