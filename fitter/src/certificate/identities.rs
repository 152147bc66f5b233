//! Sums of inputs, or of outputs, that the relations fix: a row of shares must add up to one.

use super::statement::{fixed_error, relative_noise};
use super::{CertifiedCheck, CertifiedRow, OutputRelation};
use crate::model::geometry::RegionIndex;
use crate::model::{ModelSet, right_side};
use crate::numeric::enclosure::Enclosure;
use crate::numeric::linear::{Span, largest_magnitude, unit_vector};
use crate::problem::{Input, Quantity, Region};

/// The weighted sum of some quantities' true values lies in `total`. The last weight is 1.
struct Identity {
    weights: Vec<(usize, f64)>,
    total: Enclosure,
}

fn identities<'a>(
    model: &dyn ModelSet,
    quantities: impl Iterator<Item = &'a Quantity>,
) -> Vec<Identity> {
    let mut index = RegionIndex::default();
    let mut groups: Vec<Vec<(usize, &[f64])>> = Vec::new();
    for (number, quantity) in quantities.enumerate() {
        if let [term] = &quantity.terms[..] {
            let group = index.insert(term.region);
            groups.resize(index.regions.len(), Vec::new());
            groups[group].push((number, &term.weights));
        }
    }
    groups
        .iter()
        .zip(&index.regions)
        .flat_map(|(group, region)| identities_at(model, region, group))
        .collect()
}

fn identities_at(
    model: &dyn ModelSet,
    region: &Region,
    group: &[(usize, &[f64])],
) -> Vec<Identity> {
    let pointwise = model.pointwise();
    let relations = &pointwise.problem.relations;
    let vectors: Vec<&[f64]> = relations
        .iter()
        .map(|relation| &relation.weights[..])
        .chain(group.iter().map(|member| member.1))
        .collect();
    let mut span = Span::default();
    let mut found = Vec::new();
    for (number, vector) in vectors.iter().enumerate() {
        let Some(mut factors) = span.insert(vector.to_vec(), unit_vector(vectors.len(), number))
        else {
            continue;
        };
        if number < relations.len() {
            continue;
        }
        factors
            .iter_mut()
            .filter(|factor| (**factor - factor.round()).abs() < 1e-13)
            .for_each(|factor| *factor = factor.round());
        let basis = model.basis_means(region);
        let mut total = Enclosure::ZERO;
        for (relation, &factor) in relations.iter().zip(&factors) {
            total += (right_side(relation, &basis)
                + Enclosure {
                    value: 0.0,
                    error: relation.within,
                })
                * -factor;
        }
        // What the factors fail to cancel counts in full, over all that the component can be.
        for (component, (&limits, magnitude)) in pointwise
            .problem
            .component_limits
            .iter()
            .zip(&pointwise.magnitudes)
            .enumerate()
        {
            let left: Enclosure = vectors
                .iter()
                .zip(&factors)
                .map(|(vector, &factor)| Enclosure::exact(vector[component]) * factor)
                .sum();
            total += left
                * Enclosure {
                    value: 0.0,
                    error: largest_magnitude(limits).min(1e6 * magnitude),
                };
        }
        let weights = group
            .iter()
            .zip(&factors[relations.len()..])
            .map(|(member, &factor)| (member.0, factor));
        found.push(Identity {
            weights: weights.filter(|weight| weight.1 != 0.0).collect(),
            total,
        });
    }
    found
}

pub(crate) fn output_relations(model: &dyn ModelSet) -> Vec<OutputRelation> {
    let outputs = model
        .pointwise()
        .problem
        .outputs
        .iter()
        .map(|output| &output.quantity);
    let relation = |identity: Identity| OutputRelation {
        weights: identity.weights,
        limits: [identity.total.lower(), identity.total.upper()],
    };
    identities(model, outputs)
        .into_iter()
        .filter(|identity| identity.weights.len() > 1)
        .map(relation)
        .collect()
}

/// Checks that readings at one place agree with each other and with the relations.
pub(crate) fn identity_checks(model: &dyn ModelSet, deviations: f64) -> Vec<CertifiedCheck> {
    let inputs = &model.pointwise().problem.inputs;
    let check = |mut identity: Identity| {
        let noise = identity.weights.iter().map(|&(input, weight)| {
            Enclosure::exact(weight.abs()) * worst_error(&inputs[input], deviations)
        });
        let model_error = (noise.sum::<Enclosure>() + identity.total.error).upper();
        let (input, _) = identity.weights.pop()?;
        let weights: Vec<(usize, f64)> = identity
            .weights
            .iter()
            .map(|&(input, weight)| (input, -weight))
            .collect();
        let shared_blame = !weights.is_empty();
        let row = CertifiedRow {
            weights,
            offset: identity.total.value,
            model_error,
            drift: 0.0,
        };
        model_error.is_finite().then_some(CertifiedCheck {
            input,
            row,
            shared_blame,
        })
    };
    identities(model, inputs.iter().map(|input| &input.quantity))
        .into_iter()
        .filter_map(check)
        .collect()
}

/// The largest error of a reading that is inside its range.
fn worst_error(input: &Input, deviations: f64) -> f64 {
    let fixed = fixed_error(input, deviations);
    let share = relative_noise(input);
    if share == 0.0 {
        return fixed;
    }
    let by_range = if share < 1.0 {
        (input.range[1].max(0.0) + fixed) / (1.0 - share)
    } else {
        f64::INFINITY
    };
    Enclosure::after(6, fixed + share * by_range.min(input.limits[1])).upper()
}
