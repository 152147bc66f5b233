//! The pictures of one output.

use super::chart::{
    self, BLUE, Chart, HALF_WIDTH, HeatMap, INK, Layer, ORANGE, Point, RED, extent,
};
use super::html::{Html, all, bound_figures, figure, figures};
use super::study::{self, BoundProfile, MOST_LOSSES};
use crate::model::geometry::{evenly, middle, separation};
use crate::numeric::linear::dot;
use crate::problem::{Model, Output, Region};
use crate::{MapOutput, Problem, Witnesses};

const MOST_WEIGHTS: usize = 12;
/// As finely as witnesses are sampled, on two axes and on three.
const WITNESS_STEPS: [usize; 2] = [40, 10];

pub struct OutputPictures<'a> {
    pub problem: &'a Problem,
    pub output: &'a Output,
    pub fitted: &'a MapOutput,
}

impl OutputPictures<'_> {
    pub fn label(&self, word: &str) -> String {
        let units = self.output.unit.iter();
        units.fold(word.to_owned(), |word, unit| format!("{word} ({unit})"))
    }

    fn with_unit(&self, number: String) -> String {
        self.output
            .unit
            .iter()
            .fold(number, |number, unit| format!("{number} {unit}"))
    }

    fn bound_word(&self) -> &'static str {
        if self.problem.confidence.is_some() {
            "probable bound"
        } else {
            "bound"
        }
    }

    pub fn heading(&self) -> String {
        format!(
            "{}: {} ±{}",
            self.output.name,
            self.bound_word(),
            self.with_unit(bound_figures(self.fitted.row.bound))
        )
    }

    fn target_regions(&self) -> impl Iterator<Item = &Region> {
        self.output.quantity.terms.iter().map(|term| &term.region)
    }

    fn sensor_places(&self) -> Vec<Point> {
        let terms = self
            .problem
            .inputs
            .iter()
            .flat_map(|input| &input.quantity.terms);
        let mut places: Vec<Point> = terms
            .map(|term| middle(&term.region))
            .map(|[x, y, _]| (x, y))
            .collect();
        places.dedup();
        places
    }

    fn has_only_listed_places(&self) -> bool {
        matches!(self.problem.model, Model::Operator { .. })
    }

    fn along_the_axis(
        &self,
        y_label: &str,
        from_zero: bool,
        curves: Vec<(Vec<Point>, chart::Colour)>,
        extra: Vec<Layer>,
    ) -> Html {
        let mut layers: Vec<Layer> = self
            .target_regions()
            .map(|region| Layer::Stripe([region.low[0], region.high[0]], RED))
            .collect();
        layers.push(Layer::Ticks(
            self.sensor_places().iter().map(|place| place.0).collect(),
        ));
        for (points, colour) in curves {
            layers.extend(
                self.has_only_listed_places()
                    .then(|| Layer::Dots(points.clone(), colour)),
            );
            layers.push(Layer::Line(points, colour));
        }
        layers.extend(extra);
        Chart {
            width: HALF_WIDTH,
            x_label: "place or time",
            y_label,
            x_range: self.problem.domain[0],
            dates: None,
            from_zero,
            layers,
        }
        .draw()
    }

    /// One map for each list of values, on one scale. A cell takes the value at the nearest place.
    fn over_the_plane(&self, places: &[[f64; 3]], lists: &[&[f64]], steps: usize) -> Html {
        let (domain, target) = (&self.problem.domain, &self.output.quantity.terms[0].region);
        let [across, up] = [0, 1].map(|axis| evenly(domain[axis], steps));
        let nodes = across
            .iter()
            .flat_map(|&x| up.iter().map(move |&y| [x, y, middle(target)[2]]));
        let nearest = |node: [f64; 3]| {
            let distances = places
                .iter()
                .map(|place| separation(&Region::of_domain(domain), place, &node))
                .enumerate();
            distances
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(0, |(index, _)| index)
        };
        let samples: Vec<usize> = nodes.map(nearest).collect();
        let cells: Vec<Vec<f64>> = lists
            .iter()
            .map(|values| samples.iter().map(|&sample| values[sample]).collect())
            .collect();
        let scale = extent(cells.iter().flatten().copied());
        let target = [target.low, target.high].map(|[x, y, _]| (x, y));
        all(cells.iter().map(|values| {
            HeatMap {
                nodes: [&across, &up],
                values,
                scale,
                sensors: self.sensor_places(),
                target,
            }
            .draw()
        }))
    }

    fn legend(&self) -> String {
        let mut legend = match self.problem.domain.len() {
            1 => "Triangles are sensors, and red is the target.".to_owned(),
            2 => "Dots are sensors, and red is the target.".to_owned(),
            _ => {
                let height = figures(middle(&self.output.quantity.terms[0].region)[2], 7);
                format!(
                    "This is the slice at z = {height}. Dots are sensors at any z, and red is the target."
                )
            }
        };
        if self.has_only_listed_places() {
            legend += " The model has values only at its listed places.";
        }
        legend
    }

    pub fn bound_across_domain(&self, profile: &BoundProfile) -> Html {
        let picture = match self.problem.domain.len() {
            1 => {
                let curve = profile
                    .places
                    .iter()
                    .map(|place| place[0])
                    .zip(profile.bounds.iter().copied())
                    .collect();
                self.along_the_axis(
                    &self.label(self.bound_word()),
                    true,
                    vec![(curve, BLUE)],
                    Vec::new(),
                )
            }
            _ => self.over_the_plane(
                &profile.places,
                &[&profile.bounds],
                study::plane_steps(self.problem),
            ),
        };
        let gaps = if profile.bounds.iter().all(|bound| bound.is_finite()) {
            ""
        } else {
            " Where nothing is coloured, no bound was found."
        };
        let caption = format!(
            "The {} if the target were a single point anywhere else. {}{gaps}",
            self.bound_word(),
            self.legend()
        );
        let class = if self.problem.domain.len() > 1 {
            "sweep tall"
        } else {
            "sweep"
        };
        figure(class, "The bound across the domain", caption, picture)
    }

    pub fn witnesses(&self, witnesses: Option<&Witnesses>) -> Html {
        let title = "Why no method can do better";
        let Some(witnesses) = witnesses else {
            return figure(
                "witnesses",
                title,
                "No two functions could be proved to show that.",
                Html::default(),
            );
        };
        let mix = &self.output.quantity.terms[0].weights;
        let [upper, lower]: [Vec<f64>; 2] = witnesses
            .values
            .each_ref()
            .map(|values| values.iter().map(|values| dot(mix, values)).collect());
        let gap = witnesses.truths[0] - witnesses.truths[1];
        let mut caption = format!(
            "Both of these obey the model and can give the same readings, yet they differ by {} at the target: whatever a method answers, it is wrong by half of that for one of them.",
            self.with_unit(figures(gap, 3)),
        );
        if self.problem.domain.len() > 1 {
            let places: Vec<[f64; 3]> = witnesses
                .places
                .iter()
                .map(|place| [0, 1, 2].map(|axis| place.get(axis).copied().unwrap_or(0.0)))
                .collect();
            let pair = self
                .over_the_plane(
                    &places,
                    &[&upper, &lower],
                    WITNESS_STEPS[self.problem.domain.len() - 2],
                )
                .within_having("div", &[("class", "pair")]);
            return figure("witnesses wide last", title, caption, pair);
        }
        let curve = |values: Vec<f64>| {
            witnesses
                .places
                .iter()
                .map(|place| place[0])
                .zip(values)
                .collect()
        };
        let read = self
            .problem
            .inputs
            .iter()
            .zip(&witnesses.readings)
            .filter_map(|(input, &reading)| match &input.quantity.terms[..] {
                [term] if term.weights == *mix && term.region.is_point() => {
                    Some((term.region.low[0], reading))
                }
                _ => None,
            });
        let read: Vec<Point> = read.collect();
        if !read.is_empty() {
            caption += " Black dots are those readings.";
        }
        let mut marks = vec![Layer::Dots(read, INK)];
        if let [term] = &self.output.quantity.terms[..] {
            let truths = witnesses.truths.into_iter().zip([BLUE, ORANGE]);
            marks.extend(truths.map(|(truth, colour)| {
                Layer::Dots(vec![(middle(&term.region)[0], truth)], colour)
            }));
        }
        let curves = vec![(curve(upper), BLUE), (curve(lower), ORANGE)];
        figure(
            "witnesses",
            title,
            caption,
            self.along_the_axis(&self.label("value"), false, curves, marks),
        )
    }

    pub fn weights(&self) -> Html {
        let mut weights = study::by_influence(self.problem, self.fitted);
        let (count, offset) = (weights.len(), figures(self.fitted.row.offset, 4));
        weights.truncate(MOST_WEIGHTS);
        weights.sort_by_key(|weight| weight.0);
        let plus = if self.fitted.row.offset == 0.0 {
            String::new()
        } else {
            format!(", plus {offset}")
        };
        let caption = match count {
            0 => format!("No reading helps here: the estimate is always {offset}."),
            1..=MOST_WEIGHTS => {
                format!("The estimate is the sum of these readings times their weights{plus}.")
            }
            _ => format!(
                "The estimate is the sum of the readings times their weights{plus}. These {MOST_WEIGHTS} of the {count} count the most."
            ),
        };
        let bars: Vec<_> = weights
            .iter()
            .map(|&(input, weight)| (self.problem.inputs[input].name.clone(), weight))
            .collect();
        figure(
            "weights",
            "The weights",
            caption,
            chart::bars(&bars, |weight| figures(weight, 3)),
        )
    }

    pub fn losses(&self) -> Html {
        let losses = study::losses(self.problem, self.output, self.fitted);
        let others = match losses.len() {
            0 => return Html::default(),
            MOST_LOSSES => "These are the sensors that it leans on most.",
            _ => "Losing any other costs nothing.",
        };
        let caption = format!(
            "The best {} that is left when one sensor gives no readings. {others}",
            self.bound_word()
        );
        let bars = [
            vec![("none lost".to_owned(), self.fitted.row.bound)],
            losses,
        ]
        .concat();
        figure(
            "losses",
            "What losing a sensor costs",
            caption,
            chart::bars(&bars, bound_figures),
        )
    }
}
