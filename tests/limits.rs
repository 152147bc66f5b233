//! Input past a limit is refused quickly and in little memory, and what users bring is not.

use std::process::Command;

use mixbound::Problem;

use crate::support::{Outcome, Sandbox};

fn problem(components: usize, domain: &str, model: &str, sensor: &str, target: &str) -> String {
    let names: Vec<String> = (0..components).map(|index| format!("c{index}")).collect();
    format!(
        "format = 1\ncomponents = {names:?}\ndomain = {domain}\n\
         [[sensor]]\nname = 's'\nrange = [0, 1]\n{sensor}\n[[target]]\nname = 't'\n{target}\n[model]\n{model}\n"
    )
}

const RATE: &str = "space = 'lipschitz'\nrate = 1";

fn on_a_line(components: usize, model: &str, sensor: &str, target: &str) -> String {
    problem(components, "[0, 1]", model, sensor, target)
}

fn range(count: u64) -> String {
    format!("places = {{ from = 0, to = 1, count = {count} }}")
}

fn trend(degree: u64) -> String {
    format!("space = 'continuous'\ntolerance = 1\ndegree = {degree}")
}

/// `mixbound` with at most 400 MB of address space and 10 seconds of processor time.
fn under_caps(sandbox: &Sandbox, arguments: &str) -> Outcome {
    let script = format!("ulimit -v 400000 && ulimit -t 10 && exec \"$0\" {arguments}");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_mixbound")]);
    command
        .current_dir(sandbox.path(""))
        .output()
        .unwrap()
        .into()
}

#[test]
fn input_past_each_limit_is_refused_under_caps_on_memory_and_time() {
    let here = "at = 0";
    let small = on_a_line(1, RATE, here, here);
    let cube = |model: &str, target: &str| {
        problem(
            1,
            "[[0, 1], [0, 1], [0, 1]]",
            model,
            "at = [0, 0, 0]",
            target,
        )
    };
    let spread = |count: u32| {
        (0..count)
            .map(|index| f64::from(index) / f64::from(count - 1))
            .collect::<Vec<_>>()
    };
    let operator = |places| {
        format!(
            "space = 'operator'\nplaces = {:?}\n[[model.operator]]\ntolerance = 1",
            spread(places)
        )
    };
    let terms = |count| format!("terms = [{}]", "{ at = 0 },".repeat(count));
    let long_table = format!(
        "{}\ntolerance_factor = {{ at = {:?}, values = 1 }}",
        trend(0),
        spread(10_001)
    );
    let cases = [
        (
            format!("{small}#{}", "x".repeat(32_000_000)),
            "32000000 bytes",
        ),
        (
            format!("{small}x = [{}]", "1,".repeat(15_000_000)),
            "3000000 words",
        ),
        (format!("{small}x = {}", "[".repeat(100_000)), "nested"),
        (format!("{small}{}x = 1", "x.".repeat(100_000)), "nested"),
        (
            small.replace("'s'", &format!("'{}'", "s".repeat(201))),
            "200 bytes",
        ),
        (on_a_line(301, RATE, here, here), "300 components"),
        (
            small.clone() + &"[[relation]]\nweights = { c0 = 1 }\nequals = 1\n".repeat(33),
            "32 relations",
        ),
        (
            on_a_line(1, &trend(4_000_000_000), here, here),
            "60 as a degree",
        ),
        (cube(&trend(13), "at = [0, 0, 0]"), "500 basis functions"),
        (
            on_a_line(100, &trend(50), here, here),
            "5000 basis functions times",
        ),
        (on_a_line(1, &long_table, here, here), "10000 points"),
        (
            on_a_line(300, &operator(17), here, here),
            "5000 operator places",
        ),
        (on_a_line(1, &operator(5000), here, here), "1000000 entries"),
        (on_a_line(1, RATE, &range(1 << 40), here), "50000 inputs"),
        (on_a_line(300, RATE, &range(50_000), here), "50000 inputs"),
        (
            cube(
                RATE,
                "places = { from = [0, 0, 0], to = [1, 1, 1], count = 4294967296 }",
            ),
            "20000 outputs",
        ),
        (
            on_a_line(1, RATE, &range(50_000), &range(501)),
            "25000000 inputs times outputs",
        ),
        (on_a_line(1, RATE, &terms(1001), here), "1000 terms"),
        (on_a_line(300, RATE, &terms(1000), here), "5000000 terms"),
        (
            on_a_line(1, RATE, "at = 0\nrow = -9000000000", here),
            "100000 rows",
        ),
    ];
    let sandbox = Sandbox::new();
    for (text, limit) in cases {
        sandbox.write("problem.toml", text);
        let outcome = under_caps(&sandbox, "fit problem.toml -o map.mxb");
        assert!(
            outcome.code == Some(1) && outcome.stderr.contains(limit),
            "{limit}: {outcome:?}"
        );
    }
    assert!(
        under_caps(&sandbox, "fit /dev/zero -o map.mxb")
            .stderr
            .contains("32000000 bytes")
    );
    assert!(!sandbox.path("map.mxb").exists());
}

#[test]
fn a_csv_file_past_each_limit_is_refused_under_the_same_caps() {
    let sandbox = Sandbox::new();
    sandbox.write("small.toml", on_a_line(1, RATE, "at = 0", "at = 1"));
    sandbox.succeed(&["fit", "small.toml", "-o", "map.mxb"]);
    sandbox.write(
        "sites.toml",
        on_a_line(1, RATE, "sites = 'long.csv'", "at = 1"),
    );
    sandbox.write(
        "long.csv",
        "name,x\n".to_owned() + &"a,1\n".repeat(10_000_000),
    );
    sandbox.write(
        "wide.csv",
        "x,".repeat(60_000) + "x\n" + &"1,".repeat(60_000) + "1\n",
    );
    for (command, limit) in [
        ("predict map.mxb /dev/zero", "1 MiB"),
        ("backtest map.mxb wide.csv", "50000"),
        (
            "calibrate /dev/zero --past 2 --ahead 1 -o new.toml",
            "1 MiB",
        ),
        ("fit sites.toml -o map.mxb", "64 MiB"),
        ("audit small.toml long.csv", "64 MiB"),
    ] {
        let outcome = under_caps(&sandbox, command);
        assert!(
            outcome.code == Some(1) && outcome.stderr.contains(limit),
            "{command}: {outcome:?}"
        );
    }
}

#[test]
fn what_users_bring_is_within_the_limits() {
    for (text, inputs, outputs) in [
        (on_a_line(5, RATE, &range(2000), &range(400)), 10_000, 2000),
        (on_a_line(1, RATE, &range(256), &range(257)), 256, 257),
        (on_a_line(257, RATE, "at = 0", "at = 1"), 257, 257),
        (on_a_line(5, &trend(30), &range(100), "at = 1"), 500, 5),
    ] {
        let problem = Problem::from_toml(&text).unwrap();
        assert_eq!(
            (problem.input_names().len(), problem.output_names().len()),
            (inputs, outputs)
        );
    }
}
