//! Runs the jobs that the harness has loaded into flash, and writes their results to the host.
//!
//! The harness counts what is executed from the entry of a function named `measured…` to its return.
#![no_std]
#![no_main]

use core::hint::black_box;
use core::slice;
use cortex_m_semihosting::{debug, hio};
use mixbound_runtime::{Estimate, EvalError, LoadError, Map, Number, Status};

/// Where `firmware.py` puts the number of jobs, and the jobs after it.
const JOBS: *const usize = 0x18000 as _;
const MOST_OUTPUTS: usize = 300;

/// As `firmware.py` writes it, and as `cmsis/product.c` reads it.
#[repr(C)]
struct Job {
    inputs: usize,
    outputs: usize,
    readings: *const u32,
    /// A map, or for a peer its matrix.
    data: *const u8,
    /// The map's length, or for a peer the address of its offsets.
    extent: usize,
    /// One of [`call`], or the address of a peer's function.
    call: usize,
    is_fixed_point: usize,
}

mod call {
    pub const MULTIPLY: usize = 0;
    pub const EVALUATE: usize = 1;
    pub const EVALUATE_USED: usize = 2;
    pub const ASSESS: usize = 3;
    pub const LOAD: usize = 4;
    #[cfg(feature = "nalgebra")]
    pub const NALGEBRA: usize = 5;
    #[cfg(feature = "window")]
    pub const STREAM: usize = 6;
}

type Results = [u32; 4 * MOST_OUTPUTS];

#[cortex_m_rt::entry]
fn main() -> ! {
    // SAFETY: the harness has put that many jobs there.
    let jobs = unsafe { slice::from_raw_parts(JOBS.add(1).cast::<Job>(), *JOBS) };
    let mut host = hio::hstdout().unwrap();
    for job in jobs {
        let mut results = [0; 4 * MOST_OUTPUTS];
        let outcome = match job.is_fixed_point {
            0 => run::<f32>(job, &mut results),
            _ => run::<i32>(job, &mut results),
        };
        let code = match outcome {
            Ok(false) => 0,
            Ok(true) => 1,
            Err(EvalError::NotANumber { input }) => input << 8 | 2,
            Err(EvalError::OutOfRange { input }) => input << 8 | 3,
            Err(_) => 4,
        };
        host.write_all(&code.to_le_bytes()).unwrap();
        // SAFETY: every byte of a word is initialised.
        let bytes = unsafe { results[..4 * job.outputs].align_to().1 };
        host.write_all(bytes).unwrap();
    }
    exit(debug::EXIT_SUCCESS)
}

/// Returns whether the alarm was raised.
fn run<N: Number>(job: &Job, results: &mut Results) -> Result<bool, EvalError> {
    // SAFETY: the harness points the job at aligned readings, and any word is an f32 and an i32.
    let readings = unsafe { slice::from_raw_parts(job.readings.cast::<N>(), job.inputs) };
    // SAFETY: the harness gives a map's address and length with the calls that use this.
    let bytes = || unsafe { slice::from_raw_parts(job.data, job.extent) };
    let map = || Map::<N>::new(bytes()).unwrap();
    match job.call {
        call::MULTIPLY => {
            opaque(measured_multiply)(&map(), readings, first(job, results))?;
        }
        call::EVALUATE => {
            opaque(measured_evaluate)(&map(), readings, first(job, results))?;
        }
        call::EVALUATE_USED => {
            opaque(measured_evaluate_used)(&map(), readings, first(job, results))?;
        }
        call::ASSESS => {
            let status = opaque(measured_assess)(&map(), readings, first(job, results))?;
            return Ok(status.alarm.is_some());
        }
        #[cfg(feature = "window")]
        call::STREAM => return stream(map(), readings, first(job, results)),
        call::LOAD => {
            black_box(measured_load::<N>(bytes()).unwrap());
        }
        #[cfg(feature = "nalgebra")]
        call::NALGEBRA => gemv::run(job, first(job, results)),
        address => {
            // SAFETY: the harness has loaded a function of this type there.
            let peer: extern "C" fn(&Job, &mut Results) = unsafe { core::mem::transmute(address) };
            peer(job, results);
        }
    }
    Ok(false)
}

/// Feeds the frames to a window, after one that must slide out. A frame with no reading is skipped.
#[cfg(feature = "window")]
fn stream<N: Number>(
    map: Map<N>,
    readings: &[N],
    estimates: &mut [Estimate<N>],
) -> Result<bool, EvalError> {
    const MOST_INPUTS: usize = 12;
    let mut window = mixbound_runtime::Window::<N, MOST_INPUTS>::new(map).unwrap();
    let mut outcome = window.skip(estimates);
    for frame in readings.chunks(map.window().unwrap().1) {
        outcome = match frame.iter().all(|reading| reading.is_missing()) {
            true => window.skip(estimates),
            false => window.push(frame, estimates),
        };
    }
    Ok(outcome?.unwrap().alarm.is_some())
}

type Call<N, Place, T> = fn(&Map<N>, &[N], &mut [Place]) -> Result<T, EvalError>;

/// Keeps the compiler from moving any of the work to the caller.
fn opaque<N: Number, Place, T>(call: Call<N, Place, T>) -> Call<N, Place, T> {
    black_box(call)
}

/// One place per output, for numbers or for estimates.
fn first<'a, Place>(job: &Job, results: &'a mut Results) -> &'a mut [Place] {
    // SAFETY: both are made of words, for which any bits will do.
    unsafe { &mut results.align_to_mut().1[..job.outputs] }
}

#[inline(never)]
fn measured_multiply<N: Number>(
    map: &Map<N>,
    readings: &[N],
    sums: &mut [N],
) -> Result<(), EvalError> {
    map.multiply(readings, sums)
}

#[inline(never)]
fn measured_evaluate<N: Number>(
    map: &Map<N>,
    readings: &[N],
    estimates: &mut [Estimate<N>],
) -> Result<(), EvalError> {
    map.evaluate(readings, estimates)
}

#[inline(never)]
fn measured_evaluate_used<N: Number>(
    map: &Map<N>,
    readings: &[N],
    estimates: &mut [Estimate<N>],
) -> Result<(), EvalError> {
    map.evaluate_used(readings, estimates)
}

#[inline(never)]
fn measured_assess<N: Number>(
    map: &Map<N>,
    readings: &[N],
    estimates: &mut [Estimate<N>],
) -> Result<Status, EvalError> {
    map.assess(readings, estimates)
}

#[inline(never)]
fn measured_load<N: Number>(bytes: &[u8]) -> Result<Map<'_, N>, LoadError> {
    Map::new(bytes)
}

#[cfg(feature = "nalgebra")]
mod gemv {
    use super::Job;
    use nalgebra::{SMatrix, SVector};

    /// Each size is compiled on its own, which is nalgebra's fastest way.
    pub fn run(job: &Job, sums: &mut [f32]) {
        match (job.outputs, job.inputs) {
            (3, 24) => sized::<3, 24>(job, sums),
            (5, 40) => sized::<5, 40>(job, sums),
            (8, 256) => sized::<8, 256>(job, sums),
            _ => panic!(),
        }
    }

    fn sized<const OUTPUTS: usize, const INPUTS: usize>(job: &Job, sums: &mut [f32]) {
        let offsets = job.extent as *const _;
        // SAFETY: the harness points the job at arrays of these sizes, the matrix column by column.
        let (matrix, readings, offsets) =
            unsafe { (&*job.data.cast(), &*job.readings.cast(), &*offsets) };
        let result = measured_gemv::<OUTPUTS, INPUTS>(matrix, readings, offsets);
        sums.copy_from_slice(result.as_slice());
    }

    #[inline(never)]
    fn measured_gemv<const OUTPUTS: usize, const INPUTS: usize>(
        matrix: &SMatrix<f32, OUTPUTS, INPUTS>,
        readings: &SVector<f32, INPUTS>,
        offsets: &SVector<f32, OUTPUTS>,
    ) -> SVector<f32, OUTPUTS> {
        let mut sums = *offsets;
        sums.gemv(1.0, matrix, readings, 1.0);
        sums
    }
}

fn exit(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(debug::EXIT_FAILURE)
}

#[cortex_m_rt::exception]
unsafe fn HardFault(_: &cortex_m_rt::ExceptionFrame) -> ! {
    exit(debug::EXIT_FAILURE)
}
