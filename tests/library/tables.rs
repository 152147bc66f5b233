//! Columns in memory give what the same numbers give from a file, and bad ones give errors.

use crate::support::Sandbox;
use mixbound::builder::{Location, Model, Sensor, Target};
use mixbound::{
    CalibrateOptions, ErrorKind, FitOptions, LogOptions, Map, Noise, Predictor, Problem, Table,
    backtest, calibrate, predict,
};

type Columns = Vec<(&'static str, Vec<f64>)>;

fn fitted(problem: &Problem) -> Map {
    let fit = mixbound::fit(problem, &FitOptions::default()).unwrap();
    fit.map().clone()
}

/// Four swings, a minute apart, with a gap after row 50, a missing value and a logger's mark.
fn swings() -> (Vec<f64>, Columns) {
    let minutes = || (0..50).chain(55..120).map(f64::from);
    let swing = |phase: f64| minutes().map(move |t| 9.0 + (t / 7.0 + phase).sin() + t.cos() / 9.0);
    let names = ["a", "b", "c", "d"].into_iter().zip([0.0, 0.3, 0.4, 0.9]);
    let mut columns: Columns = names
        .map(|(name, it)| (name, swing(it).collect()))
        .collect();
    (columns[0].1[20], columns[1].1[70]) = (f64::NAN, -999.0);
    (minutes().map(|t| 1.7e9 + 60.0 * t).collect(), columns)
}

fn as_csv(times: &[f64], columns: &Columns) -> String {
    let names: String = columns.iter().map(|(name, _)| format!(",{name}")).collect();
    let row = |(row, time): (usize, &f64)| {
        let cells = columns.iter().map(|(_, it)| format!(",{}", it[row]));
        format!("{time}{}\n", cells.collect::<String>())
    };
    format!("time{names}\n") + &times.iter().enumerate().map(row).collect::<String>()
}

#[test]
fn arrays_give_the_map_and_the_numbers_of_the_commands() {
    let (sandbox, (times, columns)) = (Sandbox::new(), swings());
    sandbox.write("log.csv", as_csv(&times, &columns));
    sandbox.write("sites.csv", "name,x,y\na,0,0\nb,1,0\nc,0,1\nd,2,2\n");
    let log = Table::from_columns(columns).with_times("time", times);
    let sites = [("x", [0.0, 1.0, 0.0, 2.0]), ("y", [0.0, 0.0, 1.0, 2.0])];
    let sites = Table::from_columns(sites).with_labels("name", ["a", "b", "c", "d"]);

    let [mut forecast, mut field] = [(); 2].map(|()| CalibrateOptions::default());
    (forecast.past, forecast.noise) = (Some(3), vec![Noise::percent(1.0)]);
    (field.sites, field.estimate) = (Some(sites), vec!["b".to_owned()]);
    for (options, flags) in [
        (forecast, ["--past", "3", "--noise", "1%"]),
        (field, ["--sites", "sites.csv", "--estimate", "b"]),
    ] {
        sandbox.succeed(&[&["calibrate", "log.csv", "-o", "p.toml"], &flags[..]].concat());
        sandbox.succeed(&["fit", "p.toml", "-o", "map.mxb"]);
        let calibration = calibrate(&log, &options).unwrap();
        assert!(calibration.warnings[0].contains("line 71: -999"));
        assert!(calibration.warnings[0].contains("option `keep_marks`"));
        let map = fitted(&calibration.problem);
        assert_eq!(map.bytes(), sandbox.read("map.mxb"));

        let mut csv = Vec::new();
        predict(&map, &log).unwrap().write_csv(&mut csv).unwrap();
        let printed = sandbox.succeed(&["predict", "map.mxb", "log.csv"]);
        assert_eq!(String::from_utf8(csv).unwrap(), printed);
        let printed = sandbox.succeed(&["backtest", "map.mxb", "log.csv"]);
        assert_eq!(backtest(&map, &log).unwrap().summary(20), printed);
    }
}

/// The next value from the last two, where each step is at most 1: the last value, give or take 1.
fn persistence() -> Problem {
    let past = Sensor::new("past", Location::window(0.0, 1.0, 2)).range([0.0, 50.0]);
    Problem::builder(["a"], [[0.0, 2.0]], Model::lipschitz(1.0))
        .sensor(past)
        .target(Target::new("next", Location::at([2.0])))
        .build()
        .unwrap()
}

#[test]
fn each_row_gives_its_estimates_or_says_why_not() {
    let mut options = LogOptions::default();
    (options.time, options.missing) = (Some("hour".to_owned()), vec!["7".to_owned()]);
    let log = Table::from_columns([
        ("hour", [0.0, 1.0, 2.0, 3.0, 9.0, 10.0, 11.0]),
        ("a", [5.0, 5.5, 7.0, f64::INFINITY, 3.0, 3.5, 8.0]),
    ]);
    let (map, log) = (fitted(&persistence()), log.with_options(options));
    let (mut predictions, mut values) = (predict(&map, &log).unwrap(), Vec::new());
    while let Some(row) = predictions.next_row().unwrap() {
        assert_eq!(row.line, values.len() as u64 + 1);
        assert_eq!(row.status.is_none(), row.estimates.is_empty());
        values.push(
            row.estimates
                .first()
                .map(|it| (it.value * 10.0).round() / 10.0),
        );
    }
    assert_eq!(
        values,
        [None, Some(5.5), None, None, None, Some(3.5), Some(8.0)]
    );
    let warnings = predictions.warnings().join("\n");
    assert!(
        warnings.contains("line 4, column 2 (`a`): `inf` is not a finite"),
        "{warnings}"
    );
    assert!(warnings.contains("1 gap (line 5)"), "{warnings}");

    let scores = backtest(&map, &log).unwrap();
    assert_eq!((scores.misses, scores.missed[0].line), (1, 7));
    assert!((scores.outputs[0].errors.max_error - 4.5).abs() < 0.01);
}

#[test]
fn a_predictor_gives_the_rows_of_a_table() {
    let map = fitted(&persistence());
    let (earlier, later) = ([5.0, 5.0, 5.0, 5.0, 99.0], [5.5, 9.0, f64::NAN, 4.5, 5.0]);
    let table = Table::from_columns([("past_1.a", earlier), ("past_2.a", later)]);
    let (mut rows, mut predictor) = (predict(&map, &table).unwrap(), Predictor::new(&map));
    let mut verdicts = Vec::new();
    for readings in earlier.into_iter().zip(later).map(<[f64; 2]>::from) {
        let expected = rows.next_row().unwrap().unwrap();
        let found = predictor.predict(&readings).unwrap();
        assert_eq!(format!("{found:?}"), format!("{expected:?}"));
        verdicts.push(found.description.split(':').next().unwrap().to_owned());
    }
    assert_eq!(
        verdicts,
        ["ok", "alarm", "error", "ok", "unused reading lost"]
    );
    assert_eq!(predictor.warnings(), rows.warnings());
    let error = predictor.predict(&[5.0]).unwrap_err();
    assert_eq!(error.message(), "the map takes 2 readings, not 1");

    let found = predictor.find_inputs(&["past_2.a", "other", "past_1.a"]);
    assert_eq!(found, Some(vec![2, 0]));
    for columns in [&["a"][..], &["past_1.a", "past_2.a", "past_1.a"]] {
        assert_eq!(predictor.find_inputs(columns), None);
    }
}

#[test]
fn weights_in_memory_are_audited() {
    let weights = Table::from_columns([("past_1.a", [0.5]), ("past_2.a", [0.5])]);
    let weights = weights.with_labels("output", ["next.a"]);
    let audited = mixbound::audit_table(&persistence(), &weights).unwrap();
    // The mean of the two is 2 / 2 + 1 / 2 steps behind.
    assert!((1.5..1.502).contains(&audited[0].error), "{audited:?}");
}

#[test]
fn bad_tables_are_refused() {
    let map = fitted(&persistence());
    let one = || Table::from_columns([("a", vec![1.0])]);
    let mut by_station = LogOptions::default();
    by_station.station = Some("a".to_owned());
    for (table, cause) in [
        (one().with_times("t", []), "`a` has 1 row, but `t` has 0"),
        (one().with_options(by_station), "only a file"),
        (Table::from_columns([("a", [1.0]); 2]), "both named `a`"),
        (Table::from_columns([("a", [])]), "no rows"),
        (Table::from_columns(Columns::new()), ""),
        (
            Table::from_path("log.csv").with_times("t", []),
            "cannot be added",
        ),
    ] {
        let calibrated = calibrate(&table, &CalibrateOptions::default());
        for error in [calibrated.unwrap_err(), backtest(&map, &table).unwrap_err()] {
            assert!(
                error.message().contains(cause) && error.file().is_some(),
                "{error}"
            );
        }
    }
}

#[test]
fn options_that_the_command_line_would_not_parse_are_refused() {
    type Spoil = fn(&mut CalibrateOptions);
    let spoilt: [(&str, Spoil); 9] = [
        ("past", |it| it.past = Some(0)),
        ("after", |it| it.after = Some(0)),
        ("total", |it| it.total = Some(f64::NAN)),
        ("margin", |it| it.margin = -0.1),
        ("noise", |it| it.noise = vec![Noise::percent(100.0)]),
        ("at", |it| it.at = vec![vec![f64::INFINITY]]),
        ("at", |it| (it.at, it.past) = (vec![vec![1.0]], Some(2))),
        ("along", |it| {
            (it.along, it.ahead) = (vec!["a".into()], Some(2))
        }),
        ("sites", |it| {
            (it.sites, it.past) = (Some(Table::from_path("s")), Some(2))
        }),
    ];
    let log = Table::from_columns(swings().1);
    for (name, spoil) in spoilt {
        let mut options = CalibrateOptions::default();
        spoil(&mut options);
        let error = calibrate(&log, &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage);
        assert!(
            error.message().starts_with(&format!("option `{name}`")),
            "{error}"
        );
    }
}
