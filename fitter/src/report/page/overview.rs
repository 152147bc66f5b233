//! The top of the page: the bounds, what they are made of, and what they rest on.

use super::html::{Html, all, bound_figures, figures, paragraph, table, warning};
use super::{Drawn, study};
use crate::problem::Model;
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
    let rows = listed_rows.map(|index| row(problem, &map.outputs()[index], of(index)));
    let choice = (drawn.len() < count).then(|| {
        paragraph(format!("Pictures follow for {} of the {count} outputs. The flag --show draws others, and the fit command prints every bound.", drawn.len()))
    });
    let assumptions = assumptions(problem)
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

fn row(problem: &Problem, output: &MapOutput, drawn: Option<&Drawn>) -> Vec<Html> {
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
    let above = match shortfall(output) {
        None => "≤ 0.1%".to_owned(),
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

fn assumptions(problem: &Problem) -> Vec<String> {
    let each = |sizes: &[f64]| {
        let sizes = problem
            .components
            .iter()
            .zip(sizes)
            .map(|(name, size)| format!("{name}: {}", figures(*size, 4)));
        sizes.collect::<Vec<_>>().join(", ")
    };
    let mut lines = vec![match &problem.model {
        Model::Continuous {
            tolerance,
            tolerance_factors,
            ..
        } if tolerance_factors.iter().any(Option::is_some) => {
            format!(
                "Each component stays within its tolerance of some trend ({}, times a factor that varies).",
                each(tolerance)
            )
        }
        Model::Continuous { tolerance, .. } => format!(
            "Each component stays within its tolerance of some trend ({}).",
            each(tolerance)
        ),
        Model::Hilbert { tolerance, .. } => format!(
            "Each component is a trend plus a smooth part of limited size ({}).",
            each(tolerance)
        ),
        Model::Lipschitz { rate } => format!(
            "Each component changes no faster than its rate ({}).",
            each(rate)
        ),
        Model::Operator { places, .. } => format!(
            "The values at the model's {} places stay within its operators' tolerances.",
            places.len()
        ),
        Model::Custom(_) => "The components stay within a convex set of the user's own.".to_owned(),
    }];
    lines.extend(
        problem
            .nonnegative
            .then(|| "No component is ever negative.".to_owned()),
    );
    lines.extend(
        problem
            .relations
            .iter()
            .map(|relation| format!("Everywhere, {}.", relation.spelled_out(&problem.components))),
    );
    lines.push("Each reading is in its range, and no further from the truth than its sensor's stated errors.".to_owned());
    lines
}
