//! Problem files as users have stored them. Never edit one: add another.

use crate::Problem;

/// A map's digest says which problem it came from, so a file must keep its meaning and its digest.
#[test]
fn stored_problems_mean_what_they_meant() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/problem/tests/frozen");
    let found = ["continuous", "hilbert", "lipschitz", "operator"].map(|name| {
        let problem = Problem::from_path(format!("{folder}/{name}.toml")).unwrap();
        let digest: String = problem.digest[..8]
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        (problem.inputs.len(), problem.outputs.len(), digest)
    });
    let expected = [
        (10, 4, "2140f64570512ea9"),
        (4, 8, "7ac5e5ff3cb65de1"),
        (6, 2, "a413f7ef244cce63"),
        (2, 2, "d12bb321a69b1b3d"),
    ];
    assert_eq!(
        found,
        expected.map(|(inputs, outputs, digest)| (inputs, outputs, digest.to_owned()))
    );
}
