//! What every kind of model gives the search: finite programs, and hints on where to start.

use super::geometry::{self, Place};
use super::pair::Recovered;
use super::{Mesh, Pair, Pairing, Pointwise};
use crate::conic::{ConstraintName, Expression, Program};
use crate::problem::{Quantity, Region};
use mixbound_checker::proof::Certificate;

/// What one finite program is to hold.
#[derive(Clone, Copy)]
pub(crate) struct Discretisation<'a> {
    pub quantities: &'a [&'a Quantity],
    /// How many of the first quantities are targets. Readings follow them.
    pub targets: usize,
    pub mesh: &'a Mesh,
    pub pairing: Pairing,
}

/// A convex set of functions, seen through finite programs that close in on it.
pub(crate) trait ModelSet: Sync {
    fn pointwise(&self) -> &Pointwise<'_>;

    /// A program in which every member has a point that gives its quantities. Its multipliers give
    /// upper bounds. `None` if it would be too large.
    fn outer_relaxation(&self, wanted: Discretisation) -> Option<FiniteProgram<'_>>;

    /// A program whose points can be made into members, for where those of the relaxation cannot.
    fn inner_restriction(&self, _wanted: Discretisation) -> Option<FiniteProgram<'_>> {
        None
    }

    /// Places whose values fix the trends.
    fn unisolvent_places(&self) -> Vec<Place>;

    /// The only places where members have values, if they are not defined on the whole domain.
    fn only_places(&self) -> Option<Vec<Place>> {
        None
    }
}

/// How many sensor places a search starts from.
#[derive(Clone, Copy)]
pub(crate) struct FirstSites {
    pub nearest: usize,
    pub spread_out: usize,
}

/// Advice that makes a search quicker, and changes no result.
pub(crate) trait SearchHints {
    /// Where the relations and limits are required from the start.
    fn first_places(&self) -> Vec<Place> {
        Vec::new()
    }

    /// Whether the model, but for its limits, is symmetric about constant functions.
    fn is_symmetric(&self) -> bool {
        false
    }

    /// `None` if every sensor must be in the program.
    fn first_sites(&self) -> Option<FirstSites> {
        None
    }

    /// Whether presolve eliminates the components that these quantities leave out. Their sensors
    /// then seldom need to be in the program.
    fn eliminates_others(&self, _quantities: &[&Quantity], _pairing: Pairing) -> bool {
        false
    }

    /// Whether its members go through a pair's `interpolated` values.
    fn can_interpolate(&self) -> bool {
        false
    }
}

pub(crate) trait SearchableModel: ModelSet + SearchHints {}

impl<T: ModelSet + SearchHints> SearchableModel for T {}

/// Primal recovery: turns two points of a program into functions, and checks those everywhere.
pub(crate) type Recovery<'a> = Box<dyn Fn(&Pair) -> Recovered<'a> + 'a>;

/// From the multipliers of all of a program's constraints, those that the checker needs in place
/// of the ones without a name.
pub(crate) type Postsolve = Box<dyn Fn(&[f64]) -> Vec<(ConstraintName, f64)>>;

pub(crate) struct FiniteProgram<'a> {
    pub program: Program,
    /// One per quantity.
    pub values: Vec<Expression>,
    pub recovery: Option<Recovery<'a>>,
    pub postsolve: Option<Postsolve>,
    /// The origin and the cuts that the checker needs to follow this program.
    pub certificate: Certificate,
}

impl<'a> FiniteProgram<'a> {
    /// Means are cut along the sides of `cells`.
    pub(super) fn new(
        program: Program,
        values: Vec<Expression>,
        origin: Region,
        cells: &[Region],
    ) -> Self {
        let sides = |axis: usize| {
            cells
                .iter()
                .flat_map(|cell| [cell.low[axis], cell.high[axis]])
                .collect()
        };
        let certificate = Certificate {
            origin,
            cuts: geometry::nodes(3, sides),
            ..Certificate::default()
        };
        Self {
            program,
            values,
            recovery: None,
            postsolve: None,
            certificate,
        }
    }

    pub(super) fn recovered_by(mut self, recovery: impl Fn(&Pair) -> Recovered<'a> + 'a) -> Self {
        self.recovery = Some(Box::new(recovery));
        self
    }
}

/// The components' means over a box, from their means over the cells that fill it.
pub(super) fn box_means(
    whole: &Region,
    axes: usize,
    cells: &[Region],
    cell_means: &[Vec<Expression>],
) -> Vec<Expression> {
    let mut means = vec![Expression::default(); cell_means.first().map_or(0, Vec::len)];
    for (cell, parts) in cells
        .iter()
        .zip(cell_means)
        .filter(|(cell, _)| whole.contains(cell))
    {
        let share = geometry::share(cell, whole, axes);
        means
            .iter_mut()
            .zip(parts)
            .for_each(|(mean, part)| mean.add_scaled(share, part));
    }
    means.into_iter().map(Expression::merged).collect()
}
