//! Tightened intervals, and the consistent point. The shares of the frozen maps sum to one.

use mixbound_runtime::{Estimate, EvalError, FixedMap, FloatMap};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::draft::{Draft, row};
use crate::frozen::{SHARES, SHARES_FIXED, counts};
use crate::{assert_near, assess, evaluate, numbers};

#[test]
fn an_interval_ends_where_the_others_leave_no_more() {
    let readings = [0.0, 0.3, 0.7].repeat(4);
    let plain = evaluate(SHARES, &readings).unwrap();
    assert_near(numbers(&plain[2]), [0.7, 0.673, 0.727, 0.027], 1e-5);
    // a is at least 0, and b at least 0.3 - 0.022.
    let (tightened, status) = assess(SHARES, &readings).unwrap();
    assert_near(numbers(&tightened[2]), [0.7, 0.673, 0.722, 0.027], 1e-5);
    assert!(tightened[2].high >= 0.722 && status.is_ok());
    assert_eq!(tightened[..2], plain[..2]);
}

#[test]
fn a_relation_moves_a_value_into_its_interval_or_raises_the_alarm() {
    let mut draft = Draft::new(
        [0, 100],
        vec![row(0, &[1, 0], 0, 10), row(1, &[0, 1], 0, 1)],
    );
    draft.relations = vec![row(0, &[0, -2], 100, 1)];
    let (estimates, status) = assess(&draft.file(), &[30, 33]).unwrap();
    assert_eq!(
        (numbers(&estimates[0]), status.alarm),
        ([31, 31, 37, 10], None)
    );
    let (estimates, status) = assess(&draft.file(), &[30, 20]).unwrap();
    assert_eq!(numbers(&estimates[0]), [30, 20, 40, 10]);
    assert_eq!(status.alarm.unwrap().suspect, None);
}

/// Steady shares, often with one or two at zero, read with nearly all their noise.
fn noisy_readings(random: &mut ChaCha8Rng) -> Vec<f32> {
    let mut shares = [(); 3].map(|()| random.random_range(-0.5_f32..1.0).max(0.0));
    shares[random.random_range(0..3)] += 0.01;
    let total: f32 = shares.iter().sum();
    let noisy = |share: f32| share / total + if random.random() { 0.0018 } else { -0.0018 };
    shares.repeat(4).into_iter().map(noisy).collect()
}

#[test]
fn the_consistent_point_is_a_composition_inside_the_intervals() {
    let (float, fixed) = (
        FloatMap::new(SHARES).unwrap(),
        FixedMap::new(SHARES_FIXED).unwrap(),
    );
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..5000 {
        let mut readings = noisy_readings(&mut random);
        for _ in 0..random.random_range(0..5) {
            readings[random.random_range(6..12)] = 9.0;
        }

        let (estimates, status) = assess(SHARES, &readings).unwrap();
        let mut point = [0.0; 3];
        float.consistent_point(&estimates, &mut point).unwrap();
        assert!(status.alarm.is_none() && is_inside(&point, &estimates));
        assert!(point.iter().all(|&share| share >= 0.0));
        assert_near([point.iter().sum()], [1.0], 1e-6);

        let (estimates, status) = assess(SHARES_FIXED, &counts(&readings)).unwrap();
        let mut point = [0; 3];
        fixed.consistent_point(&estimates, &mut point).unwrap();
        assert!(status.alarm.is_none() && is_inside(&point, &estimates));
        assert!(point.iter().all(|&share| share >= 0));
        let real = |output: usize| {
            f64::from(point[output]) * 2_f64.powi(fixed.exponent(output).unwrap().into())
        };
        assert!(((0..3).map(real).sum::<f64>() - 1.0).abs() < 1e-7);
    }
}

fn is_inside<N: PartialOrd + Copy>(point: &[N], estimates: &[Estimate<N>]) -> bool {
    let mut pairs = point.iter().zip(estimates);
    pairs.all(|(value, estimate)| (estimate.low..=estimate.high).contains(value))
}

#[test]
fn the_least_certain_output_moves_most() {
    let (estimates, _) = assess(SHARES, &[0.2018, 0.3018, 0.5018].repeat(4)).unwrap();
    let mut point = [0.0; 3];
    FloatMap::new(SHARES)
        .unwrap()
        .consistent_point(&estimates, &mut point)
        .unwrap();
    let in_proportion = [0.012, 0.022, 0.027].map(|bound| 0.0054 * bound / 0.061);
    assert_near(
        [0, 1, 2].map(|output| estimates[output].value - point[output]),
        in_proportion,
        1e-4,
    );
}

#[test]
fn intervals_that_cannot_sum_to_one_have_no_such_point() {
    let estimates = evaluate(SHARES, &[0.5; 12]).unwrap();
    let outcome = FloatMap::new(SHARES)
        .unwrap()
        .consistent_point(&estimates, &mut [0.0; 3]);
    assert_eq!(outcome, Err(EvalError::NoConsistentPoint));
}
