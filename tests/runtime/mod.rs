//! Fitted maps in the runtime. The runtime's own tests use maps written by hand, and frozen ones.

mod failures;
mod map_files;
mod readings;
mod relations;
mod silence;

use mixbound::{FitOptions, Map, Problem};

/// The problem's map in f32, and in fixed point.
fn fitted(problem: &str, survive: usize) -> [Map; 2] {
    let problem = Problem::from_toml(problem).unwrap();
    [false, true].map(|fixed_point| {
        let mut options = FitOptions::default();
        (options.survive, options.fixed_point) = (survive, fixed_point);
        mixbound::fit(&problem, &options).unwrap().map().clone()
    })
}

/// Three shares that sum to one and stay within 0.01 of straight lines, forecast to time 5.
fn shares(places: &str) -> String {
    format!(
        r#"
        format = 1
        components = ["a", "b", "c"]
        domain = [0, 5]
        model = {{ space = "continuous", degree = 1, tolerance = 0.01, nonnegative = true }}
        relation = [{{ weights = {{ a = 1, b = 1, c = 1 }}, equals = 1 }}]
        sensor = [{{ name = "probe", places = {places}, noise = 0.004 }}]
        target = [{{ name = "next", at = 5 }}]
        "#
    )
}
