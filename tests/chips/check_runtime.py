"""Checks the runtime as it is built for the chips: its bits, size and stack, and what it links."""

import itertools
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import cycles
import firmware
import numpy as np
from firmware import CORTEX_M0, CORTEX_M4F, Call, Chip, Job
from map_file import (
    HIGH,
    LOW,
    NOMINAL,
    Map,
    Numbers,
    add_envelope,
    random_fixed_map,
    random_float_map,
)

MOST_FLASH = 5120
# The Cortex-M0 has no long multiply, and its sums alone take 1.5 KiB.
MOST_FIXED_POINT_FLASH = 6656
MOST_STACK = {"f32": 256, "i32": 320}
# What the runtime's feature `derived` may add to those.
DERIVED_FLASH, DERIVED_STACK = 1024, 16
FROZEN = firmware.ROOT / "runtime" / "tests" / "frozen"
FLOAT_ROUTINE = re.compile(r"__aeabi_(?:c?[fd]|u?[il]2[fd])|[sd]f[23]\b|__fix|__float")
NOT_A_NUMBER, OUT_OF_RANGE = 2, 3

# A job, and the code and the numbers that it must give. After an error any numbers will do.
Case = tuple[Job, int, Numbers | None]


def require(holds: bool, claim: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}")


def squeeze(random: np.random.Generator, map: Map, readings: Numbers) -> None:
    """Moves the limits next to the sums, so that every way of clipping comes up."""
    reach = np.sort(random.uniform(-2.5, 2.5, map.limits.shape)) * map.bounds[:, None]
    map.limits = (map.sums(readings)[:, None] + reach).astype(readings.dtype)


def spoilt(map: Map, readings: Numbers, input: int, way: int) -> tuple[Numbers, int]:
    """The readings with one missing, just below its range or just above it, and the error."""
    readings = readings.copy()
    low, high = map.ranges[input]
    if map.is_fixed_point:
        readings[input] = [-(2**31), low - 1, high + 1][way]
    else:
        far = np.float32(np.inf)
        readings[input] = [np.nan, np.nextafter(low, -far), np.nextafter(high, far)][
            way
        ]
    return readings, input << 8 | (OUT_OF_RANGE if way else NOT_A_NUMBER)


def cases_of(
    random: np.random.Generator, map: Map, readings: Numbers
) -> Iterator[Case]:
    """Every call, on the fast kernel and, through a misaligned map, on the reference kernel."""
    outputs, inputs = map.weights.shape
    data, (estimates, alarm) = map.to_bytes(), map.assessment(readings)
    for shift in (0, int(random.integers(1, 4))):
        for call, code, numbers in [
            (Call.MULTIPLY, 0, map.sums(readings)),
            (Call.EVALUATE, 0, estimates),
            (Call.EVALUATE_USED, 0, estimates),
            (Call.ASSESS, int(alarm), estimates),
        ]:
            yield Job(call, data, readings, outputs, None, shift), code, numbers
    for input in random.permutation(inputs)[:9]:
        bad, code = spoilt(map, readings, input, int(random.integers(3)))
        yield Job(Call.EVALUATE, data, bad, outputs), code, None
        used = Job(Call.EVALUATE_USED, data, bad, outputs)
        if map.weights[:, input].any():
            yield used, code, None
        else:
            without, alarm = map.assessment(readings, [input])
            yield used, 0, without
            yield Job(Call.ASSESS, data, bad, outputs), int(alarm), without


def random_map(
    random: np.random.Generator, outputs: int, inputs: int, shift: int | None
) -> tuple[Map, Numbers]:
    """In fixed point with that shift, or without one in f32."""
    if shift is None:
        return random_float_map(random, outputs, inputs)
    return random_fixed_map(random, outputs, inputs, shift, 12 + shift * 2 // 3)


def cases(outputs: int, shift: int | None) -> Iterator[Case]:
    random = np.random.default_rng(outputs)
    for inputs, is_sparse in itertools.product(
        (1, 7, 8, 9, 15, 16, 17, 24, 45), (False, True)
    ):
        map, readings = random_map(random, outputs, inputs, shift)
        map.is_sparse = is_sparse
        map.weights[random.random(map.weights.shape) < 0.2 + 0.5 * is_sparse] = 0
        at_an_end = random.random(inputs) < 0.3
        readings[at_an_end] = map.ranges[at_an_end, random.integers(2)]
        squeeze(random, map, readings)
        yield from cases_of(random, map, readings)


def gas_detector(rows_per_end: int, shift: int | None = None) -> tuple[Map, Numbers]:
    """Three readings and three outputs, with full rows and ends that do not cross."""
    roles = [[LOW] * rows_per_end + [HIGH] * rows_per_end + [NOMINAL]] * 3
    for seed in itertools.count():
        random = np.random.default_rng(seed)
        map, readings = random_map(random, 3, 3, shift)
        map.is_sparse = True
        add_envelope(random, map, readings, roles)
        if not map.assessment(readings)[1]:
            break
    return map, readings


def large_case() -> Iterator[Case]:
    map, readings = random_float_map(np.random.default_rng(0), 257, 256)
    yield Job(Call.EVALUATE, map.to_bytes(), readings, 257), 0, map.estimates(readings)


def compare(chip: Chip, runner: Path, batch: list[Case]) -> int:
    """Exits unless each job gives its code and its bits. Returns how many there were."""
    results = firmware.run(chip, runner, [job for job, _, _ in batch])
    for (job, code, numbers), result in zip(batch, results, strict=True):
        expected = b"" if numbers is None else numbers.tobytes()
        if result.code != code or not result.numbers.tobytes().startswith(expected):
            what = f"{Call(job.call).name} of {job.outputs} x {len(job.readings)}"
            sys.exit(f"FAILED: {runner}: {what} gave {result}, not {code}, {numbers}")
    return len(batch)


def check_bits(chip: Chip) -> None:
    """The expected bits come from numpy, which follows the specification."""
    batches = [
        list(cases(outputs, shift))
        for outputs in (*range(1, 10), 17)
        for shift in (None, 0, 29)
    ]
    if chip == CORTEX_M4F:
        batches.append(list(large_case()))
    count = sum(compare(chip, firmware.build(chip) / "runner", it) for it in batches)
    print(f"ok: {chip.name}: {count} calls give the specified bits")


def check_default_kernel(map: Map, readings: Numbers, kernel: str) -> None:
    jobs = [
        Job(Call.EVALUATE, map.to_bytes(), readings, 3, None, shift) for shift in (0, 1)
    ]
    traces = cycles.trace(CORTEX_M4F, firmware.build(CORTEX_M4F) / "runner", jobs)
    aligned, misaligned = (" ".join(trace.functions()) for trace in traces)
    require(
        kernel in aligned and "in_rust" not in aligned,
        f"an aligned map gets {kernel}",
    )
    require(
        "in_rust" in misaligned and "in_assembly" not in misaligned,
        "any other gets the reference kernel",
    )


def frozen(name: str) -> bytes:
    return (FROZEN / f"{name}.mxb").read_bytes()


def stacks(number_type: str, derives: bool = True) -> dict[str, int]:
    """Per call, the deepest over several maps, aligned or not, with good, wrong and lost readings."""
    shares = np.tile([0.2, 0.3, 0.5], 4)
    maps: list[tuple[bytes, Numbers, int]]
    if number_type == "f32":
        lost, enveloped = np.nan, gas_detector(1)
        maps = [
            (frozen("shares"), shares.astype(np.float32), 3),
            (frozen("mean"), np.ones(9, np.float32), 1),
        ]
    else:
        lost, enveloped = -(2**31), gas_detector(1, 29)
        counts = ((shares + 0.01) / 0.00025).round().astype(np.int32)
        maps = [(frozen("shares-fixed"), counts, 3)]
    # Then the envelope still runs when the last reading is lost.
    enveloped[0].weights[:, -1] = 0
    maps.append((enveloped[0].to_bytes(), enveloped[1], 3))
    jobs = []
    for data, good, outputs in maps:
        jobs.append(Job(Call.LOAD, data, good, outputs))
        for call, last, shift in itertools.product(
            (Call.EVALUATE, Call.ASSESS), (good[-1], good[0], lost), (0, 1)
        ):
            readings = np.append(good[:-1], last).astype(good.dtype)
            jobs.append(Job(call, data, readings, outputs, None, shift))
    deepest: dict[str, int] = {}
    runner = firmware.build(CORTEX_M4F, derives=derives) / "runner"
    traces = cycles.trace(CORTEX_M4F, runner, jobs)
    for job, trace in zip(jobs, traces, strict=True):
        name = Call(job.call).name.lower()
        deepest[name] = max(deepest.get(name, 0), trace.stack())
    return deepest


def check_footprint(derives: bool) -> None:
    feature = f"{'with' if derives else 'without'} the feature `derived`"
    for chip, number_type, most in [
        (CORTEX_M4F, "f32", MOST_FLASH),
        (CORTEX_M0, "i32", MOST_FIXED_POINT_FLASH),
    ]:
        folder = firmware.build(chip, derives=derives)
        flash, _ = firmware.footprint(folder, f"{number_type}_evaluate")
        most += derives * DERIVED_FLASH
        require(
            flash < most,
            f"{chip.name}: loading and evaluating in {number_type} take {flash} of {most} bytes of flash {feature}",
        )
    folder = firmware.build(CORTEX_M4F, derives=derives)
    for name in ("f32_everything", "i32_everything"):
        require(firmware.footprint(folder, name)[1] == 0, f"{name} takes no static RAM")
    for number_type, most in MOST_STACK.items():
        most += derives * DERIVED_STACK
        for call, stack in stacks(number_type, derives).items():
            require(
                stack <= most,
                f"{call} in {number_type} takes {stack} of {most} bytes of stack {feature}",
            )


def check_links(chip: Chip) -> None:
    """Each search is also tried on a binary in which it must find something."""
    folder = firmware.build(chip)

    def symbols(name: str) -> str:
        return firmware.output_of(
            "arm-none-eabi-nm", "-C", "--just-symbols", folder / name
        )

    def panics(name: str) -> bool:
        return "panic" in symbols(name)

    def has_floats(name: str) -> bool:
        program = cycles.disassemble(folder / name).values()
        in_hardware = any(instruction.name.startswith("v") for instruction in program)
        return in_hardware or bool(FLOAT_ROUTINE.search(symbols(name)))

    float_calls, fixed_calls = "footprint_f32_everything", "footprint_i32_everything"
    require(
        panics("runner") and not panics(float_calls) and not panics(fixed_calls),
        f"{chip.name}: no panic path",
    )
    require(
        has_floats(float_calls) and not has_floats(fixed_calls),
        f"{chip.name}: no float code in fixed point",
    )


def main() -> None:
    for chip in (CORTEX_M4F, CORTEX_M0):
        check_links(chip)
        check_bits(chip)
    check_default_kernel(
        *random_float_map(np.random.default_rng(0), 3, 24), "in_assembly"
    )
    check_default_kernel(*gas_detector(1), "envelope_in_assembly")
    for derives in (False, True):
        check_footprint(derives)


if __name__ == "__main__":
    main()
