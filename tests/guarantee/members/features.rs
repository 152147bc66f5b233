//! Functions of a kernel's own space, which can be evaluated anywhere.

use nalgebra::DMatrix;

use crate::guarantee::case::{Kernel, Place};
use crate::guarantee::functions::dot;

/// Orthonormal functions that span the kernel's sections averaged over each anchor.
pub struct Features<'a> {
    kernel: &'a Kernel,
    anchors: Vec<Vec<(Place, f64)>>,
    /// Each feature as a combination of the anchors' functions.
    combinations: Vec<Vec<f64>>,
}

impl<'a> Features<'a> {
    pub fn new(kernel: &'a Kernel, anchors: Vec<Vec<(Place, f64)>>) -> Self {
        let mut features = Self {
            kernel,
            anchors,
            combinations: Vec::new(),
        };
        let size = features.anchors.len();
        let products = features
            .anchors
            .iter()
            .flat_map(|anchor| features.anchor_means(anchor));
        let eigen = DMatrix::from_iterator(size, size, products).symmetric_eigen();
        for (vector, value) in eigen.eigenvectors.column_iter().zip(&eigen.eigenvalues) {
            if *value > 1e-10 {
                features
                    .combinations
                    .push(vector.iter().map(|entry| entry / value.sqrt()).collect());
            }
        }
        features
    }

    pub fn count(&self) -> usize {
        self.combinations.len()
    }

    fn anchor_means(&self, rule: &[(Place, f64)]) -> Vec<f64> {
        let against = |(place, weight): &(Place, f64)| {
            weight
                * rule
                    .iter()
                    .map(|(other, share)| share * self.kernel.value(place, other))
                    .sum::<f64>()
        };
        self.anchors
            .iter()
            .map(|anchor| anchor.iter().map(against).sum())
            .collect()
    }

    pub fn means(&self, rule: &[(Place, f64)]) -> Vec<f64> {
        let of_anchors = self.anchor_means(rule);
        self.combinations
            .iter()
            .map(|combination| dot(combination, &of_anchors))
            .collect()
    }
}
