//! The fuzzers' checks on their seeds, on every input that ever broke one, and on seeded mutations.

use std::fs;
use std::panic::catch_unwind;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::repository;

#[path = "../../fuzz/checks/mod.rs"]
pub mod checks;

const MUTANTS: usize = 5000;

fn seeds(target: &str) -> Vec<Vec<u8>> {
    let folder = fs::read_dir(repository("fuzz/seeds").join(target)).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| fs::read(path).unwrap()).collect()
}

fn mutate(input: &mut Vec<u8>, donor: &[u8], random: &mut ChaCha8Rng) {
    let at = random.random_range(0..=input.len());
    let end = input.len().min(at + random.random_range(0..8));
    let from = random.random_range(0..=donor.len());
    let piece = &donor[from..donor.len().min(from + random.random_range(0..24))];
    match (random.random_range(0..6), input.get_mut(at)) {
        (0 | 1, Some(byte)) => *byte ^= 1 << random.random_range(0..8),
        (2, Some(byte)) => *byte = *b"\0\x7f\x80\xff09-.,\"\n".choose(random).unwrap(),
        (3, _) => input[at..end].fill(*[0, 0xff, b'9'].choose(random).unwrap()),
        (4, _) => drop(input.drain(at..end)),
        _ => drop(input.splice(at..end, piece.iter().copied())),
    }
}

/// `check` panics on a fault, and otherwise says whether the input got past the first checks.
fn exercise(target: &str, check: fn(&[u8]) -> bool) {
    let seeds = seeds(target);
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let mutants = (0..MUTANTS).map(|_| {
        let mut input = seeds.choose(&mut random).unwrap().clone();
        for _ in 0..random.random_range(1..4) {
            mutate(&mut input, seeds.choose(&mut random).unwrap(), &mut random);
        }
        input
    });
    let mut accepted = 0;
    for input in seeds.iter().cloned().chain(mutants) {
        let outcome = catch_unwind(|| check(&input));
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("{}", input.escape_ascii())));
    }
    assert!(
        accepted > MUTANTS / 100 && accepted < MUTANTS,
        "{accepted} were accepted"
    );
}

#[test]
fn the_map_loader() {
    exercise("map", checks::map::check);
}

#[test]
fn the_protocol() {
    exercise("protocol", checks::protocol::check);
}

#[test]
fn the_problem_file() {
    exercise("problem", checks::problem::check);
}

#[test]
fn the_proof_file() {
    exercise("proof", checks::proof::check);
}

#[test]
fn the_log_reader() {
    exercise("log", checks::log::check);
}
