//! When the alarm is raised, and whom it names.

use crate::assess;
use crate::draft::{Draft, Row, Stored, row};
use crate::frozen::{FRAMES, SHARES, SHARES_FIXED, counts};

/// The suspect, and whether others share the blame.
fn verdict<N: Stored>(file: &[u8], readings: &[N]) -> Option<(usize, bool)> {
    let alarm = assess(file, readings).unwrap().1.alarm?;
    Some((alarm.suspect.unwrap(), alarm.shared_blame))
}

/// Four readings on a straight line. The first two checks are the same, but for their scale.
fn line<N: Stored + From<i16>>() -> Draft<N> {
    let row = |subject, weights: [i16; 4], bound: i16| {
        row(subject, &weights.map(N::from), N::from(0), N::from(bound))
    };
    let mut draft = Draft::new([N::from(-999), N::from(999)], vec![row(0, [0; 4], 1)]);
    draft.checks = vec![
        row(0, [-2, 3, 0, -1], 6),
        row(1, [4, -6, 0, 2], 12),
        row(2, [1, 0, -3, 2], 6),
        row(3, [-1, 0, 3, -2], 6),
    ];
    draft
}

#[test]
fn a_residual_must_pass_its_bound() {
    let file = line::<i32>().file();
    for sign in [1, -1] {
        assert_eq!(verdict(&file, &[10, 20 + 2 * sign, 30, 40]), None);
        assert!(verdict(&file, &[10, 20 + 3 * sign, 30, 40]).is_some());
    }
}

#[test]
fn checks_that_pass_clear_the_readings_in_them() {
    let mut shifted = line::<i32>();
    for (check, shift) in shifted.checks.iter_mut().zip([9, 0, 20, 3]) {
        let weights = check.weights.iter().map(|weight| weight << shift).collect();
        *check = Row {
            weights,
            shift,
            ..check.clone()
        };
    }
    for (wrong, error) in (0..4).flat_map(|wrong| [(wrong, 500), (wrong, -90)]) {
        let mut readings = [10_i16, 20, 30, 40];
        readings[wrong] += error;
        let expected = Some((wrong, false));
        assert_eq!(
            verdict(&line::<f32>().file(), &readings.map(f32::from)),
            expected
        );
        assert_eq!(verdict(&shifted.file(), &readings.map(i32::from)), expected);
    }
}

#[test]
fn blame_is_shared_when_no_check_tells_the_readings_apart() {
    // The lost reading takes the last two checks with it.
    let verdict = verdict(&line::<f32>().file(), &[10.0, 500.0, f32::NAN, 40.0]);
    assert_eq!(verdict, Some((0, true)));
}

#[test]
fn blame_is_shared_when_no_one_reading_explains_the_checks() {
    let verdict = verdict(&line::<i32>().file(), &[10, 500, -300, 40]);
    assert_eq!(verdict, Some((0, true)));
}

#[test]
fn a_fitted_map_names_any_one_stuck_sensor() {
    for stuck in 0..12 {
        let mut readings = FRAMES.concat();
        readings[stuck] = 0.9;
        assert_eq!(verdict(SHARES, &readings), Some((stuck, false)));
        assert_eq!(
            verdict(SHARES_FIXED, &counts(&readings)),
            Some((stuck, false))
        );
    }
}
