//! Two files that state one model get one bound, however absurdly either is scaled.

use super::fit;
use mixbound::{Fit, optimality_warnings};

/// `c` is read at nine places and estimated beyond them. `extra` holds further tables.
#[derive(Clone)]
struct Setup {
    domain: [f64; 2],
    axes: usize,
    /// The model's keys. `TOLERANCE` stands for the table of tolerances or rates.
    model: String,
    unit: f64,
    /// The size of a second component, if there is one.
    other: Option<f64>,
    extra: String,
}

const KERNEL: &str = "kernel = { kind = 'matern52', length = 4 }";

fn setup(model: &str) -> Setup {
    Setup {
        domain: [0.0, 10.0],
        axes: 1,
        model: model.to_owned(),
        unit: 1.0,
        other: None,
        extra: String::new(),
    }
}

/// Both spaces that have trends, with these keys.
fn with_trend(keys: &str) -> [Setup; 2] {
    ["'continuous'".to_owned(), format!("'hilbert'\n{KERNEL}")]
        .map(|space| setup(&format!("space = {space}\ntolerance = TOLERANCE\n{keys}")))
}

fn operator(subspace: &[Vec<f64>]) -> Setup {
    let places = "places = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10]";
    setup(&format!(
        "space = 'operator'\n{places}\n[[model.operator]]\ncomponents = ['c']\ntolerance = OWN\nsubspace = {subspace:?}"
    ))
}

fn powers(power: impl Fn(f64) -> f64) -> Vec<f64> {
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 10]
        .map(|x| power(x.into()))
        .to_vec()
}

fn every_space() -> Vec<Setup> {
    let mut all = with_trend("degree = 2").to_vec();
    all.extend(with_trend("basis = 'cosine'\ndegree = 2"));
    all.extend(with_trend("basis = { decay = [0.3, 1] }"));
    all.push(setup("space = 'lipschitz'\nrate = TOLERANCE"));
    all.push(operator(&[powers(|_| 1.0), powers(|x| x)]));
    all
}

impl Setup {
    fn text(&self) -> String {
        let Self { unit, extra, .. } = self;
        let place = |x: u32| [x, x * x % 7, x * 4 % 9].map(f64::from)[..self.axes].to_vec();
        let own = format!("{:e}", 0.05 * unit);
        let (components, tolerance) = match self.other {
            Some(size) => (
                "['c', 'd']",
                format!("{{ c = {own}, d = {:e} }}", 0.05 * size),
            ),
            None => ("['c']", own.clone()),
        };
        format!(
            "format = 1\ncomponents = {components}\ndomain = {:?}\n\
             [[sensor]]\nname = 's'\nmeasures = 'c'\nplaces = {:?}\nnoise = {:e}\nrange = {:?}\n\
             [[target]]\nname = 'y'\nestimates = 'c'\nat = {:?}\n[model]\n{}\n{extra}",
            vec![self.domain; self.axes],
            (0..9).map(place).collect::<Vec<_>>(),
            0.01 * unit,
            [-20.0 * unit, 20.0 * unit],
            place(10),
            self.model
                .replace("TOLERANCE", &tolerance)
                .replace("OWN", &own),
        )
    }

    fn bound(&self) -> f64 {
        fit(&self.text()).map().outputs()[0].row.bound / self.unit
    }

    /// The same bound, still proved optimal, and with nothing more assumed.
    #[track_caller]
    fn assert_bound(&self, expected: f64) {
        let (text, fit) = (self.text(), fit(&self.text()));
        let found = fit.map().outputs()[0].row.bound / self.unit;
        assert!(
            (found / expected - 1.0).abs() < 0.01,
            "{found} for {expected}\n{text}"
        );
        assert_eq!(optimality_warnings(fit.map()), [""; 0], "{text}");
        assert!(fit.map().assumptions().is_empty(), "{text}");
    }
}

const WIDE: [[f64; 2]; 5] = [
    [0.0, 300.0],
    [-1e4, 10.0],
    [0.0, 1e9],
    [-1e15, 1e15],
    [-1e29, 1e3],
];

#[test]
fn a_wider_domain_changes_nothing() {
    let mut all = [1, 3, 6]
        .into_iter()
        .flat_map(|degree| with_trend(&format!("degree = {degree}")))
        .collect::<Vec<_>>();
    all.extend(with_trend("basis = { decay = [1] }"));
    all.extend(with_trend("basis = { decay = [1e-5, 2e-5, 0.7] }"));
    all.extend(every_space().split_off(6));
    for axes in [2, 3] {
        all.extend(
            with_trend(&format!("degree = {}", 4 - axes)).map(|setup| Setup { axes, ..setup }),
        );
        all.push(Setup {
            axes,
            ..setup("space = 'lipschitz'\nrate = TOLERANCE")
        });
    }
    for setup in all {
        let expected = setup.bound();
        for domain in WIDE {
            Setup {
                domain,
                ..setup.clone()
            }
            .assert_bound(expected);
        }
    }
}

#[test]
fn slow_decays_and_long_cosines_are_the_polynomials_that_they_tend_to() {
    for (space, polynomial) in with_trend("degree = 3").into_iter().enumerate() {
        let expected = polynomial.bound();
        with_trend("basis = { decay = [1e-9, 2e-9, 4e-9] }")[space].assert_bound(expected);
        let cosines = with_trend("basis = 'cosine'\ndegree = 3")[space].clone();
        Setup {
            domain: [-1e9, 1e9],
            ..cosines
        }
        .assert_bound(expected);
    }
}

#[test]
fn signs_and_relations_on_a_wider_domain_cost_nothing() {
    let relation = "[[relation]]\nweights = { c = 1, d = 1 }\nequals = 10";
    for (keys, extra) in [
        ("nonnegative = true", ""),
        ("", relation),
        ("nonnegative = true", relation),
    ] {
        for trend in ["degree = 2", "basis = { decay = [0.5] }"] {
            for setup in with_trend(&format!("{trend}\n{keys}")) {
                let setup = Setup {
                    other: Some(1.0),
                    extra: extra.to_owned(),
                    ..setup
                };
                let narrow = setup.bound();
                // A wider domain asks more of a member, so it can only lower the optimum.
                for domain in &WIDE[..3] {
                    let wide = Setup {
                        domain: *domain,
                        ..setup.clone()
                    };
                    assert!(
                        wide.bound() < 1.01 * narrow,
                        "{} for {narrow}\n{}",
                        wide.bound(),
                        wide.text()
                    );
                }
            }
        }
    }
}

/// Scales and shifts that leave these small whole numbers exact.
const CHANGES: [(f64, f64); 5] = [
    (1e-25, 0.0),
    (1e25, 0.0),
    (1.0, 1e12),
    (-0.5, -1e9),
    (1e15, 1e20),
];

#[test]
fn a_table_scaled_or_shifted_changes_nothing() {
    let table = |scale: f64, shift: f64| {
        let values = [[1.0, 4.0, 2.0, 8.0], [3.0, 0.0, 5.0, 5.0]]
            .map(|line| line.map(|value| scale * value + shift));
        with_trend(&format!(
            "basis = {{ at = [0, 3, 7, 10], values = {values:?} }}"
        ))
    };
    for (space, plain) in table(1.0, 0.0).into_iter().enumerate() {
        for (scale, shift) in CHANGES {
            table(scale, shift)[space].assert_bound(plain.bound());
        }
    }
    // One straight line, tabulated far beyond the sensors.
    for (line, long) in with_trend("degree = 1")
        .into_iter()
        .zip(with_trend("basis = { at = [0, 1e15], values = [[7, 8]] }"))
    {
        Setup {
            domain: [0.0, 1e15],
            ..long
        }
        .assert_bound(line.bound());
    }
}

#[test]
fn a_subspace_scaled_shifted_or_repeated_changes_nothing() {
    let expected = with_trend("degree = 2")[0].bound();
    for (scale, shift) in CHANGES {
        let mut vectors = vec![
            powers(|x| scale * x + shift),
            powers(|_| scale),
            powers(|x| scale * x * x + shift * x),
        ];
        operator(&vectors).assert_bound(expected);
        vectors.push(powers(|_| 3.0));
        operator(&vectors).assert_bound(expected);
    }
}

#[test]
fn other_units_change_nothing() {
    for setup in every_space() {
        for unit in [1e-25, 1e-9, 1e12, 1e25] {
            Setup {
                unit,
                ..setup.clone()
            }
            .assert_bound(setup.bound());
        }
    }
}

#[test]
fn an_unrelated_component_changes_nothing() {
    for setup in every_space() {
        let expected = setup.bound();
        let can_be_far = !["cosine", "operator"]
            .iter()
            .any(|word| setup.model.contains(word));
        for (size, is_read) in [(1e-20, true), (1e20, true), (1e20, false)] {
            let places = if can_be_far { "[0, 5, 9e8]" } else { "[0, 5]" };
            let sensor = format!(
                "[[sensor]]\nname = 'n'\nmeasures = 'd'\nplaces = {places}\nnoise = {size:e}\nrange = [0, {:e}]",
                100.0 * size
            );
            let domain = if can_be_far { [0.0, 1e9] } else { setup.domain };
            let extra = if is_read { sensor } else { String::new() };
            Setup {
                other: Some(size),
                extra,
                domain,
                ..setup.clone()
            }
            .assert_bound(expected);
        }
    }
}

/// Four sites and a target on the line y = 0.2 + slope · x of a plane.
fn on_a_line(slope: f64, domain: f64, space: &str) -> Fit {
    let place = |x: f64| [x, 0.25 + slope * x];
    fit(&format!(
        "format = 1\ncomponents = ['c']\ndomain = [[0, {domain:e}], [0, {domain:e}]]\n\
         [model]\nspace = {space}\ndegree = 1\ntolerance = 0.05\n\
         [[sensor]]\nname = 's'\nplaces = {:?}\nnoise = 0.01\nrange = [0, 50]\n\
         [[target]]\nname = 'y'\nat = {:?}",
        [0.125, 0.375, 0.75, 0.875].map(place),
        place(0.625),
    ))
}

#[test]
fn sites_on_a_line_need_an_assumption_only_if_they_are_on_it_to_rounding() {
    for space in ["'continuous'".to_owned(), format!("'hilbert'\n{KERNEL}")] {
        assert!(on_a_line(0.5, 1.0, &space).map().assumptions().is_empty());
        let [narrow, wide] = [1.0, 1e9].map(|domain| on_a_line(0.3, domain, &space));
        assert_eq!(optimality_warnings(narrow.map()), [""; 0]);
        assert_eq!(narrow.map().assumptions(), wide.map().assumptions());
        let sentence = "the true `c` stays within ±1e8 at every place from 0.125 to 0.875 by";
        assert!(
            narrow.map().summary().contains(sentence),
            "{}",
            narrow.map().summary()
        );
    }
}

#[test]
fn components_that_only_show_together_need_no_assumption() {
    for setup in every_space()
        .into_iter()
        .filter(|setup| !setup.model.contains("operator"))
    {
        // d and e are unmeasured, and with so little room they halve the tolerance of c.
        let text = setup
            .text()
            .replace("['c']", "['c', 'd', 'e']")
            .replace("= 5e-2", "= { c = 0.05, d = 0.01, e = 0.005 }");
        let fit = fit(&(text + "[[relation]]\nweights = { c = 1, d = 1, e = 3 }\nequals = 10"));
        let halved = Setup {
            model: setup.model.replace("TOLERANCE", "0.025"),
            ..setup
        };
        assert!(
            (fit.map().outputs()[0].row.bound / halved.bound() - 1.0).abs() < 0.01,
            "{}",
            halved.text()
        );
        assert!(fit.map().assumptions().is_empty());
    }
}
