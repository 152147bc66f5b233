//! Optimal errors against closed forms and brute force.

mod audit;
mod choosing;
mod functionals;
mod kriging;
mod models;
mod outputs;
mod reading_errors;

use mixbound::{AlarmChecks, Fit, FitOptions, MapOutput, Problem};

/// Sections of a problem file, with the range that its sensors need.
fn text(components: &str, domain: &str, model: &str, sensors: &[&str], targets: &[&str]) -> String {
    let mut text = format!("format = 1\ncomponents = {components}\ndomain = {domain}\n{model}\n");
    for (number, sensor) in sensors.iter().enumerate() {
        let range = if sensor.contains("range") {
            ""
        } else {
            "range = [-2, 2]"
        };
        text += &format!(
            "[[sensor]]\nname = 's{number}'\n{range}\n{}\n",
            sensor.replace("; ", "\n")
        );
    }
    for (number, target) in targets.iter().enumerate() {
        text += &format!(
            "[[target]]\nname = 't{number}'\n{}\n",
            target.replace("; ", "\n")
        );
    }
    text.replace("; ", "\n")
}

/// A problem in one component from 0 to 10.
fn single(model: &str, sensors: &[&str], targets: &[&str]) -> String {
    text(
        "['a']",
        "[0, 10]",
        &format!("[model]; {model}"),
        sensors,
        targets,
    )
}

/// A problem from 0 to 10 in two components that add up to `sum`.
fn binary(model: &str, sum: &str, sensors: &[&str], targets: &[&str]) -> String {
    let model =
        format!("[model]; {model}; [[relation]]; weights = {{ a = 1, b = 1 }}; equals = {sum}");
    text("['a', 'b']", "[0, 10]", &model, sensors, targets)
}

#[track_caller]
fn problem(text: &str) -> Problem {
    Problem::from_toml(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
fn fit_with(text: &str, change: impl FnOnce(&mut FitOptions)) -> Fit {
    let mut options = FitOptions::default();
    options.alarm = AlarmChecks::Off;
    change(&mut options);
    mixbound::fit(&problem(text), &options).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// An upper bound that is true, to the closed form's own rounding, and within 0.1%.
#[track_caller]
fn assert_just_above(bound: f64, exact: f64, context: &str) {
    let allowed = exact * (1.0 - 1e-9)..=exact * 1.001 + 1e-8;
    assert!(allowed.contains(&bound), "{bound} for {exact}\n{context}");
}

#[track_caller]
fn assert_just_below(bound: f64, exact: f64, context: &str) {
    let allowed = exact / 1.001 - 1e-8..=exact * (1.0 + 1e-9);
    assert!(allowed.contains(&bound), "{bound} for {exact}\n{context}");
}

/// Fits, and checks both bounds of every output against its optimal error.
#[track_caller]
fn assert_optima(text: &str, optima: &[f64]) -> Vec<MapOutput> {
    let outputs = fit_with(text, |_| ()).map().outputs().to_vec();
    assert_eq!(outputs.len(), optima.len());
    for (output, &optimum) in outputs.iter().zip(optima) {
        let context = format!("{} of\n{text}", output.name);
        assert_just_above(output.row.model_error.unwrap(), optimum, &context);
        assert_just_below(output.lower_bound.unwrap(), optimum, &context);
    }
    outputs
}
