//! The top of the page: the bounds, what they are made of, and what they rest on.

use itertools::{Itertools, chain};

use super::html::{Html, all, bound_figures, capitalised, figures, paragraph, table, warning};
use super::{Drawn, study};
use crate::report::optimality::shortfall;
use crate::text::{bound_word, first_names};
use crate::{Map, MapOutput, Problem, report};

const MOST_ROWS: usize = 40;
const MOST_NAMES: usize = 6;
const PARTS: [&str; 3] = ["model", "noise", "rounding"];

pub fn anchor(output: usize) -> String {
    format!("output-{output}")
}

pub(super) fn section(problem: &Problem, map: &Map, drawn: &[Drawn], warnings: &[String]) -> Html {
    let has_domain = !problem.domain.is_empty();
    let promise = match map.confidence() {
        None if !has_domain => paragraph(
            "While the assumptions below hold, the truth is in each interval that the device computes. An interval follows the readings, and is never wider than the bound.",
        ),
        None => paragraph(
            "While the assumptions below hold, each estimate that the device computes is within its bound of the truth. The table splits each bound by its cause.",
        ),
        Some(chance) => warning(format!(
            "These bounds are only probable, as some noise is Gaussian. While the assumptions below hold, each is met with a chance of at least {chance}."
        )),
    };
    let key = |part: &str| {
        let swatch = Html::default().within_class("span", part);
        all([swatch, Html::text(capitalised(part))])
    };
    let word = capitalised(bound_word(map.confidence()));
    let has_typical = map
        .outputs()
        .iter()
        .any(|output| output.typical_half_width.is_some());
    let header = chain!(
        ["Output", &word].map(Html::text),
        PARTS
            .map(key)
            .into_iter()
            .chain([Html::default()])
            .filter(|_| has_domain),
        ["Above optimal", "Inputs"].map(Html::text),
        ["Typical", "Above exact"]
            .map(Html::text)
            .into_iter()
            .filter(|_| has_typical)
    );
    let rows = listed(map, drawn).map(|(index, own)| row(problem, map, &map.outputs()[index], own));
    all(chain!(
        [promise, table(header, rows)],
        warnings.iter().map(warning),
        [remarks(map, drawn)]
    ))
}

/// The outputs that the opening table has room for, and how each is drawn.
pub(super) fn listed<'a>(
    map: &Map,
    drawn: &'a [Drawn],
) -> impl Iterator<Item = (usize, Option<&'a Drawn>)> {
    let count = map.outputs().len();
    let all = (0..count).map(|index| (index, drawn.iter().find(|drawn| drawn.index == index)));
    all.filter(move |(_, own)| count <= MOST_ROWS || own.is_some())
}

/// What is left out.
pub(super) fn remarks(map: &Map, drawn: &[Drawn]) -> Html {
    let count = map.outputs().len();
    let choice = (drawn.len() < count).then(|| {
        paragraph(format!("Pictures follow for {} of the {count} outputs. The flag --show draws others, and the fit command prints every bound.", drawn.len()))
    });
    let unused = map.unused_inputs();
    let names = first_names(&unused, MOST_NAMES, "");
    let unused = (!unused.is_empty()).then(|| paragraph(format!("No output needs {names}.")));
    all(chain(choice, unused))
}

pub(super) fn assumptions(problem: &Problem, map: &Map) -> Html {
    let lines = report::assumptions(problem, map).into_iter();
    let list = all(lines.map(|line| Html::text(line).within("li"))).within("ul");
    all([Html::text("The assumptions").within("h2"), list])
}

/// It leads to the output's pictures, if it has any.
pub(super) fn name(output: &MapOutput, drawn: Option<&Drawn>) -> Html {
    let name = Html::text(&output.name);
    match drawn {
        Some(drawn) => name.within_having("a", &[("href", &format!("#{}", anchor(drawn.index)))]),
        None => name,
    }
}

fn row(problem: &Problem, map: &Map, output: &MapOutput, drawn: Option<&Drawn>) -> Vec<Html> {
    let unit = output.unit.as_deref().unwrap_or("");
    let bound = format!("±{} {unit}", bound_figures(output.row.bound));
    let witnesses = drawn.and_then(|drawn| drawn.witnesses.as_ref());
    let shares = study::error_budget(problem, output, witnesses);
    let parts = [0, 1, 2].map(|part| {
        shares.map_or_else(Html::default, |shares| Html::text(figures(shares[part], 3)))
    });
    let piece = |(part, share): (&str, f64)| {
        let percent = 100.0 * share / output.row.bound.max(f64::MIN_POSITIVE);
        let width = format!("width: {percent:.1}%");
        Html::default().within_having("span", &[("class", part), ("style", &width)])
    };
    let bar = all(std::iter::zip(PARTS, shares.into_iter().flatten()).map(piece));
    let above = match shortfall(map, output) {
        _ if output.lower_bound.is_none() => "not known".to_owned(),
        None => "≤ 1%".to_owned(),
        Some(f64::INFINITY) => "not known".to_owned(),
        Some(ratio) => format!("≤ {}%", bound_figures(100.0 * (ratio - 1.0))),
    };
    let causes = chain!(parts, [bar.within_class("div", "shares")]);
    let typical = output
        .typical_half_width
        .zip(output.exact_half_width)
        .map(|(typical, exact)| {
            let above = if typical > exact {
                100.0 * (typical / exact - 1.0)
            } else {
                0.0
            };
            let width = Html::text(format!("±{} {unit}", figures(typical, 3)));
            [width.within("b"), Html::text(format!("{above:.1}%"))]
        });
    let envelope = chain!(
        &output.envelope.low,
        &output.envelope.high,
        &output.envelope.nominal
    );
    let weights = envelope.chain([&output.row]).flat_map(|row| &row.weights);
    let readings = weights.filter(|weight| weight.0 < problem.inputs.len());
    let inputs = readings.unique_by(|weight| weight.0).count();
    chain!(
        [name(output, drawn), Html::text(bound).within("b")],
        causes.filter(|_| !problem.domain.is_empty()),
        [Html::text(above), Html::text(inputs.to_string())],
        typical.into_iter().flatten()
    )
    .collect()
}
