//! Result codes and the status, as C sees them.

use core::ffi::{CStr, c_char};

use mixbound_runtime::{EvalError, LoadError, Source, Status};

/// What a call returns: `MIXBOUND_OK`, or an error. Later releases may add errors.
pub type MixboundResult = i32;

/// Success.
pub const MIXBOUND_OK: MixboundResult = 0;
/// A pointer that must not be null is null.
pub const MIXBOUND_NULL_POINTER: MixboundResult = 1;
/// The map was never loaded, or its load failed. The same for starting a drift correction.
pub const MIXBOUND_NOT_LOADED: MixboundResult = 2;
/// An error that has no code of its own.
pub const MIXBOUND_OTHER_ERROR: MixboundResult = 3;
/// The bytes do not start as a map does. Erased flash gives this.
pub const MIXBOUND_NOT_A_MAP: MixboundResult = 10;
/// The map needs a later release of this library.
pub const MIXBOUND_UNSUPPORTED: MixboundResult = 11;
/// The bytes end before the map does.
pub const MIXBOUND_TRUNCATED: MixboundResult = 12;
/// The map's checksum does not match.
pub const MIXBOUND_DAMAGED: MixboundResult = 13;
/// The checksum matches, but the contents break the format's rules.
pub const MIXBOUND_MALFORMED: MixboundResult = 14;
/// A fixed-point map was loaded as a float map, or the other way round.
pub const MIXBOUND_WRONG_NUMBER_TYPE: MixboundResult = 15;
/// There are too few or too many readings.
pub const MIXBOUND_WRONG_READING_COUNT: MixboundResult = 20;
/// There is not exactly one place for each output.
pub const MIXBOUND_WRONG_OUTPUT_COUNT: MixboundResult = 21;
/// A reading is NaN, or in fixed point `MIXBOUND_MISSING_COUNT`.
pub const MIXBOUND_NOT_A_NUMBER: MixboundResult = 22;
/// A reading is outside its range.
pub const MIXBOUND_OUT_OF_RANGE: MixboundResult = 23;
/// No fallback covers the lost readings, and the model alone does not limit some output.
pub const MIXBOUND_TOO_MANY_LOST: MixboundResult = 24;
/// No point was found that lies in the intervals and obeys the relations.
pub const MIXBOUND_NO_CONSISTENT_POINT: MixboundResult = 25;
/// The map was not learned from a log, or has no such output, so there is no drift to correct.
pub const MIXBOUND_NOT_LEARNED: MixboundResult = 30;
/// The reference was missing, impossible or wild, and no estimate will change.
pub const MIXBOUND_REFERENCE_IGNORED: MixboundResult = 31;

/// Every estimate came from the map's own weights.
pub const MIXBOUND_SOURCE_MAIN: i32 = 0;
/// Some estimate came from a fallback, with a wider bound.
pub const MIXBOUND_SOURCE_FALLBACK: i32 = 1;
/// Some interval is only what the model alone allows.
pub const MIXBOUND_SOURCE_LIMITS: i32 = 2;

/// Stands where a status names no input.
pub const MIXBOUND_NO_INPUT: i32 = -1;

/// What an assessment found beside the estimates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct MixboundStatus {
    /// One of `MIXBOUND_SOURCE_*`: the poorest source of any output.
    pub source: i32,
    /// How many readings were missing or out of range.
    pub lost: i32,
    /// The first of them, or `MIXBOUND_NO_INPUT`. Also set when a lost reading fails the call.
    pub first_lost: i32,
    /// In an alarm the input most at odds with the others, if there is one; or `MIXBOUND_NO_INPUT`.
    pub suspect: i32,
    /// The readings contradict the model, so the intervals are not guaranteed.
    pub alarm: bool,
    /// The checks cannot single the suspect out: other readings may be the wrong ones.
    pub shared_blame: bool,
    /// The bounds hold only with the confidence that the problem states.
    pub probable: bool,
}

impl MixboundStatus {
    pub(crate) fn new(outcome: Result<Status, EvalError>) -> Self {
        let status = outcome.unwrap_or_default();
        let first_lost = match outcome.err().or(status.first_lost) {
            Some(EvalError::NotANumber { input } | EvalError::OutOfRange { input }) => Some(input),
            _ => None,
        };
        // A map's length has 32 bits, and each input takes eight bytes of it.
        let index = |input: Option<usize>| input.map_or(MIXBOUND_NO_INPUT, |input| input as i32);
        Self {
            source: match status.source {
                Source::Main => MIXBOUND_SOURCE_MAIN,
                Source::Fallback => MIXBOUND_SOURCE_FALLBACK,
                _ => MIXBOUND_SOURCE_LIMITS,
            },
            lost: status.lost as i32,
            first_lost: index(first_lost),
            suspect: index(status.alarm.and_then(|alarm| alarm.suspect)),
            alarm: status.alarm.is_some(),
            shared_blame: status.alarm.is_some_and(|alarm| alarm.shared_blame),
            probable: status.probable,
        }
    }
}

pub(crate) fn load_code(error: LoadError) -> MixboundResult {
    match error {
        LoadError::NotAMap => MIXBOUND_NOT_A_MAP,
        LoadError::UnsupportedVersion { .. } | LoadError::UnknownSection { .. } => {
            MIXBOUND_UNSUPPORTED
        }
        LoadError::Truncated => MIXBOUND_TRUNCATED,
        LoadError::Damaged => MIXBOUND_DAMAGED,
        LoadError::Malformed => MIXBOUND_MALFORMED,
        LoadError::WrongNumberType => MIXBOUND_WRONG_NUMBER_TYPE,
        _ => MIXBOUND_OTHER_ERROR,
    }
}

pub(crate) fn evaluation_code(error: EvalError) -> MixboundResult {
    match error {
        EvalError::WrongReadingCount { .. } => MIXBOUND_WRONG_READING_COUNT,
        EvalError::WrongOutputCount { .. } => MIXBOUND_WRONG_OUTPUT_COUNT,
        EvalError::NotANumber { .. } => MIXBOUND_NOT_A_NUMBER,
        EvalError::OutOfRange { .. } => MIXBOUND_OUT_OF_RANGE,
        EvalError::TooManyLost { .. } => MIXBOUND_TOO_MANY_LOST,
        EvalError::NoConsistentPoint => MIXBOUND_NO_CONSISTENT_POINT,
        _ => MIXBOUND_OTHER_ERROR,
    }
}

/// A result in a few words of English. The text is static, and never null.
#[unsafe(no_mangle)]
pub extern "C" fn mixbound_describe(result: MixboundResult) -> *const c_char {
    let text: &CStr = match result {
        MIXBOUND_OK => c"ok",
        MIXBOUND_NULL_POINTER => c"null pointer",
        MIXBOUND_NOT_LOADED => c"no map is loaded",
        MIXBOUND_NOT_A_MAP => c"not a map",
        MIXBOUND_UNSUPPORTED => c"the map needs a later release",
        MIXBOUND_TRUNCATED => c"truncated map",
        MIXBOUND_DAMAGED => c"damaged map",
        MIXBOUND_MALFORMED => c"malformed map",
        MIXBOUND_WRONG_NUMBER_TYPE => c"the map is for the other number type",
        MIXBOUND_WRONG_READING_COUNT => c"wrong number of readings",
        MIXBOUND_WRONG_OUTPUT_COUNT => c"wrong number of outputs",
        MIXBOUND_NOT_A_NUMBER => c"a reading is missing",
        MIXBOUND_OUT_OF_RANGE => c"a reading is out of range",
        MIXBOUND_TOO_MANY_LOST => c"too many readings are lost",
        MIXBOUND_NO_CONSISTENT_POINT => c"no consistent point",
        MIXBOUND_NOT_LEARNED => c"not an output of a learned map",
        MIXBOUND_REFERENCE_IGNORED => c"the reference was ignored",
        _ => c"unknown error",
    };
    text.as_ptr()
}
