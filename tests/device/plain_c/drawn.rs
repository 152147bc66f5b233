//! Maps with every section, and readings for them, drawn so that every branch comes up.
//!
//! All rows are made to agree at one point, the centre, and readings lie at any distance from it.
//! A coarse map has only whole numbers, so it meets ties and both zeros.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::draft::{Draft, Row, Section, Stored, file};
use super::expected::Case;

const TRIALS: usize = 64;
/// In fixed point, the bits after the point: of a reading, an output and a product's factor.
const READING: i32 = 10;
const OUTPUT: i32 = 16;
const FACTOR: i32 = 20;

/// Of any six seeds in a row, two give fixed point and three a coarse map.
pub fn drawn(seed: u64) -> Case {
    let mut draw = Draw {
        random: ChaCha8Rng::seed_from_u64(seed),
        is_coarse: seed % 2 == 1,
        is_wide: false,
    };
    match seed % 3 {
        2 => draw.map::<i32>(),
        _ => draw.map::<f32>(),
    }
}

/// In f32, with 8 to 36 inputs, all of which most rows have a weight on.
pub fn drawn_wide(seed: u64) -> Case {
    let mut draw = Draw {
        random: ChaCha8Rng::seed_from_u64(seed),
        is_coarse: false,
        is_wide: true,
    };
    draw.map::<f32>()
}

struct Draw {
    random: ChaCha8Rng,
    is_coarse: bool,
    is_wide: bool,
}

fn number<N: Stored>(real: f64, bits_after_point: i32) -> N {
    N::from_word(match N::NUMBER_TYPE {
        0 => (real as f32).to_le_bytes(),
        _ => ((real * 2_f64.powi(bits_after_point)).round() as i32).to_le_bytes(),
    })
}

impl Draw {
    fn real(&mut self, low: f64, high: f64) -> f64 {
        let real = low + (high - low) * self.random.random::<f64>();
        if self.is_coarse { real.round() } else { real }
    }

    fn count(&mut self, most: usize) -> usize {
        self.random.random_range(0..=most)
    }

    fn chance(&mut self, chance: f64) -> bool {
        self.random.random_bool(chance)
    }

    /// A row whose sum at `centre` is `sum`, in a unit with that many bits after the point.
    fn row<N: Stored>(&mut self, centre: &[f64], sum: f64, bound: f64, unit: i32) -> Row<N> {
        let filled = match self.is_wide {
            true => [0.9, 1.0, 1.0, 1.0][self.count(3)],
            false => 0.5,
        };
        let weights = Vec::from_iter(centre.iter().map(|_| match self.chance(filled) {
            // Adding zero turns -0 into 0, which is no weight.
            true => self.real(-1.4, 1.4) + 0.0,
            false => 0.0,
        }));
        let products = weights.iter().zip(centre).map(|(left, right)| left * right);
        let shift = [0, 7, 16].choose(&mut self.random).unwrap() * N::NUMBER_TYPE;
        let weight = |&weight: &f64| number(weight, unit - READING + shift as i32);
        Row {
            weights: weights.iter().map(weight).collect(),
            offset: number(sum - products.fold(0.0, |sum, it| sum + it), unit),
            bound: number(bound, unit),
            shift,
            ..Row::default()
        }
    }

    fn tagged<N: Stored>(
        &mut self,
        tag: [usize; 2],
        centre: &[f64],
        sum: f64,
        bound: f64,
    ) -> Row<N> {
        Row {
            subject: tag[0] as u32,
            share: tag[1] as u32,
            ..self.row(centre, sum, bound, OUTPUT)
        }
    }

    /// Around `middle`, and now and then without an end.
    fn limits<N: Stored>(&mut self, middle: f64, unit: i32) -> [N; 2] {
        [0, 1].map(|end| match self.chance(0.75) {
            true => number(middle + [-1.0, 1.0][end] * self.real(0.1, 2.0), unit),
            false => N::NO_LIMITS[end],
        })
    }

    /// The section, with each derived input's value at the centre added to `centre`.
    fn derived<N: Stored>(&mut self, centre: &mut Vec<f64>) -> Section {
        let mut words = Vec::new();
        for _ in 0..self.count(1) * self.count(4) {
            let is_product = self.chance(0.5);
            let unit = if is_product { FACTOR } else { READING };
            let mut value = 1.0;
            for has_partner in (0..=u32::from(is_product)).rev() {
                let sum = self.real(-1.0, 1.0);
                let row = self.row::<N>(centre, sum, 0.0, unit);
                let [least, most] = [sum - 1.0, sum + 1.0].map(|end| number::<N>(end, unit));
                let limits = [[least, most], [least, N::NO_LIMITS[1]]][usize::from(!is_product)];
                words.extend([has_partner, limits[0].bits(), limits[1].bits(), row.shift]);
                words.extend(row.sparse());
                value *= if is_product { sum } else { sum.abs() };
            }
            centre.push(value);
        }
        (13, true, words)
    }

    /// One relation among all outputs, which `truths` obey, solved for each.
    fn relation<N: Stored>(&mut self, truths: &[f64]) -> Vec<Row<N>> {
        let signed = |_| self.real(0.6, 2.0) * if self.chance(0.5) { 1.0 } else { -1.0 };
        let factors = Vec::from_iter(truths.iter().map(signed));
        let total: f64 = factors.iter().zip(truths).map(|(a, b)| a * b).sum();
        let shift = 20 * N::NUMBER_TYPE;
        let solved = |subject: usize| {
            let weight = |(output, factor): (usize, &f64)| match output == subject {
                true => N::default(),
                false => number(-factor / factors[subject], shift as i32),
            };
            Row {
                subject: subject as u32,
                weights: factors.iter().enumerate().map(weight).collect(),
                offset: number(total / factors[subject], OUTPUT),
                bound: number(if self.is_coarse { 0.0 } else { 1e-4 }, OUTPUT),
                shift,
                share: 32768 / (truths.len() - subject) as u32,
            }
        };
        (0..truths.len()).map(solved).collect()
    }

    fn draft<N: Stored>(&mut self, centre: &[f64], derived: &[f64], truths: &[f64]) -> Draft<N> {
        let mut draft = Draft {
            is_dense: self.chance(0.5),
            survives: self.chance(0.7).into(),
            ..Draft::default()
        };
        let has_envelope = derived.len() > centre.len() || self.chance(0.6);
        for (output, &truth) in truths.iter().enumerate() {
            let bound = self.real(0.3, 1.6);
            // A zero weight may be skipped or not, which would show after an offset of -0.
            let row = self.tagged([output, 0], centre, truth + 0.0, bound);
            draft.rows.push(row);
            draft.limits.push(self.limits(truth, OUTPUT));
            for _ in 0..self.count(3) {
                let row = self.tagged([output, 0], centre, truth, 2.0 * bound);
                draft
                    .fallbacks
                    .insert(self.count(draft.fallbacks.len()), row);
            }
            for (role, side) in [-1.0, 1.0, 0.0].into_iter().enumerate() {
                for _ in 0..self.count(2 - role / 2) * usize::from(has_envelope) {
                    let sum = truth + side * self.real(0.0, 1.0) + self.real(-0.1, 0.1);
                    let bound = self.real(0.0, 0.6);
                    (draft.envelope).push(self.tagged([output, role], derived, sum, bound));
                }
            }
        }
        for _ in 0..self.count(5) {
            let (tag, bound) = (
                [self.count(centre.len() - 1), self.count(1)],
                self.real(0.3, 1.5),
            );
            draft.checks.push(self.tagged(tag, centre, 0.0, bound));
        }
        for _ in 0..self.count(truths.len().min(3) - 1) {
            draft.relations.extend(self.relation(truths));
        }
        draft
    }

    fn learned<N: Stored>(&mut self, outputs: usize) -> Section {
        let factors = [[-0.4_f64, 0.4], [-0.1, 2.0]][self.count(1)]
            .map(|change| (change.exp() * 16_777_216.0) as u32);
        let mut words = vec![0.8_f32.to_bits(), 100, factors[0], factors[1]];
        for _ in 0..outputs {
            let rmse = self.count(2) as f64 * 0.03;
            words.extend([number::<N>(rmse, OUTPUT).bits(), 0.25_f32.to_bits(), 0]);
        }
        (14, false, words)
    }

    /// Missing, infinite, just outside the range, at an end of it, or either zero.
    fn odd_reading<N: Stored>(&mut self, [low, high]: [N; 2]) -> u32 {
        // A key's key is the number's bits.
        let bits = |key: u32| N::from_word(key.to_le_bytes()).key();
        let outside = [low.key().wrapping_sub(1), high.key().wrapping_add(1)].map(bits);
        let [missing, low, high] = [N::MISSING, low, high].map(N::bits);
        let far = [0x7f80_0000, 0xff80_0000, 0xffc0_0001, 0x7f80_0001];
        let far = *far.choose(&mut self.random).unwrap();
        let zero = [0, 1 << 31][self.count(1)];
        [
            missing, missing, far, outside[0], outside[1], low, high, zero,
        ][self.count(7)]
    }

    fn trial<N: Stored>(&mut self, centre: &[f64], ranges: &[[N; 2]], truth: f64) -> Vec<u32> {
        let noise = [0.0, 0.05, 0.3, 0.7][self.count(3)];
        let mut bits = Vec::new();
        for (middle, &[low, high]) in centre.iter().zip(ranges) {
            let reading = number::<N>(middle + self.real(-noise, noise), READING);
            bits.push(reading.at_least(low).at_most(high).bits());
        }
        for _ in 0..[0, 0, 1, 1, 2, 2 * centre.len()][self.count(5)] {
            let input = self.count(centre.len() - 1);
            bits[input] = self.odd_reading(ranges[input]);
        }
        let error = [0.1, 1.0, 1.0, 30.0][self.count(3)] * self.real(-0.6, 1.5);
        let reference = if self.chance(0.1) {
            N::MISSING
        } else {
            number(truth + error, OUTPUT)
        };
        [bits, vec![reference.bits()]].concat()
    }

    fn map<N: Stored>(&mut self) -> Case {
        let (frames, channels) = match self.is_wide {
            true => (1 + self.count(1), 8 + self.count(10)),
            false => (1 + self.count(2), 1 + self.count(3)),
        };
        let frame = Vec::from_iter((0..channels).map(|_| self.real(-2.0, 2.0)));
        let truths = Vec::from_iter((0..=self.count(3)).map(|_| self.real(-1.4, 1.4)));
        let centre = frame.repeat(frames);
        let mut with_derived = centre.clone();
        let derived = self.derived::<N>(&mut with_derived);
        let mut draft = self.draft::<N>(&centre, &with_derived, &truths);
        let range = |middle: &f64| {
            // Negating gives either zero as an end.
            let ends = [
                middle - self.real(0.6, 2.0),
                -(-middle - self.real(0.6, 2.0)),
            ];
            ends.map(|end| number(if self.chance(0.5) { end } else { -(0.0 - end) }, READING))
        };
        draft.ranges = Vec::from_iter(frame.iter().map(range)).repeat(frames);
        draft.window = [frames, channels].map(|it| if frames > 1 { it as u32 } else { 0 });

        let mut sections = draft.sections();
        if N::NUMBER_TYPE == 1 {
            let scales = vec![[2_f64.powi(-READING), 0.0]; centre.len()];
            let bytes = [postcard::to_allocvec(&scales).unwrap(), vec![0; 3]].concat();
            let words = bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes);
            sections.push((8, false, words.collect()));
        }
        sections.extend((!derived.2.is_empty()).then_some(derived));
        sections.extend(self.chance(0.5).then(|| self.learned::<N>(truths.len())));
        sections.sort();
        let file = file(&sections);
        let trials = (0..TRIALS).map(|_| self.trial(&centre, &draft.ranges, truths[0]));
        Case::new::<N>(file, trials.collect())
    }
}
