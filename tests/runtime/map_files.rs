//! How maps are stored, and what `inspect` makes of them.

use mixbound::runtime::format::checksum;
use serde_json::{Value, json};

use crate::support::{Sandbox, repository};

fn frozen(name: &str) -> Vec<u8> {
    std::fs::read(repository("runtime/tests/frozen").join(name)).unwrap()
}

fn inspected(file: &[u8]) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("map.mxb", file);
    serde_json::from_str(&sandbox.succeed(&["inspect", "map.mxb", "--json"])).unwrap()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!(
        (found.as_f64().unwrap() / expected - 1.0).abs() < 2e-3,
        "{found} is not {expected}"
    );
}

#[test]
fn frozen_names_units_and_figures_are_read() {
    let map = inspected(&frozen("pipe.mxb"));
    let (input, output) = (&map["inputs"][1], &map["outputs"][0]);
    assert_eq!(
        (&input["name"], &input["range"]),
        (&json!("probe_2"), &json!([-1.0, 50.0]))
    );
    assert_eq!(
        (&output["name"], &output["unit"]),
        (&json!("middle"), &json!("g/L"))
    );
    assert_eq!(
        (&output["weights"], &output["limits"]),
        (&json!([0.5, 0.5]), &json!([0.0, null]))
    );
    for figure in ["bound", "model_error", "lower_bound"] {
        assert_near(&output[figure], 0.25);
    }
}

#[test]
fn frozen_counts_windows_and_fallbacks_are_read() {
    let map = inspected(&frozen("shares-fixed.mxb"));
    assert_eq!(map["window"], json!({"frames": 4, "channels": 3}));
    assert_eq!(
        (&map["numbers"], &map["row_seconds"]),
        (&json!("fixed"), &json!(60.0))
    );
    let (input, output) = (&map["inputs"][0], &map["outputs"][0]);
    assert_eq!(
        input["counts"],
        json!({"scale": 0.00025, "offset": -0.01, "range": [32, 4048]})
    );
    assert_eq!(input["log"], json!({"column": "a", "row": -3}));
    assert_near(&output["weights"][9], 1.0);
    assert_near(&output["bound"], 0.012 + 0.00025 / 2.0);
    // One minus the other two newest shares, or else the reading before.
    for (place, inputs, error) in [(0, json!([10, 11]), 0.014), (1, json!([6]), 0.022)] {
        assert_eq!(output["fallbacks"][place]["inputs"], inputs);
        assert_near(&output["fallbacks"][place]["model_error"], error);
    }
}

#[test]
fn a_frozen_map_without_names_is_read() {
    let map = inspected(&frozen("mean.mxb"));
    assert_eq!(
        (&map["storage"], &map["confidence"]),
        (&json!("dense"), &json!(0.95))
    );
    assert_eq!(map["outputs"][0]["name"], "output_0");
    assert_near(&map["outputs"][0]["weights"][8], 1.0 / 9.0);
    assert_near(&map["joint"]["l2"]["lower_bound"], 0.196);
}

#[test]
fn the_fitter_picks_the_storage_and_names_the_sensors_that_no_output_needs() {
    let sandbox = Sandbox::new();
    let fit = |name: &str| {
        sandbox.write("problem.toml", frozen(name));
        sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb", "--alarm", "off"])
    };
    let summary = fit("mean.toml");
    assert!(
        summary.contains("dense") && !summary.contains("Unused"),
        "{summary}"
    );
    let summary = fit("shares.toml");
    assert!(
        summary.contains("sparse") && summary.contains("no output needs: past_1.a, "),
        "{summary}"
    );
    let older =
        (1..=3).flat_map(|frame| ["a", "b", "c"].map(|name| format!("past_{frame}.{name}")));
    assert_eq!(
        inspected(&sandbox.read("map.mxb"))["unused_inputs"],
        json!(older.collect::<Vec<_>>())
    );
}

#[test]
fn a_spoilt_file_is_refused_with_its_name_and_the_cause() {
    let good = frozen("mean.mxb");
    let with = |place: usize, byte: u8| {
        let mut file = good.clone();
        file[place] = byte;
        file
    };
    // The second weight of the first block is padding.
    let first_weight = good
        .chunks(4)
        .position(|word| (f32::from_le_bytes(word.try_into().unwrap()) - 1.0 / 9.0).abs() < 1e-3);
    let mut padded = with(4 * first_weight.unwrap() + 7, 0x3f);
    let (covered, stored) = padded.split_last_chunk_mut().unwrap();
    *stored = checksum(covered).to_le_bytes();

    let sandbox = Sandbox::new();
    for (file, cause) in [
        (Vec::new(), "not a mixbound map"),
        (vec![0xff; 4096], "not a mixbound map"),
        (frozen("mean.toml"), "not a mixbound map"),
        (good[..100].to_vec(), "truncated"),
        (with(100, !good[100]), "damaged"),
        (with(4, 2), "version 2, and this release reads version 1"),
        (padded, "malformed"),
    ] {
        sandbox.write("spoilt.mxb", file);
        let message = sandbox.fail(&["inspect", "spoilt.mxb"]);
        assert!(
            message.contains("spoilt.mxb") && message.contains(cause),
            "{message}"
        );
    }
    assert_eq!(
        inspected(&[&good[..], &[0xff; 4096]].concat()),
        inspected(&good)
    );
}
