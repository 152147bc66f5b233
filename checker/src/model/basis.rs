//! The means of the basis functions over a region, and of a polyline.

use crate::arithmetic::Number;
use crate::problem::{Basis, Polyline, Region};

/// How many functions on so many axes have at most this total degree.
pub fn function_count(degree: usize, axes: usize) -> usize {
    (1..=axes).fold(1, |count, axis| count * (degree + axis) / axis)
}

/// Each function's degree along each axis, in the basis's order.
pub fn function_degrees(highest: usize, axes: usize) -> Vec<[usize; 3]> {
    let mut degrees = Vec::new();
    for total in 0..=highest {
        for x in (0..=total).rev() {
            degrees.extend((0..=total - x).rev().map(|y| [x, y, total - x - y]));
        }
    }
    degrees.retain(|degrees| degrees[axes..].iter().all(|&degree| degree == 0));
    degrees
}

/// Each function's mean, up to the `highest` degree.
///
/// With the domain as `origin` these are the problem's own functions. Another origin moves and
/// stretches the polynomials and rescales the decays, which keeps the span up to each degree.
pub fn basis_means<N: Number>(
    basis: &Basis,
    highest: usize,
    domain: &[[f64; 2]],
    origin: &Region,
    region: &Region,
) -> Vec<N> {
    let along = |axis: usize| -> Vec<N> {
        let (from, to, start) = (region.low[axis], region.high[axis], origin.low[axis]);
        let fractions =
            |[low, high]: [f64; 2]| [from, to].map(|x| N::between(low, x) / N::between(low, high));
        let rest: Vec<N> = match basis {
            Basis::Polynomial => {
                let ends = fractions([start, origin.high[axis]]).map(|u| u.times(2.0) - 1.0.into());
                chebyshev_means(highest, ends, from == to)
            }
            Basis::Cosine => {
                let mean = |k: usize| {
                    cosine_mean(
                        fractions(domain[axis]).map(|u| u.times(k as f64)),
                        from == to,
                    )
                };
                (1..=highest).map(mean).collect()
            }
            Basis::Decay(rates) => {
                let mean = |&rate: &f64| {
                    let value = |x| N::between(x, start).times(rate).exp();
                    match from == to {
                        true => value(from),
                        false => (value(from) - value(to)) / N::between(from, to).times(rate),
                    }
                };
                rates[..highest].iter().map(mean).collect()
            }
            Basis::Table(table) => table[..highest]
                .iter()
                .map(|line| polyline_mean(line, from, to))
                .collect(),
        };
        [N::from(1.0)].into_iter().chain(rest).collect()
    };
    let factors: Vec<Vec<N>> = (0..domain.len()).map(along).collect();
    let product = |degrees: [usize; 3]| {
        let parts = factors
            .iter()
            .zip(degrees)
            .map(|(axis, degree)| axis[degree].clone());
        parts.fold(N::from(1.0), N::mul)
    };
    function_degrees(highest, domain.len())
        .into_iter()
        .map(product)
        .collect()
}

/// The means of T₁ to T_highest over [a, b].
///
/// With Dₖ = (Tₖ(b) − Tₖ(a)) / (b − a), the recurrence gives Dₖ₊₁ = 2b Dₖ + 2 Tₖ(a) − Dₖ₋₁. The mean
/// of Tₖ is Dₖ₊₁ / 2(k + 1) − Dₖ₋₁ / 2(k − 1), without the second term for k = 1.
fn chebyshev_means<N: Number>(highest: usize, [a, b]: [N; 2], is_point: bool) -> Vec<N> {
    let mut values = vec![N::from(1.0), a.clone()];
    for k in 1..highest {
        values.push(a.times(2.0) * values[k].clone() - values[k - 1].clone());
    }
    if is_point {
        return values[1..=highest].to_vec();
    }
    let mut slopes = vec![N::from(0.0), N::from(1.0)];
    for k in 1..=highest {
        slopes
            .push(b.times(2.0) * slopes[k].clone() + values[k].times(2.0) - slopes[k - 1].clone());
    }
    let part = |k: usize| slopes[k].clone() / (2.0 * k.max(1) as f64).into();
    (1..=highest).map(|k| part(k + 1) - part(k - 1)).collect()
}

/// The mean of cos(πt) over [a, b]. Its integral is sin(πt) / π, and sin(πt) = cos(π(t − ½)).
fn cosine_mean<N: Number>([a, b]: [N; 2], is_point: bool) -> N {
    let sine = |t: &N| (t.clone() - 0.5.into()).cos_pi();
    match is_point {
        true => a.cos_pi(),
        false => (sine(&b) - sine(&a)) / (N::pi() * (b - a)),
    }
}

/// The mean between two positions, or the value where they are equal.
pub fn polyline_mean<N: Number>(line: &Polyline, from: f64, to: f64) -> N {
    let value = |x: f64| {
        let next = line
            .at
            .partition_point(|&knot| knot < x)
            .clamp(1, line.at.len() - 1);
        let share = N::between(line.at[next - 1], x) / N::between(line.at[next - 1], line.at[next]);
        share * N::between(line.values[next - 1], line.values[next]) + line.values[next - 1].into()
    };
    let piece = |(ends, share): ([f64; 2], N)| (value(ends[0]) + value(ends[1])).times(0.5) * share;
    N::total(pieces(from, to, &line.at).into_iter().map(piece))
}

/// The parts into which rising cuts divide an interval, each with its share of the length.
pub(crate) fn pieces<N: Number>(from: f64, to: f64, cuts: &[f64]) -> Vec<([f64; 2], N)> {
    let later = cuts[cuts.partition_point(|&cut| cut <= from)..]
        .iter()
        .copied();
    let stops: Vec<f64> = [from]
        .into_iter()
        .chain(later.take_while(|&cut| cut < to))
        .chain([to])
        .collect();
    let share = |ends: &[f64]| match stops.len() {
        2 => 1.0.into(),
        _ => N::between(ends[0], ends[1]) / N::between(from, to),
    };
    stops
        .windows(2)
        .map(|ends| ([ends[0], ends[1]], share(ends)))
        .collect()
}
