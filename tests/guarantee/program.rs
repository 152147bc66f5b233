//! Just enough of a modelling layer to hand a linear or cone program to Clarabel.

use std::ops::{Add, Mul, Sub};

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

/// An affine function of a program's variables.
#[derive(Clone, Debug, Default)]
pub struct Affine {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

pub fn constant(constant: f64) -> Affine {
    Affine {
        terms: Vec::new(),
        constant,
    }
}

pub fn weighted(weights: &[f64], parts: &[Affine]) -> Affine {
    let used = weights
        .iter()
        .zip(parts)
        .filter(|(weight, _)| **weight != 0.0);
    used.fold(Affine::default(), |sum, (&weight, part)| {
        sum + part.clone() * weight
    })
}

impl Affine {
    pub fn at(&self, point: &[f64]) -> f64 {
        self.constant
            + self
                .terms
                .iter()
                .map(|&(variable, weight)| weight * point[variable])
                .sum::<f64>()
    }
}

impl Add for Affine {
    type Output = Self;
    fn add(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self.constant += other.constant;
        self
    }
}

impl Sub for Affine {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Affine {
    type Output = Self;
    fn mul(mut self, factor: f64) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.constant *= factor;
        self
    }
}

#[derive(Clone, Default)]
pub struct Program {
    variables: usize,
    zeros: Vec<Affine>,
    nonnegatives: Vec<Affine>,
    /// The first entry is at least the length of the rest.
    cones: Vec<Vec<Affine>>,
}

impl Program {
    pub fn variable(&mut self) -> Affine {
        self.variables += 1;
        Affine {
            terms: vec![(self.variables - 1, 1.0)],
            constant: 0.0,
        }
    }

    pub fn variables(&mut self, count: usize) -> Vec<Affine> {
        (0..count).map(|_| self.variable()).collect()
    }

    /// A new value of at most this size.
    pub fn bounded(&mut self, size: f64) -> Affine {
        if size == 0.0 {
            return Affine::default();
        }
        let share = self.variable();
        self.within(share.clone(), 1.0);
        share * size
    }

    /// New values whose squares add up to at most that of `radius`.
    pub fn ball(&mut self, count: usize, radius: f64) -> Vec<Affine> {
        let shares = self.variables(count);
        self.cones.push([&[constant(1.0)], &shares[..]].concat());
        shares.into_iter().map(|share| share * radius).collect()
    }

    pub fn at_least(&mut self, value: Affine, least: f64) {
        self.nonnegatives.push(value - constant(least));
    }

    pub fn within(&mut self, value: Affine, size: f64) {
        if size == 0.0 {
            self.zeros.push(value);
        } else {
            self.at_least(value.clone() * -1.0, -size);
            self.at_least(value, -size);
        }
    }

    /// The best point, or `None` unless the solver gives one that truly meets the constraints.
    pub fn maximise(&self, objective: &Affine) -> Option<Vec<f64>> {
        let rows: Vec<&Affine> = self
            .zeros
            .iter()
            .chain(&self.nonnegatives)
            .chain(self.cones.iter().flatten())
            .collect();
        let (mut row_indices, mut columns, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for (index, row) in rows.iter().enumerate() {
            for &(column, value) in &row.terms {
                row_indices.push(index);
                columns.push(column);
                values.push(-value);
            }
        }
        let matrix =
            CscMatrix::new_from_triplets(rows.len(), self.variables, row_indices, columns, values);
        let right: Vec<f64> = rows.iter().map(|row| row.constant).collect();
        let mut cost = vec![0.0; self.variables];
        objective
            .terms
            .iter()
            .for_each(|&(variable, weight)| cost[variable] -= weight);
        let mut cones = vec![
            SupportedConeT::ZeroConeT(self.zeros.len()),
            SupportedConeT::NonnegativeConeT(self.nonnegatives.len()),
        ];
        cones.extend(
            self.cones
                .iter()
                .map(|cone| SupportedConeT::SecondOrderConeT(cone.len())),
        );
        let settings = DefaultSettings {
            verbose: false,
            tol_feas: 1e-10,
            ..DefaultSettings::default()
        };
        let squares = CscMatrix::zeros((self.variables, self.variables));
        let mut solver =
            DefaultSolver::new(&squares, &cost, &matrix, &right, &cones, settings).unwrap();
        solver.solve();
        assert_ne!(
            solver.solution.status,
            SolverStatus::DualInfeasible,
            "the error grows without end"
        );
        Some(solver.solution.x).filter(|point| self.holds_at(point))
    }

    fn holds_at(&self, point: &[f64]) -> bool {
        let length = |parts: &[Affine]| {
            parts
                .iter()
                .map(|part| part.at(point).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        self.zeros.iter().all(|row| row.at(point).abs() < 1e-7)
            && self.nonnegatives.iter().all(|row| row.at(point) > -1e-6)
            && self
                .cones
                .iter()
                .all(|cone| length(&cone[1..]) < cone[0].at(point) + 1e-6)
    }
}
