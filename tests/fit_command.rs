//! What `init` and `fit` print and leave behind.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::{Sandbox, forecast_log};

const FIT: [&str; 4] = ["fit", "problem.toml", "-o", "map.mxb"];

/// Many minutes of work.
const LONG: &str = "format = 1\ncomponents = ['a', 'b']\ndomain = [[0, 1], [0, 1]]\n\
    [model]\nspace = 'hilbert'\ndegree = 1\ntolerance = 1\nkernel = { kind = 'matern32', length = 0.3 }\n\
    [[sensor]]\nname = 's'\nplaces = { from = [0, 0], to = [1, 1], count = 20 }\nnoise = 0.001\nrange = [0, 1]\n\
    [[target]]\nname = 't'\nplaces = { from = [0, 0], to = [1, 1], count = 99 }\n";

fn with_old_map(problem: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", problem);
    sandbox.write("map.mxb", "the old map");
    sandbox
}

#[track_caller]
fn assert_untouched(sandbox: &Sandbox) {
    assert_eq!(sandbox.read("map.mxb"), b"the old map");
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn every_starter_fits_optimally_and_ends_with_a_table() {
    for job in ["forecast", "gap", "field", "virtual-sensor"] {
        let sandbox = Sandbox::new();
        sandbox.succeed(&["init", job, "-o", "problem.toml"]);
        let outcome = sandbox.run(&FIT);
        assert!(
            outcome.code == Some(0) && !outcome.stderr.contains("warning"),
            "{job}: {outcome:?}"
        );
        let map = mixbound::Map::from_path(sandbox.path("map.mxb")).unwrap();
        assert!(
            outcome
                .stdout
                .contains(&format!("{} bytes", map.bytes().len()))
        );
        for (line, output) in outcome.stdout.lines().skip(1).zip(map.outputs()) {
            let cells: Vec<&str> = line.split_whitespace().collect();
            let shown = cells[1].parse::<f64>().unwrap() / output.row.bound;
            assert!(
                cells[0] == output.name && (1.0..1.001).contains(&shown),
                "{line}"
            );
            assert!(
                line.ends_with(&format!(" {}", output.row.weights.len())),
                "{line}"
            );
        }
    }
}

/// Two from a sensor with noise 0.25, a rate of 0.5 leaves functions 2.5 apart.
#[test]
fn witnesses_are_written_as_a_table_in_which_names_stay_text() {
    let sandbox = with_old_map(
        "format = 1\ncomponents = ['a']\ndomain = [0, 2]\n[model]\nspace = 'lipschitz'\nrate = 0.5\n\
         [[sensor]]\nname = 's'\nat = 0\nnoise = 0.25\nrange = [0, 10]\n[[target]]\nname = '=t,'\nat = 2\n",
    );
    sandbox.succeed(&[&FIT[..], &["--witnesses", "w.csv"]].concat());
    let mut table = csv::Reader::from_path(sandbox.path("w.csv")).unwrap();
    let mut kinds = Vec::new();
    for row in table.deserialize() {
        let (output, kind, _, x, upper, lower): (String, String, String, Option<f64>, f64, f64) =
            row.unwrap();
        let gap = if kind == "reading" {
            0.0
        } else {
            0.5 + x.unwrap_or(2.0)
        };
        assert!(
            output == "'=t,.a" && (upper - lower - gap).abs() < 0.003,
            "{kind} at {x:?}"
        );
        kinds.push(kind);
    }
    kinds.dedup();
    assert_eq!(kinds, ["truth", "reading", "value"]);
}

#[test]
fn a_model_without_members_is_refused_at_its_line() {
    let sandbox = with_old_map(
        "format = 1\ncomponents = ['a']\ndomain = [0, 1]\n[model]\nspace = 'operator'\nplaces = [0, 1]\nnonnegative = true\n\
         [[model.operator]]\ncentre = -5\ntolerance = 1\n\
         [[sensor]]\nname = 's'\nat = 0\nrange = [0, 10]\n[[target]]\nname = 't'\nat = 1\n",
    );
    let message = sandbox.fail(&FIT);
    assert!(
        message.contains("problem.toml, line 4") && message.contains("help: "),
        "{message}"
    );
    assert_untouched(&sandbox);
}

#[test]
fn init_replaces_a_file_only_when_told_to() {
    let sandbox = with_old_map("mine");
    assert!(
        sandbox
            .fail(&["init", "-o", "problem.toml"])
            .contains("--force")
    );
    assert_eq!(sandbox.read("problem.toml"), b"mine");
    sandbox.succeed(&["init", "-o", "problem.toml", "--force"]);
    sandbox.succeed(&FIT);
}

#[test]
fn a_time_limit_leaves_no_partial_file() {
    let sandbox = with_old_map(LONG);
    let message =
        sandbox.fail(&[&FIT[..], &["--time-limit", "0.3", "--witnesses", "w.csv"]].concat());
    assert!(message.contains("time limit"), "{message}");
    assert_untouched(&sandbox);
}

#[test]
fn a_long_fit_shows_progress_and_an_interrupt_leaves_no_partial_file() {
    let sandbox = with_old_map(LONG);
    // The limit ends the test where interrupts are ignored, as in a shell's background job.
    let mut command = sandbox.command(&[&FIT[..], &["--time-limit", "10"]].concat());
    let mut fit = command.stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(fit.stderr.take().unwrap()).lines().next();
    let interrupt = format!("kill -INT {}", fit.id());
    assert!(
        Command::new("sh")
            .args(["-c", &interrupt])
            .status()
            .unwrap()
            .success()
    );
    assert!(!fit.wait().unwrap().success());
    assert!(first.unwrap().unwrap().starts_with("Fitting: "));
    assert_untouched(&sandbox);
}

#[test]
fn the_problem_file_is_never_overwritten() {
    let sandbox = with_old_map(LONG);
    assert_eq!(
        sandbox
            .run(&["fit", "problem.toml", "-o", "./problem.toml"])
            .code,
        Some(2)
    );
    assert_eq!(sandbox.read("problem.toml"), LONG.as_bytes());
}

#[test]
fn a_bound_that_is_only_probable_says_so_wherever_it_is_shown() {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", forecast_log(20));
    for (confidence, noise) in [("confidence = 0.99", "sigma"), ("", "noise")] {
        let problem = format!(
            "format = 1\ncomponents = ['methane']\ndomain = [0, 2]\n{confidence}\n[model]\nspace = 'lipschitz'\nrate = 1\n\
             [[sensor]]\nname = 's'\nwindow = {{ from = 0, to = 1, count = 2 }}\nrange = [0, 100]\n{noise} = 0.1\n\
             [[target]]\nname = 't'\nat = 2\n"
        );
        sandbox.write("problem.toml", problem);
        for command in [
            "fit problem.toml -o map.mxb",
            "inspect map.mxb",
            "inspect map.mxb --json",
            "predict map.mxb log.csv",
            "backtest map.mxb log.csv",
            "backtest map.mxb log.csv --json",
            "report problem.toml -o /dev/stdout",
            "export map.mxb --to c",
            "export map.mxb --to rust",
            "export map.mxb --to json",
        ] {
            let shown = sandbox.succeed(&command.split(' ').collect::<Vec<_>>());
            let says_so = match command.ends_with("json") {
                true => shown.contains("\"confidence\": 0.99"),
                false => shown.contains("probable"),
            };
            assert_eq!(says_so, noise == "sigma", "{command}: {shown}");
        }
    }
}
