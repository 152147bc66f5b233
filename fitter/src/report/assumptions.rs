//! What a map's bounds assume, in plain words.

use itertools::Itertools;

use crate::problem::{Basis, Model, Trend, kernel_name, spelled_out};
use crate::text::{counted, figure, printable};
use crate::{Map, Problem};

/// One sentence for each assumption.
pub(crate) fn assumptions(problem: &Problem, map: &Map) -> Vec<String> {
    let mut lines = model(problem);
    let by_formula = problem
        .formulas
        .iter()
        .map(|formula| formula.output)
        .unique();
    let names = by_formula
        .map(|output| &problem.outputs[output].name)
        .join(", ");
    if !names.is_empty() {
        lines.push(format!("The truth is within the tolerance of each formula, while the readings that it uses are in range ({names})."));
    }
    if problem.is_just_nonnegative() {
        lines.push("No component is ever negative.".to_owned());
    } else if problem.has_limits() {
        let limit = |(name, &[low, high]): (&String, &[f64; 2])| match (
            low.is_finite(),
            high.is_finite(),
        ) {
            (true, true) => Some(format!("{name}: {low} to {high}")),
            (true, false) => Some(format!("{name}: at least {low}")),
            (false, true) => Some(format!("{name}: at most {high}")),
            (false, false) => None,
        };
        let mut limits = problem
            .components
            .iter()
            .zip(&problem.stated_limits)
            .filter_map(limit);
        lines.push(format!(
            "The true values stay within their limits ({}).",
            limits.join(", ")
        ));
    }
    for relation in &problem.relations {
        let relation = spelled_out(relation, &problem.components);
        lines.push(format!("Everywhere, {relation}."));
    }
    if problem
        .inputs
        .iter()
        .any(|input| input.sensitivities.is_some() || input.error.baseline != [0.0; 2])
    {
        lines.push("Each sensor responds in proportion to the components, and to nothing else, with its sensitivities and its baseline within their ranges.".to_owned());
    }
    lines.push("Each reading is in its range, and no further from the truth than its sensor's stated errors.".to_owned());
    if let Some(confidence) = problem.confidence {
        lines.push(format!("The noise given as `sigma` is Gaussian and independent. Each estimate then holds with confidence {confidence}."));
    }
    lines.extend(map.assumptions().iter().map(ToString::to_string));
    lines.iter().map(|line| printable(line)).collect()
}

fn model(problem: &Problem) -> Vec<String> {
    let by_component = |values: Vec<String>| {
        let named = problem.components.iter().zip(values);
        named
            .map(|(name, value)| format!("{name}: {value}"))
            .join(", ")
    };
    let rounded = |&size: &f64| figure(size, 4, f64::round);
    let each = |sizes: &[f64]| by_component(sizes.iter().map(rounded).collect());
    let trends = |Trend { basis, degree }: &Trend| {
        let kind = match basis {
            Basis::Polynomial => "a polynomial of at most this degree",
            Basis::Cosine => "a sum of cosines of at most this degree",
            Basis::Decay(_) => "a constant plus multiples of this many of the decays",
            Basis::Table(_) => "a constant plus multiples of this many of the table's functions",
        };
        let degrees = by_component(degree.iter().map(usize::to_string).collect());
        format!("A trend is {kind} ({degrees}), of any size.")
    };
    match &problem.model {
        Model::Continuous {
            trend,
            tolerance,
            tolerance_factors,
        } => {
            let mut sizes = each(tolerance);
            if tolerance_factors.iter().any(Option::is_some) {
                sizes += ", times a factor that varies";
            }
            vec![
                format!("Each component stays within its tolerance of some trend ({sizes})."),
                trends(trend),
            ]
        }
        Model::Hilbert {
            trend,
            tolerance,
            kernel,
        } => {
            let (sizes, kind, length) = (each(tolerance), kernel_name(kernel.kind), &kernel.length);
            vec![
                format!("Each component is a trend plus a smooth part of limited size ({sizes})."),
                trends(trend),
                format!("That size is the norm of the {kind} kernel of length {length:?}."),
            ]
        }
        Model::Lipschitz { rate } => vec![format!(
            "Each component changes no faster than its rate ({}).",
            each(rate)
        )],
        Model::Operator { operators, .. } if operators.is_empty() => Vec::new(),
        Model::Operator { places, .. } => vec![format!(
            "The values at the model's {} stay within its operators' tolerances.",
            counted(places.len(), "place")
        )],
        Model::Custom(_) => {
            vec!["The components stay within a convex set of the user's own.".to_owned()]
        }
    }
}
