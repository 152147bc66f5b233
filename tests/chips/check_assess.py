"""Checks the alarm and the relations on the emulated chips, and the cycles of `assess`.

Usage: check_assess.py PATH_TO_MIXBOUND
"""

import dataclasses
import itertools
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import cycles
import firmware
import numpy as np
from check_envelopes import SHIFTS, in_c
from check_runtime import Case, compare, random_map, require, spoilt
from firmware import CORTEX_M0, CORTEX_M4F, Call, Chip, Job
from map_file import OUTPUTS, Map, Numbers, Row, TaggedRow, random_row, sections

INPUTS = 11
COUNTS = 8
# The function that works out the alarm when the kernel has not found every check to pass.
SLOW_PATH = "blame"


def checked_map(seed: int, shift: int | None) -> tuple[Map, Numbers]:
    """Has a check with each number of terms, whose sum is exactly at its bound on either side.

    No main row needs the first reading.
    """
    random = np.random.default_rng(seed)
    map, readings = random_map(random, 2, INPUTS, shift)
    map.weights[:, 0] = 0
    for terms in random.permutation(INPUTS + 1):
        row = random_row(random, map, readings, 0, zeros=0)
        row.weights[random.permutation(INPUTS)[terms:]] = 0
        row.offset = random.choice([-1, 1]).astype(readings.dtype) * map.bounds[0]
        bound = readings.dtype.type(abs(row.sum(readings)))
        map.checks.append(TaggedRow(int(terms) % INPUTS, 0, bound, row))
    return map, readings


def failing(map: Map, place: int) -> Map:
    """The same map, with one check's bound the next number down."""
    checks = map.checks.copy()
    bound = (checks[place].bound.view(np.int32) - np.int32(1)).view(map.bounds.dtype)
    checks[place] = dataclasses.replace(checks[place], bound=bound)
    return dataclasses.replace(map, checks=checks)


def alarm_cases(shift: int | None) -> Iterator[Case]:
    """Each check fails in turn. A failure does not count if the check needs a lost reading."""
    for seed in range(3):
        passing, good = checked_map(seed, shift)
        maps = [passing, *(failing(passing, it) for it in range(len(passing.checks)))]
        for map, way in itertools.product(maps, (None, 0, 1, 2)):
            readings = good if way is None else spoilt(map, good, 0, way)[0]
            estimates, alarm = map.assessment(good, [] if way is None else [0])
            if way is None and alarm == (map is passing):
                sys.exit("FAILED: a drawn check is not at its bound")
            for offset in (0, 1 + seed):
                job = Job(Call.ASSESS, map.to_bytes(), readings, 2, None, offset)
                yield job, int(alarm), estimates


def related_map(seed: int, shift: int | None) -> tuple[Map, Numbers]:
    """Rows with weights of both signs, which mostly narrow an interval and sometimes miss it."""
    random = np.random.default_rng(seed)
    outputs = 2 + seed % 5
    map, readings = random_map(random, outputs, 3, shift)
    values, number = map.sums(readings), readings.dtype.type
    for subject in random.integers(outputs, size=3):
        bound = map.bounds[subject]
        weights = random.uniform(-1, 1, outputs) * bound / map.bounds.sum()
        weights[subject] = 0
        row_shift = int(random.integers(20, 30)) if map.is_fixed_point else 0
        row = Row((weights * 2.0**row_shift).astype(number), number(0), row_shift)
        total = values[subject] + random.uniform(-1.6, 1.6) * bound
        row.offset = number(total - row.sum(values))
        map.relations.append(TaggedRow(int(subject), 2**15, number(bound / 16), row))
    return map, readings


def relation_cases(shift: int | None) -> Iterator[Case]:
    for seed, offset in itertools.product(range(60), (0, 1)):
        map, readings = related_map(seed, shift)
        estimates, alarm = map.assessment(readings)
        job = Job(Call.ASSESS, map.to_bytes(), readings, len(estimates), None, offset)
        yield job, int(alarm), estimates


def check_bits() -> None:
    """The expected bits come from numpy, which follows the specification."""
    batches = [
        list(cases(shift))
        for cases, shift in itertools.product((alarm_cases, relation_cases), SHIFTS)
    ]
    require(
        all(0.1 < np.mean([code for _, code, _ in it]) < 0.9 for it in batches),
        "checks and relations come with and without the alarm",
    )
    for chip in (CORTEX_M4F, CORTEX_M0):
        for language, runner, chosen in [
            ("Rust", firmware.build(chip) / "runner", batches),
            ("C", firmware.build_in_c(chip), [in_c(batch) for batch in batches]),
        ]:
            count = sum(compare(chip, runner, batch) for batch in chosen)
            print(f"ok: {chip.name}: {count} calls from {language} check and tighten")


def check_fast_path(chip: Chip) -> None:
    """The slow path would put right a sum that the kernel made too large, and so hide it."""
    drawn = [checked_map(*it) for it in itertools.product(range(3), SHIFTS)]
    jobs = [Job(Call.ASSESS, map.to_bytes(), readings, 2) for map, readings in drawn]
    jobs.append(dataclasses.replace(jobs[0], misalignment=1))
    *aligned, misaligned = (
        any(name.endswith(SLOW_PATH) for name in trace.functions())
        for trace in cycles.trace(chip, firmware.build(chip) / "runner", jobs)
    )
    require(
        misaligned and not any(aligned),
        f"{chip.name}: checks at their bounds pass in the kernel, if they are aligned",
    )


@dataclasses.dataclass
class Starter:
    """A problem of `mixbound init`, whose three shares add up to 100."""

    name: str
    frames: int
    # From the shares to one frame of readings, and to the outputs.
    sensors: Numbers
    targets: Numbers
    noise: float
    most_cycles: dict[Chip, int]

    def fitted(self, mixbound: str, is_fixed_point: bool) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            problem, map = Path(folder, "problem.toml"), Path(folder, "map.mxb")
            problem.write_text(firmware.output_of(mixbound, "init", self.name))
            flags = ["--fixed-point"] * is_fixed_point
            firmware.output_of(mixbound, "fit", problem, "-o", map, *flags)
            return map.read_bytes()


STARTERS = [
    Starter(
        "forecast",
        frames=6,
        sensors=np.eye(3),
        targets=np.eye(3),
        noise=0.05,
        most_cycles={CORTEX_M4F: 2600, CORTEX_M0: 14500},
    ),
    Starter(
        "virtual-sensor",
        frames=3,
        sensors=np.array([[1, 0, -0.06], [0, 0.04, 1]]),
        targets=np.array([[0, 1, 0]]),
        noise=0.1,
        most_cycles={CORTEX_M4F: 750, CORTEX_M0: 3000},
    ),
]


def check_cycles(mixbound: str, starter: Starter, chip: Chip) -> None:
    """On steady mixtures with noise: as they are, and with the first reading wrong."""
    is_fixed_point = chip == CORTEX_M0
    file = starter.fitted(mixbound, is_fixed_point)
    random = np.random.default_rng(0)
    mixtures = 100 * random.dirichlet([2, 2, 2], 10)
    good = np.tile(mixtures @ starter.sensors.T, starter.frames)
    good += random.uniform(-1, 1, good.shape) * starter.noise
    trials = np.array([good, good])
    trials[1, :, 0] += np.where(good[:, 0] < 50, 10, -10)
    steps: Numbers = np.ones(1)
    if is_fixed_point:
        payloads = sections(file)
        scales, offsets = np.frombuffer(payloads[COUNTS][1:]).reshape(-1, 2).T
        trials = ((trials - offsets) / scales).round()
        steps = 2.0 ** np.frombuffer(payloads[OUTPUTS], np.int16)[7::8, None]

    most = []
    for rows, alarm in zip(trials, (False, True), strict=True):
        readings = rows.astype(np.int32 if is_fixed_point else np.float32)
        jobs = [Job(Call.ASSESS, file, it, len(starter.targets)) for it in readings]
        traces = cycles.trace(chip, firmware.build(chip) / "runner", jobs)
        for trace, truth in zip(traces, mixtures @ starter.targets.T, strict=True):
            _, low, high, _ = (steps * trace.result.numbers.reshape(-1, 4)).T
            holds = ((low <= truth) & (truth <= high)).all()
            if trace.result.code != alarm or not (alarm or holds):
                sys.exit(f"FAILED: {starter.name} gave {trace.result} for {truth}")
        most.append(max(trace.cycles() for trace in traces))
    require(
        most[0] <= starter.most_cycles[chip],
        f"{chip.name}: assess on {starter.name} takes {most[0]} of {starter.most_cycles[chip]} "
        f"modelled cycles, and {most[1]} with the alarm",
    )


def main(mixbound: str) -> None:
    check_bits()
    for chip in (CORTEX_M4F, CORTEX_M0):
        check_fast_path(chip)
        for starter in STARTERS:
            check_cycles(mixbound, starter, chip)


if __name__ == "__main__":
    main(*sys.argv[1:])
