//! A row's error in exact arithmetic, by weak duality.
//!
//! For a functional E of the process and the readings, constraints aⱼ with values in Iⱼ, and any
//! multipliers yⱼ,
//!
//! ```text
//! E = Σ yⱼ aⱼ + (E − Σ yⱼ aⱼ)  ≤  Σ max(yⱼ Iⱼ) + support of the bracket's deviations + dual residual
//! ```
//!
//! The dual residual is what the bracket leaves on trends, which nothing in the model limits.
//! Multipliers in f64 cancel it only to their last digit, so it is bounded by a verified solve:
//! through the readings that the device accepts, and the constraints that have two ends.

use crate::arithmetic::{Interval, Number, RationalInterval};
use crate::elimination::{Form, add_term, values_of};
use crate::limits::Limits;
use crate::model::Unknown;
use crate::problem::{Model, Problem, Region};
use crate::proof::{Assumption, Certificate, Constraint, Precision};
use crate::rounding::Operand;
use crate::{Refusal, require};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A problem, with what all the claims about one map share.
#[derive(Debug)]
pub struct Checker {
    pub(crate) problem: Arc<Problem>,
    pub(crate) limits: Limits,
    /// Per input, the readings that the device accepts. Then what each derived input can be.
    pub(crate) accepted: Vec<Interval>,
    pub(crate) assumptions: Vec<Assumption>,
    /// Those of a finite model.
    pub(crate) places: BTreeSet<Region>,
}

/// A weighted sum of true outputs and of readings, all of which the device has accepted.
#[derive(Clone, Debug, Default)]
pub struct Functional {
    pub outputs: Vec<(usize, f64)>,
    pub readings: Vec<(usize, f64)>,
    /// Outputs whose true values are already known to lie in an interval.
    pub known: Vec<(usize, Interval)>,
    /// The only end that is claimed, as by a row of an envelope.
    pub end: Option<End>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Low,
    High,
}

impl Functional {
    /// A sum of outputs, less a row's weighted readings.
    pub fn error_of(outputs: Vec<(usize, f64)>, weights: &[(usize, f64)]) -> Self {
        let readings = weights
            .iter()
            .map(|&(input, weight)| (input, -weight))
            .collect();
        Self {
            outputs,
            readings,
            ..Self::default()
        }
    }

    /// The error of a row that estimates one output, or one end of it.
    pub fn of_row(output: usize, weights: &[(usize, f64)], end: Option<End>) -> Self {
        Self {
            end,
            ..Self::error_of(vec![(output, 1.0)], weights)
        }
    }

    /// An output, less a row's weighted outputs. Each of them lies between its interval's ends.
    pub fn relation(
        subject: usize,
        weights: &[(usize, f64)],
        ends: &[Operand],
    ) -> Result<Self, Refusal> {
        let others = weights.iter().map(|&(output, weight)| (output, -weight));
        let outputs: Vec<_> = others.chain([(subject, 1.0)]).collect();
        let known = outputs
            .iter()
            .map(|&(output, _)| Some((output, ends.get(output)?.values())));
        let known = known.collect::<Option<_>>().ok_or("an output is unknown")?;
        Ok(Self {
            outputs,
            known,
            ..Self::default()
        })
    }
}

/// The values that a functional can take, or just the end that it claims. Only the checker makes one.
#[derive(Clone, Copy, Debug)]
pub struct Proved {
    pub(crate) values: Interval,
    pub(crate) residual: f64,
}

impl Proved {
    /// The middle of its values, which is the best offset for a row.
    pub fn middle(&self) -> f64 {
        self.values.low.midpoint(self.values.high)
    }

    /// What the dual residual can add to [`model_error`](Self::model_error).
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// How far the functional can be from an offset, but for the dual residual.
    pub fn model_error(&self, offset: f64) -> f64 {
        (self.values - offset.into()).magnitude()
    }

    /// How far the functional can be from an offset.
    pub fn error(&self, offset: f64) -> f64 {
        (self.values - offset.into())
            .widened(self.residual)
            .magnitude()
    }
}

impl Checker {
    pub fn new(
        problem: Arc<Problem>,
        limits: Limits,
        accepted: Vec<Interval>,
        assumptions: Vec<Assumption>,
    ) -> Self {
        let places = match &problem.model {
            Model::Finite(finite) => finite.places.iter().copied().map(Region::point).collect(),
            _ => BTreeSet::new(),
        };
        Self {
            problem,
            limits,
            accepted,
            assumptions,
            places,
        }
    }

    pub fn problem(&self) -> &Arc<Problem> {
        &self.problem
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Bounds a functional over every process and every reading that the problem allows.
    pub fn prove(
        &self,
        functional: &Functional,
        certificate: &Certificate,
    ) -> Result<Proved, Refusal> {
        require(
            certificate.deviations >= 0.0,
            "the proof's deviations are negative",
        )?;
        if let Some(formula) = certificate.formula {
            return self.prove_by_formula(functional, formula);
        }
        let is_placed = Region::of_domain(&self.problem.domain).contains(&certificate.origin);
        let needs_origin = matches!(self.problem.model, Model::Lipschitz { .. });
        require(
            is_placed || !needs_origin,
            "the proof's origin is outside the domain",
        )?;
        require(
            certificate.cuts.iter().all(|cuts| cuts.is_sorted()),
            "the proof's cuts do not rise",
        )?;
        match certificate.precision {
            Precision::Double => self.prove_in::<Interval>(functional, certificate),
            Precision::Bits256 => self.prove_in::<RationalInterval<256>>(functional, certificate),
            Precision::Bits4096 => self.prove_in::<RationalInterval<4096>>(functional, certificate),
        }
    }

    fn prove_in<N: Number>(
        &self,
        functional: &Functional,
        certificate: &Certificate,
    ) -> Result<Proved, Refusal> {
        let mut claim = Claim::<N> {
            checker: self,
            problem: &self.problem,
            certificate,
            weighted: functional.readings.iter().map(|part| part.0).collect(),
            mixes: BTreeSet::new(),
            known_means: BTreeMap::new(),
            known_kernel: BTreeMap::new(),
        };
        claim.prove(functional)
    }
}

/// The work on one functional and its certificate.
pub(crate) struct Claim<'a, N> {
    pub checker: &'a Checker,
    pub problem: &'a Problem,
    pub certificate: &'a Certificate,
    weighted: BTreeSet<usize>,
    /// The bits of every mix of components that a form has used.
    pub mixes: BTreeSet<Vec<u64>>,
    pub known_means: BTreeMap<(bool, Region), Vec<N>>,
    pub known_kernel: BTreeMap<[Region; 2], Interval>,
}

impl<N: Number> Claim<'_, N> {
    /// What a reading can be. The device checks only those that a row has a weight on.
    pub fn accepted(&self, input: usize) -> Option<Interval> {
        self.checker
            .accepted
            .get(input)
            .copied()
            .filter(|_| self.weighted.contains(&input))
    }

    fn prove(&mut self, functional: &Functional) -> Result<Proved, Refusal> {
        let problem = self.problem;
        let output = |index: usize| {
            problem
                .outputs
                .get(index)
                .map(|output| &output.1)
                .ok_or("an output is unknown")
        };
        let mut form = Form::new();
        for &(index, weight) in &functional.outputs {
            self.add_quantity(&mut form, output(index)?, weight.into())?;
        }
        for &(index, weight) in &functional.readings {
            self.add_reading(&mut form, index, weight.into())?;
        }

        // The functional for its highest value, and its negative for the lowest.
        let negative = form
            .iter()
            .map(|(&unknown, amount)| (unknown, -amount.clone()))
            .collect();
        let mut sides = [(form, Interval::ZERO), (negative, Interval::ZERO)];
        let mut bounded = Vec::new();
        for (name, for_highest, for_lowest) in &self.certificate.constraints {
            let (constraint, values) = self.constraint(name)?;
            for ((form, most), &multiplier) in sides.iter_mut().zip([for_highest, for_lowest]) {
                for (&unknown, amount) in constraint.iter().filter(|_| multiplier != 0.0) {
                    add_term(form, unknown, amount.times(-multiplier));
                }
                *most = *most + values.times(multiplier);
            }
            // A range is left out, as its Gaussian noise is covered only in the one sum above.
            if values.magnitude().is_finite() && !matches!(name, Constraint::Range(_)) {
                bounded.push((constraint, values));
            }
        }
        let mut known = Vec::new();
        for &(index, _) in &functional.readings {
            let (input, signals) = (&problem.inputs[index], self.truths(index));
            let Some([least, most]) = &input.sensitivities else {
                known.push((&input.quantity, signals));
                continue;
            };
            let limits = self.checker.limits.of_signal(input);
            let ends = [
                (least, Interval::new(limits.low, signals.high)),
                (most, Interval::new(signals.low, limits.high)),
            ];
            known.extend(ends.into_iter().filter(|end| end.1.magnitude().is_finite()));
        }
        for &(index, values) in &functional.known {
            known.push((output(index)?, values));
        }
        for (quantity, values) in known {
            let mut form = Form::new();
            self.add_quantity(&mut form, quantity, 1.0.into())?;
            bounded.push((form, values));
        }

        let redundant = self.redundant_trends();
        let mut split = |form| {
            let (mut free, rest) = self.split(form);
            free.retain(|unknown, _| !matches!(unknown, Unknown::Coefficient(n, _) if redundant.contains(n)));
            (free, rest)
        };
        let [(mut above, mut highest), (mut below, mut lowest)] = sides.map(|(form, most)| {
            let (free, rest) = split(form);
            (free, (most + rest).high)
        });
        match functional.end {
            Some(End::Low) => (above, highest) = (Form::new(), -lowest),
            Some(End::High) => (below, lowest) = (Form::new(), -highest),
            None => {}
        }
        bounded.retain(|_| !(above.is_empty() && below.is_empty()));
        let rows = bounded.into_iter().map(|(form, values)| {
            let (free, rest) = split(form);
            (free, values - rest)
        });
        let rows: Vec<_> = rows.collect();
        let residual = values_of(above, rows.clone())
            .high
            .max(values_of(below, rows).high)
            .max(0.0);
        require(
            (highest + lowest).is_finite(),
            "the multipliers give no bound",
        )?;
        require(
            residual.is_finite(),
            "the weights leave a trend that no reading or constraint limits",
        )?;
        // Only a model without a member lets the two ends cross.
        let values = Interval::from(-lowest).hull(highest.into());
        Ok(Proved { values, residual })
    }

    /// Components whose trends can be taken as zero.
    ///
    /// Suppose that in every mix used, a component's weight is one fixed combination of the weights
    /// of others, whose degrees are no lower. Then moving its trend into theirs changes no form.
    /// This settles such a loss of rank exactly, whatever the basis.
    fn redundant_trends(&self) -> Vec<usize> {
        let mut components: Vec<usize> = (0..self.problem.components.len())
            .filter(|&n| self.is_modelled(n))
            .collect();
        components.sort_by_key(|&component| Reverse(self.trend_size(component)));
        let (mut kept, mut redundant) = (Vec::new(), Vec::new());
        for component in components {
            let mut column = Form::<usize, RationalInterval<4096>>::new();
            for (index, mix) in self
                .mixes
                .iter()
                .enumerate()
                .filter(|mix| mix.1[component] != 0)
            {
                add_term(&mut column, index, f64::from_bits(mix[component]).into());
            }
            match values_of(column.clone(), kept.clone()) == Interval::ZERO {
                true => redundant.push(component),
                false => kept.push((column, Interval::ZERO)),
            }
        }
        redundant
    }
}
