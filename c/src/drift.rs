//! Drift correction for learned maps, in either number type.

use mixbound_runtime::{Drift, Estimate, Number, Reference, SAVED_DRIFT_BYTES};

use crate::generic::{Outcome, Slot, code, loaded};
use crate::{
    MIXBOUND_DAMAGED, MIXBOUND_NOT_LEARNED, MIXBOUND_NOT_LOADED, MIXBOUND_NULL_POINTER,
    MIXBOUND_REFERENCE_IGNORED, MixboundEstimate, MixboundFixedEstimate, MixboundFixedMap,
    MixboundMap, MixboundResult,
};

/// The size of a drift correction, in words. It has room to spare, so that it never has to change.
pub const MIXBOUND_DRIFT_WORDS: usize = 12;
/// The size of a saved drift correction.
pub const MIXBOUND_SAVED_DRIFT_BYTES: usize = 16;

/// What references have taught about one output of a learned map. Zeros mean "not started".
#[repr(C)]
pub struct MixboundDrift {
    opaque: [u32; MIXBOUND_DRIFT_WORDS],
}

/// The same for a fixed-point map.
#[repr(C)]
pub struct MixboundFixedDrift {
    opaque: [u32; MIXBOUND_DRIFT_WORDS],
}

/// What the opaque words hold.
#[repr(C)]
struct State<N> {
    mark: u32,
    drift: Drift<N>,
}

const STARTED: u32 = 0x4d58_4421;

const _: () = assert!(
    size_of::<State<f32>>() <= size_of::<MixboundDrift>()
        && align_of::<State<f32>>() == align_of::<MixboundDrift>()
        && MIXBOUND_SAVED_DRIFT_BYTES == SAVED_DRIFT_BYTES
);

// Each function's safety rule is the one in the header: a pointer is null, or valid.

unsafe fn start<N: Number>(
    state: *mut State<N>,
    map: *const Slot<N>,
    output: usize,
) -> MixboundResult {
    if state.is_null() {
        return MIXBOUND_NULL_POINTER;
    }
    // SAFETY: the caller's rule.
    code(|| unsafe {
        (*state).mark = 0;
        let drift = Drift::new(loaded(map)?, output).ok_or(MIXBOUND_NOT_LEARNED)?;
        let mark = STARTED;
        state.write(State { mark, drift });
        Ok(())
    })
}

unsafe fn started<N: Number>(state: *const State<N>) -> Outcome<Drift<N>> {
    if state.is_null() {
        return Err(MIXBOUND_NULL_POINTER);
    }
    // SAFETY: the caller's rule, and only `start` sets the mark.
    unsafe {
        match (*state).mark {
            STARTED => Ok((*state).drift),
            _ => Err(MIXBOUND_NOT_LOADED),
        }
    }
}

unsafe fn read<T: Copy>(from: *const T) -> Outcome<T> {
    // SAFETY: the caller's rule.
    unsafe { from.as_ref().copied().ok_or(MIXBOUND_NULL_POINTER) }
}

unsafe fn write<T>(to: *mut T, value: T) -> Outcome<()> {
    // SAFETY: the caller's rule.
    let written = (!to.is_null()).then(|| unsafe { to.write(value) });
    written.ok_or(MIXBOUND_NULL_POINTER)
}

unsafe fn correct<N: Number>(
    state: *const State<N>,
    estimate: *const Estimate<N>,
    corrected: *mut Estimate<N>,
) -> MixboundResult {
    // SAFETY: the caller's rule.
    code(|| unsafe { write(corrected, started(state)?.correct(read(estimate)?)) })
}

unsafe fn update<N: Number>(
    state: *mut State<N>,
    estimate: *const Estimate<N>,
    reference: N,
) -> MixboundResult {
    // SAFETY: the caller's rule.
    code(|| unsafe {
        let mut drift = started(state)?;
        let is_used = drift.update(read(estimate)?, reference) != Reference::Ignored;
        (*state).drift = drift;
        is_used.then_some(()).ok_or(MIXBOUND_REFERENCE_IGNORED)
    })
}

unsafe fn save<N: Number>(state: *const State<N>, saved: *mut u8) -> MixboundResult {
    // SAFETY: the caller's rule.
    code(|| unsafe { write(saved.cast(), started(state)?.save()) })
}

unsafe fn restore<N: Number>(state: *mut State<N>, saved: *const u8) -> MixboundResult {
    // SAFETY: the caller's rule.
    code(|| unsafe {
        let mut drift = started(state)?;
        let is_restored = drift.restore(&read(saved.cast())?);
        (*state).drift = drift;
        is_restored.then_some(()).ok_or(MIXBOUND_DAMAGED)
    })
}

/// Starts with no correction. Fails unless the map was learned from a log and has this output.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_drift_start(
    drift: *mut MixboundDrift,
    map: *const MixboundMap,
    output: usize,
) -> MixboundResult {
    unsafe { start::<f32>(drift.cast(), map.cast(), output) }
}

/// Writes the map's `estimate`, moved by the offset and with its width scaled.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_drift_correct(
    drift: *const MixboundDrift,
    estimate: *const MixboundEstimate,
    corrected: *mut MixboundEstimate,
) -> MixboundResult {
    unsafe { correct::<f32>(drift.cast(), estimate.cast(), corrected.cast()) }
}

/// Learns from a reference, however late. `estimate` is the map's own, from when the sample was taken.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_drift_update(
    drift: *mut MixboundDrift,
    estimate: *const MixboundEstimate,
    reference: f32,
) -> MixboundResult {
    unsafe { update(drift.cast(), estimate.cast(), reference) }
}

/// Writes `MIXBOUND_SAVED_DRIFT_BYTES` bytes, to keep over a reset.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_drift_save(
    drift: *const MixboundDrift,
    saved: *mut u8,
) -> MixboundResult {
    unsafe { save::<f32>(drift.cast(), saved) }
}

/// Takes up saved bytes. Damaged ones, and another map's or output's, change nothing.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_drift_restore(
    drift: *mut MixboundDrift,
    saved: *const u8,
) -> MixboundResult {
    unsafe { restore::<f32>(drift.cast(), saved) }
}

/// `mixbound_drift_start` for fixed point.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_drift_start(
    drift: *mut MixboundFixedDrift,
    map: *const MixboundFixedMap,
    output: usize,
) -> MixboundResult {
    unsafe { start::<i32>(drift.cast(), map.cast(), output) }
}

/// `mixbound_drift_correct` for fixed point.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_drift_correct(
    drift: *const MixboundFixedDrift,
    estimate: *const MixboundFixedEstimate,
    corrected: *mut MixboundFixedEstimate,
) -> MixboundResult {
    unsafe { correct::<i32>(drift.cast(), estimate.cast(), corrected.cast()) }
}

/// `mixbound_drift_update` for fixed point. The reference is in the output's steps.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_drift_update(
    drift: *mut MixboundFixedDrift,
    estimate: *const MixboundFixedEstimate,
    reference: i32,
) -> MixboundResult {
    unsafe { update(drift.cast(), estimate.cast(), reference) }
}

/// `mixbound_drift_save` for fixed point.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_drift_save(
    drift: *const MixboundFixedDrift,
    saved: *mut u8,
) -> MixboundResult {
    unsafe { save::<i32>(drift.cast(), saved) }
}

/// `mixbound_drift_restore` for fixed point.
///
/// # Safety
/// See `mixbound_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mixbound_fixed_drift_restore(
    drift: *mut MixboundFixedDrift,
    saved: *const u8,
) -> MixboundResult {
    unsafe { restore::<i32>(drift.cast(), saved) }
}
