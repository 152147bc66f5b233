"""How much wider a map's intervals are than the exact ones, which HiGHS finds.

Usage: widths.py MIXBOUND. Fails if an interval does not hold the exact one.
"""

import csv
import io
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

Floats = NDArray[np.float64]

DATASHEETS = Path(__file__).parents[2] / "tests" / "datasheets"
DRAWN_ARRAYS = 6
READINGS = 200
# A concentration is drawn evenly in its logarithm, over so many decades below its limit.
DECADES = 2.5
# HiGHS meets its constraints to about this fraction of a limit.
SOLVER_ERROR = 1e-8


class Array:
    """A problem file's figures. A relation is taken to be a sum."""

    def __init__(self, text: str) -> None:
        problem = tomllib.loads(text)
        sensors = problem["sensor"]
        self.components: list[str] = problem["components"]
        self.sensors: list[str] = [sensor["name"] for sensor in sensors]
        self.limits = np.array([problem["model"]["limits"][c] for c in self.components])
        self.sensitivities = np.array(
            [[s["measures"].get(c, [0, 0]) for c in self.components] for s in sensors]
        )
        self.baselines = np.array([sensor["baseline"] for sensor in sensors])
        self.noise = np.array([sensor["noise"] for sensor in sensors])
        self.sums: list[float] = [one["equals"] for one in problem.get("relation", [])]

    def draw_readings(self, random: np.random.Generator) -> Floats:
        readings: list[Floats] = []
        while len(readings) < READINGS:
            most = self.limits[:, 1]
            truth = most * 10 ** -random.uniform(0, DECADES, len(most))
            for total in self.sums:
                truth *= total / truth.sum()
            if (truth <= most).all():
                weights = random.uniform(*np.moveaxis(self.sensitivities, 2, 0))
                noise = random.uniform(-self.noise, self.noise)
                reading = weights @ truth + random.uniform(*self.baselines.T) + noise
                readings.append(reading.astype(np.float32).astype(np.float64))
        return np.array(readings)

    def exact_ends(self, reading: Floats) -> Floats:
        """The least and the most of each component."""
        sides = np.vstack([self.sensitivities[..., 0], -self.sensitivities[..., 1]])
        above = reading - self.baselines[:, 0] + self.noise
        below = reading - self.baselines[:, 1] - self.noise
        count = len(self.components)
        sums = (np.ones((1, count)), self.sums) if self.sums else (None, None)

        def least(aim: Floats) -> float:
            room = np.concatenate([above, -below])
            return float(linprog(aim, sides, room, *sums, bounds=self.limits).fun)

        return np.array([[least(aim), -least(-aim)] for aim in np.eye(count)])


def redrawn(text: str, random: np.random.Generator) -> str:
    """Each range moves by up to 30% and is half to 1.5 times as wide. Each noise may double or halve."""

    def other_range(found: re.Match[str]) -> str:
        low, high = float(found[1]), float(found[2])
        middle, half = (low + high) / 2, (high - low) / 2 * random.uniform(0.5, 1.5)
        factor = random.uniform(0.7, 1.3)
        return f"[{factor * (middle - half):.6g}, {factor * (middle + half):.6g}]"

    def other_noise(found: re.Match[str]) -> str:
        return f"noise = {float(found[1]) * 2 ** random.uniform(-1, 1):.4g}"

    model, marker, sensors = text.partition("[[sensor]]")
    sensors = re.sub(r"\[([-\d.e]+), ([-\d.e]+)\]", other_range, sensors)
    return model + marker + re.sub(r"noise = (\S+)", other_noise, sensors)


def columns(text: str, names: list[str]) -> Floats:
    rows = csv.DictReader(io.StringIO(text))
    return np.array([[float(row[name]) for name in names] for row in rows])


def ratios(
    mixbound: str, scratch: Path, text: str, typical: Floats, readings: Floats
) -> list[float]:
    """The worst output's mean width over the exact one's, with `--typical` and without."""

    def run(*arguments: str) -> str:
        command = [mixbound, *arguments]
        return subprocess.check_output(command, cwd=scratch, text=True)

    array = Array(text)
    (scratch / "array.toml").write_text(text)
    for name, table in (("typical.csv", typical), ("readings.csv", readings)):
        header = ",".join(array.sensors)
        np.savetxt(scratch / name, table, "%.9g", ",", header=header, comments="")
    exact = np.array([array.exact_ends(reading) for reading in readings])
    names = [f"now.{c}.{end}" for c in array.components for end in ("low", "high")]
    found = []
    for flags in (["--typical", "typical.csv"], []):
        run("fit", "array.toml", "-o", "map.mxb", *flags)
        ends = columns(run("predict", "map.mxb", "readings.csv"), names)
        ends = ends.reshape(exact.shape)
        if not ((ends - exact) * [-1, 1] >= -SOLVER_ERROR * array.limits[:, 1:]).all():
            sys.exit(f"an interval does not hold the exact one:\n{text}")
        found.append(float((np.diff(ends).sum(0) / np.diff(exact).sum(0)).max()))
    return found


def main(mixbound: str, scratch: Path) -> None:
    random = np.random.default_rng(0)
    print("| Array | With `--typical` | Without | Others like it: with | Without |")
    print("| --- | --- | --- | --- | --- |")
    for path in sorted(DATASHEETS.glob("*.toml")):
        text = path.read_text()
        typical, readings = (
            columns(
                (DATASHEETS / f"{path.stem}-{end}.csv").read_text(), Array(text).sensors
            )
            for end in ("typical", "intervals")
        )
        own = ratios(mixbound, scratch, text, typical, readings)
        others = []
        for _ in range(DRAWN_ARRAYS):
            other = redrawn(text, random)
            typical, readings = (Array(other).draw_readings(random) for _ in range(2))
            others.append(ratios(mixbound, scratch, other, typical, readings))
        figures = (f"{figure:.3f}" for figure in [*own, *np.max(others, axis=0)])
        print(f"| {path.stem} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(str(Path(sys.argv[1]).resolve()), Path(folder))
