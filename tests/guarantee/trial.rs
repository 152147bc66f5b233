//! Fits one case, and seeks the members that harm its map the most.

use std::cell::Cell;
use std::time::Duration;

use mixbound::{Fit, FitOptions, MapOutput, MapRow, Method, Problem};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::adversary::{Adversary, Aim, Scene};
use super::case::Case;
use super::draw::Feature;
use super::functions::dot;
use super::members::slack;
use super::own_set;

/// How exactly the adversary's solver meets an equality, among values near 1.
pub const SOLVER_ERROR: f64 = 1e-7;
const MIXTURES: usize = 200;

thread_local! {
    /// How many rows of envelopes this test has attacked.
    pub static ATTACKED_ENDS: Cell<usize> = const { Cell::new(0) };
}

pub type Verdict = Result<(), String>;

macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)*));
        }
    };
}
pub(super) use require;

pub struct Trial<'a> {
    pub case: &'a Case,
    pub problem: Problem,
    pub fit: Fit,
    pub scenes: Vec<Scene>,
    pub random: ChaCha8Rng,
    features: &'a [Feature],
    adversary: Adversary<'a>,
}

/// An affine estimate of one output, in the case's own units.
#[derive(Debug)]
pub struct Rule {
    pub output: usize,
    pub weights: Vec<f64>,
    pub offset: f64,
}

impl Rule {
    pub fn error(&self, scene: &Scene) -> f64 {
        dot(&self.weights, &scene.readings) + self.offset - scene.truths[self.output]
    }
}

fn options(features: &[Feature]) -> FitOptions {
    let mut options = FitOptions::default();
    options.time_limit = Some(Duration::from_secs(300));
    options.witnesses = true;
    for feature in features {
        match feature {
            Feature::FixedPoint => options.fixed_point = true,
            Feature::Fallbacks => options.survive = 1,
            Feature::Envelope => options.envelope = Some(3),
            Feature::Norms => options.norms = true,
            Feature::FewInputs => options.max_inputs = Some(5),
            Feature::Moments => {
                options.method = Method::Moments {
                    level: 8,
                    grid: 301,
                }
            }
            _ => {}
        }
    }
    options
}

impl<'a> Trial<'a> {
    pub fn new(case: &'a Case, features: &'a [Feature]) -> Result<Self, String> {
        let problem = match features.contains(&Feature::OwnSet) {
            true => own_set::problem(case),
            false => Problem::from_toml(&case.problem_file()),
        };
        let problem = problem.map_err(|error| format!("the problem was refused: {error}"))?;
        let fit = mixbound::fit(&problem, &options(features));
        let fit = fit.map_err(|error| format!("the fit failed: {error}"))?;
        mixbound::verify(&problem, fit.map(), &fit.proof()).map_err(|error| error.to_string())?;
        require!(fit.map().assumptions().is_empty(), "a needless assumption");
        Ok(Self {
            case,
            fit,
            problem,
            features,
            adversary: Adversary::new(case),
            scenes: Vec::new(),
            random: ChaCha8Rng::seed_from_u64(0),
        })
    }

    /// The gravest faults are sought first.
    pub fn run(mut self) -> Verdict {
        let outputs = self.fit.map().outputs().to_vec();
        let mut tightness = Ok(());
        for (index, output) in outputs.iter().enumerate() {
            tightness = tightness.and(self.attack(index, &output.row, output.lower_bound)?);
            for fallback in output.fallbacks.iter().take(2) {
                tightness = tightness.and(self.attack(index, fallback, None)?);
            }
            for (rows, sign) in [(&output.envelope.low, 1.0), (&output.envelope.high, -1.0)] {
                rows.iter()
                    .take(2)
                    .try_for_each(|row| self.attack_end(index, row, sign))?;
            }
        }
        self.add_other_scenes();
        (0..outputs.len()).try_for_each(|output| self.add_witnesses(output))?;
        for (index, scene) in self.scenes.iter().enumerate() {
            self.watch_every_way(scene, index)?;
        }
        if self.features.contains(&Feature::Audit) {
            (0..outputs.len()).try_for_each(|output| self.audit_another_map(output))?;
        }
        if self.features.contains(&Feature::Norms) {
            self.reach_joint_lower_bounds()?;
        }
        // Rows that share a confidence each cover more noise than the adversary uses.
        let shares = |output: &MapOutput| {
            output.fallbacks.len() + output.envelope.low.len() + output.envelope.high.len() > 0
        };
        if self.case.is_probable()
            && (self.features.contains(&Feature::Fallbacks) || outputs.iter().any(shares))
        {
            return Ok(());
        }
        tightness?;
        let inexact = [Feature::Moments, Feature::FewInputs];
        if inexact
            .iter()
            .any(|feature| self.features.contains(feature))
        {
            return Ok(());
        }
        outputs.iter().try_for_each(is_optimal)
    }

    pub fn rule(&self, output: usize, row: &MapRow) -> Rule {
        let (sensors, unit) = (&self.case.sensors, self.case.targets[output].unit);
        let weights = row.all_weights(sensors.len()).into_iter().zip(sensors);
        Rule {
            output,
            weights: weights
                .map(|(weight, sensor)| weight * sensor.quantity.unit / unit)
                .collect(),
            offset: row.offset / unit,
        }
    }

    /// The scene in which this weighted sum of the rules' errors is largest.
    pub fn worst_for(&self, rules: &[(&Rule, f64)]) -> Result<Scene, String> {
        let mut aim = Aim {
            readings: vec![0.0; self.case.sensors.len()],
            truths: vec![0.0; self.case.targets.len()],
        };
        for (rule, share) in rules {
            aim.truths[rule.output] -= share;
            for (sum, weight) in aim.readings.iter_mut().zip(&rule.weights) {
                *sum += share * weight;
            }
        }
        let scene = self.adversary.worst(&aim, 30);
        Ok(scene.ok_or("the adversary found no member")?)
    }

    /// The rule's largest error in exact arithmetic and before clipping, and the scenes for it.
    pub fn largest_error(&self, rule: &Rule) -> Result<(f64, [Scene; 2]), String> {
        let scenes = [
            self.worst_for(&[(rule, 1.0)])?,
            self.worst_for(&[(rule, -1.0)])?,
        ];
        let [over, under] = scenes.each_ref().map(|scene| rule.error(scene).abs());
        Ok((over.max(under), scenes))
    }

    /// Whether an error that a member `reached` is within 1% of a `figure`.
    pub fn is_near(&self, rule: &Rule, reached: f64, figure: f64) -> bool {
        // Members keep a little clear of the model's edge, and of the noise's.
        let largest_weights: f64 = rule.weights.iter().map(|weight| weight.abs()).sum();
        let kept_clear = (1.0 + largest_weights) * (3e-5 + self.case.quantum);
        reached + kept_clear >= (1.0 - (3.0 * slack(self.case)).max(0.01)) * figure
    }

    /// Fails on a false figure. The inner verdict is on whether the bound is tight.
    fn attack(
        &mut self,
        output: usize,
        row: &MapRow,
        lower_bound: Option<f64>,
    ) -> Result<Verdict, String> {
        let (rule, unit) = (self.rule(output, row), self.case.targets[output].unit);
        let (reached, scenes) = self.largest_error(&rule)?;
        self.scenes.extend(scenes);
        let (bound, model_error) = (row.bound / unit, row.model_error.unwrap() / unit);
        let figures = format!(
            "output {output}: a member errs by {reached}, with model_error {model_error}, bound {bound}"
        );
        require!(reached <= bound + SOLVER_ERROR, "FALSE BOUND at {figures}");
        // An error in percent is then largest at the end of the range, which members stop short of.
        if self.features.contains(&Feature::Open) {
            return Ok(Ok(()));
        }
        let lower_bound = lower_bound.unwrap_or(0.0) / unit;
        require!(
            self.is_near(&rule, reached, lower_bound),
            "lower_bound {lower_bound} is out of reach at {figures}"
        );
        Ok(match self.is_near(&rule, reached, model_error) {
            true => Ok(()),
            false => Err(format!("loose bound at {figures}")),
        })
    }

    /// A row of an envelope must not pass the truth: upwards if `sign` is 1, else downwards.
    fn attack_end(&mut self, output: usize, row: &MapRow, sign: f64) -> Verdict {
        let rule = self.rule(output, row);
        let scene = self.worst_for(&[(&rule, sign)])?;
        let (passed, bound) = (
            sign * rule.error(&scene),
            row.bound / self.case.targets[output].unit,
        );
        require!(
            passed <= bound + SOLVER_ERROR,
            "FALSE ENVELOPE at output {output}: {rule:?} passes the truth by {passed}"
        );
        ATTACKED_ENDS.set(ATTACKED_ENDS.get() + 1);
        self.scenes.push(scene);
        Ok(())
    }

    /// Other corners of the model, and points between corners, which convexity keeps inside it.
    fn add_other_scenes(&mut self) {
        for _ in 0..2 {
            let mut signs = |count| {
                (0..count)
                    .map(|_| self.random.random_range(-1.0..1.0))
                    .collect()
            };
            let aim = Aim {
                readings: signs(self.case.sensors.len()),
                truths: vec![0.0; self.case.targets.len()],
            };
            self.scenes.extend(self.adversary.worst(&aim, 6));
        }
        for _ in 0..MIXTURES {
            let [first, second] = [(); 2].map(|()| self.random.random_range(0..self.scenes.len()));
            let (first, second, share) = (
                &self.scenes[first],
                &self.scenes[second],
                self.random.random::<f64>(),
            );
            let mix =
                |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a + share * (b - a)).collect();
            self.scenes.push(Scene {
                readings: mix(&first.readings, &second.readings),
                truths: mix(&first.truths, &second.truths),
            });
        }
    }
}

/// Within 0.1% of the lower bound, or nearer to it than the device's numbers could show.
fn is_optimal(output: &MapOutput) -> Verdict {
    let (upper, lower) = (output.row.model_error.unwrap(), output.lower_bound.unwrap());
    let near = (1.001 * lower).max(lower + output.row.rounding_error.unwrap());
    require!(
        (lower..=near).contains(&upper),
        "not proved optimal: {} has model_error {upper:e}, {} times its lower_bound",
        output.name,
        upper / lower
    );
    Ok(())
}
