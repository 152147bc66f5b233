//! The top of the page: the bounds, what they are made of, and what they rest on.

use super::html::{Html, all, bound_figures, figures, paragraph, table, warning};
use super::{Drawn, study};
use crate::report::assumptions;
use crate::report::optimality::shortfall;
use crate::{Map, MapOutput, Problem};

const MOST_ROWS: usize = 40;
const MOST_NAMES: usize = 6;
const PARTS: [&str; 3] = ["model", "noise", "rounding"];

pub fn anchor(output: usize) -> String {
    format!("output-{output}")
}

pub(super) fn section(problem: &Problem, map: &Map, drawn: &[Drawn], warnings: &[String]) -> Html {
    let promise = match map.confidence() {
        None => paragraph(
            "While the assumptions below hold, each estimate that the device computes is within its bound of the truth. The table splits each bound by its cause.",
        ),
        Some(chance) => warning(format!(
            "These bounds are only probable, as some noise is Gaussian. While the assumptions below hold, each is met with a chance of at least {chance}."
        )),
    };
    let key = |part: &str| {
        all([
            Html::default().within_having("span", &[("class", part)]),
            Html::text(part[..1].to_uppercase() + &part[1..]),
        ])
    };
    let bound = if map.confidence().is_some() {
        "Probable bound"
    } else {
        "Bound"
    };
    let header = [Html::text("Output"), Html::text(bound)]
        .into_iter()
        .chain(PARTS.map(key));
    let header = header.chain(["", "Above optimal", "Inputs"].map(Html::text));
    let count = map.outputs().len();
    let of = |index: usize| drawn.iter().find(|drawn| drawn.index == index);
    let listed_rows = (0..count).filter(|&index| count <= MOST_ROWS || of(index).is_some());
    let rows = listed_rows.map(|index| row(problem, map, &map.outputs()[index], of(index)));
    let choice = (drawn.len() < count).then(|| {
        paragraph(format!("Pictures follow for {} of the {count} outputs. The flag --show draws others, and the fit command prints every bound.", drawn.len()))
    });
    let assumptions = assumptions(problem, map)
        .into_iter()
        .map(|line| Html::text(line).within("li"));
    let pieces = [promise, table(header, rows)]
        .into_iter()
        .chain(warnings.iter().map(warning))
        .chain(choice);
    let assumptions = [
        Html::text("The assumptions").within("h2"),
        all(assumptions).within("ul"),
    ];
    all(pieces.chain(unused(map)).chain(assumptions))
}

fn unused(map: &Map) -> Option<Html> {
    let unused = map.inputs().iter().filter(|input| !input.used);
    let names: Vec<&str> = unused.map(|input| input.name.as_str()).collect();
    let rest = match names.len().saturating_sub(MOST_NAMES) {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    let shown = names[..names.len().min(MOST_NAMES)].join(", ");
    (!names.is_empty()).then(|| paragraph(format!("No output needs {shown}{rest}.")))
}

fn row(problem: &Problem, map: &Map, output: &MapOutput, drawn: Option<&Drawn>) -> Vec<Html> {
    let name = match drawn {
        Some(drawn) => Html::text(&output.name)
            .within_having("a", &[("href", &format!("#{}", anchor(drawn.index)))]),
        None => Html::text(&output.name),
    };
    let bound = format!(
        "±{} {}",
        bound_figures(output.row.bound),
        output.unit.as_deref().unwrap_or("")
    );
    let shares = study::error_budget(
        problem,
        output,
        drawn.and_then(|drawn| drawn.witnesses.as_ref()),
    );
    let parts = [0, 1, 2].map(|part| {
        shares.map_or_else(Html::default, |shares| Html::text(figures(shares[part], 3)))
    });
    let piece = |(part, share): (&str, f64)| {
        let width = format!(
            "width: {:.1}%",
            100.0 * share / output.row.bound.max(f64::MIN_POSITIVE)
        );
        Html::default().within_having("span", &[("class", part), ("style", &width)])
    };
    let bar = all(PARTS
        .into_iter()
        .zip(shares.into_iter().flatten())
        .map(piece));
    let above = match shortfall(map, output) {
        None => "≤ 1%".to_owned(),
        Some(f64::INFINITY) => "not known".to_owned(),
        Some(ratio) => format!("≤ {}%", bound_figures(100.0 * (ratio - 1.0))),
    };
    let rest = [
        bar.within_having("div", &[("class", "shares")]),
        Html::text(above),
        Html::text(output.row.weights.len().to_string()),
    ];
    [name, Html::text(bound).within("b")]
        .into_iter()
        .chain(parts)
        .chain(rest)
        .collect()
}
