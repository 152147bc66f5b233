//! What finite models share: a table of values by place and component.

use crate::conic::{Expression, Program};
use crate::model::geometry::{Place, RegionIndex};
use crate::model::pair::Recovered;
use crate::model::pointwise::constant_side;
use crate::model::{Discretisation, FiniteProgram, Members, Pair, Pointwise, Probe, Violations};
use crate::problem::Region;

/// Completes a program for values at distinct places, among which are all the quantities' own.
pub(super) fn complete<'a>(
    pointwise: &Pointwise,
    mut program: Program,
    places: &[Place],
    table: Vec<Vec<Expression>>,
    wanted: Discretisation,
) -> FiniteProgram<'a> {
    let mut index = RegionIndex::default();
    for (region, values) in places.iter().copied().map(Region::point).zip(&table) {
        index.insert(region);
        pointwise.require_all(&mut program, values, &region, wanted.pairing);
    }
    let values = pointwise.quantities(wanted.quantities, &constant_side, |region| {
        table[index.insert(*region)].clone()
    });
    FiniteProgram::new(program, values, pointwise.frame, &[]).recovered_by(move |pair: &Pair| {
        let members = Tables {
            index: index.clone(),
            values: pair.tables(&table),
        };
        Recovered::new(members, Violations::default())
    })
}

struct Tables {
    index: RegionIndex,
    /// By side, place and component.
    values: [Vec<Vec<f64>>; 2],
}

impl Members for Tables {
    fn at(&self, place: Place, _probes: &[Probe]) -> [Vec<f64>; 2] {
        let number = self.index.find(&Region::point(place));
        self.values.each_ref().map(|values| {
            number.map_or_else(
                || vec![f64::NAN; values[0].len()],
                |number| values[number].clone(),
            )
        })
    }
}
