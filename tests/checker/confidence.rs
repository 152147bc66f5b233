//! A stated confidence holds even where the noise decides which row answers.

use super::fit_with;
use rand::{Rng, SeedableRng};

#[test]
fn noise_that_loses_a_reading_does_not_lower_the_confidence() {
    let text = "format = 1\ncomponents = ['c']\ndomain = [0, 1]\nconfidence = 0.9\n\
                [model]\nspace = 'lipschitz'\nrate = 1\n\
                [[sensor]]\nname = 'fine'\nat = 0\nsigma = 0.01\nrange = [0, 1]\n\
                [[sensor]]\nname = 'coarse'\nat = 0\nsigma = 1\nrange = [-20, 20]\n\
                [[target]]\nname = 'y'\nat = 0";
    let fit = fit_with(text, |options| options.survive = 1);
    let (mut evaluator, mut random) = (
        fit.map().evaluator(),
        rand_chacha::ChaCha8Rng::seed_from_u64(1),
    );
    let mut gaussian = || {
        let [radius, turn]: [f64; 2] = random.random();
        (-2.0 * (1.0 - radius).ln()).sqrt() * (std::f64::consts::TAU * turn).cos()
    };
    // Just beyond the fine sensor's range, it answers only when it reads low. If each row had the
    // whole 10% to itself, 1.017 would be missed 14% of the time.
    let miss_rates = [0.5, 1.0, 1.017, 1.1].map(|truth| {
        let misses = (0..40_000).filter(|_| {
            let readings = [truth + 0.01 * gaussian(), truth + gaussian()];
            let estimate = evaluator.evaluate(&readings).unwrap().0[0];
            !(estimate.low..=estimate.high).contains(&truth)
        });
        misses.count() as f64 / 40_000.0
    });
    assert!(
        miss_rates.iter().all(|&rate| rate < 0.1) && miss_rates[0] > 0.08,
        "{miss_rates:?}"
    );
}
