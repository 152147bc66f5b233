//! Sums of inputs, or of outputs, that the relations fix: a row of shares must add up to one.

use super::{CertifiedCheck, CertifiedRow, Draft, Prover};
use crate::conic::ConstraintName;
use crate::model::geometry::RegionIndex;
use crate::numeric::linear::{Span, column_sizes, largest_magnitude, unit_vector};
use crate::problem::{Quantity, Region, Relation};
use mixbound_checker::{ALARM_DEVIATIONS, Functional};

/// A term below this fraction of an identity's largest is taken for rounding, and so is as small a
/// distance from a whole number. If that guess is wrong, the checker refuses the identity.
const ROUNDING_NOISE: f64 = 1e-13;

/// A guess that Σ weight · quantity = Σ multiplier · relation's sum, on one region.
pub(crate) struct Identity {
    /// By rising index. The last weight is 1.
    pub weights: Vec<(usize, f64)>,
    multipliers: Vec<(usize, f64)>,
    region: Region,
}

impl Identity {
    /// Proves a functional that is `factor` times the identity's sum. `None` unless that holds to
    /// within what the functional's other errors already allow.
    pub fn certify(
        &self,
        prover: &Prover,
        functional: Functional,
        weights: Vec<(usize, f64)>,
        factor: f64,
    ) -> Option<CertifiedRow> {
        let named = |&(index, multiplier): &(usize, f64)| {
            (
                ConstraintName::Relation(index, self.region),
                factor * multiplier,
                -factor * multiplier,
            )
        };
        let mut certificate = prover.pointwise(self.multipliers.iter().map(named).collect());
        certificate.deviations = ALARM_DEVIATIONS;
        let rounding = prover.rounding(&functional);
        let places = &[self.region];
        let draft = Draft {
            functional,
            weights,
            certificate,
            spare: Vec::new(),
            places,
            may_assume: false,
            is_repaired: true,
        };
        prover
            .certify(draft)
            .filter(|row| row.proved.residual() <= row.model_error() + rounding)
    }
}

fn identities<'a>(
    relations: &[Relation],
    quantities: impl Iterator<Item = (usize, &'a Quantity)>,
) -> Vec<Identity> {
    let mut index = RegionIndex::default();
    let mut groups: Vec<Vec<(usize, &[f64])>> = Vec::new();
    for (number, quantity) in quantities {
        if let [term] = &quantity.terms[..] {
            let group = index.insert(term.region);
            groups.resize(index.regions.len(), Vec::new());
            groups[group].push((number, &term.weights));
        }
    }
    let at_region = |(group, region): (&Vec<_>, &Region)| identities_at(relations, *region, group);
    groups
        .iter()
        .zip(&index.regions)
        .flat_map(at_region)
        .collect()
}

fn identities_at(
    relations: &[Relation],
    region: Region,
    group: &[(usize, &[f64])],
) -> Vec<Identity> {
    let of_relations = relations.iter().map(|relation| &relation.weights[..]);
    let vectors: Vec<&[f64]> = of_relations
        .chain(group.iter().map(|member| member.1))
        .collect();
    let units = column_sizes(&vectors);
    let unitless = |vector: &&[f64]| {
        vector
            .iter()
            .zip(&units)
            .map(|(weight, unit)| weight / unit)
            .collect()
    };
    let vectors: Vec<Vec<f64>> = vectors.iter().map(unitless).collect();
    let (mut span, mut found) = (Span::default(), Vec::new());
    for (number, vector) in vectors.iter().enumerate() {
        let dependence = span.insert(vector.clone(), unit_vector(vectors.len(), number));
        let Some(mut factors) = dependence.filter(|_| number >= relations.len()) else {
            continue;
        };
        let noise = ROUNDING_NOISE * largest_magnitude(vector.iter().copied());
        for (factor, other) in factors.iter_mut().zip(&vectors) {
            if (*factor - factor.round()).abs() * largest_magnitude(other.iter().copied()) < noise {
                *factor = factor.round();
            }
        }
        let (multipliers, weights) = factors.split_at(relations.len());
        let weights = group
            .iter()
            .zip(weights)
            .map(|(member, &weight)| (member.0, weight));
        let multipliers = multipliers.iter().map(|multiplier| -multiplier).enumerate();
        found.push(Identity {
            weights: weights.filter(|weight| weight.1 != 0.0).collect(),
            multipliers: multipliers
                .filter(|multiplier| multiplier.1 != 0.0)
                .collect(),
            region,
        });
    }
    found
}

/// None where bounds are only probable: combining them would lower their confidence.
pub(crate) fn output_identities(prover: &Prover) -> Vec<Identity> {
    let problem = prover.checker.problem();
    let mut found = identities(
        &problem.relations,
        problem.outputs.iter().map(|output| &output.1).enumerate(),
    );
    found.retain(|identity| identity.weights.len() > 1 && problem.confidence.is_none());
    found
}

/// Checks that readings at one place agree with each other and with the relations.
pub(crate) fn identity_checks(prover: &Prover) -> Vec<CertifiedCheck> {
    use rayon::prelude::*;
    let problem = prover.checker.problem();
    let check = |identity: &Identity| {
        let weights: Vec<(usize, f64)> = identity
            .weights
            .iter()
            .map(|&(input, weight)| (input, -weight))
            .collect();
        let (input, shared_blame) = (weights.last()?.0, weights.len() > 1);
        let row = identity.certify(
            prover,
            Functional::error_of(Vec::new(), &weights),
            weights,
            1.0,
        )?;
        Some(CertifiedCheck {
            input,
            shared_blame,
            row,
        })
    };
    let inputs = problem.inputs.iter().enumerate();
    let known = inputs.filter(|(_, input)| input.sensitivities.is_none());
    let quantities = known.map(|(index, input)| (index, &input.quantity));
    let found = identities(&problem.relations, quantities);
    found.par_iter().filter_map(check).collect()
}
