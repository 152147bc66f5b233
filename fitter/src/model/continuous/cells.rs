//! Functions on the cells that means are taken over, with means that are known exactly.
//!
//! On a cell a member is the straight lines between its values at the corners, plus the bend of a
//! smooth guide. The guide is the trend, corrected so that it obeys the exact relations; so the
//! member obeys them throughout. Neighbouring cells need not agree: a continuous function can join
//! them on a sliver that changes no mean by more than rounding.

use super::Continuous;
use crate::conic::{Expression, Program};
use crate::model::basis::combined_bound;
use crate::model::geometry::{self, Place};
use crate::model::{EQUALITY_TOLERANCE, Pair, Pairing, Violations};
use crate::numeric::linear::{add_scaled, dot, shortest_solution};
use crate::problem::Region;

/// More corners than this make the program too slow for what they gain.
const MOST_CORNERS: usize = 4000;

pub(super) struct Patches {
    cells: Vec<Region>,
    /// By component and function.
    guide: Vec<Vec<Expression>>,
    /// By corner, cell after cell, and component.
    corners: Vec<Vec<Expression>>,
}

pub(super) struct SolvedPatches {
    cells: Vec<Region>,
    guides: [Vec<Vec<f64>>; 2],
    corners: [Vec<Vec<f64>>; 2],
}

impl Patches {
    /// Also gives each cell's means.
    pub fn declare(
        model: &Continuous,
        program: &mut Program,
        trend: &[Vec<Expression>],
        cells: &[Region],
        pairing: Pairing,
    ) -> Option<(Self, Vec<Vec<Expression>>)> {
        let axes = model.problem.domain.len();
        if cells.len() << axes > MOST_CORNERS {
            return None;
        }
        let share = 1.0 / f64::from(1 << axes);
        let mut patches = Self {
            cells: cells.to_vec(),
            guide: guide(model, trend),
            corners: Vec::new(),
        };
        let mut all_means = Vec::new();
        for cell in cells {
            let mut bend = model.functions.mean(cell);
            let mut means = vec![Expression::default(); trend.len()];
            for corner in geometry::corners(cell, axes) {
                let values = model.declare_values(program, trend, &Region::point(corner), pairing);
                means
                    .iter_mut()
                    .zip(&values)
                    .for_each(|(mean, value)| mean.add_scaled(share, value));
                add_scaled(&mut bend, -share, &model.functions.at(corner));
                patches.corners.push(values);
            }
            let bent = |(mean, guide): (Expression, &Vec<Expression>)| {
                (mean + Expression::combine(bend.iter().copied(), guide)).merged()
            };
            all_means.push(means.into_iter().zip(&patches.guide).map(bent).collect());
        }
        Some((patches, all_means))
    }

    pub fn solved(&self, pair: &Pair) -> SolvedPatches {
        SolvedPatches {
            cells: self.cells.clone(),
            guides: pair.tables(&self.guide),
            corners: pair.tables(&self.corners),
        }
    }
}

/// The trend with each exact relation's imbalance shared out by the components' tolerances.
fn guide(model: &Continuous, trend: &[Vec<Expression>]) -> Vec<Vec<Expression>> {
    let mut padded = trend.to_vec();
    padded
        .iter_mut()
        .for_each(|trend| trend.resize(model.functions.count(), Expression::default()));
    let mut guide = padded.clone();
    let exact: Vec<_> = model
        .problem
        .relations
        .iter()
        .filter(|relation| relation.within == 0.0)
        .collect();
    for (index, relation) in exact.iter().enumerate() {
        let rows = exact.iter().enumerate().map(|(other, relation)| {
            (
                relation
                    .weights
                    .iter()
                    .zip(model.tolerance)
                    .map(|(a, b)| a * b)
                    .collect(),
                f64::from(other == index),
            )
        });
        let (shares, right_side) = (
            shortest_solution(trend.len(), rows),
            model.functions.right_side(relation),
        );
        for function in 0..model.functions.count() {
            let sum = Expression::combine(
                relation.weights.iter().copied(),
                padded.iter().map(|trend| &trend[function]),
            );
            let lacking = -sum + right_side[function];
            for ((guide, share), tolerance) in guide.iter_mut().zip(&shares).zip(model.tolerance) {
                guide[function].add_scaled(share * tolerance, &lacking);
            }
        }
    }
    guide
}

impl SolvedPatches {
    /// Asks for cuts in each cell whose guide could bend by more than the corners are inside the model.
    pub fn check(
        &self,
        model: &Continuous,
        pair: &Pair,
        side: usize,
        trends: &[Vec<f64>],
        violations: &mut Violations,
    ) {
        let axes = model.problem.domain.len();
        let guides = &self.guides[side];
        let mut corrections = guides.clone();
        corrections
            .iter_mut()
            .zip(trends)
            .for_each(|(correction, trend)| add_scaled(correction, -1.0, trend));
        let rough = model
            .problem
            .relations
            .iter()
            .filter(|relation| relation.within > 0.0);
        let rough: Vec<_> = rough
            .map(|relation| {
                let mut imbalance = vec![0.0; model.functions.count()];
                add_scaled(
                    &mut imbalance,
                    -pair.constants(),
                    &model.functions.right_side(relation),
                );
                guides
                    .iter()
                    .zip(&relation.weights)
                    .for_each(|(guide, &weight)| add_scaled(&mut imbalance, weight, guide));
                (relation, imbalance)
            })
            .collect();

        for (cell, corners) in self.cells.iter().zip(self.corners[side].chunks(1 << axes)) {
            let errors = model.functions.interpolation_errors(cell);
            let mut overdrawn: f64 = 0.0;
            let mut draw = |bent: &[f64], spare: f64| {
                overdrawn =
                    overdrawn.max(combined_bound(bent, &errors) / spare.max(f64::MIN_POSITIVE))
            };
            for (corner, values) in geometry::corners(cell, axes).zip(corners) {
                let basis = model.functions.at(corner);
                for (component, [low, high]) in model
                    .allowed(trends, corner, &basis, false)
                    .into_iter()
                    .enumerate()
                {
                    let (value, rounding) = (
                        values[component],
                        EQUALITY_TOLERANCE * model.size(trends, component, &basis),
                    );
                    draw(
                        &corrections[component],
                        (value - low).min(high - value) + rounding,
                    );
                    let limits = model.pointwise.limits(pair.pairing);
                    for (_, sign, constant) in limits.filter(|limit| limit.0 == component) {
                        draw(&guides[component], sign * value + constant + rounding);
                    }
                }
                for (relation, imbalance) in &rough {
                    let off = dot(&relation.weights, values)
                        - pair.constants() * model.right_side(relation, &basis);
                    draw(imbalance, relation.within - off.abs());
                }
            }
            if overdrawn > 1.0 {
                // The interpolation error falls as the square of a cell's width.
                let pieces = if axes == 1 {
                    (1.2 * overdrawn.sqrt()).ceil().min(12.0) as usize
                } else {
                    2
                };
                for axis in 0..axes {
                    let cuts = geometry::evenly([cell.low[axis], cell.high[axis]], pieces);
                    violations
                        .cuts
                        .extend(cuts.into_iter().map(|cut| (axis, cut)));
                }
            }
        }
    }

    pub fn at(&self, model: &Continuous, place: Place) -> Option<[Vec<f64>; 2]> {
        let axes = model.problem.domain.len();
        let index = self
            .cells
            .iter()
            .position(|cell| Region::contains(cell, &Region::point(place)))?;
        let cell = &self.cells[index];
        Some([0, 1].map(|side| {
            let mut bend = model.functions.at(place);
            let mut values = vec![0.0; self.guides[side].len()];
            for (corner, known) in
                geometry::corners(cell, axes).zip(&self.corners[side][index << axes..])
            {
                let nearness = |axis: usize| {
                    1.0 - (place[axis] - corner[axis]).abs() / geometry::width(cell, axis)
                };
                let share: f64 = (0..axes).map(nearness).product();
                add_scaled(&mut values, share, known);
                add_scaled(&mut bend, -share, &model.functions.at(corner));
            }
            values
                .iter()
                .zip(&self.guides[side])
                .map(|(value, guide)| value + dot(guide, &bend))
                .collect()
        }))
    }
}
