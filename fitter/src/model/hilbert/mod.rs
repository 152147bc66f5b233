//! Functions whose distance from a trend, in a kernel's norm, is within a tolerance.
//!
//! A component is a function of the kernel's space plus a sum of basis functions. The first, and
//! the coefficients past the component's own degree, together lie in a ball.

mod gram;
pub(crate) mod kernel;
mod members;
mod pins;
mod sharing;

use super::basis::Functions;
use super::geometry::{self, RegionIndex};
use super::shares::Leader;
use super::{Description, Mesh, ModelSet, Pair, Pointwise, Realised, quantity_values};
use crate::conic::{Expression, Program};
use crate::numeric::enclosure::Enclosure;
use crate::problem::{Kernel, Problem, Quantity, Region, Trend};
use gram::Gram;
use members::HilbertMembers;
use sharing::Sharing;

/// The program is dense in the places, and takes minutes beyond this many.
const MOST_REGIONS: usize = 1200;

pub(super) struct Hilbert<'a> {
    problem: &'a Problem,
    pointwise: Pointwise<'a>,
    functions: Functions<'a>,
    tolerance: &'a [f64],
    kernel: &'a Kernel,
}

impl<'a> Hilbert<'a> {
    pub fn new(
        problem: &'a Problem,
        trend: &'a Trend,
        tolerance: &'a [f64],
        kernel: &'a Kernel,
    ) -> Self {
        let functions = Functions::new(problem, trend);
        Self {
            problem,
            pointwise: Pointwise::new(problem, tolerance),
            functions,
            tolerance,
            kernel,
        }
    }

    /// Whether anything is required place by place. Exact relations are required of coordinates.
    fn has_inequalities(&self, mesh: &Mesh) -> bool {
        self.pointwise.signs(mesh)
            || self
                .problem
                .relations
                .iter()
                .any(|relation| relation.within > 0.0)
    }

    /// A component's coordinates in the kernel's space, and its coefficients in the basis.
    fn declare(
        &self,
        program: &mut Program,
        component: usize,
        regions: usize,
        mesh: &Mesh,
    ) -> (Vec<Expression>, Vec<Expression>) {
        let (free, tolerance) = (self.functions.free[component], self.tolerance[component]);
        let mut coordinates = program.ball(regions + self.functions.count() - free, tolerance);
        let limit = self.functions.coefficient_limit();
        let trend = (0..free).map(|_| {
            self.pointwise
                .free(program, component, mesh, limit, tolerance)
        });
        let coefficients = trend.chain(coordinates.split_off(regions)).collect();
        (coordinates, coefficients)
    }

    /// The same for every component, under the exact relations.
    fn declare_all(
        &self,
        program: &mut Program,
        count: usize,
        mesh: &Mesh,
    ) -> (Vec<Vec<Expression>>, Vec<Vec<Expression>>) {
        let (coordinates, coefficients): (Vec<_>, Vec<_>) = (0..self.tolerance.len())
            .map(|component| self.declare(program, component, count, mesh))
            .unzip();
        for relation in self
            .problem
            .relations
            .iter()
            .filter(|relation| relation.within == 0.0)
        {
            let sum = |table: &[Vec<Expression>], column: usize| {
                Expression::combine(
                    relation.weights.iter().copied(),
                    table.iter().map(|row| &row[column]),
                )
            };
            (0..count).for_each(|column| program.require_zero(sum(&coordinates, column)));
            for function in 0..self.functions.count() {
                program.require_zero(
                    sum(&coefficients, function)
                        - relation.equals.get(function).copied().unwrap_or(0.0),
                );
            }
        }
        (coordinates, coefficients)
    }
}

impl ModelSet for Hilbert<'_> {
    fn pointwise(&self) -> &Pointwise<'_> {
        &self.pointwise
    }

    fn coarse_mesh(&self) -> Mesh {
        let places = geometry::grid(&self.functions.nodes(1.0));
        Mesh {
            mirrored: self.pointwise.can_mirror(),
            places,
            ..Mesh::default()
        }
    }

    fn first_sites(&self) -> Option<[usize; 2]> {
        Some([9, 2 * self.functions.count()])
    }

    fn shares_out(&self, quantities: &[&Quantity], mesh: &Mesh) -> bool {
        Sharing::new(self, quantities, mesh).is_some()
    }

    fn takes_pins(&self) -> bool {
        true
    }

    fn enclose(&self, quantities: &[&Quantity], mesh: &Mesh) -> Option<Description<'_>> {
        let mut index = RegionIndex::default();
        let terms = || quantities.iter().flat_map(|quantity| &quantity.terms);
        let required = mesh
            .places
            .iter()
            .filter(|_| self.has_inequalities(mesh))
            .map(|&place| geometry::point(place));
        for region in terms().map(|term| term.region).chain(required) {
            index.insert(region);
        }
        let count = index.regions.len();
        if count > MOST_REGIONS {
            return None;
        }
        let gram = Gram::new(self.kernel, &index.regions)?;

        let mut program = Program::default();
        let leader = Leader::find(
            &self.pointwise,
            quantities,
            mesh,
            self.tolerance,
            &self.functions.free,
        );
        let (coordinates, coefficients) = match &leader {
            Some(leader) => {
                let own = self.declare(&mut program, leader.component, count, mesh);
                (leader.all_followed(&own.0), leader.all_followed(&own.1))
            }
            None => self.declare_all(&mut program, count, mesh),
        };
        let mut means = Vec::new();
        for (number, region) in index.regions.iter().enumerate() {
            let basis = self.functions.mean(region);
            let mean = |(coordinates, coefficients): (&Vec<Expression>, &Vec<Expression>)| {
                Expression::combine(gram.row(number), coordinates)
                    + Expression::combine(basis.iter().copied(), coefficients)
            };
            let values: Vec<Expression> = coordinates.iter().zip(&coefficients).map(mean).collect();
            self.pointwise
                .require_inequalities(&mut program, &values, &basis, mesh);
            means.push(values);
        }
        let values = quantity_values(
            &self.pointwise,
            |region| self.basis_means(region),
            quantities,
            |region| means[index.insert(*region)].clone(),
        );

        let signs = self.pointwise.signs(mesh);
        let sharing = Sharing::new(self, quantities, mesh).filter(|_| leader.is_none());
        let quantities: Vec<Quantity> = quantities.iter().copied().cloned().collect();
        let realise = move |pair: &Pair| {
            let mut tables = [pair.tables(&coordinates), pair.tables(&coefficients)];
            if let Some(shared) = sharing
                .as_ref()
                .and_then(|sharing| sharing.applied(&tables))
            {
                tables = shared;
            }
            let [mut coordinates, coefficients] = tables;
            let pinned = self.pin(pair, &index, &mut coordinates, &coefficients[0]);
            let (index, gram) = pinned
                .as_ref()
                .map_or((&index, &gram), |(index, gram)| (index, gram));
            let members = HilbertMembers::new(self, index, gram, coordinates, coefficients);
            let values = members.quantities(&quantities, index, gram);
            Realised {
                flaws: members.flaws(pair, signs),
                values: Some(values),
                members: Box::new(members),
            }
        };
        Some(Description {
            program,
            values,
            realise: Some(Box::new(realise)),
        })
    }

    fn basis_means(&self, region: &Region) -> Vec<Enclosure> {
        self.functions.mean(region)
    }
}
