//! `fit --survive`, against a closed form.

use mixbound::runtime::{EvalError, Source};

use super::fitted;

/// Past the last sensor the nearest reading is best. It errs by its noise plus the rate times the gap.
const FORECAST: &str = r#"
    format = 1
    components = ["a"]
    domain = [0, 5]
    model = { space = "lipschitz", rate = 0.1 }
    sensor = [{ name = "probe", places = [0, 1, 2, 3, 4], noise = 0.01, range = [0, 9] }]
    target = [{ name = "next", at = 5 }]
"#;

#[test]
fn every_loss_gets_the_best_map_of_the_sensors_that_are_left() {
    let truths = [1.0, 1.1, 1.15, 1.07, 1.03];
    for map in fitted(FORECAST, 2) {
        let mut evaluator = map.evaluator();
        for lost in 0_u32..32 {
            let is_lost = |input: usize| lost >> input & 1 == 1;
            let readings = [0, 1, 2, 3, 4].map(|input| {
                if is_lost(input) {
                    f64::NAN
                } else {
                    truths[input]
                }
            });
            let outcome = evaluator.evaluate(&readings);
            let Some(nearest) = (2..5).rfind(|&input| !is_lost(input)) else {
                assert_eq!(outcome, Err(EvalError::TooManyLost { output: 0 }));
                continue;
            };
            let (estimates, status) = outcome.unwrap();
            let best = 0.01 + 0.1 * (5 - nearest) as f64;
            assert!(
                (best..best * 1.001).contains(&estimates[0].bound),
                "{lost:b}: {estimates:?}"
            );
            assert!((estimates[0].value - truths[nearest]).abs() < 1e-4);
            assert_eq!(status.source == Source::Fallback, nearest < 4);
            assert_eq!(
                (status.lost, status.alarm),
                (lost.count_ones() as usize, None)
            );
        }
    }
}
