//! Derived inputs, on maps whose numbers can be worked out by hand.

use crate::draft::{Draft, Row, Section, Stored, file, row};
use crate::{assess, evaluate, numbers};
use mixbound_runtime::{FloatMap, LoadError};

/// The words of one factor.
fn factor<N: Stored>(has_partner: bool, limits: [N; 2], row: &Row<N>) -> Vec<u32> {
    let [least, most] = limits.map(N::bits);
    [
        vec![has_partner.into(), least, most, row.shift],
        row.sparse(),
    ]
    .concat()
}

fn with_role<N>(share: u32, row: Row<N>) -> Row<N> {
    Row { share, ..row }
}

/// With p = clip(x, 0, 4) · (y − 1) and m = |p − 2|, the truth is within 1 + m / 2 of x + p.
fn sections() -> Vec<Section> {
    let mut draft = Draft::new([-10.0_f32, 10.0], vec![row(0, &[1.0, 0.0], 0.0, 100.0)]);
    draft.envelope = vec![
        with_role(0, row(0, &[1.0, 0.0, 1.0, -0.5], 0.0, 1.0)),
        with_role(1, row(0, &[1.0, 0.0, 1.0, 0.5], 0.0, 1.0)),
        with_role(2, row(0, &[1.0, 0.0, 1.0], 0.0, 0.0)),
    ];
    let factors = [
        factor(true, [0.0, 4.0], &row(0, &[1.0], 0.0, 0.0)),
        factor(false, f32::NO_LIMITS, &row(0, &[0.0, 1.0], -1.0, 0.0)),
        factor(false, f32::NO_LIMITS, &row(0, &[0.0, 0.0, 1.0], -2.0, 0.0)),
    ];
    [draft.sections(), vec![(13, true, factors.concat())]].concat()
}

#[test]
fn products_are_clamped_and_magnitudes_widen_the_interval() {
    let file = file(&sections());
    for (readings, expected) in [
        ([2.0, 2.0], [4.0, 3.0, 5.0]),
        ([3.0, 3.0], [9.0, 6.0, 12.0]),
        ([9.0, 0.0], [5.0, 1.0, 9.0]),
        ([-3.0, 7.0], [-3.0, -5.0, -1.0]),
    ] {
        let estimate = evaluate::<f32>(&file, &readings).unwrap()[0];
        assert_eq!(numbers(&estimate)[..3], expected, "at {readings:?}");
    }
}

#[test]
fn a_lost_reading_takes_out_all_that_is_derived_from_it() {
    for lost in [f32::NAN, 11.0] {
        let (estimates, status) = assess(&file(&sections()), &[2.0, lost]).unwrap();
        assert_eq!(numbers(&estimates[0])[..3], [2.0, -98.0, 102.0]);
        assert_eq!((status.lost, status.alarm), (1, None));
    }
}

#[test]
fn a_product_in_fixed_point_is_shifted_down_by_thirty_bits() {
    let mut draft = Draft::new([-(1 << 20), 1 << 20], vec![row(0, &[0, 0], 0, 1 << 20)]);
    draft.envelope = vec![with_role(2, row(0, &[0, 0, 1], 0, 0))];
    draft.rows[0].bound = 5000;
    draft.limits[0] = [-2000, 2000];
    let factors = [
        factor(true, i32::NO_LIMITS, &row(0, &[1], 0, 0)),
        factor(false, [-(1 << 18), 1 << 18], &row(0, &[0, 1], 0, 0)),
    ];
    let file = file(&[draft.sections(), vec![(13, true, factors.concat())]].concat());
    for (readings, expected) in [
        ([1 << 20, 1 << 20], 256),
        ([3 << 14, 1 << 15], 1),
        ([3 << 14, -(1 << 15)], -2),
    ] {
        assert_eq!(evaluate(&file, &readings).unwrap()[0].value, expected);
    }
}

#[test]
fn an_envelope_cannot_name_derived_inputs_that_the_map_lacks() {
    let mut sections = sections();
    // Cut short, the last factor is lost, and with it both ends.
    sections.last_mut().unwrap().2.pop();
    let estimate = evaluate::<f32>(&file(&sections), &[2.0, 2.0]).unwrap()[0];
    assert_eq!([estimate.low, estimate.high], [-98.0, 102.0]);
    sections.pop();
    let refused = FloatMap::new(&file(&sections)).err();
    assert_eq!(refused, Some(LoadError::Malformed));
}
