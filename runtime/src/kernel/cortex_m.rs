//! The f32 kernel for a Cortex-M with an FPU. The code is in `cortex_m.s` and `cortex_m_envelope.s`.

use super::{Checked, Kernel, Outcome, Task, by_rows};
use crate::format::{BLOCK, Contents, Word};
use crate::{EvalError, FloatMap, envelope};
use core::slice;

// The steps of a task. With none, it is the bare product.
const CLIP: u32 = 1;
const CHECK_RANGES: u32 = 2;
const CHECK_USED: u32 = 4;

/// Takes the map, one reading per input, one place per output, and the steps.
type Entry = unsafe extern "C" fn(&FloatMap<'_>, *const f32, *mut f32, u32) -> Outcome;

/// A map's sections, in the order in which the assembly loads them.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Plan {
    ranges: usize,
    inputs: usize,
    output_records: usize,
    outputs: usize,
    weights: usize,
    is_dense: usize,
    entry: Entry,
}

const _: () = assert!(core::mem::offset_of!(FloatMap<'_>, kernel) == 0);

impl Kernel<f32> for Plan {
    #[inline]
    fn prepare(contents: &Contents<'_>) -> Self {
        let ranges = contents.ranges.as_ptr().expose_provenance();
        let output_records = contents.outputs.as_ptr().expose_provenance();
        let weights = contents.weights.as_ptr().expose_provenance();
        let inputs = contents.ranges.len();
        let (mut addresses, mut entry): (_, Entry) =
            (ranges | output_records | weights, in_assembly);
        if let Some(first) = contents.envelope().0.first() {
            addresses |= first.as_ptr().addr();
            entry = with_envelope;
        }
        let suits = addresses.is_multiple_of(4) && (inputs >= BLOCK || !contents.is_dense);
        Self {
            ranges,
            inputs,
            output_records,
            outputs: contents.outputs.len(),
            weights,
            is_dense: contents.is_dense.into(),
            entry: if suits { entry } else { in_rust },
        }
    }

    #[inline(always)]
    fn run(
        map: &FloatMap<'_>,
        readings: &[f32],
        task: Task<'_, f32>,
    ) -> Result<Outcome, EvalError> {
        map.check_lengths(readings.len(), task.places())?;
        let (places, steps) = match task {
            Task::Sums(sums) => (sums.as_mut_ptr(), 0),
            Task::Estimates(estimates, checked) => {
                let checks = match checked {
                    Checked::All => CHECK_RANGES,
                    // Only a sparse row is checked term by term.
                    Checked::Used if map.contents.is_dense => CHECK_RANGES | CHECK_USED,
                    Checked::Used => CHECK_USED,
                };
                (estimates.as_mut_ptr().cast(), CLIP | checks)
            }
        };
        // SAFETY: the lengths were checked above, and the alignment in `prepare`. `Contents` has
        // checked that there is an output, that the rows fill their section, and that each index is an
        // input's. The 28 bytes before a panel, which are loaded and ignored, are in the file, since
        // the shape's section comes earlier and is longer.
        Ok(unsafe { (map.kernel.entry)(map, readings.as_ptr(), places, steps) })
    }
}

#[unsafe(naked)]
unsafe extern "C" fn in_assembly(
    map: &FloatMap<'_>,
    readings: *const f32,
    places: *mut f32,
    steps: u32,
) -> Outcome {
    core::arch::naked_asm!(
        include_str!("cortex_m.s"),
        IS_DENSE = const core::mem::offset_of!(Plan, is_dense),
        CLIP = const CLIP,
        CHECK_RANGES = const CHECK_RANGES,
        CHECK_USED = const CHECK_USED,
        CONTRADICTED = const Outcome::CONTRADICTED.0,
        in_rust = sym in_rust,
    )
}

/// The assembly, for as long as every reading is usable and every interval meets its limits.
unsafe extern "C" fn with_envelope(
    map: &FloatMap<'_>,
    readings: *const f32,
    places: *mut f32,
    steps: u32,
) -> Outcome {
    let rows = map.contents.envelope().0.as_ptr_range();
    // SAFETY: the arguments are those of `run`. `prepare` has seen that there are rows and that they
    // are aligned, and `Contents` that they fill their section, with each subject and index in range.
    unsafe {
        if steps & CLIP == 0 {
            in_assembly(map, readings, places, steps)
        } else if in_assembly(map, readings, places, CLIP | CHECK_RANGES) == Outcome::DONE {
            envelope_in_assembly(rows.start, readings, places, rows.end)
        } else {
            in_rust(map, readings, places, steps)
        }
    }
}

#[unsafe(naked)]
unsafe extern "C" fn envelope_in_assembly(
    start: *const Word,
    readings: *const f32,
    estimates: *mut f32,
    end: *const Word,
) -> Outcome {
    core::arch::naked_asm!(
        include_str!("cortex_m_envelope.s"),
        CONTRADICTED = const Outcome::CONTRADICTED.0,
        narrow = sym envelope::narrow::<f32>,
    )
}

/// For a map that does not suit the assembly, and for readings that it has refused.
#[inline(never)]
unsafe extern "C" fn in_rust(
    map: &FloatMap<'_>,
    readings: *const f32,
    places: *mut f32,
    steps: u32,
) -> Outcome {
    let checked = if steps & CHECK_USED == 0 {
        Checked::All
    } else {
        Checked::Used
    };
    // SAFETY: these are the slices that `run` took apart, and `steps` says of which type.
    let (readings, mut task) = unsafe {
        let task = match steps & CLIP {
            0 => Task::Sums(slice::from_raw_parts_mut(places, map.outputs())),
            _ => Task::Estimates(
                slice::from_raw_parts_mut(places.cast(), map.outputs()),
                checked,
            ),
        };
        (slice::from_raw_parts(readings, map.inputs()), task)
    };
    by_rows::run(&map.contents, readings, &mut task)
}
