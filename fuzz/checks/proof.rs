//! The proof file: any bytes give a verdict or a message, and none makes a false map pass.

use std::sync::LazyLock;

use mixbound::{Map, Problem};

macro_rules! frozen {
    ($name:literal, $true_of:literal => $false_of:literal) => {
        (
            include_str!(concat!("../../tests/checker/frozen/", $name, ".toml")),
            &include_bytes!(concat!("../../tests/checker/frozen/", $name, ".mxb"))[..],
            [$true_of, $false_of],
        )
    };
}

/// Each map, with the problem that it is true of and a looser one that it is false of.
static CASES: LazyLock<[(Map, [Problem; 2]); 6]> = LazyLock::new(|| {
    let cases = [
        frozen!("cells", "co = [2, 3]" => "co = [1.9, 3]"),
        frozen!("formula", "size = 0.05" => "size = 0.06"),
        frozen!("line", "tolerance = 0.05" => "tolerance = 0.06"),
        frozen!("rates", "rate = 0.1" => "rate = 0.2"),
        frozen!("smooth", "noise = 0.01" => "noise = 0.02"),
        frozen!("steps", "tolerance = 0.1" => "tolerance = 0.2"),
    ];
    cases.map(|(text, map, [own, looser])| {
        let problems =
            [own, looser].map(|key| Problem::from_toml(&text.replace(own, key)).unwrap());
        (Map::from_bytes(map).unwrap(), problems)
    })
});

/// Returns whether the input proved one of the maps.
pub fn check(input: &[u8]) -> bool {
    CASES.iter().any(|(map, [own, looser])| {
        assert!(
            mixbound::verify(looser, map, input).is_err(),
            "a false map passed"
        );
        let verdict = mixbound::verify(own, map, input);
        let shown = verdict
            .as_ref()
            .map_or_else(ToString::to_string, |verdict| verdict.summary());
        assert!(!shown.is_empty() && !shown.contains('\u{1b}'), "{shown:?}");
        verdict.is_ok()
    })
}
