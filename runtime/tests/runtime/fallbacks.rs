//! Lost readings.

use mixbound_runtime::{EvalError, Source};

use crate::draft::{Draft, row};
use crate::{assess, numbers};

const LOST: f32 = f32::NAN;

/// Output 0 takes input 0, else the mean of 1 and 2, else 2. Output 1 takes 1. None takes 3.
fn draft() -> Draft<f32> {
    let rows = vec![
        row(0, &[1.0, 0.0, 0.0, 0.0], 0.0, 1.0),
        row(1, &[0.0, 1.0, 0.0, 0.0], 0.0, 1.0),
    ];
    let mut draft = Draft::new([0.0, 100.0], rows);
    draft.limits = vec![[0.0, 100.0], [0.0, 80.0]];
    draft.survives = 1;
    draft.fallbacks = vec![
        row(0, &[0.0, 0.5, 0.5, 0.0], 0.0, 2.0),
        row(0, &[0.0, 0.0, 1.0, 0.0], 0.0, 3.0),
        row(1, &[0.0, 0.0, 1.0, 0.0], 1.0, 4.0),
    ];
    draft
}

#[test]
fn each_output_takes_its_first_row_that_needs_no_lost_reading() {
    let around = |value: f32, bound: f32| [value, value - bound, value + bound, bound];
    for (readings, expected, source, lost) in [
        (
            [10.0, 20.0, 30.0, 40.0],
            [around(10.0, 1.0), around(20.0, 1.0)],
            Source::Main,
            0,
        ),
        (
            [10.0, 20.0, LOST, LOST],
            [around(10.0, 1.0), around(20.0, 1.0)],
            Source::Main,
            2,
        ),
        (
            [LOST, 20.0, 30.0, 40.0],
            [around(25.0, 2.0), around(20.0, 1.0)],
            Source::Fallback,
            1,
        ),
        (
            [10.0, 101.0, 30.0, 40.0],
            [around(10.0, 1.0), around(31.0, 4.0)],
            Source::Fallback,
            1,
        ),
        (
            [f32::INFINITY, LOST, 30.0, 40.0],
            [around(30.0, 3.0), around(31.0, 4.0)],
            Source::Fallback,
            2,
        ),
    ] {
        let mut draft = draft();
        for is_dense in [false, true] {
            draft.is_dense = is_dense;
            let (estimates, status) = assess(&draft.file(), &readings).unwrap();
            assert_eq!([numbers(&estimates[0]), numbers(&estimates[1])], expected);
            assert_eq!(
                (status.source, status.lost, status.alarm),
                (source, lost, None)
            );
            assert_eq!(status.is_ok(), lost == 0);
        }
    }
}

#[test]
fn the_status_says_what_was_wrong_with_the_first_lost_reading() {
    let first = |readings: [f32; 4]| assess(&draft().file(), &readings).unwrap().1.first_lost;
    assert_eq!(
        first([1.0, LOST, 1.0, -1.0]),
        Some(EvalError::NotANumber { input: 1 })
    );
    assert_eq!(
        first([1.0, -1.0, 1.0, LOST]),
        Some(EvalError::OutOfRange { input: 1 })
    );
    assert_eq!(first([1.0; 4]), None);
}

#[test]
fn past_the_fallbacks_the_models_limits_are_given() {
    let (estimates, status) = assess(&draft().file(), &[LOST, 20.0, LOST, 40.0]).unwrap();
    assert_eq!(numbers(&estimates[0])[..3], [50.0, 0.0, 100.0]);
    assert!((50.0..50.001).contains(&estimates[0].bound));
    assert_eq!(numbers(&estimates[1]), [20.0, 19.0, 21.0, 1.0]);
    assert_eq!((status.source, status.lost), (Source::Limits, 2));
}

#[test]
fn without_limits_that_is_an_error() {
    let mut draft = draft();
    draft.limits[1][1] = f32::INFINITY;
    assert_eq!(
        assess(&draft.file(), &[LOST; 4]),
        Err(EvalError::TooManyLost { output: 1 })
    );
}

#[test]
fn a_map_fitted_to_survive_nothing_names_the_reading_that_it_needs() {
    let draft = Draft {
        survives: 0,
        fallbacks: Vec::new(),
        ..draft()
    };
    assert_eq!(
        assess(&draft.file(), &[1.0, LOST, 1.0, 1.0]),
        Err(EvalError::NotANumber { input: 1 })
    );
    let (_, status) = assess(&draft.file(), &[1.0, 1.0, LOST, 1.0]).unwrap();
    assert_eq!((status.source, status.lost), (Source::Main, 1));
}

#[test]
fn fixed_point_falls_back_too() {
    let mut draft = Draft::new([0, 4095], vec![row(0, &[2, 0], 0, 1)]);
    (draft.survives, draft.limits[0]) = (1, [-4, 9001]);
    draft.fallbacks = vec![row(0, &[0, 12], 100, 7)];
    draft.fallbacks[0].shift = 3;
    let estimate = |readings: [i32; 2]| numbers(&assess(&draft.file(), &readings).unwrap().0[0]);
    assert_eq!(estimate([i32::MIN, 33]), [149, 142, 156, 7]);
    assert_eq!(estimate([i32::MIN, 4096]), [4498, -4, 9001, 4503]);
}
