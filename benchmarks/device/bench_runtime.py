"""Measures the runtime under QEMU beside CMSIS-DSP and nalgebra. docs/device-speed.md explains.

Usage: PYTHONPATH=tests/chips bench_runtime.py PATH_TO_MIXBOUND
"""

import json
import sys
from collections.abc import Iterable
from pathlib import Path

import bench_earlier
import bench_grid
import bench_header
import bench_map
import cycles
import firmware
import numpy as np
from check_runtime import MOST_FLASH, MOST_STACK, stacks
from cycles import Trace
from firmware import CORTEX_M0, CORTEX_M4F, Call, Chip, Job
from map_file import Map, Numbers, random_fixed_map, random_float_map
from products import Builds, Case, agreeing, best, cmsis, ours, size_of

SIZES = [(3, 24), (5, 40), (8, 256)]
FIELD = firmware.ROOT / "benchmarks" / "problems" / "field-200.toml"
GAS_DETECTOR = firmware.ROOT / "tests" / "datasheets" / "gas-detector.toml"
MOST_GAS_DETECTOR_CYCLES = 2000
MOST_SLOWDOWN = 1.03


def nalgebra(case: Case) -> Trace:
    map, readings = case
    runner = firmware.build(CORTEX_M4F, feature="nalgebra") / "runner"
    job = Job(
        Call.NALGEBRA, map.weights.T.tobytes(), readings, len(map.offsets), map.offsets
    )
    return agreeing(cycles.trace(CORTEX_M4F, runner, [job])[0], map.sums(readings))


def show(title: str, builds: Builds, others: dict[str, Trace]) -> None:
    peer, baseline = best(builds)
    print(
        f"\n{title:66}{'instructions':>13}{'modelled cycles':>17}{'flash':>7}{'stack':>7}{'ratio':>7}"
    )
    for name, trace in ({f"CMSIS-DSP {peer}": baseline} | others).items():
        counts = f"{trace.instructions():13}{trace.cycles():17}{trace.flash():7}{trace.stack():7}"
        print(
            f"  {name:64}{counts}{baseline.cycles() / trace.cycles():7.2f}", flush=True
        )


def dense_floats() -> float:
    """Returns the least ratio of CMSIS-DSP's bare product to the checked call."""
    random = np.random.default_rng(0)
    cases = [random_float_map(random, *size) for size in SIZES]
    ratios = []
    for case, builds in zip(cases, cmsis(CORTEX_M4F, "f32", cases), strict=True):
        checked = ours(CORTEX_M4F, Call.EVALUATE, case)
        others = {
            "nalgebra gemv": nalgebra(case),
            "mixbound multiply": ours(CORTEX_M4F, Call.MULTIPLY, case),
            "mixbound evaluate": checked,
        }
        show(f"Cortex-M4F, dense f32, {size_of(case)}", builds, others)
        ratios.append(best(builds)[1].cycles() / checked.cycles())
    return min(ratios)


def fitted_field(mixbound: str) -> tuple[Case, bytes]:
    """The fitted file, and a dense twin of it with readings that obey the model."""
    path = firmware.BUILD / "field-200.mxb"
    firmware.output_of(mixbound, "fit", FIELD, "-o", path)
    fitted = json.loads(firmware.output_of(mixbound, "inspect", path, "--json"))
    if fitted["storage"] != "sparse":
        sys.exit(f"the map of {FIELD.name} was not stored sparse")

    def column(items: str, key: str) -> Numbers:
        return np.array([item[key] for item in fitted[items]], np.float32)

    limits = np.nan_to_num(column("outputs", "limits"), nan=np.inf)
    limits[np.isinf(limits[:, 0]), 0] = -np.inf
    parts = (column("outputs", key) for key in ("weights", "offset", "bound"))
    weights, offsets, bounds = parts
    dense = Map(weights, offsets, bounds, limits, column("inputs", "range"))
    return (dense, np.full(weights.shape[1], 0.2, np.float32)), path.read_bytes()


def sparse_field(mixbound: str) -> float:
    """Returns how many times fewer cycles the sparse product takes than the fastest dense one."""
    case, file = fitted_field(mixbound)
    dense, sparse = (
        ours(CORTEX_M4F, Call.MULTIPLY, case),
        ours(CORTEX_M4F, Call.MULTIPLY, case, file),
    )
    others = {
        "mixbound multiply, stored dense": dense,
        "mixbound multiply": sparse,
        "mixbound evaluate_used": ours(CORTEX_M4F, Call.EVALUATE_USED, case, file),
        "mixbound evaluate": ours(CORTEX_M4F, Call.EVALUATE, case, file),
    }
    title = f"Cortex-M4F, {FIELD.stem}, {size_of(case)}, {np.count_nonzero(case[0].weights)} weights"
    show(title, cmsis(CORTEX_M4F, "f32", [case])[0], others)
    return dense.cycles() / sparse.cycles()


def envelopes(mixbound: str) -> int:
    """Returns the most cycles that `evaluate` took on the gas detector's f32 maps."""
    bench_map.show_envelope_sizes()

    def fitted(name: str, *flags: str | Path) -> Path:
        path = firmware.BUILD / f"gas-detector{name}.mxb"
        firmware.output_of(mixbound, "fit", GAS_DETECTOR, "-o", path, *flags)
        return path

    typical, others = (
        GAS_DETECTOR.with_name(f"gas-detector-{name}.csv")
        for name in ("typical", "intervals")
    )
    table = np.genfromtxt(others, delimiter=",", names=True)
    readings = np.column_stack([table[f"{gas}_cell"] for gas in ("co", "h2", "h2s")])
    bench_map.show(fitted("-no-envelope", "--envelope", "0"), readings)
    most = max(
        bench_map.show(fitted(""), readings),
        bench_map.show(fitted("-typical", "--typical", typical), readings),
    )
    bench_map.show(fitted("-fixed", "--fixed-point"))
    return most


def in_q15(case: Case) -> Case:
    """The same weights and readings in 16 bits, where only the top of the sum is kept."""
    map, readings = case
    weights, offsets = (
        map.weights.astype(np.int16),
        (map.offsets >> 15).astype(np.int16),
    )
    return Map(
        weights, offsets, map.bounds, map.limits, map.ranges, 15
    ), readings.astype(np.int16)


def fixed_point(chip: Chip) -> None:
    random = np.random.default_rng(0)
    narrow = [random_fixed_map(random, *size, shift=0) for size in SIZES]
    wide = [
        random_fixed_map(random, *size, shift=31, reading_bits=24) for size in SIZES
    ]
    for bits, cases, peer, peers_cases in [
        (32, narrow, "q15", [in_q15(case) for case in narrow]),
        (64, wide, "q31", wide),
    ]:
        for case, builds in zip(cases, cmsis(chip, peer, peers_cases), strict=True):
            others = {
                f"mixbound {call.name.lower()}": ours(chip, call, case)
                for call in (Call.MULTIPLY, Call.EVALUATE)
            }
            show(
                f"{chip.name}, fixed point, {bits}-bit sums, {size_of(case)}",
                builds,
                others,
            )


def show_footprints(builds: Iterable[tuple[Chip, str]]) -> None:
    calls = ("evaluate", "assess", "everything")
    print(
        f"\n{'Flash to load a map and call':40}"
        + "".join(f"{call:>12}" for call in calls)
    )
    for chip, number_type in builds:
        for level in ("3", "s"):
            sizes = (
                firmware.footprint(
                    firmware.build(chip, level), f"{number_type}_{call}"
                )[0]
                for call in calls
            )
            print(
                f"  {f'{chip.name}, {number_type}, opt-level {level}':38}"
                + "".join(f"{size:12}" for size in sizes)
            )


def main(mixbound: str) -> None:
    print(
        "Cycles are modelled from Arm's timings, with no wait states. Nothing ran on silicon."
    )
    print(
        "Flash is the code that the call ran. A ratio is CMSIS-DSP's cycles over the row's."
    )
    mean, least = bench_grid.show(mixbound)
    checked = dense_floats()
    bench_header.show(mixbound)
    sparse = sparse_field(mixbound)
    gas_detector = envelopes(mixbound)
    slowdown = bench_earlier.show()
    fixed_point(CORTEX_M4F)
    fixed_point(CORTEX_M0)
    show_footprints([(CORTEX_M4F, "f32"), (CORTEX_M0, "i32")])
    print("\nDeepest stack on the Cortex-M4F")
    for number_type in MOST_STACK:
        calls = stacks(number_type)
        sizes = ", ".join(f"{call} {size}" for call, size in calls.items())
        print(f"  {number_type}: {sizes}")

    small = firmware.build(CORTEX_M4F, derives=False)
    flash = firmware.footprint(small, "f32_evaluate")[0]
    stack = max(stacks("f32", derives=False).values())
    most_stack = MOST_STACK["f32"]
    print("\nTargets on the Cortex-M4F, in f32")
    for holds, target in [
        (mean >= 1.5, f"dense product: mean ratio {mean:.2f}, at least 1.5"),
        (least >= 1.3, f"dense product: least ratio {least:.2f}, at least 1.3"),
        (
            checked >= 1,
            f"whole checked call: ratio {checked:.2f}, at least 1",
        ),
        (
            sparse >= 10,
            f"sparse product: {sparse:.1f} times fewer cycles than mixbound's dense one, at least 10",
        ),
        (
            gas_detector <= MOST_GAS_DETECTOR_CYCLES,
            f"{GAS_DETECTOR.stem}: {gas_detector} cycles, at most {MOST_GAS_DETECTOR_CYCLES}",
        ),
        (
            slowdown <= MOST_SLOWDOWN,
            f"no envelope, on either core: {slowdown:.3f} times the earlier release's cycles, at most {MOST_SLOWDOWN}",
        ),
        (
            flash < MOST_FLASH,
            f"flash to load and evaluate, without `derived`: {flash} bytes, under {MOST_FLASH}",
        ),
        (
            stack <= most_stack,
            f"stack, without `derived`: {stack} bytes, at most {most_stack}",
        ),
    ]:
        print(f"  {'met   ' if holds else 'MISSED'} {target}")
    bench_grid.conclude(mean, least)


if __name__ == "__main__":
    main(*sys.argv[1:])
