//! The map loader: what it accepts can be evaluated, shown and exported.

use mixbound::internal::{c_source, map_json, map_summary};
use mixbound::runtime::format::{HEADER_BYTES, checksum};
use mixbound::runtime::{Estimate, Map, Number, Window};

/// The input is a map file, of which the length and the checksum are repaired.
///
/// Returns whether the runtime took it.
pub fn check(input: &[u8]) -> bool {
    let mut file = input.to_vec();
    if file.len() >= HEADER_BYTES {
        let length = (file.len() as u32).to_le_bytes();
        file[8..HEADER_BYTES].copy_from_slice(&length);
        let (covered, stored) = file.split_last_chunk_mut().unwrap();
        *stored = checksum(covered).to_le_bytes();
    }
    let is_accepted =
        on_device(&file, [0.0, 0.3, 0.9, -1e30]) | on_device(&file, [0, 1200, 3000, i32::MAX]);
    if let Ok(map) = mixbound::Map::from_bytes(&file) {
        assert!(is_accepted, "the host takes a map that the device refuses");
        on_host(&map);
    }
    is_accepted
}

fn on_device<N: Number>(file: &[u8], values: [N; 4]) -> bool {
    let Ok(map) = Map::<N>::new(file) else {
        return false;
    };
    let mut estimates = vec![Estimate::default(); map.outputs()];
    let mut point = vec![N::default(); map.outputs()];
    for (value, other) in values
        .into_iter()
        .flat_map(|it| [it, values[2], N::MISSING].map(|other| (it, other)))
    {
        let mut readings = vec![value; map.inputs()];
        readings[file.len() % map.inputs()] = other;
        map.multiply(&readings, &mut point).unwrap();
        let plain = map.evaluate(&readings, &mut estimates);
        match map.assess(&readings, &mut estimates) {
            Ok(status) => assert_eq!(plain.err(), status.first_lost),
            Err(_) => assert!(plain.is_err()),
        }
        let _ = map.consistent_point(&estimates, &mut point);
    }
    if let Some(mut window) = Window::<N, 32>::new(map) {
        let (frames, channels) = map.window().unwrap_or((1, map.inputs()));
        for frame in 1..=frames + 1 {
            let outcome = window.push(&vec![values[1]; channels], &mut estimates);
            assert_eq!(outcome == Ok(None), frame < frames);
        }
        let _ = window.skip(&mut estimates);
    }
    true
}

fn on_host(map: &mixbound::Map) {
    let readings: Vec<f64> = map.inputs().iter().map(|input| input.range[0]).collect();
    let outcome = map
        .evaluator()
        .evaluate(&readings)
        .map(|(_, status)| status);
    assert!(!map.describe(outcome).is_empty());
    assert!(!map_summary(map).contains('\u{1b}'));
    assert!(map_json(map).starts_with('{'));
    assert!(map.to_rust_source().is_ascii() && c_source(map, "map").unwrap().is_ascii());
}
