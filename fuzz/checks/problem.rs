//! The problem file: any text gives a problem or a message.

use std::collections::HashSet;

use mixbound::Problem;

/// Returns whether the text was a valid problem.
pub fn check(input: &[u8]) -> bool {
    let text = String::from_utf8_lossy(input);
    // That key names a file to read, which must not be just any on this machine.
    if text.contains("sites") {
        return false;
    }
    match Problem::from_toml(&text) {
        Ok(problem) => {
            let (mut inputs, mut outputs) = (HashSet::new(), HashSet::new());
            assert!(problem.input_names().all(|name| inputs.insert(name)));
            assert!(problem.output_names().all(|name| outputs.insert(name)));
            assert!(!inputs.is_empty() && !outputs.is_empty());
            true
        }
        Err(error) => {
            let shown = error.to_string();
            assert!(!shown.is_empty() && !shown.contains('\u{1b}'), "{shown:?}");
            false
        }
    }
}
