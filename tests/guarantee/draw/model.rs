//! Drawing the model and its relations.

use super::*;

impl Drawer<'_> {
    fn sizes(&mut self, low: f64, high: f64) -> Vec<f64> {
        let mut sizes = self.several(self.levels.len(), low, high);
        if sizes.len() > 1 && self.chance(0.1) {
            sizes[0] = 0.0;
        }
        sizes
    }

    fn polyline(&mut self, axis: usize, low: f64, high: f64) -> Polyline {
        Polyline {
            at: evenly(self.domain[axis], 3),
            values: self.several(4, low, high),
        }
    }

    fn trend(&mut self, low: f64, high: f64) -> Trend {
        let largest = if self.has(Feature::OwnBasis) {
            2
        } else {
            4 - self.domain.len()
        };
        let basis = match (self.has(Feature::OwnBasis), self.chance(0.5)) {
            // Cosines stretch with the domain, and a table must cover it.
            (false, _) if self.has(Feature::WideDomain) => Basis::Polynomial,
            (false, true) if !self.has(Feature::Moments) => Basis::Polynomial,
            (false, _) => Basis::Cosine,
            (true, is_decay) if is_decay || self.has(Feature::WideDomain) => Basis::Decay(
                [self.between(0.5, 2.0), self.between(4.0, 7.0)]
                    .map(|rate| rate / self.length(0))
                    .to_vec(),
            ),
            (true, _) => Basis::Table(vec![
                self.polyline(0, -1.0, 1.0),
                self.polyline(0, 0.0, 1.0),
            ]),
        };
        let mut degree: Vec<usize> = self
            .levels
            .clone()
            .iter()
            .map(|_| self.random.random_range(0..=largest))
            .collect();
        if self.has(Feature::VaryingRelation) || self.has(Feature::OwnBasis) {
            degree[0] = largest;
        }
        Trend {
            basis,
            degree,
            tolerance: self.sizes(low, high),
        }
    }

    pub(super) fn space(&mut self) -> Space {
        let axes = self.domain.len();
        match self.kind {
            Kind::Continuous => {
                let varying = if self.has(Feature::ToleranceFactor) {
                    axes.saturating_sub(2)..axes
                } else {
                    0..0
                };
                Space::Continuous(
                    self.trend(0.02, 0.08),
                    varying
                        .map(|axis| (axis, self.polyline(axis, 0.5, 2.0)))
                        .collect(),
                )
            }
            Kind::Hilbert => {
                let kind = self.one_of(&["gaussian", "matern12", "matern32", "matern52"]);
                let length = (0..axes)
                    .map(|axis| self.length(axis) * self.between(0.25, 0.8))
                    .collect();
                Space::Hilbert(self.trend(0.05, 0.4), Kernel { kind, length })
            }
            Kind::Lipschitz => Space::Lipschitz(
                self.sizes(0.1, 1.0)
                    .iter()
                    .map(|rate| rate / self.length(0))
                    .collect(),
            ),
            Kind::Operator => {
                let places: Vec<Place> = match self.has(Feature::Window) {
                    true => evenly(self.domain[0], FRAMES + 1)
                        .into_iter()
                        .map(|x| vec![x.round()])
                        .collect(),
                    false => self.spread_out(6),
                };
                let all: Vec<usize> = (0..self.levels.len()).collect();
                let groups = if self.chance(0.5) {
                    vec![all]
                } else {
                    all.chunks(1).map(<[usize]>::to_vec).collect()
                };
                let operators = groups
                    .into_iter()
                    .map(|group| self.operator(group, places.len()))
                    .collect();
                Space::Operator(places, operators)
            }
        }
    }

    /// Triangular, so invertible, and at times with a row to spare.
    fn operator(&mut self, components: Vec<usize>, places: usize) -> Operator {
        let columns = places * components.len();
        let rows = columns + self.random.random_range(0..2);
        let mut matrix: Vec<Vec<f64>> = (0..rows)
            .map(|row| self.several(row.min(columns), -0.4, 0.4))
            .collect();
        for row in &mut matrix {
            row.push(1.0);
            row.resize(columns, 0.0);
        }
        let level: Vec<f64> = components
            .iter()
            .cycle()
            .take(columns)
            .map(|&index| self.levels[index])
            .collect();
        let centre: Vec<f64> = matrix.iter().map(|row| dot(row, &level)).collect();
        Operator {
            subspace: if self.chance(0.6) {
                vec![centre.clone()]
            } else {
                Vec::new()
            },
            tolerance: self.several(rows, 0.02, 0.15),
            euclidean: self.chance(0.5),
            components,
            matrix,
            centre,
        }
    }

    pub(super) fn relations(&mut self, space: &Space, tied: bool) -> Vec<Relation> {
        let components = self.levels.len();
        let mut count = self
            .random
            .random_range(usize::from(tied)..=2)
            .min(components - 1);
        if self.kind == Kind::Lipschitz && self.domain.len() > 1 && count > 0 {
            // Only a single free value is sure to extend from the places to the whole plane.
            count = components - 1;
        }
        let slope = if self.has(Feature::VaryingRelation) {
            self.between(0.03, 0.1)
        } else {
            0.0
        };
        let varied = match space {
            Space::Continuous(trend, _) | Space::Hilbert(trend, _) => self
                .random
                .random_range(0..Functions::new(trend, &self.domain).count())
                .max(1),
            _ => 1,
        };
        let relation = |index| {
            let mut weights = if index == 0 {
                self.several(components, 0.5, 2.0)
            } else {
                self.several(components, -1.0, 2.0)
            };
            if index == 0 && self.chance(0.6) {
                weights.fill(1.0);
            }
            let mut equals = vec![dot(&weights, &self.levels)];
            if slope > 0.0 {
                equals.resize(varied, 0.0);
                equals.push(weights[0] * slope);
            }
            let rough = self.has(Feature::RoughRelation) && (index == 0 || self.chance(0.5));
            Relation {
                weights,
                equals,
                within: if rough {
                    self.between(0.005, 0.05)
                } else {
                    0.0
                },
            }
        };
        (0..count).map(relation).collect()
    }
}
