//! The keys `limits` and `baseline`, and ranges of sensitivity, against closed forms.

use mixbound::builder::{Location, Mix, Sensor, Target};
use mixbound::{FitOptions, Map, Problem};

const ONE_GAS: &str = "format = 1\ncomponents = ['c']\n[model]\nlimits = { c = [0, 100] }\n\
    [[sensor]]\nname = 's'\nmeasures = { c = [2, 3] }\nbaseline = [9, 11]\nnoise = 0.5\n\
    [[target]]\nname = 'now'\n";

fn fitted(problem: &Problem) -> Map {
    mixbound::fit(problem, &FitOptions::default())
        .unwrap()
        .map()
        .clone()
}

#[track_caller]
fn gives(text: &str, readings: &[f64], [least, most]: [f64; 2]) {
    let map = fitted(&Problem::from_toml(text).unwrap());
    let found = map.evaluator().evaluate(readings).unwrap().0[0];
    let slack = [least - found.low, found.high - most];
    assert!(
        slack.iter().all(|slack| (0.0..1e-2).contains(slack)),
        "{found:?}\n{text}"
    );
}

/// A reading y leaves (y − 11.5) / 3 to (y − 8.5) / 2. That is widest where the latter is 100.
#[test]
fn one_sensor_gives_its_closed_form() {
    gives(ONE_GAS, &[41.5], [10.0, 16.5]);
    gives(ONE_GAS, &[10.0], [0.0, 0.75]);
    gives(ONE_GAS, &[251.5], [80.0, 100.0]);
    let map = fitted(&Problem::from_toml(ONE_GAS).unwrap());
    assert_eq!(map.inputs()[0].range, [8.5, 311.5]);
    let ratio = map.outputs()[0].row.model_error.unwrap() / (0.5 * (100.0 - 197.0 / 3.0));
    assert!((1.0..1.001).contains(&ratio), "{ratio}");
}

#[test]
fn a_range_can_stand_in_for_an_upper_limit() {
    let text = ONE_GAS.replace("limits = { c = [0, 100] }", "nonnegative = true");
    gives(
        &text.replace("noise =", "range = [0, 500]\nnoise ="),
        &[41.5],
        [10.0, 16.5],
    );
}

/// Neither sensor limits a gas by itself, since the other gas can cancel its signal.
#[test]
fn gases_without_limits_that_cancel_are_assumed_to_be_of_a_sane_size() {
    let text = "format = 1\ncomponents = ['a', 'b']\n[model]\nnonnegative = true\n\
        [[sensor]]\nname = 's'\nmeasures = { a = [0.9, 1.1], b = [-0.3, -0.1] }\nrange = [-50, 100]\n\
        [[sensor]]\nname = 't'\nmeasures = { b = [0.9, 1.1], a = [-0.3, -0.1] }\nrange = [-50, 100]\n\
        [[target]]\nname = 'now'";
    // Equal readings y leave y / (1.1 − 0.1) to y / (0.9 − 0.3).
    let map = fitted(&Problem::from_toml(text).unwrap());
    let found = map.evaluator().evaluate(&[6.0, 6.0]).unwrap().0[0];
    assert!(
        [5.9, found.low, 6.0, 10.0, found.high, 10.1].is_sorted(),
        "{found:?}"
    );
    let summary = map.summary();
    assert!(
        summary.contains("the true `a` stays within ±1e8.\n"),
        "{summary}"
    );
    let limited = text.replace(
        "nonnegative = true",
        "limits = { a = [0, 500], b = [0, 500] }",
    );
    assert!(
        fitted(&Problem::from_toml(&limited).unwrap())
            .assumptions()
            .is_empty()
    );
}

/// One unit later, each model lets the value be 1 further either way.
#[test]
fn the_keys_work_in_the_other_spaces() {
    for model in [
        "space = 'lipschitz'\nrate = 1",
        "space = 'continuous'\ndegree = 0\ntolerance = 0.5",
        "space = 'hilbert'\ndegree = 0\ntolerance = 0.70710678119\nkernel = { kind = 'gaussian', length = 0.05 }",
        "space = 'operator'\nplaces = [0, 1]\noperator = [{ matrix = [[1, -1]], tolerance = 1 }]",
    ] {
        let text = ONE_GAS.replace("[model]", &format!("domain = [0, 1]\n[model]\n{model}"));
        let text = text.replace("name = 's'", "name = 's'\nat = 0") + "at = 1";
        gives(&text, &[41.5], [9.0, 17.5]);
    }
}

#[test]
fn the_builder_states_the_same_problem_and_writes_it_back() {
    let sensor = Sensor::new("s", Location::none()).measures(Mix::ranges([("c", [2.0, 3.0])]));
    let built = Problem::without_domain(["c"])
        .limits([("c", [0.0, 100.0])])
        .sensor(sensor.baseline([9.0, 11.0]).noise(0.5))
        .target(Target::new("now", Location::none()))
        .build()
        .unwrap();
    let bytes = |text: &str| fitted(&Problem::from_toml(text).unwrap()).bytes().to_vec();
    assert_eq!(built.site_labels(), ["s"]);
    assert_eq!(fitted(&built).bytes(), bytes(ONE_GAS));
    assert_eq!(bytes(&built.to_toml().unwrap()), bytes(ONE_GAS));
}

#[test]
fn each_key_changes_the_digest() {
    let text = ONE_GAS.replace("noise =", "range = [0, 400]\nnoise =");
    let digest = |text: &str| fitted(&Problem::from_toml(text).unwrap()).digest();
    for (old, new) in [
        ("[0, 100]", "[0, 99]"),
        ("[2, 3]", "[1, 4]"),
        ("[9, 11]", "[8, 12]"),
    ] {
        assert_ne!(digest(&text.replace(old, new)), digest(&text), "{new}");
    }
}

#[test]
fn a_slip_is_named_with_its_line_and_cure() {
    for (old, new, line, cause) in [
        (
            "[0, 100]",
            "[-5, 100]",
            7,
            "cannot be negative, and `c` can",
        ),
        (
            "limits = { c = [0, 100] }",
            "",
            7,
            "cannot be negative, and `c` can",
        ),
        ("[2, 3]", "[3, 2]", 7, "cannot be above the second"),
        ("[9, 11]", "[9, 10, 11]", 8, "expected two numbers"),
        ("[0, 100]", "[100, 0]", 4, "must be below the second"),
        (
            "[0, 100] }",
            "[-9, -1] }\nnonnegative = true",
            4,
            "leave no room",
        ),
        ("{ c = [0, 100] }", "{ d = [0, 100] }", 4, "`d`"),
        (
            "[model]",
            "[model]\nspace = 'lipschitz'",
            4,
            "needs a `domain`",
        ),
        ("name = 's'", "name = 's'\nat = 1", 7, "no `domain`"),
        (
            "name = 's'",
            "name = 's'\nwindow = { from = 0, to = 1, count = 2 }",
            7,
            "no `domain`",
        ),
        (
            "name = 'now'",
            "name = 'now'\nestimates = { c = [1, 2] }",
            12,
            "only a sensor's",
        ),
        (
            "[[target]]",
            "[[relation]]\nweights = { c = 1 }\nequals = 200\n[[target]]",
            12,
            "`limits` contradict",
        ),
    ] {
        let error = Problem::from_toml(&ONE_GAS.replace(old, new)).unwrap_err();
        assert!(
            error.message().contains(cause) && error.line() == Some(line),
            "{new}: {error}"
        );
    }
}
