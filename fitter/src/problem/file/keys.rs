//! The keys of each table, and the words that some of them take.

use crate::problem::builder::{KernelKind, Norm, with_sensor_keys};
use crate::problem::fault::Fault;

/// The value of the key `format` that this release reads and writes.
pub const FORMAT: usize = 1;

pub const TOP: &[&str] = &[
    "format",
    "components",
    "domain",
    "unit",
    "confidence",
    "row_seconds",
    "average_seconds",
    "model",
    "relation",
    "sensor",
    "target",
    "derived",
    "formula",
    "learned",
];
pub const DERIVED: &[&str] = &["name", "magnitude", "product"];
pub const FACTOR: &[&str] = &["weights", "offset", "limits"];
pub const FORMULA: &[&str] = &[
    "output",
    "weights",
    "offset",
    "tolerance",
    "tolerance_weights",
    "fallback",
];
pub const LEARNED: &[&str] = &["coverage", "held_out", "missed", "rmse", "half_width"];
pub const MODEL: &[&str] = &[
    "space",
    "nonnegative",
    "limits",
    "basis",
    "degree",
    "tolerance",
    "tolerance_factor",
    "kernel",
    "rate",
    "places",
    "operator",
];
pub const OPERATOR: &[&str] = &[
    "components",
    "matrix",
    "centre",
    "tolerance",
    "subspace",
    "norm",
];
pub const RELATION: &[&str] = &["weights", "equals", "within"];
pub const LOCATION: &[&str] = &["at", "over", "terms", "places", "window", "sites"];
macro_rules! list_sensor_keys {
    ($($(#[$doc:meta])* $key:ident($argument:ty): $stored:ty,)*) => {
        pub const SENSOR: &[&str] = &[
            "name", "at", "over", "terms", "places", "window", "sites", "measures",
            $(stringify!($key),)*
            "unit", "column", "row",
        ];
    };
}
with_sensor_keys!(list_sensor_keys);
pub const TARGET: &[&str] = &[
    "name",
    "at",
    "over",
    "terms",
    "places",
    "estimates",
    "unit",
    "column",
    "row",
];

pub const KERNELS: [(&str, KernelKind); 4] = [
    ("gaussian", KernelKind::Gaussian),
    ("matern52", KernelKind::Matern52),
    ("matern32", KernelKind::Matern32),
    ("matern12", KernelKind::Matern12),
];
pub const NORMS: [(&str, Norm); 2] = [("maximum", Norm::Maximum), ("euclidean", Norm::Euclidean)];

/// The word in `choices` that stands for `value`.
pub fn word_for<T: PartialEq>(value: T, choices: &[(&'static str, T)]) -> &'static str {
    let found = choices.iter().find(|(_, choice)| *choice == value);
    found.map_or("", |(word, _)| word)
}

pub fn kernel_name(kind: KernelKind) -> &'static str {
    word_for(kind, &KERNELS)
}

/// A key that is right in another table has most likely slipped under the wrong header.
pub fn unknown(key: &str, known: &[&str]) -> Fault {
    let homes = [
        (TOP, "at the top of the file, before any [table]"),
        (MODEL, "in [model]"),
        (RELATION, "in a [[relation]]"),
        (SENSOR, "in a [[sensor]]"),
    ];
    let fault = Fault::unknown("key", key, known.iter().copied());
    let twin = match key {
        "measures" => "estimates",
        "estimates" => "measures",
        _ => key,
    };
    match homes.iter().find(|(keys, _)| keys.contains(&key)) {
        _ if known.contains(&twin) => fault.cure(format!("did you mean `{twin}`?")),
        Some((_, home)) if known.len() > 4 || known == RELATION => {
            fault.cure(format!("`{key}` belongs {home}"))
        }
        _ => fault,
    }
}

/// What to add when a key is missing.
pub fn example(key: &str) -> String {
    let value = match key {
        "format" => "1",
        "components" => "[\"a\", \"b\"]",
        "domain" => "[0, 10]",
        "space" => "\"lipschitz\", \"continuous\", \"hilbert\" or \"operator\"",
        "kernel" => "{ kind = \"matern32\", length = 3.0 }",
        "kind" => "\"matern32\"",
        "name" | "output" => "\"inlet\"",
        "held_out" => "100",
        "missed" => "0.05",
        "weights" => "{ a = 1, b = 1 }",
        "places" | "at" | "values" => "[0, 1, 2]",
        "count" => "5",
        _ => "1.0",
    };
    format!("add it, as in {key} = {value}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_schema_has_exactly_these_keys() {
        let schema: serde_json::Value =
            serde_json::from_str(include_str!("../../../problem.schema.json")).unwrap();
        let inner = [
            ("model", MODEL),
            ("operator", OPERATOR),
            ("relation", RELATION),
            ("sensor", SENSOR),
            ("target", TARGET),
            ("derived", DERIVED),
            ("clamped_sum", FACTOR),
            ("formula", FORMULA),
            ("learned", LEARNED),
        ];
        let inner = inner.map(|(name, keys)| (&schema["definitions"][name], keys));
        for (table, keys) in inner.into_iter().chain([(&schema, TOP)]) {
            let described = table["properties"].as_object().unwrap();
            assert_eq!(described.len(), keys.len(), "{keys:?}");
            assert!(
                keys.iter().all(|key| described.contains_key(*key)),
                "{keys:?}"
            );
        }
    }
}
