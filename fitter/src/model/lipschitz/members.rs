//! Witnesses on two or three axes, extended from their values on a few regions.

use super::Lipschitz;
use crate::model::geometry::{Place, distance, middle, pairs};
use crate::model::{EQUALITY_TOLERANCE, Members, Pairing, Probe};
use crate::numeric::linear::{add_scaled, largest_magnitude};
use crate::problem::Region;

/// One Lipschitz function, known on the regions.
pub(super) struct Profile {
    amounts: Vec<f64>,
    slope: f64,
    extremes: [f64; 2],
}

impl Profile {
    pub fn new(regions: &[Region], amounts: Vec<f64>) -> Self {
        let slopes = pairs(regions.len()).map(|(a, b)| {
            (
                (amounts[a] - amounts[b]),
                distance(&regions[a], &regions[b]),
            )
        });
        let slope = largest_magnitude(
            slopes
                .filter(|pair| pair.1 > 0.0)
                .map(|(change, distance)| change / distance),
        );
        let extremes = amounts
            .iter()
            .fold([amounts[0]; 2], |[least, most], &amount| {
                [least.min(amount), most.max(amount)]
            });
        Self {
            amounts,
            slope,
            extremes,
        }
    }

    /// Of McShane's extensions within the extremes, the one nearest to `wanted`.
    fn nearest(&self, distances: &[f64], wanted: f64) -> f64 {
        let [mut low, mut high] = self.extremes;
        for (amount, distance) in self.amounts.iter().zip(distances) {
            (low, high) = (
                low.max(amount - self.slope * distance),
                high.min(amount + self.slope * distance),
            );
        }
        wanted.max(low).min(high)
    }
}

pub(super) struct Fields {
    pub regions: Vec<Region>,
    pub directions: Vec<Vec<f64>>,
    pub anchors: [Vec<f64>; 2],
    /// By side and direction.
    pub profiles: [Vec<Profile>; 2],
}

impl Fields {
    /// The members' means over some cells of one size, by the midpoint rule.
    pub fn means(&self, cells: &[Region]) -> [Vec<f64>; 2] {
        let mut means = self
            .anchors
            .each_ref()
            .map(|anchors| vec![0.0; anchors.len()]);
        for cell in cells {
            for (means, values) in means.iter_mut().zip(self.at(middle(cell), &[])) {
                add_scaled(means, 1.0 / cells.len() as f64, &values);
            }
        }
        means
    }

    /// Bounds on a component over the whole domain.
    fn extremes(&self, side: usize, component: usize) -> [f64; 2] {
        let parts = self.directions.iter().zip(&self.profiles[side]);
        parts.fold(
            [self.anchors[side][component]; 2],
            |[least, most], (direction, profile)| {
                let [a, b] = profile.extremes.map(|amount| amount * direction[component]);
                [least + a.min(b), most + a.max(b)]
            },
        )
    }

    pub fn obey(&self, model: &Lipschitz, pairing: Pairing) -> bool {
        (0..2).all(|side| {
            model.rate.iter().enumerate().all(|(component, &rate)| {
                let parts = self.directions.iter().zip(&self.profiles[side]);
                let steepest: f64 = parts
                    .map(|(direction, profile)| direction[component].abs() * profile.slope)
                    .sum();
                let floor = -EQUALITY_TOLERANCE * model.pointwise.magnitudes[component];
                let mut limits = model
                    .pointwise
                    .limits(pairing)
                    .filter(|limit| limit.0 == component);
                let extremes = self.extremes(side, component);
                steepest <= rate
                    && limits.all(|(_, sign, constant)| {
                        extremes
                            .iter()
                            .all(|value| sign * value + constant >= floor)
                    })
            })
        })
    }
}

impl Members for Fields {
    fn at(&self, place: Place, _probes: &[Probe]) -> [Vec<f64>; 2] {
        let distances: Vec<f64> = self
            .regions
            .iter()
            .map(|region| distance(region, &Region::point(place)))
            .collect();
        let mut values = self.anchors.clone();
        for (number, direction) in self.directions.iter().enumerate() {
            // Each heads for its level at the last sensor, where the two are alike.
            for (values, profiles) in values.iter_mut().zip(&self.profiles) {
                let profile = &profiles[number];
                add_scaled(
                    values,
                    profile.nearest(&distances, profile.amounts[profile.amounts.len() - 1]),
                    direction,
                );
            }
        }
        values
    }

    fn amplitudes(&self) -> Vec<f64> {
        (0..self.anchors[0].len())
            .map(|component| largest_magnitude(self.extremes(0, component)))
            .collect()
    }
}
