//! The top of the page: the bounds, what they are made of, and what they rest on.

use itertools::{Itertools, chain};

use super::html::{Html, all, bound_figures, capitalised, figures, paragraph, table, warning};
use super::{Drawn, study};
use crate::report::assumptions;
use crate::report::optimality::shortfall;
use crate::text::{bound_word, first_names};
use crate::{Map, MapOutput, Problem};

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
    let count = map.outputs().len();
    let of = |index: usize| drawn.iter().find(|drawn| drawn.index == index);
    let listed_rows = (0..count).filter(|&index| count <= MOST_ROWS || of(index).is_some());
    let rows = listed_rows.map(|index| row(problem, map, &map.outputs()[index], of(index)));
    let choice = (drawn.len() < count).then(|| {
        paragraph(format!("Pictures follow for {} of the {count} outputs. The flag --show draws others, and the fit command prints every bound.", drawn.len()))
    });
    let unused = map.unused_inputs();
    let names = first_names(&unused, MOST_NAMES, "");
    let assumptions = assumptions(problem, map).into_iter();
    all(chain!(
        [promise, table(header, rows)],
        warnings.iter().map(warning),
        choice,
        (!unused.is_empty()).then(|| paragraph(format!("No output needs {names}."))),
        [Html::text("The assumptions").within("h2")],
        [all(assumptions.map(|line| Html::text(line).within("li"))).within("ul")],
    ))
}

fn row(problem: &Problem, map: &Map, output: &MapOutput, drawn: Option<&Drawn>) -> Vec<Html> {
    let mut name = Html::text(&output.name);
    if let Some(drawn) = drawn {
        name = name.within_having("a", &[("href", &format!("#{}", anchor(drawn.index)))]);
    }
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
    let inputs = weights.map(|weight| weight.0).unique().count();
    chain!(
        [name, Html::text(bound).within("b")],
        causes.filter(|_| !problem.domain.is_empty()),
        [Html::text(above), Html::text(inputs.to_string())],
        typical.into_iter().flatten()
    )
    .collect()
}
