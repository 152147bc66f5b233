//! Envelopes: narrower ends, the everyday value, and what happens when rows are lost or cross.

use mixbound_runtime::{Estimate, FixedMap, Map, Source, Window};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::draft::{Draft, Row, Stored, at_offset, row};
use crate::{assess, evaluate, numbers};

const LOST: i32 = i32::MIN;

pub fn low<N: Stored>(subject: u32, weights: &[N], offset: N, bound: N) -> Row<N> {
    row(subject, weights, offset, bound)
}

pub fn high<N: Stored>(subject: u32, weights: &[N], offset: N, bound: N) -> Row<N> {
    Row {
        share: 1,
        ..row(subject, weights, offset, bound)
    }
}

pub fn nominal<N: Stored>(subject: u32, weights: &[N], offset: N) -> Row<N> {
    Row {
        share: 2,
        ..row(subject, weights, offset, N::default())
    }
}

/// Input 0 ± 10, within 0 and 100. Inputs 1 and 2 give ends, ± 1, and input 3 the nominal value.
fn draft() -> Draft<i32> {
    let mut draft = Draft::new([-200, 200], vec![row(0, &[1, 0, 0, 0], 0, 10)]);
    draft.limits[0] = [0, 100];
    draft.envelope = vec![
        low(0, &[0, 1, 0, 0], 0, 1),
        low(0, &[0, 0, 0, 0], 3, 1),
        high(0, &[0, 0, 1, 0], 0, 1),
        nominal(0, &[0, 0, 0, 1], 0),
    ];
    draft
}

/// The first output's numbers and the alarm, on which every call and every kernel must agree.
fn outcome<N: Stored>(draft: &Draft<N>, readings: &[N]) -> ([N; 4], bool) {
    let (estimates, status) = assess(&draft.file(), readings).unwrap();
    for (is_dense, offset) in [(false, 0), (false, 1), (true, 0), (true, 3)] {
        let mut draft = draft.clone();
        draft.is_dense = is_dense;
        at_offset(&draft.file(), offset, |file| {
            assert_eq!(assess(file, readings), Ok((estimates.clone(), status)));
            let plain = status.first_lost.map_or(Ok(estimates.clone()), Err);
            assert_eq!(evaluate(file, readings), plain);
            let mut others = vec![Estimate::default(); estimates.len()];
            let used = Map::new(file).unwrap().evaluate_used(readings, &mut others);
            assert_eq!(used.is_ok(), status.source == Source::Main);
            assert!(used.is_err() || others == estimates);
        });
    }
    (numbers(&estimates[0]), status.alarm.is_some())
}

#[test]
fn each_end_is_the_tightest_and_the_value_is_the_nominal_one_where_it_may_be() {
    for (readings, expected) in [
        ([50, 46, 52, 48], [48, 45, 53, 5]),
        // The nominal value is outside the ends.
        ([50, 46, 52, 70], [53, 45, 53, 8]),
        // It would be further than 10 from an end.
        ([50, 43, 57, 42], [48, 42, 58, 10]),
        ([50, 43, 57, 58], [52, 42, 58, 10]),
        // No row is tighter than the main one, so the value cannot move.
        ([50, 20, 90, 45], [50, 40, 60, 10]),
        // The second low row wins, and the main value is outside the ends.
        ([9, 0, 4, 3], [3, 2, 5, 2]),
        ([50, 51, 49, 0], [50, 50, 50, 0]),
    ] {
        assert_eq!(outcome(&draft(), &readings), (expected, false));
    }
}

#[test]
fn a_row_with_a_weight_on_a_lost_reading_is_skipped() {
    for (readings, expected) in [
        ([50, LOST, 52, 48], [48, 40, 53, 8]),
        ([50, 46, 201, 52], [52, 45, 60, 8]),
        ([50, 46, 47, LOST], [48, 45, 48, 3]),
        ([50, LOST, LOST, LOST], [50, 40, 60, 10]),
    ] {
        assert_eq!(outcome(&draft(), &readings), (expected, false));
    }
}

#[test]
fn ends_that_cross_keep_the_earlier_estimate_and_raise_the_alarm() {
    for readings in [[50, 55, 51, 0], [50, 62, 90, 0], [50, LOST, 38, 0]] {
        assert_eq!(outcome(&draft(), &readings), ([50, 40, 60, 10], true));
    }
}

#[test]
fn nothing_is_narrowed_once_an_output_contradicts_its_limits() {
    let mut draft = draft();
    draft.rows.push(row(1, &[0, 1, 0, 0], 0, 20));
    draft.limits.push([0, 100]);
    draft.envelope.push(high(1, &[0, 0, 1, 0], 0, 0));
    for unused in [3, LOST] {
        let readings = [-11, 4, 6, unused];
        assert_eq!(outcome(&draft, &readings), ([0, 0, 10, 10], true));
        let second = assess(&draft.file(), &readings).unwrap().0[1];
        assert_eq!(numbers(&second), [4, 0, 24, 20]);
    }
    // The main row gives the same numbers here, and is no contradiction.
    assert_eq!(outcome(&draft, &[0, 4, 6, 4]), ([4, 3, 7, 3], false));
}

#[test]
fn a_fallback_and_the_limits_are_narrowed_too() {
    let mut draft = draft();
    draft.survives = 1;
    draft.fallbacks = vec![row(0, &[0, 0, 0, 1], 0, 30)];
    let from_fallback = outcome(&draft, &[LOST, 11, 70, 50]);
    assert_eq!(from_fallback, ([50, 20, 71, 30], false));
    let from_limits = outcome(&draft, &[LOST, 11, 70, LOST]);
    assert_eq!(from_limits, ([50, 10, 71, 40], false));
    let crossed = outcome(&draft, &[LOST, 90, 95, 50]);
    assert_eq!(crossed, ([50, 20, 80, 30], true));
    assert!(outcome(&draft, &[LOST, 90, 70, LOST]).1);
}

#[test]
fn an_output_without_rows_keeps_its_bound() {
    let rows = (0..3).map(|output| row(output, &[1], 0, 10)).collect();
    let mut draft = Draft::new([0, 9], rows);
    draft.limits = vec![[0, 4]; 3];
    draft.envelope = vec![low(1, &[1], -99, 0)];
    let estimates = evaluate(&draft.file(), &[1]).unwrap();
    let bounds: Vec<i32> = estimates.iter().map(|estimate| estimate.bound).collect();
    assert_eq!(bounds, [10, 3, 10]);
}

#[test]
fn the_product_ignores_it_and_a_window_does_not() {
    let mut draft = draft();
    draft.window = [2, 2];
    let file = draft.file();
    let (map, mut sums) = (FixedMap::new(&file).unwrap(), [0]);
    map.multiply(&[50, 46, 52, 48], &mut sums).unwrap();
    assert_eq!(sums, [50]);

    let mut window = Window::<i32, 4>::new(map).unwrap();
    let mut estimates = [Estimate::default()];
    window.push(&[50, 46], &mut estimates).unwrap();
    window.push(&[52, 48], &mut estimates).unwrap();
    assert_eq!(numbers(&estimates[0]), [48, 45, 53, 5]);
    window.skip(&mut estimates).unwrap();
    assert_eq!(numbers(&estimates[0]), [52, 47, 62, 10]);
}

#[test]
fn the_relations_start_from_the_narrowed_ends() {
    let mut draft = draft();
    draft.rows.push(row(1, &[-1, 0, 0, 0], 100, 10));
    draft.limits.push([0, 100]);
    draft.relations = vec![row(1, &[-1, 0], 100, 0)];
    let (estimates, _) = assess(&draft.file(), &[50, 46, 52, 48]).unwrap();
    assert_eq!(numbers(&estimates[1])[..3], [50, 47, 55]);
}

/// The numbers are within 2²⁴ of each other in size, so f64 subtracts them exactly.
#[test]
fn in_f32_no_rounding_takes_the_value_further_from_the_truth_than_its_bound() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let unit = |input: usize| [0, 1, 2, 3].map(|other| f32::from(other == input));
    for _ in 0..3000 {
        let size = 2_f32.powi(random.random_range(-30..30));
        let centre = size * random.random_range(-3.0..3.0);
        let worst_case = size * random.random_range(0.01..2.0);
        let mut near = |reach: f32| centre + worst_case * random.random_range(-reach..reach);
        let (first, second, everyday) = (near(0.99), near(0.99), near(1.5));
        let readings = [centre, first.min(second), first.max(second), everyday];
        let mut draft = Draft::new([-1e20, 1e20], vec![row(0, &unit(0), 0.0, worst_case)]);
        draft.envelope = vec![
            low(0, &unit(1), 0.0, 0.0),
            high(0, &unit(2), 0.0, 0.0),
            nominal(0, &unit(3), 0.0),
        ];
        let found = numbers(&evaluate(&draft.file(), &readings).unwrap()[0]);
        assert_eq!(found[1..3], readings[1..3]);
        let [value, low, high, bound] = found.map(f64::from);
        let reach = |value: f64| (high - value).max(value - low);
        assert!(low <= value && value <= high && bound <= worst_case.into());
        assert!(reach(value) <= bound && bound <= reach(value) * 1.000_001);
        let wanted = f64::from(everyday).clamp(low, high);
        assert!(value == wanted || reach(wanted) > 0.999 * f64::from(worst_case));
    }
}
