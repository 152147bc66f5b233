//! The support function of each model: how large a linear form in the unknowns can be.
//!
//! A component is a trend, which nothing limits, plus a deviation, which the model does. So a form
//! splits into a form in the trend's coefficients, and a part that is at most
//!
//! ```text
//! continuous   tolerance · Σ |μ(x)| · factor(x)
//! Hilbert      tolerance · √(Σ μ(x) μ(x′) k(x, x′) + Σ (μ·φₖ)²), over the k beyond the degree
//! Lipschitz    rate · Σ |μ(x)| · distance(x, origin)
//! ```
//!
//! where μ(x) is the form's weight on the component's mean over the region x.

mod basis;
mod kernel;

pub(crate) use basis::pieces;
pub use basis::{basis_means, function_count, function_degrees, polyline_mean};
pub use kernel::{KERNEL_MEAN_ERROR, kernel_mean};

use crate::arithmetic::{Interval, Number};
use crate::duality::Claim;
use crate::elimination::{Form, add_term};
use crate::problem::{Model, Region, Trend, VariableDomain};
use std::collections::BTreeMap;

/// What a form can have a coefficient for. The first index is a component's, or else an input's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unknown {
    /// The mean over a region.
    Value(usize, Region),
    /// The same for the part g of a function in a Hilbert space.
    KernelPart(usize, Region),
    /// The coefficient of a basis function: free up to the component's degree, and limited beyond.
    Coefficient(usize, usize),
    /// A variable of a finite model, by its own index.
    Auxiliary(usize),
    /// The signal of an input whose sensitivities are ranges.
    Signal(usize),
    /// A reading's baseline, with the part of its error whose limit is fixed.
    Noise(usize),
    /// The part whose limit is in proportion to the truth.
    Percent(usize),
    /// Gaussian noise, in standard deviations.
    Gaussian(usize),
    /// A shared offset as a fraction of its largest size, by its group.
    Offset(usize),
}

impl Model {
    pub fn trend(&self) -> Option<&Trend> {
        match self {
            Self::Continuous { trend, .. } | Self::Hilbert { trend, .. } => Some(trend),
            Self::Lipschitz { .. } | Self::Finite(_) => None,
        }
    }
}

/// No less than the mean distance that one box's points travel when it is stretched onto another.
///
/// Along an axis that distance goes linearly from a to b. So its mean is at most the root of
/// Σ (a² + ab + b²) / 3, and at most Σ (|a| + |b|) / 2.
pub fn transport_distance(one: &Region, other: &Region) -> f64 {
    let (mut squares, mut sum) = (Interval::ZERO, Interval::ZERO);
    for axis in 0..3 {
        let a = Interval::between(one.low[axis], other.low[axis]);
        let b = Interval::between(one.high[axis], other.high[axis]);
        squares = squares + (a.square() + a * b + b.square()) / 3.0.into();
        sum = sum + (Interval::from(a.magnitude()) + b.magnitude().into()).times(0.5);
    }
    squares.sqrt().high.min(sum.high)
}

impl<N: Number> Claim<'_, N> {
    /// The basis functions' means: the problem's own functions, or those of the certificate's origin.
    pub fn means(&mut self, region: &Region, own: bool) -> &[N] {
        let (problem, domain) = (self.problem, Region::of_domain(&self.problem.domain));
        let origin = if own {
            &domain
        } else {
            &self.certificate.origin
        };
        let means = || match problem.model.trend() {
            Some(Trend { basis, degree }) => {
                let highest = degree.iter().copied().max().unwrap_or(0);
                basis_means(basis, highest, &problem.domain, origin, region)
            }
            None => vec![1.0.into()],
        };
        self.known_means.entry((own, *region)).or_insert_with(means)
    }

    /// How many basis functions a component follows freely. Under a rate, the constant alone.
    pub fn trend_size(&self, component: usize) -> usize {
        let degree = self
            .problem
            .model
            .trend()
            .map_or(0, |trend| trend.degree[component]);
        function_count(degree, self.problem.domain.len())
    }

    /// Splits a form into one in the unknowns that nothing limits, and the values of the rest.
    pub fn split(&mut self, form: Form<Unknown, N>) -> (Form<Unknown, N>, Interval) {
        let (mut free, mut rest) = (Form::new(), Interval::ZERO);
        let (mut in_hilbert, mut in_balls) = (Form::new(), BTreeMap::new());
        let mut gaussian = Interval::ZERO;
        for (unknown, amount) in form {
            let size = amount.enclosure();
            let mut within = |radius: Interval| rest = rest.widened((size * radius).magnitude());
            match (unknown, &self.problem.model) {
                (Unknown::Value(component, region), model) if self.is_modelled(component) => {
                    let count = self.trend_size(component);
                    for (function, mean) in self.means(&region, false)[..count].iter().enumerate() {
                        let part = amount.clone() * mean.clone();
                        add_term(&mut free, Unknown::Coefficient(component, function), part);
                    }
                    match model {
                        Model::Continuous {
                            tolerance,
                            tolerance_factors,
                            ..
                        } => {
                            let lines = tolerance_factors
                                .iter()
                                .zip(region.low.iter().zip(region.high));
                            let factors = lines.filter_map(|(line, (&from, to))| {
                                Some(polyline_mean(line.as_ref()?, from, to))
                            });
                            within(
                                factors.fold(tolerance[component].into(), |all, one: Interval| {
                                    all * one
                                }),
                            );
                        }
                        Model::Lipschitz { rate } => {
                            let distance = transport_distance(&region, &self.certificate.origin);
                            within(Interval::from(distance).times(rate[component]));
                        }
                        _ => self.add_deviation(&mut in_hilbert, component, region, amount),
                    }
                }
                (Unknown::KernelPart(..) | Unknown::Coefficient(..), _) => {
                    add_term(&mut in_hilbert, unknown, amount)
                }
                (Unknown::Auxiliary(index), Model::Finite(finite))
                    if let VariableDomain::Ball(ball) = finite.auxiliary[index] =>
                {
                    add_term(&mut in_balls, ball, size.square());
                }
                (Unknown::Value(..) | Unknown::Auxiliary(_), _) => {
                    add_term(&mut free, unknown, amount)
                }
                (Unknown::Signal(input), _) => rest = rest + size * self.truths(input),
                (Unknown::Noise(input), _) => {
                    let error = &self.problem.inputs[input].error;
                    rest =
                        rest + size * Interval::from(error.zero()).widened(error.fixed_part().high);
                }
                (Unknown::Percent(input), _) => rest = rest + size * self.percent_errors(input),
                (Unknown::Offset(_), _) => within(1.0.into()),
                (Unknown::Gaussian(_), _) => gaussian = gaussian + size.square(),
            }
        }
        // Independent Gaussian errors sum to one Gaussian, which is covered to so many deviations.
        let gaussian = gaussian.sqrt().times(self.certificate.deviations);
        let norms = in_balls.into_values().map(Interval::sqrt);
        let radius = Interval::total(norms) + gaussian + self.hilbert_support(&in_hilbert);
        (free, rest.widened(radius.magnitude()))
    }

    /// Whether a component's values are a trend plus a deviation, and not each an unknown.
    pub fn is_modelled(&self, component: usize) -> bool {
        !matches!(self.problem.model, Model::Finite(_))
            && !self.certificate.relaxed.contains(&component)
    }

    /// Adds a mean's part in the kernel's space, and its basis functions beyond the degree.
    fn add_deviation(
        &mut self,
        form: &mut Form<Unknown, N>,
        component: usize,
        region: Region,
        amount: N,
    ) {
        let own = self.trend_size(component);
        if own < self.means(&region, false).len() {
            for (function, mean) in self.means(&region, true).iter().enumerate().skip(own) {
                add_term(
                    form,
                    Unknown::Coefficient(component, function),
                    amount.clone() * mean.clone(),
                );
            }
        }
        add_term(form, Unknown::KernelPart(component, region), amount);
    }

    /// By Cauchy and Schwarz, each component's tolerance times the dual norm of its part of the form.
    fn hilbert_support(&mut self, form: &Form<Unknown, N>) -> Interval {
        let Model::Hilbert {
            tolerance, kernel, ..
        } = &self.problem.model
        else {
            return Interval::ZERO;
        };
        let mut squares = Form::new();
        let mut earlier: Vec<(usize, Region, Interval)> = Vec::new();
        for (unknown, amount) in form {
            let amount = amount.enclosure();
            match *unknown {
                Unknown::KernelPart(component, region) => {
                    // The form is sorted, so a component's regions come together.
                    earlier.retain(|other| other.0 == component);
                    let mut between = |other: Region| {
                        let value = || kernel::kernel_between(kernel, &region, &other);
                        *self
                            .known_kernel
                            .entry([region, other])
                            .or_insert_with(value)
                    };
                    let cross =
                        Interval::total(earlier.iter().map(|other| other.2 * between(other.1)));
                    let row = cross.times(2.0) + amount * between(region);
                    add_term(&mut squares, component, amount * row);
                    earlier.push((component, region, amount));
                }
                Unknown::Coefficient(component, _) => {
                    add_term(&mut squares, component, amount.square())
                }
                _ => return Interval::WHOLE,
            }
        }
        Interval::total(
            squares
                .iter()
                .map(|(&component, sum)| sum.sqrt().times(tolerance[component])),
        )
    }
}
