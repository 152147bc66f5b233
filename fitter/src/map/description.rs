//! A map file on the host, and what it says.

use super::Assumption;
use crate::problem::{Input, Learned, LogCell, Problem};

/// A map file that has passed its checks. Values are in the problem's units.
#[derive(Clone, Debug)]
pub struct Map {
    pub(super) bytes: Vec<u8>,
    pub(super) inputs: Vec<MapInput>,
    pub(super) outputs: Vec<MapOutput>,
    pub(super) derived: Vec<MapDerived>,
    pub(super) learned: Option<Learned>,
    pub(super) checked_inputs: Vec<usize>,
    pub(super) is_fixed_point: bool,
    pub(super) is_dense: bool,
    pub(super) has_names: bool,
    pub(super) has_relations: bool,
    pub(super) survives: usize,
    pub(super) window: Option<(usize, usize)>,
    pub(super) row_seconds: Option<f64>,
    pub(super) average_seconds: Option<f64>,
    pub(super) confidence: Option<f64>,
    pub(super) joint_lower_bounds: Option<[f64; 2]>,
    pub(super) digest: [u8; 32],
    pub(super) assumptions: Vec<Assumption>,
    pub(super) typical_were_given: bool,
}

/// One reading that a map takes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MapInput {
    /// `input_0`, `input_1` and so on, if the names were stripped.
    pub name: String,
    /// As the problem gave it.
    pub unit: Option<String>,
    /// The readings that the device accepts.
    pub range: [f64; 2],
    /// In a fixed-point map, what the integer reading stands for.
    pub counts: Option<MapCounts>,
    /// Whether any output has a weight on it, fallbacks aside.
    pub used: bool,
    pub(crate) cell: Option<LogCell>,
}

/// An integer reading stands for `scale * count + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MapCounts {
    /// The value of one count.
    pub scale: f64,
    /// The value at a count of zero.
    pub offset: f64,
    /// The least and the greatest count that the device accepts.
    pub range: [i32; 2],
}

/// A number that the device works out from its readings, for an envelope's rows to weigh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MapDerived {
    /// `derived_0`, `derived_1` and so on, if the names were stripped.
    pub name: String,
    /// It is the magnitude of one, or the product of two.
    pub factors: Vec<MapFactor>,
}

/// A weighted sum, clamped to its limits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MapFactor {
    /// Each after the index of an input, or of an earlier derived input.
    pub weights: Vec<(usize, f64)>,
    /// The sum when all of those are zero.
    pub offset: f64,
    /// An end may be infinite.
    pub limits: [f64; 2],
}

/// One estimate that a map gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MapOutput {
    /// `output_0`, `output_1` and so on, if the names were stripped.
    pub name: String,
    /// As the problem gave it.
    pub unit: Option<String>,
    /// The weights and the bound when no reading is lost.
    pub row: MapRow,
    /// Under the problem's model, no method has a smaller worst-case error. That says nothing of
    /// the real process if the model was learned. `None` for a formula, or if the file lacks it.
    pub lower_bound: Option<f64>,
    /// The values that the model allows. An end may be infinite.
    pub limits: [f64; 2],
    /// In a fixed-point map, the device's integers stand for `integer * 2^exponent`.
    pub exponent: Option<i16>,
    /// The device takes the first of these that needs no lost reading.
    pub fallbacks: Vec<MapRow>,
    /// The rows that narrow the interval with the readings. There may be none.
    pub envelope: MapEnvelope,
    /// The mean half-width of its intervals on typical readings, if the fitter measured it.
    pub typical_half_width: Option<f64>,
    /// The same for the narrowest true intervals, as a solver found them at each of those readings.
    pub exact_half_width: Option<f64>,
    pub(crate) cell: Option<LogCell>,
}

/// Rows that bring the ends of an output's interval closer together than its own row does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MapEnvelope {
    /// The truth is at least each of these, less its bound.
    pub low: Vec<MapRow>,
    /// The truth is at most each of these, plus its bound.
    pub high: Vec<MapRow>,
    /// The everyday estimate, before it is clipped. Its bound means nothing.
    pub nominal: Option<MapRow>,
}

/// An affine function of the readings as the file holds it, and its bound.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MapRow {
    /// The weights that are not zero, each after its input's index. In an envelope, the indices of
    /// the derived inputs follow those of the inputs.
    pub weights: Vec<(usize, f64)>,
    /// The value when every reading is zero.
    pub offset: f64,
    /// `model_error + rounding_error`, rounded up to a number of the device's.
    pub bound: f64,
    /// The worst-case error in exact arithmetic. `None` if the file lacks the figure.
    pub model_error: Option<f64>,
    /// What the device's numbers and arithmetic can add. `None` if the file lacks the figure.
    pub rounding_error: Option<f64>,
}

impl MapRow {
    /// One weight per input, zeros included.
    pub fn all_weights(&self, inputs: usize) -> Vec<f64> {
        let mut all = vec![0.0; inputs];
        for &(input, weight) in &self.weights {
            if let Some(place) = all.get_mut(input) {
                *place += weight;
            }
        }
        all
    }
}

impl Map {
    /// Just enough of a map to match a table's columns to a problem's inputs. It has no bytes.
    pub(crate) fn with_inputs_of(problem: &Problem) -> Self {
        let input = |input: &Input| MapInput {
            name: input.name.clone(),
            unit: input.unit.clone(),
            range: input.range,
            counts: None,
            used: true,
            cell: input.cell.clone(),
        };
        Self {
            window: problem
                .window
                .map(|window| (window.frames, window.channels)),
            row_seconds: problem.row_seconds,
            average_seconds: problem.average_seconds,
            ..Self::with_inputs(problem.inputs.iter().map(input).collect())
        }
    }

    pub(super) fn with_inputs(inputs: Vec<MapInput>) -> Self {
        Self {
            bytes: Vec::new(),
            inputs,
            outputs: Vec::new(),
            derived: Vec::new(),
            learned: None,
            checked_inputs: Vec::new(),
            is_fixed_point: false,
            is_dense: false,
            has_names: false,
            has_relations: false,
            survives: 0,
            window: None,
            row_seconds: None,
            average_seconds: None,
            confidence: None,
            joint_lower_bounds: None,
            digest: [0; 32],
            assumptions: Vec::new(),
            typical_were_given: false,
        }
    }

    /// The file's bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The inputs, in the order in which the device takes them.
    pub fn inputs(&self) -> &[MapInput] {
        &self.inputs
    }

    /// The outputs, in the order in which the device gives them.
    pub fn outputs(&self) -> &[MapOutput] {
        &self.outputs
    }

    /// The derived inputs, in the order in which the device works them out.
    pub fn derived(&self) -> &[MapDerived] {
        &self.derived
    }

    /// Present if the model was learned from a log. Only the map's arithmetic is then proved.
    pub fn learned(&self) -> Option<&Learned> {
        self.learned.as_ref()
    }

    /// Whether the device takes and gives integers, not f32.
    pub fn is_fixed_point(&self) -> bool {
        self.is_fixed_point
    }

    /// For how many lost sensors it holds fallbacks.
    pub fn survives(&self) -> usize {
        self.survives
    }

    /// The number of frames, and of readings in each, if the inputs are a window over time.
    pub fn window(&self) -> Option<(usize, usize)> {
        self.window
    }

    /// The time between a log's rows, if the map was made for a log with times.
    pub(crate) fn row_seconds(&self) -> Option<f64> {
        self.row_seconds
    }

    /// The time over which the device must average each reading, if the problem gave one.
    pub fn average_seconds(&self) -> Option<f64> {
        self.average_seconds
    }

    /// The chance that a bound holds, if the problem has Gaussian noise. Otherwise they are certain.
    pub fn confidence(&self) -> Option<f64> {
        self.confidence
    }

    /// No method's error for all outputs together is below these, in the l1 and the l2 norm.
    pub fn joint_lower_bounds(&self) -> Option<[f64; 2]> {
        self.joint_lower_bounds
    }

    /// What the bounds need beyond the problem's own assumptions. Seldom anything.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.assumptions
    }

    /// The SHA-256 digest of the problem that the map was fitted to.
    pub fn digest(&self) -> [u8; 32] {
        self.digest
    }

    /// The names of the inputs on which no output has a weight, fallbacks aside.
    pub(crate) fn unused_inputs(&self) -> Vec<&str> {
        let unused = self.inputs.iter().filter(|input| !input.used);
        unused.map(|input| input.name.as_str()).collect()
    }

    pub(super) fn digest_in_hex(&self) -> String {
        self.digest.map(|byte| format!("{byte:02x}")).concat()
    }

    /// In the l1 and then the l2 norm: the norm of the bounds, and the lower bound beside it.
    pub(super) fn joint_bounds(&self) -> Option<[[f64; 2]; 2]> {
        let [l1_lower, l2_lower] = self.joint_lower_bounds?;
        let bounds = || self.outputs.iter().map(|output| output.row.bound);
        let upwards = 1.0 + (self.outputs.len() + 2) as f64 * f64::EPSILON;
        Some([
            [bounds().sum::<f64>() * upwards, l1_lower],
            [bounds().fold(0.0, f64::hypot) * upwards, l2_lower],
        ])
    }
}
