"""Runs one map under QEMU, by the runtime and by CMSIS-DSP, and checks each result."""

import sys

import cmsis_dsp
import cycles
import firmware
import numpy as np
from cycles import USUAL, Timings, Trace
from firmware import Call, Chip, Job
from map_file import Map, Numbers

Case = tuple[Map, Numbers]
# One case, by each routine and build of CMSIS-DSP.
Builds = dict[str, Trace]


def ours(chip: Chip, call: Call, case: Case, data: bytes | None = None) -> Trace:
    map, readings = case
    job = Job(call, data or map.to_bytes(), readings, len(map.offsets))
    (trace,) = cycles.trace(chip, firmware.build(chip) / "runner", [job])
    expected = map.sums(readings) if call == Call.MULTIPLY else map.estimates(readings)
    if trace.result.code != 0 or not trace.result.numbers.tobytes().startswith(
        expected.tobytes()
    ):
        sys.exit(f"{call.name} gave {trace.result}, not {expected}")
    return trace


def agreeing(trace: Trace, expected: Numbers) -> Trace:
    """A peer adds in another order, so its last digits may differ."""
    np.testing.assert_allclose(
        trace.result.numbers[: len(expected)], expected, atol=1e-4
    )
    return trace


def cmsis(chip: Chip, number_type: str, cases: list[Case]) -> list[Builds]:
    runner = firmware.build(chip) / "runner"
    found: list[Builds] = [{} for _ in cases]
    sizes = [size_of(case).replace(" ", "") for case in cases]
    for flags in cmsis_dsp.FLOAT_BUILDS if number_type == "f32" else cmsis_dsp.LEVELS:
        peer = cmsis_dsp.build(chip, number_type, flags, sizes)
        entries = cmsis_dsp.entries(peer)
        for routine in cmsis_dsp.routines(number_type):
            jobs = [
                Job(
                    entries[f"measured_{routine}_{size}"],
                    map.weights.tobytes(),
                    readings,
                    len(map.offsets),
                    map.offsets,
                )
                for size, (map, readings) in zip(sizes, cases, strict=True)
            ]
            for builds, trace, (map, readings) in zip(
                found, cycles.trace(chip, runner, jobs, peer), cases, strict=True
            ):
                name = f"{routine}_{number_type} {flags}"
                builds[name] = agreeing(trace, map.sums(readings))
    return found


def best(builds: Builds, timings: Timings = USUAL) -> tuple[str, Trace]:
    return min(builds.items(), key=lambda build: build[1].cycles(timings))


def size_of(case: Case) -> str:
    return "{} x {}".format(*case[0].weights.shape)
