//! The kernels: their values, their means over boxes, and how far their functions bend.

use crate::model::geometry::{self, Place};
use crate::problem::{Kernel, KernelKind, Region};
use mixbound_checker::model::kernel_mean;

/// How far a computed value can be from the exact one.
pub(super) const VALUE_ERROR: f64 = 8.0 * f64::EPSILON;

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
    match one.is_point() && other.is_point() {
        true => between_points(kernel, &one.low, &other.low),
        false => kernel_mean(kernel, one, other),
    }
}

/// How far a sum of kernel functions, with these coefficients and this norm, can be from the
/// straight lines between a cell's corners.
pub(super) fn interpolation_error(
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
    // A kernel and its chord both stay between zero and its value at the cell's nearest point.
    let height = |centre: &Region| {
        let nearest = std::array::from_fn(|axis| geometry::gap(centre, cell, axis));
        if diagonal < 1.0 {
            1.0
        } else {
            between_points(kernel, &nearest, &[0.0; 3])
        }
    };
    let of_one = |centre: &Region| match kernel.kind {
        KernelKind::Gaussian => bend.min(height(centre)),
        KernelKind::Matern52 => (1.67 * bend).min(height(centre)),
        KernelKind::Matern32 => (3.0 * bend).min(height(centre)),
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
    use crate::numeric::special::gauss_legendre;
    use mixbound_checker::model::KERNEL_MEAN_ERROR;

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
                        (between(&kernel, a, b) - exact).abs() < 0.01 * KERNEL_MEAN_ERROR,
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
                (between(&kernel, &Region::point([0.0; 3]), &whole) - sum).abs()
                    < 0.01 * KERNEL_MEAN_ERROR,
                "{kind:?}"
            );
        }
    }

    #[test]
    fn no_function_is_further_from_its_chord_than_stated() {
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
                // This function is farthest from its chord for its norm, by that norm squared.
                let centres = [0.0, 0.5 * width, width].map(|x| interval(x, x));
                let coefficients = [-0.5, 1.0, -0.5];
                let squared = 1.5 + 0.5 * between(&kernel, &centres[0], &centres[2])
                    - 2.0 * between(&kernel, &centres[0], &centres[1]);
                assert!(
                    squared
                        <= interpolation_error(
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
