//! Corrects a pair for a few violated sensors without solving again.

use super::Search;
use crate::certificate::{Formulation, Witness};
use crate::fit::context::Context;
use crate::model::{Pair, Pairing};
use crate::numeric::linear::dot;

const MOST_CORRECTIONS: usize = 4;

impl<'a> Search<'a, '_> {
    /// A pair that a few more sites only just tell apart, changed so that they cannot. That is far
    /// cheaper than another round.
    pub(super) fn correct(
        &self,
        formulation: &Formulation<'a>,
        solved: &Pair,
        seen: &Witness<'a>,
    ) -> Option<Witness<'a>> {
        let Context { problem, sites, .. } = self.context;
        if !(self.model.set.can_interpolate() && solved.pairing == Pairing::Mirrored) {
            return None;
        }
        let (mut pair, mut corrected) = (solved.clone(), None::<Witness>);
        for _ in 0..MOST_CORRECTIONS {
            let latest = corrected.as_ref().unwrap_or(seen);
            let few = 1..=formulation.readings.len() / 2;
            if !(latest.violations.is_empty() && few.contains(&latest.violated_sites.len())) {
                break;
            }
            for &(site, _) in &latest.violated_sites {
                let probes = sites.probes(problem, site, &self.task.usable);
                let [values, _] = latest.members.at(sites.place(site), &probes);
                let hidden = probes
                    .iter()
                    .map(|(weights, noise)| noise / dot(weights, &values).abs());
                let factor = (1.0 - self.margin) * hidden.fold(1.0, f64::min);
                pair.interpolated.push((
                    sites.place(site),
                    values.iter().map(|value| factor * value).collect(),
                ));
            }
            corrected = self.review(formulation, &pair);
        }
        corrected.filter(|corrected| {
            corrected.violations.is_empty() && corrected.violated_sites.is_empty()
        })
    }
}
