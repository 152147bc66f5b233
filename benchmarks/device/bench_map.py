"""Models the cycles of one map file: on a Cortex-M4F in f32, on a Cortex-M0 in fixed point.

Usage: PYTHONPATH=tests/chips bench_map.py [MAP]

Without a map, it shows what the rows of an envelope cost.
"""

import struct
import sys
from pathlib import Path

import cycles
import firmware
import numpy as np
from check_runtime import gas_detector
from firmware import CORTEX_M0, CORTEX_M4F, Call, Job
from map_file import RANGES, SHAPE, Numbers, order_keys, sections

# Unless readings are given, all are put at each of these shares of their ranges in turn.
LEVELS = np.linspace(0.05, 0.95, 10)


def ranges(payload: bytes, is_fixed_point: bool) -> Numbers:
    """The lowest usable readings, and the highest."""
    keys = np.frombuffer(payload, np.int32).reshape(-1, 2).cumsum(1, np.int32).T.copy()
    if is_fixed_point:
        return keys
    # Taking the key of a key gives the bits back.
    return order_keys(keys.view(np.float32)).astype(np.int32).view(np.float32)


def show(path: Path, readings: Numbers | None = None) -> int:
    """Returns the most cycles that `evaluate` took on readings that raise no alarm."""
    file = path.read_bytes()
    payloads = sections(file)
    is_fixed_point, inputs, outputs = struct.unpack_from("<3I", payloads[SHAPE])
    low, high = ranges(payloads[RANGES], is_fixed_point)
    if readings is None:
        readings = np.outer(1 - LEVELS, low) + np.outer(LEVELS, high)
    trials = list(readings.astype(low.dtype))
    chip = CORTEX_M0 if is_fixed_point else CORTEX_M4F
    runner = firmware.build(chip) / "runner"

    # A map off its boundary takes the reference kernel, which the others must agree with.
    jobs = [Job(Call.ASSESS, file, trial, outputs, None, 1) for trial in trials]
    results = firmware.run(chip, runner, jobs)
    quiet = [it for it in zip(trials, results, strict=True) if it[1].code == 0]
    if not quiet:
        sys.exit(f"{path}: all the readings that were tried raise the alarm")

    print(f"\n{chip.name}, {path.name}, {outputs} x {inputs}, {len(file)} bytes")
    most = {}
    for call in (Call.EVALUATE, Call.ASSESS):
        jobs = [Job(call, file, trial, outputs) for trial, _ in quiet]
        traces = cycles.trace(chip, runner, jobs)
        for trace, (_, result) in zip(traces, quiet, strict=True):
            agrees = trace.result.numbers.tobytes() == result.numbers.tobytes()
            if trace.result.code != 0 or (call == Call.ASSESS and not agrees):
                sys.exit(f"{call.name} gave {trace.result}, not {result}")
        counts = [trace.cycles() for trace in traces]
        most[call] = max(counts)
        print(
            f"  {call.name.lower()}: {min(counts)} to {max(counts)} modelled cycles, "
            f"{max(trace.stack() for trace in traces)} bytes of stack"
        )
    return most[Call.EVALUATE]


def show_envelope_sizes() -> None:
    print(
        "\nModelled cycles of evaluate, 3 x 3, with no envelope and with 1, 2 and 3 rows per end"
    )
    for chip, name, shift in [
        (CORTEX_M4F, "f32", None),
        (CORTEX_M0, "fixed point", 29),
    ]:
        cases = [gas_detector(rows, shift) for rows in range(4)]
        cases[0][0].envelope.clear()
        jobs = [
            Job(Call.EVALUATE, map.to_bytes(), readings, 3) for map, readings in cases
        ]
        traces = cycles.trace(chip, firmware.build(chip) / "runner", jobs)
        for trace, (map, readings) in zip(traces, cases, strict=True):
            if trace.result.numbers.tobytes() != map.estimates(readings).tobytes():
                sys.exit(f"evaluate gave {trace.result}, not {map.estimates(readings)}")
        counts = "".join(f"{trace.cycles():8}" for trace in traces)
        print(f"  {f'{chip.name}, {name}':24}{counts}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        show(Path(sys.argv[1]))
    else:
        show_envelope_sizes()
