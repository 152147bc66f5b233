"""Compares the cycles of maps that have no envelope with those in the release before envelopes.

Usage: PYTHONPATH=tests/chips bench_earlier.py
"""

from collections.abc import Iterator

import cycles
import firmware
import numpy as np
from check_runtime import frozen, random_map
from firmware import CORTEX_M0, CORTEX_M4F, Call, Job
from map_file import Numbers

CALLS = (Call.MULTIPLY, Call.EVALUATE, Call.EVALUATE_USED, Call.ASSESS)
# Outputs, inputs, and whether the map is sparse. A fixed cost shows most on the smallest.
SHAPES = [(1, 2, True), (3, 3, True), (3, 24, False), (5, 40, False), (8, 256, False)]


def maps(is_fixed_point: bool) -> Iterator[tuple[bytes, Numbers, int]]:
    """Each with its readings and its number of outputs."""
    random = np.random.default_rng(0)
    for shift in (0, 29) if is_fixed_point else (None,):
        for outputs, inputs, is_sparse in SHAPES:
            map, readings = random_map(random, outputs, inputs, shift)
            map.is_sparse = is_sparse
            yield map.to_bytes(), readings, outputs
    # A fitted map, with checks and a relation.
    if is_fixed_point:
        yield (
            frozen("shares-fixed"),
            np.tile(np.array([840, 1240, 2040], np.int32), 4),
            3,
        )
    else:
        yield frozen("shares"), np.tile(np.array([0.2, 0.3, 0.5], np.float32), 4), 3


def show() -> float:
    """Returns the greatest ratio of cycles, or NaN if there is nothing to compare with."""
    title = f"Cycles over {firmware.EARLIER_RELEASE}'s, no envelope"
    print(f"\n{title:38}" + "".join(f"{call.name.lower():>16}" for call in CALLS))
    greatest = 0.0
    for chip, is_fixed_point in [
        (CORTEX_M4F, False),
        (CORTEX_M4F, True),
        (CORTEX_M0, True),
    ]:
        earlier = firmware.build_earlier(chip)
        jobs = [Job(call, *case) for case in maps(is_fixed_point) for call in CALLS]
        now, before = (
            np.array([trace.cycles() for trace in cycles.trace(chip, runner, jobs)])
            for runner in (firmware.build(chip) / "runner", earlier)
        )
        ratios = (now / before).reshape(-1, len(CALLS))
        name = f"{chip.name}, {'fixed point' if is_fixed_point else 'f32'}"
        cells = (f"{min(own):.3f} to {max(own):.3f}" for own in ratios.T)
        print(f"  {name:36}" + "".join(f"{cell:>16}" for cell in cells))
        greatest = max(greatest, ratios.max())
    return greatest


if __name__ == "__main__":
    show()
