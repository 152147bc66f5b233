//! The sets of functions that a problem allows, each kind behind one trait.

pub(crate) mod basis;
mod continuous;
mod custom;
pub(crate) mod geometry;
pub(crate) mod hilbert;
mod lipschitz;
mod mesh;
#[cfg(feature = "sdp")]
mod moments;
mod operator;
mod pair;
mod pointwise;
mod shares;
mod sweep;

use crate::conic::{Expression, Program};
use crate::numeric::enclosure::Enclosure;
use crate::problem::{Model, Problem, Quantity, Region};
use geometry::Place;
pub(crate) use mesh::Mesh;
#[cfg(feature = "sdp")]
pub(crate) use moments::Moments;
pub(crate) use pair::{Members, Pair, Probe, Realised};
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

/// Turns two points of a program into two functions, and checks those on the whole domain.
pub(crate) type Realiser<'a> = Box<dyn Fn(&Pair) -> Realised<'a> + 'a>;

pub(crate) struct Description<'a> {
    pub program: Program,
    /// One per quantity.
    pub values: Vec<Expression>,
    pub realise: Option<Realiser<'a>>,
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
