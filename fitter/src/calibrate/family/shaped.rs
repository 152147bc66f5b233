//! Chooses a shape's settings by closed forms, which is far quicker than fitting each.

use super::shape::{Placed, Shape, Trend, distance};
use super::{Candidate, Demands, Model, Settings, Study, best_overall, cost};
use crate::calibrate::Family;
use crate::calibrate::digits::round;
use crate::calibrate::plan::{Job, Plan, Point, evenly_chosen};
use nalgebra::DVector;

/// Settings are compared on this many cases. Tolerances are set on all.
const SCREENED_CASES: usize = 400;
/// How many rows of a window the model may span.
const SPANS: [usize; 6] = [1, 2, 3, 4, 6, 12];
/// In steps between neighbouring places.
const LENGTHS: [f64; 5] = [1.0, 3.0, 8.0, 20.0, 50.0];
/// In decays per length of the run.
const DECAYS: [&[f64]; 4] = [&[3.0], &[1.0, 3.0], &[3.0, 9.0], &[1.0, 3.0, 9.0]];

pub(super) fn screen(
    study: &Study<'_>,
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
        let judged = |shape: Shape| Some((judge(study, &shape, &plan, &cases)?, shape));
        let mut rows: Vec<_> = (shapes(family, &plan).into_iter().filter_map(judged))
            .map(|(costs, shape)| (costs, vec![shape; plan.components.len()]))
            .collect();
        // Trends of different degrees need not keep a sum, so with one the components share theirs.
        if family == Family::Continuous && study.facts.sum.is_none() {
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
    best_overall(&costs).map(|best| candidates.swap_remove(best))
}

type Judged = (Vec<f64>, Vec<Shape>);

/// Each component's best polynomial.
fn best_degrees(rows: &[Judged]) -> Option<Judged> {
    let best = |component: usize| {
        let polynomials = rows
            .iter()
            .filter(|(_, shapes)| matches!(shapes[0].trend(), Some(Trend::Polynomial(_))));
        let (costs, shapes) =
            polynomials.min_by(|a, b| a.0[component].total_cmp(&b.0[component]))?;
        Some((costs[component], shapes[component].clone()))
    };
    (0..rows.first()?.0.len()).map(best).collect()
}

fn shapes(family: Family, plan: &Plan) -> Vec<Shape> {
    let is_curve = plan.job == Job::Run && plan.domain.len() == 1;
    let highest = if is_curve && family == Family::Continuous {
        6
    } else {
        2
    };
    let mut trends: Vec<_> = (0..=highest).map(Trend::Polynomial).collect();
    if is_curve {
        let [start, end] = plan.domain[0];
        let rates = |decays: &[f64]| {
            decays
                .iter()
                .map(|decay| round(decay / (end - start), 2))
                .collect()
        };
        trends.extend(DECAYS.map(|decays| Trend::Decay(rates(decays))));
    }
    let spacing = usual_spacing(plan);
    let kernels = |trend: Trend| {
        let settings = (0..Shape::KERNELS.len())
            .flat_map(|derivatives| LENGTHS.map(|steps| (derivatives, steps)));
        settings.map(move |(derivatives, steps)| Shape::Hilbert {
            trend: trend.clone(),
            derivatives,
            length: round(steps * spacing, 2),
        })
    };
    match family {
        Family::Continuous => trends.into_iter().map(Shape::Continuous).collect(),
        Family::Hilbert => trends.into_iter().flat_map(kernels).collect(),
        _ => vec![Shape::Lipschitz],
    }
}

/// The median distance from a place to its nearest neighbour.
fn usual_spacing(plan: &Plan) -> f64 {
    let nearest = |place: &Vec<f64>| {
        let distances = plan.places.iter().map(|other| distance(place, other));
        distances
            .filter(|&distance| distance > 0.0)
            .fold(f64::INFINITY, f64::min)
    };
    let mut distances: Vec<_> = plan.places.iter().map(nearest).collect();
    distances.sort_by(f64::total_cmp);
    distances[distances.len() / 2]
}

/// One component's points, with a shape at their places.
struct Track {
    points: Vec<Point>,
    placed: Placed,
}

impl Track {
    fn new(shape: &Shape, plan: &Plan, component: usize) -> Option<Self> {
        let points: Vec<_> = plan
            .points()
            .filter(|point| point.component == component)
            .copied()
            .collect();
        let places: Vec<_> = points
            .iter()
            .map(|point| &plan.places[point.place][..])
            .collect();
        Some(Self {
            placed: shape.at(&places, &plan.domain)?,
            points,
        })
    }

    fn values(&self, study: &Study<'_>, case: usize) -> DVector<f64> {
        DVector::from_iterator(
            self.points.len(),
            self.points
                .iter()
                .map(|point| point.value(study.samples, case)),
        )
    }
}

/// The cost of a shape for each component, estimating each test place from the other places.
fn judge(study: &Study<'_>, shape: &Shape, plan: &Plan, cases: &[usize]) -> Option<Vec<f64>> {
    let tested = plan.test_places();
    let of_component = |component| {
        let track = Track::new(shape, plan, component)?;
        let targets =
            (0..track.points.len()).filter(|&index| tested.contains(&track.points[index].place));
        let predictors: Vec<_> = targets
            .map(|index| track.placed.predictor(index))
            .collect::<Option<_>>()?;
        let (mut squares, mut tolerance) = (0.0, 0.0f64);
        for &case in cases {
            let values = track.values(study, case);
            tolerance = tolerance.max(track.placed.size(&values));
            squares += predictors
                .iter()
                .map(|it| it.error_weights.dot(&values).powi(2))
                .sum::<f64>();
        }
        let count = predictors.len().max(1) as f64;
        let bound = tolerance
            * predictors
                .iter()
                .map(|it| it.bound_per_tolerance)
                .sum::<f64>()
            / count;
        Some(cost((squares / count / cases.len() as f64).sqrt(), bound))
    };
    (0..plan.components.len()).map(of_component).collect()
}

pub(super) fn learn(
    study: &Study<'_>,
    shapes: &[Shape],
    plan: &Plan,
    cases: &[usize],
) -> Option<(Model, Vec<Demands>)> {
    let of_component = |(component, shape): (usize, &Shape)| {
        let track = Track::new(shape, plan, component)?;
        let sizes: Vec<_> = cases
            .iter()
            .map(|&case| track.placed.size(&track.values(study, case)))
            .collect();
        let tolerance = study.tolerance(sizes.iter().copied());
        Some((
            (shape.clone(), tolerance),
            Demands {
                name: plan.components[component].clone(),
                sizes,
            },
        ))
    };
    let (tolerances, demands) = shapes
        .iter()
        .enumerate()
        .map(of_component)
        .collect::<Option<_>>()?;
    Some((Model::Shaped(tolerances), demands))
}
