//! The sets of functions that a problem allows, each kind behind one trait.

mod basis;
mod continuous;
mod custom;
pub(crate) mod geometry;
mod hilbert;
mod lipschitz;
#[cfg(feature = "sdp")]
mod moments;
mod operator;
mod pointwise;
mod shares;
mod sweep;

use crate::conic::{Expression, Program};
use crate::numeric::enclosure::Enclosure;
use crate::problem::{Model, Problem, Quantity, Region};
use geometry::Place;
#[cfg(feature = "sdp")]
pub(crate) use moments::Moments;
pub(crate) use pointwise::{Pointwise, right_side};
pub(crate) use sweep::Flaws;

/// A witness meets an equality to this fraction of the values in it, and no closer.
pub(crate) const ROUNDING: f64 = 1e-12;

pub(crate) fn model_set(problem: &Problem) -> Box<dyn ModelSet + '_> {
    match &problem.model {
        Model::Continuous {
            trend,
            tolerance,
            tolerance_factors,
        } => Box::new(continuous::Continuous::new(
            problem,
            trend,
            tolerance,
            tolerance_factors,
        )),
        Model::Hilbert {
            trend,
            tolerance,
            kernel,
        } => Box::new(hilbert::Hilbert::new(problem, trend, tolerance, kernel)),
        Model::Lipschitz { rate } => Box::new(lipschitz::Lipschitz::new(problem, rate)),
        Model::Operator { places, operators } => {
            Box::new(operator::Operators::new(problem, places, operators))
        }
        Model::Custom(set) => Box::new(custom::Custom::new(problem, set.as_ref())),
    }
}

/// A convex set of functions, seen through finite programs that close in on it.
pub(crate) trait ModelSet: Sync {
    fn pointwise(&self) -> &Pointwise<'_>;

    /// The mesh to start from.
    fn coarse_mesh(&self) -> Mesh {
        Mesh::default()
    }

    /// How many sensor places to start from: the nearest to the target, and ones spread over the
    /// domain. `None` if every sensor must be in the program.
    fn first_sites(&self) -> Option<[usize; 2]> {
        None
    }

    /// Whether components that these quantities leave out follow the others in the witnesses, and so
    /// tend to hide from their sensors unasked.
    fn shares_out(&self, _quantities: &[&Quantity], _mesh: &Mesh) -> bool {
        false
    }

    /// Whether its witnesses go through a pair's `pinned` values.
    fn takes_pins(&self) -> bool {
        false
    }

    /// A program in which every member of the model has a point that gives its quantities.
    /// Upper bounds rest on this alone. `None` if the mesh is too fine to work with.
    fn enclose(&self, quantities: &[&Quantity], mesh: &Mesh) -> Option<Description<'_>>;

    /// A program whose points can be made into functions, for where those of `enclose` cannot.
    fn inscribe(&self, _quantities: &[&Quantity], _mesh: &Mesh) -> Option<Description<'_>> {
        None
    }

    /// The means of the functions that relations' right sides are made of.
    fn basis_means(&self, _region: &Region) -> Vec<Enclosure> {
        pointwise::CONSTANT.to_vec()
    }

    /// The only places where members have values, if they are not defined on the whole domain.
    fn only_places(&self) -> Option<Vec<Place>> {
        None
    }
}

/// How closely a finite program follows the model.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    /// Leave out the signs, and look only for a function and its mirror image about constants.
    /// That halves the program, and is exact when constants exist that lift both above zero.
    pub mirrored: bool,
    /// Where, beside the quantities' places, the relations and signs are required.
    pub places: Vec<Place>,
    /// Each level halves the cells that means are cut into.
    pub level: u32,
    /// Further axes and positions at which to cut them.
    pub cuts: Vec<(usize, f64)>,
}

/// Turns two points of a program into two functions, and checks those on the whole domain.
pub(crate) type Realiser<'a> = Box<dyn Fn(&Pair) -> Realised<'a> + 'a>;

pub(crate) struct Description<'a> {
    pub program: Program,
    /// One per quantity.
    pub values: Vec<Expression>,
    pub realise: Option<Realiser<'a>>,
}

/// Two points of a program.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub points: [Vec<f64>; 2],
    /// The second is minus the first, and both take every constant of the program as zero.
    pub mirrored: bool,
    /// For a mirrored pair, further places and the first member's components there.
    pub pinned: Vec<(Place, Vec<f64>)>,
}

impl Pair {
    pub fn value(&self, side: usize, expression: &Expression) -> f64 {
        expression.change_at(&self.points[side]) + self.constants() * expression.constant.value
    }

    pub fn values(&self, expressions: &[Expression]) -> [Vec<f64>; 2] {
        [0, 1].map(|side| {
            expressions
                .iter()
                .map(|expression| self.value(side, expression))
                .collect()
        })
    }

    pub fn tables(&self, rows: &[Vec<Expression>]) -> [Vec<Vec<f64>>; 2] {
        [0, 1].map(|side| {
            rows.iter()
                .map(|row| row.iter().map(|entry| self.value(side, entry)).collect())
                .collect()
        })
    }

    /// What the relations' right sides are multiplied by.
    pub fn constants(&self) -> f64 {
        f64::from(!self.mirrored)
    }

    /// The sides that need checking.
    pub fn sides(&self) -> std::ops::Range<usize> {
        0..2 - usize::from(self.mirrored)
    }
}

pub(crate) struct Realised<'a> {
    pub members: Box<dyn Members + 'a>,
    /// Each member's quantities, where they are not exactly the program's.
    pub values: Option<[Vec<f64>; 2]>,
    pub flaws: Flaws,
}

/// A sensor at one place: its weights on the components, and its noise.
pub(crate) type Probe<'a> = (&'a [f64], f64);

/// Two functions.
pub(crate) trait Members {
    /// The components of each. Where there is a choice, one that the probes cannot tell apart.
    fn at(&self, place: Place, probes: &[Probe]) -> [Vec<f64>; 2];

    /// A shortcut: true only if `at` has a choice that the probes cannot tell apart.
    fn surely_alike(&self, _place: Place, _probes: &[Probe]) -> bool {
        false
    }

    /// For a mirrored pair, a proved bound on each component's absolute value.
    fn amplitudes(&self) -> Vec<f64> {
        Vec::new()
    }
}

/// Each quantity as an expression, given the components' means over any of its regions.
fn quantity_values(
    pointwise: &Pointwise,
    basis_means: impl Fn(&Region) -> Vec<Enclosure>,
    quantities: &[&Quantity],
    mut means: impl FnMut(&Region) -> Vec<Expression>,
) -> Vec<Expression> {
    let value = |quantity: &&Quantity| {
        let terms = quantity.terms.iter();
        terms
            .map(|term| {
                let basis = || basis_means(&term.region);
                pointwise.mix(&term.weights, &means(&term.region), basis)
            })
            .sum::<Expression>()
            .merged()
    };
    quantities.iter().map(value).collect()
}

/// The components' means over a box, from their means over the cells that fill it.
fn box_means(
    whole: &Region,
    axes: usize,
    cells: &[Region],
    cell_means: &[Vec<Expression>],
) -> Vec<Expression> {
    let mut means = vec![Expression::default(); cell_means.first().map_or(0, Vec::len)];
    for (cell, parts) in cells
        .iter()
        .zip(cell_means)
        .filter(|(cell, _)| geometry::contains(whole, cell))
    {
        let share = geometry::share(cell, whole, axes);
        means
            .iter_mut()
            .zip(parts)
            .for_each(|(mean, part)| mean.add_scaled(share, part));
    }
    means.into_iter().map(Expression::merged).collect()
}

impl Mesh {
    /// Cells that fill the boxes exactly, cut at the given knots too. `None` if there are too many.
    fn cells(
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
        cells.retain(|cell| boxes.iter().any(|region| geometry::contains(region, cell)));
        (cells.len() <= geometry::MOST_CELLS).then_some(cells)
    }
}
