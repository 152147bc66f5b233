//! A case with a limit on rates, stated through the builder and a convex set of the user's own.

use mixbound::builder::{Location, Mix, Model, Relation, Sensor, Target};
use mixbound::convex::{ConvexSet, Expression, SetBuilder};
use mixbound::{Error, Problem};

use super::case::{Case, Quantity, Region, Space};
use super::problem_file::NAMES;

/// Per component, its unit and its rate in that unit.
#[derive(Debug)]
struct Rates(Vec<(f64, f64)>);

impl ConvexSet for Rates {
    fn describe(&self, set: &mut SetBuilder, places: &[Vec<f64>]) -> Vec<Vec<Expression>> {
        let mut values = || {
            self.0
                .iter()
                .map(|(unit, _)| set.free(20.0 * unit))
                .collect()
        };
        let table: Vec<Vec<Expression>> = places.iter().map(|_| values()).collect();
        for (ends, values) in places.windows(2).zip(table.windows(2)) {
            for (component, (unit, rate)) in self.0.iter().enumerate() {
                let change = values[1][component].clone() - values[0][component].clone();
                set.require_within(change, unit * rate * (ends[1][0] - ends[0][0]));
            }
        }
        table
    }
}

pub fn problem(case: &Case) -> Result<Problem, Error> {
    let Space::Lipschitz(rates) = &case.space else {
        panic!("only a limit on rates is restated");
    };
    let mix = |weights: &[f64], unit: f64| -> Vec<(&str, f64)> {
        NAMES
            .into_iter()
            .zip(case.in_units(weights, unit))
            .collect()
    };
    let parts = |quantity: &Quantity| match &quantity.terms[..] {
        [(Region::At(place), weights)] => (
            Location::at(place.clone()),
            Mix::from_iter(mix(weights, quantity.unit)),
        ),
        _ => panic!("only values at points are restated"),
    };
    let set = Rates(case.units.iter().copied().zip(rates.clone()).collect());
    let names = NAMES.into_iter().take(case.components());
    let mut problem = Problem::builder(names, case.domain.clone(), Model::custom(set))
        .nonnegative(case.nonnegative);
    for relation in &case.relations {
        problem = problem.relation(Relation::new(
            mix(&relation.weights, 1.0),
            relation.equals[0],
        ));
    }
    for (index, drawn) in case.sensors.iter().enumerate() {
        let ((location, mix), unit) = (parts(&drawn.quantity), drawn.quantity.unit);
        let sensor = Sensor::new(format!("s{index}"), location)
            .measures(mix)
            .noise(drawn.noise * unit);
        problem = problem.sensor(match drawn.range {
            Some(range) => sensor.range(range.map(|end| end * unit)),
            None => sensor,
        });
    }
    for (index, (location, mix)) in case.targets.iter().map(parts).enumerate() {
        problem = problem.target(Target::new(format!("t{index}"), location).estimates(mix));
    }
    problem.build()
}
