//! The kernels' values, which are proved, and their means over boxes, which are taken on trust.

use crate::arithmetic::{Interval, Number};
use crate::problem::{Kernel, KernelKind, Region};
use std::f64::consts::{FRAC_PI_2, SQRT_2};

/// How far a mean by quadrature is trusted to be from the exact one. Both rules below converge
/// geometrically, and tests against closed forms find errors under a hundredth of this.
pub const KERNEL_MEAN_ERROR: f64 = 1e-12;

/// The positive nodes of the ten-point Gauss-Legendre rule on [-1, 1], and their weights.
const RULE: [(f64, f64); 5] = [
    (0.148_874_338_981_631_22, 0.295_524_224_714_752_87),
    (0.433_395_394_129_247_2, 0.269_266_719_309_996_35),
    (0.679_409_568_299_024_4, 0.219_086_362_515_982_04),
    (0.865_063_366_688_984_5, 0.149_451_349_150_580_6),
    (0.973_906_528_517_171_7, 0.066_671_344_308_688_14),
];

/// The kernel's mean over all pairs of places, one from each region.
pub(crate) fn kernel_between(kernel: &Kernel, one: &Region, other: &Region) -> Interval {
    if !(one.is_point() && other.is_point()) {
        return Interval::from(kernel_mean(kernel, one, other)).widened(KERNEL_MEAN_ERROR);
    }
    let step = |(axis, &length): (usize, &f64)| {
        (Interval::between(one.low[axis], other.low[axis]) / length.into()).square()
    };
    let squared = Interval::total(kernel.length.iter().enumerate().map(step));
    let matern = |order: f64, polynomial: fn(Interval) -> Interval| {
        let scaled = squared.times(order).sqrt();
        (polynomial(scaled) + 1.0.into()) * (-scaled).exp()
    };
    match kernel.kind {
        KernelKind::Gaussian => squared.times(-0.5).exp(),
        KernelKind::Matern12 => matern(1.0, |_| Interval::ZERO),
        KernelKind::Matern32 => matern(3.0, |r| r),
        KernelKind::Matern52 => matern(5.0, |r| r + r.square() / 3.0.into()),
    }
}

/// The mean by quadrature.
///
/// A Gaussian's mean over two boxes is a product over the axes. A Matérn kernel is a mix of
/// Gaussians whose variances have a gamma distribution, which the trapezoid rule sums over the
/// logarithm of the variance.
pub fn kernel_mean(kernel: &Kernel, one: &Region, other: &Region) -> f64 {
    let gaussian = |sharpness: f64| -> f64 {
        let along = |(axis, length): (usize, &f64)| {
            let scale = sharpness / length;
            let widths = [one, other].map(|region| scale * (region.high[axis] - region.low[axis]));
            let [low, high] = [other.low, other.high]
                .map(|end| [one.low[axis], one.high[axis]].map(|own| scale * (end[axis] - own)));
            gaussian_mean([low[1], low[0], high[1], high[0]], widths)
        };
        kernel.length.iter().enumerate().map(along).product()
    };
    let smoothness: f64 = match kernel.kind {
        KernelKind::Gaussian => return gaussian(1.0),
        KernelKind::Matern12 => 0.5,
        KernelKind::Matern32 => 1.5,
        KernelKind::Matern52 => 2.5,
    };
    // Beyond these steps the gamma density is below exp(-36).
    const STEP: f64 = 0.2;
    let mix = (-(36.0 / smoothness / STEP) as i32..=20).map(|step| {
        let logarithm = f64::from(step) * STEP;
        let variance = libm::exp(logarithm);
        libm::exp(smoothness * logarithm - variance) * gaussian((smoothness / variance).sqrt())
    });
    mix.sum::<f64>() * STEP / libm::tgamma(smoothness)
}

/// The mean of `exp(-d²/2)` over the differences `d` of two intervals. `ends` are the differences
/// of their ends: the least, that plus the first width, plus the second, and plus both.
fn gaussian_mean(ends: [f64; 4], widths: [f64; 2]) -> f64 {
    let bell = |at: f64| libm::exp(-0.5 * at * at);
    // Closed forms cancel on narrow intervals, and there the rule is exact to rounding.
    let by_rule = |width: f64, value: &dyn Fn(f64) -> f64| {
        let both =
            |node: f64| value(0.5 * width * (1.0 - node)) + value(0.5 * width * (1.0 + node));
        match width == 0.0 {
            true => value(0.0),
            false => RULE
                .iter()
                .map(|&(node, weight)| 0.5 * weight * both(node))
                .sum(),
        }
    };
    let (narrow, wide) = (widths[0].min(widths[1]), widths[0].max(widths[1]));
    if wide <= 1.0 {
        return by_rule(narrow, &|first| {
            by_rule(wide, &|second| bell(ends[0] + first + second))
        });
    }
    if narrow <= 1.0 {
        let area = |at: f64| FRAC_PI_2.sqrt() * libm::erf(at / SQRT_2);
        return by_rule(narrow, &|shift| {
            area(ends[3] - narrow + shift) - area(ends[0] + shift)
        }) / wide;
    }
    // The second antiderivative is a multiple of |d|, which sums to the overlap, and this rest.
    let rest = |at: f64| bell(at) - FRAC_PI_2.sqrt() * at.abs() * libm::erfc(at.abs() / SQRT_2);
    let overlap = narrow.min(ends[3]).min(-ends[0]).max(0.0);
    let rests = rest(ends[0]) + rest(ends[3]) - rest(ends[1]) - rest(ends[2]);
    (2.0 * FRAC_PI_2.sqrt() * overlap + rests) / (narrow * wide)
}
