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
    (&problem.components, &problem.domain).feed(&mut hash);
    (&problem.model, (problem.nonnegative, &problem.relations)).feed(&mut hash);
    ((&problem.inputs, &problem.outputs), settings).feed(&mut hash);
    hash.finalize().into()
}

/// Lists carry their length and choices their name, so that no two problems give the same bytes.
trait Feed {
    fn feed(&self, hash: &mut Sha256);
}

impl Feed for f64 {
    fn feed(&self, hash: &mut Sha256) {
        hash.update((self + 0.0).to_le_bytes());
    }
}

impl Feed for usize {
    fn feed(&self, hash: &mut Sha256) {
        hash.update((*self as u64).to_le_bytes());
    }
}

impl Feed for bool {
    fn feed(&self, hash: &mut Sha256) {
        hash.update([u8::from(*self)]);
    }
}

impl Feed for str {
    fn feed(&self, hash: &mut Sha256) {
        self.len().feed(hash);
        hash.update(self);
    }
}

impl Feed for String {
    fn feed(&self, hash: &mut Sha256) {
        self.as_str().feed(hash);
    }
}

impl<T: Feed + ?Sized> Feed for &T {
    fn feed(&self, hash: &mut Sha256) {
        T::feed(self, hash);
    }
}

impl<T: Feed, const N: usize> Feed for [T; N] {
    fn feed(&self, hash: &mut Sha256) {
        self.iter().for_each(|item| item.feed(hash));
    }
}

impl<T: Feed> Feed for Vec<T> {
    fn feed(&self, hash: &mut Sha256) {
        self.len().feed(hash);
        self.iter().for_each(|item| item.feed(hash));
    }
}

impl<T: Feed> Feed for Option<T> {
    fn feed(&self, hash: &mut Sha256) {
        self.is_some().feed(hash);
        self.iter().for_each(|item| item.feed(hash));
    }
}

impl<A: Feed, B: Feed> Feed for (A, B) {
    fn feed(&self, hash: &mut Sha256) {
        self.0.feed(hash);
        self.1.feed(hash);
    }
}

impl Feed for Model {
    fn feed(&self, hash: &mut Sha256) {
        match self {
            Self::Continuous {
                trend,
                tolerance,
                tolerance_factors,
            } => ("continuous", (trend, (tolerance, tolerance_factors))).feed(hash),
            Self::Hilbert {
                trend,
                tolerance,
                kernel,
            } => (
                ("hilbert", (trend, tolerance)),
                (kernel.kind as usize, &kernel.length),
            )
                .feed(hash),
            Self::Custom(set) => ("custom", format!("{set:?}")).feed(hash),
            Self::Lipschitz { rate } => ("lipschitz", rate).feed(hash),
            Self::Operator { places, operators } => ("operator", (places, operators)).feed(hash),
        }
    }
}

impl Feed for Trend {
    fn feed(&self, hash: &mut Sha256) {
        self.degree.feed(hash);
        match &self.basis {
            Basis::Polynomial => "polynomial".feed(hash),
            Basis::Cosine => "cosine".feed(hash),
            Basis::Decay(rates) => ("decay", rates).feed(hash),
            Basis::Table(functions) => ("table", functions).feed(hash),
        }
    }
}

impl Feed for Polyline {
    fn feed(&self, hash: &mut Sha256) {
        (&self.at, &self.values).feed(hash);
    }
}

impl Feed for Operator {
    fn feed(&self, hash: &mut Sha256) {
        (&self.components, (&self.matrix, &self.subspace)).feed(hash);
        ([&self.centre, &self.tolerance], self.norm as usize).feed(hash);
    }
}

impl Feed for Relation {
    fn feed(&self, hash: &mut Sha256) {
        ([&self.weights, &self.equals], self.within).feed(hash);
    }
}

impl Feed for Quantity {
    fn feed(&self, hash: &mut Sha256) {
        self.terms.len().feed(hash);
        for term in &self.terms {
            ([term.region.low, term.region.high], &term.weights).feed(hash);
        }
    }
}

impl Feed for LogCell {
    fn feed(&self, hash: &mut Sha256) {
        (&self.column, f64::from(self.row)).feed(hash);
    }
}

impl Feed for Input {
    fn feed(&self, hash: &mut Sha256) {
        let error = &self.error;
        let offset = error.offset.map(|offset| (offset.group, offset.largest));
        let counts = self.counts.map(|counts| [counts.scale, counts.offset]);
        ((&self.name, &self.unit), (&self.quantity, &self.cell)).feed(hash);
        (
            [error.noise, error.relative, error.sigma],
            (offset, error.clamped),
        )
            .feed(hash);
        (self.range, counts).feed(hash);
    }
}

impl Feed for Output {
    fn feed(&self, hash: &mut Sha256) {
        ((&self.name, &self.unit), (&self.quantity, &self.cell)).feed(hash);
    }
}
