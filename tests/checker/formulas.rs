//! Formulas over derived inputs: the device's interval holds the formula's, worked out here in f64.

use super::fit_with;
use crate::support::repository;
use mixbound::{Map, Problem};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const FROZEN: &str = include_str!("frozen/formula.toml");

/// Over the readings `z0`, `z1`, … and then the derived inputs, which go on counting.
struct Sum {
    weights: Vec<(usize, f64)>,
    offset: f64,
    limits: [f64; 2],
}

impl Sum {
    /// Of about `size`, given the sizes of the operands. It weighs `needed` and some others.
    fn draw(random: &mut ChaCha8Rng, sizes: &[f64], needed: &[usize], size: f64) -> Self {
        let mut weights = Vec::new();
        for (operand, own) in sizes.iter().enumerate() {
            if needed.contains(&operand) || random.random_bool(0.4) {
                weights.push((operand, random.random_range(-1.0..1.0) * size / own));
            }
        }
        let mut end = |sign: f64| match random.random_bool(0.5) {
            true => sign * random.random_range(0.1..1.0) * size,
            false => sign * f64::INFINITY,
        };
        Self {
            weights,
            limits: [end(-1.0), end(1.0)],
            offset: random.random_range(-0.5..0.5) * size,
        }
    }

    fn unclamped(&self, operands: &[f64]) -> f64 {
        let terms = self
            .weights
            .iter()
            .map(|&(it, weight)| weight * operands[it]);
        self.offset + terms.sum::<f64>()
    }

    fn at(&self, operands: &[f64]) -> f64 {
        (self.unclamped(operands)).clamp(self.limits[0], self.limits[1])
    }

    fn weights(&self) -> String {
        let entries = self
            .weights
            .iter()
            .map(|(it, weight)| format!("z{it} = {weight:e}"));
        format!("{{ {} }}", entries.collect::<Vec<_>>().join(", "))
    }

    fn as_factor(&self) -> String {
        let (weights, offset, [low, high]) = (self.weights(), self.offset, self.limits);
        format!("{{ weights = {weights}, offset = {offset:e}, limits = [{low:e}, {high:e}] }}")
    }
}

struct Drawn {
    ranges: Vec<[f64; 2]>,
    /// One factor for a magnitude, and two for a product.
    derived: Vec<Vec<Sum>>,
    estimate: Sum,
    tolerance: Sum,
    /// That of the output.
    size: f64,
}

impl Drawn {
    fn new(random: &mut ChaCha8Rng) -> Self {
        let any_size = |random: &mut ChaCha8Rng| 10_f64.powf(random.random_range(-4.0..4.0));
        let mut sizes: Vec<f64> = (0..random.random_range(1..5))
            .map(|_| any_size(random))
            .collect();
        let range = |size: &f64| [random.random_range(-1.0..0.9) * size, *size];
        let ranges: Vec<_> = sizes.iter().map(range).collect();
        let mut derived = Vec::new();
        for _ in 0..random.random_range(1..6) {
            let own: Vec<f64> = (0..random.random_range(1..=2))
                .map(|_| any_size(random))
                .collect();
            let needed = [random.random_range(0..ranges.len())];
            let factors = own
                .iter()
                .map(|&size| Sum::draw(random, &sizes, &needed, size));
            derived.push(factors.collect::<Vec<_>>());
            sizes.push(own.iter().product());
        }
        let (size, all_derived) = (any_size(random), Vec::from_iter(ranges.len()..sizes.len()));
        let is_magnitude = |it: usize| it >= ranges.len() && derived[it - ranges.len()].len() == 1;
        let mut tolerance = Sum::draw(random, &sizes, &all_derived, 0.1 * size);
        tolerance.weights.retain(|term| is_magnitude(term.0));
        tolerance
            .weights
            .iter_mut()
            .for_each(|term| term.1 = term.1.abs());
        // With no constant tolerance, only the rounding that the checker allows for is left.
        tolerance.offset = tolerance.offset.max(0.0);
        Self {
            estimate: Sum::draw(random, &sizes, &all_derived, size),
            ranges,
            derived,
            tolerance,
            size,
        }
    }

    fn problem(&self, has_counts: bool) -> String {
        let mut text = "format = 1\ncomponents = ['y', 'signal']\n[model]\n[[target]]\nname = 'y'\nestimates = 'y'\n".to_owned();
        for (index, [low, high]) in self.ranges.iter().enumerate() {
            text += &format!(
                "[[sensor]]\nname = 'z{index}'\nmeasures = 'signal'\nnoise = 1e5\nrange = [{low:e}, {high:e}]\n"
            );
            if has_counts {
                text += &format!(
                    "counts = {{ scale = {:e}, offset = {low:e} }}\n",
                    (high - low) / 4e6
                );
            }
        }
        for (factors, index) in self.derived.iter().zip(self.ranges.len()..) {
            text += &format!("[[derived]]\nname = 'z{index}'\n");
            text += &match &factors[..] {
                [one, other] => format!("product = [{}, {}]\n", one.as_factor(), other.as_factor()),
                only => format!("magnitude = {}\n", only[0].as_factor()),
            };
        }
        text + &format!(
            "[[formula]]\noutput = 'y'\nweights = {}\noffset = {:e}\ntolerance = {:e}\ntolerance_weights = {}\n",
            self.estimate.weights(),
            self.estimate.offset,
            self.tolerance.offset,
            self.tolerance.weights()
        )
    }

    /// NaN if it needs a lost reading.
    fn interval(&self, readings: &[f64]) -> [f64; 2] {
        let mut operands = readings.to_vec();
        for factors in &self.derived {
            operands.push(match &factors[..] {
                [one, other] => one.at(&operands) * other.at(&operands),
                only => only[0].at(&operands).abs(),
            });
        }
        let [value, reach] = [&self.estimate, &self.tolerance].map(|it| it.unclamped(&operands));
        [value - reach, value + reach]
    }
}

#[test]
fn the_devices_interval_holds_the_formulas_and_is_hardly_wider() {
    let mut random = ChaCha8Rng::seed_from_u64(14);
    let (mut excesses, mut refused) = (Vec::new(), 0);
    for case in 0..240 {
        let drawn = Drawn::new(&mut random);
        let text = drawn.problem(case % 3 == 2);
        let fit = fit_with(&text, |options| {
            options.fixed_point = case % 3 > 0;
            options.alarm = mixbound::AlarmChecks::Off;
        });
        let (mut evaluator, mut excess) = (fit.map().evaluator(), 0.0_f64);
        for row in 0..200 {
            let reading = |&[low, high]: &[f64; 2]| match random.random_range(0..4) {
                0 => low,
                1 => high,
                _ => random.random_range(low..high),
            };
            let mut readings: Vec<f64> = drawn.ranges.iter().map(reading).collect();
            if row % 10 == 0 {
                let mut inputs = Vec::from_iter(0..readings.len());
                inputs.shuffle(&mut random);
                readings[inputs[0]] = f64::NAN;
            }
            let ([low, high], outcome) = (drawn.interval(&readings), evaluator.evaluate(&readings));
            if low.is_nan() {
                assert!(outcome.is_err(), "{readings:?} gave {outcome:?}\n{text}");
                refused += 1;
                continue;
            }
            let found = outcome.unwrap().0[0];
            let said = || format!("{readings:?} gave {found:?} for {low} to {high}\n{text}");
            assert!(found.low <= low && high <= found.high, "{}", said());
            assert!(
                (found.value - low).max(high - found.value) <= found.bound,
                "{}",
                said()
            );
            excess = excess.max((low - found.low).max(found.high - high) / drawn.size);
        }
        excesses.push(excess);
    }
    excesses.sort_by(f64::total_cmp);
    assert!(excesses[120] < 1e-5 && excesses[239] < 1e-2, "{excesses:?}");
    assert!(refused > 1000);
}

/// At 30 degrees a cell of 50 gives 100 − 5 + 1, within 3 + 5% of 95. At 55 the factor stops at 25.
#[test]
fn frozen_maps_with_derived_inputs_give_the_numbers_worked_out_by_hand() {
    let problem = Problem::from_toml(FROZEN).unwrap();
    for name in ["formula", "formula-fixed"] {
        let path = repository("tests/checker/frozen").join(name);
        let map = Map::from_path(path.with_extension("mxb")).unwrap();
        let proof = std::fs::read(path.with_extension("proof")).unwrap();
        let verdict = mixbound::verify(&problem, &map, &proof).unwrap().summary();
        assert!(
            verdict.contains("learned from a log, not proved"),
            "{verdict}"
        );
        let learned = map.learned().unwrap();
        assert_eq!(
            (
                learned.coverage,
                learned.held_out,
                learned.outputs[0].missed
            ),
            (0.95, 400, 0.04)
        );
        assert!(
            map.derived()
                .iter()
                .map(|it| &it.name)
                .eq(["warm_cell", "size"])
        );
        for (readings, expected) in [
            ([50.0, 30.0], [96.0, 88.25, 103.75]),
            ([50.0, 55.0], [88.5, 81.125, 95.875]),
            ([50.0, f64::NAN], [100.0, 0.0, 300.0]),
        ] {
            let found = map.evaluator().evaluate(&readings).unwrap().0[0];
            for (found, expected) in [found.value, found.low, found.high]
                .into_iter()
                .zip(expected)
            {
                assert!(
                    (found - expected).abs() < 1e-3,
                    "{name}: {found} is not {expected}"
                );
            }
        }
    }
}

#[test]
fn a_map_is_refused_for_any_other_formula_and_for_another_claim_of_learning() {
    let unmarked = FROZEN
        .split("\n\n")
        .filter(|it| !it.starts_with("[learned]"));
    let mut others = vec![unmarked.collect::<Vec<_>>().join("\n\n")];
    for (own, other) in [
        ("coverage = 0.95", "coverage = 0.9"),
        ("offset = -20", "offset = -20.1"),
        ("[-25, 25]", "[-25, 25.1]"),
        ("{ temperature = 1 }", "{ temperature = 1.001 }"),
        ("-0.01 } }", "-0.0101 } }"),
        ("offset = 1\n", "offset = 1.01\n"),
        ("tolerance = 3\n", "tolerance = 3.01\n"),
        ("size = 0.05", "size = 0.0501"),
        ("tolerance = 200", "tolerance = 200.1"),
    ] {
        assert!(FROZEN.contains(own), "{own}");
        others.push(FROZEN.replace(own, other));
    }
    for fixed_point in [false, true] {
        let fit = fit_with(FROZEN, |it| (it.survive, it.fixed_point) = (1, fixed_point));
        for other in &others {
            let verdict =
                mixbound::verify(&Problem::from_toml(other).unwrap(), fit.map(), &fit.proof());
            assert!(verdict.is_err(), "{other}");
        }
    }
}

#[test]
fn a_slip_in_a_formula_is_named_with_its_line() {
    for (own, slip, line, said) in [
        (
            "{ size = 0.05 }",
            "{ warm_cell = 0.05, size = 1 }",
            41,
            "could be negative",
        ),
        ("{ size = 0.05 }", "{ size = -0.05 }", 41, "negative"),
        ("{ size = 0.05 }", "{}", 33, "nothing uses `size`"),
        (
            "{ temperature = 1 }",
            "{ temperatur = 1 }",
            30,
            "`temperature`",
        ),
        (
            "{ cell = 1 } },",
            "{ size = 1 } },",
            30,
            "earlier derived input",
        ),
        ("name = \"size\"", "name = \"cell\"", 33, "used twice"),
        ("coverage = 0.95", "coverage = 95", 5, "write 95% as 0.95"),
        (
            "nonnegative = [\"no2\"]",
            "nonnegative = [\"no3\"]",
            12,
            "`no2`",
        ),
    ] {
        let error = Problem::from_toml(&FROZEN.replace(own, slip)).unwrap_err();
        assert!(error.to_string().contains(said), "{error}");
        assert_eq!(error.line(), Some(line), "{error}");
    }
}
