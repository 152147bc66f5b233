//! Sums, ranges and clipping.

use mixbound_runtime::{Estimate, EvalError, FloatMap, Map};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::draft::{Draft, Row, Stored, at_offset, row};
use crate::frozen::PIPE;
use crate::{assess, evaluate, numbers};

/// Shapes around the sizes of a block and a panel, and some that no 16-bit index could serve.
fn shapes() -> impl Iterator<Item = (u32, usize)> {
    let small = [1, 3, 8, 9, 17].into_iter();
    let small = small.flat_map(|outputs| (1..=25).map(move |inputs| (outputs, inputs)));
    small.chain([(257, 256), (2, 70_000)])
}

/// Dense and sparse, aligned and not, and through each call.
fn assert_sums<N: Stored>(mut draft: Draft<N>, readings: &[N], expected: &[N]) {
    let expected: Vec<u32> = expected.iter().map(|sum| sum.bits()).collect();
    for (is_dense, offset) in [(false, 0), (false, 1), (true, 0), (true, 2)] {
        draft.is_dense = is_dense;
        at_offset(&draft.file(), offset, |file| {
            let map = Map::new(file).unwrap();
            let mut sums = vec![N::default(); expected.len()];
            map.multiply(readings, &mut sums).unwrap();
            assert!(
                sums.iter()
                    .map(|sum| sum.bits())
                    .eq(expected.iter().copied())
            );
            let estimates = evaluate(file, readings).unwrap();
            assert!(estimates.iter().map(|estimate| estimate.value).eq(sums));
            let mut others = vec![Estimate::default(); expected.len()];
            map.evaluate_used(readings, &mut others).unwrap();
            assert_eq!(others, estimates);
        });
    }
}

#[test]
fn floats_are_added_from_the_offset_by_rising_input() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut draw = |count| -> Vec<f32> {
        let number = |_| {
            random.random_range(-3.0_f32..9.0).max(0.0) * if random.random() { 1.0 } else { -1.0 }
                + 0.0
        };
        (0..count).map(number).collect()
    };
    for (outputs, inputs) in shapes() {
        let readings = draw(inputs);
        let rows: Vec<_> = (0..outputs)
            .map(|output| row(output, &draw(inputs), draw(1)[0], 0.5))
            .collect();
        let sum = |row: &Row<f32>| {
            let terms = row.weights.iter().zip(&readings);
            terms.fold(row.offset, |sum, (weight, reading)| sum + weight * reading)
        };
        let expected: Vec<f32> = rows.iter().map(sum).collect();
        assert_sums(Draft::new([-9.0, 9.0], rows), &readings, &expected);
    }
}

#[test]
fn fixed_point_sums_are_exact_and_then_rounded_down() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for ((outputs, inputs), shift) in shapes().zip([0, 1, 13, 31].into_iter().cycle()) {
        let largest = ((1_i64 << (19 + shift)) / inputs as i64).min(i32::MAX.into()) as i32;
        let mut draw = |count, most: i32| -> Vec<i32> {
            (0..count)
                .map(|_| random.random_range(-most..=most))
                .collect()
        };
        let readings = draw(inputs, 2048);
        let rows = (0..outputs).map(|output| Row {
            shift,
            ..row(output, &draw(inputs, largest), draw(1, 1 << 29)[0], 5)
        });
        let rows: Vec<_> = rows.collect();
        let sum = |row: &Row<i32>| {
            let terms = row.weights.iter().zip(&readings);
            let products: i128 = terms
                .map(|(&weight, &count)| i128::from(weight) * i128::from(count))
                .sum();
            row.offset + i32::try_from(products.div_euclid(1 << shift)).unwrap()
        };
        let expected: Vec<i32> = rows.iter().map(sum).collect();
        assert_sums(Draft::new([-2048, 2048], rows), &readings, &expected);
    }
}

#[test]
fn each_bad_call_has_its_own_error() {
    let error = |readings: &[f32]| evaluate(PIPE, readings).unwrap_err();
    assert_eq!(
        error(&[1.0]),
        EvalError::WrongReadingCount {
            expected: 2,
            found: 1
        }
    );
    assert_eq!(
        error(&[1.0; 3]),
        EvalError::WrongReadingCount {
            expected: 2,
            found: 3
        }
    );
    assert_eq!(
        FloatMap::new(PIPE).unwrap().evaluate(&[1.0; 2], &mut []),
        Err(EvalError::WrongOutputCount {
            expected: 1,
            found: 0
        })
    );
    for missing in [f32::NAN, -f32::NAN, f32::from_bits(u32::MAX)] {
        assert_eq!(error(&[1.0, missing]), EvalError::NotANumber { input: 1 });
    }
    for outside in [
        f32::INFINITY,
        f32::NEG_INFINITY,
        50_f32.next_up(),
        (-1_f32).next_down(),
    ] {
        assert_eq!(
            error(&[outside, f32::NAN]),
            EvalError::OutOfRange { input: 0 }
        );
    }
    for inside in [-1.0, -0.0, 0.0, 1e-45, 50.0] {
        assert!(evaluate(PIPE, &[inside, 1.0]).is_ok());
    }
}

#[test]
fn counts_are_checked_too() {
    let file = Draft::new([-5, 4095], vec![row(0, &[1], 0, 1)]).file();
    for outside in [-6, 4096, i32::MAX, i32::MIN + 1] {
        assert_eq!(
            evaluate(&file, &[outside]),
            Err(EvalError::OutOfRange { input: 0 })
        );
    }
    assert_eq!(
        evaluate(&file, &[i32::MIN]),
        Err(EvalError::NotANumber { input: 0 })
    );
    assert!(evaluate(&file, &[-5]).is_ok() && evaluate(&file, &[4095]).is_ok());
}

#[test]
fn only_evaluate_used_overlooks_a_reading_without_a_weight() {
    let mut draft = Draft::new([0.0, 9.0], vec![row(0, &[0.0, 2.0], 1.0, 0.5)]);
    for is_dense in [false, true] {
        draft.is_dense = is_dense;
        let file = draft.file();
        let (map, mut estimates) = (FloatMap::new(&file).unwrap(), [Estimate::default()]);
        assert_eq!(
            evaluate(&file, &[f32::NAN, 3.0]),
            Err(EvalError::NotANumber { input: 0 })
        );
        map.evaluate_used(&[f32::NAN, 3.0], &mut estimates).unwrap();
        assert_eq!(numbers(&estimates[0]), [7.0, 6.5, 7.5, 0.5]);
        assert_eq!(
            map.evaluate_used(&[1.0, 10.0], &mut estimates),
            Err(EvalError::OutOfRange { input: 1 })
        );
    }
}

#[test]
fn intervals_are_clipped_and_one_outside_its_limits_raises_the_alarm() {
    let mut draft = Draft::new([-99, 99], vec![row(0, &[1], 0, 3)]);
    draft.limits[0] = [0, 10];
    for (sum, expected, is_outside) in [
        (5, [5, 2, 8], false),
        (1, [1, 0, 4], false),
        (-2, [0, 0, 1], false),
        (-3, [0, 0, 0], false),
        (-4, [0, 0, 3], true),
        (9, [9, 6, 10], false),
        (13, [10, 10, 10], false),
        (14, [10, 7, 10], true),
    ] {
        let (estimates, status) = assess(&draft.file(), &[sum]).unwrap();
        assert_eq!(numbers(&estimates[0])[..3], expected);
        assert_eq!(
            status.alarm.map(|alarm| alarm.suspect),
            is_outside.then_some(None)
        );
        assert_eq!(evaluate(&draft.file(), &[sum]).unwrap(), estimates);
    }
}
