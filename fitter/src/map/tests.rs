//! The rounding analysis against exact arithmetic, on rows that no fit would be cruel enough to give.

use super::{Accepted, EncodeOptions, Map, accepted_readings, encode};
use crate::certificate::{
    CertifiedCheck, CertifiedMap, CertifiedOutput, CertifiedRow, Prover, expand, prove_limits,
};
use crate::problem::{Counts, Model};
use crate::{Error, Problem};
use mixbound_checker::proof::{Constraint, RowProof};
use mixbound_checker::{Checker, Functional, Limits};
use mixbound_runtime::EvalError;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn row(weights: impl IntoIterator<Item = (usize, f64)>, offset: f64) -> RowProof {
    RowProof {
        weights: weights.into_iter().collect(),
        offset,
        ..RowProof::default()
    }
}

/// Exact readings in these ranges, and a model that says only that one more value, the target, is
/// within `model_error` of the row.
fn problem(ranges: &[[f64; 2]], row: &RowProof, model_error: f64) -> Problem {
    let count = ranges.len();
    let text = format!(
        "format = 1\ncomponents = ['a']\ndomain = [0, 99]\n[model]\nspace = 'operator'\nplaces = {:?}\n\
         [[model.operator]]\nmatrix = [{:?}]\ntolerance = 1\n\
         [[sensor]]\nname = 's'\nplaces = {:?}\nrange = [0, 1]\n[[target]]\nname = 't'\nat = {count}",
        Vec::from_iter(0..=count),
        vec![1; count + 1],
        Vec::from_iter(0..count),
    );
    // Set afterwards, as some of these numbers are beyond a problem file's limits.
    let mut problem = Problem::from_toml(&text).unwrap();
    let Model::Operator { operators, .. } = &mut problem.model else {
        unreachable!()
    };
    (operators[0].centre, operators[0].tolerance) = (vec![row.offset], vec![model_error]);
    row.weights
        .iter()
        .for_each(|&(input, weight)| operators[0].matrix[0][input] = -weight);
    for (input, &range) in problem.inputs.iter_mut().zip(ranges) {
        input.range = range;
    }
    problem
}

/// What a fit has once its search is done.
struct Fitting<'a> {
    problem: &'a Problem,
    prover: Prover,
    accepted: Vec<Accepted>,
    fixed_point: bool,
}

impl<'a> Fitting<'a> {
    fn new(problem: &'a Problem, fixed_point: bool) -> Result<Self, Error> {
        let expanded = expand(problem)?;
        let limit_proofs = prove_limits(&expanded);
        let limits = Limits::prove(&expanded, &limit_proofs).unwrap();
        let accepted = accepted_readings(&expanded, &limits, fixed_point)?;
        let readings = accepted.iter().map(|one| one.operand().values()).collect();
        let checker = Checker::new(expanded.into(), limits, readings, Vec::new());
        Ok(Self {
            problem,
            prover: Prover {
                checker,
                limit_proofs,
                assumptions: Vec::new(),
            },
            accepted,
            fixed_point,
        })
    }

    fn certified(
        &self,
        output: Option<usize>,
        weights: Vec<(usize, f64)>,
        by: Option<Constraint>,
    ) -> CertifiedRow {
        let functional =
            Functional::error_of(Vec::from_iter(output.map(|output| (output, 1.0))), &weights);
        let certificate = self
            .prover
            .pointwise(Vec::from_iter(by.map(|name| (name, 1.0, -1.0))));
        self.prover.row(&functional, weights, certificate).unwrap()
    }

    fn store(&self, rows: Vec<CertifiedRow>, checks: Vec<CertifiedCheck>) -> Result<Map, Error> {
        let output = |row| CertifiedOutput::new(row, 0.0);
        let map = CertifiedMap {
            outputs: rows.into_iter().map(output).collect(),
            checks,
            ..CertifiedMap::default()
        };
        let options = EncodeOptions {
            fixed_point: self.fixed_point,
            strip_names: false,
        };
        Map::from_bytes(
            encode(self.problem, &self.prover, &self.accepted, &map, options)?
                .0
                .bytes,
        )
    }
}

/// The map of a [`problem`]'s own row.
fn stored(problem: &Problem, row: &RowProof, fixed_point: bool) -> Result<Map, Error> {
    let fitting = Fitting::new(problem, fixed_point)?;
    fitting.store(
        vec![fitting.certified(Some(0), row.weights.clone(), Some(Constraint::Row(0)))],
        Vec::new(),
    )
}

fn exact(number: f64) -> BigRational {
    BigRational::from_float(number).unwrap()
}

fn exact_value(row: &RowProof, readings: &[f64]) -> BigRational {
    let terms = row
        .weights
        .iter()
        .map(|&(input, weight)| exact(weight) * exact(readings[input]));
    terms.fold(exact(row.offset), |sum, term| sum + term)
}

struct Draw(ChaCha8Rng);

impl Draw {
    fn size(&mut self, digits: f64) -> f64 {
        10_f64.powf(self.0.random_range(-digits..=digits))
    }

    fn signed(&mut self, digits: f64) -> f64 {
        self.size(digits) * if self.0.random() { 1.0 } else { -1.0 }
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len())]
    }

    /// From zero, across zero, or narrow and far from it.
    fn range(&mut self, unit: f64) -> [f64; 2] {
        let (width, far) = (unit * self.size(1.0), self.signed(1.0) * 100.0);
        let low = width * self.one_of(&[0.0, -1.0, -0.3, far]);
        [low, low + width]
    }

    /// At an end, anywhere, or where rounding to the device's number moves it most in that direction.
    fn reading(&mut self, map: &Map, input: usize, direction: f64) -> f64 {
        let ([low, high], counts) = (map.inputs()[input].range, map.inputs()[input].counts);
        let inside = self.0.random_range(low..high);
        let start = self.one_of(&[low, high, inside, inside]);
        let (on_grid, gap) = match counts {
            Some(counts) => {
                let count = ((start - counts.offset) / counts.scale).round();
                (counts.scale * count + counts.offset, counts.scale.abs())
            }
            None => {
                let nearest = start as f32;
                (
                    nearest.into(),
                    f64::from(nearest.abs().next_up() - nearest.abs()),
                )
            }
        };
        self.one_of(&[start, on_grid + 0.4999 * gap * direction.signum()])
            .clamp(low, high)
    }
}

/// Returns the largest share of `rounding_error` that some readings used up.
fn attack_one_row(seed: u64, fixed_point: bool) -> f64 {
    let mut draw = Draw(ChaCha8Rng::seed_from_u64(seed));
    // The smallest units are subnormal in f32.
    let unit = draw.one_of(&[1.0, 1.0, 1e-9, 1e9, 1e-41, 1e22]);
    let (inputs, spread) = (
        draw.one_of(&[1, 1, 2, 3, 9, 21]),
        draw.one_of(&[0.0, 1.0, 6.0]),
    );
    let ranges: Vec<_> = (0..inputs).map(|_| draw.range(unit)).collect();
    let weights: Vec<f64> = (0..inputs).map(|_| draw.signed(spread)).collect();
    let middle = weights
        .iter()
        .zip(&ranges)
        .map(|(weight, range)| weight * range[0].midpoint(range[1]));
    let (cancelling, any) = (-middle.sum::<f64>(), unit * draw.signed(3.0));
    let offset = draw.one_of(&[0.0, cancelling, any]);
    let model_error = unit * draw.size(3.0) * draw.one_of(&[0.0, 1.0]);
    let row = row(weights.iter().copied().enumerate(), offset);
    let mut problem = problem(&ranges, &row, model_error);
    for input in &mut problem.inputs {
        let [low, high] = input.range;
        let scale = (high - low) / draw.one_of(&[255.0, -4095.0, 1e6, 2e9]);
        let counts = Counts {
            scale,
            offset: draw.one_of(&[low, high, low.midpoint(high)]),
        };
        input.counts = draw.one_of(&[None, Some(counts)]);
    }
    let map = stored(&problem, &row, fixed_point).unwrap();
    // The offset is the middle of an interval around the row's, and so may be a last digit off.
    let off_middle = exact(4.0 * f64::EPSILON * (offset.abs() + model_error));
    let rounding_error = exact(map.outputs()[0].row.rounding_error.unwrap());

    let (mut evaluator, mut used) = (map.evaluator(), 0.0_f64);
    for _ in 0..12 {
        let direction = draw.signed(0.0);
        let readings =
            (0..inputs).map(|input| draw.reading(&map, input, direction * weights[input]));
        let readings: Vec<f64> = readings.collect();
        let estimate = evaluator.evaluate(&readings).unwrap().0[0];
        let centre = exact_value(&row, &readings);
        let error = (exact(estimate.value) - &centre).abs();
        let printed = |end: f64| exact(map.digits(end).to_string().parse().unwrap());
        let holds = error <= &rounding_error + &off_middle
            && exact(model_error) + &rounding_error <= exact(estimate.bound)
            && exact(estimate.low).max(printed(estimate.low)) <= &centre - exact(model_error)
            && exact(estimate.high).min(printed(estimate.high)) >= &centre + exact(model_error);
        assert!(
            holds,
            "seed {seed}: {row:?} gave {estimate:?} for {readings:?}"
        );
        used = used.max((error / &rounding_error).to_f64().unwrap());
    }
    used
}

#[test]
fn f32_errs_by_no_more_than_its_rounding_error_and_comes_near_it() {
    let most = (0..400)
        .map(|seed| attack_one_row(seed, false))
        .fold(0.0, f64::max);
    assert!(most > 0.9, "{most}");
}

#[test]
fn fixed_point_errs_by_no_more_than_its_rounding_error_and_comes_near_it() {
    let most = (0..400)
        .map(|seed| attack_one_row(seed, true))
        .fold(0.0, f64::max);
    assert!(most > 0.99, "{most}");
}

#[test]
fn a_tightened_end_reaches_the_truth_and_never_passes_it() {
    for (seed, fixed_point) in (0..600).zip([false, true].into_iter().cycle()) {
        let mut draw = Draw(ChaCha8Rng::seed_from_u64(seed));
        let units = [(); 3].map(|()| draw.size(4.0));
        let truths = units.map(|unit| unit * draw.0.random_range(0.1..0.9));
        let weights = units.map(|unit| draw.signed(0.5) / unit);
        let errors = [5.0 * units[0], 0.01 * units[1], 0.01 * units[2]];
        let total = exact_value(&row(weights.into_iter().enumerate(), 0.0), &truths);
        let ([a, b, c], total) = (weights, total.to_f64().unwrap());
        let by_name = |[a, b, c]: [String; 3]| format!("{{ a = {a}, b = {b}, c = {c} }}");
        let text = format!(
            "format = 1\ncomponents = ['a', 'b', 'c']\ndomain = [0, 1]\n\
             [model]\nspace = 'lipschitz'\nrate = 1\nnonnegative = {}\n\
             [[relation]]\nweights = {{ a = {a:e}, b = {b:e}, c = {c:e} }}\nequals = {total:e}\nwithin = 1e-14\n\
             [[sensor]]\nname = 's'\nat = 0\nnoise = {}\nrange = {}\n[[target]]\nname = 't'\nat = 0",
            draw.0.random::<bool>(),
            by_name(errors.map(|error| format!("{error:e}"))),
            by_name(units.map(|unit| format!("[0, {unit:e}]"))),
        );
        let problem = Problem::from_toml(&text).unwrap();
        let fitting = Fitting::new(&problem, fixed_point).unwrap();
        let rows = (0..3).map(|place| fitting.certified(Some(place), vec![(place, 1.0)], None));
        // The last two err as far as they can, the same way, which leaves the first no room.
        let direction = draw.signed(0.0) * (1.0 - 1e-12);
        let mut readings = [0, 1, 2]
            .map(|place| truths[place] + direction * errors[place] * weights[place].signum());
        readings[0] = truths[0];

        let map = fitting.store(rows.collect(), Vec::new()).unwrap();
        let mut evaluator = map.evaluator();
        let (estimates, status) = evaluator.evaluate(&readings).unwrap();
        assert!(status.is_ok(), "seed {seed}");
        for (estimate, truth) in estimates.iter().zip(truths) {
            assert!(
                (estimate.low..=estimate.high).contains(&truth),
                "seed {seed}"
            );
        }
        let gap = (truths[0] - estimates[0].low).min(estimates[0].high - truths[0]);
        assert!(gap < 1e-4 * units[0], "seed {seed}");
    }
}

#[test]
fn rounding_never_fails_a_check_that_holds_exactly() {
    for (seed, fixed_point) in (0..600).zip([false, true].into_iter().cycle()) {
        let mut draw = Draw(ChaCha8Rng::seed_from_u64(seed));
        let unit = draw.size(6.0);
        let ranges = [(); 3].map(|()| draw.range(unit));
        let mut readings = ranges
            .map(|[low, high]| draw.0.random_range(low..high))
            .to_vec();
        let prediction = row((0..3).map(|input| (input, draw.signed(1.0))), unit);
        let predicted = exact_value(&prediction, &readings).to_f64().unwrap();
        readings.push(predicted);
        let reach = 2.0 * predicted.abs() + 1e4 * unit;
        let mut problem = problem(&ranges, &prediction, predicted.abs() * f64::EPSILON);
        // A fourth sensor reads the target.
        let fourth = problem.inputs.push_mut(problem.inputs[0].clone());
        (fourth.quantity, fourth.range) = (problem.outputs[0].quantity.clone(), [-reach, reach]);
        let fitting = Fitting::new(&problem, fixed_point).unwrap();
        let weights = [&prediction.weights[..], &[(3, -1.0)]].concat();
        let row = fitting.certified(None, weights, Some(Constraint::Row(0)));
        let check = CertifiedCheck {
            input: 3,
            shared_blame: false,
            row,
        };

        let map = fitting
            .store(
                vec![fitting.certified(Some(0), vec![(3, 1.0)], None)],
                vec![check],
            )
            .unwrap();
        let mut evaluator = map.evaluator();
        assert!(
            evaluator.evaluate(&readings).unwrap().1.is_ok(),
            "seed {seed}"
        );
        readings[3] += 1e-4 * reach;
        assert!(
            evaluator.evaluate(&readings).unwrap().1.alarm.is_some(),
            "seed {seed}"
        );
    }
}

/// The bound covers the weight only while the reading is in its range.
#[test]
fn a_weight_too_small_to_store_still_needs_its_reading() {
    let row = row([(0, 1.0), (1, -1e-50)], 0.0);
    let problem = problem(&[[0.0, 1.0]; 2], &row, 0.1);
    for fixed_point in [false, true] {
        let map = stored(&problem, &row, fixed_point).unwrap();
        let outcome = map.evaluator().evaluate(&[0.5, 1e60]).map(|_| ());
        assert_eq!(outcome, Err(EvalError::OutOfRange { input: 1 }));
    }
}

#[test]
fn what_could_overflow_is_refused() {
    let refusal = |top: f64, weight: f64, counts: Option<Counts>| {
        let row = row([(0, weight)], 0.0);
        let mut problem = problem(&[[0.0, top]], &row, 0.0);
        problem.inputs[0].counts = counts;
        stored(&problem, &row, counts.is_some())
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(1e30, 1e9, None).contains("could overflow f32"));
    let counts = Counts {
        scale: 1e30 / 3e9,
        offset: 0.0,
    };
    assert!(refusal(1e30, 1.0, Some(counts)).contains("could overflow 32-bit fixed point"));
    assert!(refusal(1e39, 1e-9, None).contains("the range of"));
}

#[test]
fn a_reading_at_a_clamped_end_is_lost_and_its_neighbour_is_not() {
    let row = row([(0, 1.0)], 0.0);
    let mut problem = problem(&[[0.1, 4.1]], &row, 0.0);
    problem.inputs[0].error.clamped = true;
    for scale in [0.001, -0.001] {
        problem.inputs[0].counts = Some(Counts { scale, offset: 0.0 });
        for fixed_point in [false, true] {
            let map = stored(&problem, &row, fixed_point).unwrap();
            let is_usable = [0.1, 0.101, 4.099, 4.1]
                .map(|reading| map.evaluator().evaluate(&[reading]).is_ok());
            assert_eq!(is_usable, [false, true, true, false]);
        }
    }
}
