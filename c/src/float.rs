//! The calls for maps in `float`.

use crate::generic::{self, MIXBOUND_MAP_WORDS};
use crate::{MixboundResult, MixboundStatus};

/// A loaded map. It points into the map's bytes, and may be copied. Zeros mean "not loaded".
#[repr(C)]
pub struct MixboundMap {
    opaque: [usize; MIXBOUND_MAP_WORDS],
}

/// One output. While the model holds, the truth is from `low` to `high`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct MixboundEstimate {
    /// The estimate, clipped to the values that the model allows.
    pub value: f32,
    /// The interval's low end.
    pub low: f32,
    /// The interval's high end.
    pub high: f32,
    /// The largest error of `value`.
    pub bound: f32,
}

/// Checks the map at the start of `bytes`, which may lie at any address and be followed by anything.
///
/// After an error `map` is not loaded, whatever it held before.
///
/// # Safety
/// In every call a pointer is null or valid for its count, and no array that is written overlaps
/// another. `bytes` must stay as they are for as long as `map` is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_load(
    map: *mut MixboundMap,
    bytes: *const u8,
    length: usize,
) -> MixboundResult {
    unsafe { generic::load::<f32>(map.cast(), bytes, length) }
}

/// How many readings the map takes, or 0 if it is not loaded.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_inputs(map: *const MixboundMap) -> usize {
    unsafe { generic::loaded::<f32>(map.cast()) }.map_or(0, |map| map.inputs())
}

/// How many estimates the map gives, or 0 if it is not loaded.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_outputs(map: *const MixboundMap) -> usize {
    unsafe { generic::loaded::<f32>(map.cast()) }.map_or(0, |map| map.outputs())
}

/// The small, fast call: an estimate for each output. It fails if any reading is NaN or out of range.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_evaluate(
    map: *const MixboundMap,
    readings: *const f32,
    inputs: usize,
    estimates: *mut MixboundEstimate,
    outputs: usize,
) -> MixboundResult {
    unsafe { generic::evaluate(map.cast(), (readings, inputs), (estimates.cast(), outputs)) }
}

/// Like `mixbound_evaluate`, with the fallbacks for lost readings, the alarm and the relations.
///
/// An alarm is no error: look at `status`. `mixbound predict` gives these numbers.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_assess(
    map: *const MixboundMap,
    readings: *const f32,
    inputs: usize,
    estimates: *mut MixboundEstimate,
    outputs: usize,
    status: *mut MixboundStatus,
) -> MixboundResult {
    let estimates = (estimates.cast(), outputs);
    unsafe { generic::assess(map.cast(), (readings, inputs), estimates, status) }
}

/// Writes a point that lies in every interval and obeys the relations, such as a sum of one.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_consistent_point(
    map: *const MixboundMap,
    estimates: *const MixboundEstimate,
    point: *mut f32,
    outputs: usize,
) -> MixboundResult {
    unsafe { generic::consistent_point(map.cast(), estimates.cast(), point, outputs) }
}
