//! The way in for a convex set of a library user's own.

use super::{Expression, Program};

/// A convex set of functions, in place of the built-in models.
///
/// The fitter adds the problem's relations, signs and reading errors, finds the optimal map and
/// has it checked, as for any other model. Sensors and targets must be at points. The checker takes
/// on trust that the constraints, as their coefficients come out in f64, describe your set.
///
/// # Example
///
/// A level that changes by at most 0.5 a minute, cut by the cone of functions that never fall.
/// Four minutes after a reading it has risen by 0 to 2, so the best estimate errs by 1.
///
/// ```
/// use mixbound::builder::{Location, Model, Sensor, Target};
/// use mixbound::convex::{ConvexSet, Expression, SetBuilder};
/// use mixbound::{FitOptions, Problem};
///
/// #[derive(Debug)]
/// struct Filling {
///     fastest: f64,
/// }
///
/// impl ConvexSet for Filling {
///     fn describe(&self, set: &mut SetBuilder, places: &[Vec<f64>]) -> Vec<Vec<Expression>> {
///         let levels: Vec<Expression> = places.iter().map(|_| set.free(10.0)).collect();
///         for later in 1..places.len() {
///             let rise = levels[later].clone() - levels[later - 1].clone();
///             let minutes = places[later][0] - places[later - 1][0];
///             set.require_within(rise.clone(), self.fastest * minutes);
///             set.require_nonnegative(rise);
///         }
///         levels.into_iter().map(|level| vec![level]).collect()
///     }
/// }
///
/// let problem = Problem::builder(["level"], [[0.0, 10.0]], Model::custom(Filling { fastest: 0.5 }))
///     .sensor(Sensor::new("gauge", Location::at([6.0])).range([0.0, 10.0]))
///     .target(Target::new("now", Location::at([10.0])))
///     .build()?;
/// let fit = mixbound::fit(&problem, &FitOptions::default())?;
/// let now = &fit.map().outputs()[0];
/// assert!((1.0..1.001).contains(&now.row.bound));
/// # Ok::<(), mixbound::Error>(())
/// ```
pub trait ConvexSet: std::fmt::Debug + Send + Sync + 'static {
    /// Declares unknowns and constraints, and returns each component's value at each place.
    ///
    /// The places are distinct and sorted, with one coordinate per axis. The map's `bound` holds
    /// if every function of the set gives values that meet the constraints. Its `lower_bound`
    /// holds if all such values, with the relations and signs met, belong to a function of the set.
    ///
    /// The set's `Debug` text goes into the problem's digest, so it should show every setting.
    fn describe(&self, set: &mut SetBuilder, places: &[Vec<f64>]) -> Vec<Vec<Expression>>;
}

/// Collects the unknowns and constraints of a [`ConvexSet`].
#[derive(Debug)]
#[non_exhaustive]
pub struct SetBuilder {
    pub(crate) program: Program,
}

impl SetBuilder {
    /// An unknown without limits of its own. `size` is about how large it is when the sensors read
    /// at the ends of their ranges. It helps the solver, and no bound rests on it.
    pub fn free(&mut self, size: f64) -> Expression {
        self.program.free(power_of_two_near(0.1 * size))
    }

    /// An unknown between `-largest` and `largest`.
    pub fn bounded(&mut self, largest: f64) -> Expression {
        if largest == 0.0 {
            return Expression::default();
        }
        let unknown = self.program.free(power_of_two_near(largest));
        self.program.require_within(unknown.clone(), largest.abs());
        unknown
    }

    /// The coordinates of an unknown vector whose Euclidean length is at most `radius`.
    pub fn ball(&mut self, dimension: usize, radius: f64) -> Vec<Expression> {
        self.program.ball(dimension, radius)
    }

    /// Requires an expression to be zero.
    pub fn require_zero(&mut self, expression: Expression) {
        self.program.require_zero(expression);
    }

    /// Requires an expression to lie between `-largest` and `largest`.
    pub fn require_within(&mut self, expression: Expression, largest: f64) {
        self.program.require_within(expression, largest);
    }

    /// Requires an expression to be zero or more.
    pub fn require_nonnegative(&mut self, expression: Expression) {
        let leeway = 0.1 * expression.size();
        self.program.require_nonnegative(expression, leeway);
    }
}

/// Scaling an unknown by this rounds none of the user's coefficients.
fn power_of_two_near(size: f64) -> f64 {
    match size.is_normal() {
        true => size.abs().log2().round().exp2(),
        false => 1.0,
    }
}
