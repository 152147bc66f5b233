//! Finite families of true members of each model, written from the definitions.
//!
//! Every size is tightened a little, so that what a solver or a quadrature rule leaves over cannot
//! take a member out of the model.

mod features;
mod polygon;

use features::Features;
use polygon::gap_to_relations;

use super::case::*;
use super::functions::{Functions, cut, dot, evenly, gauss, tensor, volume};
use super::program::{Affine, Program, constant, weighted};

/// How far a member breaks the model at a place, given the program's solution. Not above 0 if not.
pub type Breach<'a> = Box<dyn Fn(&[f64], &[f64]) -> f64 + 'a>;

/// Components stay this far inside their limits.
const FLOOR: f64 = 1e-5;

/// More would make the programs slow, and give members ever new places to break the model at.
const MOST_ANCHORS: usize = 30;

pub struct Family<'a> {
    pub program: Program,
    /// For each of the case's regions, each component's mean.
    pub means: Vec<Vec<Affine>>,
    /// Present where the program does not yet settle what happens between its places.
    pub breach: Option<Breach<'a>>,
}

/// The share of each size that members give up.
pub fn slack(case: &Case) -> f64 {
    match &case.space {
        Space::Hilbert(..) if case.relations.iter().any(|relation| relation.within > 0.0) => 3e-3,
        _ if case.boxes().is_empty() => 5e-4,
        Space::Lipschitz(_) if case.domain.len() > 1 => 3e-2,
        _ => 2e-3,
    }
}

/// Members that obey the model at the case's regions and at the `watched` places.
pub fn family<'a>(case: &'a Case, watched: &[Place]) -> Family<'a> {
    let mut maker = Maker {
        case,
        program: Program::default(),
        keep: 1.0 - slack(case),
    };
    let (means, breach) = match &case.space {
        Space::Continuous(trend, factors) => maker.continuous(trend, factors, watched),
        Space::Hilbert(trend, kernel) => maker.hilbert(trend, kernel, watched),
        Space::Lipschitz(rate) => (maker.lipschitz(rate), None),
        Space::Operator(places, operators) => (maker.operator(places, operators), None),
    };
    Family {
        program: maker.program,
        means,
        breach,
    }
}

struct Maker<'a> {
    case: &'a Case,
    program: Program,
    keep: f64,
}

type Means = Vec<Vec<Affine>>;

fn mix_of(shares: &[f64], values: &[Vec<Affine>]) -> Vec<Affine> {
    let component = |index: usize| {
        values
            .iter()
            .map(|value| value[index].clone())
            .collect::<Vec<_>>()
    };
    (0..values[0].len())
        .map(|index| weighted(shares, &component(index)))
        .collect()
}

fn contains(sides: &[[f64; 2]], place: &[f64]) -> bool {
    sides
        .iter()
        .zip(place)
        .all(|(&[from, to], x)| (from..=to).contains(x))
}

impl<'a> Maker<'a> {
    /// The limits and those relations that `applies` picks, at one place with these basis values.
    fn obey(&mut self, values: &[Affine], basis: &[f64], applies: fn(&Relation) -> bool) {
        for relation in self
            .case
            .relations
            .iter()
            .filter(|relation| applies(relation))
        {
            let miss = weighted(&relation.weights, values) - constant(dot(&relation.equals, basis));
            self.program.within(miss, relation.within * self.keep);
        }
        for (component, value) in values.iter().enumerate() {
            let ends = self.case.limits_of(component).into_iter().zip([1.0, -1.0]);
            for (end, sign) in ends.filter(|end| end.0.is_finite()) {
                self.program
                    .at_least(value.clone() * sign, sign * end + FLOOR);
            }
        }
    }

    fn free_values(&mut self) -> Vec<Affine> {
        let values = self.program.variables(self.case.components());
        self.obey(&values, &[1.0], |_| true);
        values
    }

    /// Gauss nodes, with their volumes, of the cells into which the boxes cut each other.
    fn nodes_in_boxes(
        &self,
        knots: impl Fn(usize) -> Vec<f64>,
        pieces: usize,
    ) -> Vec<(Place, f64)> {
        let boxes = self.case.boxes();
        let rule = |(axis, &side): (usize, &[f64; 2])| {
            gauss(
                &cut(
                    side,
                    boxes
                        .iter()
                        .flat_map(|sides| sides[axis])
                        .chain(knots(axis)),
                ),
                pieces,
            )
        };
        let mut nodes = tensor(
            &self
                .case
                .domain
                .iter()
                .enumerate()
                .map(rule)
                .collect::<Vec<_>>(),
        );
        nodes.retain(|(place, _)| boxes.iter().any(|sides| contains(sides, place)));
        nodes
    }

    /// A trend, plus a deviation that is free at each place: a narrow spike is continuous.
    fn continuous(
        &mut self,
        trend: &'a Trend,
        factors: &'a [(usize, Polyline)],
        watched: &[Place],
    ) -> (Means, Option<Breach<'a>>) {
        let case = self.case;
        let functions = Functions::new(trend, &case.domain);
        let trends: Vec<Vec<Affine>> = trend
            .degree
            .iter()
            .map(|&degree| self.program.variables(functions.up_to(degree)))
            .collect();
        let factor = |place: &[f64]| {
            factors
                .iter()
                .map(|(axis, line)| line.value(place[*axis]))
                .product::<f64>()
        };
        let knots = |axis| {
            let lines = factors.iter().filter(|(own, _)| *own == axis);
            lines
                .flat_map(|(_, line)| line.at.clone())
                .chain(functions.knots())
                .collect()
        };
        let nodes = self.nodes_in_boxes(knots, [4, 2, 1][case.domain.len() - 1]);
        let with_trends = |basis: &[f64], deviations: &[Affine]| -> Vec<Affine> {
            trends
                .iter()
                .zip(deviations)
                .map(|(trend, deviation)| weighted(basis, trend) + deviation.clone())
                .collect()
        };
        let mut deviations_at = |place: &Place| {
            let sizes = trend
                .tolerance
                .iter()
                .map(|tolerance| tolerance * factor(place) * self.keep);
            let deviations: Vec<Affine> = sizes.map(|size| self.program.bounded(size)).collect();
            let basis = functions.at(place);
            self.obey(&with_trends(&basis, &deviations), &basis, |_| true);
            deviations
        };
        watched.iter().for_each(|place| drop(deviations_at(place)));
        let at_nodes: Means = nodes
            .iter()
            .map(|(place, _)| deviations_at(place))
            .collect();
        let mut mean = |region: &Region| {
            let deviations = match region {
                Region::At(place) => deviations_at(place),
                Region::Over(sides) => mix_of(&shares(&nodes, sides), &at_nodes),
            };
            with_trends(&functions.means(region), &deviations)
        };
        let means = case.regions().iter().map(&mut mean).collect();
        let breach = move |point: &[f64], place: &[f64]| {
            let basis = functions.at(place);
            let span = |(component, (coefficients, tolerance)): (usize, (&Vec<Affine>, &f64))| {
                let middle: f64 = coefficients
                    .iter()
                    .zip(&basis)
                    .map(|(one, value)| one.at(point) * value)
                    .sum();
                let ([least, most], reach) = (case.limits_of(component), tolerance * factor(place));
                [least.max(middle - reach), most.min(middle + reach)]
            };
            let spans: Vec<[f64; 2]> = trends
                .iter()
                .zip(&trend.tolerance)
                .enumerate()
                .map(span)
                .collect();
            gap_to_relations(&spans, &case.relations, &basis)
        };
        (means, Some(Box::new(breach)))
    }

    /// Trends plus combinations of functions that are orthonormal in the kernel's own norm.
    fn hilbert(
        &mut self,
        trend: &Trend,
        kernel: &'a Kernel,
        watched: &[Place],
    ) -> (Means, Option<Breach<'a>>) {
        let (case, regions) = (self.case, self.case.regions());
        let functions = Functions::new(trend, &case.domain);
        let pieces = [12, 4, 3][case.domain.len() - 1];
        let anchors = regions.iter().map(|region| region.quadrature(pieces));
        let features = Features::new(
            kernel,
            anchors
                .chain(
                    watched
                        .iter()
                        .take(MOST_ANCHORS)
                        .map(|place| vec![(place.clone(), 1.0)]),
                )
                .collect(),
        );
        // Per component: the basis functions' coefficients, then the features'.
        let mut coefficients = Vec::new();
        for (&degree, tolerance) in trend.degree.iter().zip(&trend.tolerance) {
            let free = self.program.variables(functions.up_to(degree));
            let charged = self.program.ball(
                functions.count() - free.len() + features.count(),
                tolerance * self.keep,
            );
            coefficients.push([free, charged].concat());
        }
        for relation in case
            .relations
            .iter()
            .filter(|relation| relation.within == 0.0)
        {
            for (index, sum) in mix_of(&relation.weights, &coefficients)
                .into_iter()
                .enumerate()
            {
                self.program.within(
                    sum - constant(relation.equals.get(index).copied().unwrap_or(0.0)),
                    0.0,
                );
            }
        }
        let mean = |region: &Region| -> Vec<Affine> {
            // A finer rule than the anchors', so that members cannot play on its nodes.
            let all = [
                functions.means(region),
                features.means(&region.quadrature(2 * pieces - 1)),
            ]
            .concat();
            coefficients.iter().map(|own| weighted(&all, own)).collect()
        };
        // A rough kernel's members have their cusps here, too narrow for a grid to find.
        let points: Vec<Place> = regions.iter().cloned().filter_map(Region::point).collect();
        for place in points.iter().chain(watched) {
            self.obey(
                &mean(&Region::At(place.clone())),
                &functions.at(place),
                |relation| relation.within > 0.0,
            );
        }
        let means = regions.iter().map(mean).collect();
        let settled = !case.nonnegative
            && case.limits.is_empty()
            && case.relations.iter().all(|relation| relation.within == 0.0);
        let breach = move |point: &[f64], place: &[f64]| {
            let all = [
                functions.at(place),
                features.means(&[(place.to_vec(), 1.0)]),
            ]
            .concat();
            let value = |own: &Vec<Affine>| {
                own.iter()
                    .zip(&all)
                    .map(|(one, value)| one.at(point) * value)
                    .sum()
            };
            let values: Vec<f64> = coefficients.iter().map(value).collect();
            let rough = case
                .relations
                .iter()
                .filter(|relation| relation.within > 0.0);
            let misses = rough.map(|relation| {
                (dot(&relation.weights, &values) - dot(&relation.equals, &all)).abs()
                    - relation.within
            });
            let beyond = values.iter().enumerate().map(|(component, value)| {
                let [least, most] = case.limits_of(component);
                (least - value).max(value - most)
            });
            misses.chain(beyond).fold(f64::NEG_INFINITY, f64::max)
        };
        (means, (!settled).then(|| Box::new(breach) as Breach))
    }

    /// On one axis, values joined by straight lines. On more, values that extend to the whole
    /// domain by McShane's theorem, because the drawn relations leave no two components tied.
    fn lipschitz(&mut self, rate: &[f64]) -> Means {
        let (case, regions) = (self.case, self.case.regions());
        let mut nodes = if case.domain.len() == 1 {
            Vec::new()
        } else {
            self.nodes_in_boxes(|_| Vec::new(), 3)
        };
        for region in &regions {
            match region {
                Region::At(place) => nodes.push((place.clone(), 0.0)),
                Region::Over(sides) if sides.len() == 1 => {
                    nodes.extend(evenly(sides[0], 30).into_iter().map(|x| (vec![x], 0.0)))
                }
                Region::Over(_) => {}
            }
        }
        nodes.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap());
        nodes.dedup();
        let values: Means = nodes.iter().map(|_| self.free_values()).collect();
        for later in 1..nodes.len() {
            for earlier in if case.domain.len() == 1 { later - 1 } else { 0 }..later {
                let steps = nodes[later]
                    .0
                    .iter()
                    .zip(&nodes[earlier].0)
                    .map(|(a, b)| (a - b).powi(2));
                let distance = steps.sum::<f64>().sqrt();
                for ((a, b), rate) in values[later].iter().zip(&values[earlier]).zip(rate) {
                    self.program
                        .within(a.clone() - b.clone(), rate * distance * self.keep);
                }
            }
        }
        let mean = |region: &Region| match region {
            Region::At(place) => {
                values[nodes.iter().position(|node| node.0 == *place).unwrap()].clone()
            }
            Region::Over(sides) if sides.len() == 1 => {
                mix_of(&trapezoid_shares(&nodes, sides[0]), &values)
            }
            Region::Over(sides) => mix_of(&shares(&nodes, sides), &values),
        };
        regions.iter().map(mean).collect()
    }

    fn operator(&mut self, places: &[Place], operators: &[Operator]) -> Means {
        let values: Means = places.iter().map(|_| self.free_values()).collect();
        for operator in operators {
            let columns = values.iter().flat_map(|at_place| {
                operator
                    .components
                    .iter()
                    .map(|&index| at_place[index].clone())
            });
            let columns: Vec<Affine> = columns.collect();
            let free = self.program.variables(operator.subspace.len());
            let shares = match operator.euclidean {
                true => self.program.ball(operator.matrix.len(), self.keep),
                false => operator
                    .matrix
                    .iter()
                    .map(|_| self.program.bounded(self.keep))
                    .collect(),
            };
            for (row, share) in shares.into_iter().enumerate() {
                let along: Vec<f64> = operator.subspace.iter().map(|vector| vector[row]).collect();
                let residual = weighted(&operator.matrix[row], &columns)
                    - constant(operator.centre[row])
                    - weighted(&along, &free);
                self.program
                    .within(residual - share * operator.tolerance[row], 0.0);
            }
        }
        let at = |region: &Region| {
            values[places
                .iter()
                .position(|place| Region::At(place.clone()) == *region)
                .unwrap()]
            .clone()
        };
        self.case.regions().iter().map(at).collect()
    }
}

fn shares(nodes: &[(Place, f64)], sides: &[[f64; 2]]) -> Vec<f64> {
    let share =
        |(place, size): &(Place, f64)| f64::from(contains(sides, place)) * size / volume(sides);
    nodes.iter().map(share).collect()
}

fn trapezoid_shares(nodes: &[(Place, f64)], [from, to]: [f64; 2]) -> Vec<f64> {
    let at = |index: usize| nodes[index.min(nodes.len() - 1)].0[0].clamp(from, to);
    (0..nodes.len())
        .map(|index| (at(index + 1) - at(index.saturating_sub(1))) / 2.0 / (to - from))
        .collect()
}
