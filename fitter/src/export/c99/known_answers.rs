//! What the header's self-test must find: a hash of its tables, and of the runtime's results on a few
//! readings. `parts/self_test.h` hashes the same things in the same order.

use mixbound_runtime::format::Word;
use mixbound_runtime::{Estimate, EvalError, Number};

use super::numbers::Numbers;
use crate::{Map, MapInput};

/// The trials hold about this many readings in all.
const READINGS: usize = 96;
/// One that obeys the model if any is found, one that does not, and one with a missing reading.
const FEWEST_TRIALS: usize = 3;
const MOST_TRIALS: usize = 12;
const CANDIDATES: usize = 256;

struct Hash(u32);

impl Hash {
    const START: Self = Self(2_166_136_261);

    fn add(&mut self, bits: u32) {
        let product = (self.0 ^ bits).wrapping_mul(16_777_619);
        self.0 = product ^ product >> 16;
    }

    fn add_words(&mut self, words: impl IntoIterator<Item = Word>) {
        (words.into_iter()).for_each(|word| self.add(u32::from_le_bytes(word)));
    }

    fn add_results<N: Number>(&mut self, error: Option<EvalError>, estimates: &[Estimate<N>]) {
        self.add(match error {
            None => 0,
            Some(EvalError::NotANumber { .. }) => 22,
            Some(EvalError::OutOfRange { .. }) => 23,
            Some(_) => 24,
        });
        for it in estimates.iter().filter(|_| error.is_none()) {
            self.add_words([it.value, it.low, it.high, it.bound].map(N::to_word));
        }
    }
}

/// C source, for a map named `probe`.
pub(super) fn known_answers<N: Number>(
    map: &Map,
    device: mixbound_runtime::Map<'_, N>,
    numbers: &Numbers,
) -> String {
    let mut hash = Hash::START;
    hash.add_words(numbers.words());
    let of_numbers = hash.0;

    let trials = trials(map, device);
    let estimates = &mut vec![Estimate::default(); device.outputs()];
    let mut lines = String::new();
    for readings in &trials {
        hash.add_results(device.evaluate(readings, estimates).err(), estimates);
        let outcome = device.assess(readings, estimates);
        hash.add_results(outcome.err(), estimates);
        if let Ok(status) = outcome {
            let suspect = |input: Option<usize>| input.map_or(1, |input| input as u32 + 2);
            hash.add(status.alarm.map_or(0, |alarm| suspect(alarm.suspect)));
        }
        let bits = |reading: &N| format!("{:#010x}u", u32::from_le_bytes(reading.to_word()));
        let line = |readings: &[N]| Vec::from_iter(readings.iter().map(bits)).join(", ");
        let entries = Vec::from_iter(readings.chunks(7).map(line)).join(",\n     ");
        lines += &format!("    {{{entries}}},\n");
    }
    format!(
        "\
#define PROBE_TRIALS {count}
static const uint32_t probe_trials[PROBE_TRIALS][PROBE_INPUTS] PROBE_IN_FLASH = {{
{lines}}};
#define PROBE_CONSTANTS_HASH {of_numbers:#010x}u
#define PROBE_RESULTS_HASH {of_results:#010x}u",
        count = trials.len(),
        of_results = hash.0,
    )
}

/// Readings that raise no alarm go first, as only those reach the envelope and the relations.
fn trials<N: Number>(map: &Map, device: mixbound_runtime::Map<'_, N>) -> Vec<Vec<N>> {
    let mut random = fastrand::Rng::with_seed(0);
    let mut candidate = |_| {
        // Readings at one level of their ranges agree with each other in most models.
        let (level, spread) = (random.f64(), random.f64().powi(8));
        let reading = |input: &MapInput| {
            let share = level + spread * (random.f64() - level);
            let bits = input.device_bits(input.range[0] * (1.0 - share) + input.range[1] * share);
            N::from_word(bits.to_le_bytes())
        };
        map.inputs().iter().map(reading).collect()
    };
    let mut trials: Vec<Vec<N>> = (0..CANDIDATES).map(&mut candidate).collect();
    let estimates = &mut vec![Estimate::default(); device.outputs()];
    trials.sort_by_cached_key(|it| !device.assess(it, estimates).is_ok_and(|it| it.is_ok()));
    let count = (READINGS / device.inputs()).clamp(FEWEST_TRIALS, MOST_TRIALS);
    trials.drain(count - 1..CANDIDATES - 1);
    let used = map.inputs().iter().position(|input| input.used);
    trials[0][used.unwrap_or(0)] = N::MISSING;
    trials
}
