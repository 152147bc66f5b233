//! Problems that break similar tools, each in every space where it has a meaning.

use mixbound_runtime::{Estimate, FloatMap};
use serde_json::Value;

use crate::support::Sandbox;

const SPACES: [&str; 4] = ["continuous", "hilbert", "lipschitz", "operator"];

/// Components `a` and `b` in the unit square, read at some sites and estimated at one place.
#[derive(Clone)]
struct Setup {
    space: &'static str,
    sites: Vec<[f64; 2]>,
    target: [f64; 2],
    axes: usize,
    degree: usize,
    tolerance: [f64; 2],
    noise: f64,
    kernel: &'static str,
    /// What the file calls the place 0, and the length 1.
    origin: f64,
    length: f64,
    /// What the file calls the value 1, for each component.
    units: [f64; 2],
    nonnegative: bool,
    relations: String,
}

fn on_a_line(positions: &[f64]) -> Vec<[f64; 2]> {
    positions.iter().map(|&x| [x, x]).collect()
}

fn in_each_space() -> impl Iterator<Item = Setup> {
    SPACES.into_iter().map(|space| Setup {
        space,
        sites: on_a_line(&[0.0, 0.25, 0.625, 1.0]),
        target: [0.5, 0.5],
        axes: 1,
        degree: 1,
        tolerance: [0.05, 0.08],
        noise: 0.002,
        kernel: "matern32",
        origin: 0.0,
        length: 1.0,
        units: [1.0; 2],
        nonnegative: false,
        relations: String::new(),
    })
}

const SUM: &str = "[[relation]]\nweights = { a = 1, b = 1 }\nequals = 1\n";

impl Setup {
    fn place(&self, place: &[f64; 2]) -> Vec<f64> {
        place[..self.axes]
            .iter()
            .map(|x| self.origin + self.length * x)
            .collect()
    }

    fn sizes(&self, [a, b]: [f64; 2]) -> String {
        format!(
            "{{ a = {:?}, b = {:?} }}",
            a * self.units[0],
            b * self.units[1]
        )
    }

    fn model(&self) -> String {
        let trend = format!(
            "degree = {}\ntolerance = {}",
            self.degree,
            self.sizes(self.tolerance)
        );
        match self.space {
            "continuous" => trend,
            "hilbert" => format!(
                "{trend}\nkernel = {{ kind = {:?}, length = {:?} }}",
                self.kernel,
                0.5 * self.length
            ),
            "lipschitz" => format!(
                "rate = {}",
                self.sizes(self.tolerance.map(|size| size / self.length))
            ),
            _ => self.operators(),
        }
    }

    /// The continuous model, at the sites and the target alone.
    fn operators(&self) -> String {
        let mut places = [&self.sites[..], &[self.target]].concat();
        places.sort_by(|a, b| a.partial_cmp(b).unwrap());
        places.dedup();
        let mut subspace = vec![vec![1.0; places.len()]];
        for axis in 0..self.axes {
            let power = |power| {
                places
                    .iter()
                    .map(|place| place[axis].powi(power as i32))
                    .collect()
            };
            subspace.extend((1..=self.degree).map(power));
        }
        let places: Vec<_> = places.iter().map(|place| self.place(place)).collect();
        let operator = |index: usize| {
            let (name, tolerance) = (["a", "b"][index], self.tolerance[index] * self.units[index]);
            format!(
                "[[model.operator]]\ncomponents = [{name:?}]\ntolerance = {tolerance:?}\nsubspace = {subspace:?}\n"
            )
        };
        format!("places = {places:?}\n{}{}", operator(0), operator(1))
    }

    fn text(&self) -> String {
        let Self {
            space,
            nonnegative,
            relations,
            units: [a, b],
            ..
        } = self;
        let domain = vec![[self.origin, self.origin + self.length]; self.axes];
        let sites: Vec<_> = self.sites.iter().map(|site| self.place(site)).collect();
        format!(
            "format = 1\ncomponents = ['a', 'b']\ndomain = {domain:?}\n\
             [[target]]\nname = 'wanted'\nat = {:?}\n\
             [[sensor]]\nname = 's'\nplaces = {sites:?}\nnoise = {}\nrange = {{ a = {:?}, b = {:?} }}\n\
             [model]\nspace = {space:?}\nnonnegative = {nonnegative}\n{}\n{relations}",
            self.place(&self.target),
            self.sizes([self.noise; 2]),
            [-a, 2.0 * a],
            [-b, 2.0 * b],
            self.model(),
        )
    }

    fn fit(&self) -> Fitted {
        let (sandbox, text) = (Sandbox::new(), self.text());
        sandbox.write("problem.toml", &text);
        let outcome = sandbox.run(&["fit", "problem.toml", "-o", "map.mxb"]);
        assert_eq!(outcome.code, Some(0), "{}\n{text}", outcome.stderr);
        let json: Value =
            serde_json::from_str(&sandbox.succeed(&["inspect", "map.mxb", "--json"])).unwrap();
        Fitted {
            bytes: sandbox.read("map.mxb"),
            outputs: json["outputs"].clone(),
            text,
        }
    }
}

struct Fitted {
    bytes: Vec<u8>,
    outputs: Value,
    text: String,
}

impl Fitted {
    fn figure(&self, name: &str) -> [f64; 2] {
        [0, 1].map(|output| self.outputs[output][name].as_f64().unwrap())
    }

    /// Checks `figure / expected` of both outputs.
    #[track_caller]
    fn assert_ratio(&self, figure: &str, expected: [f64; 2], [least, most]: [f64; 2]) {
        for (found, expected) in self.figure(figure).into_iter().zip(expected) {
            let allowed = least * expected..=most * expected;
            assert!(
                allowed.contains(&found),
                "{figure} {found} is not in {allowed:?}\n{}",
                self.text
            );
        }
    }

    #[track_caller]
    fn assert_optimal(&self) {
        self.assert_ratio("model_error", self.figure("lower_bound"), [1.0, 1.001]);
    }

    fn estimates(&self, readings: &[f32]) -> [Estimate; 2] {
        let mut estimates = [Estimate::default(); 2];
        FloatMap::new(&self.bytes)
            .unwrap()
            .evaluate(readings, &mut estimates)
            .unwrap();
        estimates
    }
}

const SAME: [f64; 2] = [0.999, 1.001];
const NO_WORSE: [f64; 2] = [0.0, 1.001];

/// The message of a fit that must fail and leave the old map whole.
#[track_caller]
fn refusal(text: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", text);
    sandbox.write("map.mxb", "the old map");
    let outcome = sandbox.run(&["fit", "problem.toml", "-o", "map.mxb"]);
    assert_eq!(outcome.code, Some(1), "{outcome:?}\n{text}");
    assert_eq!(sandbox.read("map.mxb"), b"the old map");
    outcome.stderr
}

#[test]
fn a_second_sensor_at_or_beside_a_first_does_no_harm() {
    for setup in in_each_space() {
        for noise in [0.0, 0.002] {
            let alone = Setup {
                noise,
                ..setup.clone()
            };
            let bounds = alone.fit().figure("bound");
            for gap in [0.0, 1e-10, 1e-6] {
                let mut doubled = alone.clone();
                doubled.sites.push([0.625 + gap; 2]);
                doubled.fit().assert_ratio("bound", bounds, NO_WORSE);
            }
        }
    }
}

#[test]
fn a_target_at_a_noiseless_sensor_is_that_reading() {
    for setup in in_each_space() {
        let fitted = Setup {
            noise: 0.0,
            target: [0.25; 2],
            ..setup
        }
        .fit();
        fitted.assert_ratio("bound", [1e-6; 2], NO_WORSE);
        let estimates = fitted.estimates(&[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]);
        assert_eq!(
            estimates.map(|estimate| estimate.value),
            [0.3, 0.4],
            "{}",
            fitted.text
        );
    }
}

#[test]
fn sites_on_one_line_bound_a_target_on_that_line() {
    for setup in in_each_space() {
        let sites = [0.1, 0.3, 0.7, 0.9].map(|x| [x, 0.2 + 0.3 * x]).to_vec();
        Setup {
            axes: 2,
            sites,
            target: [0.6, 0.38],
            ..setup.clone()
        }
        .fit()
        .assert_optimal();
        Setup { axes: 2, ..setup }.fit().assert_optimal();
    }
}

#[test]
fn a_target_that_the_sensors_cannot_bound_is_refused_in_the_users_terms() {
    for setup in in_each_space() {
        let texts = match setup.space {
            // With no trend to be left free, only a component that nothing reads is unbounded.
            "lipschitz" => vec![
                setup
                    .text()
                    .replace("name = 's'", "name = 's'\nmeasures = 'b'"),
            ],
            _ => vec![
                Setup {
                    axes: 2,
                    target: [0.5, 0.6],
                    ..setup.clone()
                }
                .text(),
                Setup {
                    degree: 2,
                    sites: on_a_line(&[0.0, 1.0]),
                    ..setup
                }
                .text(),
            ],
        };
        for message in texts.iter().map(|text| refusal(text)) {
            for wanted in ["problem.toml, line 5", "cannot bound", "wanted.a", "help: "] {
                assert!(message.contains(wanted), "{wanted}: {message}");
            }
            assert!(!message.to_lowercase().contains("infeasible"), "{message}");
        }
    }
}

#[test]
fn one_sensor_gives_a_map_if_the_model_allows_one() {
    for setup in in_each_space() {
        // The distance is 0.25, which is half the kernel's length.
        let scaled = 0.5 * 3f64.sqrt();
        let share = match setup.space {
            "hilbert" => (2.0 - 2.0 * (1.0 + scaled) * (-scaled).exp()).sqrt(),
            "lipschitz" => 0.25,
            _ => 2.0,
        };
        let expected = setup
            .tolerance
            .map(|tolerance| share * tolerance + setup.noise);
        let fitted = Setup {
            degree: 0,
            sites: on_a_line(&[0.25]),
            ..setup
        }
        .fit();
        fitted.assert_ratio("model_error", expected, [1.0 - 1e-12, 1.001]);
    }
}

#[test]
fn no_sensor_or_no_target_is_said_to_be_so() {
    for text in in_each_space().map(|setup| setup.text()) {
        let [target, sensor, model] =
            ["[[target]]", "[[sensor]]", "[model]"].map(|header| text.find(header).unwrap());
        assert!(refusal(&[&text[..sensor], &text[model..]].concat()).contains("no sensor"));
        assert!(refusal(&[&text[..target], &text[sensor..]].concat()).contains("no target"));
    }
}

#[test]
fn map_coordinates_and_epoch_times_give_the_same_bounds() {
    for setup in in_each_space() {
        let scattered = vec![[0.0, 0.125], [0.25, 1.0], [0.625, 0.0], [1.0, 0.75]];
        for (axes, origin, length) in [(1, 1.7e9, 64.0), (1, 1.7e12, 8000.0), (2, 4.2e6, 800.0)] {
            let near = Setup {
                axes,
                sites: scattered.clone(),
                ..setup.clone()
            };
            let far = Setup {
                origin,
                length,
                ..near.clone()
            }
            .fit();
            far.assert_ratio("bound", near.fit().figure("bound"), SAME);
        }
    }
}

#[test]
fn bounds_scale_with_the_unit() {
    for setup in in_each_space() {
        let closed = Setup {
            nonnegative: true,
            relations: SUM.to_owned(),
            ..setup
        };
        let bounds = closed.fit().figure("bound");
        for unit in [1e-9, 100.0, 1e9] {
            let relations = SUM.replace("equals = 1", &format!("equals = {unit:?}"));
            let scaled = Setup {
                units: [unit; 2],
                relations,
                ..closed.clone()
            }
            .fit();
            scaled.assert_ratio("bound", bounds.map(|bound| bound * unit), SAME);
        }
    }
}

#[test]
fn a_trace_component_is_as_near_optimal_as_a_bulk_one() {
    for setup in in_each_space() {
        let [a, b] = setup.fit().figure("model_error");
        let trace = Setup {
            units: [1.0, 1e-9],
            ..setup
        };
        trace.fit().assert_ratio("model_error", [a, b * 1e-9], SAME);
        // Tied by the sum, the bulk is known as well as the trace.
        let tied = Setup {
            nonnegative: true,
            relations: SUM.to_owned(),
            ..trace
        }
        .fit();
        tied.assert_ratio("model_error", [b * 1e-9; 2], SAME);
        tied.assert_optimal();
    }
}

#[test]
fn a_relation_given_twice_or_implied_gives_the_same_map() {
    for setup in in_each_space() {
        let fit = |relations: String| {
            Setup {
                relations,
                ..setup.clone()
            }
            .fit()
            .bytes
        };
        let once = fit(SUM.to_owned());
        assert_eq!(fit(SUM.repeat(2)), once);
        assert_eq!(fit(SUM.to_owned() + &SUM.replace('1', "-0.3")), once);
        assert_eq!(fit(format!("{SUM}{SUM}within = 0.1")), once);
    }
}

#[test]
fn contradictory_relations_are_named() {
    for setup in in_each_space() {
        let relations = SUM.to_owned() + &SUM.replace("equals = 1", "equals = 2");
        let message = refusal(
            &Setup {
                relations,
                ..setup.clone()
            }
            .text(),
        );
        assert!(
            message.contains("relation 1 (a + b = 1) and relation 2 (a + b = 2)"),
            "{message}"
        );
        let relations = SUM.replace("equals = 1", "equals = -1");
        let message = refusal(
            &Setup {
                relations,
                nonnegative: true,
                ..setup
            }
            .text(),
        );
        assert!(
            message.contains("relation 1 (a + b = -1) and `nonnegative = true`"),
            "{message}"
        );
    }
}

#[test]
fn a_tolerance_of_zero_leaves_only_the_noise() {
    for setup in in_each_space() {
        for (nonnegative, relations) in [(false, ""), (true, SUM)] {
            let rigid = Setup {
                tolerance: [0.0; 2],
                nonnegative,
                relations: relations.to_owned(),
                ..setup.clone()
            };
            rigid
                .fit()
                .assert_ratio("model_error", [setup.noise; 2], [1.0 - 1e-12, 1.001]);
            Setup {
                noise: 0.0,
                ..rigid
            }
            .fit()
            .assert_ratio("bound", [1e-5; 2], NO_WORSE);
        }
    }
}

#[test]
fn clustered_sites_get_weights_that_rounding_cannot_ruin() {
    for setup in in_each_space() {
        let smooth = Setup {
            kernel: "gaussian",
            noise: 0.0,
            target: [0.9; 2],
            ..setup
        };
        let cluster: Vec<f64> = (0..10).map(|step| 0.4 + 0.002 * f64::from(step)).collect();
        let fitted = Setup {
            sites: on_a_line(&cluster),
            ..smooth.clone()
        }
        .fit();
        // The map of the two outer sites alone was there to be chosen.
        let outer = Setup {
            sites: on_a_line(&[cluster[0], cluster[9]]),
            ..smooth
        }
        .fit();
        fitted.assert_ratio("bound", outer.figure("bound"), NO_WORSE);
        // A constant is a member, and on it the device's only error is its rounding.
        for level in [-0.987_654_3_f32, 0.333_333_3, 1.999_999] {
            for (estimate, rounding) in fitted
                .estimates(&[level; 20])
                .iter()
                .zip(fitted.figure("rounding_error"))
            {
                assert!(
                    f64::from((estimate.value - level).abs()) <= rounding,
                    "{estimate:?}\n{}",
                    fitted.text
                );
            }
        }
    }
}

#[test]
fn a_bad_value_is_refused_at_its_line() {
    for setup in in_each_space() {
        let twice = setup.text() + "[[target]]\nname = 'wanted' # again\nat = 0.5\n";
        for (text, culprit) in [
            (
                Setup {
                    tolerance: [-0.25, 1.0],
                    ..setup.clone()
                }
                .text(),
                "-0.25",
            ),
            (setup.text().replace("0.05", "nan"), "nan"),
            (
                Setup {
                    target: [1.5; 2],
                    ..setup
                }
                .text(),
                "1.5",
            ),
            (twice, "# again"),
        ] {
            let message = refusal(&text);
            let line = message
                .split(", line ")
                .nth(1)
                .and_then(|rest| rest.split(',').next());
            let line: usize = line.expect(&message).parse().unwrap();
            assert!(
                text.lines().nth(line - 1).unwrap().contains(culprit),
                "{message}"
            );
        }
    }
}
