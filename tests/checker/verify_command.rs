//! `fit --proof` and `verify` on the command line, and the proof file.

use crate::support::{Sandbox, repository};
use std::fs;

const VERIFY: [&str; 4] = ["verify", "problem.toml", "map.mxb", "map.proof"];

fn fitted() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.succeed(&["init", "gap", "-o", "problem.toml"]);
    sandbox.succeed(&[
        "fit",
        "problem.toml",
        "-o",
        "map.mxb",
        "--proof",
        "map.proof",
    ]);
    sandbox
}

/// Between them these use every kind of constraint. They are never regenerated.
#[test]
fn proofs_of_format_1_still_verify() {
    let folder = repository("tests/checker/frozen");
    let (sandbox, mut proofs) = (Sandbox::new(), String::new());
    for (name, said) in [
        ("cells", "sensitivit"),
        ("line", "the true `c` stays within"),
        ("rates", "no faster than its rate"),
        ("smooth", "means over boxes"),
        ("steps", "confidence 0.99"),
    ] {
        let [problem, map, proof] = ["toml", "mxb", "proof"]
            .map(|end| folder.join(format!("{name}.{end}")).display().to_string());
        let verdict = sandbox.succeed(&["verify", &problem, &map, &proof]);
        assert!(
            verdict.contains(said) && verdict.contains("Taken on trust"),
            "{verdict}"
        );
        proofs += &fs::read_to_string(proof).unwrap();
    }
    let page = fs::read_to_string(repository("docs/proof-file.md")).unwrap();
    let (_, table) = page.split_once("| Constraint |").unwrap();
    let names: Vec<&str> = table
        .lines()
        .skip(2)
        .map_while(|row| row.split('`').nth(1))
        .collect();
    assert_eq!(names.len(), 16);
    for name in names {
        assert!(
            proofs.contains(&format!("{{\"{name}\":")),
            "no frozen proof has `{name}`"
        );
    }
}

#[test]
fn a_claim_that_fails_is_named_with_its_file() {
    let sandbox = fitted();
    assert!(
        sandbox
            .succeed(&VERIFY)
            .starts_with("The map is true of the problem.")
    );
    let text = String::from_utf8(sandbox.read("problem.toml")).unwrap();
    sandbox.write("problem.toml", text.replace("noise = 0.", "noise = 9."));
    let message = sandbox.fail(&VERIFY);
    assert!(
        message.contains("map.mxb: not proved: the ") && message.contains("help: "),
        "{message}"
    );
}

#[test]
fn a_proof_as_an_editor_saves_it_is_the_same_proof() {
    let sandbox = fitted();
    let (verdict, proof) = (sandbox.succeed(&VERIFY), sandbox.read("map.proof"));
    let pretty = format!(
        "{:#}",
        serde_json::from_slice::<serde_json::Value>(&proof).unwrap()
    );
    let utf16: Vec<u8> = format!("\u{feff}{pretty}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for saved in [
        pretty.replace('\n', "\r\n").into_bytes(),
        format!("\u{feff}{pretty}").into_bytes(),
        utf16,
    ] {
        sandbox.write("map.proof", saved);
        assert_eq!(sandbox.succeed(&VERIFY), verdict);
    }
}

#[test]
fn a_file_that_is_no_proof_is_refused_with_its_cause() {
    let sandbox = fitted();
    let proof = String::from_utf8(sandbox.read("map.proof")).unwrap();
    for (contents, cause) in [
        (sandbox.read("map.mxb"), "not an intact proof file"),
        (
            proof.as_bytes()[..proof.len() / 2].to_vec(),
            "line 1 column",
        ),
        (
            proof
                .replace("\"mixbound_proof\":1", "\"mixbound_proof\":2")
                .into(),
            "format 2, and this release reads 1",
        ),
        (
            proof.replace("\"origin\"", "\"start\"").into(),
            "unknown field `start`",
        ),
        (
            format!("{{\"mixbound_proof\":1,\"limits\":{}", "[".repeat(100_000)).into(),
            "not an intact proof file",
        ),
    ] {
        sandbox.write("map.proof", contents);
        let message = sandbox.fail(&VERIFY);
        assert!(
            message.contains("map.proof: ") && message.contains(cause),
            "{message}"
        );
    }
    fs::File::create(sandbox.path("map.proof"))
        .unwrap()
        .set_len(1 << 32)
        .unwrap();
    assert!(sandbox.fail(&VERIFY).contains("too large: the limit is"));
}

#[test]
fn the_proof_never_overwrites_the_map() {
    let outcome = fitted().run(&["fit", "problem.toml", "-o", "map.mxb", "--proof", "map.mxb"]);
    assert_eq!(outcome.code, Some(2), "{outcome:?}");
}

#[test]
fn verbose_shows_each_round_and_changes_nothing() {
    let sandbox = fitted();
    let outcome = sandbox.run(&["fit", "problem.toml", "-o", "traced.mxb", "-v"]);
    assert!(
        outcome.stderr.contains(", round 1: ") && outcome.stderr.contains("next: Stop"),
        "{outcome:?}"
    );
    assert_eq!(sandbox.read("traced.mxb"), sandbox.read("map.mxb"));
}

#[test]
fn the_checker_is_as_small_as_the_manual_says_and_stands_alone() {
    let is_code = |line: &&str| !(line.trim().is_empty() || line.trim_start().starts_with("//"));
    let folders = ["", "arithmetic", "model"].map(|folder| repository("checker/src").join(folder));
    let (mut lines, mut subfolders) = (0, 0);
    for path in folders
        .iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap())
        .map(|entry| entry.unwrap().path())
    {
        subfolders += usize::from(path.is_dir());
        lines += fs::read_to_string(path).map_or(0, |text| text.lines().filter(is_code).count());
    }
    let about = format!(
        "about {},{:03} lines",
        (lines + 50) / 1000,
        (lines + 50) / 100 % 10 * 100
    );
    let page = fs::read_to_string(repository("docs/guarantee.md")).unwrap();
    assert!(
        subfolders == 2 && lines <= 3000 && page.contains(&about),
        "{lines}"
    );
    let manifest = fs::read_to_string(repository("checker/Cargo.toml")).unwrap();
    assert!(!manifest.contains("clarabel") && !manifest.contains("../fitter"));
}
