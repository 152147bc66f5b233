//! `fit --proof` and `verify` on the command line, and the proof file.

use crate::support::{Sandbox, repository};
use std::fs;
use std::path::Path;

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

/// In a file or below a folder, without comments and blank lines.
fn lines_of_code(path: &Path) -> usize {
    if let Ok(entries) = fs::read_dir(path) {
        return entries.map(|it| lines_of_code(&it.unwrap().path())).sum();
    }
    let is_code =
        |line: &&str| !(line.is_empty() || line.starts_with("//") || line.starts_with('@'));
    let text = fs::read_to_string(path).unwrap();
    text.lines().map(str::trim).filter(is_code).count()
}

#[track_caller]
fn assert_the_manual_gives(part: &str, lines: usize) {
    let hundreds = (lines + 50) / 100;
    let about = format!("about {},{}00 lines", hundreds / 10, hundreds % 10);
    let page = fs::read_to_string(repository("docs/guarantee.md")).unwrap();
    let says_so = |row: &str| row.contains(part) && row.contains(&about);
    assert!(page.lines().any(says_so), "{part} has {lines} lines");
}

#[test]
fn the_runtime_is_as_small_as_the_manual_says() {
    let [all, protocol] = ["runtime/src", "runtime/src/protocol"].map(repository);
    assert_the_manual_gives(
        "The runtime",
        lines_of_code(&all) - lines_of_code(&protocol),
    );
}

#[test]
fn the_checker_is_as_small_as_the_manual_says_and_stands_alone() {
    let lines = lines_of_code(&repository("checker/src"));
    assert_the_manual_gives("The checker", lines);
    assert!(lines <= 3000, "{lines}");
    let manifest = fs::read_to_string(repository("checker/Cargo.toml")).unwrap();
    assert!(!manifest.contains("clarabel") && !manifest.contains("../fitter"));
}
