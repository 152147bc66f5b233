//! Makes a solved pair go through further values, by the correction of least norm.
//!
//! A new place has a coordinate of its own, which changes no value at the earlier ones. It adds
//! only its square to the squared norm, and the margin leaves room for a small one.

use super::Hilbert;
use super::gram::Gram;
use crate::model::Pair;
use crate::model::geometry::RegionIndex;
use crate::numeric::linear::dot;
use crate::problem::Region;

impl Hilbert<'_> {
    /// Extends both members' coordinates, and gives the regions that they are now for.
    pub(super) fn interpolate(
        &self,
        pair: &Pair,
        index: &RegionIndex,
        [first, second]: &mut [Vec<Vec<f64>>; 2],
        coefficients: &[Vec<f64>],
    ) -> Option<(RegionIndex, Gram)> {
        let mut longer = index.clone();
        let is_new = |(place, _): &&(_, _)| {
            let count = longer.regions.len();
            longer.insert(Region::point(*place)) == count
        };
        let added: Vec<_> = pair.interpolated.iter().filter(is_new).collect();
        let gram = (!added.is_empty()).then(|| Gram::new(self.kernel, &longer.regions))?;
        for (region, (place, values)) in (index.regions.len()..).zip(added) {
            let (row, basis): (Vec<f64>, _) =
                (gram.row(region).collect(), self.functions.at(*place));
            for (component, value) in values.iter().enumerate() {
                let known = dot(&row, &first[component]) + dot(&basis, &coefficients[component]);
                let coordinate = (value - known) / row[region];
                first[component].push(coordinate);
                second[component].push(-coordinate);
            }
        }
        Some((longer, gram))
    }
}
