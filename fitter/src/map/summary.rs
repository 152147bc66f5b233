//! A map as tables for people to read.

use super::{Map, MapOutput};
use crate::text::{counted, figure, printable, probable_notice, table};

/// More names than this are counted, not listed.
const LISTED_NAMES: usize = 8;

impl Map {
    /// The outputs with their bounds, then a line on each thing that the file holds.
    pub fn summary(&self) -> String {
        let bound = if self.confidence.is_some() {
            "probable bound"
        } else {
            "bound"
        };
        let header = [
            "output",
            bound,
            "unit",
            "model error",
            "rounding",
            "lower bound",
            "from optimal",
            "inputs",
            "fallbacks",
            "widest fallback",
        ];
        let mut text = table(header, self.outputs.iter().map(output_row));
        text.push('\n');
        for line in notes(self) {
            text += &printable(&line);
            text.push('\n');
        }
        text
    }

    /// The inputs with their ranges, and the digest of the problem.
    pub fn input_summary(&self) -> String {
        let header = [
            "input",
            "from",
            "to",
            "unit",
            "used",
            "counts",
            "count scale",
            "count offset",
        ];
        let rows = self.inputs.iter().map(|input| {
            let of_counts =
                |show: fn(super::MapCounts) -> String| input.counts.map(show).unwrap_or_default();
            [
                input.name.clone(),
                figure(input.range[0], 6, f64::round),
                figure(input.range[1], 6, f64::round),
                input.unit.clone().unwrap_or_default(),
                if input.used { "yes" } else { "no" }.to_owned(),
                of_counts(|counts| format!("{} to {}", counts.range[0], counts.range[1])),
                of_counts(|counts| format!("{:e}", counts.scale)),
                of_counts(|counts| counts.offset.to_string()),
            ]
        });
        format!(
            "{}\nProblem digest: {}\n",
            table(header, rows),
            self.digest_in_hex()
        )
    }
}

fn output_row(output: &MapOutput) -> [String; 10] {
    let above =
        |number: Option<f64>, digits| number.map(|number| figure(number, digits, f64::ceil));
    let ratio = output
        .lower_bound
        .filter(|&least| least > 0.0)
        .map(|least| output.row.bound / least);
    let widest = output
        .fallbacks
        .iter()
        .map(|row| row.bound)
        .reduce(f64::max);
    [
        Some(output.name.clone()),
        above(Some(output.row.bound), 4),
        output.unit.clone(),
        above(output.row.model_error, 4),
        above(output.row.rounding_error, 2),
        output
            .lower_bound
            .map(|number| figure(number, 4, f64::floor)),
        ratio.map(|ratio| {
            if ratio < 1e3 {
                format!("{ratio:.4}")
            } else {
                figure(ratio, 4, f64::ceil)
            }
        }),
        Some(output.row.weights.len().to_string()),
        widest.map(|_| output.fallbacks.len().to_string()),
        above(widest, 4),
    ]
    .map(Option::unwrap_or_default)
}

fn notes(map: &Map) -> Vec<String> {
    let mut lines = vec![format!(
        "Map: {} bytes, {}, {}, {}, {}.",
        map.bytes.len(),
        counted(map.inputs.len(), "input"),
        counted(map.outputs.len(), "output"),
        if map.is_fixed_point {
            "fixed point"
        } else {
            "f32"
        },
        if map.is_dense { "dense" } else { "sparse" },
    )];
    if let Some(confidence) = map.confidence {
        lines.push(probable_notice(confidence));
    }
    lines.extend(map.assumptions.iter().map(ToString::to_string));
    for (norm, [bound, lower]) in ["l1", "l2"]
        .iter()
        .zip(map.joint_bounds().into_iter().flatten())
    {
        lines.push(format!(
            "All outputs together, {norm} norm: bound {}, lower bound {}.",
            figure(bound, 4, f64::ceil),
            figure(lower, 4, f64::floor)
        ));
    }
    if let Some((frames, channels)) = map.window {
        let (frames, channels) = (counted(frames, "frame"), counted(channels, "reading"));
        lines.push(format!("Window: {frames} of {channels}, oldest first."));
    }
    if map.survives > 0 {
        let sensors = counted(map.survives, "sensor");
        lines.push(format!("Fallbacks cover the loss of any {sensors}."));
    }
    lines.push(match map.checked_inputs.len() {
        0 => "Alarm: no checks of the readings against each other.".to_owned(),
        checks => format!("Alarm: {} of the readings.", counted(checks, "check")),
    });
    let unused = map.inputs.iter().filter(|input| !input.used);
    let unused: Vec<&str> = unused.map(|input| input.name.as_str()).collect();
    if !unused.is_empty() {
        let mut names = unused[..unused.len().min(LISTED_NAMES)].join(", ");
        if unused.len() > LISTED_NAMES {
            names += &format!(
                " and {} more (`inspect` lists them)",
                unused.len() - LISTED_NAMES
            );
        }
        let unless = if map.survives > 0 {
            ", unless another is lost"
        } else {
            ""
        };
        lines.push(format!(
            "Unused inputs, which no output needs{unless}: {names}."
        ));
    }
    lines
}
