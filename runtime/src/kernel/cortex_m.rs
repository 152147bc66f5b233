//! The f32 kernel for a Cortex-M with an FPU. The code is in the `.s` files beside this one.

use super::{Checked, Kernel, Outcome, Task, by_rows};
use crate::format::{BLOCK, Contents, TaggedRows, Word};
use crate::{Estimate, EvalError, FloatMap, envelope};
use core::ops::Range;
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
    suits_assembly: bool,
}

const _: () = assert!(core::mem::offset_of!(FloatMap<'_>, kernel) == 0);

impl Kernel<f32> for Plan {
    #[inline]
    fn prepare(contents: &Contents<'_>) -> Self {
        let ranges = contents.ranges.as_ptr().expose_provenance();
        let output_records = contents.outputs.as_ptr().expose_provenance();
        let weights = contents.weights.as_ptr().expose_provenance();
        let inputs = contents.ranges.len();
        let envelope = contents.envelope().0.first();
        let envelope = envelope.map_or(0, |word| word.as_ptr().addr());
        // Without branches, which the compiler would copy the rest of `Map::new` into.
        let suits_assembly = (ranges | output_records | weights | envelope).is_multiple_of(4)
            & ((inputs >= BLOCK) | !contents.is_dense);
        let entries: [Entry; 4] = [in_rust, in_assembly, with_envelope, with_envelope];
        Self {
            ranges,
            inputs,
            output_records,
            outputs: contents.outputs.len(),
            weights,
            is_dense: contents.is_dense.into(),
            entry: entries[usize::from(suits_assembly) + 2 * usize::from(envelope != 0)],
            suits_assembly,
        }
    }

    #[inline(always)]
    fn run_rows(
        map: &FloatMap<'_>,
        readings: &[f32],
        task: &mut Task<'_, f32>,
    ) -> Result<Outcome, EvalError> {
        enter(main_rows(map.kernel.suits_assembly), map, readings, task)
    }

    #[inline(always)]
    fn narrow(
        map: &FloatMap<'_>,
        readings: &[f32],
        estimates: &mut [Estimate],
        checked: Checked,
    ) -> bool {
        let rows = map.contents.envelope().0;
        // The assembly knows no derived input, and checks no range: every reading must have passed.
        let suits = !rows.is_empty()
            && map.kernel.suits_assembly
            && checked == Checked::All
            && map.contents.factors().is_empty();
        if !suits || map.check_lengths(readings.len(), estimates.len()).is_err() {
            return envelope::apply(&map.contents, readings, estimates);
        }
        let Range { start, end } = rows.as_ptr_range();
        // SAFETY: there are rows, and `prepare` has seen that they are aligned. `Contents` has checked
        // that they fill their section and, as nothing is derived, that each subject and index is
        // within those lengths.
        unsafe { envelope_in_assembly(start, readings.as_ptr(), estimates.as_mut_ptr(), end) }
    }

    #[inline(always)]
    fn skip_passing_checks<'a>(map: &FloatMap<'a>, readings: &[f32]) -> TaggedRows<'a> {
        let checks = map.contents.checks();
        let Range { start, end } = checks.0.as_ptr_range();
        if checks.is_empty() || !start.addr().is_multiple_of(4) || readings.len() != map.inputs() {
            return checks;
        }
        // SAFETY: there are rows, and they are aligned. `Contents` has checked that they fill their
        // section and that each index is an input's. The result is one of them, or their end.
        TaggedRows(unsafe {
            let failed = checks_in_assembly(start, readings.as_ptr(), end);
            slice::from_raw_parts(failed, end.offset_from_unsigned(failed))
        })
    }

    #[inline(always)]
    fn run(
        map: &FloatMap<'_>,
        readings: &[f32],
        mut task: Task<'_, f32>,
    ) -> Result<Outcome, EvalError> {
        enter(map.kernel.entry, map, readings, &mut task)
    }
}

/// `entry` is one that `prepare` could have chosen for this map.
#[inline(always)]
fn enter(
    entry: Entry,
    map: &FloatMap<'_>,
    readings: &[f32],
    task: &mut Task<'_, f32>,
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
    Ok(unsafe { entry(map, readings.as_ptr(), places, steps) })
}

#[inline(always)]
fn checked_by(steps: u32) -> Checked {
    match steps & CHECK_USED {
        0 => Checked::All,
        _ => Checked::Used,
    }
}

#[inline(always)]
fn main_rows(suits_assembly: bool) -> Entry {
    if suits_assembly { in_assembly } else { in_rust }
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

/// An entry of its own, so that a map with no envelope pays nothing for it.
unsafe extern "C" fn with_envelope(
    map: &FloatMap<'_>,
    readings: *const f32,
    places: *mut f32,
    steps: u32,
) -> Outcome {
    // SAFETY: the arguments are those of `enter`.
    let outcome = unsafe { main_rows(map.kernel.suits_assembly)(map, readings, places, steps) };
    if steps & CLIP == 0 || outcome != Outcome::DONE {
        return outcome;
    }
    // SAFETY: these are the slices that `enter` took apart.
    let (readings, estimates) = unsafe {
        (
            slice::from_raw_parts(readings, map.inputs()),
            slice::from_raw_parts_mut(places.cast(), map.outputs()),
        )
    };
    Outcome::contradicted_if(Plan::narrow(map, readings, estimates, checked_by(steps)))
}

#[unsafe(naked)]
unsafe extern "C" fn envelope_in_assembly(
    start: *const Word,
    readings: *const f32,
    estimates: *mut Estimate,
    end: *const Word,
) -> bool {
    core::arch::naked_asm!(
        include_str!("cortex_m_envelope.s"),
        narrow = sym envelope::narrow::<f32>,
    )
}

#[unsafe(naked)]
unsafe extern "C" fn checks_in_assembly(
    start: *const Word,
    readings: *const f32,
    end: *const Word,
) -> *const Word {
    core::arch::naked_asm!(include_str!("cortex_m_checks.s"))
}

/// For a map that does not suit the assembly, and for readings that it has refused.
#[inline(never)]
unsafe extern "C" fn in_rust(
    map: &FloatMap<'_>,
    readings: *const f32,
    places: *mut f32,
    steps: u32,
) -> Outcome {
    // SAFETY: these are the slices that `enter` took apart, and `steps` says of which type.
    let (readings, mut task) = unsafe {
        let task = match steps & CLIP {
            0 => Task::Sums(slice::from_raw_parts_mut(places, map.outputs())),
            _ => Task::Estimates(
                slice::from_raw_parts_mut(places.cast(), map.outputs()),
                checked_by(steps),
            ),
        };
        (slice::from_raw_parts(readings, map.inputs()), task)
    };
    by_rows::run(&map.contents, readings, &mut task)
}
