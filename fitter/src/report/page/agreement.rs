//! How one output's estimates agree with a log's reference values.

use std::f64::consts::GOLDEN_RATIO;

use itertools::{Itertools, chain};

use super::chart::{
    self, BLUE, Chart, HALF_WIDTH, INK, Layer, ORANGE, Point, RED, THIRD_WIDTH, extent,
};
use super::html::{Html, all, figure, figures};
use super::study::by_influence;
use crate::replay::Scored;
use crate::text::percent;
use crate::{MapOutput, Problem};

/// Of a longer log, every second row is kept, then every fourth, and so on.
const MOST_KEPT: usize = 1 << 15;
const MOST_DOTS: usize = 800;
const MOST_INPUTS: usize = 12;
/// Rows are cut into so many equal groups, by their estimate and by each input.
const LEVELS: usize = 5;
const GROUPS: usize = 10;

struct Row {
    truth: f64,
    estimate: f64,
    is_missed: bool,
    /// Of the inputs that are drawn.
    readings: Vec<f64>,
}

pub struct Agreement {
    inputs: Vec<usize>,
    /// How many inputs there were to choose from.
    candidates: usize,
    kept: Vec<Row>,
    halvings: u32,
    line: LeastSquares,
}

/// The estimates' regression on the reference, over all rows, by Welford's updates.
#[derive(Default)]
struct LeastSquares {
    count: u64,
    /// Of the reference and the estimate.
    means: [f64; 2],
    squares: [f64; 2],
    products: f64,
}

impl LeastSquares {
    fn add(&mut self, pair: [f64; 2]) {
        self.count += 1;
        let steps = [0, 1].map(|it| pair[it] - self.means[it]);
        for it in 0..2 {
            self.means[it] += steps[it] / self.count as f64;
            self.squares[it] += steps[it] * (pair[it] - self.means[it]);
        }
        self.products += steps[0] * (pair[1] - self.means[1]);
    }

    /// The slope, the intercept and R², if both sides vary.
    fn fitted(&self) -> Option<[f64; 3]> {
        let slope = self.products / self.squares[0];
        let r_squared = slope * self.products / self.squares[1];
        (r_squared.is_finite()).then(|| [slope, self.means[1] - slope * self.means[0], r_squared])
    }
}

impl Agreement {
    pub fn new(problem: &Problem, output: &MapOutput) -> Self {
        // A window's columns are drawn once each, at their most influential row.
        let column = |&input: &usize| {
            let input = &problem.inputs[input];
            input.cell.as_ref().map_or(&input.name, |cell| &cell.column)
        };
        let inputs = by_influence(problem, output).into_iter().map(|it| it.0);
        let inputs = inputs.unique_by(column).collect_vec();
        Self {
            candidates: inputs.len(),
            inputs: inputs.into_iter().take(MOST_INPUTS).sorted().collect(),
            kept: Vec::new(),
            halvings: 0,
            line: LeastSquares::default(),
        }
    }

    pub fn add(&mut self, scored: &Scored, readings: &[f64]) {
        if self.kept.len() == MOST_KEPT {
            self.kept = std::mem::take(&mut self.kept)
                .into_iter()
                .step_by(2)
                .collect();
            self.halvings += 1;
        }
        let (truth, estimate) = (scored.truth, scored.estimate);
        if self.line.count.is_multiple_of(1 << self.halvings) {
            self.kept.push(Row {
                truth,
                estimate: estimate.value,
                is_missed: !(estimate.low..=estimate.high).contains(&truth),
                readings: self.inputs.iter().map(|&input| readings[input]).collect(),
            });
        }
        self.line.add([truth, estimate.value]);
    }

    pub fn pictures(&self, problem: &Problem, rmse: f64, stated_miss_rate: f64) -> Html {
        if self.kept.is_empty() {
            return Html::default();
        }
        all([
            self.against_reference(rmse),
            self.by_level(stated_miss_rate),
            self.against_inputs(problem),
        ])
    }

    /// The rows that held, and those that missed.
    fn dots(&self, place: impl Fn(&Row) -> Point) -> [Layer; 2] {
        // A fixed stride could meet a daily cycle at the same few hours.
        let share = MOST_DOTS as f64 / self.kept.len() as f64;
        let is_drawn =
            |&(_, index): &(&Row, u32)| (f64::from(index) * GOLDEN_RATIO).fract() < share;
        let drawn = self.kept.iter().zip(0..).filter(is_drawn).map(|it| it.0);
        [(false, BLUE), (true, RED)].map(|(is_missed, colour)| {
            let own = drawn.clone().filter(|row| row.is_missed == is_missed);
            Layer::Cloud(own.map(&place).collect(), colour)
        })
    }

    fn against_reference(&self, rmse: f64) -> Html {
        let range = extent(self.kept.iter().map(|row| row.truth));
        let line = |slope: f64, intercept: f64| range.map(|x| (x, intercept + slope * x)).into();
        let mut layers = Vec::from(self.dots(|row| (row.truth, row.estimate)));
        layers.push(Layer::Line(line(1.0, 0.0), INK));
        let mut caption = format!("RMSE {} on {} rows.", figures(rmse, 3), self.line.count);
        if let Some([slope, intercept, r_squared]) = self.line.fitted() {
            layers.push(Layer::Line(line(slope, intercept), ORANGE));
            let [slope, intercept, r_squared] =
                [slope, intercept, r_squared].map(|it| figures(it, 3));
            caption += &format!(
                " The orange line is the fit: slope {slope}, intercept {intercept}, R² {r_squared}."
            );
        }
        caption += " The black line is 1:1, and red dots are misses.";
        if self.line.count > MOST_DOTS as u64 {
            caption += " The dots are a sample of the rows.";
        }
        let chart = chart(HALF_WIDTH, ["reference", "estimate"], range, layers);
        figure("agreement", "Estimate against reference", caption, chart)
    }

    fn by_level(&self, stated_miss_rate: f64) -> Html {
        let rising = self
            .kept
            .iter()
            .sorted_by(|a, b| a.estimate.total_cmp(&b.estimate));
        let level = |rows: &[&Row]| {
            let [from, to] = extent(rows.iter().map(|row| row.estimate)).map(|end| figures(end, 3));
            let misses = rows.iter().filter(|row| row.is_missed).count();
            (format!("{from} to {to}"), misses as f64 / rows.len() as f64)
        };
        let levels = groups(rising.as_slice(), LEVELS).map(level);
        let bars = chain([("stated".to_owned(), stated_miss_rate)], levels).collect_vec();
        let caption = format!(
            "The share of misses among the lowest fifth of the estimates, the next fifth, and so on, in {} rows. Each should be near the stated share, or below it.",
            self.kept.len()
        );
        figure(
            "levels",
            "Coverage by level",
            caption,
            chart::bars(&bars, |share| percent(share, 2)),
        )
    }

    fn against_inputs(&self, problem: &Problem) -> Html {
        let of_input = |(index, &input): (usize, &usize)| {
            let place = |row: &Row| (row.readings[index], row.truth - row.estimate);
            let points = self
                .kept
                .iter()
                .map(place)
                .filter(|point| point.0.is_finite());
            let points = points.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect_vec();
            let mean = |group: &[Point]| {
                let (x, y) = group
                    .iter()
                    .fold((0.0, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
                (x / group.len() as f64, y / group.len() as f64)
            };
            let range = extent(points.iter().map(|point| point.0));
            let lines = [
                Layer::Trace(range.map(|x| (x, 0.0)).into()),
                Layer::Line(groups(&points, GROUPS).map(mean).collect(), ORANGE),
            ];
            let labels = [&*problem.inputs[input].name, "reference less estimate"];
            chart(
                THIRD_WIDTH,
                labels,
                range,
                chain(self.dots(place), lines).collect(),
            )
        };
        if self.inputs.is_empty() {
            return Html::default();
        }
        let mut caption = "The orange line is the mean error. Where it slopes or bends, the model has missed something that this input does.".to_owned();
        if self.candidates > self.inputs.len() {
            caption += &format!(
                " These {MOST_INPUTS} of the {} count the most.",
                self.candidates
            );
        }
        let charts = all(self.inputs.iter().enumerate().map(of_input));
        figure(
            "errors wide",
            "Errors against each input",
            caption,
            charts.within_class("div", "trio"),
        )
    }
}

/// At most `count` runs of nearly equal length.
fn groups<T>(items: &[T], count: usize) -> impl Iterator<Item = &[T]> {
    let start = move |group: usize| group * items.len() / count;
    let groups = (0..count).map(move |group| &items[start(group)..start(group + 1)]);
    groups.filter(|group| !group.is_empty())
}

fn chart(width: u32, [x_label, y_label]: [&str; 2], x_range: [f64; 2], layers: Vec<Layer>) -> Html {
    let chart = Chart {
        width,
        x_label,
        y_label,
        x_range,
        dates: None,
        from_zero: false,
        layers,
    };
    chart.draw()
}
