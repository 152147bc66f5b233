"""The cycles, flash and stack of generated C on a Cortex-M4F, beside the runtime's cycles.

Usage: PYTHONPATH=tests/chips bench_header.py PATH_TO_MIXBOUND
"""

import sys

import check_header
import cycles
import firmware
import numpy as np
from check_header import Case
from firmware import CORTEX_M4F, Call, Job

TECATOR = firmware.ROOT / "examples" / "tecator"
CHANNELS = 100
SPECTRA = 4


def learned(mixbound: str) -> Case:
    """The map of `make demo`, on the first spectra that it did not learn from."""
    problem, outputs = firmware.BUILD / "meat.toml", "water,fat,protein"
    flags = ["--estimate", outputs, "--nonnegative", outputs, "--coverage", "95%"]
    log = TECATOR / "calibration.csv"
    firmware.output_of(mixbound, "calibrate", log, *flags, "-o", problem)
    table = np.loadtxt(TECATOR / "test.csv", delimiter=",", skiprows=1)
    map = check_header.fitted(mixbound, problem)
    return Case("meat spectra", map, Call.EVALUATE, 3, table[:SPECTRA, :CHANNELS])


def runtime_cycles(case: Case) -> int:
    trials = case.readings.astype(np.float32)
    jobs = [Job(case.call, case.map, trial, case.outputs) for trial in trials]
    traces = cycles.trace(CORTEX_M4F, firmware.build(CORTEX_M4F) / "runner", jobs)
    return int(max(trace.cycles() for trace in traces))


def show(mixbound: str) -> None:
    cases = [*check_header.cases(mixbound), learned(mixbound)]
    title = "Cortex-M4F, generated C, the map included"
    print(f"\n{title:46}{'modelled cycles':>17}{'flash':>7}{'stack':>7}")
    for case in cases:
        for level in ("-O2", "-Os"):
            found = check_header.measure(mixbound, case, level)
            name = f"{case.title()}, {level}"
            print(f"  {name:44}{found.cycles():17}{found.flash:7}{found.stack():7}")
        name = f"  the runtime, with a file of {len(case.map)} bytes"
        print(f"  {name:44}{runtime_cycles(case):17}", flush=True)


if __name__ == "__main__":
    show(*sys.argv[1:])
