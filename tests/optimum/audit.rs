//! The worst-case error of other people's maps.

use super::{assert_just_above, kriging, problem, single};
use crate::support::Sandbox;

const SENSORS: &[&str] = &["places = [0, 1, 2, 3]; noise = 0.01"];
const AVERAGE: [f64; 4] = [0.25; 4];

fn with_a_rate() -> String {
    single("space = 'lipschitz'; rate = 0.1", SENSORS, &["at = 4"])
}

#[test]
fn a_moving_average_lags_by_its_mean_age() {
    let audited = mixbound::audit(&problem(&with_a_rate()), 0, &AVERAGE, 0.03).unwrap();
    assert_just_above(audited.error, 0.25 + 0.01 + 0.03, "with its offset");
    assert_just_above(audited.error_with_best_offset, 0.26, "with the best");
    assert_just_above(audited.optimal_error, 0.11, "optimum");
    assert!(!audited.needs_ranges);
}

#[test]
fn in_the_hilbert_space_the_error_is_a_quadratic_form() {
    let model = "space = 'hilbert'; degree = 0; tolerance = 0.1; kernel = { kind = 'matern52', length = 3 }";
    let weights = [-0.25, 0.5, -0.5, 1.25, -1.0];
    let form: f64 = (0..25_usize)
        .map(|pair| (pair / 5, pair % 5))
        .map(|(a, b)| {
            weights[a] * weights[b] * kriging::kernel("matern52", a.abs_diff(b) as f64 / 3.0)
        })
        .sum();
    let audited = mixbound::audit(
        &problem(&single(model, SENSORS, &["at = 4"])),
        0,
        &weights[..4],
        0.0,
    );
    assert_just_above(audited.unwrap().error, 0.1 * form.sqrt() + 0.025, model);
}

#[test]
fn weights_that_miss_the_trend_are_limited_by_the_ranges_alone() {
    // Half of the last reading misses half of a level that can be as high as 2.
    let audited = mixbound::audit(&problem(&with_a_rate()), 0, &[0.0, 0.0, 0.0, 0.5], 0.0).unwrap();
    assert_just_above(audited.error, 1.0 + 0.01 + 0.1, "ranges");
    assert!(audited.needs_ranges);
}

#[test]
fn every_shape_of_table_gives_the_same_audit() {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", with_a_rate());
    let tables = [
        "output,s0_3.a,s0_4.a,offset\nt0.a,0.5,0.5,0.03\n",
        ",s0_1.a,S0_3.A,s0_4.a,Intercept\r\nt0.a,,0.5,0.5,0.03\r\n",
        "\u{feff}output;s0_4.a;s0_3.a;offset\nt0.a;0,5;0,5;0,03\n",
        "output,s0_3.a,,s0_4.a,offset\nt0.a,0.5,,0.5,0.03\n",
        "s0_3.a,s0_4.a,offset\n0.5,0.5,0.03\n",
        "input,t0.a\ns0_3.a,0.5\ns0_4.a,0.5\noffset,0.03\n",
        "output,input,weight\nt0.a,s0_3.a,0.5\nt0.a,s0_4.a,0.5\nt0.a,offset,0.03\n",
    ];
    for table in tables {
        sandbox.write("weights.csv", table);
        let printed = sandbox.succeed(&["audit", "problem.toml", "weights.csv", "--json"]);
        let json: serde_json::Value = serde_json::from_str(&printed).unwrap();
        assert_just_above(
            json["outputs"][0]["error"].as_f64().unwrap(),
            0.15 + 0.01 + 0.03,
            table,
        );
    }
    let printed = sandbox.succeed(&["audit", "problem.toml", "weights.csv"]);
    assert!(
        printed.contains("t0.a    0.19") && printed.contains("0.11"),
        "{printed}"
    );
}

#[test]
fn a_table_that_cannot_be_read_is_refused_at_its_line() {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", with_a_rate());
    let cases = [
        ("output,s0_5.a\nt0.a,1\n", "no input named `s0_5.a`"),
        ("output,s0_4.a\nt0.b,1\n", "the nearest is `t0.a`"),
        ("output,s0_4.a\nt0.a,NaN\n", "line 2"),
        ("output,s0_4.a\nt0.a,1\nt0.a,1\n", "given twice"),
    ];
    for (table, cause) in cases {
        sandbox.write("weights.csv", table);
        let message = sandbox.fail(&["audit", "problem.toml", "weights.csv"]);
        assert!(
            message.contains("weights.csv") && message.contains(cause),
            "{message}"
        );
    }
}
