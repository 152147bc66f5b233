//! Drift correction, against the rule's own arithmetic and on drawn drifts.

use crate::draft::{Draft, Stored, file, row};
use crate::{assert_near, numbers};
use mixbound_runtime::{Drift, Estimate, Map, Reference};
use rand::{Rng, SeedableRng};

/// Learned for 90%: a miss widens by 9%, and a hit narrows by 1%. It has two like outputs.
fn learned<N: Stored>(rmse: N, limits: [N; 2]) -> Vec<u8> {
    let rows = vec![row(0, &[rmse], N::default(), rmse); 2];
    let mut draft = Draft::new(limits, rows);
    draft.limits = vec![limits; 2];
    let factors = [-0.01_f64, 0.09].map(|change| (change.exp() * 16_777_216.0) as u32);
    let mut words = vec![0.9_f32.to_bits(), 100, factors[0], factors[1]];
    words.extend([rmse.bits(), 0, 0].repeat(2));
    file(&[draft.sections(), vec![(14, false, words)]].concat())
}

fn started<N: Stored>(file: &[u8], output: usize) -> Option<Drift<N>> {
    Drift::new(&Map::new(file).unwrap(), output)
}

fn fresh() -> Drift {
    started(&learned(1.0_f32, [0.0, 1e6]), 0).unwrap()
}

fn around(value: f32) -> Estimate {
    Estimate {
        value,
        low: value - 2.0,
        high: value + 2.0,
        bound: 2.0,
    }
}

#[test]
fn only_a_learned_map_can_be_corrected() {
    let proved = Draft::new([0.0_f32, 1.0], vec![row(0, &[1.0], 0.0, 1.0)]).file();
    assert!(started::<f32>(&proved, 0).is_none());
    assert_eq!(Map::<f32>::new(&proved).unwrap().coverage(), None);
    let file = learned(1.0_f32, [0.0, 100.0]);
    assert_eq!(Map::<f32>::new(&file).unwrap().coverage(), Some(0.9));
    assert!(started::<f32>(&file, 1).is_some() && started::<f32>(&file, 2).is_none());
}

#[test]
fn a_reference_moves_the_offset_by_a_quarter_of_its_error_and_scales_the_width() {
    let mut drift = fresh();
    assert_eq!(drift.correct(around(10.0)), around(10.0));
    assert_eq!(drift.update(around(10.0), 11.0), Reference::Inside);
    let expected = [20.25, 18.2699, 22.2301, 1.9801];
    assert_near(numbers(&drift.correct(around(20.0))), expected, 1e-4);
    // An error of 5.75 counts as three times the RMSE.
    assert_eq!(drift.update(around(10.0), 16.0), Reference::Outside);
    let expected = [1.0, 0.0, 3.1666, 2.1666];
    assert_near(numbers(&drift.correct(around(0.0))), expected, 1e-4);
}

#[test]
fn late_references_do_not_correct_the_same_error_twice() {
    // Twenty samples were all taken before the first result came back.
    let mut drift = fresh();
    for _ in 0..20 {
        drift.update(around(10.0), 12.0);
    }
    assert_near([drift.offset()], [2.0 - 2.0 * 0.75_f32.powi(20)], 1e-5);
}

#[test]
fn missing_impossible_and_wild_references_change_no_estimate() {
    let mut drift = fresh();
    let (nan, infinity) = (f32::NAN, f32::INFINITY);
    for reference in [
        nan, infinity, -200.0, -200.0, -200.0, 9999.0, 0.0, 230.0, 230.0,
    ] {
        assert_eq!(drift.update(around(100.0), reference), Reference::Ignored);
    }
    assert_eq!(drift.update(around(nan), 100.0), Reference::Ignored);
    assert_eq!(drift.correct(around(100.0)), around(100.0));
    // The third in a row on one side is a real change, which is followed only so far.
    assert_eq!(drift.update(around(100.0), 230.0), Reference::Outside);
    assert_eq!(drift.offset(), 0.75);
    for _ in 0..1000 {
        drift.update(around(100.0), 230.0);
    }
    assert_eq!(
        numbers(&drift.correct(around(100.0))),
        [116.0, 100.0, 132.0, 16.0]
    );
}

#[test]
fn a_saved_state_comes_back_only_whole_and_to_its_own_map_and_output() {
    let mut drift = fresh();
    drift.update(around(10.0), 13.0);
    drift.update(around(10.0), 500.0);
    let (saved, mut restored) = (drift.save(), fresh());
    for bit in 0..8 * saved.len() {
        let mut damaged = saved;
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(!restored.restore(&damaged));
    }
    assert!(!restored.restore(&[0xff; 16]) && !restored.restore(&[0; 16]));
    assert_eq!(restored, fresh());
    assert!(restored.restore(&saved));
    assert_eq!(restored, drift);
    for (rmse, output) in [(1.0_f32, 1), (1.5, 0)] {
        let mut other = started::<f32>(&learned(rmse, [0.0, 1e6]), output).unwrap();
        assert!(!other.restore(&saved));
    }
}

#[test]
fn misses_settle_at_the_learned_rate_in_both_number_types() {
    const STEP: f32 = 65536.0;
    for (seed, noise) in [(0, 1.0_f32), (1, 2.0), (2, 6.0)] {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let mut float = fresh();
        let mut fixed = started::<i32>(&learned(STEP as i32, [0, 1 << 30]), 0).unwrap();
        let [value, low, high, bound] = numbers(&around(50.0)).map(|it| (it * STEP) as i32);
        let counts = Estimate {
            value,
            low,
            high,
            bound,
        };
        let mut misses = [0; 2];
        for step in 0..5000 {
            let truth = 50.0 + step as f32 / 500.0 + random.random_range(-noise..noise);
            misses[0] += u32::from(float.update(around(50.0), truth) == Reference::Outside);
            let outcome = fixed.update(counts, (truth * STEP) as i32);
            misses[1] += u32::from(outcome == Reference::Outside);
        }
        // The width's logarithm is 0.1 · (misses − 500), and it stays within a factor of 8.
        assert!(
            misses.iter().all(|it| (479..=521).contains(it)),
            "{misses:?}"
        );
        assert_near([float.offset()], [10.0], noise);
        assert_near([fixed.offset() as f32 / STEP], [float.offset()], 1e-3);
    }
}
