//! One family of functions along one axis: the problem's own, or a local one with the same span.

use super::Locality;
use super::decay::DecayChain;
use crate::numeric::exact::{echelon_basis, exact};
use crate::numeric::linear::add_scaled;
use crate::numeric::special::gauss_legendre;
use crate::problem::{Basis, Polyline, Region};
use mixbound_checker::arithmetic::Interval;
use mixbound_checker::model::polyline_mean;
use std::f64::consts::PI;

/// The own basis serves while the local one would grow by no more than this over the domain.
const TOLERABLE_GROWTH: f64 = 1e3;

/// What a function stays within on an interval.
pub(super) struct Bounds {
    pub size: f64,
    /// Its second derivative times the width squared.
    pub curvature: f64,
}

pub(super) enum Family {
    Chebyshev(Chebyshev),
    /// exp(−rate · (x − start)).
    Exponentials {
        rates: Vec<f64>,
        start: f64,
    },
    Decays(DecayChain),
    Table(Vec<Polyline>),
}

/// Tₖ(t), where t runs from −1 to 1 over a frame. For polynomials t is linear in the position. For
/// cosines it is linear in cos(πu), since cos(kπu) = Tₖ(cos(πu)).
#[derive(Clone)]
pub(super) struct Chebyshev {
    highest: usize,
    is_cosine: bool,
    domain: Region,
    frame: Region,
    /// Exact for the polynomials' means, and converged for the cosines'.
    rule: Vec<(f64, f64)>,
}

impl Family {
    pub fn own(basis: &Basis, highest: usize, domain: &[[f64; 2]]) -> Self {
        let is_cosine = matches!(basis, Basis::Cosine);
        match basis {
            Basis::Decay(rates) => Self::Exponentials {
                rates: rates[..highest].to_vec(),
                start: domain[0][0],
            },
            Basis::Table(table) => Self::Table(table[..highest].to_vec()),
            Basis::Polynomial | Basis::Cosine => Self::Chebyshev(Chebyshev {
                highest,
                is_cosine,
                domain: Region::of_domain(domain),
                frame: Region::of_domain(domain),
                rule: gauss_legendre(if is_cosine {
                    3 * highest / 2 + 12
                } else {
                    highest / 2 + 1
                }),
            }),
        }
    }

    /// The local family for this own one. `None` if the own one serves as well.
    ///
    /// It does where limits on the values hold a trend down on the whole domain. And a right side
    /// in the own functions would cancel against local ones, which witnesses are proved badly on.
    pub fn local(&self, locality: &Locality, has_right_sides: bool) -> Option<Self> {
        let frame = locality.frame;
        let ends = [frame.low[0], frame.high[0]];
        match self {
            Self::Chebyshev(own) => {
                let local = Chebyshev {
                    frame,
                    ..own.clone()
                };
                let growth = |axis: usize| {
                    local.bounds(axis, own.domain.low[axis], own.domain.high[axis])[own.highest]
                        .size
                };
                let mut axes = (0..3).filter(|&axis| frame.low[axis] < frame.high[axis]);
                let is_needed =
                    !locality.is_limited && axes.any(|axis| growth(axis) > TOLERABLE_GROWTH);
                is_needed.then_some(Self::Chebyshev(local))
            }
            _ if has_right_sides => None,
            Self::Exponentials { rates, start } => {
                let from = if locality.is_limited { *start } else { ends[0] };
                Some(Self::Decays(DecayChain::new(rates, [from, ends[1]])))
            }
            Self::Table(table) => Some(Self::Table(independent_table(
                table,
                ends,
                locality.is_limited,
            ))),
            Self::Decays(_) => None,
        }
    }

    /// Each function's mean between two positions, or its value where they are equal.
    pub fn means(&self, axis: usize, from: f64, to: f64) -> Vec<f64> {
        let after_constant =
            |rest: &mut dyn Iterator<Item = f64>| [1.0].into_iter().chain(rest).collect();
        match self {
            Self::Chebyshev(family) => family.means(axis, from, to),
            Self::Decays(chain) => chain.means(from, to),
            Self::Exponentials { rates, start } => after_constant(&mut rates.iter().map(|rate| {
                let fall = rate * (to - from);
                let share = if fall > 0.0 {
                    -libm::expm1(-fall) / fall
                } else {
                    1.0
                };
                share * libm::exp(-rate * (from - start))
            })),
            Self::Table(table) => after_constant(
                &mut table
                    .iter()
                    .map(|line| polyline_mean::<Interval>(line, from, to).high),
            ),
        }
    }

    pub fn bounds(&self, axis: usize, from: f64, to: f64) -> Vec<Bounds> {
        // These have one axis, so no other axis's curvature is multiplied by their size.
        let curvatures = match self {
            Self::Chebyshev(family) => return family.bounds(axis, from, to),
            Self::Decays(chain) => chain.curvatures(from, to),
            Self::Exponentials { rates, .. } => {
                let values = self
                    .means(axis, from, from)
                    .into_iter()
                    .zip([0.0].iter().chain(rates));
                values
                    .map(|(value, rate)| value * (rate * (to - from)).powi(2))
                    .collect()
            }
            Self::Table(table) => vec![0.0; 1 + table.len()],
        };
        curvatures
            .into_iter()
            .map(|curvature| Bounds {
                size: f64::INFINITY,
                curvature,
            })
            .collect()
    }

    pub fn knots(&self) -> Vec<f64> {
        match self {
            Self::Table(table) => table.first().map_or(Vec::new(), |line| line.at.clone()),
            _ => Vec::new(),
        }
    }

    /// Where a grid's node goes, as a fraction of its interval, for an evenly spaced fraction.
    pub fn node(&self, even: f64) -> f64 {
        match self {
            Self::Chebyshev(family) if family.is_cosine => even,
            _ => 0.5 - 0.5 * libm::cos(PI * even),
        }
    }

    /// The first position at which the functions can be evaluated.
    pub fn earliest(&self) -> f64 {
        match self {
            Self::Decays(chain) => chain.earliest(),
            _ => f64::NEG_INFINITY,
        }
    }
}

impl Chebyshev {
    /// cos(πu) at one position less that at another, as a product so that nothing cancels. For
    /// polynomials, the positions' own difference.
    fn difference(&self, axis: usize, one: f64, other: f64) -> f64 {
        if !self.is_cosine {
            return one - other;
        }
        let (start, end) = (self.domain.low[axis], self.domain.high[axis]);
        let half_sine = |length: f64| libm::sin(0.5 * PI * length / (end - start));
        let to_nearer_end = ((one - start) + (other - start)).min((end - one) + (end - other));
        -2.0 * half_sine(to_nearer_end) * half_sine(one - other)
    }

    fn argument(&self, axis: usize, position: f64) -> f64 {
        let (low, high) = (self.frame.low[axis], self.frame.high[axis]);
        2.0 * self.difference(axis, position, low) / self.difference(axis, high, low).abs()
            + if self.is_cosine { 1.0 } else { -1.0 }
    }

    fn values(&self, argument: f64) -> Vec<f64> {
        let (mut value, mut next) = (1.0, argument);
        let step = |_| {
            let current = value;
            (value, next) = (next, 2.0 * argument * next - value);
            current
        };
        (0..=self.highest).map(step).collect()
    }

    fn means(&self, axis: usize, from: f64, to: f64) -> Vec<f64> {
        if from == to {
            return self.values(self.argument(axis, from));
        }
        // The nodes are counted from the frame's start, which keeps their digits far from zero.
        let mut moved = Self {
            rule: Vec::new(),
            ..*self
        };
        let start = self.frame.low[axis];
        for region in [&mut moved.domain, &mut moved.frame] {
            region.low[axis] -= start;
            region.high[axis] -= start;
        }
        let mut means = vec![0.0; self.highest + 1];
        for (node, weight) in &self.rule {
            let values = moved.values(moved.argument(axis, (from - start) + node * (to - from)));
            add_scaled(&mut means, *weight, &values);
        }
        means[0] = 1.0;
        means
    }

    /// |Tₖ|, |Tₖ′| and |Tₖ″| are largest where |t| is, or at 1. Inside, Chebyshev's equation gives
    /// a better bound on the last. The chain rule then brings in the derivatives of t.
    fn bounds(&self, axis: usize, from: f64, to: f64) -> Vec<Bounds> {
        let [first, last] = [from, to].map(|position| self.argument(axis, position));
        let farthest = first.abs().max(last.abs());
        let (start, end) = (self.domain.low[axis], self.domain.high[axis]);
        let is_own_cosine = self.is_cosine && self.frame == self.domain;
        let angle = PI * (to - from) / (end - start);
        let (slope, bend) = if self.is_cosine {
            let scale = 2.0
                / self
                    .difference(axis, self.frame.high[axis], self.frame.low[axis])
                    .abs();
            let sine = (PI * (to - start).min(end - from) / (end - start)).min(1.0);
            (scale * sine * angle, scale * angle * angle)
        } else {
            ((last - first).abs(), 0.0)
        };
        let at = farthest.max(1.0);
        let (mut now, mut next) = ([1.0, 0.0, 0.0], [at, 1.0, 0.0]);
        let step = |degree: usize| {
            let ([size, first_derivative, mut second_derivative], order) = (now, degree as f64);
            let lower = [0.0, 2.0 * next[0], 4.0 * next[1]];
            (now, next) = (
                next,
                [0, 1, 2].map(|n| 2.0 * at * next[n] + lower[n] - now[n]),
            );
            let room = 1.0 - farthest * farthest;
            if room > 0.0 {
                second_derivative =
                    second_derivative.min(order * (order + 1.0 / room.sqrt()) / room);
            }
            let curvature = match is_own_cosine {
                true => (order * angle).powi(2),
                false => second_derivative * slope * slope + first_derivative * bend,
            };
            Bounds { size, curvature }
        };
        (0..=self.highest).map(step).collect()
    }
}

/// The table's functions less what the earlier ones explain of them on the frame, or on the whole
/// domain if `is_limited`. The frame's ends become knots.
fn independent_table(table: &[Polyline], frame: [f64; 2], is_limited: bool) -> Vec<Polyline> {
    let mut at: Vec<f64> = table
        .iter()
        .flat_map(|line| &line.at)
        .copied()
        .chain(frame)
        .collect();
    at.sort_by(f64::total_cmp);
    at.dedup();
    let value = |line: &Polyline, position: f64| {
        let next = line
            .at
            .partition_point(|&knot| knot < position)
            .clamp(1, line.at.len() - 1);
        let [left, right] =
            [next - 1, next].map(|knot| (exact(line.at[knot]), exact(line.values[knot])));
        (exact(position) - &left.0) / (right.0 - left.0) * (right.1 - &left.1) + left.1
    };
    let columns = table
        .iter()
        .map(|line| at.iter().map(|&position| value(line, position)).collect());
    let columns = [vec![exact(1.0); at.len()]]
        .into_iter()
        .chain(columns)
        .collect();
    let weights: Vec<f64> = at
        .iter()
        .map(|position| f64::from(is_limited || (frame[0]..=frame[1]).contains(position)))
        .collect();
    let reduced = echelon_basis(columns, &weights).into_iter().skip(1);
    reduced
        .map(|values| Polyline {
            at: at.clone(),
            values,
        })
        .collect()
}
