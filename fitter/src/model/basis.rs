//! The trend's functions: their values, their means, and how far they bend.

use super::geometry::{self, Nodes, Place};
use crate::numeric::enclosure::Enclosure;
use crate::numeric::linear::{add_scaled, largest_magnitude};
use crate::numeric::special::gauss_legendre;
use crate::problem::{Basis, Polyline, Problem, Region, Relation, Trend};
use std::f64::consts::PI;

pub(crate) struct Functions<'a> {
    domain: &'a [[f64; 2]],
    basis: &'a Basis,
    /// Each function's degree along each axis.
    degrees: Vec<[usize; 3]>,
    /// How far each computed value or mean can be from the exact one.
    errors: Vec<f64>,
    rule: Vec<(f64, f64)>,
    pub highest: usize,
    /// How many of the functions each component may follow freely.
    pub free: Vec<usize>,
}

impl<'a> Functions<'a> {
    /// Enough functions for every component's trend and every relation's right side.
    pub fn new(problem: &'a Problem, trend: &'a Trend) -> Self {
        Self::on(&problem.domain, &problem.relations, trend)
    }

    pub fn on(domain: &'a [[f64; 2]], relations: &[Relation], trend: &'a Trend) -> Self {
        let axes = domain.len();
        let count =
            |degree: usize| (1..=axes).fold(1, |count, axis| count * (degree + axis) / axis);
        let free: Vec<usize> = trend.degree.iter().map(|&degree| count(degree)).collect();
        let sides = relations.iter().map(|relation| relation.equals.len());
        let needed = sides.chain(free.iter().copied()).max().unwrap_or(1);
        let highest = (0..needed)
            .find(|&degree| count(degree) >= needed)
            .unwrap_or(0);
        let mut degrees = Vec::new();
        for total in 0..=highest {
            for x in (0..=total).rev() {
                let all = (0..=total - x).rev().map(|y| [x, y, total - x - y]);
                degrees.extend(
                    all.filter(|degrees| degrees[axes..].iter().all(|&degree| degree == 0)),
                );
            }
        }
        let error = |degrees: &[usize; 3]| match (&trend.basis, degrees) {
            (_, [0, 0, 0]) => 0.0,
            (Basis::Decay(_), _) => 8.0,
            (Basis::Table(table), &[index, ..]) => {
                let column = &table[index - 1];
                (8 + column.at.len()) as f64 * largest_magnitude(column.values.iter().copied())
            }
            // The recurrence and the rounding of the place both grow as the degree squared.
            _ => degrees
                .iter()
                .map(|degree| 16.0 * degree.pow(2) as f64)
                .sum(),
        };
        let errors = degrees
            .iter()
            .map(|degrees| f64::EPSILON * error(degrees))
            .collect();
        let rule = gauss_legendre(highest / 2 + 1);
        Self {
            domain,
            basis: &trend.basis,
            degrees,
            errors,
            rule,
            highest,
            free,
        }
    }

    pub fn count(&self) -> usize {
        self.degrees.len()
    }

    /// How many times the largest value of a trend each of its coefficients can be, if known.
    pub fn coefficient_limit(&self) -> Option<f64> {
        matches!(self.basis, Basis::Polynomial | Basis::Cosine)
            .then(|| f64::from(1 << self.domain.len()))
    }

    pub fn at(&self, place: Place) -> Vec<f64> {
        self.products(&geometry::point(place))
    }

    pub fn mean(&self, region: &Region) -> Vec<Enclosure> {
        let values = self.products(region).into_iter().zip(&self.errors);
        values
            .map(|(value, &error)| Enclosure { value, error })
            .collect()
    }

    fn products(&self, region: &Region) -> Vec<f64> {
        let along = |axis: usize| self.axis_means(axis, region.low[axis], region.high[axis]);
        if self.domain.len() == 1 {
            return along(0);
        }
        let factors: Vec<Vec<f64>> = (0..self.domain.len()).map(along).collect();
        let product = |degrees: &[usize; 3]| {
            factors
                .iter()
                .zip(degrees)
                .map(|(axis, &degree)| axis[degree])
                .product()
        };
        self.degrees.iter().map(product).collect()
    }

    fn axis_means(&self, axis: usize, from: f64, to: f64) -> Vec<f64> {
        let [start, end] = self.domain[axis];
        let (fraction, span) = ((from - start) / (end - start), (to - from) / (end - start));
        let after_constant = |rest: &mut dyn Iterator<Item = f64>| {
            std::iter::once(1.0)
                .chain(rest.take(self.highest))
                .collect()
        };
        match self.basis {
            Basis::Polynomial if span == 0.0 => self.chebyshev(2.0 * fraction - 1.0),
            Basis::Polynomial => {
                let mut means = vec![0.0; self.highest + 1];
                for (node, weight) in &self.rule {
                    add_scaled(
                        &mut means,
                        *weight,
                        &self.chebyshev(2.0 * (fraction + node * span) - 1.0),
                    );
                }
                means[0] = 1.0;
                means
            }
            Basis::Cosine => {
                let mut means = self.chebyshev(libm::cos(PI * (fraction + 0.5 * span)));
                for (degree, mean) in means.iter_mut().enumerate() {
                    let half_angle = 0.5 * PI * degree as f64 * span;
                    if half_angle > 0.0 {
                        *mean *= libm::sin(half_angle) / half_angle;
                    }
                }
                means
            }
            Basis::Decay(rates) => after_constant(&mut rates.iter().map(|rate| {
                let fall = rate * (to - from);
                libm::exp(-rate * (from - start))
                    * if fall > 0.0 {
                        -libm::expm1(-fall) / fall
                    } else {
                        1.0
                    }
            })),
            Basis::Table(table) => {
                after_constant(&mut table.iter().map(|column| polyline_mean(column, from, to)))
            }
        }
    }

    fn chebyshev(&self, position: f64) -> Vec<f64> {
        let (mut value, mut next) = (1.0, position);
        let step = |_| {
            let current = value;
            (value, next) = (next, 2.0 * position * next - value);
            current
        };
        (0..=self.highest).map(step).collect()
    }

    /// How far each function can be from the straight lines between a cell's corners.
    /// The cell must have no knot inside it.
    pub fn sags(&self, cell: &Region) -> Vec<f64> {
        let along = |axis: usize, degree: usize| {
            if degree == 0 {
                return 0.0;
            }
            let [start, end] = self.domain[axis];
            let (order, width) = (degree as f64, geometry::width(cell, axis));
            let span = width / (end - start);
            let bend = match self.basis {
                Basis::Cosine => (PI * order * span).powi(2),
                Basis::Polynomial => {
                    let nearest_end =
                        (cell.low[axis] - start).min(end - cell.high[axis]) / (end - start);
                    let room = 4.0 * nearest_end * (1.0 - nearest_end);
                    // Markov's bound, and one from Chebyshev's equation that is better inside.
                    let markov = order * order * (order * order - 1.0) / 3.0;
                    4.0 * span * span * markov.min(order * (order + 1.0 / room.sqrt()) / room)
                }
                Basis::Decay(rates) => {
                    let rate = rates[degree - 1];
                    (rate * width).powi(2) * libm::exp(-rate * (cell.low[axis] - start))
                }
                Basis::Table(_) => 0.0,
            };
            bend / 8.0
        };
        let sag = |degrees: &[usize; 3]| {
            (0..self.domain.len())
                .map(|axis| along(axis, degrees[axis]))
                .sum()
        };
        self.degrees.iter().map(sag).collect()
    }

    /// Where a function has a kink.
    pub fn knots(&self) -> Vec<f64> {
        match self.basis {
            Basis::Table(table) => table
                .iter()
                .flat_map(|column| inner_knots(column, self.domain[0]))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// A grid with about `per_degree` steps for each degree, denser where the functions turn fast.
    pub fn nodes(&self, per_degree: f64) -> Nodes {
        let steps = ((self.highest as f64 * per_degree).ceil() as usize).max(1);
        geometry::nodes(self.domain.len(), |axis| {
            let fractions = geometry::evenly([0.0, 1.0], steps)
                .into_iter()
                .map(|even| match self.basis {
                    Basis::Cosine => even,
                    _ => 0.5 - 0.5 * libm::cos(PI * even),
                });
            fractions
                .map(|fraction| geometry::along(self.domain[axis], fraction))
                .collect()
        })
    }
}

/// The sag of a sum of functions.
pub(crate) fn combined_sag(coefficients: &[f64], sags: &[f64]) -> f64 {
    coefficients
        .iter()
        .zip(sags)
        .map(|(coefficient, sag)| coefficient.abs() * sag)
        .sum()
}

pub(crate) fn inner_knots(
    line: &Polyline,
    [low, high]: [f64; 2],
) -> impl Iterator<Item = f64> + '_ {
    line.at
        .iter()
        .copied()
        .filter(move |&knot| low < knot && knot < high)
}

/// The mean between two positions, or the value where they are equal.
pub(crate) fn polyline_mean(line: &Polyline, from: f64, to: f64) -> f64 {
    let value = |position: f64| {
        let next = line
            .at
            .partition_point(|&knot| knot < position)
            .clamp(1, line.at.len() - 1);
        let span = line.at[next] - line.at[next - 1];
        line.values[next - 1] * ((line.at[next] - position) / span)
            + line.values[next] * ((position - line.at[next - 1]) / span)
    };
    if from == to {
        return value(from);
    }
    let stops: Vec<f64> = [from]
        .into_iter()
        .chain(inner_knots(line, [from, to]))
        .chain([to])
        .collect();
    let areas = stops
        .windows(2)
        .map(|pair| 0.5 * (value(pair[0]) + value(pair[1])) * (pair[1] - pair[0]));
    areas.sum::<f64>() / (to - from)
}
