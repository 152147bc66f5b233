//! Seeded problems that have members and can be bounded, by construction.

mod model;
mod quantities;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::case::*;
use super::functions::{Functions, dot, evenly};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Continuous,
    Hilbert,
    Lipschitz,
    Operator,
}

/// What a case is sure to have. The rest is left to chance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    Means,
    Sums,
    VaryingRelation,
    RoughRelation,
    ToleranceFactor,
    OwnBasis,
    Percent,
    Offset,
    Clamped,
    Gaussian,
    Window,
    FixedPoint,
    Fallbacks,
    Curve,
    OwnSet,
    Audit,
    Norms,
    FewInputs,
    Moments,
    ManySites,
    /// Only the sensors' ranges limit the values.
    Open,
    /// Absurd units, with each component, relation, table and subspace in one of its own.
    Scaled,
    /// A domain far wider than the sensors need. It comes with no signs, which would change the model.
    WideDomain,
    /// The last components have no sensor.
    Unmeasured,
    /// Each component has limits of its own.
    Limits,
    /// Sensitivities are ranges, and sensors have a baseline.
    Datasheet,
    Envelope,
}

pub fn case(seed: u64, kind: Kind, axes: usize, features: &[Feature]) -> Case {
    Drawer {
        random: ChaCha8Rng::seed_from_u64(seed),
        kind,
        features,
        domain: Vec::new(),
        levels: Vec::new(),
        measured: 0,
    }
    .case(axes)
}

const FRAMES: usize = 6;

struct Drawer<'a> {
    random: ChaCha8Rng,
    kind: Kind,
    features: &'a [Feature],
    domain: Vec<[f64; 2]>,
    /// Constant components at these levels are well inside the model.
    levels: Vec<f64>,
    /// How many of the components some sensor reads.
    measured: usize,
}

impl Drawer<'_> {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        (self.random.random_range(low..high) * 1e4).round() / 1e4
    }

    fn several(&mut self, count: usize, low: f64, high: f64) -> Vec<f64> {
        (0..count).map(|_| self.between(low, high)).collect()
    }

    fn chance(&mut self, chance: f64) -> bool {
        self.random.random_bool(chance)
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices.choose(&mut self.random).unwrap().clone()
    }

    fn case(mut self, axes: usize) -> Case {
        let (origin, length) =
            self.one_of(&[(0.0, 1.0), (-3.0, 10.0), (1.7e9, 3600.0), (0.0, 0.01)]);
        self.domain = (0..axes)
            .map(|_| [origin, origin + length * self.between(0.6, 1.4)])
            .collect();
        if self.has(Feature::Window) {
            self.domain = vec![[origin, origin + FRAMES as f64 + 1.0]];
        }
        let tied = [
            Feature::VaryingRelation,
            Feature::RoughRelation,
            Feature::Percent,
            Feature::Clamped,
            Feature::Unmeasured,
        ]
        .iter()
        .any(|&feature| self.has(feature));
        let components = self
            .random
            .random_range(1 + usize::from(tied)..=if axes == 1 { 4 } else { 3 });
        self.levels = self.several(components, 0.12, 0.5);
        self.measured = match self.has(Feature::Unmeasured) {
            true => self.random.random_range(1..components),
            false => components,
        };
        let must_close = self.has(Feature::Percent) || self.has(Feature::Clamped);
        let space = self.space();
        let unit = self.one_of(&[1.0, 1.0, 100.0, 1e9, 1e-6]);
        let factors = if self.has(Feature::Scaled) {
            [1e-13, 1e-7, 1e5, 1e12]
        } else {
            [1.0, 1.0, 1.0, 1e-5]
        };
        let units = (0..components)
            .map(|_| unit * self.one_of(&factors))
            .collect();
        let mut case = Case {
            domain: self.domain.clone(),
            units,
            nonnegative: must_close || self.has(Feature::Datasheet) || self.chance(0.6),
            limits: Vec::new(),
            relations: self.relations(&space, tied),
            space,
            sensors: Vec::new(),
            targets: Vec::new(),
            is_curve: self.has(Feature::Curve),
            frames: self.has(Feature::Window).then_some(FRAMES),
            quantum: if self.has(Feature::FixedPoint) {
                1e-5
            } else {
                0.0
            },
            disguise: Disguise::NONE,
        };
        for level in self
            .levels
            .clone()
            .into_iter()
            .filter(|_| self.features.contains(&Feature::Limits))
        {
            let low = (level - self.between(0.05, 0.3)).max(0.0);
            case.limits.push([low, level + self.between(0.05, 0.4)]);
        }
        self.disguise(&mut case);
        case.relations.retain(|_| !self.has(Feature::Open));
        case.sensors = self.sensors(&case);
        case.targets = (0..3).map(|index| self.target(&case, index)).collect();
        if case.is_curve {
            let places = evenly(self.domain[0], 6).into_iter();
            case.targets = places
                .map(|x| self.quantity(&case, Region::At(vec![x]), 0, false))
                .collect();
        } else if components > 1 && self.is_bounded(&case, components - 1) && self.chance(0.4) {
            // Every component at one place, so that the device can tighten intervals by the relations.
            let region = case.targets[0].terms[0].0.clone();
            case.targets = (0..components)
                .map(|index| self.quantity(&case, region.clone(), index, false))
                .collect();
        }
        case
    }

    /// One unmeasured component follows from a relation. Several need not.
    fn is_bounded(&self, case: &Case, component: usize) -> bool {
        component < self.measured
            || case.is_closed()
            || (case.components() == self.measured + 1 && !case.relations.is_empty())
    }

    fn disguise(&mut self, case: &mut Case) {
        if self.has(Feature::Scaled) {
            case.disguise.relation_unit = self.one_of(&[1e-7, 1.0, 1e8]);
            // A power of two, so that a subspace stays exactly what it was.
            let scale = 2_f64.powi(self.one_of(&[-70, -40, 50]));
            let has_one_degree =
                |trend: &Trend| trend.degree.iter().all(|&degree| degree == trend.degree[0]);
            // A Hilbert space's norm counts the coefficients beyond a component's degree.
            if !matches!(&case.space, Space::Hilbert(trend, _) if !has_one_degree(trend)) {
                (case.disguise.scale, case.disguise.shift) = (scale, self.one_of(&[0.0, 1e5]));
            }
        }
        if self.has(Feature::WideDomain) {
            (case.nonnegative, case.disguise.margins) =
                (false, [(); 2].map(|()| self.one_of(&[0.0, 50.0, 1e4, 1e9])));
            if let Space::Continuous(trend, _) | Space::Hilbert(trend, _) = &mut case.space {
                let highest = trend.degree.iter().copied().max().unwrap();
                trend.degree.fill(highest);
            }
            // In the continuous space a relation far away holds the trends together.
            case.relations.retain(|_| self.kind != Kind::Continuous);
        }
    }

    fn length(&self, axis: usize) -> f64 {
        self.domain[axis][1] - self.domain[axis][0]
    }

    /// One place in each of `count` slices of the first axis.
    fn spread_out(&mut self, count: usize) -> Vec<Place> {
        let place = |slice| {
            let mut shares = self.several(self.domain.len(), 0.0, 1.0);
            shares[0] = (slice as f64 + 0.1 + 0.8 * shares[0]) / count as f64;
            (0..shares.len())
                .map(|axis| self.domain[axis][0] + shares[axis] * self.length(axis))
                .collect()
        };
        (0..count).map(place).collect()
    }
}
