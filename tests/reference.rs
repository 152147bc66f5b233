//! The reference problems, against their optimal errors from an independent solver.

use crate::support::repository;
use mixbound::{AlarmChecks, Fit, FitOptions, Problem};

fn fit(name: &str, change: impl FnOnce(&mut FitOptions)) -> Fit {
    let problem = Problem::from_path(repository(&format!("tests/reference/{name}.toml"))).unwrap();
    let mut options = FitOptions::default();
    options.alarm = AlarmChecks::Off;
    change(&mut options);
    mixbound::fit(&problem, &options).unwrap()
}

fn table(file: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(repository("tests/reference").join(file)).unwrap();
    text.lines()
        .skip(1)
        .map(|line| line.split(',').map(String::from).collect())
        .collect()
}

fn meets_its_optimum(name: &str) {
    let fit = fit(name, |options| options.witnesses = true);
    let map = fit.map();
    let expected: Vec<_> = table("expected.csv")
        .into_iter()
        .filter(|row| row[0] == name)
        .collect();
    assert_eq!(expected.len(), map.outputs().len());
    for (index, (output, row)) in map.outputs().iter().zip(expected).enumerate() {
        assert_eq!(output.name, row[1]);
        let optimum: f64 = row[2].parse().unwrap();
        let (upper, lower) = (output.row.model_error.unwrap(), output.lower_bound.unwrap());
        let report = format!("{}: {lower} <= {optimum} <= {upper}", output.name);
        assert!((0.9999..=1.001).contains(&(upper / optimum)), "{report}");
        assert!((0.999..=1.0001).contains(&(lower / optimum)), "{report}");
        assert!((1.0..=1.001).contains(&(upper / lower)), "{report}");

        // Unclipped, the device errs by the lower bound on one of the witnesses.
        let witnesses = fit.witnesses(index).unwrap();
        let readings: Vec<f32> = witnesses
            .readings
            .iter()
            .map(|&reading| reading as f32)
            .collect();
        let mut estimates = vec![0.0; map.outputs().len()];
        mixbound::runtime::FloatMap::new(map.bytes())
            .unwrap()
            .multiply(&readings, &mut estimates)
            .unwrap();
        let [high, low] = witnesses
            .truths
            .map(|truth| (f64::from(estimates[index]) - truth).abs());
        assert!(
            (lower..=output.row.bound).contains(&high.max(low)),
            "{report}: {high} {low}"
        );
        let mut evaluator = map.evaluator();
        let estimate = evaluator.evaluate(&witnesses.readings).unwrap().0[index];
        assert!(
            witnesses
                .truths
                .iter()
                .all(|truth| (estimate.low..=estimate.high).contains(truth)),
            "{report}"
        );
    }
}

macro_rules! references {
    ($($test:ident)*) => {$(
        #[test]
        fn $test() {
            meets_its_optimum(&stringify!($test).replace('_', "-"));
        }
    )*};
}

references! {
    continuous_averages continuous_cosine continuous_cross_sensitive continuous_element_balances
    continuous_few_samples continuous_field continuous_signed hilbert_averages hilbert_field
    hilbert_gaussian_noisy hilbert_independent hilbert_mixed_degrees hilbert_sum lipschitz_staggered
}

#[cfg(feature = "sdp")]
#[test]
fn the_moments_method_meets_its_levels() {
    let optima = table("expected.csv");
    for name in ["continuous-cosine", "continuous-few-samples"] {
        for level in [8, 12, 16, 24] {
            let fit = fit(name, |options| {
                options.method = mixbound::Method::Moments { level, grid: 201 }
            });
            let rows: Vec<_> = table("moment-levels.csv")
                .into_iter()
                .filter(|row| row[0] == name && row[2] == level.to_string())
                .collect();
            assert_eq!(rows.len(), 2);
            for row in rows {
                let output = fit
                    .map()
                    .outputs()
                    .iter()
                    .find(|output| output.name == row[1])
                    .unwrap();
                let lower = output.lower_bound.unwrap();
                assert!(
                    (lower / row[3].parse::<f64>().unwrap() - 1.0).abs() <= 1e-4,
                    "{row:?}: {lower}"
                );
                let optimum: f64 = optima
                    .iter()
                    .find(|optimum| optimum[..2] == row[..2])
                    .unwrap()[2]
                    .parse()
                    .unwrap();
                assert!(
                    output.row.model_error.unwrap() >= 0.9999 * optimum,
                    "{row:?}: {:?}",
                    output.row
                );
            }
        }
    }
}

#[cfg(not(feature = "sdp"))]
#[test]
fn the_default_build_says_how_to_get_the_hierarchy() {
    let problem = Problem::from_path(repository("tests/reference/continuous-cosine.toml")).unwrap();
    let mut options = FitOptions::default();
    options.method = mixbound::Method::Moments {
        level: 8,
        grid: 201,
    };
    assert!(
        mixbound::fit(&problem, &options)
            .unwrap_err()
            .to_string()
            .contains("--features sdp")
    );
}
