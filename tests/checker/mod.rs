//! The checker: problems that defeat thresholds, scalings that must change nothing, and `verify`.

mod confidence;
mod false_bounds;
mod formulas;
mod scaling;
mod spoiling;
mod verify_command;

use mixbound::{Fit, FitOptions, Problem};

/// Fits a problem, and verifies the map from its proof's bytes as a stranger would.
#[track_caller]
fn fit_with(text: &str, change: impl FnOnce(&mut FitOptions)) -> Fit {
    let explain = |error: mixbound::Error| format!("{error}\n{text}");
    let problem = Problem::from_toml(text).map_err(explain).unwrap();
    let mut options = FitOptions::default();
    change(&mut options);
    let fit =
        mixbound::fit(&problem, &options).unwrap_or_else(|error| panic!("{}", explain(error)));
    mixbound::verify(&problem, fit.map(), &fit.proof())
        .map_err(explain)
        .unwrap();
    fit
}

#[track_caller]
fn fit(text: &str) -> Fit {
    fit_with(text, |_| ())
}
