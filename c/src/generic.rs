//! The calls for either number type. All pointers from C become references here.
//!
//! Each function's safety rule is the one in the header: a pointer is null, or valid for its count.

use core::{ptr, slice};

use mixbound_runtime::{Estimate, Map, Number};

use crate::results::{evaluation_code, load_code};
use crate::{
    MIXBOUND_NOT_LOADED, MIXBOUND_NULL_POINTER, MIXBOUND_OK, MixboundResult, MixboundStatus,
};

/// The size of a loaded map, in pointers. It has room to spare, so that it never has to change.
pub const MIXBOUND_MAP_WORDS: usize = 32;

/// Not zero, so that a static map which was never loaded is refused.
const LOADED: usize = 0x4d58_4221;

/// What the opaque words of a map hold.
#[repr(C)]
pub(crate) struct Slot<N: Number> {
    mark: usize,
    map: Map<'static, N>,
}

const _: () = assert!(
    size_of::<Slot<f32>>() <= size_of::<[usize; MIXBOUND_MAP_WORDS]>()
        && size_of::<Slot<i32>>() <= size_of::<Slot<f32>>()
        && align_of::<Slot<f32>>() == align_of::<usize>()
);

pub(crate) type Outcome<T> = Result<T, MixboundResult>;

pub(crate) fn code(call: impl FnOnce() -> Outcome<()>) -> MixboundResult {
    call().err().unwrap_or(MIXBOUND_OK)
}

unsafe fn borrow<'a, T>(start: *const T, count: usize) -> Outcome<&'a [T]> {
    if start.is_null() {
        return Err(MIXBOUND_NULL_POINTER);
    }
    // SAFETY: the caller's rule.
    Ok(unsafe { slice::from_raw_parts(start, count) })
}

unsafe fn borrow_mut<'a, T>(start: *mut T, count: usize) -> Outcome<&'a mut [T]> {
    if start.is_null() {
        return Err(MIXBOUND_NULL_POINTER);
    }
    // SAFETY: the caller's rule. The runtime writes each place before it reads it.
    Ok(unsafe { slice::from_raw_parts_mut(start, count) })
}

pub(crate) unsafe fn loaded<'a, N: Number>(slot: *const Slot<N>) -> Outcome<&'a Map<'static, N>> {
    if slot.is_null() {
        return Err(MIXBOUND_NULL_POINTER);
    }
    // SAFETY: the caller's rule, and only `load` sets the mark, after it has written the map.
    unsafe {
        match (*slot).mark {
            LOADED => Ok(&(*slot).map),
            _ => Err(MIXBOUND_NOT_LOADED),
        }
    }
}

pub(crate) unsafe fn load<N: Number>(
    slot: *mut Slot<N>,
    bytes: *const u8,
    length: usize,
) -> MixboundResult {
    if slot.is_null() {
        return MIXBOUND_NULL_POINTER;
    }
    // SAFETY: the caller's rule, which includes keeping the bytes for as long as the map is used.
    code(|| unsafe {
        (*slot).mark = 0;
        let map = Map::new(borrow(bytes, length)?).map_err(load_code)?;
        ptr::write(slot, Slot { mark: LOADED, map });
        Ok(())
    })
}

pub(crate) unsafe fn evaluate<N: Number>(
    slot: *const Slot<N>,
    (readings, inputs): (*const N, usize),
    (estimates, outputs): (*mut Estimate<N>, usize),
) -> MixboundResult {
    // SAFETY: the caller's rule.
    code(|| unsafe {
        loaded(slot)?
            .evaluate(borrow(readings, inputs)?, borrow_mut(estimates, outputs)?)
            .map_err(evaluation_code)
    })
}

pub(crate) unsafe fn assess<N: Number>(
    slot: *const Slot<N>,
    (readings, inputs): (*const N, usize),
    (estimates, outputs): (*mut Estimate<N>, usize),
    status: *mut MixboundStatus,
) -> MixboundResult {
    // Whoever gave no status would never learn of an alarm.
    if status.is_null() {
        return MIXBOUND_NULL_POINTER;
    }
    // SAFETY: the caller's rule.
    code(|| unsafe {
        let map = loaded(slot)?;
        let outcome = map.assess(borrow(readings, inputs)?, borrow_mut(estimates, outputs)?);
        status.write(MixboundStatus::new(outcome));
        outcome.map(drop).map_err(evaluation_code)
    })
}

pub(crate) unsafe fn consistent_point<N: Number>(
    slot: *const Slot<N>,
    estimates: *const Estimate<N>,
    point: *mut N,
    outputs: usize,
) -> MixboundResult {
    // SAFETY: the caller's rule.
    code(|| unsafe {
        loaded(slot)?
            .consistent_point(borrow(estimates, outputs)?, borrow_mut(point, outputs)?)
            .map_err(evaluation_code)
    })
}
