//! Hands the checker a certificate in ever dearer forms, until one gives a tight bound.
//!
//! The forms differ only in how the dual residual is bounded: which constraints may take it up, in
//! what precision, and last of all whether the true values are assumed to be of a sane size.

use super::CertifiedRow;
use crate::conic::ConstraintName;
use crate::numeric::linear::{largest_magnitude, unit_vector};
use crate::problem::{Basis, Quantity, Region, Trend};
use mixbound_checker::model::function_count;
use mixbound_checker::proof::{Assumption, Certificate, LimitProof, Precision, RowProof};
use mixbound_checker::{Checker, Functional, Proved};
use std::collections::BTreeSet;

/// A residual below this fraction of the model error is not worth a dearer form.
const NEGLIGIBLE_RESIDUAL: f64 = 1e-5;
/// Nor is one below this fraction of the device's rounding. An assumption is made only where it
/// costs less than this fraction of the whole bound, so that it covers rounding and no real trend.
const SMALL_SHARE: f64 = 1e-2;
/// Fractions are too slow for more constraints and readings than these: at 256 bits, and at 4096.
const MOST_FOR_FRACTIONS: [usize; 2] = [3000, 500];
/// A row without Gaussian noise can cover any number of deviations, and so use up no confidence.
const FREE_DEVIATIONS: f64 = 20.0;

/// About what f32 loses of a reading, in storing, multiplying and summing it.
pub(crate) fn device_rounding(range: [f64; 2]) -> f64 {
    3.0 * f64::from(f32::EPSILON) * largest_magnitude(range)
}

pub(crate) struct Prover {
    pub checker: Checker,
    pub limit_proofs: Vec<LimitProof>,
    /// One per component. A map states only those that its rows use.
    pub assumptions: Vec<Assumption>,
}

/// A functional, and the multipliers that should bound it.
pub(crate) struct Draft<'a> {
    pub functional: Functional,
    /// The row's own weights, which the functional has with the other sign.
    pub weights: Vec<(usize, f64)>,
    pub certificate: Certificate,
    /// Constraints with two ends and no multiplier, which could take up the residual.
    pub spare: Vec<ConstraintName>,
    /// Where limits on the components' values would fix their trends.
    pub places: &'a [Region],
    pub may_assume: bool,
    /// Whether the residual is down to rounding, so that more digits can help.
    pub is_repaired: bool,
}

impl Prover {
    /// The row with its best offset. `None` if the checker accepts no form.
    pub fn certify(&self, draft: Draft) -> Option<CertifiedRow> {
        let (problem, functional) = (self.checker.problem(), &draft.functional);
        let rounding = self.rounding(functional);
        let is_small = |proved: &Proved, share: f64| {
            proved.residual()
                <= share * proved.model_error(proved.middle()) + SMALL_SHARE * rounding
        };
        let regions = self.regions_by_component(functional, &draft.certificate);
        let [sparing, full] = self.forms(&draft, &regions);
        let size = full.constraints.len() + functional.readings.len();
        let is_rational = !problem
            .model
            .trend()
            .is_some_and(|trend| matches!(trend.basis, Basis::Cosine | Basis::Decay(_)));
        let precisions = [
            (Precision::Double, true),
            (
                Precision::Bits256,
                draft.is_repaired && size <= MOST_FOR_FRACTIONS[0],
            ),
            (
                Precision::Bits4096,
                draft.is_repaired && size <= MOST_FOR_FRACTIONS[1] && is_rational,
            ),
        ];
        let row = |form: &Certificate, precision: Precision| {
            self.row(
                functional,
                draft.weights.clone(),
                Certificate {
                    precision,
                    ..form.clone()
                },
            )
        };

        let mut best: Option<CertifiedRow> = None;
        for (precision, _) in precisions.into_iter().filter(|precision| precision.1) {
            // The finest precision is for telling an exact rank, which a finite bound has done.
            if precision == Precision::Bits4096 && best.is_some() {
                break;
            }
            let differs = sparing.relaxed != full.relaxed || !draft.spare.is_empty();
            for form in [&sparing, &full].into_iter().take(1 + usize::from(differs)) {
                best = CertifiedRow::best(best.into_iter().chain(row(form, precision)));
                if best
                    .as_ref()
                    .is_some_and(|best| is_small(&best.proved, NEGLIGIBLE_RESIDUAL))
                {
                    return best;
                }
            }
        }
        if !draft.may_assume
            || best
                .as_ref()
                .is_some_and(|best| is_small(&best.proved, SMALL_SHARE))
        {
            return best;
        }
        let mut assuming = full;
        for (component, assumption) in self.assumptions.iter().enumerate() {
            let is_open = !regions[component].is_empty() && !self.is_limited(component);
            let places = draft
                .places
                .iter()
                .filter(|place| is_open && Region::of_domain(&assumption.region).contains(place));
            assuming
                .constraints
                .extend(places.map(|&place| (ConstraintName::Assumed(component, place), 0.0, 0.0)));
        }
        let tried = precisions[..2].iter().filter(|precision| precision.1);
        let mut assumed = tried.filter_map(|precision| row(&assuming, precision.0));
        assumed
            .find(|row| is_small(&row.proved, SMALL_SHARE))
            .or(best)
    }

    /// The row that a certificate gives as it stands.
    pub fn row(
        &self,
        functional: &Functional,
        weights: Vec<(usize, f64)>,
        mut certificate: Certificate,
    ) -> Option<CertifiedRow> {
        if certificate.formula.is_some() || !self.has_gaussian_noise(&functional.readings) {
            certificate.deviations = FREE_DEVIATIONS;
        }
        let proved = self.checker.prove(functional, &certificate).ok()?;
        let proof = RowProof {
            weights,
            offset: proved.middle(),
            exponent: 0,
            certificate,
        };
        Some(CertifiedRow {
            proof,
            proved,
            end: functional.end,
        })
    }

    pub fn has_gaussian_noise(&self, weights: &[(usize, f64)]) -> bool {
        let inputs = &self.checker.problem().inputs;
        let mut read = weights.iter().filter_map(|weight| inputs.get(weight.0));
        read.any(|input| input.error.sigma > 0.0)
    }

    /// The middle of what the relations and limits allow of an output, if they set both ends.
    pub fn constant_row(&self, output: usize) -> Option<CertifiedRow> {
        let certificate = self.pointwise(vec![(ConstraintName::OutputLimits(output), 1.0, -1.0)]);
        self.row(
            &Functional::of_row(output, &[], None),
            Vec::new(),
            certificate,
        )
    }

    /// A row that claims nothing, in the form in which rows are rounded for the device.
    pub fn nominal_row(&self, weights: Vec<(usize, f64)>, offset: f64) -> Option<CertifiedRow> {
        let mut row = self.row(&Functional::default(), weights, self.pointwise(Vec::new()))?;
        row.proof.offset = offset;
        Some(row)
    }

    /// A certificate that uses nothing of how the components vary from place to place.
    pub fn pointwise(&self, constraints: Vec<(ConstraintName, f64, f64)>) -> Certificate {
        let problem = self.checker.problem();
        let relaxed = (0..problem.components.len()).collect();
        Certificate {
            constraints,
            relaxed,
            origin: Region::of_domain(&problem.domain),
            ..Certificate::default()
        }
    }

    /// About what a device's rounding adds to a functional.
    pub fn rounding(&self, functional: &Functional) -> f64 {
        let inputs = &self.checker.problem().inputs;
        let readings = functional
            .readings
            .iter()
            .map(|&(input, weight)| (weight, inputs[input].range));
        let outputs = functional.outputs.iter().zip(&functional.known);
        let outputs = outputs.map(|(output, (_, values))| (output.1, [values.low, values.high]));
        readings
            .chain(outputs)
            .map(|(weight, range)| weight.abs() * device_rounding(range))
            .sum()
    }

    fn is_limited(&self, component: usize) -> bool {
        let alone = unit_vector(self.assumptions.len(), component);
        self.checker.limits().of_mix(&alone).magnitude().is_finite()
    }

    /// The draft's certificate with the components' limits, and that with its spare constraints.
    ///
    /// The first also drops the model of each component that shows on too few regions to fix its
    /// trend. Its values there are then independent, and their rank is exact in any basis.
    fn forms(&self, draft: &Draft, regions: &[BTreeSet<Region>]) -> [Certificate; 2] {
        let problem = self.checker.problem();
        let mut sparing = draft.certificate.clone();
        let mut relaxed = Vec::new();
        for (component, regions) in regions.iter().enumerate().filter(|used| !used.1.is_empty()) {
            let trend_size =
                |trend: &Trend| function_count(trend.degree[component], problem.domain.len());
            if self.is_limited(component) {
                let limits = draft
                    .places
                    .iter()
                    .map(|&place| (ConstraintName::Limits(component, place), 0.0, 0.0));
                sparing.constraints.extend(limits);
            } else if regions.len() < problem.model.trend().map_or(0, trend_size)
                && !sparing.relaxed.contains(&component)
            {
                relaxed.push(component);
            }
        }
        let mut full = sparing.clone();
        full.constraints
            .extend(draft.spare.iter().map(|&name| (name, 0.0, 0.0)));
        sparing.relaxed.extend(relaxed);
        [sparing, full]
    }

    /// Where each component shows. In a finite model, a row can show any of them anywhere.
    fn regions_by_component(
        &self,
        functional: &Functional,
        certificate: &Certificate,
    ) -> Vec<BTreeSet<Region>> {
        use ConstraintName::*;
        let problem = self.checker.problem();
        let mut regions = vec![BTreeSet::new(); problem.components.len()];
        let mut note = |weights: &[f64], region: Region| {
            for (regions, _) in regions
                .iter_mut()
                .zip(weights)
                .filter(|part| *part.1 != 0.0)
            {
                regions.insert(region);
            }
        };
        let outputs = functional
            .outputs
            .iter()
            .map(|part| &problem.outputs[part.0].1);
        let mut quantities: Vec<&Quantity> = outputs.collect();
        quantities.extend(
            functional
                .readings
                .iter()
                .flat_map(|part| problem.inputs[part.0].signal_ends()),
        );
        let count = problem.components.len();
        for &(name, ..) in &certificate.constraints {
            match name {
                Relation(index, region) | TrendRelation(index, region) => {
                    note(&problem.relations[index].weights, region)
                }
                Stated(component, region) | Limits(component, region) => {
                    note(&unit_vector(count, component), region)
                }
                PercentAbove(input) | PercentBelow(input) | LeastSignal(input)
                | MostSignal(input) | Range(input) => {
                    quantities.extend(problem.inputs[input].signal_ends())
                }
                Row(_) => note(&vec![1.0; count], certificate.origin),
                _ => {}
            }
        }
        for term in quantities.into_iter().flat_map(|quantity| &quantity.terms) {
            note(&term.weights, term.region);
        }
        regions
    }
}
