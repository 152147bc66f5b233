//! What problem files mean, and which are refused.

mod fewer_sites;
mod frozen;
mod meaning;
mod refusals;
mod relations;

use super::Problem;
use crate::Error;

const VALID: &str = r#"format = 1
components = ["a", "b", "c"]
domain = [0, 10]

[model]
space = "continuous"
degree = 2
tolerance = 0.05
nonnegative = true

[[relation]]
weights = { a = 1, b = 1, c = 1 }
equals = 1

[[sensor]]
name = "s"
at = 2
noise = 0.01

[[target]]
name = "t"
at = 10
"#;

/// The valid problem, with the first of each old text replaced.
fn edited(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(VALID.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    })
}

#[track_caller]
fn accepted(edits: &[(&str, &str)]) -> Problem {
    match Problem::from_toml(&edited(edits)) {
        Ok(problem) => problem,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
fn refused(edits: &[(&str, &str)]) -> Error {
    match Problem::from_toml(&edited(edits)) {
        Ok(_) => panic!("accepted: {edits:?}"),
        Err(error) => error,
    }
}
