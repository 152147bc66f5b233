//! Places, boxes and grids of the domain.

use crate::problem::{Quantity, Region};
use std::collections::BTreeMap;

/// Unused axes are 0.
pub(crate) type Place = [f64; 3];

/// Positions along each axis. Unused axes hold one 0.
pub(crate) type Nodes = [Vec<f64>; 3];

/// The largest number of cells that means are cut into.
pub(crate) const MOST_CELLS: usize = 6000;
/// Positions that differ by less than this fraction of themselves differ by rounding.
const LEAST_WIDTH: f64 = 64.0 * f64::EPSILON;

pub(crate) fn middle(region: &Region) -> Place {
    std::array::from_fn(|axis| region.low[axis] + 0.5 * width(region, axis))
}

pub(crate) fn width(region: &Region, axis: usize) -> f64 {
    region.high[axis] - region.low[axis]
}

/// How far apart two boxes are along one axis, 0 where they overlap.
pub(crate) fn gap(one: &Region, other: &Region, axis: usize) -> f64 {
    (one.low[axis] - other.high[axis])
        .max(other.low[axis] - one.high[axis])
        .max(0.0)
}

/// Bit `axis` of a corner's index is set where the corner is at the high end.
pub(crate) fn corners(region: &Region, axes: usize) -> impl Iterator<Item = Place> + use<> {
    let ends = [region.low, region.high];
    (0..1_usize << axes)
        .map(move |corner| std::array::from_fn(|axis| ends[corner >> axis & 1][axis]))
}

/// The share of a box's volume that one of its cells has.
pub(crate) fn share(cell: &Region, whole: &Region, axes: usize) -> f64 {
    (0..axes)
        .map(|axis| width(cell, axis) / width(whole, axis))
        .product()
}

/// The least distance between two boxes.
pub(crate) fn distance(one: &Region, other: &Region) -> f64 {
    (0..3)
        .map(|axis| gap(one, other, axis).powi(2))
        .sum::<f64>()
        .sqrt()
}

/// The distance between places, with each side of a frame as long as 1.
pub(crate) fn separation(frame: &Region, one: &Place, other: &Place) -> f64 {
    let axes = (0..3).filter(|&axis| width(frame, axis) > 0.0);
    axes.map(|axis| ((one[axis] - other[axis]) / width(frame, axis)).powi(2))
        .sum::<f64>()
        .sqrt()
}

/// A box in the domain around some regions. On an axis along which they do not spread, or only by
/// rounding, it is as wide as on the widest other.
pub(crate) fn frame_around(regions: &[Region], domain: &[[f64; 2]]) -> Region {
    let mut frame = regions[0];
    for (region, axis) in regions
        .iter()
        .flat_map(|region| [0, 1, 2].map(|axis| (region, axis)))
    {
        frame.low[axis] = frame.low[axis].min(region.low[axis]);
        frame.high[axis] = frame.high[axis].max(region.high[axis]);
    }
    let spreads = |axis: &usize| width(&frame, *axis) > LEAST_WIDTH * frame.high[*axis].abs();
    let (wide, flat): (Vec<usize>, Vec<usize>) = (0..domain.len()).partition(spreads);
    let widest = wide
        .iter()
        .map(|&axis| width(&frame, axis))
        .reduce(f64::max);
    for axis in flat {
        let least = LEAST_WIDTH * frame.high[axis].abs();
        let half = widest.map_or(f64::INFINITY, |widest| (0.5 * widest).max(least));
        frame.low[axis] = (frame.low[axis] - half).max(domain[axis][0]);
        frame.high[axis] = (frame.high[axis] + half).min(domain[axis][1]);
    }
    frame
}

/// Every two different indices below a count, the smaller first.
pub(crate) fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|later| (0..later).map(move |earlier| (earlier, later)))
}

/// Sorted nodes for each axis of the domain, without repeats.
pub(crate) fn nodes(axes: usize, along: impl Fn(usize) -> Vec<f64>) -> Nodes {
    std::array::from_fn(|axis| {
        let mut nodes = if axis < axes { along(axis) } else { vec![0.0] };
        nodes.sort_by(f64::total_cmp);
        nodes.dedup();
        nodes
    })
}

/// The position a given fraction along an interval, never outside it.
pub(crate) fn along([low, high]: [f64; 2], fraction: f64) -> f64 {
    if fraction >= 1.0 {
        high
    } else {
        (low + fraction * (high - low)).min(high)
    }
}

pub(crate) fn evenly(ends: [f64; 2], steps: usize) -> Vec<f64> {
    (0..=steps)
        .map(|step| along(ends, step as f64 / steps as f64))
        .collect()
}

/// Every combination of nodes, the first axis changing fastest.
pub(crate) fn grid([x, y, z]: &Nodes) -> Vec<Place> {
    z.iter()
        .flat_map(|&z| {
            y.iter()
                .flat_map(move |&y| x.iter().map(move |&x| [x, y, z]))
        })
        .collect()
}

/// The boxes between neighbouring nodes.
pub(crate) fn cells(nodes: &Nodes) -> Vec<Region> {
    let lows = nodes
        .each_ref()
        .map(|nodes| nodes[..nodes.len().max(2) - 1].to_vec());
    let highs = nodes
        .each_ref()
        .map(|nodes| nodes[usize::from(nodes.len() > 1)..].to_vec());
    grid(&lows)
        .into_iter()
        .zip(grid(&highs))
        .map(|(low, high)| Region { low, high })
        .collect()
}

/// The boxes that some quantity takes a mean over.
pub(crate) fn averaged<'a>(quantities: &[&'a Quantity]) -> Vec<&'a Region> {
    let regions = quantities
        .iter()
        .flat_map(|quantity| &quantity.terms)
        .map(|term| &term.region);
    regions.filter(|region| !region.is_point()).collect()
}

/// Distinct regions, numbered as they come.
#[derive(Clone, Default)]
pub(crate) struct RegionIndex {
    pub regions: Vec<Region>,
    numbers: BTreeMap<Region, usize>,
}

impl RegionIndex {
    pub fn insert(&mut self, region: Region) -> usize {
        *self.numbers.entry(region).or_insert_with(|| {
            self.regions.push(region);
            self.regions.len() - 1
        })
    }

    pub fn find(&self, region: &Region) -> Option<usize> {
        self.numbers.get(region).copied()
    }
}
