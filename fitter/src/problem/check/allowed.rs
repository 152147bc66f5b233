//! The values that the relations and limits allow at one place, in exact arithmetic.
//!
//! The device clips its intervals to these, so an end that is a hair too tight would be false.

use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use crate::numeric::simplex::{Outcome, SmallProgram};
use crate::problem::Quantity;

/// `None` is an open end.
pub type Ends = [Option<BigRational>; 2];

/// A weighted sum of the components that stays between two ends.
#[derive(Clone)]
pub struct Band {
    pub weights: Vec<BigRational>,
    pub ends: [BigRational; 2],
}

pub struct AllowedValues {
    /// The components, then one variable for each band that has a width.
    program: SmallProgram<BigRational>,
    /// By the bits of the weights: exact, then rounded.
    known: HashMap<Vec<u64>, (Ends, [f64; 2])>,
}

impl AllowedValues {
    pub fn new(limits: &[[f64; 2]], bands: Vec<&Band>) -> Self {
        let ends = |ends: &[f64; 2]| ends.map(|end| end.is_finite().then(|| decimal(end)));
        let mut bounds: Vec<Ends> = limits.iter().map(ends).collect();
        let mut equalities = Vec::new();
        for Band { weights, ends } in bands {
            let (mut row, [low, high]) = (weights.clone(), ends);
            if low != high {
                row.resize(bounds.len(), BigRational::zero());
                row.push(-BigRational::one());
                bounds.push([Some(BigRational::zero()), Some(high - low)]);
            }
            equalities.push((row, low.clone()));
        }
        for (row, _) in &mut equalities {
            row.resize(bounds.len(), BigRational::zero());
        }
        let (program, known) = (SmallProgram { bounds, equalities }, HashMap::new());
        Self { program, known }
    }

    pub fn is_empty(&self) -> bool {
        self.minimise(Vec::new()) == Outcome::Infeasible
    }

    fn minimise(&self, mut cost: Vec<BigRational>) -> Outcome<BigRational> {
        cost.resize(self.program.bounds.len(), BigRational::zero());
        self.program.minimise(&cost)
    }

    pub fn ends(&self, weights: &[BigRational]) -> Ends {
        let least = |cost| match self.minimise(cost) {
            Outcome::Optimal { value, .. } => Some(value),
            Outcome::Infeasible | Outcome::Unbounded => None,
        };
        let negated = weights.iter().map(|weight| -weight).collect();
        [least(weights.to_vec()), least(negated).map(|value| -value)]
    }

    fn cached(&mut self, weights: &[f64]) -> &(Ends, [f64; 2]) {
        let key: Vec<u64> = weights.iter().map(|weight| weight.to_bits()).collect();
        if !self.known.contains_key(&key) {
            let ends = self.ends(&weights.iter().copied().map(decimal).collect::<Vec<_>>());
            let rounded = outwards(&ends);
            self.known.insert(key.clone(), (ends, rounded));
        }
        &self.known[&key]
    }

    /// A mean obeys what a value obeys, and the terms of a sum are taken as independent.
    pub fn of(&mut self, quantity: &Quantity) -> [f64; 2] {
        if let [only] = &quantity.terms[..] {
            return self.of_mix(&only.weights);
        }
        let mut sum: Ends = [Some(BigRational::zero()), Some(BigRational::zero())];
        for term in &quantity.terms {
            for (total, end) in sum.iter_mut().zip(&self.cached(&term.weights).0) {
                let both = total.take().zip(end.as_ref());
                *total = both.map(|(total, end)| total + end);
            }
        }
        outwards(&sum)
    }

    pub fn of_mix(&mut self, weights: &[f64]) -> [f64; 2] {
        self.cached(weights).1
    }
}

/// The shortest decimal that gives a finite `value`: what the user wrote, so that 0.1 + 0.2 is 0.3.
pub fn decimal(value: f64) -> BigRational {
    let whole = |number: i64| BigRational::from_integer(number.into());
    // A whole number of up to 15 digits is its own shortest decimal.
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return whole(value as i64);
    }
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').expect("it is finite");
    let (units, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{units}{decimals}").parse();
    let digits = digits.expect("a float has at most 17 digits");
    let exponent: i32 = exponent.parse().expect("the exponent is a small integer");
    whole(digits) * whole(10).pow(exponent - decimals.len() as i32)
}

fn outwards([low, high]: &Ends) -> [f64; 2] {
    let below = |end: BigRational| match end.to_f64().filter(|nearest| nearest.is_finite()) {
        Some(nearest) if decimal(nearest) == end => nearest,
        Some(nearest) => nearest.next_down(),
        None => f64::NEG_INFINITY,
    };
    let above = |end: BigRational| 0.0 - below(-end);
    [
        low.clone().map_or(f64::NEG_INFINITY, below),
        high.clone().map_or(f64::INFINITY, above),
    ]
}
