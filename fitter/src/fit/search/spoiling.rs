//! Faults planted in the search give a larger bound or none, never a false one.

use super::pair::{Attempt, PairProgram, Solved};
use super::search;
use crate::certificate::{
    CertifiedMap, CertifiedOutput, CertifiedRow, DualSolution, Formulation, Goal, Witness,
    sparsest_row,
};
use crate::fit::context::Context;
use crate::map::{EncodeOptions, encode};
use crate::model::{Discretisation, Mesh, Pairing};
use crate::problem::Problem;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PLACES: [f64; 5] = [0.0, 1.0, 2.5, 3.0, 4.0];
const SPACES: [&str; 3] = [
    "space = 'continuous'\ndegree = 0\ntolerance = 0.1",
    "space = 'hilbert'\ndegree = 0\ntolerance = 0.1\nkernel = { kind = 'matern12', length = 1 }",
    "space = 'lipschitz'\nrate = 0.1",
];

/// Two components with a constant sum, of which one is read, and estimated at the last place.
fn text(space: usize) -> String {
    format!(
        "format = 1\ncomponents = ['a', 'b']\ndomain = [0, 4]\n[model]\n{}\n\
         [[relation]]\nweights = {{ a = 1, b = 1 }}\nequals = 1\n\
         [[sensor]]\nname = 's'\nplaces = {:?}\nmeasures = 'a'\nnoise = 0.01\nrange = [-1, 1]\n\
         [[target]]\nname = 't'\nat = 4\nestimates = 'a'",
        SPACES[space],
        &PLACES[..4]
    )
}

fn problem(space: usize) -> Problem {
    Problem::from_toml(&text(space)).unwrap()
}

/// In closed form, with the level anywhere in the sensors' range.
fn true_error(space: usize, row: &CertifiedRow) -> f64 {
    let mut missed = [0.0, 0.0, 0.0, 0.0, 1.0];
    row.weights()
        .iter()
        .for_each(|&(input, weight)| missed[input] = -weight);
    let gross = |parts: &[f64]| parts.iter().map(|part| part.abs()).sum::<f64>();
    let pair = |a: usize, b: usize| missed[a] * missed[b] * (-(PLACES[a] - PLACES[b]).abs()).exp();
    let step = |later: usize| {
        (PLACES[later] - PLACES[later - 1]) * missed[later..].iter().sum::<f64>().abs()
    };
    let strays = match space {
        0 => gross(&missed),
        1 => (0..25)
            .map(|both| pair(both / 5, both % 5))
            .sum::<f64>()
            .sqrt(),
        _ => (1..5).map(step).sum(),
    };
    0.1 * strays
        + 0.01 * gross(&missed[..4])
        + 0.5 * missed.iter().sum::<f64>().abs()
        + row.proof.offset.abs()
}

fn solved<'a>(context: &'a Context, pairing: Pairing) -> (Formulation<'a>, Solved) {
    let (task, inputs) = (context.task(Goal::output(0)), [0, 1, 2, 3]);
    let model = &context.model(&task.goal).set;
    let mesh = &Mesh {
        places: model.first_places(),
        ..Mesh::default()
    };
    let quantities = &task.goal.quantities(context.problem, &inputs);
    let finite = model.outer_relaxation(Discretisation {
        quantities,
        targets: 1,
        mesh,
        pairing,
    });
    let formulation = Formulation::new(
        context.problem,
        finite.unwrap(),
        &task.goal,
        &inputs,
        task.terms,
    );
    let program = PairProgram {
        pairing,
        margin: 1e-4,
        count_rounding: false,
        seconds: f64::INFINITY,
    };
    let Attempt::Solved(solved) = program.solve(&formulation) else {
        panic!("not solved")
    };
    (formulation, solved)
}

fn spoil(dual: &mut DualSolution, random: &mut ChaCha8Rng) {
    let size = 10_f64.powi(random.random_range(-14..2)) * random.random_range(-1.0..1.0);
    let [above, below] = &mut dual.multipliers;
    let mut lists = vec![&mut dual.weights, above, below];
    lists.retain(|list| !list.is_empty());
    let numbers = lists.swap_remove(random.random_range(0..lists.len()));
    let [one, other] = [0, 1].map(|_| random.random_range(0..numbers.len()));
    match random.random_range(0..12) {
        0 => numbers[one] = [f64::NAN, f64::INFINITY, -1e300][other % 3],
        1 => numbers[one] = -numbers[one],
        2 => numbers.fill(0.0),
        3..6 => numbers[one] += size,
        // This keeps the level cancelled, so that a bound exists.
        _ => (numbers[one], numbers[other]) = (numbers[one] + size, numbers[other] - size),
    }
}

#[test]
fn spoiled_weights_and_multipliers_never_give_a_false_bound() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for (space, pairing) in
        (0..3).flat_map(|space| [(space, Pairing::Mirrored), (space, Pairing::Separate)])
    {
        let problem = problem(space);
        let context = Context::new(&problem, false, None).unwrap();
        let (formulation, solved) = solved(&context, pairing);
        let (prover, places) = (&context.prover, &context.model(&formulation.goal).places);
        let optimum = sparsest_row(prover, &formulation, &solved.dual, places)
            .unwrap()
            .model_error();
        let (mut refused, mut larger) = (0, 0);
        for _ in 0..1000 {
            let mut dual = solved.dual.clone();
            (0..random.random_range(1..4)).for_each(|_| spoil(&mut dual, &mut random));
            for row in [
                prover.certify(dual.draft(&formulation, places)),
                sparsest_row(prover, &formulation, &dual, places),
            ] {
                let Some(row) = row else {
                    refused += 1;
                    continue;
                };
                let bound = row.error();
                assert!(
                    bound >= true_error(space, &row) * (1.0 - 1e-14),
                    "{space}: {row:?} from {dual:?}"
                );
                larger += usize::from(bound > 1.01 * optimum);
            }
        }
        assert!(
            refused > 20 && larger > 20,
            "{space}: {refused} refused, {larger} larger"
        );
    }
}

/// The search is made to work on another problem than the checker's, as if its programs were wrong.
#[test]
fn a_fault_in_the_programs_never_gives_a_false_bound() {
    let faults = [
        ("= 0.1", "= 0.01"),
        ("noise = 0.01", "noise = 0"),
        ("2.5, 3.0]", "2.5, 3.9]"),
        ("b = 1 }", "b = 9 }"),
    ];
    let (mut bounded, mut refused) = (0, 0);
    for (space, (right, wrong)) in (0..3).flat_map(|space| faults.map(|fault| (space, fault))) {
        let (problem, faulty) = (
            problem(space),
            Problem::from_toml(&text(space).replace(right, wrong)).unwrap(),
        );
        let [sound, mut context] =
            [&problem, &faulty].map(|one| Context::new(one, false, None).unwrap());
        let row = |context: &Context| {
            search(context, &context.task(Goal::output(0)))
                .unwrap()
                .ok()
                .map(|found| found.row)
        };

        // A row that only the faulty programs vouch for does not get into a map.
        let outputs = vec![CertifiedOutput::new(row(&context).unwrap(), 0.0)];
        let is_false = outputs[0].row.error() < 0.999 * true_error(space, &outputs[0].row);
        let map = CertifiedMap {
            outputs,
            ..CertifiedMap::default()
        };
        let stored = encode(
            &problem,
            &sound.prover,
            &sound.accepted,
            &map,
            EncodeOptions::default(),
        );
        assert!(stored.is_err() || !is_false, "{space}: {wrong}");
        refused += usize::from(is_false);

        context.prover = sound.prover;
        if let Some(row) = row(&context) {
            assert!(
                row.error() >= true_error(space, &row) * (1.0 - 1e-14),
                "{space}: {wrong}"
            );
            bounded += 1;
        }
    }
    // The relation bears on no bound, and in the continuous space neither does a sensor's place.
    assert!(
        refused == 8 && bounded >= 9,
        "{refused} refused, {bounded} bounded"
    );
}

#[test]
fn a_stretched_pair_is_no_witness() {
    for space in 0..3 {
        let problem = problem(space);
        let context = Context::new(&problem, false, None).unwrap();
        let (formulation, mut solved) = solved(&context, Pairing::Mirrored);
        for is_witness in [true, false] {
            let review = Witness::review(
                &formulation,
                &solved.pair,
                context.model(&formulation.goal).set.pointwise(),
                &context.sites,
                &[true; 4],
            );
            assert_eq!(review.unwrap().violations.is_empty(), is_witness, "{space}");
            solved
                .pair
                .points
                .iter_mut()
                .flatten()
                .for_each(|value| *value *= 1.001);
        }
    }
}
