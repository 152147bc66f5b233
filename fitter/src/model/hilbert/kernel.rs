//! The kernels: their values, their means over boxes, and how far their functions bend.

use crate::model::geometry::{self, Place};
use crate::numeric::special::gauss_legendre;
use crate::problem::{Kernel, KernelKind, Region};
use std::f64::consts::{FRAC_PI_2, SQRT_2};
use std::sync::LazyLock;

/// How far a computed value can be from the exact one.
pub(super) const VALUE_ERROR: f64 = 8.0 * f64::EPSILON;
/// The same for a mean. Both rules below converge geometrically, to under a hundredth of this.
pub(super) const MEAN_ERROR: f64 = 1e-12;

static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(10));

fn scaled_length(kernel: &Kernel, along: impl Fn(usize) -> f64) -> f64 {
    kernel
        .length
        .iter()
        .enumerate()
        .map(|(axis, length)| (along(axis) / length).powi(2))
        .sum::<f64>()
        .sqrt()
}

fn between_points(kernel: &Kernel, one: &Place, other: &Place) -> f64 {
    // Farther than this every kernel is zero, and its polynomial factor could overflow.
    let distance = scaled_length(kernel, |axis| one[axis] - other[axis]).min(1e4);
    match kernel.kind {
        KernelKind::Gaussian => libm::exp(-0.5 * distance * distance),
        KernelKind::Matern12 => libm::exp(-distance),
        KernelKind::Matern32 => {
            let scaled = 3.0_f64.sqrt() * distance;
            (1.0 + scaled) * libm::exp(-scaled)
        }
        _ => {
            let scaled = 5.0_f64.sqrt() * distance;
            (1.0 + scaled + scaled * scaled / 3.0) * libm::exp(-scaled)
        }
    }
}

/// The kernel's mean over two regions.
pub(crate) fn between(kernel: &Kernel, one: &Region, other: &Region) -> f64 {
    if geometry::is_point(one) && geometry::is_point(other) {
        return between_points(kernel, &one.low, &other.low);
    }
    let gaussian = |sharpness: f64| -> f64 {
        let along = |(axis, length): (usize, &f64)| {
            let scale = sharpness / length;
            let widths = [one, other].map(|region| scale * geometry::width(region, axis));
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
        _ => 2.5,
    };
    // A Matérn kernel is a mix of Gaussians whose variances have a gamma distribution, and a
    // Gaussian's mean over a box is a product over the axes. The trapezoid rule runs over the
    // logarithm of the variance.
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
        if width == 0.0 {
            value(0.0)
        } else {
            RULE.iter()
                .map(|(node, weight)| weight * value(node * width))
                .sum()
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
    (2.0 * FRAC_PI_2.sqrt() * overlap + rest(ends[0]) + rest(ends[3])
        - rest(ends[1])
        - rest(ends[2]))
        / (narrow * wide)
}

/// How far a sum of kernel functions, with these coefficients and this norm, can be from the
/// straight lines between a cell's corners.
pub(super) fn sag(
    kernel: &Kernel,
    centres: &[Region],
    coefficients: &[f64],
    norm: f64,
    cell: &Region,
) -> f64 {
    let widths = || {
        kernel
            .length
            .iter()
            .enumerate()
            .map(|(axis, length)| geometry::width(cell, axis) / length)
    };
    let diagonal = scaled_length(kernel, |axis| geometry::width(cell, axis));
    let bend = diagonal * diagonal / 8.0;
    // From the norm: the root of the kernel's fourth derivative bounds a second derivative. For the
    // rough kernels the norm bounds the integral of a squared derivative instead.
    let by_norm = match kernel.kind {
        KernelKind::Gaussian => 1.74 * bend,
        KernelKind::Matern52 => 5.0 * bend,
        KernelKind::Matern32 => widths().map(|width| 0.66 * width * width.sqrt()).sum(),
        _ => widths().map(|width| 0.71 * width.sqrt()).sum(),
    };
    let of_one = |centre: &Region| match kernel.kind {
        KernelKind::Gaussian => bend,
        KernelKind::Matern52 => 1.67 * bend,
        KernelKind::Matern32 => 3.0 * bend,
        _ => {
            let distance = scaled_length(kernel, |axis| geometry::gap(centre, cell, axis));
            let curvature = match kernel.length[..] {
                [_] if centre.high[0] <= cell.low[0] || cell.high[0] <= centre.low[0] => 1.0,
                [length] => 1.0 + 2.0 * length / geometry::width(centre, 0),
                _ => distance.recip().max(1.0),
            };
            (curvature * bend).min(0.5 * diagonal) * libm::exp(-distance)
        }
    };
    let by_terms: f64 = centres
        .iter()
        .zip(coefficients)
        .map(|(centre, coefficient)| coefficient.abs() * of_one(centre))
        .sum();
    by_terms.min(norm * by_norm)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn interval(low: f64, high: f64) -> Region {
        Region {
            low: [low, 0.0, 0.0],
            high: [high, 0.0, 0.0],
        }
    }

    #[test]
    fn means_of_the_exponential_kernel_match_their_closed_forms() {
        let kernel = Kernel {
            kind: KernelKind::Matern12,
            length: vec![1.0],
        };
        for width in [1e-6_f64, 0.3, 1.0, 7.0, 400.0] {
            let from_end = -(-width).exp_m1() / width;
            let with_itself = if width < 1e-3 {
                1.0 - width / 3.0 + width * width / 12.0
            } else {
                2.0 * (1.0 - from_end) / width
            };
            let cases = [
                (interval(0.0, 0.0), from_end),
                (interval(0.0, width), with_itself),
                (
                    interval(-2.5, -0.5),
                    from_end * ((-0.5_f64).exp() - (-2.5_f64).exp()) / 2.0,
                ),
            ];
            for (other, exact) in cases {
                for (a, b) in [
                    (&other, &interval(0.0, width)),
                    (&interval(0.0, width), &other),
                ] {
                    assert!(
                        (between(&kernel, a, b) - exact).abs() < 0.01 * MEAN_ERROR,
                        "{width} {other:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn means_over_a_box_match_a_product_rule_away_from_the_kink() {
        let rule = gauss_legendre(40);
        let whole = Region {
            low: [1.0, -1.0, 0.0],
            high: [3.0, 0.5, 0.0],
        };
        for kind in [
            KernelKind::Gaussian,
            KernelKind::Matern52,
            KernelKind::Matern32,
            KernelKind::Matern12,
        ] {
            let kernel = Kernel {
                kind,
                length: vec![1.5, 0.7],
            };
            let at = |x: f64, y: f64| {
                between_points(&kernel, &[0.0; 3], &[1.0 + 2.0 * x, -1.0 + 1.5 * y, 0.0])
            };
            let sum: f64 = rule
                .iter()
                .flat_map(|x| rule.iter().map(|y| x.1 * y.1 * at(x.0, y.0)))
                .sum();
            assert!(
                (between(&kernel, &geometry::point([0.0; 3]), &whole) - sum).abs()
                    < 0.01 * MEAN_ERROR,
                "{kind:?}"
            );
        }
    }

    #[test]
    fn no_function_sags_further_than_stated() {
        for kind in [
            KernelKind::Gaussian,
            KernelKind::Matern52,
            KernelKind::Matern32,
            KernelKind::Matern12,
        ] {
            let kernel = Kernel {
                kind,
                length: vec![2.0],
            };
            for width in [0.02, 0.3, 2.0] {
                // This function sags most for its norm, by that norm squared.
                let centres = [0.0, 0.5 * width, width].map(|x| interval(x, x));
                let coefficients = [-0.5, 1.0, -0.5];
                let squared = 1.5 + 0.5 * between(&kernel, &centres[0], &centres[2])
                    - 2.0 * between(&kernel, &centres[0], &centres[1]);
                assert!(
                    squared
                        <= sag(
                            &kernel,
                            &centres,
                            &coefficients,
                            squared.sqrt(),
                            &interval(0.0, width)
                        ),
                    "{kind:?} {width}"
                );
            }
        }
    }
}
