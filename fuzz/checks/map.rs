//! The map loader: what it accepts can be evaluated, shown and exported.

use mixbound::runtime::format::{Contents, HEADER_BYTES, Word, checksum};
use mixbound::runtime::{Drift, Estimate, Map, Number, Window};

/// In the ranges of the seeds.
const COUNTS: [i32; 3] = [1200, 1600, 2000];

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
        same_at_any_address(&file, [0.3, 0.4, 0.5]);
        if !overflows(&file, COUNTS) {
            same_at_any_address(&file, COUNTS);
        }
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
        if let Some(mut drift) = Drift::new(&map, 0) {
            drift.update(estimates[0], other);
            drift.correct(estimates[0]);
        }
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

/// The format rules this out, and leaves it to the writer. One kernel then wraps, and one saturates.
fn overflows(file: &[u8], counts: [i32; 3]) -> bool {
    let term = |(input, weight): (usize, Word)| {
        i128::from(i32::from_le_bytes(weight)) * i128::from(counts[input % counts.len()])
    };
    Contents::read(file).unwrap().rows().any(|row| {
        let offset = i128::from(i32::from_le_bytes(row.offset()));
        row.shift() == 0 && i32::try_from(offset + row.terms().map(term).sum::<i128>()).is_err()
    })
}

/// An aligned map and an unaligned one take different kernels.
fn same_at_any_address<N: Number>(file: &[u8], values: [N; 3]) {
    let [aligned, unaligned] = [0, 1].map(|offset| {
        let memory = [&[0][..offset], file].concat();
        let map = Map::<N>::new(&memory[offset..]).ok()?;
        let readings: Vec<N> = values.into_iter().cycle().take(map.inputs()).collect();
        let mut estimates = vec![Estimate::default(); map.outputs()];
        let status = map.assess(&readings, &mut estimates);
        // As text, which tells the two zeros apart and takes NaN as itself.
        Some(format!("{:?}", status.map(|status| (status, estimates))))
    });
    assert_eq!(aligned, unaligned);
}

fn on_host(map: &mixbound::Map) {
    let readings: Vec<f64> = map.inputs().iter().map(|input| input.range[0]).collect();
    let outcome = map
        .evaluator()
        .evaluate(&readings)
        .map(|(_, status)| status);
    assert!(!map.describe(outcome).is_empty());
    assert!(!map.summary().contains('\u{1b}'));
    assert!(map.to_json().starts_with('{'));
    assert!(map.to_rust_source().is_ascii() && map.to_c_source("map").unwrap().is_ascii());
    if let Ok(header) = map.to_c99_source("map") {
        assert!(!header.contains(|letter: char| letter.is_control() && letter != '\n'));
    }
}
