//! Proves that a function is nonnegative on the whole domain, or finds where it is not.
//!
//! On a cell, min f ≥ the least of its corners − the error of interpolating them linearly. A cell
//! for which that is negative is halved.

use super::geometry::{self, Nodes, Place};
use crate::numeric::linear::largest_magnitude;
use crate::problem::Region;
use std::collections::HashMap;

/// Unless told otherwise, subdivision gives up after this many cells.
const MOST_CELLS: usize = 400_000;
/// Or after halving each side this often.
const MOST_HALVINGS: usize = 80;
/// How many of the grid's dips are followed to their bottom.
const MOST_DIPS: usize = 48;

/// What keeps two functions from being members of the model. Empty when they are proved to be.
#[derive(Debug, Default)]
pub(crate) struct Violations {
    /// Where they break the model.
    pub places: Vec<Place>,
    /// Axes and positions at which cells need cutting.
    pub cuts: Vec<(usize, f64)>,
    /// Something else failed, or could not be decided.
    pub unproved: bool,
}

impl Violations {
    pub fn is_empty(&self) -> bool {
        self.places.is_empty() && self.cuts.is_empty() && !self.unproved
    }
}

/// A grid that has a node at every kink of the functions that it will check.
pub(crate) struct Subdivision {
    axes: usize,
    nodes: Nodes,
    pub most_cells: usize,
}

impl Subdivision {
    pub fn new(axes: usize, along: impl Fn(usize) -> Vec<f64>) -> Self {
        Self {
            axes,
            nodes: geometry::nodes(axes, along),
            most_cells: MOST_CELLS,
        }
    }

    /// Notes in `violations` where `value` is negative. `interpolation_error` bounds how far it can
    /// fall, inside a cell, below its least value at that cell's corners.
    pub fn require_nonnegative(
        &self,
        value: &dyn Fn(Place) -> f64,
        interpolation_error: &dyn Fn(&Region) -> f64,
        violations: &mut Violations,
    ) {
        let places = geometry::grid(&self.nodes);
        let values: Vec<f64> = places.iter().map(|&place| value(place)).collect();
        let mut dips: Vec<usize> = (0..places.len())
            .filter(|&index| {
                self.neighbours(index)
                    .all(|other| (values[index], index) < (values[other], other))
            })
            .collect();
        dips.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        for index in dips.into_iter().take(MOST_DIPS) {
            let mut around = Region::point(places[index]);
            for other in self.neighbours(index).map(|other| places[other]) {
                around.low = std::array::from_fn(|axis| around.low[axis].min(other[axis]));
                around.high = std::array::from_fn(|axis| around.high[axis].max(other[axis]));
            }
            if values[index] < interpolation_error(&around) {
                let (place, depth) = self.descend(value, places[index], &around);
                violations.places.extend((depth < 0.0).then_some(place));
            }
        }
        // Subdivision is costly, and pointless for functions that have already failed.
        if violations.is_empty() {
            self.subdivide(value, interpolation_error, violations);
        }
    }

    /// A proved bound on the absolute value, a little above its true largest value.
    pub fn amplitude(
        &self,
        value: &dyn Fn(Place) -> f64,
        interpolation_error: &dyn Fn(&Region) -> f64,
    ) -> f64 {
        let seen = largest_magnitude(geometry::grid(&self.nodes).into_iter().map(value));
        let holds = |bound: &f64| {
            let mut violations = Violations::default();
            self.subdivide(
                &|place| bound - value(place).abs(),
                interpolation_error,
                &mut violations,
            );
            violations.is_empty()
        };
        [1.05, 1.5, 4.0]
            .map(|factor| factor * seen)
            .into_iter()
            .find(holds)
            .unwrap_or(f64::INFINITY)
    }

    fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.axes).flat_map(move |axis| {
            let stride: usize = self.nodes[..axis].iter().map(Vec::len).product();
            let position = index / stride % self.nodes[axis].len();
            let before = (position > 0).then(|| index - stride);
            before
                .into_iter()
                .chain((position + 1 < self.nodes[axis].len()).then_some(index + stride))
        })
    }

    /// Walks downhill inside a box, in ever shorter steps.
    fn descend(
        &self,
        value: &dyn Fn(Place) -> f64,
        mut place: Place,
        within: &Region,
    ) -> (Place, f64) {
        let mut depth = value(place);
        for halvings in 2..11 {
            for (axis, sign) in (0..self.axes).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
                let mut next = place;
                let step = sign * geometry::width(within, axis) / f64::from(1 << halvings);
                next[axis] = (next[axis] + step).clamp(within.low[axis], within.high[axis]);
                let there = value(next);
                if there < depth {
                    (place, depth) = (next, there);
                }
            }
        }
        (place, depth)
    }

    fn subdivide(
        &self,
        value: &dyn Fn(Place) -> f64,
        interpolation_error: &dyn Fn(&Region) -> f64,
        violations: &mut Violations,
    ) {
        let mut open: Vec<(Region, usize)> = geometry::cells(&self.nodes)
            .into_iter()
            .map(|cell| (cell, 0))
            .collect();
        // On three axes, more than a dozen cells share each corner.
        let mut known = HashMap::new();
        let mut at_corner = |corner: Place| {
            let entry = known.entry(corner.map(f64::to_bits));
            (corner, *entry.or_insert_with(|| value(corner)))
        };
        for _ in 0..self.most_cells {
            let Some((cell, depth)) = open.pop() else {
                return;
            };
            let corners = geometry::corners(&cell, self.axes).map(&mut at_corner);
            let Some((lowest, least)) = corners.min_by(|a, b| a.1.total_cmp(&b.1)) else {
                break;
            };
            if least < 0.0 {
                violations.places.push(self.descend(value, lowest, &cell).0);
                return;
            }
            if least >= interpolation_error(&cell) {
                continue;
            }
            let axis = depth % self.axes;
            let [mut below, mut above] = [cell; 2];
            below.high[axis] = geometry::middle(&cell)[axis];
            above.low[axis] = below.high[axis];
            open.extend([(below, depth + 1), (above, depth + 1)]);
            if depth > MOST_HALVINGS * self.axes {
                break;
            }
        }
        violations.unproved = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn violations_of_dip(floor: f64) -> Violations {
        // A dip far narrower than the grid, on a slope that hides it from the grid's nodes.
        let value = |[x, ..]: Place| floor + (1e4 * (x - 0.6180).powi(2)).min(1.0 + x);
        let interpolation_error = |cell: &Region| 2e4 * geometry::width(cell, 0).powi(2) / 8.0;
        let mut violations = Violations::default();
        Subdivision::new(1, |_| geometry::evenly([0.0, 1.0], 4)).require_nonnegative(
            &value,
            &interpolation_error,
            &mut violations,
        );
        violations
    }

    #[test]
    fn finds_a_dip_between_nodes_only_when_it_is_negative() {
        assert!((violations_of_dip(-1e-6).places[0][0] - 0.6180).abs() < 1e-4);
        assert!(violations_of_dip(1e-6).is_empty());
    }
}
