//! A fingerprint of what a problem means, whatever its file looked like.

use sha2::{Digest, Sha256};

use super::{Affine, Derived, Factor, Formula, HeldOut, Learned};
use super::{Basis, Input, Kernel, LogCell, Model, Operator, Output, Polyline, Problem};
use super::{Quantity, ReadingError, Relation, SharedOffset, Term, Trend};

pub(super) fn of(problem: &Problem) -> [u8; 32] {
    let mut hash = Sha256::new();
    problem.add_to(&mut hash);
    // A problem without these keys keeps the digest that it had before they existed.
    if problem.follows_readings {
        problem.stated_limits.add_to(&mut hash);
        for input in &problem.inputs {
            input.sensitivities.add_to(&mut hash);
            input.error.baseline.add_to(&mut hash);
        }
    }
    if let Some(seconds) = problem.average_seconds {
        ("average_seconds", seconds).add_to(&mut hash);
    }
    if !problem.follows_readings && problem.has_limits() && !problem.is_just_nonnegative() {
        ("nonnegative", &problem.stated_limits).add_to(&mut hash);
    }
    if !problem.formulas.is_empty() {
        ("formulas", (&problem.derived, &problem.formulas)).add_to(&mut hash);
    }
    if let Some(learned) = &problem.learned {
        ("learned", learned).add_to(&mut hash);
    }
    hash.finalize().into()
}

/// Lists carry their length and choices their name, so that no two problems give the same bytes.
trait Hashed {
    fn add_to(&self, hash: &mut Sha256);
}

/// Hashes each of these types as the parts in its list, one after the other.
macro_rules! hash_by_parts {
    ($($value:ident: $type:ty => [$($part:expr),+],)*) => {$(
        impl Hashed for $type {
            fn add_to(&self, hash: &mut Sha256) {
                let $value = self;
                $($part.add_to(hash);)+
            }
        }
    )*};
}

hash_by_parts! {
    problem: Problem => [
        problem.components, problem.domain, problem.model, problem.is_just_nonnegative(), problem.relations,
        problem.inputs, problem.outputs, problem.confidence, problem.row_seconds,
        problem.window.map(|window| window.frames)
    ],
    trend: Trend => [trend.degree, trend.basis],
    kernel: Kernel => [kernel.kind as usize, kernel.length],
    line: Polyline => [line.at, line.values],
    operator: Operator => [
        operator.components, operator.matrix, operator.subspace, operator.centre,
        operator.tolerance, operator.norm as usize
    ],
    relation: Relation => [relation.weights, relation.equals, relation.within],
    input: Input => [
        input.name, input.unit, input.quantity, input.cell, input.error, input.range,
        input.counts.map(|counts| [counts.scale, counts.offset])
    ],
    error: ReadingError => [error.noise, error.relative, error.sigma, error.offset, error.clamped],
    offset: SharedOffset => [offset.group, offset.largest],
    output: Output => [output.name, output.unit, output.quantity, output.cell],
    quantity: Quantity => [quantity.terms],
    term: Term => [term.region.low, term.region.high, term.weights],
    cell: LogCell => [cell.column, f64::from(cell.row)],
    sum: Affine => [sum.weights, sum.offset],
    factor: Factor => [factor.sum, factor.limits],
    derived: Derived => [derived.name, derived.factors],
    formula: Formula => [formula.output, formula.estimate, formula.tolerance, formula.is_fallback],
    learned: Learned => [learned.coverage, learned.held_out as f64, learned.outputs],
    output: HeldOut => [output.missed, output.rmse, output.half_width],
    text: String => [text.as_str()],
}

impl Hashed for f64 {
    fn add_to(&self, hash: &mut Sha256) {
        hash.update((self + 0.0).to_le_bytes());
    }
}

impl Hashed for usize {
    fn add_to(&self, hash: &mut Sha256) {
        hash.update((*self as u64).to_le_bytes());
    }
}

impl Hashed for bool {
    fn add_to(&self, hash: &mut Sha256) {
        hash.update([u8::from(*self)]);
    }
}

impl Hashed for str {
    fn add_to(&self, hash: &mut Sha256) {
        self.len().add_to(hash);
        hash.update(self);
    }
}

impl<T: Hashed + ?Sized> Hashed for &T {
    fn add_to(&self, hash: &mut Sha256) {
        T::add_to(self, hash);
    }
}

impl<T: Hashed, const N: usize> Hashed for [T; N] {
    fn add_to(&self, hash: &mut Sha256) {
        self.iter().for_each(|item| item.add_to(hash));
    }
}

impl<T: Hashed> Hashed for Vec<T> {
    fn add_to(&self, hash: &mut Sha256) {
        self.len().add_to(hash);
        self.iter().for_each(|item| item.add_to(hash));
    }
}

impl<T: Hashed> Hashed for Option<T> {
    fn add_to(&self, hash: &mut Sha256) {
        self.is_some().add_to(hash);
        self.iter().for_each(|item| item.add_to(hash));
    }
}

impl<A: Hashed, B: Hashed> Hashed for (A, B) {
    fn add_to(&self, hash: &mut Sha256) {
        self.0.add_to(hash);
        self.1.add_to(hash);
    }
}

impl Hashed for Model {
    fn add_to(&self, hash: &mut Sha256) {
        match self {
            Self::Continuous {
                trend,
                tolerance,
                tolerance_factors,
            } => ("continuous", (trend, (tolerance, tolerance_factors))).add_to(hash),
            Self::Hilbert {
                trend,
                tolerance,
                kernel,
            } => (("hilbert", trend), (tolerance, kernel)).add_to(hash),
            Self::Custom(set) => ("custom", format!("{set:?}")).add_to(hash),
            Self::Lipschitz { rate } => ("lipschitz", rate).add_to(hash),
            Self::Operator { places, operators } => ("operator", (places, operators)).add_to(hash),
        }
    }
}

impl Hashed for Basis {
    fn add_to(&self, hash: &mut Sha256) {
        match self {
            Basis::Polynomial => "polynomial".add_to(hash),
            Basis::Cosine => "cosine".add_to(hash),
            Basis::Decay(rates) => ("decay", rates).add_to(hash),
            Basis::Table(functions) => ("table", functions).add_to(hash),
        }
    }
}
