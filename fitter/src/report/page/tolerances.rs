//! What tighter sensors would gain: each figure is the problem solved again with one thing changed.

use itertools::{Itertools, chain};

use crate::fit::{Sample, exact_half_width};
use crate::problem::Input;
use crate::{Error, MapOutput, Problem};

/// The widths are means over so many mixtures.
const MIXTURES: usize = 40;
/// So many sensors, and so many specifications, are solved for: those that seem to matter most.
const MOST_TRIED: usize = 12;

/// Each gain is a fraction of the half-width. The largest come first.
pub struct Gains {
    pub half_width: f64,
    pub of_sensors: Vec<(String, f64)>,
    pub of_specifications: Vec<(String, f64)>,
}

/// One line of a sensor's datasheet.
#[derive(Clone, Copy)]
enum Specification {
    /// To the component with this index.
    Sensitivity(usize),
    Baseline,
    Noise,
    Percent,
    Sigma,
    Offset,
}

impl Specification {
    fn all(problem: &Problem) -> impl Iterator<Item = Self> + use<> {
        let others = [
            Self::Baseline,
            Self::Noise,
            Self::Percent,
            Self::Sigma,
            Self::Offset,
        ];
        chain!((0..problem.components.len()).map(Self::Sensitivity), others)
    }

    fn name(self, problem: &Problem) -> &str {
        match self {
            Self::Sensitivity(component) => &problem.components[component],
            Self::Baseline => "baseline",
            Self::Noise => "noise",
            Self::Percent => "noise_percent",
            Self::Sigma => "sigma",
            Self::Offset => "offset",
        }
    }

    /// How far it lets one sample's reading stray.
    fn size(self, input: &Input, reading: f64, components: &[f64]) -> f64 {
        let error = &input.error;
        match self {
            Self::Sensitivity(component) => {
                let ends = input.signal_ends().map(|end| end.terms.first());
                let [least, most] =
                    ends.map(|term| term.map_or(0.0, |term| term.weights[component]));
                0.5 * (most - least) * components.get(component).unwrap_or(&0.0)
            }
            Self::Baseline => input.plain_noise() - error.noise,
            Self::Noise => error.noise,
            Self::Percent => error.relative * reading.abs(),
            Self::Sigma => 3.0 * error.sigma,
            Self::Offset => error.offset.map_or(0.0, |offset| offset.largest),
        }
    }

    /// Narrows it about its middle, to this fraction.
    fn tighten(self, input: &mut Input, fraction: f64) {
        let (error, narrowed) = (&mut input.error, |end: f64, middle: f64| {
            middle + fraction * (end - middle)
        });
        match self {
            Self::Sensitivity(component) => {
                for end in input.sensitivities.iter_mut().flatten() {
                    let middle = &input.quantity.terms[0];
                    // An end whose weights are all zero has no term.
                    end.terms.resize_with(1, || {
                        let mut zero = middle.clone();
                        zero.weights.fill(0.0);
                        zero
                    });
                    let weight = &mut end.terms[0].weights[component];
                    *weight = narrowed(*weight, middle.weights[component]);
                }
            }
            Self::Baseline => {
                error.baseline = error.baseline.map(|end| narrowed(end, error.zero()))
            }
            Self::Noise => error.noise *= fraction,
            Self::Percent => error.relative *= fraction,
            Self::Sigma => error.sigma *= fraction,
            Self::Offset => error
                .offset
                .iter_mut()
                .for_each(|offset| offset.largest *= fraction),
        }
    }
}

/// At nominal readings, which a tighter sensor can give too. `samples` hold the components' values.
pub fn gains(
    problem: &Problem,
    output: usize,
    fitted: &MapOutput,
    samples: &[Sample],
) -> Result<Gains, Error> {
    let samples = &samples[..samples.len().min(MIXTURES)];
    let readings = samples
        .iter()
        .map(|sample| sample.nominal.clone())
        .collect_vec();
    let half_width = exact_half_width(problem, output, &readings)?;
    let gain = |input: usize, specifications: &[Specification], fraction: f64| {
        let mut tighter = problem.clone();
        let changed = &mut tighter.inputs[input];
        specifications
            .iter()
            .for_each(|one| one.tighten(changed, fraction));
        if let Some(shared) = changed.error.offset {
            let offsets = tighter
                .inputs
                .iter_mut()
                .flat_map(|other| &mut other.error.offset);
            offsets
                .filter(|other| other.group == shared.group)
                .for_each(|other| *other = shared);
        }
        exact_half_width(&tighter, output, &readings)
            .map(|narrower| (1.0 - narrower / half_width).max(0.0))
    };

    let rows = chain!(
        &fitted.envelope.low,
        &fitted.envelope.high,
        &fitted.envelope.nominal,
        [&fitted.row]
    );
    let mut leaning = vec![0.0; problem.inputs.len()];
    rows.flat_map(|row| &row.weights)
        .for_each(|&(input, weight)| leaning[input] += weight.abs());
    let size = |input: usize, specification: Specification| {
        let of_sample = |sample: &Sample| {
            specification.size(
                &problem.inputs[input],
                sample.nominal[input],
                &sample.truths,
            )
        };
        samples.iter().map(of_sample).sum::<f64>()
    };
    let stated = (0..leaning.len())
        .flat_map(|input| Specification::all(problem).map(move |one| (input, one)));
    let stated = stated.filter(|&(input, one)| size(input, one) > 0.0);
    let seeming = |&(input, one): &(usize, Specification)| leaning[input] * size(input, one);
    let likely = stated
        .sorted_by(|a, b| seeming(b).total_cmp(&seeming(a)))
        .collect_vec();

    let every = Specification::all(problem).collect_vec();
    let name = |input: usize| &problem.inputs[input].name;
    let sensors = likely.iter().map(|one| one.0).unique().take(MOST_TRIED);
    let of_sensors = sensors.map(|input| Ok((name(input).clone(), gain(input, &every, 0.0)?)));
    let of_specifications = likely.iter().take(MOST_TRIED).map(|&(input, one)| {
        Ok((
            format!("{}: {}", name(input), one.name(problem)),
            gain(input, &[one], 0.5)?,
        ))
    });
    let largest_first = |mut gains: Vec<(String, f64)>| {
        gains.sort_by(|a, b| b.1.total_cmp(&a.1));
        gains
    };
    Ok(Gains {
        half_width,
        of_sensors: largest_first(of_sensors.collect::<Result<_, Error>>()?),
        of_specifications: largest_first(of_specifications.collect::<Result<_, Error>>()?),
    })
}
