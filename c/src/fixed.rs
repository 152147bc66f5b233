//! The calls for fixed-point maps. They link no float code.

use crate::generic::{self, MIXBOUND_MAP_WORDS};
use crate::{MixboundResult, MixboundStatus};

/// Stands for a reading that was not taken.
// Written so that it is an `int32_t` in C too.
pub const MIXBOUND_MISSING_COUNT: i32 = -2147483647 - 1;

/// A loaded map from `mixbound fit --fixed-point`. Zeros mean "not loaded".
#[repr(C)]
pub struct MixboundFixedMap {
    opaque: [usize; MIXBOUND_MAP_WORDS],
}

/// Like `MixboundEstimate`. Each number stands for itself times 2 to the output's exponent.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct MixboundFixedEstimate {
    /// The estimate, clipped to the values that the model allows.
    pub value: i32,
    /// The interval's low end.
    pub low: i32,
    /// The interval's high end.
    pub high: i32,
    /// The largest error of `value`.
    pub bound: i32,
}

/// `mixbound_load` for fixed point.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_load(
    map: *mut MixboundFixedMap,
    bytes: *const u8,
    length: usize,
) -> MixboundResult {
    unsafe { generic::load::<i32>(map.cast(), bytes, length) }
}

/// `mixbound_inputs` for fixed point.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_inputs(map: *const MixboundFixedMap) -> usize {
    unsafe { generic::loaded::<i32>(map.cast()) }.map_or(0, |map| map.inputs())
}

/// `mixbound_outputs` for fixed point.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_outputs(map: *const MixboundFixedMap) -> usize {
    unsafe { generic::loaded::<i32>(map.cast()) }.map_or(0, |map| map.outputs())
}

/// An output's exponent, or `INT32_MIN` if the map is not loaded or has no such output.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_exponent(
    map: *const MixboundFixedMap,
    output: usize,
) -> i32 {
    let map = unsafe { generic::loaded::<i32>(map.cast()) }.ok();
    map.and_then(|map| map.exponent(output))
        .map_or(i32::MIN, i32::from)
}

/// `mixbound_evaluate` for fixed point. The readings are counts.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_evaluate(
    map: *const MixboundFixedMap,
    readings: *const i32,
    inputs: usize,
    estimates: *mut MixboundFixedEstimate,
    outputs: usize,
) -> MixboundResult {
    unsafe { generic::evaluate(map.cast(), (readings, inputs), (estimates.cast(), outputs)) }
}

/// `mixbound_assess` for fixed point.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_assess(
    map: *const MixboundFixedMap,
    readings: *const i32,
    inputs: usize,
    estimates: *mut MixboundFixedEstimate,
    outputs: usize,
    status: *mut MixboundStatus,
) -> MixboundResult {
    let estimates = (estimates.cast(), outputs);
    unsafe { generic::assess(map.cast(), (readings, inputs), estimates, status) }
}

/// `mixbound_consistent_point` for fixed point.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_consistent_point(
    map: *const MixboundFixedMap,
    estimates: *const MixboundFixedEstimate,
    point: *mut i32,
    outputs: usize,
) -> MixboundResult {
    unsafe { generic::consistent_point(map.cast(), estimates.cast(), point, outputs) }
}
