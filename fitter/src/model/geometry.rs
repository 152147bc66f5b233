//! Places, boxes and grids of the domain.

use crate::numeric::enclosure::Enclosure;
use crate::problem::{Quantity, Region};
use std::collections::HashMap;

/// Unused axes are 0.
pub(crate) type Place = [f64; 3];

/// Positions along each axis. Unused axes hold one 0.
pub(crate) type Nodes = [Vec<f64>; 3];

/// The largest number of cells that means are cut into.
pub(crate) const MOST_CELLS: usize = 6000;

pub(crate) fn point(place: Place) -> Region {
    Region {
        low: place,
        high: place,
    }
}

pub(crate) fn is_point(region: &Region) -> bool {
    region.low == region.high
}

pub(crate) fn middle(region: &Region) -> Place {
    std::array::from_fn(|axis| region.low[axis] + 0.5 * width(region, axis))
}

pub(crate) fn width(region: &Region, axis: usize) -> f64 {
    region.high[axis] - region.low[axis]
}

pub(crate) fn contains(outer: &Region, inner: &Region) -> bool {
    (0..3).all(|axis| outer.low[axis] <= inner.low[axis] && inner.high[axis] <= outer.high[axis])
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
pub(crate) fn share(cell: &Region, whole: &Region, axes: usize) -> Enclosure {
    let share = (0..axes)
        .map(|axis| width(cell, axis) / width(whole, axis))
        .product();
    Enclosure::after(4 * axes, share)
}

/// The distance between places, with each axis of the domain as long as 1.
pub(crate) fn separation(domain: &[[f64; 2]], one: &Place, other: &Place) -> f64 {
    let parts = domain
        .iter()
        .enumerate()
        .map(|(axis, [low, high])| (one[axis] - other[axis]) / (high - low));
    parts.map(|part| part * part).sum::<f64>().sqrt()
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
    regions.filter(|region| !is_point(region)).collect()
}

/// Distinct regions, numbered as they come.
#[derive(Clone, Default)]
pub(crate) struct RegionIndex {
    pub regions: Vec<Region>,
    numbers: HashMap<[[u64; 3]; 2], usize>,
}

impl RegionIndex {
    fn key(region: &Region) -> [[u64; 3]; 2] {
        // Adding zero turns -0 into 0.
        [region.low, region.high].map(|place| place.map(|position| (position + 0.0).to_bits()))
    }

    pub fn insert(&mut self, region: Region) -> usize {
        *self.numbers.entry(Self::key(&region)).or_insert_with(|| {
            self.regions.push(region);
            self.regions.len() - 1
        })
    }

    pub fn find(&self, region: &Region) -> Option<usize> {
        self.numbers.get(&Self::key(region)).copied()
    }
}
