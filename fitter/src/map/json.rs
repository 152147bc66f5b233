//! A map as JSON. Outside programs read these fields, so none may be renamed or removed.

use super::{Map, MapDerived, MapFactor, MapInput, MapOutput, MapRow};
use crate::problem::LogCell;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

impl Map {
    /// Everything that it holds, ending in a newline. JSON has no infinity: `null` stands for it.
    pub fn to_json(&self) -> String {
        let text = serde_json::to_string_pretty(&Document(self));
        text.expect("every key is a string") + "\n"
    }
}

struct Document<'a>(&'a Map);

/// The weights are expanded one output at a time, as all together can be hundreds of megabytes.
struct Outputs<'a>(&'a Map);

impl Serialize for Document<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let map = self.0;
        let name = |&input: &usize| &map.inputs[input].name;

        let checked: Vec<_> = map.checked_inputs.iter().map(name).collect();
        let window = map.window;
        let window =
            window.map(|(frames, channels)| json!({"frames": frames, "channels": channels}));
        let joint = map.joint_bounds().map(|[l1, l2]| {
            let norm = |[bound, lower]: [f64; 2]| json!({"bound": bound, "lower_bound": lower});
            json!({"l1": norm(l1), "l2": norm(l2)})
        });
        let mut fields = serializer.serialize_map(None)?;
        fields.serialize_entry("format", &mixbound_runtime::FORMAT_VERSION)?;
        fields.serialize_entry("bytes", &map.bytes.len())?;
        fields.serialize_entry("numbers", if map.is_fixed_point { "fixed" } else { "f32" })?;
        fields.serialize_entry("storage", if map.is_dense { "dense" } else { "sparse" })?;
        fields.serialize_entry("digest", &map.digest_in_hex())?;
        fields.serialize_entry("confidence", &map.confidence)?;
        fields.serialize_entry("learned", &map.learned)?;
        fields.serialize_entry("survives", &map.survives)?;
        fields.serialize_entry("window", &window)?;
        fields.serialize_entry("row_seconds", &map.row_seconds)?;
        fields.serialize_entry("average_seconds", &map.average_seconds)?;
        fields.serialize_entry("has_names", &map.has_names)?;
        fields.serialize_entry("has_relations", &map.has_relations)?;
        fields.serialize_entry("checks", &checked)?;
        fields.serialize_entry("unused_inputs", &map.unused_inputs())?;
        fields.serialize_entry("joint", &joint)?;
        let assumptions = map.assumptions.iter();
        let assumptions = assumptions.map(
            |one| json!({"component": one.component, "largest": one.largest, "region": one.region}),
        );
        fields.serialize_entry("assumptions", &assumptions.collect::<Vec<_>>())?;
        fields.serialize_entry("inputs", &map.inputs.iter().map(input).collect::<Vec<_>>())?;
        fields.serialize_entry(
            "derived",
            &Value::from_iter(map.derived.iter().map(derived)),
        )?;
        fields.serialize_entry("outputs", &Outputs(map))?;
        fields.end()
    }
}

impl Serialize for Outputs<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.outputs.iter().map(|one| output(self.0, one)))
    }
}

fn input(input: &MapInput) -> Value {
    let counts = input.counts.map(
        |counts| json!({"scale": counts.scale, "offset": counts.offset, "range": counts.range}),
    );
    json!({
        "name": input.name,
        "unit": input.unit,
        "range": input.range,
        "used": input.used,
        "counts": counts,
        "log": input.cell.as_ref().map(cell),
    })
}

fn derived(derived: &MapDerived) -> Value {
    let factor = |factor: &MapFactor| {
        let (inputs, weights): (Vec<usize>, Vec<f64>) = factor.weights.iter().copied().unzip();
        json!({"inputs": inputs, "weights": weights, "offset": factor.offset, "limits": factor.limits})
    };
    json!({"name": derived.name, "factors": Value::from_iter(derived.factors.iter().map(factor))})
}

fn output(map: &Map, output: &MapOutput) -> Value {
    let (row, envelope) = (&output.row, &output.envelope);
    let fallbacks = output.fallbacks.iter().map(sparse_row);
    json!({
        "name": output.name,
        "unit": output.unit,
        "bound": row.bound,
        "model_error": row.model_error,
        "rounding_error": row.rounding_error,
        "lower_bound": output.lower_bound,
        "probable": map.confidence.is_some(),
        "weights": row.all_weights(map.inputs.len()),
        "offset": row.offset,
        "limits": output.limits,
        "exponent": output.exponent,
        "fallbacks": fallbacks.collect::<Vec<_>>(),
        "envelope": {
            "low": envelope.low.iter().map(sparse_row).collect::<Vec<_>>(),
            "high": envelope.high.iter().map(sparse_row).collect::<Vec<_>>(),
            "nominal": envelope.nominal.as_ref().map(sparse_row),
        },
        "typical_half_width": output.typical_half_width,
        "exact_half_width": output.exact_half_width,
        "log": output.cell.as_ref().map(cell),
    })
}

fn sparse_row(row: &MapRow) -> Value {
    let (inputs, weights): (Vec<usize>, Vec<f64>) = row.weights.iter().copied().unzip();
    json!({
        "bound": row.bound,
        "model_error": row.model_error,
        "rounding_error": row.rounding_error,
        "inputs": inputs,
        "weights": weights,
        "offset": row.offset,
    })
}

fn cell(cell: &LogCell) -> Value {
    json!({"column": cell.column, "row": cell.row})
}
