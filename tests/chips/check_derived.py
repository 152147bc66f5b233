"""Checks derived inputs on the emulated chips, from Rust and from C."""

import itertools
from collections.abc import Iterator

import cycles
import firmware
import numpy as np
from check_envelopes import in_c, with_envelope
from check_runtime import Case, cases_of, compare, random_map, require
from firmware import CORTEX_M0, CORTEX_M4F, Call, Job
from map_file import Factor, Map, Numbers, Row

# The values of 64 derived inputs take 256 of these.
MOST_STACK = 640


def add_derived(
    random: np.random.Generator, map: Map, readings: Numbers, count: int
) -> None:
    """Magnitudes and products about as large as the readings. Some factors are clamped."""
    number = readings.dtype.type
    for is_product in random.random(count) < 0.5:
        operands, _ = map.with_derived(readings)
        size = 2.0**20 if map.is_fixed_point and is_product else abs(readings).max()
        shift = 20 if map.is_fixed_point else 0
        factors = []
        for _ in range(1 + is_product):
            weights = random.uniform(-1, 1, len(operands)) * 2.0**shift * size
            weights[random.random(len(weights)) > 2 / len(weights)] = 0
            offset, *limits = random.uniform([-1, -1, 0], [1, 0, 1]) * size
            weights = (weights / abs(operands).max()).astype(number)
            row = Row(weights, number(offset), shift)
            factors.append(Factor(row, np.array(limits).astype(number)))
        map.derived.append(factors)


def derived_map(
    random: np.random.Generator, inputs: int, count: int, shift: int | None
) -> tuple[Map, Numbers]:
    """No main row needs the first reading, so losing it takes out only rows of the envelope."""
    map, readings = random_map(random, 2, inputs, shift)
    map.is_sparse = bool(random.integers(2))
    map.weights[:, 0] = 0
    add_derived(random, map, readings, count)
    with_envelope(random, map, readings)
    return map, readings


def cases(shift: int | None) -> Iterator[Case]:
    random = np.random.default_rng(0)
    for inputs, count in itertools.product((2, 3, 9), (1, 2, 3, 5, 8, 64)):
        map, readings = derived_map(random, inputs, count, shift)
        yield from cases_of(random, map, readings)
        map.window = (inputs, 1)
        estimates, alarm = map.assessment(readings)
        yield Job(Call.STREAM, map.to_bytes(), readings, 2), int(alarm), estimates


def check_stack() -> None:
    map, readings = derived_map(np.random.default_rng(1), 9, 8, None)
    calls = (Call.EVALUATE, Call.ASSESS)
    jobs = [Job(call, map.to_bytes(), readings, 2) for call in calls]
    traces = cycles.trace(CORTEX_M4F, firmware.build(CORTEX_M4F) / "runner", jobs)
    stack = max(trace.stack() for trace in traces)
    require(
        256 < stack <= MOST_STACK,
        f"with derived inputs, a call takes {stack} of {MOST_STACK} bytes of stack",
    )


def main() -> None:
    batches = [list(cases(shift)) for shift in (None, 29)]
    for chip in (CORTEX_M4F, CORTEX_M0):
        for language, runner, chosen in [
            ("Rust", firmware.build(chip, feature="window") / "runner", batches),
            ("C", firmware.build_in_c(chip), [in_c(batch) for batch in batches]),
        ]:
            count = sum(compare(chip, runner, batch) for batch in chosen)
            print(f"ok: {chip.name}: {count} calls from {language} derive their inputs")
    check_stack()


if __name__ == "__main__":
    main()
