//! Chooses a shape's settings by closed forms, which is far quicker than fitting each.

use super::functions::{Matern, TrendBasis};
use super::shape::{Predictor, Shape, ShapeAtPlaces};
use super::{Candidate, LearnedModel, Nonconformity, Settings, Training, cost, scores};
use crate::calibrate::Family;
use crate::calibrate::column::extent;
use crate::calibrate::digits::round;
use crate::calibrate::plan::{Job, Plan, Point, distance, evenly_chosen};
use crate::problem::KernelKind::{Matern12, Matern32, Matern52};
use itertools::{Itertools, iproduct};

/// Settings are compared on this many cases. Tolerances are set on all.
const SCREENED_CASES: usize = 400;
/// Settings are compared on this many places, those nearest to the first target.
const SCREENED_PLACES: usize = 80;
/// How many rows of a window the model may span.
const SPANS: [usize; 6] = [1, 2, 3, 4, 6, 12];
/// The kernel lengths to try, in steps between neighbouring places.
const LENGTHS: [f64; 5] = [1.0, 3.0, 8.0, 20.0, 50.0];
/// The nuggets to try: the variance of the samples' own scatter, over that of the smooth part.
const NUGGETS: [f64; 6] = [1e-6, 1e-4, 3e-3, 0.03, 0.3, 2.0];
/// The sets of decay rates to try, in time constants per length of the run.
const DECAYS: [&[f64]; 4] = [&[3.0], &[1.0, 3.0], &[3.0, 9.0], &[1.0, 3.0, 9.0]];

pub(super) fn screen(
    training: &Training<'_>,
    family: Family,
    plan: &Plan,
    cases: &[usize],
) -> Option<Candidate> {
    let cases = evenly_chosen(cases, SCREENED_CASES);
    let mut plans = match plan.job {
        Job::Forecast => SPANS.map(|rows| plan.shortened(rows)).into(),
        _ => vec![plan.clone()],
    };
    plans.dedup_by_key(|plan| plan.sensors.len());
    let (mut candidates, mut costs) = (Vec::new(), Vec::new());
    for plan in plans {
        let nearby = plan.nearest(SCREENED_PLACES);
        let judged = |shape: Shape| Some((judge(training, &shape, &nearby, &cases)?, shape));
        let mut rows: Vec<_> = (shapes(family, &plan).into_iter().filter_map(judged))
            .map(|(costs, shape)| (costs, vec![shape; plan.components.len()]))
            .collect();
        // Trends of different degrees need not keep a sum, so with one the components share theirs.
        if family == Family::Continuous && training.facts.sum.is_none() {
            rows.extend(best_degrees(&rows));
        }
        for (row, shapes) in rows {
            costs.push(row);
            candidates.push(Candidate {
                settings: Settings::Shaped(shapes),
                plan: plan.clone(),
            });
        }
    }
    let best = scores(&costs).into_iter().position_min_by(f64::total_cmp)?;
    Some(candidates.swap_remove(best))
}

type Judged = (Vec<f64>, Vec<Shape>);

/// Each component's best polynomial.
fn best_degrees(rows: &[Judged]) -> Option<Judged> {
    let best = |component: usize| {
        let is_polynomial =
            |it: &&Judged| matches!(it.1[0].trend(), Some(TrendBasis::Polynomial(_)));
        let by_cost = |a: &&Judged, b: &&Judged| a.0[component].total_cmp(&b.0[component]);
        let (costs, shapes) = rows.iter().filter(is_polynomial).min_by(by_cost)?;
        Some((costs[component], shapes[component].clone()))
    };
    (0..rows.first()?.0.len()).map(best).collect()
}

fn shapes(family: Family, plan: &Plan) -> Vec<Shape> {
    let is_curve = plan.job == Job::Run && plan.domain.len() == 1;
    let needs_degrees = is_curve && family == Family::Continuous;
    let highest = if needs_degrees { 6 } else { 2 };
    let mut trends: Vec<_> = (0..=highest).map(TrendBasis::Polynomial).collect();
    if is_curve {
        let [start, end] = plan.domain[0];
        let rate = |decay: &f64| round(decay / (end - start), 2);
        trends.extend(DECAYS.map(|decays| TrendBasis::Decay(decays.iter().map(rate).collect())));
    }
    if plan.job == Job::Run {
        // A trend that takes up most of the samples leaves too few to show how far they stray.
        let samples = plan.sensor_places().len();
        trends.retain(|trend| 2 * trend.function_count(plan.domain.len()) <= samples);
    }
    let spacing = usual_spacing(plan);
    let lengths = LENGTHS.map(|steps| round(steps * spacing, 2));
    let smooth = iproduct!(trends.clone(), [Matern12, Matern32, Matern52], lengths)
        .map(|(trend, kind, length)| (trend, Matern { kind, length }));
    match family {
        Family::Lipschitz => vec![Shape::Lipschitz],
        Family::Continuous => trends.into_iter().map(Shape::Continuous).collect(),
        Family::Hilbert => smooth
            .map(|(trend, kernel)| Shape::Hilbert(trend, kernel))
            .collect(),
        Family::Operator => iproduct!(smooth, NUGGETS)
            .map(|((trend, kernel), nugget)| Shape::Kriging(trend, kernel, nugget))
            .collect(),
    }
}

/// The median distance from a place to its nearest neighbour.
fn usual_spacing(plan: &Plan) -> f64 {
    let nearest = |place: &Vec<f64>| {
        let distances = plan.places.iter().map(|other| distance(place, other));
        extent(distances.filter(|&distance| distance > 0.0))[0]
    };
    let mut distances: Vec<_> = plan.places.iter().map(nearest).collect();
    distances.sort_by(f64::total_cmp);
    distances[distances.len() / 2]
}

/// The components that are known at the same places, with one shape at those places.
struct ComponentGroup {
    /// Each component, and its points.
    components: Vec<(usize, Vec<Point>)>,
    placed: ShapeAtPlaces,
}

impl ComponentGroup {
    /// The work on a shape grows with the cube of the places, so components share it where they
    /// can.
    fn all<'a>(plan: &Plan, shape_of: impl Fn(usize) -> &'a Shape) -> Option<Vec<Self>> {
        let mut groups = Vec::<Self>::new();
        for component in 0..plan.components.len() {
            let mut points = plan.points().copied().collect_vec();
            points.retain(|point| point.component == component);
            let places = || points.iter().map(|point| point.place);
            let is_alike = |group: &&mut Self| {
                let (other, known) = &group.components[0];
                shape_of(*other) == shape_of(component)
                    && known.iter().map(|point| point.place).eq(places())
            };
            if let Some(group) = groups.iter_mut().find(is_alike) {
                group.components.push((component, points));
                continue;
            }
            let coordinates: Vec<_> = places().map(|place| &plan.places[place][..]).collect();
            groups.push(Self {
                placed: shape_of(component).at(&coordinates, &plan.domain)?,
                components: vec![(component, points)],
            });
        }
        Some(groups)
    }

    /// One for each of these places at which the components are known.
    fn predictors(&self, places: &[usize]) -> Option<Vec<Predictor>> {
        let points = self.components[0].1.iter();
        let tested = points.positions(|point| places.contains(&point.place));
        tested.map(|index| self.placed.predictor(index)).collect()
    }
}

/// The cost of a shape for each component, estimating each test place from the other places.
fn judge(training: &Training<'_>, shape: &Shape, plan: &Plan, cases: &[usize]) -> Option<Vec<f64>> {
    let tested = plan.test_places(SCREENED_PLACES / 2);
    let mut costs = vec![0.0; plan.components.len()];
    for group in ComponentGroup::all(plan, |_| shape)? {
        let predictors = group.predictors(&tested)?;
        let count = predictors.len().max(1) as f64;
        let bounds = predictors.iter().map(|it| it.bound_per_tolerance);
        let bound_per_tolerance = bounds.sum::<f64>() / count;
        for (component, points) in &group.components {
            let (mut squares, mut tolerance) = (0.0, 0.0f64);
            for &case in cases {
                let values = training.values(points, case);
                tolerance = tolerance.max(group.placed.size(&values));
                let errors = predictors.iter().map(|it| it.error_weights.dot(&values));
                squares += errors.map(|error| error.powi(2)).sum::<f64>();
            }
            let rmse = (squares / count / cases.len() as f64).sqrt();
            costs[*component] = cost(rmse, tolerance * bound_per_tolerance);
        }
    }
    Some(costs)
}

pub(super) fn learn(
    training: &Training<'_>,
    shapes: &[Shape],
    plan: &Plan,
    cases: &[usize],
) -> Option<(LearnedModel, Vec<Nonconformity>)> {
    let mut needs: Vec<_> = plan
        .components
        .iter()
        .map(|it| Nonconformity::new(it))
        .collect();
    for group in ComponentGroup::all(plan, |component| &shapes[component])? {
        for (component, points) in &group.components {
            for &case in cases {
                needs[*component].add(group.placed.size(&training.values(points, case)));
            }
        }
    }
    let tolerance = |needs: &Nonconformity| training.tolerance([needs.greatest()]);
    let tolerances = shapes.iter().cloned().zip(needs.iter().map(tolerance));
    Some((LearnedModel::Shaped(tolerances.collect()), needs))
}
