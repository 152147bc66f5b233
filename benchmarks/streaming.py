"""Times `predict` and `backtest` on ever longer logs, beside NumPy on the whole file at once.

It also holds `calibrate` to four times the size of its log's values.
"""

import argparse
import math
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LENGTHS = (100_000, 1_000_000, 10_000_000)
PEER_LENGTH = 1_000_000
MOST_MEGABYTES = 50
MOST_GROWTH = 1.5
LEARNED_ROWS, LEARNED_COLUMNS = 2_000_000, 8
MOST_TIMES_THE_VALUES = 4
JOINED = "backtest, joined and reversed"
PROBLEM = """
format = 1
components = ["a", "b", "c"]
domain = [0, 4]
row_seconds = 10

[model]
space = "continuous"
degree = 1
tolerance = 0.05

[[sensor]]
name = "past"
window = { from = 0, to = 3, count = 4 }
range = [0, 100]

[[target]]
name = "next"
at = 4
"""
# The same work as `predict`, with no check of times or ranges. The weights do not affect its time.
PEER = """
import sys, numpy as np
log = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
windows = np.lib.stride_tricks.sliding_window_view(log[:, 1:], 4, axis=0).reshape(-1, 12)
sums = windows @ np.full((12, 3), 1 / 12)
table = np.column_stack([log[3:, 0], sums, sums - 0.1, sums + 0.1])
np.savetxt(sys.stdout, table, fmt="%.10g", delimiter=",")
"""


def write_log(path: Path, length: int) -> None:
    angles = [step * math.tau / 1000 for step in range(1000)]
    cycle = [
        ",".join(f"{50 + 40 * math.sin(a + k):.3f}" for k in range(3)) for a in angles
    ]
    with path.open("w", encoding="utf-8") as file:
        file.write("time,a,b,c\n")
        file.writelines(
            f"{1_700_000_000 + 10 * n},{cycle[n % 1000]}\n" for n in range(length)
        )


def write_pair(sensor: Path, reference: Path, length: int) -> None:
    """`length` rows of a sensor, newest first, and a reference that is ten times as slow."""
    with sensor.open("w", encoding="utf-8") as file:
        file.write("time,a,b\n")
        file.writelines(
            f"{1_700_000_000 + n},{50 + n % 7 / 100},{40 + n % 11 / 100}\n"
            for n in reversed(range(length))
        )
    with reference.open("w", encoding="utf-8") as file:
        file.write("time,c\n")
        file.writelines(
            f"{1_700_000_000 + n},{30 + n % 13 / 100}\n" for n in range(0, length, 10)
        )


def write_walks(path: Path) -> None:
    generator, values = random.Random(1), [0.0] * LEARNED_COLUMNS
    with path.open("w", encoding="utf-8") as file:
        file.write("time," + ",".join(f"c{k}" for k in range(LEARNED_COLUMNS)) + "\n")
        for n in range(LEARNED_ROWS):
            values = [0.99 * value + generator.random() for value in values]
            cells = ",".join(f"{value:.3f}" for value in values)
            file.write(f"{1_700_000_000 + 10 * n},{cells}\n")


def measure(command: list[str | Path]) -> tuple[float, float]:
    """Processor seconds and peak megabytes. Linux only."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        # The peak that `wait4` gives includes this script's own, from before the exec.
        kilobytes = 0
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            peak = re.search(
                r"VmHWM:\s*(\d+)", Path(f"/proc/{child.pid}/status").read_text()
            )
            kilobytes = int(peak[1]) if peak else kilobytes
            time.sleep(0.005)
    _, status, usage = ended
    if status != 0 or kilobytes == 0:
        raise SystemExit(f"{command[:2]} failed, or could not be measured")
    return usage.ru_utime + usage.ru_stime, kilobytes * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    program = parser.parse_args().program
    results: dict[tuple[str, int], tuple[float, float]] = {}
    with tempfile.TemporaryDirectory() as folder:
        problem, fitted, log, reference = (
            Path(folder, name) for name in ("p.toml", "map.mxb", "log.csv", "ref.csv")
        )
        problem.write_text(PROBLEM)
        subprocess.run(
            [program, "fit", problem, "-o", fitted], capture_output=True, check=True
        )
        for length in LENGTHS:
            write_log(log, length)
            for command in ("predict", "backtest"):
                results[command, length] = measure([program, command, fitted, log])
            if length == PEER_LENGTH:
                results["NumPy", length] = measure([sys.executable, "-c", PEER, log])
            write_pair(log, reference, length)
            joined: list[str | Path] = [program, "backtest", fitted, log, reference]
            results[JOINED, length] = measure(joined)
        write_walks(log)
        learning = measure([program, "calibrate", log, "-o", problem])

    per_row = {key: seconds / key[1] for key, (seconds, _) in results.items()}
    print(
        "| Command | Rows | µs per row | Against NumPy | Peak MB |\n| --- | --- | --- | --- | --- |"
    )
    for (name, length), (_, megabytes) in sorted(
        results.items(), key=lambda it: it[0][0].lower()
    ):
        seconds = per_row[name, length]
        ratio = seconds / per_row["NumPy", PEER_LENGTH]
        print(
            f"| {name} | {length:,} | {seconds * 1e6:.2f} | {ratio:.2f} | {megabytes:.1f} |"
        )
    seconds, megabytes = learning
    times = megabytes * 1e6 / (8 * LEARNED_ROWS * LEARNED_COLUMNS)
    print(f"\ncalibrate: {seconds:.0f} s, {megabytes:.0f} MB, {times:.2f} × the values")
    if times > MOST_TIMES_THE_VALUES:
        raise SystemExit("calibrate takes too much memory")
    for command in ("predict", "backtest", JOINED):
        growth = per_row[command, LENGTHS[-1]] / per_row[command, PEER_LENGTH]
        if results[command, LENGTHS[-1]][1] > MOST_MEGABYTES or growth > MOST_GROWTH:
            raise SystemExit(f"{command} does not stream")


if __name__ == "__main__":
    main()
