//! Each kind of stored number is spoiled in turn, and `verify` refuses the map.
//!
//! The numbers are found by the map file's specification, with no help from the fitter. Each is
//! changed by far more than its slack: bounds and thresholds are within a few percent of errors that
//! really occur, as the tests of the guarantee show.

use super::fit_with;
use mixbound::runtime::format::checksum;
use mixbound::{ErrorKind, Fit, Map, Problem};
use serde_json::Value;
use std::ops::Range;

const MODELS: [&str; 4] = [
    "space = 'continuous'\ndegree = 1\ntolerance = 0.02",
    "space = 'hilbert'\ndegree = 1\ntolerance = 0.05\nkernel = { kind = 'gaussian', length = 2 }",
    "space = 'lipschitz'\nrate = 0.02",
    "space = 'operator'\nplaces = [0, 1, 2, 3, 4]\n[[model.operator]]\ncomponents = ['a']\n\
     tolerance = 0.04\nnorm = 'euclidean'\nsubspace = [[1, 1, 1, 1, 1]]",
];

fn problem(model: &str) -> String {
    format!(
        "format = 1\ncomponents = ['a', 'b']\ndomain = [0, 4]\n\
         [[relation]]\nweights = {{ a = 1, b = 1 }}\nequals = 1\n\
         [[sensor]]\nname = 's'\nplaces = [0, 1, 2, 3]\nnoise = 0.005\nrange = [-0.5, 1.5]\n\
         [[target]]\nname = 't'\nat = 4\n[model]\nnonnegative = true\n{model}"
    )
}

/// A map file whose words can be changed.
#[derive(Clone)]
struct File {
    bytes: Vec<u8>,
    is_fixed_point: bool,
}

/// Where a row's words are, in bytes from the start of the file.
struct Row {
    bound: usize,
    offset: usize,
    weights: Vec<usize>,
}

impl File {
    fn new(fit: &Fit) -> Self {
        Self {
            bytes: fit.bytes().to_vec(),
            is_fixed_point: fit.map().is_fixed_point(),
        }
    }

    fn section(&self, kind: u8) -> Range<usize> {
        let mut at = 13;
        while at < self.bytes.len() - 4 {
            let found = self.bytes[at];
            at += 3 + usize::from(self.bytes[at + 2]);
            let digits = 1 + self.bytes[at..]
                .iter()
                .position(|byte| byte & 0x80 == 0)
                .unwrap();
            let length = self.bytes[at..][..digits]
                .iter()
                .rev()
                .fold(0, |sum, byte| sum << 7 | usize::from(byte & 0x7f));
            at += digits + length;
            if found == kind {
                return at - length..at;
            }
        }
        0..0
    }

    fn word(&self, at: usize) -> u32 {
        u32::from_le_bytes(self.bytes[at..][..4].try_into().unwrap())
    }

    fn number(&self, at: usize) -> f64 {
        match self.is_fixed_point {
            true => self.word(at).cast_signed().into(),
            false => f32::from_bits(self.word(at)).into(),
        }
    }

    fn with_bytes(&self, at: usize, bytes: &[u8]) -> Self {
        let mut file = self.clone();
        file.bytes[at..][..bytes.len()].copy_from_slice(bytes);
        let (covered, stored) = file.bytes.split_last_chunk_mut().unwrap();
        *stored = checksum(covered).to_le_bytes();
        file
    }

    fn with_word(&self, at: usize, word: u32) -> Self {
        self.with_bytes(at, &word.to_le_bytes())
    }

    fn with_number(&self, at: usize, number: f64) -> Self {
        self.with_word(
            at,
            if self.is_fixed_point {
                (number as i32).cast_unsigned()
            } else {
                (number as f32).to_bits()
            },
        )
    }

    /// The sparse rows of a section, each after so many words of tags.
    fn rows(&self, kind: u8, tags: usize) -> Vec<Row> {
        let (Range { mut start, end }, mut rows) = (self.section(kind), Vec::new());
        while start < end {
            let (bound, first) = (start + 4, start + 4 * tags);
            let count = self.word(first) as usize;
            rows.push(Row {
                bound,
                offset: first + 4,
                weights: (0..count).map(|term| first + 12 + 8 * term).collect(),
            });
            start = first + 8 + 8 * count;
        }
        rows
    }

    /// Dense rows here have eight weights, and so no padding.
    fn main_rows(&self) -> Vec<Row> {
        let (dense, mut rows) = (self.section(3), self.rows(4, 0));
        for output in 0..dense.len() / 36 {
            let weights =
                (0..8).map(|input| dense.start + 4 * (dense.len() / 36 + 8 * output + input));
            rows.push(Row {
                bound: 0,
                offset: dense.start + 4 * output,
                weights: weights.collect(),
            });
        }
        rows.iter_mut()
            .zip(self.section(2).step_by(16))
            .for_each(|(row, record)| row.bound = record);
        rows
    }

    #[track_caller]
    fn refusal(&self, problem: &Problem, proof: &[u8]) -> String {
        let map = Map::from_bytes(&self.bytes).expect("only the checker can tell");
        let error = mixbound::verify(problem, &map, proof).expect_err("a spoiled map was accepted");
        assert_eq!(error.kind(), ErrorKind::CheckFailed, "{error}");
        error.message().to_owned()
    }
}

fn each_map(mut test: impl FnMut(&Problem, File, Vec<u8>)) {
    for (text, fixed_point) in MODELS
        .into_iter()
        .flat_map(|model| [false, true].map(|fixed| (problem(model), fixed)))
    {
        let fit = fit_with(&text, |options| {
            (options.survive, options.fixed_point) = (1, fixed_point)
        });
        test(
            &Problem::from_toml(&text).unwrap(),
            File::new(&fit),
            fit.proof(),
        );
    }
}

#[test]
fn a_weight_an_offset_or_a_bound_of_any_row() {
    let mut dense = 0;
    each_map(|problem, file, proof| {
        dense += usize::from(!file.section(3).is_empty());
        for (rows, claim) in [
            (file.main_rows(), "the bound of `t."),
            (file.rows(5, 3), "the bound of fallback"),
            (file.rows(6, 3), "the alarm's check of `s_"),
            (file.rows(7, 3), "the relation that narrows `t."),
        ] {
            assert!(!rows.is_empty(), "{claim}");
            for row in rows.iter().step_by(1 + rows.len() / 4) {
                let (bound, offset) = (file.number(row.bound), file.number(row.offset));
                let largest = row
                    .weights
                    .iter()
                    .copied()
                    .max_by(|&a, &b| file.number(a).abs().total_cmp(&file.number(b).abs()));
                let mut spoiled = vec![file.with_number(row.bound, 0.8 * bound)];
                spoiled.extend(
                    [-3.0, 3.0].map(|times| file.with_number(row.offset, offset + times * bound)),
                );
                spoiled.extend(largest.into_iter().flat_map(|at| {
                    [0.0, 0.5, -1.0].map(|times| file.with_number(at, times * file.number(at)))
                }));
                for spoiled in spoiled {
                    let message = spoiled.refusal(problem, &proof);
                    assert!(message.contains(claim), "{claim}: {message}");
                }
            }
        }
    });
    assert!((1..8).contains(&dense), "{dense} maps were dense");
}

#[test]
fn a_row_of_an_envelope() {
    let text = include_str!("../datasheets/gas-detector.toml");
    let problem = Problem::from_toml(text).unwrap();
    for fixed_point in [false, true] {
        let fit = fit_with(text, |options| options.fixed_point = fixed_point);
        let (file, proof, mut roles) = (File::new(&fit), fit.proof(), [0; 3]);
        for row in file.rows(12, 3) {
            let (tag, output) = (row.bound + 4, file.word(row.bound - 4) as usize);
            let role = (file.word(tag) >> 16) as usize;
            roles[role] += 1;
            let mut spoiled = Vec::new();
            if role == 2 {
                // The everyday estimate may be anything but an overflow.
                let changed = file.with_number(row.offset, 0.0);
                mixbound::verify(&problem, &Map::from_bytes(&changed.bytes).unwrap(), &proof)
                    .unwrap();
                spoiled.push(
                    file.with_word(tag, file.word(tag) & !0xffff)
                        .with_number(row.weights[0], if fixed_point { 2e9 } else { 1e38 }),
                );
            } else {
                let inwards =
                    [1e-3, -1e-3][role] * file.number(file.section(2).start + 16 * output);
                spoiled.push(file.with_number(row.offset, file.number(row.offset) + inwards));
                for &at in &row.weights {
                    spoiled.extend(
                        [0.0, 0.5, -1.0].map(|times| file.with_number(at, times * file.number(at))),
                    );
                }
            }
            for spoiled in spoiled {
                let message = spoiled.refusal(&problem, &proof);
                assert!(message.contains("the envelope of `now."), "{message}");
            }
        }
        assert!(roles.iter().all(|&count| count >= 3), "{roles:?}");

        // The first row for a high end, passed off as one for the low end.
        let tags = file.rows(12, 3).into_iter().map(|row| row.bound + 4);
        let tag = tags
            .into_iter()
            .find(|&tag| file.word(tag) >> 16 == 1)
            .unwrap();
        let message = file
            .with_word(tag, file.word(tag) & 0xffff)
            .refusal(&problem, &proof);
        assert!(message.contains("the envelope of `now.co`"), "{message}");
    }
}

#[test]
fn a_factor_of_a_derived_input_or_a_row_that_weighs_one() {
    let text = include_str!("frozen/formula.toml");
    let problem = Problem::from_toml(text).unwrap();
    for fixed_point in [false, true] {
        let fit = fit_with(text, |options| options.fixed_point = fixed_point);
        let (file, proof) = (File::new(&fit), fit.proof());
        let (factors, mut ends) = (file.rows(13, 4), file.rows(12, 3));
        ends.retain(|row| file.word(row.bound + 4) >> 16 < 2);
        assert_eq!((factors.len(), ends.len()), (3, 2));
        let weights = factors
            .iter()
            .chain(&ends)
            .flat_map(|row| row.weights.clone());
        // The second factor has an offset and limits. Its tags start one word before `bound`.
        let of_second = [factors[1].offset, factors[1].bound, factors[1].bound + 4];
        for at in weights.chain(of_second) {
            for times in [0.99, 0.5] {
                let spoiled = file.with_number(at, times * file.number(at));
                spoiled.refusal(&problem, &proof);
            }
        }
        let message = file
            .with_word(factors[0].bound - 4, 0)
            .refusal(&problem, &proof);
        assert!(message.contains("derived input"), "{message}");
    }
}

#[test]
fn a_limit_or_a_range() {
    each_map(|problem, file, proof| {
        for record in file.section(2).step_by(16) {
            let most = file.number(record + 8);
            for spoiled in [
                file.with_number(record + 4, 1e-6 * most),
                file.with_number(record + 8, (1.0 - 1e-6) * most),
            ] {
                assert!(
                    spoiled
                        .refusal(problem, &proof)
                        .contains("the limits of `t.")
                );
            }
        }
        let ranges = file.section(1).step_by(8);
        for range in ranges.clone() {
            let narrow = file.with_word(range + 4, file.word(range + 4) - 1000);
            assert!(narrow.refusal(problem, &proof).contains("the range of `s_"));
        }
        // Readings this large would lose more to rounding than the bound allows, or overflow.
        let top = if file.is_fixed_point {
            i32::MAX as u32
        } else {
            1e30_f32.to_bits()
        };
        let wide = ranges.fold(file.clone(), |wide, at| {
            wide.with_word(at + 4, top.wrapping_sub(file.word(at)))
        });
        assert!(wide.refusal(problem, &proof).contains("`t.a`"));
    });
}

#[test]
fn a_scale_a_shift_a_figure_or_the_confidence() {
    each_map(|problem, file, proof| {
        let record = file.section(2).start;
        let mut spoiled = vec![
            file.with_word(record + 12, file.word(record + 12) ^ 1),
            file.with_word(file.section(0).start + 24, 0.5_f32.to_bits()),
            file.with_bytes(file.section(9).start + 1, &1e-3_f64.to_le_bytes()),
        ];
        if file.is_fixed_point {
            spoiled.push(file.with_word(record + 12, file.word(record + 12) ^ 1 << 16));
            spoiled.push(file.with_bytes(file.section(8).start + 1, &1e-3_f64.to_le_bytes()));
        }
        spoiled
            .iter()
            .for_each(|spoiled| drop(spoiled.refusal(problem, &proof)));
    });
}

#[test]
fn a_weight_spoiled_in_the_proof_as_well() {
    let text = problem(MODELS[0]);
    let fit = fit_with(&text, |_| ());
    let (file, mut proof) = (
        File::new(&fit),
        serde_json::from_slice::<Value>(&fit.proof()).unwrap(),
    );
    let at = file.main_rows()[0]
        .weights
        .iter()
        .copied()
        .find(|&at| file.number(at) != 0.0)
        .unwrap();
    proof["outputs"][0]["weights"][0][1] = (1.5 * file.number(at)).into();
    let spoiled = file.with_number(at, 1.5 * file.number(at));
    let message = spoiled.refusal(
        &Problem::from_toml(&text).unwrap(),
        proof.to_string().as_bytes(),
    );
    assert!(message.contains("the bound of `t.a`"), "{message}");
}

#[test]
fn a_saturated_reading_or_a_hidden_assumption() {
    let text = "format = 1\ncomponents = ['c']\ndomain = [[0, 1], [0, 1]]\n\
                [model]\nspace = 'continuous'\ndegree = 1\ntolerance = 0.05\n\
                [[sensor]]\nname = 's'\nplaces = [[0.1, 0.23], [0.9, 0.47]]\nrange = [0, 50]\nclamped = true\n\
                [[target]]\nname = 'y'\nat = [0.6, 0.38]";
    let (problem, fit) = (Problem::from_toml(text).unwrap(), fit_with(text, |_| ()));
    let (file, proof) = (File::new(&fit), fit.proof());
    let range = file.section(1).start;
    let saturated = file.with_word(range + 4, file.word(range + 4) + 1);
    assert!(saturated.refusal(&problem, &proof).contains("saturates"));
    let of_another = file.with_bytes(file.section(11).start + 2, b"d");
    assert!(
        of_another
            .refusal(&problem, &proof)
            .contains("an assumption that the map does not state")
    );
}

#[test]
fn the_mathematics_decides_and_no_digest() {
    for model in MODELS {
        let text = problem(model);
        let fit = fit_with(&text, |_| ());
        let quieter = Problem::from_toml(&text.replace("noise = 0.005", "noise = 0.004")).unwrap();
        mixbound::verify(&quieter, fit.map(), &fit.proof()).unwrap();
        for looser in [
            text.replace("noise = 0.005", "noise = 0.006"),
            text.replace("= 0.0", "= 0.1").replace("0.105", "0.005"),
            text.replace("equals = 1", "equals = 1.01"),
        ] {
            let file = File::new(&fit);
            let forged = file.with_bytes(
                file.section(0).start + 28,
                &fit_with(&looser, |_| ()).map().digest(),
            );
            forged.refusal(&Problem::from_toml(&looser).unwrap(), &fit.proof());
        }
    }
}
