//! The pictures of a problem with no domain: an array of sensors at one place.

use itertools::Itertools;

use super::chart::{self, BLUE, Chart, HALF_WIDTH, INK, Layer, RED, extent};
use super::html::{Html, all, figure, figures};
use super::pictures::OutputPictures;
use super::tolerances;
use crate::fit::{Sample, drawn_samples};
use crate::numeric::linear::{dot, unit_vector};
use crate::problem::{Output, Quantity, Region, Term};
use crate::text::bound_word;
use crate::{Error, Map, Problem};

const SAMPLES: usize = 300;
const MOST_BARS: usize = 8;

pub struct Array<'a> {
    map: &'a Map,
    /// Their truths are the components' values.
    samples: Vec<Sample>,
}

impl<'a> Array<'a> {
    pub fn of(problem: &Problem, map: &'a Map) -> Result<Self, Error> {
        let count = problem.components.len();
        let alone = |component: usize| {
            let (region, weights) = (Region::default(), unit_vector(count, component));
            let quantity = Quantity {
                terms: vec![Term { region, weights }],
            };
            Output {
                quantity,
                ..problem.outputs[0].clone()
            }
        };
        let components = Problem {
            outputs: (0..count).map(alone).collect(),
            ..problem.clone()
        };
        Ok(Self {
            map,
            samples: drawn_samples(&components, SAMPLES)?,
        })
    }

    pub fn pictures(&self, output: &OutputPictures, index: usize) -> Result<Html, Error> {
        let gains = tolerances::gains(output.problem, index, output.fitted, &self.samples)?;
        let of_typical = format!(
            "With nominal readings, the exact interval is ±{} on average.",
            output.with_unit(figures(gains.half_width, 3))
        );
        let bars = |gains: &[(String, f64)]| {
            chart::bars(&gains[..gains.len().min(MOST_BARS)], |gain| {
                format!("{:.0}%", 100.0 * gain)
            })
        };
        let costs = format!(
            "{of_typical} It would be this much narrower if one sensor had no tolerances and no noise."
        );
        let tighter = "How much narrower it would be if one range, or one noise, were half as wide: by calibrating, say, or by a better part.";
        Ok(all([
            self.intervals(output, index),
            figure(
                "costs",
                "What each sensor's tolerances cost",
                costs,
                bars(&gains.of_sensors),
            ),
            figure(
                "tighter",
                "Which tighter specification gains most",
                tighter,
                bars(&gains.of_specifications),
            ),
        ]))
    }

    fn intervals(&self, output: &OutputPictures, index: usize) -> Html {
        let (weights, mut evaluator) = (
            &output.output.quantity.terms[0].weights,
            self.map.evaluator(),
        );
        let interval = |sample: &Sample| {
            let estimate = evaluator.evaluate(&sample.readings).ok()?.0[index];
            Some([dot(weights, &sample.truths), estimate.low, estimate.high])
        };
        let intervals = self.samples.iter().filter_map(interval).collect_vec();
        let x_range = extent(intervals.iter().map(|interval| interval[0]));
        let x_label = &output.label("true value");
        let chart = |y_label: &str, from_zero, layers| {
            let y_label = &output.label(y_label);
            Chart {
                width: HALF_WIDTH,
                x_label,
                y_label,
                x_range,
                dates: None,
                from_zero,
                layers,
            }
            .draw()
        };
        let half_widths = intervals
            .iter()
            .map(|[truth, low, high]| (*truth, 0.5 * (high - low)));
        let half_widths = vec![
            Layer::Dots(half_widths.collect(), BLUE),
            Layer::Line(x_range.map(|x| (x, output.fitted.row.bound)).into(), RED),
        ];
        let strokes = vec![
            Layer::Strokes(intervals, BLUE),
            Layer::Line(x_range.map(|x| (x, x)).into(), INK),
        ];
        let word = bound_word(output.problem.confidence);
        all([
            figure(
                "intervals",
                "The interval against the truth",
                "Each stroke is the device's interval for one mixture, read by sensors drawn within their tolerances. The line is the truth.",
                chart("interval", false, strokes),
            ),
            figure(
                "widths",
                "How wide it is",
                format!(
                    "Half the width of the same intervals. It varies with the other components too. The line is the {word}: the worst case."
                ),
                chart("half-width", true, half_widths),
            ),
        ])
    }
}
