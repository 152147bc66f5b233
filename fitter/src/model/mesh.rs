//! The places and cells that a finite program is built on.

use super::geometry::{self, Place};
use crate::problem::Region;

/// How closely a finite program follows the model.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    /// Where, beside the quantities' places, the relations and signs are required.
    pub places: Vec<Place>,
    /// Each level halves the cells that means are cut into.
    pub level: u32,
    /// Further axes and positions at which to cut them.
    pub cuts: Vec<(usize, f64)>,
}

impl Mesh {
    /// Cells that fill the boxes exactly, cut at the given knots too. `None` if there are too many.
    pub(super) fn cells(
        &self,
        domain: &[[f64; 2]],
        boxes: &[&Region],
        knots: impl Fn(usize) -> Vec<f64>,
    ) -> Option<Vec<Region>> {
        if boxes.is_empty() {
            return Some(Vec::new());
        }
        let nodes = geometry::nodes(domain.len(), |axis| {
            let low = boxes
                .iter()
                .map(|region| region.low[axis])
                .fold(f64::INFINITY, f64::min);
            let high = boxes
                .iter()
                .map(|region| region.high[axis])
                .fold(low, f64::max);
            let steps = [16, 2, 1][domain.len() - 1] << self.level;
            let ends = boxes
                .iter()
                .flat_map(|region| [region.low[axis], region.high[axis]]);
            let cuts = self
                .cuts
                .iter()
                .filter(|cut| cut.0 == axis)
                .map(|cut| cut.1);
            let mut nodes: Vec<f64> = ends
                .chain(cuts)
                .chain(knots(axis))
                .filter(|node| (low..=high).contains(node))
                .collect();
            nodes.sort_by(f64::total_cmp);
            nodes.dedup();
            let parts = |pair: &[f64]| {
                ((pair[1] - pair[0]) / (high - low) * f64::from(steps)).ceil() as usize
            };
            nodes
                .windows(2)
                .flat_map(|pair| geometry::evenly([pair[0], pair[1]], parts(pair).max(1)))
                .collect()
        });
        if nodes.iter().map(Vec::len).product::<usize>() > 100 * geometry::MOST_CELLS {
            return None;
        }
        let mut cells = geometry::cells(&nodes);
        cells.retain(|cell| boxes.iter().any(|region| Region::contains(region, cell)));
        (cells.len() <= geometry::MOST_CELLS).then_some(cells)
    }
}
