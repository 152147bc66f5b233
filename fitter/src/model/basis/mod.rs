//! The trend's functions, in a basis that suits the solver.
//!
//! A problem's own basis is written for its whole domain. On sensors that fill a small part of it,
//! those functions can be dependent to every digit of an f64. So trends use a *local basis*, with
//! the same span up to each degree. The problem's own functions follow in the list only where the
//! model speaks of their coefficients: in a relation's right side, or in a Hilbert space's norm.

mod decay;
mod family;

use super::geometry::{self, Nodes, Place};
use crate::conic::{Expression, Program};
use crate::numeric::linear::{DEPENDENT, add_scaled, dot, largest_magnitude, unit_vector};
use crate::problem::{Model, Problem, Region, Relation, Trend};
use family::Family;
use mixbound_checker::model::{function_count, function_degrees};
use std::ops::Range;

/// A function that the earlier ones leave less than this fraction of is orthonormalised.
const NEARLY_DEPENDENT: f64 = 1e-2;
/// More sensor places than this are sampled when the basis is orthonormalised on them.
const MOST_SAMPLES: usize = 200;

/// Where the places that matter to an output are, and what is known of the values there.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Locality {
    /// A box in the domain around the sensors and targets, with a width on every axis.
    pub frame: Region,
    pub sensors: Vec<Region>,
    /// Whether the relations and signs limit every value, and with them the trends everywhere.
    pub is_limited: bool,
}

impl Locality {
    /// For work that is about the whole domain.
    #[cfg(feature = "sdp")]
    pub fn whole(domain: &[[f64; 2]]) -> Self {
        Self {
            frame: Region::of_domain(domain),
            sensors: Vec::new(),
            is_limited: true,
        }
    }
}

pub(crate) struct Functions<'a> {
    domain: &'a [[f64; 2]],
    frame: Region,
    origin: Region,
    is_limited: bool,
    /// The local basis, and then the problem's own if that is needed and differs.
    families: Vec<Family>,
    /// Each function's degree along each axis, within a family.
    degrees: Vec<[usize; 3]>,
    /// The functions that the solver's variables multiply, as combinations of the local ones.
    scaled: Vec<Vec<f64>>,
    highest: usize,
    /// How many of the functions each component may follow freely.
    pub free: Vec<usize>,
}

impl<'a> Functions<'a> {
    /// The problem's own functions up to the trend's largest degree.
    pub fn own(domain: &'a [[f64; 2]], trend: &Trend) -> Self {
        let highest = trend.degree.iter().copied().max().unwrap_or(0);
        let degrees = function_degrees(highest, domain.len());
        Self {
            domain,
            frame: Region::of_domain(domain),
            origin: Region::of_domain(domain),
            is_limited: true,
            families: vec![Family::own(&trend.basis, highest, domain)],
            scaled: (0..degrees.len())
                .map(|index| unit_vector(degrees.len(), index))
                .collect(),
            degrees,
            highest,
            free: trend
                .degree
                .iter()
                .map(|&degree| function_count(degree, domain.len()))
                .collect(),
        }
    }

    pub fn new(problem: &'a Problem, trend: &Trend, locality: &Locality) -> Self {
        let mut functions = Self::own(&problem.domain, trend);
        (functions.frame, functions.is_limited) = (locality.frame, locality.is_limited);
        let has_right_sides = problem
            .relations
            .iter()
            .any(|relation| relation.equals.len() > 1);
        let has_penalties = matches!(problem.model, Model::Hilbert { .. })
            && trend
                .degree
                .iter()
                .any(|&degree| degree < functions.highest);
        let own = &functions.families[0];
        if let Some(local) = own.local(locality, has_right_sides) {
            functions.families.insert(0, local);
            functions
                .families
                .truncate(1 + usize::from(has_right_sides || has_penalties));
        }
        if !locality.is_limited {
            functions.origin = locality.frame;
            functions.scale_for(&locality.sensors);
        }
        functions
    }

    /// Gram and Schmidt's process on the sensors' places, for the functions that need it.
    fn scale_for(&mut self, sensors: &[Region]) {
        let samples = sensors
            .iter()
            .step_by(sensors.len().div_ceil(MOST_SAMPLES).max(1));
        let samples: Vec<Vec<f64>> = samples.map(|region| self.mean(region)).collect();
        let on_frame: Vec<Vec<f64>> = geometry::grid(&self.frame_nodes(1.0))
            .into_iter()
            .map(|place| self.at(place))
            .collect();
        let mean_square = |values: &[f64]| dot(values, values) / values.len() as f64;
        let mut earlier: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
        for index in 0..self.degrees.len() {
            let size = largest_magnitude(on_frame.iter().map(|values| values[index]));
            let size = if size.is_normal() { size } else { 1.0 };
            self.scaled[index][index] = 1.0 / size;
            let mut values: Vec<f64> = samples.iter().map(|values| values[index] / size).collect();
            let (mut combination, whole) =
                (self.scaled[index].clone(), mean_square(&values).sqrt());
            for (other, its_combination) in earlier.iter().chain(&earlier) {
                let shared = dot(&values, other) / values.len() as f64;
                add_scaled(&mut values, -shared, other);
                add_scaled(&mut combination, -shared, its_combination);
            }
            let left = mean_square(&values).sqrt();
            if left > DEPENDENT * whole.max(f64::EPSILON.sqrt()) {
                values
                    .iter_mut()
                    .chain(&mut combination)
                    .for_each(|entry| *entry /= left);
                if left < NEARLY_DEPENDENT {
                    self.scaled[index].clone_from(&combination);
                }
                earlier.push((values, combination));
            }
        }
    }

    /// The length of every list of values or coefficients.
    pub fn count(&self) -> usize {
        self.families.len() * self.degrees.len()
    }

    /// Where the problem's own functions are in those lists, from this one on.
    pub fn own_from(&self, first: usize) -> Range<usize> {
        self.count() - self.degrees.len() + first..self.count()
    }

    /// A relation's right side, as coefficients.
    pub fn right_side(&self, relation: &Relation) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.count()];
        coefficients[0] = relation.equals[0];
        add_scaled(
            &mut coefficients[self.own_from(1)],
            1.0,
            &relation.equals[1..],
        );
        coefficients
    }

    /// The coefficients of an unknown trend, whose variables are in units of `step`.
    pub fn declare_trend(
        &self,
        program: &mut Program,
        component: usize,
        step: f64,
    ) -> Vec<Expression> {
        let scaled = &self.scaled[..self.free[component]];
        let variables: Vec<Expression> = scaled.iter().map(|_| program.free(step)).collect();
        let coefficient = |index: usize| {
            Expression::combine(scaled.iter().map(|function| function[index]), &variables)
        };
        (0..scaled.len()).map(coefficient).collect()
    }

    /// The box that the checker should write trends from.
    pub fn origin(&self) -> Region {
        self.origin
    }

    /// How many times larger than on the frame a trend can be, where the functions have these values.
    pub fn growth(&self, values: &[f64]) -> f64 {
        let sizes = self.scaled.iter().map(|function| dot(function, values));
        largest_magnitude(sizes).max(1.0)
    }

    pub fn at(&self, place: Place) -> Vec<f64> {
        self.mean(&Region::point(place))
    }

    pub fn mean(&self, region: &Region) -> Vec<f64> {
        let mut means = Vec::with_capacity(self.count());
        for family in &self.families {
            let along = |axis: usize| family.means(axis, region.low[axis], region.high[axis]);
            let factors: Vec<Vec<f64>> = (0..self.domain.len()).map(along).collect();
            let product = |degrees: &[usize; 3]| {
                factors
                    .iter()
                    .zip(degrees)
                    .map(|(axis, &degree)| axis[degree])
                    .product::<f64>()
            };
            means.extend(self.degrees.iter().map(product));
        }
        means
    }

    /// How far each function can be from the straight lines between a cell's corners: an eighth of
    /// the width squared times the second derivative, summed over the axes. The cell must have no
    /// knot inside it.
    pub fn interpolation_errors(&self, cell: &Region) -> Vec<f64> {
        let axes = 0..self.domain.len();
        let mut errors = Vec::with_capacity(self.count());
        for family in &self.families {
            let along = |axis: usize| family.bounds(axis, cell.low[axis], cell.high[axis]);
            let bounds: Vec<_> = axes.clone().map(along).collect();
            let error = |degrees: &[usize; 3]| {
                let curved_along = |curved: usize| {
                    let factor = |axis: usize| match &bounds[axis][degrees[axis]] {
                        bound if axis == curved => bound.curvature / 8.0,
                        bound => bound.size,
                    };
                    axes.clone().map(factor).product::<f64>()
                };
                axes.clone().map(curved_along).sum::<f64>()
            };
            errors.extend(self.degrees.iter().map(error));
        }
        errors
    }

    /// Where a function has a kink.
    pub fn knots(&self) -> Vec<f64> {
        let [low, high] = self.domain[0];
        let mut knots = self.families[0].knots();
        knots.retain(|&knot| low < knot && knot < high);
        knots
    }

    fn nodes_between(&self, ends: [f64; 2], per_degree: f64) -> Vec<f64> {
        let steps = ((self.highest as f64 * per_degree).ceil() as usize).max(1);
        let fractions = geometry::evenly([0.0, 1.0], steps).into_iter();
        fractions
            .map(|even| geometry::along(ends, self.families[0].node(even)))
            .collect()
    }

    fn frame_nodes(&self, per_degree: f64) -> Nodes {
        geometry::nodes(self.domain.len(), |axis| {
            let ends = [self.frame.low[axis], self.frame.high[axis]];
            let mut knots = self.knots();
            knots.retain(|knot| (ends[0]..ends[1]).contains(knot));
            [self.nodes_between(ends, per_degree), knots].concat()
        })
    }

    /// A grid on the domain with about `per_degree` steps for each degree, denser where the
    /// functions turn fast, and as many again on a frame that those would step over.
    pub fn nodes(&self, per_degree: f64) -> Nodes {
        let on_frame = self.frame_nodes(per_degree);
        geometry::nodes(self.domain.len(), |axis| {
            let [low, high] = self.domain[axis];
            let mut nodes =
                self.nodes_between([low.max(self.families[0].earliest()), high], per_degree);
            if 4.0 * geometry::width(&self.frame, axis) < high - low {
                nodes.extend(&on_frame[axis]);
            }
            nodes
        })
    }

    /// Whether the functions can be evaluated on the whole domain without overflow.
    pub fn cover_the_domain(&self) -> bool {
        self.families[0].earliest() <= self.domain[0][0]
    }

    /// Places whose values fix a trend, the first k of them that of the first k functions: discrete
    /// Leja points. They are on the frame, unless the values are limited everywhere or a function
    /// shows only beyond it.
    pub fn unisolvent_places(&self) -> Vec<Place> {
        let mut everywhere = self.nodes(1.0);
        everywhere[0].extend(self.knots());
        let near = geometry::grid(&self.frame_nodes(1.0))
            .into_iter()
            .filter(|_| !self.is_limited);
        let near: Vec<_> = near.map(|place| (true, place)).collect();
        let far = geometry::grid(&everywhere)
            .into_iter()
            .map(|place| (false, place));
        let mut rows: Vec<_> = near
            .into_iter()
            .chain(far)
            .map(|(is_near, place)| (is_near, place, self.at(place)))
            .collect();
        let mut places = Vec::new();
        for column in 0..self.degrees.len() {
            let merit = |row: &(bool, Place, Vec<f64>)| {
                let size = (row.2[column] * self.scaled[column][column]).abs();
                (row.0 && size > DEPENDENT, size)
            };
            let best = (0..rows.len()).reduce(|a, b| {
                if merit(&rows[b]) > merit(&rows[a]) {
                    b
                } else {
                    a
                }
            });
            let Some(best) = best.filter(|&best| merit(&rows[best]).1 > 0.0) else {
                continue;
            };
            let (_, place, pivot) = rows.swap_remove(best);
            for (.., values) in &mut rows {
                let factor = values[column] / pivot[column];
                add_scaled(values, -factor, &pivot);
            }
            places.push(place);
        }
        places
    }
}

/// Σ |coefficient| · bound: what bounds on each function give for their sum.
pub(crate) fn combined_bound(coefficients: &[f64], bounds: &[f64]) -> f64 {
    let parts = coefficients
        .iter()
        .zip(bounds)
        .filter(|part| *part.0 != 0.0);
    parts
        .map(|(coefficient, bound)| (coefficient * bound).abs())
        .sum()
}
