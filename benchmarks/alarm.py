"""Finds the smallest faults that the alarm catches in the fermentation example.

Usage: alarm.py PATH_TO_MIXBOUND
"""

import csv
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "fermentation"
PROBLEM = tomllib.loads((EXAMPLE / "problem.toml").read_text())
SENSOR = PROBLEM["sensor"][0]
HOURS = np.array(SENSOR["places"])
HEADER, ROW = (EXAMPLE / "readings.csv").read_text().splitlines()
READINGS = np.array(ROW.split(","), float).reshape(len(HOURS), -1)
STEPS = 200

# One component's readings, at every sample.
Course = NDArray[np.float64]


def alarms(
    mixbound: str, map: Path, component: int, courses: list[Course]
) -> list[bool]:
    """Whether the alarm fires with each course in place of the component's real readings."""
    lines = [HEADER]
    for course in courses:
        readings = READINGS.copy()
        readings[:, component] = course
        lines.append(",".join(str(reading) for reading in readings.flat))
    command = [mixbound, "predict", str(map), "-"]
    table = subprocess.run(
        command, input="\n".join(lines), capture_output=True, text=True, check=True
    )
    return [
        row["status"].startswith("alarm")
        for row in csv.DictReader(table.stdout.splitlines())
    ]


def smallest_faults(mixbound: str, map: Path, component: int) -> list[str]:
    """Per kind of fault: the least error of a reading from which on every tried fault is caught."""
    real = READINGS[:, component]
    low, high = SENSOR["range"][PROBLEM["components"][component]]
    sizes = np.linspace(0, high - low, STEPS + 1)
    samples = np.arange(len(HOURS))
    kinds = [
        [real + size * (samples == len(HOURS) // 2) for size in sizes],
        [real + size * HOURS / HOURS[-1] for size in sizes],
        [real[np.minimum(samples, last)] for last in samples],
    ]
    cells = []
    for courses in kinds:
        # A reading out of range is refused whatever the alarm says.
        courses = [
            course for course in courses if low <= course.min() and course.max() <= high
        ]
        errors = np.array([abs(course - real).max() for course in courses])
        missed = errors[~np.array(alarms(mixbound, map, component, courses))].max()
        caught = errors[errors > missed]
        cells.append(f"{caught.min():.3g}" if caught.size else "never")
    return cells


def main(mixbound: str) -> None:
    print(
        "| `--alarm` | Component | `noise` | One reading high | Drifting up | Stuck |"
    )
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        map = Path(folder, "map.mxb")
        for alarm in ("relations", "full"):
            command = [
                mixbound,
                "fit",
                str(EXAMPLE / "problem.toml"),
                "-o",
                str(map),
                "--alarm",
                alarm,
            ]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            for component, name in enumerate(PROBLEM["components"]):
                cells = " | ".join(smallest_faults(mixbound, map, component))
                print(
                    f"| `{alarm}` | {name} | {SENSOR['noise'][name]} | {cells} |",
                    flush=True,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
