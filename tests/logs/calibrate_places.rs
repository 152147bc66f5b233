//! Places with no sensor: between sites, and between the samples of one run.

use super::{assert_says, column, json, learn, table};
use crate::support::{Sandbox, repository};

const SITES: [[f64; 2]; 7] = [
    [0., 0.],
    [4., 0.],
    [0., 3.],
    [4., 3.],
    [2., 1.],
    [1., 2.],
    [3., 2.5],
];

/// A plane that tilts and rises over time, with a slight bulge.
fn field(hour: usize, [x, y]: [f64; 2]) -> f64 {
    let time = hour as f64 / 5.0;
    50.0 + 10.0 * time.sin() + 3.0 * x * (1.3 * time).cos() - 2.0 * y * (0.7 * time).sin()
        + 0.05 * (x + y).sin()
}

fn with_sites(heading: &str, coordinates: fn([f64; 2]) -> [f64; 2]) -> Sandbox {
    let sandbox = Sandbox::new();
    let sites = SITES
        .map(coordinates)
        .into_iter()
        .enumerate()
        .map(|(site, [x, y])| format!("s{site},{x},{y}\n"));
    sandbox.write(
        "sites.csv",
        format!("{heading}\n{}", sites.collect::<String>()),
    );
    let rows = (0..60).map(|hour| SITES.map(|site| field(hour, site)).into());
    sandbox.write("log.csv", table("s0,s1,s2,s3,s4,s5,s6", rows));
    sandbox
}

/// The last line's estimate, which must be near the truth and have it in its interval.
#[track_caller]
fn assert_estimates(sandbox: &Sandbox, output: &str, truth: f64, tolerance: f64) {
    let printed = sandbox.succeed(&["predict", "map.mxb", "log.csv"]);
    let last = |end| {
        column(&printed, &format!("{output}{end}"))
            .pop()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    let [estimate, low, high] = ["", ".low", ".high"].map(last);
    assert!(
        (estimate - truth).abs() < tolerance,
        "{estimate} is not {truth}"
    );
    assert!(
        (low..=high).contains(&truth),
        "{truth} is not in {low}..{high}"
    );
}

#[test]
fn a_place_between_sites() {
    let sandbox = with_sites("name,x,y", |place| place);
    assert_says(
        &learn(&sandbox, &["--sites", "sites.csv", "--at", "2.5,1.8"]),
        "for 7 sites in turn",
    );
    assert_estimates(&sandbox, "place_1", field(59, [2.5, 1.8]), 0.1);
}

#[test]
fn sites_in_degrees() {
    let sandbox = with_sites("station,lon,lat", |[x, y]| {
        [-70.0 + x / 50.0, 60.0 + y / 100.0]
    });
    learn(&sandbox, &["--sites", "sites.csv", "--at", "-69.95,60.018"]);
    assert_estimates(&sandbox, "place_1", field(59, [2.5, 1.8]), 0.1);
}

#[test]
fn coordinates_the_wrong_way_round_are_noticed() {
    let sandbox = with_sites("station,lon,lat", |[x, y]| {
        [116.0 + x / 50.0, 40.0 + y / 100.0]
    });
    let flags = [
        "--sites",
        "sites.csv",
        "--model",
        "lipschitz",
        "--at",
        "40,116",
    ];
    assert_says(&learn(&sandbox, &flags), "longitude,latitude");
    sandbox.write("sites.csv", "name,lon,lat\ns0,40,116\n");
    let refusal =
        sandbox.fail(&[&["calibrate", "log.csv", "-o", "problem.toml"], &flags[..]].concat());
    assert_says(&refusal, "are lon and lat swapped?");
}

#[test]
fn a_logged_site_lets_the_operator_compete() {
    let sandbox = with_sites("name,x,y", |place| place);
    assert_says(
        &learn(&sandbox, &["--sites", "sites.csv", "--estimate", "s4"]),
        "* operator",
    );
    let output = &json(&sandbox, &["backtest", "map.mxb", "log.csv"])["outputs"][0];
    assert!(
        output["name"] == "s4" && output["misses"] == 0 && output["rmse"].as_f64() < Some(0.01),
        "{output}"
    );
}

#[test]
fn one_row_per_time_and_station_gives_the_same_map() {
    let sandbox = with_sites("name,x,y", |place| place);
    let flags = [
        "--sites",
        "sites.csv",
        "--estimate",
        "s4",
        "--model",
        "operator",
    ];
    learn(&sandbox, &flags);
    let wide = sandbox.read("map.mxb");
    let lines = (0..60 * 7).map(|index| {
        format!(
            "{},s{},{},1\n",
            index / 7,
            index % 7,
            field(index / 7, SITES[index % 7])
        )
    });
    sandbox.write(
        "log.csv",
        format!("time,station,gas,battery\n{}", lines.collect::<String>()),
    );
    learn(&sandbox, &[&flags[..], &["--value", "gas"]].concat());
    assert_eq!(sandbox.read("map.mxb"), wide);
}

#[test]
fn two_sensors_at_one_place_each_get_their_distance_from_the_mean_as_noise() {
    let sandbox = with_sites("name,x,y", |place| place);
    let sites = String::from_utf8(sandbox.read("sites.csv")).unwrap();
    sandbox.write("sites.csv", sites + "twin,2,1\n");
    let row = |hour: usize| {
        let mut row = SITES.map(|site| field(hour, site)).to_vec();
        let half_apart = [0.125, -0.25, 0.0][hour % 3];
        row.push(row[4] + half_apart);
        row[4] -= half_apart;
        row
    };
    sandbox.write(
        "log.csv",
        table("s0,s1,s2,s3,s4,s5,s6,twin", (0..60).map(row)),
    );
    let said = learn(&sandbox, &["--sites", "sites.csv", "--at", "2.5,1.8"]);
    assert_says(&said, "`s4`, `twin` are at one place");
    assert_says(&said, "stray by up to 0.25");
    assert_estimates(&sandbox, "place_1", field(59, [2.5, 1.8]), 0.3);
    let printed = sandbox.succeed(&["predict", "map.mxb", "log.csv"]);
    assert_eq!(column(&printed, "status"), ["ok"; 60]);
}

#[test]
fn one_short_run_at_uneven_times() {
    let left = |minute: f64| 100.0 * (-minute / 40.0).exp();
    let rows = [0.0, 4.0, 11.0, 19.0, 32.0, 50.0, 75.0, 110.0]
        .map(|minute| vec![minute, left(minute), 100.0 - left(minute)]);
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", table("time_min,reactant,product", rows));
    assert_says(
        &learn(&sandbox, &["--at", "25", "--total", "100"]),
        "They hold all 8 samples",
    );
    // The straight line between the neighbours errs by 0.7.
    assert_estimates(&sandbox, "place_1.reactant", left(25.0), 0.2);
}

#[test]
fn scatter_in_a_run_is_smoothed_over() {
    let trend = |depth: f64| 20.0 + 0.5 * depth;
    let sample = |index: u32| {
        let depth = f64::from(index) + 0.3 * f64::from(index % 3);
        vec![
            depth,
            trend(depth) + [1.0, 1.0, -1.0, 0.0, -1.0][index as usize % 5],
        ]
    };
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", table("depth,clay", (0..30).map(sample)));
    // Both neighbours lie 1 above the trend.
    learn(
        &sandbox,
        &["--along", "depth", "--at", "15.5", "--model", "operator"],
    );
    assert_estimates(&sandbox, "place_1.clay", trend(15.5), 0.3);
    assert_says(
        &sandbox.run(&["predict", "map.mxb", "log.csv"]).stderr,
        "the problem's own times or places",
    );
}

#[test]
fn a_failed_site_raises_the_alarm() {
    let sandbox = with_sites("name,x,y", |place| place);
    learn(
        &sandbox,
        &[
            "--sites",
            "sites.csv",
            "--at",
            "2.5,1.8",
            "--model",
            "operator",
        ],
    );
    let mut rows = [SITES.map(|site| field(70, site)); 2];
    rows[1][4] += 10.0;
    sandbox.write(
        "new.csv",
        table("s0,s1,s2,s3,s4,s5,s6", rows.map(Vec::from)),
    );
    let statuses = column(
        &sandbox.succeed(&["predict", "map.mxb", "new.csv"]),
        "status",
    );
    assert!(
        statuses[0] == "ok" && statuses[1].starts_with("alarm"),
        "{statuses:?}"
    );
}

#[test]
fn a_survey_on_two_axes() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "log.csv",
        table("x,y,lead", SITES.map(|[x, y]| vec![x, y, field(3, [x, y])])),
    );
    learn(&sandbox, &["--along", "x,y", "--at", "2.5,1.8"]);
    assert_estimates(&sandbox, "place_1.lead", field(3, [2.5, 1.8]), 0.1);
}

#[test]
fn the_fermentation_is_taken_as_a_run_with_no_flag() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "log.csv",
        std::fs::read(repository("examples/fermentation/fermentation_hplc.csv")).unwrap(),
    );
    assert_says(
        &learn(&sandbox, &["--columns", "xylose,ethanol"]),
        "from one run of 34 samples",
    );
    // The curve starts at the first sample.
    assert_estimates(&sandbox, "place_1.xylose", 21.25891737, 1e-3);
}
