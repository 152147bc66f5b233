//! A drawn problem. Its values are near 1, and only its file puts them in other units.

/// One coordinate per axis.
pub type Place = Vec<f64>;

#[derive(Clone, Debug)]
pub struct Case {
    pub domain: Vec<[f64; 2]>,
    /// Per component, the number in the file that stands for 1 here.
    pub units: Vec<f64>,
    pub space: Space,
    pub nonnegative: bool,
    /// Per component, or none at all.
    pub limits: Vec<[f64; 2]>,
    pub relations: Vec<Relation>,
    pub sensors: Vec<Sensor>,
    pub targets: Vec<Quantity>,
    /// The targets are the first component, at even steps along the one axis.
    pub is_curve: bool,
    /// The sensors are this many frames of one window.
    pub frames: Option<usize>,
    /// The step of each sensor's integer readings, or 0 for a map in floats.
    pub quantum: f64,
    pub disguise: Disguise,
}

/// Ways in which the file differs from the case, while it states the same model.
#[derive(Clone, Debug)]
pub struct Disguise {
    /// How many of its own lengths the domain is extended by, at its start and at its end.
    pub margins: [f64; 2],
    /// What a table's functions and an operator's subspace are multiplied by.
    pub scale: f64,
    /// What is added to a table's functions before that.
    pub shift: f64,
    /// What both sides of each relation are multiplied by.
    pub relation_unit: f64,
}

impl Disguise {
    pub const NONE: Self = Self {
        margins: [0.0; 2],
        scale: 1.0,
        shift: 0.0,
        relation_unit: 1.0,
    };
}

#[derive(Clone, Debug)]
pub enum Space {
    /// With a factor on the tolerance along some axes.
    Continuous(Trend, Vec<(usize, Polyline)>),
    Hilbert(Trend, Kernel),
    Lipschitz(Vec<f64>),
    Operator(Vec<Place>, Vec<Operator>),
}

#[derive(Clone, Debug)]
pub struct Trend {
    pub basis: Basis,
    pub degree: Vec<usize>,
    pub tolerance: Vec<f64>,
}

#[derive(Clone, Debug)]
pub enum Basis {
    Polynomial,
    Cosine,
    Decay(Vec<f64>),
    /// All with the same points.
    Table(Vec<Polyline>),
}

#[derive(Clone, Debug)]
pub struct Polyline {
    pub at: Vec<f64>,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Kernel {
    pub kind: &'static str,
    pub length: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Operator {
    pub components: Vec<usize>,
    pub matrix: Vec<Vec<f64>>,
    pub centre: Vec<f64>,
    pub tolerance: Vec<f64>,
    pub subspace: Vec<Vec<f64>>,
    pub euclidean: bool,
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub weights: Vec<f64>,
    pub equals: Vec<f64>,
    pub within: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Region {
    At(Place),
    Over(Vec<[f64; 2]>),
}

#[derive(Clone, Debug)]
pub struct Quantity {
    /// Each with one weight per component.
    pub terms: Vec<(Region, Vec<f64>)>,
    pub unit: f64,
}

#[derive(Clone, Debug)]
pub struct Sensor {
    pub quantity: Quantity,
    /// Per component, how far its sensitivity can be from its weight in the one term. Or none.
    pub spreads: Vec<f64>,
    pub baseline: [f64; 2],
    pub noise: f64,
    pub relative: f64,
    pub shares_offset: bool,
    pub sigma: f64,
    pub range: Option<[f64; 2]>,
    pub clamped: bool,
}

/// The largest size of the offset that some sensors share.
pub const OFFSET: f64 = 0.02;
/// The reading that the integer 0 stands for.
pub const ZERO_COUNT: f64 = -0.25;
pub const CONFIDENCE: f64 = 0.99;
/// A standard normal value stays within this of 0 with that confidence (from tables).
pub const DEVIATIONS: f64 = 2.575_829_3;

impl Region {
    pub fn point(self) -> Option<Place> {
        match self {
            Self::At(place) => Some(place),
            Self::Over(_) => None,
        }
    }
}

impl Sensor {
    /// What it reads with its lowest sensitivities, and with its highest.
    pub fn signal_ends(&self) -> [Quantity; 2] {
        [-1.0, 1.0].map(|sign| {
            let mut end = self.quantity.clone();
            let weights = end.terms[0].1.iter_mut().zip(&self.spreads);
            weights.for_each(|(weight, spread)| *weight += sign * spread);
            end
        })
    }
}

impl Case {
    pub fn components(&self) -> usize {
        self.units.len()
    }

    pub fn limits_of(&self, component: usize) -> [f64; 2] {
        let floor = if self.nonnegative {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        self.limits
            .get(component)
            .copied()
            .unwrap_or([floor, f64::INFINITY])
    }

    pub fn is_probable(&self) -> bool {
        self.sensors.iter().any(|sensor| sensor.sigma > 0.0)
    }

    /// Whether the signs and relations bound every component.
    pub fn is_closed(&self) -> bool {
        let total = |relation: &Relation| relation.weights.iter().all(|&weight| weight > 0.0);
        self.nonnegative && self.relations.iter().any(total)
    }

    /// Every region that a sensor or a target names, once.
    pub fn regions(&self) -> Vec<Region> {
        let quantities = self.sensors.iter().map(|sensor| &sensor.quantity);
        let mut regions = Vec::new();
        for (region, _) in quantities
            .chain(&self.targets)
            .flat_map(|quantity| &quantity.terms)
        {
            if !regions.contains(region) {
                regions.push(region.clone());
            }
        }
        regions
    }

    pub fn boxes(&self) -> Vec<Vec<[f64; 2]>> {
        let sides = |region| match region {
            Region::At(_) => None,
            Region::Over(sides) => Some(sides),
        };
        self.regions().into_iter().filter_map(sides).collect()
    }
}
