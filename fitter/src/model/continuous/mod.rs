//! Continuous functions that stay within a tolerance of some trend.
//!
//! Values at different places are tied through the trend alone. So a member is a trend that leaves
//! room for allowed values at every place, and a choice of those values.

mod cells;
mod members;
mod room;

use super::basis::{Functions, inner_knots, polyline_mean};
use super::geometry::{self, RegionIndex};
use super::shares::Leader;
use super::sweep::Sweep;
use super::{Description, Mesh, ModelSet, Pair, Pointwise, Realised, box_means, quantity_values};
use crate::conic::{Expression, Program};
use crate::numeric::enclosure::Enclosure;
use crate::numeric::linear::largest_magnitude;
use crate::problem::{Polyline, Problem, Quantity, Region, Trend};
use cells::Patches;
use members::ContinuousMembers;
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
    sweep: Sweep,
}

impl<'a> Continuous<'a> {
    pub fn new(
        problem: &'a Problem,
        trend: &'a Trend,
        tolerance: &'a [f64],
        factors: &'a [Option<Polyline>],
    ) -> Self {
        let peak: f64 = factors
            .iter()
            .flatten()
            .map(|line| largest_magnitude(line.values.iter().copied()))
            .product();
        let widest: Vec<f64> = tolerance
            .iter()
            .map(|tolerance| Enclosure::after(3, tolerance * peak).upper())
            .collect();
        let functions = Functions::new(problem, trend);
        let axes = problem.domain.len();
        let scan = functions.nodes([8.0, 5.0, 3.0][axes - 1]);
        let sweep = Sweep::new(axes, |axis| {
            [
                scan[axis].clone(),
                knots(problem, &functions, factors, axis),
            ]
            .concat()
        });
        let pointwise = Pointwise::new(problem, &widest);
        let rules = room::rules(problem, functions.count());
        Self {
            problem,
            pointwise,
            functions,
            tolerance,
            factors,
            widest,
            rules,
            sweep,
        }
    }

    fn knots(&self, axis: usize) -> Vec<f64> {
        knots(self.problem, &self.functions, self.factors, axis)
    }

    /// The mean of what the tolerances are multiplied by.
    fn factor(&self, region: &Region) -> Enclosure {
        let lines = self
            .factors
            .iter()
            .enumerate()
            .filter_map(|(axis, line)| Some((axis, line.as_ref()?)));
        lines.fold(Enclosure::exact(1.0), |product, (axis, line)| {
            product
                * Enclosure::after(
                    8 + line.at.len(),
                    polyline_mean(line, region.low[axis], region.high[axis]),
                )
        })
    }

    fn leader(&self, quantities: &[&Quantity], mesh: &Mesh) -> Option<Leader> {
        let leader = Leader::find(
            &self.pointwise,
            quantities,
            mesh,
            self.tolerance,
            &self.functions.free,
        );
        leader.filter(|_| geometry::averaged(quantities).is_empty())
    }

    /// One component's trend on a region, and its deviation from it.
    fn declare_value(
        &self,
        program: &mut Program,
        trend: &[Vec<Expression>],
        component: usize,
        region: &Region,
        basis: &[Enclosure],
    ) -> Expression {
        let deviation = program.boxed((self.factor(region) * self.tolerance[component]).upper());
        Expression::combine(basis.iter().copied(), &trend[component]) + deviation
    }

    /// The components' values at a point or means over a cell, with all that is required of them.
    fn declare_values(
        &self,
        program: &mut Program,
        trend: &[Vec<Expression>],
        region: &Region,
        mesh: &Mesh,
    ) -> Vec<Expression> {
        let basis = self.functions.mean(region);
        let value = |component| self.declare_value(program, trend, component, region, &basis);
        let values: Vec<Expression> = (0..trend.len()).map(value).collect();
        self.pointwise.require_all(program, &values, &basis, mesh);
        values
    }

    fn describe(
        &self,
        quantities: &[&Quantity],
        mesh: &Mesh,
        inscribed: bool,
    ) -> Option<Description<'_>> {
        let axes = self.problem.domain.len();
        let mut program = Program::default();
        let limit = self.functions.coefficient_limit();
        let leader = self.leader(quantities, mesh);
        let mut declare_trend = |component: usize| -> Vec<Expression> {
            let spread = self.widest[component];
            let coefficient = |_| {
                self.pointwise
                    .free(&mut program, component, mesh, limit, spread)
            };
            (0..self.functions.free[component])
                .map(coefficient)
                .collect()
        };
        let trend: Vec<Vec<Expression>> = match &leader {
            Some(leader) => leader.all_followed(&declare_trend(leader.component)),
            None => (0..self.tolerance.len()).map(declare_trend).collect(),
        };

        let mut points = RegionIndex::default();
        let regions = quantities
            .iter()
            .flat_map(|quantity| &quantity.terms)
            .map(|term| term.region);
        for region in regions.filter(geometry::is_point) {
            points.insert(region);
        }
        let measured = points.clone();
        if leader.is_none() && (self.pointwise.signs(mesh) || !self.problem.relations.is_empty()) {
            for &place in &mesh.places {
                points.insert(geometry::point(place));
            }
        }
        let mut point_values: Vec<Vec<Expression>> = points
            .regions
            .iter()
            .map(|point| match &leader {
                Some(leader) => {
                    let basis = self.functions.mean(point);
                    leader.followed(&self.declare_value(
                        &mut program,
                        &trend,
                        leader.component,
                        point,
                        &basis,
                    ))
                }
                None => self.declare_values(&mut program, &trend, point, mesh),
            })
            .collect();
        point_values.truncate(measured.regions.len());

        let cells = mesh.cells(
            &self.problem.domain,
            &geometry::averaged(quantities),
            |axis| self.knots(axis),
        )?;
        let (patches, cell_means) = if inscribed {
            let (patches, means) = Patches::declare(self, &mut program, &trend, &cells, mesh)?;
            (Some(patches), means)
        } else {
            (
                None,
                cells
                    .iter()
                    .map(|cell| self.declare_values(&mut program, &trend, cell, mesh))
                    .collect(),
            )
        };
        let values = quantity_values(
            &self.pointwise,
            |region| self.basis_means(region),
            quantities,
            |region| match measured.find(region) {
                Some(point) => point_values[point].clone(),
                None => box_means(region, axes, &cells, &cell_means),
            },
        );

        let signs = self.pointwise.signs(mesh);
        let realise = move |pair: &Pair| {
            let members = ContinuousMembers {
                model: self,
                trends: pair.tables(&trend),
                points: measured.clone(),
                point_values: pair.tables(&point_values),
                patches: patches.as_ref().map(|patches| patches.solved(pair)),
                mirrored: pair.mirrored,
                signs,
            };
            Realised {
                flaws: members.flaws(pair),
                values: None,
                members: Box::new(members),
            }
        };
        // A cell's mean can obey every constraint with no function having that mean.
        let realisable = inscribed || cells.is_empty();
        Some(Description {
            program,
            values,
            realise: realisable.then(|| Box::new(realise) as _),
        })
    }
}

fn knots(
    problem: &Problem,
    functions: &Functions,
    factors: &[Option<Polyline>],
    axis: usize,
) -> Vec<f64> {
    let factor = factors.get(axis).into_iter().flatten();
    factor
        .flat_map(|line| inner_knots(line, problem.domain[axis]))
        .chain(functions.knots())
        .collect()
}

impl ModelSet for Continuous<'_> {
    fn pointwise(&self) -> &Pointwise<'_> {
        &self.pointwise
    }

    fn coarse_mesh(&self) -> Mesh {
        let axes = self.problem.domain.len();
        let start = self.functions.nodes([2.0, 1.5, 1.0][axes - 1]);
        let nodes = geometry::nodes(axes, |axis| {
            [start[axis].clone(), self.functions.knots()].concat()
        });
        Mesh {
            mirrored: self.pointwise.can_mirror(),
            places: geometry::grid(&nodes),
            ..Mesh::default()
        }
    }

    fn first_sites(&self) -> Option<[usize; 2]> {
        Some([2, 2 * self.functions.count()])
    }

    fn shares_out(&self, quantities: &[&Quantity], mesh: &Mesh) -> bool {
        self.leader(quantities, mesh).is_some()
    }

    fn enclose(&self, quantities: &[&Quantity], mesh: &Mesh) -> Option<Description<'_>> {
        self.describe(quantities, mesh, false)
    }

    fn inscribe(&self, quantities: &[&Quantity], mesh: &Mesh) -> Option<Description<'_>> {
        self.describe(quantities, mesh, true)
    }

    fn basis_means(&self, region: &Region) -> Vec<Enclosure> {
        self.functions.mean(region)
    }
}
