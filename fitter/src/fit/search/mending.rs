//! Hides a pair from a few more sensors without solving again.

use super::Search;
use crate::certificate::{Statement, Witness};
use crate::fit::context::Context;
use crate::model::Pair;
use crate::numeric::linear::dot;

const MOST_MENDS: usize = 4;

impl<'a> Search<'a, '_> {
    /// A pair that a few more sites only just tell apart, bent so that they cannot. That is far
    /// cheaper than another round.
    pub(super) fn mend(
        &self,
        statement: &Statement<'a>,
        solved: &Pair,
        seen: &Witness<'a>,
    ) -> Option<Witness<'a>> {
        let Context {
            problem,
            model,
            sites,
            ..
        } = self.context;
        if !(model.takes_pins() && solved.mirrored) {
            return None;
        }
        let (mut pair, mut bent) = (solved.clone(), None::<Witness>);
        for _ in 0..MOST_MENDS {
            let latest = bent.as_ref().unwrap_or(seen);
            let few = 1..=statement.readings.len() / 2;
            if !(latest.flaws.is_empty() && few.contains(&latest.telling.len())) {
                break;
            }
            for &(site, _) in &latest.telling {
                let probes = sites.probes(problem, site, &self.task.usable);
                let [values, _] = latest.members.at(sites.place(site), &probes);
                let hidden = probes
                    .iter()
                    .map(|(weights, noise)| noise / dot(weights, &values).abs());
                let factor = (1.0 - self.margin) * hidden.fold(1.0, f64::min);
                pair.pinned.push((
                    sites.place(site),
                    values.iter().map(|value| factor * value).collect(),
                ));
            }
            bent = self.review(statement, &pair);
        }
        bent.filter(|bent| bent.flaws.is_empty() && bent.telling.is_empty())
    }
}
