//! A fingerprint of what a problem means, whatever its file looked like.

use sha2::{Digest, Sha256};

use super::{
    Basis, Input, LogCell, Model, Operator, Output, Polyline, Problem, Quantity, Relation, Trend,
};

pub(super) fn of(problem: &Problem) -> [u8; 32] {
    let mut hash = Sha256::new();
    let settings = (
        problem.confidence,
        (
            problem.row_seconds,
            problem.window.map(|window| window.frames),
        ),
    );
    (&problem.components, &problem.domain).add_to(&mut hash);
    (&problem.model, (problem.nonnegative, &problem.relations)).add_to(&mut hash);
    ((&problem.inputs, &problem.outputs), settings).add_to(&mut hash);
    hash.finalize().into()
}

/// Lists carry their length and choices their name, so that no two problems give the same bytes.
trait Hashed {
    fn add_to(&self, hash: &mut Sha256);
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

impl Hashed for String {
    fn add_to(&self, hash: &mut Sha256) {
        self.as_str().add_to(hash);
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
            } => (
                ("hilbert", (trend, tolerance)),
                (kernel.kind as usize, &kernel.length),
            )
                .add_to(hash),
            Self::Custom(set) => ("custom", format!("{set:?}")).add_to(hash),
            Self::Lipschitz { rate } => ("lipschitz", rate).add_to(hash),
            Self::Operator { places, operators } => ("operator", (places, operators)).add_to(hash),
        }
    }
}

impl Hashed for Trend {
    fn add_to(&self, hash: &mut Sha256) {
        self.degree.add_to(hash);
        match &self.basis {
            Basis::Polynomial => "polynomial".add_to(hash),
            Basis::Cosine => "cosine".add_to(hash),
            Basis::Decay(rates) => ("decay", rates).add_to(hash),
            Basis::Table(functions) => ("table", functions).add_to(hash),
        }
    }
}

impl Hashed for Polyline {
    fn add_to(&self, hash: &mut Sha256) {
        (&self.at, &self.values).add_to(hash);
    }
}

impl Hashed for Operator {
    fn add_to(&self, hash: &mut Sha256) {
        (&self.components, (&self.matrix, &self.subspace)).add_to(hash);
        ([&self.centre, &self.tolerance], self.norm as usize).add_to(hash);
    }
}

impl Hashed for Relation {
    fn add_to(&self, hash: &mut Sha256) {
        ([&self.weights, &self.equals], self.within).add_to(hash);
    }
}

impl Hashed for Quantity {
    fn add_to(&self, hash: &mut Sha256) {
        self.terms.len().add_to(hash);
        for term in &self.terms {
            ([term.region.low, term.region.high], &term.weights).add_to(hash);
        }
    }
}

impl Hashed for LogCell {
    fn add_to(&self, hash: &mut Sha256) {
        (&self.column, f64::from(self.row)).add_to(hash);
    }
}

impl Hashed for Input {
    fn add_to(&self, hash: &mut Sha256) {
        let error = &self.error;
        let offset = error.offset.map(|offset| (offset.group, offset.largest));
        let counts = self.counts.map(|counts| [counts.scale, counts.offset]);
        ((&self.name, &self.unit), (&self.quantity, &self.cell)).add_to(hash);
        (
            [error.noise, error.relative, error.sigma],
            (offset, error.clamped),
        )
            .add_to(hash);
        (self.range, counts).add_to(hash);
    }
}

impl Hashed for Output {
    fn add_to(&self, hash: &mut Sha256) {
        ((&self.name, &self.unit), (&self.quantity, &self.cell)).add_to(hash);
    }
}
