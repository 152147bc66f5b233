"""Checks envelopes on the emulated chips: from Rust and C, or with --earlier in the release before."""

import dataclasses
import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

import firmware
import numpy as np
from check_runtime import (
    Case,
    cases_of,
    compare,
    frozen,
    random_map,
    require,
    squeeze,
)
from firmware import CORTEX_M0, CORTEX_M4F, Call, Chip, Job
from map_file import (
    HIGH,
    LOW,
    NOMINAL,
    OUTPUTS,
    Map,
    Numbers,
    TaggedRow,
    add_envelope,
    random_row,
    sections,
)

# f32, and fixed point with 32-bit and 64-bit sums.
SHIFTS = (None, 0, 29)
# Of runtime/tests/frozen/cells.toml.
CELLS_COUNT = 0.001


def with_envelope(random: np.random.Generator, map: Map, readings: Numbers) -> None:
    """Outputs get any number of rows of each role, or none."""
    counts = random.integers(0, [3, 3, 2], (len(map.offsets), 3))
    roles = [np.repeat([LOW, HIGH, NOMINAL], row).tolist() for row in counts]
    add_envelope(random, map, readings, roles, zeros=0.4)


def plain_cases(outputs: int, shift: int | None) -> Iterator[Case]:
    """Every call, on maps whose first reading only the envelope needs."""
    random = np.random.default_rng(outputs)
    for inputs, is_sparse, is_squeezed in itertools.product(
        (2, 3, 4, 6, 8, 11), (False, True), (False, True)
    ):
        map, readings = random_map(random, outputs, inputs, shift)
        map.is_sparse = is_sparse
        map.weights[:, 0] = 0
        if is_squeezed:
            squeeze(random, map, readings)
        with_envelope(random, map, readings)
        yield from cases_of(random, map, readings)


def surviving_map(
    random: np.random.Generator, window: tuple[int, int], shift: int | None
) -> tuple[Map, Numbers]:
    """Three outputs, with none, one and two fallbacks, and a check that sometimes fails."""
    map, readings = random_map(random, 3, window[0] * window[1], shift)
    map.window, map.survives, map.is_sparse = window, 1, bool(random.integers(2))
    map.weights[random.random(map.weights.shape) < 0.4] = 0
    sums, number = map.sums(readings), readings.dtype.type
    reach = np.array([-3, 4]) * map.bounds[:, None]
    map.limits = (sums[:, None] + reach).astype(number)
    with_envelope(random, map, readings)
    # The fallbacks need not come by rising output.
    for output in (2, 1, 2):
        bound = map.bounds[output]
        total = sums[output] + random.uniform(-2, 2) * bound
        row = random_row(random, map, readings, total, zeros=0.7)
        map.fallbacks.append(TaggedRow(output, 0, 2 * bound, row))
    residual = random.uniform(0, 2) * map.bounds[0]
    check = random_row(random, map, readings, residual, zeros=0.5)
    map.checks.append(TaggedRow(0, 0, map.bounds[0], check))
    return map, readings


def window_cases(shift: int | None) -> Iterator[Case]:
    """With nothing lost, each reading, each frame and everything, all at once and frame by frame."""
    random = np.random.default_rng(0)
    for frames, channels in [(2, 2), (3, 3), (4, 2)] * 4:
        map, good = surviving_map(random, (frames, channels), shift)
        inputs = np.arange(len(good))
        data = map.to_bytes()
        for lost in [inputs[:0], *inputs[:, None], *np.split(inputs, frames), inputs]:
            estimates, alarm = map.assessment(good, lost.tolist())
            readings = good.copy()
            readings[lost] = -(2**31) if map.is_fixed_point else np.nan
            for call, offset in itertools.product((Call.ASSESS, Call.STREAM), (0, 1)):
                yield Job(call, data, readings, 3, None, offset), int(alarm), estimates


def in_c(batch: list[Case]) -> list[Case]:
    """The calls that the C library has. Its errors name no input."""
    return [
        (job, code & 0xFF, numbers)
        for job, code, numbers in batch
        if job.call in (Call.EVALUATE, Call.ASSESS)
    ]


def check_bits(chip: Chip) -> None:
    """The expected bits come from numpy, which follows the specification."""
    batches = [
        list(plain_cases(outputs, shift))
        for outputs in (1, 2, 3, 9)
        for shift in SHIFTS
    ]
    batches += [list(window_cases(shift)) for shift in SHIFTS]
    alarms = [
        code for batch in batches for job, code, _ in batch if job.call == Call.STREAM
    ]
    require(
        0.2 < sum(alarms) / len(alarms) < 0.8, "windows come with and without the alarm"
    )
    for language, runner, chosen in [
        ("Rust", firmware.build(chip, feature="window") / "runner", batches),
        ("C", firmware.build_in_c(chip), [in_c(batch) for batch in batches]),
    ]:
        count = sum(compare(chip, runner, batch) for batch in chosen)
        print(f"ok: {chip.name}: {count} calls from {language} give the specified bits")


def ends_from_cells(chip: Chip, runner: Path, readings: Numbers) -> Numbers:
    """Per row of readings, the low end and the high end that a fitted map gives."""
    data, step = frozen("cells"), 1.0
    device_readings = readings.astype(np.float32)
    if chip == CORTEX_M0:
        data = frozen("cells-fixed")
        step = 2.0 ** int(np.frombuffer(sections(data)[OUTPUTS], np.int16)[7])
        device_readings = (readings / CELLS_COUNT).round().astype(np.int32)
    jobs = [Job(Call.ASSESS, data, row, 1) for row in device_readings]
    results = firmware.run(chip, runner, jobs)
    if any(result.code for result in results):
        sys.exit(f"FAILED: {runner} refused readings that obey the model: {results}")
    return step * np.array([result.numbers[1:3] for result in results], np.float64)


def check_earlier_release(chip: Chip) -> None:
    """It skips the envelope, so its intervals are those of the map without one."""
    earlier = firmware.build_earlier(chip)
    random, batch = np.random.default_rng(0), list[Case]()
    for shift in SHIFTS * 10:
        map, readings = surviving_map(random, (3, 3), shift)
        estimates, alarm = dataclasses.replace(map, envelope=[]).assessment(readings)
        batch.append((Job(Call.ASSESS, map.to_bytes(), readings, 3), alarm, estimates))
    compare(chip, earlier, batch)

    # The second cell is the first one doubled, so the exact interval has a closed form.
    signals = random.uniform(0, 30, (50, 1)) * random.uniform(0.8, 1.25, (50, 2))
    least = np.maximum((signals.max(1) - 1) / 1.25, 0)
    most = (signals.min(1) + 1) / 0.8
    (wide_low, wide_high), (low, high) = (
        ends_from_cells(chip, runner, signals * [1, 2]).T
        for runner in (earlier, firmware.build(chip) / "runner")
    )
    require(
        bool(
            (np.diff([wide_low, low, least, most, high, wide_high], axis=0) >= 0).all()
        )
        and bool((high - low < most - least + 0.01).all())
        and bool((wide_high - wide_low > high - low + 1).all()),
        f"{chip.name}: on a fitted map, {firmware.EARLIER_RELEASE} gives a true and wider interval",
    )


def main() -> None:
    check = check_earlier_release if "--earlier" in sys.argv else check_bits
    for chip in (CORTEX_M4F, CORTEX_M0):
        check(chip)


if __name__ == "__main__":
    main()
