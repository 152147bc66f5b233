//! The bases and kernels as docs/problem-file.md defines them, and quadrature.

use std::f64::consts::PI;

use super::case::{Basis, Kernel, Place, Polyline, Region, Trend};

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// Every way to take one item from each list.
pub fn product<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |starts, list| {
        let longer = |start: &Vec<T>| -> Vec<Vec<T>> {
            list.iter()
                .map(|item| [&start[..], std::slice::from_ref(item)].concat())
                .collect()
        };
        starts.iter().flat_map(longer).collect()
    })
}

pub fn evenly([from, to]: [f64; 2], steps: usize) -> Vec<f64> {
    let inner = (0..steps).map(|step| from + (to - from) * step as f64 / steps as f64);
    inner.chain([to]).collect()
}

/// The ends of a side, and the cuts inside it, in order.
pub fn cut([from, to]: [f64; 2], cuts: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let inside = cuts.into_iter().filter(|&cut| from < cut && cut < to);
    let mut nodes: Vec<f64> = inside.chain([from, to]).collect();
    nodes.sort_by(f64::total_cmp);
    nodes.dedup();
    nodes
}

/// Nodes and lengths of two-point Gauss rules on `pieces` equal parts between each two cuts.
pub fn gauss(cuts: &[f64], pieces: usize) -> Vec<(f64, f64)> {
    let mut rule = Vec::new();
    for between in cuts.windows(2) {
        for piece in evenly([between[0], between[1]], pieces).windows(2) {
            let half = (piece[1] - piece[0]) / 2.0;
            rule.extend(
                [-1.0, 1.0].map(|side| (piece[0] + half + side * half / 3f64.sqrt(), half)),
            );
        }
    }
    rule
}

/// The product of one rule per axis: places, each with its volume.
pub fn tensor(rules: &[Vec<(f64, f64)>]) -> Vec<(Place, f64)> {
    let node = |node: Vec<(f64, f64)>| {
        (
            node.iter().map(|axis| axis.0).collect(),
            node.iter().map(|axis| axis.1).product(),
        )
    };
    product(rules).into_iter().map(node).collect()
}

pub fn volume(sides: &[[f64; 2]]) -> f64 {
    sides.iter().map(|[from, to]| to - from).product()
}

impl Region {
    /// Places with weights that sum to 1.
    pub fn quadrature(&self, pieces: usize) -> Vec<(Place, f64)> {
        match self {
            Self::At(place) => vec![(place.clone(), 1.0)],
            Self::Over(sides) => {
                let rules: Vec<_> = sides.iter().map(|side| gauss(side, pieces)).collect();
                tensor(&rules)
                    .into_iter()
                    .map(|(place, size)| (place, size / volume(sides)))
                    .collect()
            }
        }
    }
}

impl Polyline {
    pub fn value(&self, x: f64) -> f64 {
        let right = self
            .at
            .iter()
            .position(|&at| at > x)
            .unwrap_or(self.at.len() - 1)
            .max(1);
        let share = (x - self.at[right - 1]) / (self.at[right] - self.at[right - 1]);
        self.values[right - 1] * (1.0 - share) + self.values[right] * share
    }
}

impl Kernel {
    pub fn value(&self, from: &[f64], to: &[f64]) -> f64 {
        let steps = from
            .iter()
            .zip(to)
            .zip(&self.length)
            .map(|((a, b), length)| ((a - b) / length).powi(2));
        let distance = steps.sum::<f64>().sqrt();
        let (three, five) = (3f64.sqrt() * distance, 5f64.sqrt() * distance);
        match self.kind {
            "gaussian" => (-distance * distance / 2.0).exp(),
            "matern12" => (-distance).exp(),
            "matern32" => (1.0 + three) * (-three).exp(),
            _ => (1.0 + five + five * five / 3.0) * (-five).exp(),
        }
    }
}

/// The basis functions up to a trend's largest degree, in the documented order.
#[derive(Clone)]
pub struct Functions {
    basis: Basis,
    domain: Vec<[f64; 2]>,
    /// Each function's degree on each axis.
    orders: Vec<Vec<usize>>,
}

impl Functions {
    pub fn new(trend: &Trend, domain: &[[f64; 2]]) -> Self {
        let largest = *trend.degree.iter().max().unwrap();
        let mut orders = product(&vec![(0..=largest).rev().collect(); domain.len()]);
        orders.retain(|order| order.iter().sum::<usize>() <= largest);
        orders.sort_by_key(|order| order.iter().sum::<usize>());
        Self {
            basis: trend.basis.clone(),
            domain: domain.to_vec(),
            orders,
        }
    }

    /// How many of the functions have at most this total degree.
    pub fn up_to(&self, degree: usize) -> usize {
        self.orders
            .iter()
            .filter(|order| order.iter().sum::<usize>() <= degree)
            .count()
    }

    pub fn count(&self) -> usize {
        self.orders.len()
    }

    /// Where the functions have kinks.
    pub fn knots(&self) -> Vec<f64> {
        match &self.basis {
            Basis::Table(functions) => functions[0].at.clone(),
            _ => Vec::new(),
        }
    }

    fn factor(&self, axis: usize, order: usize, x: f64) -> f64 {
        let [from, to] = self.domain[axis];
        let share = ((x - from) / (to - from)).clamp(0.0, 1.0);
        match &self.basis {
            _ if order == 0 => 1.0,
            Basis::Polynomial => (order as f64 * (2.0 * share - 1.0).acos()).cos(),
            Basis::Cosine => (order as f64 * PI * share).cos(),
            Basis::Decay(rates) => (-rates[order - 1] * (x - from)).exp(),
            Basis::Table(functions) => functions[order - 1].value(x),
        }
    }

    fn products(&self, factor: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let product = |order: &Vec<usize>| {
            order
                .iter()
                .enumerate()
                .map(|(axis, &order)| factor(axis, order))
                .product()
        };
        self.orders.iter().map(product).collect()
    }

    pub fn at(&self, place: &[f64]) -> Vec<f64> {
        self.products(|axis, order| self.factor(axis, order, place[axis]))
    }

    pub fn means(&self, region: &Region) -> Vec<f64> {
        match region {
            Region::At(place) => self.at(place),
            Region::Over(sides) => self.products(|axis, order| {
                let rule = gauss(&cut(sides[axis], self.knots()), 200);
                let integral: f64 = rule
                    .iter()
                    .map(|&(x, length)| length * self.factor(axis, order, x))
                    .sum();
                integral / rule.iter().map(|(_, length)| length).sum::<f64>()
            }),
        }
    }
}
