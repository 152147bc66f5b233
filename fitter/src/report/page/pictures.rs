//! The pictures of one output.

use std::iter::zip;

use itertools::{Itertools, iproduct};

use super::chart::{
    self, BLUE, Chart, HALF_WIDTH, HeatMap, INK, Layer, ORANGE, Point, RED, extent,
};
use super::html::{Html, all, bound_figures, figure, figures};
use super::study::{self, BoundProfile, MOST_LOSSES};
use crate::model::geometry::{evenly, middle, separation};
use crate::numeric::linear::dot;
use crate::problem::{Model, Output, Region};
use crate::text::{bound_word, counted};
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

    pub fn with_unit(&self, number: String) -> String {
        let units = self.output.unit.iter();
        units.fold(number, |number, unit| format!("{number} {unit}"))
    }

    pub fn heading(&self) -> String {
        let (name, word) = (&self.output.name, bound_word(self.problem.confidence));
        let bound = self.with_unit(bound_figures(self.fitted.row.bound));
        match (&self.problem.learned, self.fitted.lower_bound) {
            (None, _) => format!("{name}: {word} ±{bound}"),
            // A formula's worst case is at readings far beyond the log.
            (Some(_), None) => name.clone(),
            (Some(_), Some(_)) => format!("{name}: learned bound ±{bound}"),
        }
    }

    fn sensor_places(&self) -> Vec<Point> {
        let terms = self.problem.inputs.iter().flat_map(|it| &it.quantity.terms);
        let places = terms.map(|term| middle(&term.region));
        places.map(|[x, y, _]| (x, y)).dedup().collect()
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
        let targets = self.output.quantity.terms.iter().map(|term| term.region);
        let stripes = targets.map(|region| Layer::Stripe([region.low[0], region.high[0]], RED));
        let sensors = self.sensor_places().iter().map(|place| place.0).collect();
        let mut layers = stripes.chain([Layer::Ticks(sensors)]).collect_vec();
        for (points, colour) in curves {
            if self.has_only_listed_places() {
                layers.push(Layer::Dots(points.clone(), colour));
            }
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
        let (whole, height) = (Region::of_domain(domain), middle(target)[2]);
        let nearest = |(&x, &y): (&f64, &f64)| {
            let distances = (places.iter()).map(|place| separation(&whole, place, &[x, y, height]));
            distances.position_min_by(f64::total_cmp).unwrap_or(0)
        };
        let samples = iproduct!(&across, &up).map(nearest).collect_vec();
        let sampled = |values: &&[f64]| samples.iter().map(|&sample| values[sample]).collect();
        let cells: Vec<Vec<f64>> = lists.iter().map(sampled).collect();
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
        let BoundProfile { places, bounds } = profile;
        let word = bound_word(self.problem.confidence);
        let (class, picture) = if self.problem.domain.len() == 1 {
            let curve = zip(places, bounds).map(|(place, &bound)| (place[0], bound));
            let (label, curves) = (self.label(word), vec![(curve.collect(), BLUE)]);
            ("sweep", self.along_the_axis(&label, true, curves, vec![]))
        } else {
            let steps = study::plane_steps(self.problem);
            ("sweep tall", self.over_the_plane(places, &[bounds], steps))
        };
        let mut caption = format!("The {word} if the target were a single point anywhere else. ");
        caption += &self.legend();
        if !bounds.iter().all(|bound| bound.is_finite()) {
            caption += " Where nothing is coloured, no bound was found.";
        }
        figure(class, "The bound across the domain", caption, picture)
    }

    pub fn witnesses(&self, witnesses: Option<&Witnesses>) -> Html {
        let title = "Why no method can do better";
        let Some(witnesses) = witnesses else {
            let caption = "No two functions could be proved to show that.";
            return figure("witnesses", title, caption, Html::default());
        };
        let mix = &self.output.quantity.terms[0].weights;
        let mixed = |samples: &Vec<Vec<f64>>| samples.iter().map(|it| dot(mix, it)).collect();
        let [upper, lower]: [Vec<f64>; 2] = witnesses.values.each_ref().map(mixed);
        let gap = witnesses.truths[0] - witnesses.truths[1];
        let mut caption = format!(
            "Both of these obey the model and can give the same readings, yet they differ by {} at the target: whatever a method answers, it is wrong by half of that for one of them.",
            self.with_unit(figures(gap, 3)),
        );
        if self.problem.domain.len() > 1 {
            let padded = |place: &Vec<f64>| [0, 1, 2].map(|axis| *place.get(axis).unwrap_or(&0.0));
            let places = witnesses.places.iter().map(padded).collect_vec();
            let steps = WITNESS_STEPS[self.problem.domain.len() - 2];
            let maps = self.over_the_plane(&places, &[&upper, &lower], steps);
            let pair = maps.within_class("div", "pair");
            return figure("witnesses wide last", title, caption, pair);
        }
        let curve = |values| zip(witnesses.places.iter().map(|place| place[0]), values).collect();
        let mut read = Vec::new();
        for (input, &reading) in zip(&self.problem.inputs, &witnesses.readings) {
            if let [term] = &input.quantity.terms[..]
                && term.weights == *mix
                && term.region.is_point()
            {
                read.push((term.region.low[0], reading));
            }
        }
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
        let picture = self.along_the_axis(&self.label("value"), false, curves, marks);
        figure("witnesses", title, caption, picture)
    }

    pub fn weights(&self) -> Html {
        let mut weights = study::by_influence(self.problem, self.fitted);
        // A formula's main row has a token weight on each reading that only its derived inputs use.
        if let (None, Some(formula)) = (self.fitted.lower_bound, &self.fitted.envelope.nominal) {
            weights.retain(|weight| formula.weights.iter().any(|own| own.0 == weight.0));
        }
        let (count, offset) = (weights.len(), figures(self.fitted.row.offset, 4));
        weights.truncate(MOST_WEIGHTS);
        weights.sort_by_key(|weight| weight.0);
        let plus = match self.fitted.row.offset {
            0.0 => String::new(),
            _ => format!(", plus {offset}"),
        };
        let mut caption = match count {
            0 => format!("No reading helps here: the estimate is always {offset}."),
            1..=MOST_WEIGHTS => {
                format!("The estimate is the sum of these readings times their weights{plus}.")
            }
            _ => format!(
                "The estimate is the sum of the readings times their weights{plus}. These {MOST_WEIGHTS} of the {count} count the most."
            ),
        };
        let nominal = self.fitted.envelope.nominal.iter();
        let derived = nominal
            .flat_map(|row| &row.weights)
            .filter(|it| it.0 >= self.problem.inputs.len());
        if let count @ 1.. = derived.count() {
            caption += &format!(
                " To that it adds {}: see the problem file.",
                counted(count, "derived input")
            );
        }
        let named =
            |(input, weight): (usize, f64)| (self.problem.inputs[input].name.clone(), weight);
        let bars = weights.into_iter().map(named).collect_vec();
        let picture = chart::bars(&bars, |weight| figures(weight, 3));
        figure("weights", "The weights", caption, picture)
    }

    pub fn losses(&self) -> Html {
        let mut losses = study::losses(self.problem, self.output, self.fitted);
        let others = match losses.len() {
            0 => return Html::default(),
            MOST_LOSSES => "These are the sensors that it leans on most.",
            _ => "Losing any other costs nothing.",
        };
        let word = bound_word(self.problem.confidence);
        let caption =
            format!("The best {word} that is left when one sensor gives no readings. {others}");
        losses.insert(0, ("none lost".to_owned(), self.fitted.row.bound));
        let picture = chart::bars(&losses, bound_figures);
        figure("losses", "What losing a sensor costs", caption, picture)
    }
}
