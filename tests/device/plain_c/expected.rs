//! What `calls.c` must print, from the runtime.

use mixbound::runtime::{Drift, Estimate, EvalError, Map, Number, Reference, Status, Window};

const FILLING: i32 = 1;
const DAMAGED: i32 = 13;
const NOT_LEARNED: i32 = 30;
const REFERENCE_IGNORED: i32 = 31;
const MOST_INPUTS: usize = 128;

pub struct Case {
    pub file: Vec<u8>,
    /// The bits of the readings, and then of a reference for the first output.
    pub trials: Vec<Vec<u32>>,
    pub printed: Printed,
}

impl Case {
    pub fn new<N: Number>(file: Vec<u8>, trials: Vec<Vec<u32>>) -> Self {
        Self {
            printed: printed::<N>(&file, &trials),
            file,
            trials,
        }
    }
}

/// Each word, after what it is.
#[derive(Default)]
pub struct Printed(pub Vec<(&'static str, u32)>);

impl Printed {
    fn int(&mut self, what: &'static str, int: i32) {
        self.0.push((what, int.cast_unsigned()));
    }

    fn index(&mut self, what: &'static str, index: Option<usize>) {
        self.int(what, index.map_or(-1, |index| index as i32));
    }

    /// Returns whether it is success.
    fn result(&mut self, what: &'static str, error: Option<EvalError>) -> bool {
        let code = error.map_or(0, |error| match error {
            EvalError::NotANumber { .. } => 22,
            EvalError::OutOfRange { .. } => 23,
            EvalError::TooManyLost { .. } => 24,
            EvalError::NoConsistentPoint => 25,
            other => panic!("{other}"),
        });
        self.int(what, code);
        code == 0
    }

    fn numbers<N: Number>(&mut self, what: &'static str, numbers: &[N]) {
        for number in numbers {
            self.int(what, i32::from_le_bytes(number.to_word()));
        }
    }

    fn estimates<N: Number>(&mut self, what: &'static str, estimates: &[Estimate<N>]) {
        for it in estimates {
            self.numbers(what, &[it.value, it.low, it.high, it.bound]);
        }
    }

    fn assessment<N: Number>(
        &mut self,
        outcome: Result<Status, EvalError>,
        estimates: &[Estimate<N>],
    ) -> bool {
        self.result("assess", outcome.err());
        match outcome.map_or_else(Some, |status| status.first_lost) {
            Some(EvalError::NotANumber { input } | EvalError::OutOfRange { input }) => {
                self.index("first_lost", Some(input))
            }
            None => self.index("first_lost", None),
            Some(_) => {}
        }
        let Ok(status) = outcome else {
            return false;
        };
        let alarm = status.alarm.unwrap_or_default();
        self.int("source", status.source as i32);
        self.int("lost", status.lost as i32);
        self.int("alarm", status.alarm.is_some().into());
        self.index("suspect", alarm.suspect);
        self.int("shared_blame", alarm.shared_blame.into());
        self.estimates("assessed", estimates);
        true
    }

    fn drift<N: Number>(
        &mut self,
        map: &Map<'_, N>,
        saved: &mut [u8; 16],
        estimate: Estimate<N>,
        reference: N,
    ) {
        let Some(mut drift) = Drift::new(map, 0) else {
            return;
        };
        let restored = |drift: &mut Drift<N>| if drift.restore(saved) { 0 } else { DAMAGED };
        let other = Drift::new(map, 1);
        self.int("drift_start", other.map_or(NOT_LEARNED, |_| 0));
        if let Some(mut other) = other {
            self.int("drift_restore", restored(&mut other));
        }
        self.int("drift_restore", restored(&mut drift));
        let is_ignored = drift.update(estimate, reference) == Reference::Ignored;
        self.int("drift_update", i32::from(is_ignored) * REFERENCE_IGNORED);
        self.estimates("corrected", &[drift.correct(estimate)]);
        *saved = drift.save();
        let words = ["offset", "width", "wild", "seal"].into_iter();
        for (what, &word) in words.zip(saved.as_chunks().0) {
            self.int(what, i32::from_le_bytes(word));
        }
    }
}

fn printed<N: Number>(file: &[u8], trials: &[Vec<u32>]) -> Printed {
    let map = Map::<N>::new(file).unwrap();
    let mut window = Window::<N, MOST_INPUTS>::new(map).unwrap();
    let channels = map.window().map_or(map.inputs(), |window| window.1);
    let estimates = &mut vec![Estimate::default(); map.outputs()];
    let numbers = &mut vec![N::default(); map.outputs()];
    let (mut out, mut saved) = (Printed::default(), [0; 16]);
    for (trial, bits) in trials.iter().enumerate() {
        let all = Vec::from_iter(bits.iter().map(|bits| N::from_word(bits.to_le_bytes())));
        let (&reference, readings) = all.split_last().unwrap();
        if out.result("evaluate", map.evaluate(readings, estimates).err()) {
            out.estimates("evaluated", estimates);
            map.multiply(readings, numbers).unwrap();
            out.numbers("sums", numbers);
        }
        if out.assessment(map.assess(readings, estimates), estimates) {
            let outcome = map.consistent_point(estimates, numbers);
            if out.result("consistent_point", outcome.err()) {
                out.numbers("point", numbers);
            }
            out.drift(&map, &mut saved, estimates[0], reference);
        }
        let outcome = match trial % 8 {
            7 => window.skip(estimates),
            _ => window.push(&readings[..channels], estimates),
        };
        match outcome.transpose() {
            Some(outcome) => _ = out.assessment(outcome, estimates),
            None => out.int("assess", FILLING),
        }
    }
    out.int("self_test", 0);
    out
}
