//! Two sums of kernel and basis functions, and the proof that they are members.

use super::gram::Gram;
use super::{Hilbert, kernel};
use crate::model::basis::combined_sag;
use crate::model::geometry::{self, Place, RegionIndex};
use crate::model::sweep::Sweep;
use crate::model::{Flaws, Members, Pair, Probe, ROUNDING};
use crate::numeric::linear::{add_scaled, dot};
use crate::problem::{Quantity, Region, Term};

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
        }
    }

    pub fn quantities(
        &self,
        quantities: &[Quantity],
        index: &RegionIndex,
        gram: &Gram,
    ) -> [Vec<f64>; 2] {
        let basis: Vec<Vec<f64>> = (index.regions.iter())
            .map(|region| {
                self.model
                    .functions
                    .mean(region)
                    .iter()
                    .map(|mean| mean.value)
                    .collect()
            })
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

    pub fn flaws(&self, pair: &Pair, signs: bool) -> Flaws {
        let model = self.model;
        let mut flaws = Flaws::default();
        let rough = || {
            model
                .problem
                .relations
                .iter()
                .filter(|relation| relation.within > 0.0)
        };
        let sweep = std::cell::LazyCell::new(|| self.sweep());
        for functions in &self.functions[pair.sides()] {
            for (component, function) in functions.iter().enumerate() {
                if signs {
                    let rounding = ROUNDING
                        * (model.tolerance[component] + model.pointwise.magnitudes[component]);
                    let value = |place| self.value(function, place) + rounding;
                    sweep.require_nonnegative(&value, &|cell| self.sag(function, cell), &mut flaws);
                }
                let past_degree = &function.basis[model.functions.free[component]..];
                let distance = (function.norm.powi(2) + dot(past_degree, past_degree)).sqrt();
                let inside = distance <= model.tolerance[component];
                flaws.unproved |= !inside;
            }
            for relation in rough() {
                let mut imbalance = Function {
                    kernels: vec![0.0; self.centres.len()],
                    basis: vec![0.0; model.functions.count()],
                    norm: 0.0,
                };
                add_scaled(&mut imbalance.basis, -pair.constants(), &relation.equals);
                for (function, &weight) in functions.iter().zip(&relation.weights) {
                    add_scaled(&mut imbalance.kernels, weight, &function.kernels);
                    add_scaled(&mut imbalance.basis, weight, &function.basis);
                    imbalance.norm += weight.abs() * function.norm;
                }
                let room = |place| relation.within - self.value(&imbalance, place).abs();
                sweep.require_nonnegative(&room, &|cell| self.sag(&imbalance, cell), &mut flaws);
            }
        }
        flaws
    }

    fn sweep(&self) -> Sweep {
        let (domain, functions) = (&self.model.problem.domain, &self.model.functions);
        let axes = domain.len();
        let for_trend = functions.nodes([6.0, 4.0, 2.0][axes - 1]);
        Sweep::new(axes, |axis| {
            let lengths = (domain[axis][1] - domain[axis][0]) / self.model.kernel.length[axis];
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
                geometry::evenly(domain[axis], steps),
                for_trend[axis].clone(),
                functions.knots(),
                halfway,
                centres,
            ]
            .concat()
        })
    }

    fn kernels_at(&self, place: Place) -> Vec<f64> {
        self.centres
            .iter()
            .map(|centre| kernel::between(self.model.kernel, centre, &geometry::point(place)))
            .collect()
    }

    fn value(&self, function: &Function, place: Place) -> f64 {
        dot(&function.kernels, &self.kernels_at(place))
            + dot(&function.basis, &self.model.functions.at(place))
    }

    fn sag(&self, function: &Function, cell: &Region) -> f64 {
        kernel::sag(
            self.model.kernel,
            &self.centres,
            &function.kernels,
            function.norm,
            cell,
        ) + combined_sag(&function.basis, &self.model.functions.sags(cell))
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

    fn amplitudes(&self) -> Vec<f64> {
        let sweep = self.sweep();
        let amplitude = |function| {
            sweep.amplitude(&|place| self.value(function, place), &|cell| {
                self.sag(function, cell)
            })
        };
        self.functions[0].iter().map(amplitude).collect()
    }
}
