//! Streaming.

use mixbound_runtime::{Estimate, EvalError, FixedMap, FloatMap, Source, Window};

use crate::draft::{Draft, row};
use crate::frozen::{FRAMES, PIPE, SHARES, SHARES_FIXED, counts, forecast};
use crate::{assert_near, assess, numbers};

/// Three frames of two readings. The output's digits are the readings, oldest first.
fn digits() -> Vec<u8> {
    let row = row(0, &[100_000, 10_000, 1000, 100, 10, 1], 0, 0);
    let draft = Draft {
        window: [3, 2],
        ..Draft::new([0, 9], vec![row])
    };
    draft.file()
}

#[test]
fn the_oldest_frame_drops_out() {
    let file = digits();
    let mut window = Window::<i32, 7>::new(FixedMap::new(&file).unwrap()).unwrap();
    let push = |window: &mut Window<i32, 7>, frame: [i32; 2]| {
        let mut estimates = [Estimate::default()];
        let status = window.push(&frame, &mut estimates).unwrap();
        status.map(|_| estimates[0].value)
    };
    let frames = [[1, 2], [3, 4], [5, 6], [7, 8], [9, 0]];
    let expected = [None, None, Some(123_456), Some(345_678), Some(567_890)];
    assert_eq!(frames.map(|frame| push(&mut window, frame)), expected);
    window.clear();
    assert_eq!(frames.map(|frame| push(&mut window, frame)), expected);
}

#[test]
fn a_gap_is_an_error_until_it_has_left_a_window_without_fallbacks() {
    let file = digits();
    let mut window = Window::<i32, 6>::new(FixedMap::new(&file).unwrap()).unwrap();
    let estimates = &mut [Estimate::default()];
    assert_eq!(window.push(&[1, 2], estimates), Ok(None));
    assert_eq!(window.skip(estimates), Ok(None));
    assert_eq!(
        window.push(&[3, 4], estimates),
        Err(EvalError::NotANumber { input: 2 })
    );
    assert_eq!(
        window.push(&[5, 6], estimates),
        Err(EvalError::NotANumber { input: 0 })
    );
    assert_eq!(
        window.push(&[0], estimates),
        Err(EvalError::WrongReadingCount {
            expected: 2,
            found: 1
        })
    );
    assert_eq!(
        window.push(&[0, 0], &mut []),
        Err(EvalError::WrongOutputCount {
            expected: 1,
            found: 0
        })
    );
    assert!(window.push(&[7, 8], estimates).unwrap().unwrap().is_ok());
    assert_eq!(estimates[0].value, 345_678);
}

#[test]
fn a_dropped_frame_is_missing_readings() {
    let mut window = Window::<f32, 12>::new(FloatMap::new(SHARES).unwrap()).unwrap();
    let mut fixed = Window::<i32, 12>::new(FixedMap::new(SHARES_FIXED).unwrap()).unwrap();
    let (estimates, integers) = (&mut [Estimate::default(); 3], &mut [Estimate::default(); 3]);
    for frame in &FRAMES[..3] {
        assert_eq!(window.push(frame, estimates), Ok(None));
        assert_eq!(fixed.push(&counts(frame), integers), Ok(None));
    }
    let status = window.skip(estimates).unwrap().unwrap();
    assert_eq!(
        (status.source, status.lost, status.alarm),
        (Source::Fallback, 3, None)
    );
    for (component, estimate) in estimates.iter().enumerate() {
        assert_near(numbers(estimate), forecast(component, 2), 1e-5);
    }
    assert_eq!(fixed.skip(integers), Ok(Some(status)));
    let with_gap = [counts(FRAMES[..3].as_flattened()), vec![i32::MIN; 3]].concat();
    assert_eq!(assess(SHARES_FIXED, &with_gap).unwrap().0, *integers);

    let status = window.push(&FRAMES[3], estimates).unwrap().unwrap();
    assert_eq!((status.source, status.lost), (Source::Main, 3));
    assert_near(numbers(&estimates[0]), forecast(0, 3), 1e-5);
}

#[test]
fn a_map_without_a_window_is_one_frame_and_must_fit() {
    let map = FloatMap::new(PIPE).unwrap();
    assert!(Window::<f32, 1>::new(map).is_none());
    let (mut window, estimates) = (
        Window::<f32, 2>::new(map).unwrap(),
        &mut [Estimate::default()],
    );
    for (frame, mean) in [([2.0, 3.0], 2.5), ([7.0, 9.0], 8.0)] {
        assert!(window.push(&frame, estimates).unwrap().is_some());
        assert_eq!(estimates[0].value, mean);
    }
}
