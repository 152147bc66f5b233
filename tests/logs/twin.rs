//! A made-up log, and what its clean file gives, to hold other files of the same values to.

use super::{assert_says, json};
use crate::support::Sandbox;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

/// `date -ud 2024-03-14 +%s`, a Thursday.
const MIDNIGHT: u64 = 1_710_374_400;

/// One minute of a log.
#[derive(Clone)]
pub struct Minute {
    pub index: u64,
    /// As `07:05`.
    pub clock: String,
    pub values: [String; 3],
}

impl Minute {
    pub fn iso(&self) -> String {
        format!("2024-03-14T{}:00", self.clock)
    }

    pub fn epoch(&self) -> u64 {
        MIDNIGHT + 60 * self.index
    }

    pub fn joined(&self, separator: &str) -> String {
        self.values.join(separator)
    }
}

pub fn minutes(count: u64) -> Vec<Minute> {
    let mut random = ChaCha8Rng::seed_from_u64(count);
    let minute = |index: u64| {
        let co = 20.0 + 5.0 * (index as f64 / 7.0).sin() + random.random::<f64>();
        let rh = 40.0 + 6.0 * (index as f64 / 11.0).cos() + random.random::<f64>();
        let lab = 0.9 * co + 0.1 * rh + 0.2 * random.random::<f64>();
        Minute {
            index,
            clock: format!("{:02}:{:02}", index / 60, index % 60),
            values: [co, rh, lab].map(|value| format!("{value:.2}")),
        }
    };
    (0..count).map(minute).collect()
}

pub fn lines(header: &str, minutes: &[Minute], line: impl Fn(&Minute) -> String) -> String {
    let lines = minutes.iter().map(|minute| line(minute) + "\n");
    format!("{header}\n{}", lines.collect::<String>())
}

pub fn clean(minutes: &[Minute]) -> String {
    lines("time,co,rh,lab", minutes, |it| {
        format!("{},{}", it.iso(), it.joined(","))
    })
}

/// What a log gives: the problem file without its comments, and what `calibrate` said.
#[track_caller]
pub fn learned(sandbox: &Sandbox, arguments: &[&str]) -> (String, String) {
    let job = [
        "calibrate",
        "-o",
        "problem.toml",
        "--past",
        "2",
        "--model",
        "operator",
    ];
    let outcome = sandbox.run(&[&job, arguments].concat());
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    let problem = String::from_utf8(sandbox.read("problem.toml")).unwrap();
    let lines = problem
        .lines()
        .filter(|line| !line.starts_with('#') && !line.is_empty());
    (lines.collect::<Vec<_>>().join("\n"), outcome.stderr)
}

/// The clean log's problem, map and scores, to hold other files to.
pub struct Twin {
    pub sandbox: Sandbox,
    problem: String,
    scores: Value,
}

impl Twin {
    pub fn new(clean: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("clean.csv", clean);
        let (problem, _) = learned(&sandbox, &["clean.csv"]);
        sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
        let scores = json(&sandbox, &["backtest", "map.mxb", "clean.csv"])["outputs"].clone();
        assert_says(&problem, "row_seconds = 60\n");
        assert!(scores[2]["name"] == "next.lab" && scores[2]["count"].as_u64() > Some(20));
        Self {
            sandbox,
            problem,
            scores,
        }
    }

    /// Returns what `calibrate` said.
    #[track_caller]
    pub fn check_files(&self, arguments: &[&str]) -> String {
        let (problem, said) = learned(&self.sandbox, arguments);
        assert!(
            problem == self.problem,
            "another problem was learned: {said}"
        );
        let scores = json(
            &self.sandbox,
            &[&["backtest", "map.mxb"], arguments].concat(),
        );
        assert_eq!(scores["outputs"], self.scores, "{said}");
        said
    }

    #[track_caller]
    pub fn check(&self, log: impl AsRef<[u8]>) -> String {
        self.sandbox.write("log.csv", log);
        self.check_files(&["log.csv"])
    }

    #[track_caller]
    pub fn refusal(&self, log: String) -> String {
        self.sandbox.write("log.csv", log);
        self.sandbox
            .fail(&["calibrate", "log.csv", "-o", "refused.toml"])
    }
}
