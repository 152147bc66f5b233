//! Witnesses as numbers that can be plotted or fed to a device.

use super::context::{Context, Task};
use super::search::{Found, search};
use crate::certificate::Witness;
use crate::error::Error;
use crate::model::geometry::{self, Place, RegionIndex};
use crate::numeric::linear::{add_scaled, dot};
use crate::problem::{Input, Region};

/// Two functions that obey the model and can give the same readings, yet differ at an output.
/// No method can be closer than half that difference to both.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witnesses {
    /// One per input. Each function can give these, within the sensors' errors.
    pub readings: Vec<f64>,
    /// The output's true value for each function, the higher first.
    pub truths: [f64; 2],
    /// Where the functions are sampled, sorted: a grid, and the sensors' and the target's places.
    pub places: Vec<Vec<f64>>,
    /// For each function and place, the components' values.
    pub values: [Vec<Vec<f64>>; 2],
}

/// The found witnesses, or ones as far apart whose readings a device accepts.
pub(super) fn readable(
    context: &Context,
    task: &Task,
    found: &Found,
) -> Result<Option<Witnesses>, Error> {
    let Some(witnesses) = found
        .witness
        .as_ref()
        .map(|witness| sample(context, task, witness))
    else {
        return Ok(None);
    };
    let mut readings = witnesses.readings.iter().zip(&context.problem.inputs);
    // Ranges bring every input into the program, which is too slow for large problems.
    if readings.len() > 300
        || readings.all(|(reading, input)| (input.range[0]..=input.range[1]).contains(reading))
    {
        return Ok(Some(witnesses));
    }
    let mut ranged = task.clone();
    ranged.terms.within_ranges = true;
    // A finer ratio, so that the new pair is no closer together than the bound already proved.
    ranged.ratio = 1.0 + 0.2 * (task.ratio - 1.0);
    let other = search(context, &ranged)?
        .ok()
        .filter(|other| other.lower_bound >= found.lower_bound);
    Ok(Some(
        other
            .and_then(|other| other.witness)
            .map_or(witnesses, |witness| sample(context, task, &witness)),
    ))
}

pub(super) fn sample(context: &Context, task: &Task, witness: &Witness) -> Witnesses {
    let (problem, sites) = (context.problem, &context.sites);
    let axes = problem.domain.len();
    let at = |place: Place| {
        let probes = sites
            .index
            .find(&Region::point(place))
            .map(|site| sites.probes(problem, site, &task.usable));
        let mut values = witness.members.at(place, &probes.unwrap_or_default());
        values
            .iter_mut()
            .for_each(|values| add_scaled(values, 1.0, &witness.centre));
        values
    };
    let mut places = context
        .model(&task.goal)
        .set
        .only_places()
        .unwrap_or_else(|| {
            let mut index = RegionIndex::default();
            let quantities = task
                .goal
                .quantities(problem, &task.usable_inputs().collect::<Vec<_>>());
            let given = quantities
                .into_iter()
                .flat_map(|quantity| &quantity.terms)
                .map(|term| term.region)
                .filter(Region::is_point);
            let nodes = geometry::nodes(axes, |axis| {
                geometry::evenly(problem.domain[axis], [400, 40, 10][axes - 1])
            });
            for region in given.chain(geometry::grid(&nodes).into_iter().map(Region::point)) {
                index.insert(region);
            }
            index.regions.iter().map(|region| region.low).collect()
        });
    places.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));

    let mut readings = vec![0.0; problem.inputs.len()];
    for (site, inputs) in sites.inputs.iter().enumerate() {
        let [first, second] = at(sites.place(site));
        for &input in inputs {
            let Input {
                quantity, error, ..
            } = &problem.inputs[input];
            let weights = &quantity.terms[0].weights;
            readings[input] = 0.5 * (dot(weights, &first) + dot(weights, &second)) + error.zero();
        }
    }
    witness
        .readings
        .iter()
        .for_each(|&(input, reading, _)| readings[input] = reading);
    let (first, second) = places.iter().map(|&place| at(place).into()).unzip();
    Witnesses {
        readings,
        // Rounding can order two that do not differ either way.
        truths: [witness.truths[0], witness.truths[1].min(witness.truths[0])],
        places: places.iter().map(|place| place[..axes].to_vec()).collect(),
        values: [first, second],
    }
}
