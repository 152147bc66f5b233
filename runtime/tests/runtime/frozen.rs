//! Files of format version 1, which every release must read. Never write them again.
//!
//! Each was fitted from the problem of its name, whose closed form gives the expected numbers.

use mixbound_runtime::{FixedMap, FloatMap, Source};

use crate::{assert_near, assess, evaluate, numbers};

/// Sparse, with names.
pub const PIPE: &[u8] = include_bytes!("../frozen/pipe.mxb");
/// `--strip-names --norms --alarm off`. Dense, with probable bounds.
pub const MEAN: &[u8] = include_bytes!("../frozen/mean.mxb");
/// `--survive 1`. A window, with checks and a relation.
pub const SHARES: &[u8] = include_bytes!("../frozen/shares.mxb");
/// `--survive 1 --fixed-point`.
pub const SHARES_FIXED: &[u8] = include_bytes!("../frozen/shares-fixed.mxb");
/// `--survive 1`. An envelope, with its typical widths.
pub const CELLS: &[u8] = include_bytes!("../frozen/cells.mxb");
/// `--survive 1 --fixed-point`.
pub const CELLS_FIXED: &[u8] = include_bytes!("../frozen/cells-fixed.mxb");

/// Four frames that obey the model of [`SHARES`].
pub const FRAMES: [[f32; 3]; 4] = [
    [0.2, 0.3, 0.5],
    [0.205, 0.31, 0.485],
    [0.21, 0.32, 0.47],
    [0.215, 0.33, 0.455],
];

/// The newest reading is the best forecast, and errs by its noise and the rate times its age.
pub fn forecast(component: usize, frame: usize) -> [f32; 4] {
    let value = FRAMES[frame][component];
    let bound = 0.002 + [0.01, 0.02, 0.025][component] * (4 - frame) as f32;
    [value, value - bound, value + bound, bound]
}

pub fn counts(readings: &[f32]) -> Vec<i32> {
    let count = |reading: &f32| ((reading + 0.01) / 0.00025).round() as i32;
    readings.iter().map(count).collect()
}

#[test]
fn a_sparse_map() {
    // The line can be off by its tolerance at both ends, and the salt by as much again in between.
    let bound = 0.1 + 0.1 + 0.05;
    let salt = evaluate(PIPE, &[2.0, 3.0]).unwrap()[0];
    assert_near(numbers(&salt), [2.5, 2.5 - bound, 2.5 + bound, bound], 2e-5);
    assert!(salt.bound >= bound);
    let map = FloatMap::new(PIPE).unwrap();
    assert_eq!((map.inputs(), map.outputs(), map.survives()), (2, 1, 0));
    assert_eq!((map.window(), map.confidence()), (None, None));
    assert_eq!((map.bound(0), map.bound(1)), (Some(salt.bound), None));
    assert_eq!(map.digest(), PIPE[48..80]);
}

#[test]
fn a_dense_map_with_probable_bounds() {
    let bound = 1.959_964 * 0.3 / 3.0;
    let readings = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];
    let (estimates, status) = assess(MEAN, &readings).unwrap();
    assert_near(
        numbers(&estimates[0]),
        [5.0, 5.0 - bound, 5.0 + bound, bound],
        1e-4,
    );
    assert!(status.probable && status.is_ok());
    assert_eq!(FloatMap::new(MEAN).unwrap().confidence(), Some(0.95));
}

#[test]
fn a_window_with_fallbacks_and_checks() {
    let map = FloatMap::new(SHARES).unwrap();
    assert_eq!((map.window(), map.survives()), (Some((4, 3)), 1));
    let mut readings = FRAMES.concat();
    let (estimates, status) = assess(SHARES, &readings).unwrap();
    assert!(status.is_ok() && !status.probable);
    for (component, estimate) in estimates.iter().enumerate() {
        assert_near(numbers(estimate), forecast(component, 3), 1e-5);
    }
    readings[9..].fill(f32::NAN);
    let (estimates, status) = assess(SHARES, &readings).unwrap();
    assert_eq!((status.source, status.lost), (Source::Fallback, 3));
    for (component, estimate) in estimates.iter().enumerate() {
        assert_near(numbers(estimate), forecast(component, 2), 1e-5);
    }
}

#[test]
fn a_fixed_point_map() {
    let map = FixedMap::new(SHARES_FIXED).unwrap();
    let (estimates, status) = assess(SHARES_FIXED, &counts(&FRAMES.concat())).unwrap();
    assert!(status.is_ok());
    for (component, estimate) in estimates.iter().enumerate() {
        let step = 2_f32.powi(map.exponent(component).unwrap().into());
        let [value, low, high, bound] = forecast(component, 3);
        let half_a_count = 0.000_125;
        assert_near(
            numbers(estimate).map(|number| number as f32 * step),
            [
                value,
                low - half_a_count,
                high + half_a_count,
                bound + half_a_count,
            ],
            1e-5,
        );
    }
    assert_eq!(map.exponent(3), None);
    assert_eq!(map.digest(), FloatMap::new(SHARES).unwrap().digest());
}

/// The numbers from [`CELLS`] and from [`CELLS_FIXED`], each with its alarm.
fn from_cells(readings: [f32; 2]) -> [([f32; 4], bool); 2] {
    let (floats, status) = assess(CELLS, &readings).unwrap();
    let counts = readings.map(|reading| match reading.is_nan() {
        true => i32::MIN,
        false => (reading / 0.001).round() as i32,
    });
    let (integers, fixed_status) = assess(CELLS_FIXED, &counts).unwrap();
    let exponent = FixedMap::new(CELLS_FIXED).unwrap().exponent(0).unwrap();
    let real = |number| number as f32 * 2_f32.powi(exponent.into());
    [
        (numbers(&floats[0]), status.alarm.is_some()),
        (
            numbers(&integers[0]).map(real),
            fixed_status.alarm.is_some(),
        ),
    ]
}

/// The second cell is the first one doubled. So each allows the gas to be from (y − 1) / 1.25 to
/// (y + 1) / 0.8, where y is the first reading or half of the second.
#[test]
fn maps_with_an_envelope() {
    let nan = f32::NAN;
    for readings in [
        [6.0, 12.0],
        [6.0, 14.0],
        [41.0, 70.0],
        [6.0, nan],
        [nan, 70.0],
    ] {
        let (first, second) = (readings[0], readings[1] / 2.0);
        let exact = [
            (first.max(second) - 1.0) / 1.25,
            (first.min(second) + 1.0) / 0.8,
        ];
        for ([value, low, high, bound], alarm) in from_cells(readings) {
            assert!(
                !alarm && low <= exact[0] && exact[1] <= high,
                "{readings:?}"
            );
            assert_near([low, high], exact, 2e-3);
            assert_near([bound], [(high - value).max(value - low)], 1e-4);
        }
    }
    // Nominal cells have sensitivities of 1.025 and 2.05.
    for gas in [0.0, 20.0] {
        for ([value, ..], _) in from_cells([1.025 * gas, 2.05 * gas]) {
            assert_near([value], [gas], 1e-4);
        }
    }
    assert!(from_cells([10.0, 160.0]).iter().all(|&(_, alarm)| alarm));
}
