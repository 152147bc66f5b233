//! The optional features.

use mixbound_runtime::{Estimate, EvalError, FloatMap, LoadError, Status};
use nalgebra::{Vector1, Vector2, Vector3};

use crate::draft::{Draft, row};

#[test]
fn vectors_go_in_and_come_out() {
    let rows = vec![
        row(0, &[1.0, 2.0, 0.0], 1.0, 0.5),
        row(1, &[0.0, 0.0, -1.0], 0.0, 2.0),
    ];
    let file = Draft::new([0.0, 9.0], rows).file();
    let map = FloatMap::new(&file).unwrap();
    let vectors = map.evaluate_vector(&Vector3::new(1.0, 2.0, 3.0)).unwrap();
    assert_eq!(vectors.value, Vector2::new(6.0, -3.0));
    assert_eq!(
        (vectors.low, vectors.high),
        (Vector2::new(5.5, -5.0), Vector2::new(6.5, -1.0))
    );
    assert_eq!(
        map.evaluate_vector::<1, 2>(&Vector1::new(1.0)),
        Err(EvalError::WrongReadingCount {
            expected: 3,
            found: 1
        })
    );
}

// Logging needs a probe, so on the host this can only be compiled.
const _: () = {
    const fn can_be_logged<T: defmt::Format>() {}
    can_be_logged::<(Estimate<f32>, Estimate<i32>, Status, LoadError, EvalError)>();
};
