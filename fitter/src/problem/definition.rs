//! A checked problem. Places and values are in the user's units.

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use mixbound_checker::problem::{
    Affine, Counts, Derived, Factor, Formula, Quantity, ReadingError, Region, Relation,
    SharedOffset, Term,
};

use super::fault::Fault;
use super::{Learned, Model, Origin};
use crate::{Error, ErrorKind};

/// A problem that has passed every check: the model, the sensors and the targets.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    pub(crate) components: Vec<String>,
    /// Up to three axes, each with its low end below its high end.
    pub(crate) domain: Vec<[f64; 2]>,
    pub(crate) model: Model,
    /// Per component, its `limits` and its sign together. Ends may be infinite.
    pub(crate) stated_limits: Vec<[f64; 2]>,
    /// Consistent with each other and the limits. The exact ones are linearly independent.
    pub(crate) relations: Vec<Relation>,
    /// Per component, the values that the relations and limits allow. Ends may be infinite.
    pub(crate) component_limits: Vec<[f64; 2]>,
    pub(crate) inputs: Vec<Input>,
    pub(crate) outputs: Vec<Output>,
    /// Their indices follow those of the inputs.
    pub(crate) derived: Vec<Derived>,
    pub(crate) formulas: Vec<Formula>,
    pub(crate) learned: Option<Learned>,
    /// The chance that a bound holds. Present exactly when some input has Gaussian noise.
    pub(crate) confidence: Option<f64>,
    pub(crate) window: Option<Window>,
    /// The time between a log's rows, where the map is fed from a log with times.
    pub(crate) row_seconds: Option<f64>,
    /// The time over which the device must average each reading.
    pub(crate) average_seconds: Option<f64>,
    /// Whether it has no domain, or any of a datasheet's keys. It then gets an envelope unasked.
    pub(crate) follows_readings: bool,
    /// SHA-256 of the problem's meaning: comments, spacing and redundant relations do not count.
    pub(crate) digest: [u8; 32],
    /// For errors that point at the problem file.
    pub(crate) origin: Arc<Origin>,
}

impl Problem {
    /// The names of the numbers that the device reads, in the order in which it takes them.
    pub fn input_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.inputs.iter().map(|input| input.name.as_str())
    }

    /// The names of the numbers that the device estimates, in the order in which it gives them.
    pub fn output_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.outputs.iter().map(|output| output.name.as_str())
    }

    /// The files that it was read from: the problem file, and any files of sites.
    pub fn source_files(&self) -> Vec<&Path> {
        let files = self.origin.path.iter().chain(&self.origin.site_files);
        files.map(PathBuf::as_path).collect()
    }

    /// Such an output's rows come from its formulas, and not from a search of the model.
    pub(crate) fn has_formula(&self, output: usize) -> bool {
        self.formulas.iter().any(|formula| formula.output == output)
    }

    pub(crate) fn has_limits(&self) -> bool {
        self.stated_limits
            .iter()
            .flatten()
            .any(|end| end.is_finite())
    }

    /// Whether all that is stated of the components' values is that none is negative.
    pub(crate) fn is_just_nonnegative(&self) -> bool {
        self.stated_limits
            .iter()
            .all(|&ends| ends == [0.0, f64::INFINITY])
    }

    /// The name that the inputs of one sensor place share.
    #[cfg_attr(not(feature = "report"), allow(dead_code))]
    pub(crate) fn site_name(&self, site: usize) -> &str {
        &self.origin.sites[site].name
    }

    /// An `Unbounded` error that points at the target of an output.
    pub(crate) fn error_at_output(
        &self,
        index: usize,
        message: impl Into<String>,
        cure: impl Into<String>,
    ) -> Error {
        let fault = Fault::of_kind(ErrorKind::Unbounded, message).cure(cure);
        let output = self.outputs.get(index);
        let target = output.and_then(|output| self.origin.target_of.get(&output.name));
        self.origin.locate(match target {
            Some(&target) => fault.under("name").under(target).under("target"),
            None => fault,
        })
    }

    /// A `Contradictory` error that points at the model.
    pub(crate) fn error_at_model(
        &self,
        message: impl Into<String>,
        cure: impl Into<String>,
    ) -> Error {
        let fault = Fault::of_kind(ErrorKind::Contradictory, message).cure(cure);
        self.origin.locate(fault.under("model"))
    }
}

/// A relation as in `a + 2 b = 1`.
pub(crate) fn spelled_out(relation: &Relation, components: &[String]) -> String {
    let mut text = String::new();
    let terms = relation.weights.iter().zip(components);
    for (&weight, name) in terms.filter(|(weight, _)| **weight != 0.0) {
        text += match (text.is_empty(), weight < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if weight.abs() != 1.0 {
            text += &format!("{} ", weight.abs());
        }
        text += name;
    }
    text += &match &relation.equals[..] {
        [constant] => format!(" = {constant}"),
        equals => format!(" = {equals:?}"),
    };
    if relation.within > 0.0 {
        text += &format!(" within {}", relation.within);
    }
    text
}

/// One number that the device reads.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub name: String,
    pub unit: Option<String>,
    /// Which `[[sensor]]` place it belongs to. Inputs with one value here are bought together.
    pub site: usize,
    /// Its signal, with each sensitivity at the middle of its range.
    pub quantity: Quantity,
    /// The least and the most signal, where some sensitivity is a range.
    pub sensitivities: Option<[Quantity; 2]>,
    /// The signals that the relations and limits allow. Ends may be infinite.
    pub limits: [f64; 2],
    pub error: ReadingError,
    /// Finite. What the device accepts.
    pub range: [f64; 2],
    pub counts: Option<Counts>,
    pub cell: Option<LogCell>,
}

impl Input {
    pub fn signal_ends(&self) -> [&Quantity; 2] {
        let ends = self.sensitivities.as_ref();
        ends.map_or([&self.quantity; 2], |ends| ends.each_ref())
    }

    /// Its noise, and how far its baseline can be from the middle.
    pub fn plain_noise(&self) -> f64 {
        self.error.noise + 0.5 * (self.error.baseline[1] - self.error.baseline[0])
    }

    /// About what fraction of a signal its errors in proportion come to.
    pub fn relative_error(&self) -> f64 {
        let [least, most] = self
            .signal_ends()
            .map(|end| end.terms.iter().flat_map(|term| &term.weights));
        let spread = most.clone().sum::<f64>() - least.clone().sum::<f64>();
        self.error.relative + spread / least.chain(most).map(|weight| weight.abs()).sum::<f64>()
    }
}

/// Where a log holds an input, or the truth of an output.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LogCell {
    pub column: String,
    /// Counted from the newest row that the inputs use: 0 or less for inputs.
    pub row: i32,
}

/// The inputs are `frames` frames of `channels` readings each, oldest frame first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub frames: usize,
    pub channels: usize,
}

/// One number that the device estimates.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub name: String,
    pub unit: Option<String>,
    pub quantity: Quantity,
    /// The values of `quantity` that the relations and limits allow. Ends may be infinite.
    pub limits: [f64; 2],
    pub cell: Option<LogCell>,
}
