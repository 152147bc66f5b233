//! A map as tables for people to read.

use super::{Map, MapOutput};
use crate::problem::{HeldOut, Learned};
use crate::text::{
    Style, bound_word, counted, figure, first_names, must_be_means, percent, printable,
    probable_notice, table, yes_or_no,
};

/// More names than this are counted, not listed.
const LISTED_NAMES: usize = 8;

impl Map {
    /// The outputs with their bounds, then a line on each thing that the file holds.
    pub fn summary(&self) -> String {
        self.summary_in(Style::Text)
    }

    /// The [`summary`](Self::summary) as HTML tables and paragraphs, to put in a page.
    pub fn summary_html(&self) -> String {
        self.summary_in(Style::Html)
    }

    fn summary_in(&self, style: Style) -> String {
        let header = [
            "output",
            bound_word(self.confidence),
            "unit",
            "model error",
            "rounding",
            "lower bound",
            "from optimal",
            "inputs",
            "fallbacks",
            "widest fallback",
        ];
        let mut text = match &self.learned {
            Some(learned) => self.learned_summary(learned, style),
            None => style.table(header, self.outputs.iter().map(output_row)),
        } + "\n";
        text += &self.typical_summary(style);
        text.extend(
            notes(self)
                .iter()
                .map(|line| style.paragraph(&printable(line))),
        );
        text
    }

    /// It has no lower bounds: they are of the learned model, and say nothing of the process.
    fn learned_summary(&self, learned: &Learned, style: Style) -> String {
        let size = |size: Option<f64>| size.map(|it| figure(it, 4, f64::round)).unwrap_or_default();
        let row = |(output, held_out): (&MapOutput, &HeldOut)| {
            let [
                name,
                bound,
                unit,
                _,
                rounding,
                _,
                _,
                inputs,
                fallbacks,
                widest,
            ] = output_row(output);
            // A formula's worst case is at readings far beyond the log. Its ends carry the rounding.
            let (bound, rounding) = match (output.lower_bound, output.envelope.high.first()) {
                (None, Some(end)) => (String::new(), figure(end.bound, 2, f64::ceil)),
                _ => (bound, rounding),
            };
            let (half_width, rmse) = (size(held_out.half_width), size(held_out.rmse));
            let missed = percent(held_out.missed, 2);
            [
                name, bound, unit, half_width, rmse, missed, rounding, inputs, fallbacks, widest,
            ]
        };
        let header = [
            "output",
            "learned bound",
            "unit",
            "held out: half-width",
            "RMSE",
            "missed",
            "rounding",
            "inputs",
            "fallbacks",
            "widest fallback",
        ];
        style.table(header, self.outputs.iter().zip(&learned.outputs).map(row))
    }

    /// How wide the intervals usually are. Empty if the fitter did not measure that.
    fn typical_summary(&self, style: Style) -> String {
        let row = |output: &MapOutput| {
            let (typical, exact) = (output.typical_half_width?, output.exact_half_width?);
            let ratio = (exact > 0.0).then(|| format!("{:.3}", typical / exact));
            Some([
                output.name.clone(),
                figure(typical, 4, f64::round),
                output.unit.clone().unwrap_or_default(),
                figure(exact, 4, f64::round),
                ratio.unwrap_or_default(),
                output.envelope.low.len().to_string(),
                output.envelope.high.len().to_string(),
            ])
        };
        if self.outputs.iter().all(|output| row(output).is_none()) {
            return String::new();
        }
        let header = [
            "output",
            "typical half-width",
            "unit",
            "exact",
            "from exact",
            "low rows",
            "high rows",
        ];
        let readings = match self.typical_were_given {
            true => "the typical readings that were given",
            false => "readings of every size, drawn from the model",
        };
        let widths = style.table(header, self.outputs.iter().filter_map(row));
        let opening = style.paragraph(&format!(
            "The bound is the worst case. Intervals follow the readings, and are on average this wide on\n{readings}:"
        ));
        format!("{opening}\n{widths}\n")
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
                yes_or_no(input.used),
                of_counts(|counts| format!("{} to {}", counts.range[0], counts.range[1])),
                of_counts(|counts| format!("{:e}", counts.scale)),
                of_counts(|counts| counts.offset.to_string()),
            ]
        });
        let digest = self.digest_in_hex();
        format!("{}\nProblem digest: {digest}\n", table(header, rows))
    }
}

fn output_row(output: &MapOutput) -> [String; 10] {
    let above =
        |number: Option<f64>, digits| number.map(|number| figure(number, digits, f64::ceil));
    let lower = output.lower_bound;
    let ratio = lower.and_then(|least| (least > 0.0).then(|| output.row.bound / least));
    let fallbacks = output.fallbacks.iter();
    let widest = fallbacks.map(|row| row.bound).reduce(f64::max);
    [
        Some(output.name.clone()),
        above(Some(output.row.bound), 4),
        output.unit.clone(),
        above(output.row.model_error, 4),
        above(output.row.rounding_error, 2),
        lower.map(|number| figure(number, 4, f64::floor)),
        ratio.map(|ratio| match ratio {
            ..1e3 => format!("{ratio:.4}"),
            _ => figure(ratio, 4, f64::ceil),
        }),
        Some(output.row.weights.len().to_string()),
        widest.map(|_| output.fallbacks.len().to_string()),
        above(widest, 4),
    ]
    .map(Option::unwrap_or_default)
}

fn notes(map: &Map) -> Vec<String> {
    let is_fixed = map.is_fixed_point;
    let mut lines = vec![format!(
        "Map: {} bytes, {}, {}, {}, {}.",
        map.bytes.len(),
        counted(map.inputs.len(), "input"),
        counted(map.outputs.len(), "output"),
        if is_fixed { "fixed point" } else { "f32" },
        if map.is_dense { "dense" } else { "sparse" },
    )];
    lines.extend(map.learned.iter().map(ToString::to_string));
    if !map.derived.is_empty() {
        let names = Vec::from_iter(map.derived.iter().map(|derived| &*derived.name));
        let names = first_names(&names, LISTED_NAMES, "");
        lines.push(format!(
            "Intervals follow the readings, through the derived inputs {names}."
        ));
    }
    lines.extend(map.confidence.map(probable_notice));
    lines.extend(map.assumptions.iter().map(ToString::to_string));
    let joint_bounds = map.joint_bounds().into_iter().flatten();
    let joint_bounds = joint_bounds.filter(|_| map.learned.is_none());
    for (norm, [bound, lower]) in ["l1", "l2"].iter().zip(joint_bounds) {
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
    lines.extend(map.average_seconds.map(must_be_means));
    if map.survives > 0 {
        let sensors = counted(map.survives, "sensor");
        lines.push(format!("Fallbacks cover the loss of any {sensors}."));
    }
    lines.push(match map.checked_inputs.len() {
        0 => "Alarm: no checks of the readings against each other.".to_owned(),
        checks => format!("Alarm: {} of the readings.", counted(checks, "check")),
    });
    let unused = map.unused_inputs();
    if !unused.is_empty() {
        let names = first_names(&unused, LISTED_NAMES, " (`inspect` lists them)");
        let unless = match map.survives {
            0 => "",
            _ => ", unless another is lost",
        };
        lines.push(format!(
            "Unused inputs, which no output needs{unless}: {names}."
        ));
    }
    lines
}
