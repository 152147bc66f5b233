//! Each kind of model, and each thing that can be added to one.

use super::{
    assert_just_above, assert_just_below, assert_optima, binary, fit_with, kriging, single, text,
};
use mixbound::builder::{Location, Model, Sensor, Target};
use mixbound::convex::{ConvexSet, Expression, SetBuilder};
use mixbound::{FitOptions, Problem};
use nalgebra::DMatrix;

const CONTINUOUS: &str = "space = 'continuous'";
const HILBERT: &str = "space = 'hilbert'; kernel = { kind = 'matern12', length = 2 }";

/// The error of following a trend of 1 and one more function through two readings.
fn through_two(function: impl Fn(f64) -> f64, [first, second]: [f64; 2], target: f64) -> f64 {
    let weight = (function(target) - function(first)) / (function(second) - function(first));
    let gain = weight.abs() + (1.0 - weight).abs();
    0.1 * (1.0 + gain) + 0.01 * gain
}

#[test]
fn every_basis_is_followed_through_its_readings() {
    let cosine = |x: f64| (std::f64::consts::PI * x / 10.0).cos();
    let bases: [(&str, &dyn Fn(f64) -> f64); 4] = [
        ("'polynomial'", &|x| x),
        ("'cosine'", &cosine),
        ("{ decay = [0.3] }", &|x| (-0.3 * x).exp()),
        ("{ at = [0, 4, 10], values = [[0, 4, 1]] }", &|x| {
            x.min(6.0 - 0.5 * x)
        }),
    ];
    for (basis, function) in bases {
        let model = format!("{CONTINUOUS}; basis = {basis}; degree = 1; tolerance = 0.1");
        let problem = single(&model, &["places = [1, 2]; noise = 0.01"], &["at = 7"]);
        assert_optima(&problem, &[through_two(function, [1.0, 2.0], 7.0)]);
    }
}

#[test]
fn a_tolerance_can_vary_over_the_domain() {
    let factor = "tolerance_factor = { at = [0, 2, 10], values = [3, 1, 1] }";
    let model = format!("{CONTINUOUS}; degree = 0; tolerance = 0.1; {factor}");
    let targets = ["at = 0.5", "at = 9", "over = [0, 4]"];
    assert_optima(
        &single(&model, &["at = 1"], &targets),
        &[0.2 + 0.25, 0.2 + 0.1, 0.2 + 0.15],
    );
}

#[test]
fn a_right_side_can_be_a_function() {
    // b = 1 + 0.5 (x / 5 - 1) - a, and a is a level.
    let strays = [
        (CONTINUOUS, 0.2),
        (HILBERT, 0.1 * (2.0 - 2.0 * (-3.0_f64).exp()).sqrt()),
    ];
    for (space, stray) in strays {
        let model =
            format!("{space}; degree = {{ a = 0, b = 1 }}; tolerance = {{ a = 0.1, b = 1 }}");
        let sensors = ["places = [2]; measures = 'a'"];
        let outputs = assert_optima(
            &binary(&model, "[1, 0.5]", &sensors, &["at = 8; estimates = 'b'"]),
            // In the Hilbert space a slope past the degree is allowed too, at a price.
            &[if space == HILBERT {
                stray.hypot(0.1 * 1.2)
            } else {
                stray
            }],
        );
        assert!((outputs[0].row.offset - 1.3).abs() < 1e-3, "{outputs:?}");
    }
}

#[test]
fn a_rough_relation_adds_its_slack() {
    let trends = [CONTINUOUS, HILBERT].map(|space| format!("{space}; degree = 0; tolerance = 1"));
    for model in [&trends[0], &trends[1], "space = 'lipschitz'; rate = 1"] {
        let sensors = ["at = 3; measures = 'a'; noise = 0.01"];
        assert_optima(
            &binary(
                model,
                "1; within = 0.05",
                &sensors,
                &["at = 3; estimates = 'b'"],
            ),
            &[0.06],
        );
    }
}

#[test]
fn signs_limit_a_slope_that_one_sensor_cannot_see() {
    // A line that stays between 0 and 1 rises by at most 0.1 a step. A tolerance adds itself twice:
    // the line may then pass 1 by as much as it lies above the reading.
    for (space, tolerance, optimum) in [
        (HILBERT, 0.0, 0.2),
        (CONTINUOUS, 0.0, 0.2),
        (CONTINUOUS, 0.05, 0.3),
    ] {
        let model = format!("{space}; degree = 1; tolerance = {tolerance}; nonnegative = true");
        assert_optima(
            &binary(&model, "1", &["at = 5"], &["at = 7"]),
            &[optimum; 2],
        );
    }
}

#[test]
fn signs_cap_the_error_in_the_hilbert_space() {
    let deviation = (2.0 - 2.0 * (-1.0_f64).exp()).sqrt();
    for tolerance in [0.1, 0.44, 0.6] {
        let model = format!("{HILBERT}; degree = 0; tolerance = {tolerance}; nonnegative = true");
        assert_optima(
            &binary(&model, "1", &["at = 5"], &["at = 7"]),
            &[(tolerance * deviation).min(0.5); 2],
        );
    }
}

#[test]
fn a_bulk_component_is_known_as_well_as_the_trace_that_completes_it() {
    let model = format!("{CONTINUOUS}; degree = 0; tolerance = {{ a = 0.05, b = 1e-7 }}");
    let sensors = ["at = 3; noise = { a = 0.002, b = 1e-8 }"];
    for output in fit_with(&binary(&model, "1", &sensors, &["at = 5"]), |_| ())
        .map()
        .outputs()
    {
        let ratio = output.row.model_error.unwrap() / 2.1e-7;
        assert!((1.0..1.001).contains(&ratio), "{output:?}");
    }
}

#[test]
fn a_rate_counts_from_the_nearest_sensor() {
    let model = "[model]; space = 'lipschitz'; rate = { a = 0.01, b = 0.02, c = 0.1 }; nonnegative = true; \
                 [[relation]]; weights = { a = 1, b = 1, c = 1 }; equals = 1";
    let cases = [
        ("[0, 20]", "places = [1, 15]", "at = 6"),
        (
            "[[0, 9], [0, 9]]",
            "places = [[0, 0], [9, 9]]",
            "at = [3, 4]",
        ),
    ];
    for (domain, sensors, target) in cases {
        assert_optima(
            &text("['a', 'b', 'c']", domain, model, &[sensors], &[target]),
            &[0.05, 0.1, 0.15],
        );
    }
}

const OPERATOR: &str =
    "space = 'operator'; places = [0, 1, 2, 3]; [[model.operator]]; tolerance = 0.1";
const MATRIX: [[f64; 4]; 4] = [
    [1.0, 0.0, 0.3, 0.0],
    [-0.8, 1.0, 0.0, 0.2],
    [0.1, -0.9, 1.0, 0.0],
    [0.0, 0.4, -1.3, 2.0],
];
const SUBSPACE: [f64; 4] = [1.0, 2.0, 0.0, -1.0];

/// The problem, the inverse of its matrix, and the function that its subspace leaves free.
fn operator_problem(norm: &str) -> (String, DMatrix<f64>, DMatrix<f64>) {
    let model =
        format!("{OPERATOR}; norm = '{norm}'; matrix = {MATRIX:?}; subspace = [{SUBSPACE:?}]");
    let inverse = DMatrix::from_fn(4, 4, |row, column| MATRIX[row][column])
        .try_inverse()
        .unwrap();
    let free = &inverse * DMatrix::from_column_slice(4, 1, &SUBSPACE);
    (
        single(&model, &["places = [0, 1, 2]"], &["at = 3"]),
        inverse,
        free,
    )
}

#[test]
fn a_euclidean_operator_is_kriging_with_its_inverse() {
    let (problem, inverse, free) = operator_problem("euclidean");
    let covariance = &inverse * inverse.transpose();
    let deviation = kriging::deviation(4, |a, b| covariance[(a, b)], |place| vec![free[place]]);
    assert_optima(&problem, &[0.1 * deviation]);
}

#[test]
fn a_maximum_operator_is_limited_by_the_function_that_reads_zero() {
    // The only such function is a spike at the target. Its image is the matrix's last column, and
    // the optimum is the tolerance over that column's distance from the subspace.
    let distance = |multiple: f64| {
        let parts = (0..4).map(|row| (MATRIX[row][3] - multiple * SUBSPACE[row]).abs());
        parts.fold(0.0, f64::max)
    };
    let nearest = (-3000..3000)
        .map(|step| distance(f64::from(step) / 1000.0))
        .fold(f64::INFINITY, f64::min);
    assert_optima(&operator_problem("maximum").0, &[0.1 / nearest]);
}

/// A level that never falls, and rises by at most 0.5 a minute.
#[derive(Debug)]
struct Filling;

impl ConvexSet for Filling {
    fn describe(&self, set: &mut SetBuilder, places: &[Vec<f64>]) -> Vec<Vec<Expression>> {
        let mut level = set.free(10.0);
        let mut levels = vec![vec![level.clone()]];
        for pair in places.windows(2) {
            let rise = set.bounded(0.5 * (pair[1][0] - pair[0][0]));
            set.require_nonnegative(rise.clone());
            level = level + rise;
            levels.push(vec![level.clone()]);
        }
        levels
    }
}

#[test]
fn a_cone_halves_the_error_of_a_set_of_ones_own() {
    let problem = Problem::builder(["level"], [[0.0, 10.0]], Model::custom(Filling))
        .sensor(Sensor::new("gauge", Location::at([6.0])).range([0.0, 10.0]))
        .target(Target::new("now", Location::at([10.0])))
        .build()
        .unwrap();
    let fit = mixbound::fit(&problem, &FitOptions::default()).unwrap();
    let now = &fit.map().outputs()[0];
    assert_just_above(now.row.model_error.unwrap(), 1.0, "upper");
    assert_just_below(now.lower_bound.unwrap(), 1.0, "lower");
    assert!((now.row.offset - 1.0).abs() < 1e-3);
}
