//! One level of the Moment-SOS hierarchy, for the cosine basis on one axis.
//!
//! The paper asks measures to have semidefinite Toeplitz matrices of their first moments. This is
//! that program's dual: the members that are cosine polynomials of degree below the level, with
//! each inequality a sum of squares. It lies inside the model, so it gives lower bounds only.

use super::basis::{Functions, combined_bound};
use super::geometry::Place;
use super::pair::Recovered;
use super::subdivision::Subdivision;
use super::{
    EQUALITY_TOLERANCE, FiniteProgram, Locality, Members, Pair, Pairing, Pointwise, Probe,
    Violations,
};
use crate::conic::{Expression, Program};
use crate::numeric::linear::dot;
use crate::problem::{Basis, Model, Problem, Quantity, Region, Relation, Trend};

pub(crate) struct Moments<'a> {
    pointwise: Pointwise<'a>,
    degrees: &'a [usize],
    tolerance: &'a [f64],
    /// The cosines below the level, for every component.
    cosines: Trend,
}

impl<'a> Moments<'a> {
    /// `None` unless the model is of the kind that the hierarchy covers, and of lower degree.
    pub fn new(problem: &'a Problem, level: usize) -> Option<Self> {
        let Model::Continuous {
            trend,
            tolerance,
            tolerance_factors,
        } = &problem.model
        else {
            return None;
        };
        let covered = matches!(trend.basis, Basis::Cosine)
            && problem.domain.len() == 1
            && tolerance_factors.iter().all(Option::is_none)
            && trend.degree.iter().all(|&degree| degree < level);
        covered.then(|| Self {
            pointwise: Pointwise::new(problem, tolerance, &Locality::whole(&problem.domain)),
            degrees: &trend.degree,
            tolerance,
            cosines: Trend {
                basis: Basis::Cosine,
                degree: vec![level - 1; tolerance.len()],
            },
        })
    }

    fn functions(&self) -> Functions<'_> {
        Functions::own(&self.pointwise.problem.domain, &self.cosines)
    }

    pub fn describe(&self, quantities: &[&Quantity]) -> FiniteProgram<'_> {
        let (problem, functions) = (self.pointwise.problem, self.functions());
        let step = |component| self.pointwise.step(component, Pairing::Separate);
        let level = functions.count();
        let mut program = Program::default();
        let mut components = Vec::new();
        // Each is a polynomial that must be nonnegative everywhere, and its size.
        let mut nonnegative: Vec<(Vec<Expression>, f64)> = Vec::new();
        let mut require_within =
            |program: &mut Program, polynomial: Vec<Expression>, largest: f64| {
                if largest == 0.0 {
                    for coefficient in polynomial {
                        program.require_zero(coefficient);
                    }
                    return;
                }
                for sign in [1.0, -1.0] {
                    let mut room: Vec<Expression> = polynomial
                        .iter()
                        .map(|coefficient| coefficient.clone() * sign)
                        .collect();
                    room[0] = room[0].clone() + largest;
                    nonnegative.push((room, largest));
                }
            };
        for (component, (&degree, &tolerance)) in
            self.degrees.iter().zip(self.tolerance).enumerate()
        {
            let mut free = |count: usize| {
                (0..count)
                    .map(|_| program.free(step(component)))
                    .collect::<Vec<_>>()
            };
            let (deviation, trend) = (free(level), free(degree + 1));
            let mut whole = deviation.clone();
            whole
                .iter_mut()
                .zip(&trend)
                .for_each(|(whole, trend)| whole.add_scaled(1.0, trend));
            require_within(&mut program, deviation, tolerance);
            components.push(whole);
        }
        for relation in &problem.relations {
            let imbalance = (0..level).map(|order| {
                let sum = Expression::combine(
                    relation.weights.iter().copied(),
                    components.iter().map(|whole| &whole[order]),
                );
                sum - relation.equals.get(order).copied().unwrap_or(0.0)
            });
            require_within(&mut program, imbalance.collect(), relation.within);
        }
        for (component, sign, constant) in self.pointwise.limits(Pairing::Separate) {
            let signed = components[component].iter().map(|part| part.clone() * sign);
            let mut room: Vec<Expression> = signed.collect();
            room[0].constant += constant;
            nonnegative.push((room, step(component)));
        }
        nonnegative
            .iter()
            .for_each(|(polynomial, size)| require_sum_of_squares(&mut program, polynomial, *size));

        let right_side =
            |relation: &Relation, region: &Region| dot(&relation.equals, &functions.mean(region));
        let values = self
            .pointwise
            .quantities(quantities, &right_side, |region| {
                let means = functions.mean(region);
                components
                    .iter()
                    .map(|whole| Expression::combine(means.iter().copied(), whole))
                    .collect()
            });
        FiniteProgram::new(program, values, functions.origin(), &[]).recovered_by(
            move |pair: &Pair| {
                let functions = self.functions();
                let nodes = functions.nodes(8.0);
                let subdivision = Subdivision::new(1, |_| nodes[0].clone());
                let mut violations = Violations::default();
                for (polynomial, size) in &nonnegative {
                    for coefficients in pair.values(polynomial) {
                        let value = |place| {
                            dot(&coefficients, &functions.at(place)) + EQUALITY_TOLERANCE * size
                        };
                        subdivision.require_nonnegative(
                            &value,
                            &|cell| {
                                combined_bound(&coefficients, &functions.interpolation_errors(cell))
                            },
                            &mut violations,
                        );
                    }
                }
                Recovered::new(
                    Polynomials {
                        functions,
                        coefficients: pair.tables(&components),
                    },
                    violations,
                )
            },
        )
    }
}

/// A symmetric Toeplitz matrix splits into a cosine half and a sine half, and so does a sum of
/// squares. Two matrices of half the order solve some thirty times faster than one.
fn require_sum_of_squares(program: &mut Program, polynomial: &[Expression], size: f64) {
    let level = polynomial.len();
    let mut rest = polynomial.to_vec();
    for (order, sign) in [(level.div_ceil(2), 1.0), (level / 2, -1.0)] {
        // Entry i stands for the frequency (level - 1) / 2 - i.
        for (row, column, entry) in program.semidefinite(order) {
            let weight = if row == column { 0.5 * size } else { size };
            rest[column - row].add_scaled(-weight, &entry);
            rest[level - 1 - row - column].add_scaled(-sign * weight, &entry);
        }
    }
    program.require_nonnegative(rest.remove(0), size);
    for coefficient in rest {
        program.require_zero(coefficient);
    }
}

struct Polynomials<'a> {
    functions: Functions<'a>,
    coefficients: [Vec<Vec<f64>>; 2],
}

impl Members for Polynomials<'_> {
    fn at(&self, place: Place, _probes: &[Probe]) -> [Vec<f64>; 2] {
        let basis = self.functions.at(place);
        self.coefficients
            .each_ref()
            .map(|components| components.iter().map(|whole| dot(whole, &basis)).collect())
    }
}
