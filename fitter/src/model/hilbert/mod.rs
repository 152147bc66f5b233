//! Functions f = g + Σ βₖ φₖ with ‖g‖² + Σ βₖ² ≤ tolerance², where g is in a kernel's own space
//! and the sum is over the basis functions beyond the component's degree.

mod gram;
mod interpolation;
pub(crate) mod kernel;
mod members;
mod substitution;

use super::basis::Functions;
use super::geometry::{self, Place, RegionIndex};
use super::pair::Recovered;
use super::presolve::Elimination;
use super::set::{ModelSet, Postsolve, SearchHints};
use super::{Discretisation, FiniteProgram, FirstSites, Locality, Pair, Pairing, Pointwise};
use crate::conic::{ConstraintName, Expression, Program};
use crate::numeric::linear::dot;
use crate::problem::{Kernel, Problem, Quantity, Region, Relation, Trend};
use gram::Gram;
use members::HilbertMembers;
use std::ops::Range;
use std::rc::Rc;
use substitution::Substitution;

/// The program is dense in the places, and takes minutes beyond this many.
const MOST_REGIONS: usize = 1200;

pub(super) struct Hilbert<'a> {
    problem: &'a Problem,
    pointwise: Pointwise<'a>,
    functions: Functions<'a>,
    tolerance: &'a [f64],
    kernel: &'a Kernel,
    /// Where the exact relations are required of the trends.
    trend_places: Vec<Place>,
}

/// Unknowns by component, and then by coordinate or by function.
type Table = Vec<Vec<Expression>>;

impl<'a> Hilbert<'a> {
    pub fn new(
        problem: &'a Problem,
        trend: &'a Trend,
        tolerance: &'a [f64],
        kernel: &'a Kernel,
        locality: &Locality,
    ) -> Self {
        let functions = Functions::new(problem, trend, locality);
        Self {
            problem,
            pointwise: Pointwise::new(problem, tolerance, locality),
            trend_places: functions.unisolvent_places(),
            functions,
            tolerance,
            kernel,
        }
    }

    /// The functions whose coefficients count in a component's norm.
    fn penalised(&self, component: usize) -> Range<usize> {
        self.functions.own_from(self.functions.free[component])
    }

    fn right_side(&self, relation: &Relation, region: &Region) -> f64 {
        dot(
            &self.functions.right_side(relation),
            &self.functions.mean(region),
        )
    }

    /// A component's coordinates in the kernel's space, and its coefficients in the basis.
    fn declare(
        &self,
        program: &mut Program,
        component: usize,
        regions: usize,
        pairing: Pairing,
    ) -> (Vec<Expression>, Vec<Expression>) {
        let penalised = self.penalised(component);
        let mut coordinates = program.ball(regions + penalised.len(), self.tolerance[component]);
        let mut coefficients = self.functions.declare_trend(
            program,
            component,
            self.pointwise.step(component, pairing),
        );
        coefficients.resize(penalised.start, Expression::default());
        coefficients.extend(coordinates.split_off(regions));
        (coordinates, coefficients)
    }

    /// Requires A g = 0 and A β = b of the exact relations.
    ///
    /// The first is required of the coordinates, which is better conditioned than of the values
    /// that the checker knows. The second is required at places, since the checker has a basis of
    /// its own, and of the coefficients only beyond every degree in the relation.
    fn require_exact(
        &self,
        program: &mut Program,
        coordinates: &Table,
        coefficients: &Table,
        regions: &[Region],
        gram: Rc<Gram>,
    ) -> Postsolve {
        let mut first_constraints = Vec::new();
        let relations = self.problem.relations.iter().enumerate();
        for (index, relation) in relations.filter(|relation| relation.1.within == 0.0) {
            let sum = |table: &Table, column: usize| {
                Expression::combine(
                    relation.weights.iter().copied(),
                    table.iter().map(|row| &row[column]),
                )
            };
            first_constraints.push((index, program.constraints.len()));
            for column in 0..regions.len() {
                program.require_zero(sum(coordinates, column));
            }
            let sides = self.functions.right_side(relation).into_iter().enumerate();
            let imbalance: Vec<Expression> = sides
                .map(|(function, side)| sum(coefficients, function) - side)
                .collect();
            let sizes = self
                .functions
                .free
                .iter()
                .zip(&relation.weights)
                .filter(|part| *part.1 != 0.0);
            let free = sizes.map(|part| *part.0).max().unwrap_or(1);
            for &place in self.trend_places.iter().take(free) {
                let there = Expression::combine(self.functions.at(place), &imbalance);
                program
                    .require_zero(there)
                    .named(ConstraintName::TrendRelation(index, Region::point(place)));
            }
            for (function, beyond) in (free..).zip(&imbalance[self.functions.own_from(free)]) {
                program
                    .require_zero(beyond.clone())
                    .named(ConstraintName::CoefficientRelation(index, function));
            }
        }
        let regions = regions.to_vec();
        Box::new(move |multipliers| {
            let mut named = Vec::new();
            for &(index, first) in &first_constraints {
                let names = regions
                    .iter()
                    .map(|&region| ConstraintName::KernelRelation(index, region));
                named.extend(
                    names.zip(
                        gram.on_regions(&multipliers[first..][..regions.len()])
                            .iter()
                            .copied(),
                    ),
                );
            }
            named
        })
    }
}

impl ModelSet for Hilbert<'_> {
    fn pointwise(&self) -> &Pointwise<'_> {
        &self.pointwise
    }

    fn outer_relaxation(&self, wanted: Discretisation) -> Option<FiniteProgram<'_>> {
        let Discretisation {
            quantities,
            mesh,
            pairing,
            ..
        } = wanted;
        let is_limited = self.pointwise.is_limited(pairing);
        let is_rough: fn(&Relation) -> bool = |relation| relation.within > 0.0;
        let needs_mesh = is_limited || self.problem.relations.iter().any(is_rough);
        let mut index = RegionIndex::default();
        let given = quantities
            .iter()
            .flat_map(|quantity| &quantity.terms)
            .map(|term| term.region);
        for region in given.chain(
            mesh.places
                .iter()
                .filter(|_| needs_mesh)
                .copied()
                .map(Region::point),
        ) {
            index.insert(region);
        }
        let count = index.regions.len();
        if count > MOST_REGIONS {
            return None;
        }
        let gram = Rc::new(Gram::new(self.kernel, &index.regions));

        let mut program = Program::default();
        let elimination = Elimination::find(
            &self.pointwise,
            quantities,
            pairing,
            self.tolerance,
            &self.functions.free,
        );
        let mut declare = |component| self.declare(&mut program, component, count, pairing);
        let (coordinates, coefficients): (Table, Table) = match &elimination {
            Some(elimination) => {
                let own = declare(elimination.component);
                (
                    elimination.all_multiples_of(&own.0),
                    elimination.all_multiples_of(&own.1),
                )
            }
            None => (0..self.tolerance.len()).map(declare).unzip(),
        };
        let postsolve = elimination.is_none().then(|| {
            self.require_exact(
                &mut program,
                &coordinates,
                &coefficients,
                &index.regions,
                gram.clone(),
            )
        });
        let right_side = |relation: &Relation, region: &Region| self.right_side(relation, region);
        let mut means = Vec::new();
        for (number, region) in index.regions.iter().enumerate() {
            let basis = self.functions.mean(region);
            let mean = |(coordinates, coefficients): (&Vec<Expression>, &Vec<Expression>)| {
                Expression::combine(gram.row(number), coordinates)
                    + Expression::combine(basis.iter().copied(), coefficients)
            };
            let values: Vec<Expression> = coordinates.iter().zip(&coefficients).map(mean).collect();
            self.pointwise
                .require_relations(&mut program, &values, region, &right_side, is_rough);
            self.pointwise.require_limits(
                &mut program,
                &values,
                region,
                self.functions.growth(&basis),
                pairing,
            );
            means.push(values);
        }
        let values = self
            .pointwise
            .quantities(quantities, &right_side, |region| {
                means[index.insert(*region)].clone()
            });
        let finite = FiniteProgram {
            postsolve,
            ..FiniteProgram::new(program, values, self.functions.origin(), &[])
        };

        let substitution =
            Substitution::new(self, quantities, pairing).filter(|_| elimination.is_none());
        let quantities: Vec<Quantity> = quantities.iter().copied().cloned().collect();
        Some(finite.recovered_by(move |pair: &Pair| {
            let tables = [pair.tables(&coordinates), pair.tables(&coefficients)];
            let substituted = substitution
                .as_ref()
                .and_then(|substitution| substitution.applied(&tables));
            let [mut coordinates, coefficients] = substituted.unwrap_or(tables);
            let extended = self.interpolate(pair, &index, &mut coordinates, &coefficients[0]);
            let (index, gram) = extended
                .as_ref()
                .map_or((&index, &*gram), |(index, gram)| (index, gram));
            let members = HilbertMembers::new(self, index, gram, coordinates, coefficients);
            let (values, violations) = (
                members.quantities(&quantities, index, gram),
                members.violations(pair),
            );
            Recovered {
                values: Some(values),
                ..Recovered::new(members, violations)
            }
        }))
    }

    fn unisolvent_places(&self) -> Vec<Place> {
        self.functions.unisolvent_places()
    }
}

impl SearchHints for Hilbert<'_> {
    fn first_places(&self) -> Vec<Place> {
        geometry::grid(&self.functions.nodes(1.0))
    }

    fn is_symmetric(&self) -> bool {
        self.pointwise.has_constant_sides()
    }

    fn first_sites(&self) -> Option<FirstSites> {
        Some(FirstSites {
            nearest: 9,
            spread_out: 2 * self.functions.count(),
        })
    }

    fn eliminates_others(&self, quantities: &[&Quantity], pairing: Pairing) -> bool {
        Substitution::new(self, quantities, pairing).is_some()
    }

    fn can_interpolate(&self) -> bool {
        true
    }
}
