"""Checks the flash and the modelled cycles of generated C on a Cortex-M4F, on a few maps.

Usage: check_header.py PATH_TO_MIXBOUND
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import firmware
import header
import numpy as np
from check_runtime import require
from firmware import CORTEX_M4F, ROOT, Call, Job
from map_file import Numbers, random_float_map

STARTERS = ROOT / "fitter" / "src" / "bin" / "mixbound" / "starters"
DATASHEETS = ROOT / "tests" / "datasheets"


@dataclass
class Case:
    """A call on readings that obey the map's model."""

    name: str
    map: bytes
    call: Call
    outputs: int
    readings: Numbers

    def title(self) -> str:
        return f"{self.call.name.lower()} on {self.name}"


# Modelled cycles and bytes of flash, at -O2.
LIMITS = {
    "virtual-sensor": (110, 512),
    "gas-detector": (800, 2048),
    "forecast": (1200, 6144),
    "a dense 4 x 40": (680, 1536),
}


def gas_readings() -> Numbers:
    path = DATASHEETS / "gas-detector-intervals.csv"
    table = np.genfromtxt(path, delimiter=",", names=True)
    return np.column_stack([table[f"{gas}_cell"] for gas in ("co", "h2", "h2s")])


def cases(mixbound: str) -> list[Case]:
    # In the last two mixtures a share is at a limit, so that its interval is clipped.
    shares = np.array([[60, 37, 3], [20, 30, 50], [100, 0, 0], [0, 100, 0]])
    sensed = shares @ np.array([[1, 0, -0.06], [0, 0.04, 1]]).T
    dense, readings = random_float_map(np.random.default_rng(0), 4, 40)

    def of(folder: Path, name: str, call: Call, outputs: int, rows: Numbers) -> Case:
        map = fitted(mixbound, folder / f"{name}.toml")
        return Case(name, map, call, outputs, rows)

    return [
        of(STARTERS, "virtual-sensor", Call.EVALUATE, 1, np.tile(sensed, 3)),
        of(DATASHEETS, "gas-detector", Call.EVALUATE, 3, gas_readings()),
        of(STARTERS, "forecast", Call.ASSESS, 3, np.tile(shares, 6)),
        Case("a dense 4 x 40", dense.to_bytes(), Call.MULTIPLY, 4, readings[None]),
    ]


def fitted(mixbound: str, problem: Path) -> bytes:
    path = firmware.BUILD / f"{problem.stem}.mxb"
    path.parent.mkdir(parents=True, exist_ok=True)
    firmware.output_of(mixbound, "fit", problem, "-o", path)
    return path.read_bytes()


def measure(mixbound: str, case: Case, level: str) -> header.Measured:
    """Exits unless every call that is measured gives the runtime's bits."""
    trials = list(case.readings.astype(np.float32))
    call = case.call.name.lower()
    found = header.measure(mixbound, case.map, case.outputs, call, trials, level)
    jobs = [Job(case.call, case.map, trial, case.outputs) for trial in trials]
    results = firmware.run(CORTEX_M4F, firmware.build(CORTEX_M4F) / "runner", jobs)
    for trace, result in zip(found.traces, results, strict=True):
        if result.code or trace.result.numbers.tobytes() != result.numbers.tobytes():
            sys.exit(f"FAILED: {case.title()} gave {trace.result}, not {result}")
    return found


def main(mixbound: str) -> None:
    for case in cases(mixbound):
        found = measure(mixbound, case, "-O2")
        cycles, (most_cycles, most_flash) = found.cycles(), LIMITS[case.name]
        require(
            cycles <= most_cycles and found.flash <= most_flash and found.ram == 0,
            f"generated {case.title()} takes {cycles} of {most_cycles} cycles, "
            f"{found.flash} of {most_flash} bytes of flash and {found.ram} of RAM",
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
