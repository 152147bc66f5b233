//! Continuous functions with |f(x) − v(x)| ≤ tolerance · factor(x) everywhere, for some trend v.
//!
//! Values at different places are tied through the trend alone. So a member is a trend that leaves
//! room for allowed values at every place, and a choice of those values.

mod cells;
mod members;
mod room;

use super::basis::Functions;
use super::geometry::{self, Place, RegionIndex};
use super::pair::Recovered;
use super::presolve::Elimination;
use super::set::{ModelSet, SearchHints, box_means};
use super::subdivision::Subdivision;
use super::{Discretisation, FiniteProgram, FirstSites, Locality, Pair, Pairing, Pointwise};
use crate::conic::{Expression, Program};
use crate::numeric::linear::{dot, largest_magnitude};
use crate::problem::{Polyline, Problem, Quantity, Region, Relation, Trend};
use cells::Patches;
use members::ContinuousMembers;
use mixbound_checker::arithmetic::Interval;
use mixbound_checker::model::polyline_mean;
use room::Rule;

pub(super) struct Continuous<'a> {
    problem: &'a Problem,
    pointwise: Pointwise<'a>,
    functions: Functions<'a>,
    tolerance: &'a [f64],
    factors: &'a [Option<Polyline>],
    /// Each component's tolerance where it is largest.
    widest: Vec<f64>,
    /// `None` if there are too many to list. Then no witness can be proved.
    rules: Option<Vec<Rule>>,
    subdivision: Subdivision,
}

impl<'a> Continuous<'a> {
    pub fn new(
        problem: &'a Problem,
        trend: &'a Trend,
        tolerance: &'a [f64],
        factors: &'a [Option<Polyline>],
        locality: &Locality,
    ) -> Self {
        let peak: f64 = factors
            .iter()
            .flatten()
            .map(|line| largest_magnitude(line.values.iter().copied()))
            .product();
        let widest: Vec<f64> = tolerance.iter().map(|tolerance| tolerance * peak).collect();
        let functions = Functions::new(problem, trend, locality);
        let axes = problem.domain.len();
        let scan = functions.nodes([8.0, 5.0, 3.0][axes - 1]);
        let subdivision = Subdivision::new(axes, |axis| {
            [
                scan[axis].clone(),
                knots(problem, &functions, factors, axis),
            ]
            .concat()
        });
        let pointwise = Pointwise::new(problem, &widest, locality);
        let rules = room::rules(problem, &functions);
        Self {
            problem,
            pointwise,
            functions,
            tolerance,
            factors,
            widest,
            rules,
            subdivision,
        }
    }

    fn knots(&self, axis: usize) -> Vec<f64> {
        knots(self.problem, &self.functions, self.factors, axis)
    }

    /// The mean of what the tolerances are multiplied by.
    fn factor(&self, region: &Region) -> f64 {
        let along = |(axis, line): (usize, &Option<Polyline>)| {
            Some(polyline_mean::<Interval>(line.as_ref()?, region.low[axis], region.high[axis]).low)
        };
        self.factors.iter().enumerate().filter_map(along).product()
    }

    fn right_side(&self, relation: &Relation, basis: &[f64]) -> f64 {
        dot(&self.functions.right_side(relation), basis)
    }

    /// The ends between which each component may lie at a place, given the trends.
    fn allowed(
        &self,
        trends: &[Vec<f64>],
        place: Place,
        basis: &[f64],
        is_limited: bool,
    ) -> Vec<[f64; 2]> {
        let factor = self.factor(&Region::point(place));
        let ends = |(component, trend): (usize, &Vec<f64>)| {
            let (centre, reach) = (dot(trend, basis), factor * self.tolerance[component]);
            let [low, high] = match is_limited {
                true => self.problem.stated_limits[component],
                false => [f64::NEG_INFINITY, f64::INFINITY],
            };
            [(centre - reach).max(low), (centre + reach).min(high)]
        };
        trends.iter().enumerate().map(ends).collect()
    }

    /// The size of the numbers in a component's value, which rounding is relative to.
    fn size(&self, trends: &[Vec<f64>], component: usize, basis: &[f64]) -> f64 {
        let terms = trends[component].iter().zip(basis);
        let trend: f64 = terms
            .map(|(coefficient, value)| coefficient.abs() * value.abs().max(1.0))
            .sum();
        trend + self.widest[component] + 1e-3 * self.pointwise.magnitudes[component]
    }

    fn elimination(&self, quantities: &[&Quantity], pairing: Pairing) -> Option<Elimination> {
        let found = Elimination::find(
            &self.pointwise,
            quantities,
            pairing,
            self.tolerance,
            &self.functions.free,
        );
        found.filter(|_| geometry::averaged(quantities).is_empty())
    }

    /// One component's trend on a region, and its deviation from it.
    fn declare_value(
        &self,
        program: &mut Program,
        trend: &[Vec<Expression>],
        component: usize,
        region: &Region,
        basis: &[f64],
    ) -> Expression {
        let deviation = program.boxed(self.factor(region) * self.tolerance[component]);
        Expression::combine(basis.iter().copied(), &trend[component]) + deviation
    }

    /// The components' values at a point or means over a cell, with all that is required of them.
    fn declare_values(
        &self,
        program: &mut Program,
        trend: &[Vec<Expression>],
        region: &Region,
        pairing: Pairing,
    ) -> Vec<Expression> {
        let basis = self.functions.mean(region);
        let value = |component| self.declare_value(program, trend, component, region, &basis);
        let values: Vec<Expression> = (0..trend.len()).map(value).collect();
        let right_side = |relation: &Relation, _: &Region| self.right_side(relation, &basis);
        self.pointwise
            .require_relations(program, &values, region, &right_side, |_| true);
        self.pointwise.require_limits(
            program,
            &values,
            region,
            self.functions.growth(&basis),
            pairing,
        );
        values
    }

    fn program(&self, wanted: Discretisation, is_inner: bool) -> Option<FiniteProgram<'_>> {
        let Discretisation {
            quantities,
            mesh,
            pairing,
            ..
        } = wanted;
        let mut program = Program::default();
        let elimination = self.elimination(quantities, pairing);
        let mut declare_trend = |component: usize| {
            self.functions.declare_trend(
                &mut program,
                component,
                self.pointwise.step(component, pairing),
            )
        };
        let trend: Vec<Vec<Expression>> = match &elimination {
            Some(elimination) => {
                elimination.all_multiples_of(&declare_trend(elimination.component))
            }
            None => (0..self.tolerance.len()).map(declare_trend).collect(),
        };

        let mut points = RegionIndex::default();
        let regions = quantities
            .iter()
            .flat_map(|quantity| &quantity.terms)
            .map(|term| term.region);
        for region in regions.filter(Region::is_point) {
            points.insert(region);
        }
        let measured = points.clone();
        let is_limited = self.pointwise.is_limited(pairing);
        if elimination.is_none() && (is_limited || !self.problem.relations.is_empty()) {
            for &place in &mesh.places {
                points.insert(Region::point(place));
            }
        }
        let declare_point = |point: &Region| match &elimination {
            Some(elimination) => {
                let basis = self.functions.mean(point);
                elimination.multiples_of(&self.declare_value(
                    &mut program,
                    &trend,
                    elimination.component,
                    point,
                    &basis,
                ))
            }
            None => self.declare_values(&mut program, &trend, point, pairing),
        };
        let mut point_values: Vec<Vec<Expression>> =
            points.regions.iter().map(declare_point).collect();
        point_values.truncate(measured.regions.len());

        let cells = mesh.cells(
            &self.problem.domain,
            &geometry::averaged(quantities),
            |axis| self.knots(axis),
        )?;
        let (patches, cell_means) = if is_inner {
            let (patches, means) = Patches::declare(self, &mut program, &trend, &cells, pairing)?;
            (Some(patches), means)
        } else {
            let declare_cell = |cell| self.declare_values(&mut program, &trend, cell, pairing);
            (None, cells.iter().map(declare_cell).collect())
        };
        let right_side = |relation: &Relation, region: &Region| {
            self.right_side(relation, &self.functions.mean(region))
        };
        let values = self
            .pointwise
            .quantities(quantities, &right_side, |region| {
                match measured.find(region) {
                    Some(point) => point_values[point].clone(),
                    None => box_means(region, self.problem.domain.len(), &cells, &cell_means),
                }
            });
        let finite = FiniteProgram::new(program, values, self.functions.origin(), &cells);
        // A cell's mean can obey every constraint with no function having that mean.
        if !(is_inner || cells.is_empty()) {
            return Some(finite);
        }
        Some(finite.recovered_by(move |pair: &Pair| {
            let members = ContinuousMembers {
                model: self,
                trends: pair.tables(&trend),
                points: measured.clone(),
                point_values: pair.tables(&point_values),
                patches: patches.as_ref().map(|patches| patches.solved(pair)),
                pairing: pair.pairing,
                is_limited,
            };
            let violations = members.violations(pair);
            Recovered::new(members, violations)
        }))
    }
}

fn knots(
    problem: &Problem,
    functions: &Functions,
    factors: &[Option<Polyline>],
    axis: usize,
) -> Vec<f64> {
    let [low, high] = problem.domain[axis];
    let of_factor = factors
        .get(axis)
        .into_iter()
        .flatten()
        .flat_map(|line| &line.at);
    of_factor
        .copied()
        .filter(|&knot| low < knot && knot < high)
        .chain(functions.knots())
        .collect()
}

impl ModelSet for Continuous<'_> {
    fn pointwise(&self) -> &Pointwise<'_> {
        &self.pointwise
    }

    fn outer_relaxation(&self, wanted: Discretisation) -> Option<FiniteProgram<'_>> {
        self.program(wanted, false)
    }

    fn inner_restriction(&self, wanted: Discretisation) -> Option<FiniteProgram<'_>> {
        self.program(wanted, true)
    }

    fn unisolvent_places(&self) -> Vec<Place> {
        self.functions.unisolvent_places()
    }
}

impl SearchHints for Continuous<'_> {
    fn first_places(&self) -> Vec<Place> {
        let axes = self.problem.domain.len();
        let start = self.functions.nodes([2.0, 1.5, 1.0][axes - 1]);
        geometry::grid(&geometry::nodes(axes, |axis| {
            [start[axis].clone(), self.functions.knots()].concat()
        }))
    }

    fn is_symmetric(&self) -> bool {
        self.pointwise.has_constant_sides()
    }

    fn first_sites(&self) -> Option<FirstSites> {
        Some(FirstSites {
            nearest: 2,
            spread_out: 2 * self.functions.count(),
        })
    }

    fn eliminates_others(&self, quantities: &[&Quantity], pairing: Pairing) -> bool {
        self.elimination(quantities, pairing).is_some()
    }
}
