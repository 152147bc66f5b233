//! Two sums of kernel and basis functions, and the proof that they are members.

use super::gram::Gram;
use super::{Hilbert, kernel};
use crate::model::basis::combined_bound;
use crate::model::geometry::{self, Place, RegionIndex};
use crate::model::subdivision::Subdivision;
use crate::model::{EQUALITY_TOLERANCE, Members, Pair, Probe, Violations};
use crate::numeric::linear::{add_scaled, dot};
use crate::problem::{Quantity, Region, Term};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// Where some kernel is a mean over a box, subdivision gives up after this many cells.
const MOST_CELLS_WITH_MEANS: usize = 20_000;
/// How far beyond the frame the search for violations starts on a fine grid.
const KERNEL_LENGTHS: f64 = 5.0;

#[derive(Clone)]
struct Function {
    kernels: Vec<f64>,
    basis: Vec<f64>,
    /// No smaller than the norm of the kernels' sum.
    norm: f64,
}

pub(super) struct HilbertMembers<'a> {
    model: &'a Hilbert<'a>,
    centres: Vec<Region>,
    /// By side and component.
    functions: [Vec<Function>; 2],
    /// A kernel's mean over a box takes a thousand times as long as its value, so each is kept.
    known_means: RefCell<BTreeMap<[Region; 2], f64>>,
}

impl<'a> HilbertMembers<'a> {
    pub fn new(
        model: &'a Hilbert<'a>,
        index: &RegionIndex,
        gram: &Gram,
        coordinates: [Vec<Vec<f64>>; 2],
        coefficients: [Vec<Vec<f64>>; 2],
    ) -> Self {
        let function = |(coordinates, basis): (&Vec<f64>, &Vec<f64>)| {
            let kernels = gram.coefficients(coordinates);
            Function {
                norm: gram.squared_norm(&kernels).sqrt(),
                kernels,
                basis: basis.clone(),
            }
        };
        let functions = [0, 1].map(|side| {
            coordinates[side]
                .iter()
                .zip(&coefficients[side])
                .map(function)
                .collect()
        });
        Self {
            model,
            centres: index.regions.clone(),
            functions,
            known_means: RefCell::default(),
        }
    }

    pub fn quantities(
        &self,
        quantities: &[Quantity],
        index: &RegionIndex,
        gram: &Gram,
    ) -> [Vec<f64>; 2] {
        let basis: Vec<Vec<f64>> = index
            .regions
            .iter()
            .map(|region| self.model.functions.mean(region))
            .collect();
        self.functions.each_ref().map(|functions| {
            let kernels: Vec<Vec<f64>> = functions
                .iter()
                .map(|function| gram.values(&function.kernels))
                .collect();
            let term = |term: &Term| {
                let Some(region) = index.find(&term.region) else {
                    return f64::NAN;
                };
                let means = functions.iter().zip(&kernels).map(|(function, kernels)| {
                    kernels[region] + dot(&function.basis, &basis[region])
                });
                means
                    .zip(&term.weights)
                    .map(|(mean, weight)| mean * weight)
                    .sum()
            };
            quantities
                .iter()
                .map(|quantity| quantity.terms.iter().map(term).sum())
                .collect()
        })
    }

    pub fn violations(&self, pair: &Pair) -> Violations {
        let model = self.model;
        let mut violations = Violations::default();
        let rough = || {
            model
                .problem
                .relations
                .iter()
                .filter(|relation| relation.within > 0.0)
        };
        let subdivision = std::cell::LazyCell::new(|| self.subdivision());
        for functions in &self.functions[pair.sides()] {
            for (component, function) in functions.iter().enumerate() {
                let limits = model.pointwise.limits(pair.pairing);
                for (_, sign, constant) in limits.filter(|limit| limit.0 == component) {
                    let size = model.tolerance[component] + model.pointwise.magnitudes[component];
                    let rounding = EQUALITY_TOLERANCE * size;
                    let value = |place| sign * self.value(function, place) + constant + rounding;
                    subdivision.require_nonnegative(
                        &value,
                        &|cell| self.interpolation_error(function, cell),
                        &mut violations,
                    );
                }
                let past_degree = &function.basis[model.penalised(component)];
                let distance = (function.norm.powi(2) + dot(past_degree, past_degree)).sqrt();
                let inside = distance <= model.tolerance[component];
                violations.unproved |= !inside;
            }
            for relation in rough() {
                let mut imbalance = Function {
                    kernels: vec![0.0; self.centres.len()],
                    basis: vec![0.0; model.functions.count()],
                    norm: 0.0,
                };
                add_scaled(
                    &mut imbalance.basis,
                    -pair.constants(),
                    &model.functions.right_side(relation),
                );
                for (function, &weight) in functions.iter().zip(&relation.weights) {
                    add_scaled(&mut imbalance.kernels, weight, &function.kernels);
                    add_scaled(&mut imbalance.basis, weight, &function.basis);
                    imbalance.norm += weight.abs() * function.norm;
                }
                let room = |place| relation.within - self.value(&imbalance, place).abs();
                subdivision.require_nonnegative(
                    &room,
                    &|cell| self.interpolation_error(&imbalance, cell),
                    &mut violations,
                );
            }
        }
        let checks_domain = model.problem.has_limits() || rough().next().is_some();
        violations.unproved |= checks_domain && !model.functions.cover_the_domain();
        violations
    }

    fn subdivision(&self) -> Subdivision {
        let (domain, functions) = (&self.model.problem.domain, &self.model.functions);
        let axes = domain.len();
        let for_trend = functions.nodes([6.0, 4.0, 2.0][axes - 1]);
        let mut subdivision = Subdivision::new(axes, |axis| {
            // Far from the frame the kernels have died away, and only the trend is left.
            let (length, frame) = (self.model.kernel.length[axis], &self.model.pointwise.frame);
            let near = [
                domain[axis][0].max(frame.low[axis] - KERNEL_LENGTHS * length),
                domain[axis][1].min(frame.high[axis] + KERNEL_LENGTHS * length),
            ];
            let lengths = (near[1] - near[0]) / length;
            let steps = (6.0 * lengths).clamp(6.0, [400.0, 40.0, 12.0][axes - 1]) as usize;
            // On one axis a dip can hide between any two centres, so look halfway too.
            let mut centres: Vec<f64> = self
                .centres
                .iter()
                .filter(|_| axes == 1)
                .flat_map(|centre| [centre.low[0], centre.high[0]])
                .collect();
            centres.sort_by(f64::total_cmp);
            let halfway = centres
                .windows(2)
                .map(|pair| 0.5 * (pair[0] + pair[1]))
                .collect();
            [
                geometry::evenly(near, steps),
                for_trend[axis].clone(),
                functions.knots(),
                halfway,
                centres,
            ]
            .concat()
        });
        if axes > 1 && !self.centres.iter().all(Region::is_point) {
            subdivision.most_cells = MOST_CELLS_WITH_MEANS;
        }
        subdivision
    }

    fn kernels_at(&self, place: Place) -> Vec<f64> {
        let (here, mut known) = (Region::point(place), self.known_means.borrow_mut());
        let of_centre = |centre: &Region| {
            let value = || kernel::between(self.model.kernel, centre, &here);
            if centre.is_point() {
                value()
            } else {
                *known.entry([*centre, here]).or_insert_with(value)
            }
        };
        self.centres.iter().map(of_centre).collect()
    }

    fn value(&self, function: &Function, place: Place) -> f64 {
        dot(&function.kernels, &self.kernels_at(place))
            + dot(&function.basis, &self.model.functions.at(place))
    }

    fn interpolation_error(&self, function: &Function, cell: &Region) -> f64 {
        kernel::interpolation_error(
            self.model.kernel,
            &self.centres,
            &function.kernels,
            function.norm,
            cell,
        ) + combined_bound(
            &function.basis,
            &self.model.functions.interpolation_errors(cell),
        )
    }
}

impl Members for HilbertMembers<'_> {
    fn at(&self, place: Place, _probes: &[Probe]) -> [Vec<f64>; 2] {
        let (kernels, basis) = (self.kernels_at(place), self.model.functions.at(place));
        let value =
            |function: &Function| dot(&function.kernels, &kernels) + dot(&function.basis, &basis);
        self.functions
            .each_ref()
            .map(|functions| functions.iter().map(value).collect())
    }

    /// No kernel passes 1, so a sum of them is nowhere above its norm. That will do for a component
    /// that can be raised without limit, and subdivision tightens it for the others.
    fn amplitudes(&self) -> Vec<f64> {
        let (subdivision, basis) = (self.subdivision(), &self.model.functions);
        let amplitude = |(function, limits): (&Function, &[f64; 2])| {
            let of_trend = subdivision
                .amplitude(&|place| dot(&function.basis, &basis.at(place)), &|cell| {
                    combined_bound(&function.basis, &basis.interpolation_errors(cell))
                });
            let whole = limits[1].is_finite().then(|| {
                subdivision.amplitude(&|place| self.value(function, place), &|cell| {
                    self.interpolation_error(function, cell)
                })
            });
            whole.unwrap_or(f64::INFINITY).min(function.norm + of_trend)
        };
        self.functions[0]
            .iter()
            .zip(&self.model.problem.component_limits)
            .map(amplitude)
            .collect()
    }
}
