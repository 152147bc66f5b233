//! A log as people really save it gives every command what the clean file does.

use super::{assert_says, column, json, learn};
use crate::support::Sandbox;

const HOURS: u32 = 40;

/// From 1 February 2024, with each hour's time spelled by `time`.
fn log(heading: &str, time: fn(u32, u32) -> String) -> String {
    let row = |hour: u32| {
        let angle = f64::from(hour) / 3.0;
        let [north, south] =
            [angle.sin(), (1.7 * angle).cos() + f64::from(hour % 3)].map(|value| 10.0 + value);
        format!("{},{north:.2},{south:.2}\n", time(1 + hour / 24, hour % 24))
    };
    format!(
        "{heading},north,süd\n{}",
        (0..HOURS).map(row).collect::<String>()
    )
}

fn clean() -> String {
    log("time", |day, hour| format!("2024-02-{day:02}T{hour:02}:00"))
}

/// The map that the log gives, that map's estimates on it, and their errors.
fn results(log: impl AsRef<[u8]>) -> (Vec<u8>, Vec<String>, serde_json::Value) {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", log);
    learn(&sandbox, &["--past", "2", "--model", "operator"]);
    let estimates = column(
        &sandbox.succeed(&["predict", "map.mxb", "log.csv"]),
        "next.süd",
    );
    let scores = json(&sandbox, &["backtest", "map.mxb", "log.csv"]);
    (
        sandbox.read("map.mxb"),
        estimates,
        scores["outputs"].clone(),
    )
}

#[test]
fn every_form_gives_the_same_map_estimates_and_scores() {
    let clean = clean();
    let expected = results(&clean);
    assert_eq!(expected.2[0]["count"], HOURS - 2);
    let by_station = clean.lines().skip(1).map(|line| {
        let cells: Vec<_> = line.split(',').collect();
        format!("{0},north,{1}\n{0},süd,{2}\n", cells[0], cells[1], cells[2])
    });
    let twelve_hours = |day, hour: u32| {
        format!(
            "2/{day}/24 {}:00 {}",
            (hour + 11) % 12 + 1,
            if hour < 12 { "AM" } else { "PM" }
        )
    };
    let texts = [
        format!("\u{feff}{clean}"),
        clean.replace(',', "\t"),
        clean.replace(',', ";").replace('.', ","),
        format!("Plot 7\n\n{clean}\nEnd of data, no warranty\n"),
        clean.replace('\n', ",,\r\n,,,,\r\n"),
        log("Date,Time", |day, hour| {
            format!("{day:02}/02/2024,{hour:02}.00.00")
        }),
        log("when", twelve_hours),
        // `date -ud 2024-01-31 +%s`
        log("epoch", |day, hour| {
            (1_706_659_200 + 3600 * (24 * day + hour)).to_string()
        }),
        format!("time,station,level\n{}", by_station.collect::<String>()),
    ];
    let utf16 = format!("\u{feff}{clean}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let latin1 = clean.chars().map(|c| c as u8).collect();
    for form in texts
        .map(String::into_bytes)
        .into_iter()
        .chain([utf16, latin1])
    {
        assert!(
            results(&form) == expected,
            "{}",
            String::from_utf8_lossy(&form)
        );
    }
}

#[test]
fn a_cell_with_no_measurement_counts_as_a_blank_one() {
    let with = |cell: &str| {
        let mut lines: Vec<_> = clean().lines().map(str::to_owned).collect();
        lines[10] = format!("2024-02-01T09:00,{cell},10");
        lines.join("\n")
    };
    let expected = results(with(""));
    for cell in ["ND", "NA", "<0.5", "-200", "-9999"] {
        let found = results(with(cell));
        assert!((&found.0, &found.1) == (&expected.0, &expected.1), "{cell}");
        assert_eq!(found.2[0]["count"], HOURS - 5, "{cell}");
    }
}

#[test]
fn calibrate_builds_no_window_across_a_break() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "log.csv",
        clean().replace("02T", "05T").replace("01T05", "01T04"),
    );
    let said = learn(&sandbox, &["--past", "2"]);
    assert_says(&said, "2 gaps (from line 8), 1 repeated time (line 7)");
    // Stretches of 5, 1, 18 and 16 rows each lose two.
    assert_says(&said, "They hold all 33 rows");
}

#[test]
fn dates_that_could_be_either_way_round_name_the_flag() {
    let sandbox = Sandbox::new();
    let row = |index: u32| {
        format!(
            "01/{:02}/{},{}\n",
            1 + index % 12,
            2020 + index / 12,
            index * index % 7
        )
    };
    sandbox.write(
        "log.csv",
        format!("date,level\n{}", (0..10).map(row).collect::<String>()),
    );
    let calibrate = ["calibrate", "log.csv", "-o", "problem.toml"];
    assert_says(&sandbox.fail(&calibrate), "--date-order");
    sandbox.succeed(&[&calibrate[..], &["--date-order", "dmy"]].concat());
}
