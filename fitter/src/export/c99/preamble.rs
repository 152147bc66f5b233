//! The comment that opens the header: what goes in, what comes out, and what that rests on.

use super::literals::commented;
use crate::text::{counted, exact_digits, figure, must_be_means, percent};
use crate::text::{probable_notice, table, wrapped};
use crate::{HeldOut, Map, MapCounts, MapInput, MapOutput};

const WIDTH: usize = 97;

pub(super) fn preamble(map: &Map) -> String {
    let inputs = table(
        ["input", "from", "to", "unit", "counts", "stands for"],
        map.inputs().iter().map(input),
    );
    let held_out = |index: usize| Some(map.learned()?.outputs[index]);
    let bound = match (map.learned(), map.confidence()) {
        (Some(_), _) => "widest learned bound",
        (_, Some(_)) => "probable bound",
        _ => "bound",
    };
    let outputs = table(
        [
            "output",
            bound,
            "unit",
            "held out: half-width",
            "missed",
            "least",
            "most",
            "stands for",
        ],
        (map.outputs().iter().enumerate()).map(|(index, it)| output(it, held_out(index))),
    );
    let paragraph = |text: &String| wrapped(&commented(text), WIDTH).join("\n") + "\n";
    let mut blocks = vec![inputs, outputs];
    blocks.extend(conditions(map).iter().map(paragraph));
    let line = |line: &str| format!(" * {line}").trim_end().to_owned() + "\n";
    let lines: String = blocks.join("\n").lines().map(line).collect();
    format!(
        "\
/* Written by `mixbound export --to c99`. Do not edit.
 * It is C99 and C++11, and needs no library, no heap and no static RAM.
 *
{lines} */"
    )
}

fn input(input: &MapInput) -> [String; 6] {
    let of_counts = |show: fn(MapCounts) -> String| input.counts.map(show);
    [
        Some(commented(&input.name)),
        Some(figure(input.range[0], 7, f64::round)),
        Some(figure(input.range[1], 7, f64::round)),
        input.unit.as_deref().map(commented),
        of_counts(|counts| format!("{} to {}", counts.range[0], counts.range[1])),
        of_counts(|counts| {
            let [scale, offset] = [counts.scale, counts.offset.abs()].map(exact_digits);
            let sign = if counts.offset < 0.0 { '-' } else { '+' };
            format!("{scale} * count {sign} {offset}")
        }),
    ]
    .map(Option::unwrap_or_default)
}

fn output(output: &MapOutput, held_out: Option<HeldOut>) -> [String; 8] {
    let limit = |limit: f64| limit.is_finite().then(|| figure(limit, 7, f64::round));
    [
        Some(commented(&output.name)),
        Some(figure(output.row.bound, 4, f64::ceil)),
        output.unit.as_deref().map(commented),
        held_out.and_then(|it| Some(figure(it.half_width?, 4, f64::round))),
        held_out.map(|it| percent(it.missed, 4)),
        limit(output.limits[0]),
        limit(output.limits[1]),
        output.exponent.map(|power| format!("integer * 2^{power}")),
    ]
    .map(Option::unwrap_or_default)
}

const PROVED: &str = "The bounds are proved, with the rounding of this code. If the process obeys \
    the problem's model, and each reading is within its stated error, then the truth is between \
    `low` and `high`, and within `bound` of `value`.";

fn conditions(map: &Map) -> Vec<String> {
    let mut sentences = Vec::from_iter(map.learned().map(ToString::to_string));
    sentences.extend(map.confidence().map(probable_notice));
    if sentences.is_empty() {
        sentences.push(PROVED.to_owned());
    }
    sentences.extend(map.assumptions().iter().map(ToString::to_string));
    sentences.extend(map.average_seconds().map(must_be_means));
    sentences.extend(map.window().map(|(frames, channels)| {
        let (frames, channels) = (counted(frames, "frame"), counted(channels, "reading"));
        let apart = map.row_seconds().map(|it| format!(", {it} s apart"));
        let apart = apart.unwrap_or_default();
        format!("The inputs are {frames} of {channels}, oldest first{apart}.")
    }));
    if map.survives() > 0 {
        let sensors = counted(map.survives(), "sensor");
        sentences.push(format!("It was fitted to survive the loss of {sensors}."));
    }
    let digest = map.digest().map(|byte| format!("{byte:02x}")).concat();
    sentences.push(format!("The problem's digest: {digest}"));
    sentences
}
