"""Derives the example's problem from the samples that the map is given.

Writes problem.toml, readings.csv and laboratory.csv into the folder named on the command line.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

SAMPLES = Path(__file__).with_name("fermentation_hplc.csv")
KERNEL_HOURS = 16
# Generous: a reading outside its range is refused, and a wide range costs only rounding.
RANGE_OVER_LARGEST_READING = 2


def smooth_size(times: Array, values: Array) -> float:
    """The least size, in the Matérn 3/2 norm, of a curve through the values. A level is free."""
    distance = np.sqrt(3) * np.abs(times[:, None] - times) / KERNEL_HOURS
    inverse = np.linalg.inv((1 + distance) * np.exp(-distance))
    rest = values - inverse.sum(axis=0) @ values / inverse.sum()
    return float(np.sqrt(rest @ inverse @ rest))


def mass_balance(sugars: Array, ethanol: Array) -> tuple[float, float, float]:
    """The yield of ethanol by least squares, then the middle and the reach of the balance."""
    ethanol_yield = round(-float(np.polyfit(sugars, ethanol, 1)[0]), 2)
    balance = ethanol + ethanol_yield * sugars
    middle = round(float(balance.max() + balance.min()) / 2, 1)
    return ethanol_yield, middle, float(np.abs(balance - middle).max())


def rounded_up(value: float) -> str:
    """Three digits, never less than the value."""
    step = 10 ** (np.floor(np.log10(value)) - 2)
    return f"{np.ceil(value / step) * step:.3g}"


def by_component(entries: dict[str, str]) -> str:
    """An inline TOML table."""
    return "{ " + ", ".join(f"{name} = {text}" for name, text in entries.items()) + " }"


def places(times: Array) -> str:
    """A TOML list, eight times to a line."""
    texts = [f"{time:.4f}," for time in times]
    lines = [" ".join(texts[start : start + 8]) for start in range(0, len(texts), 8)]
    return "[\n    " + "\n    ".join(lines) + "\n]"


def problem(times: Array, given: dict[str, Array], held_out_times: Array) -> str:
    """The problem file. Of the held-out samples it gets only the times."""
    acid = given["acetic_acid"]
    jump = float((acid.max() - acid.min()) / (acid.max() + acid.min()))
    noise = {name: rounded_up(jump * values.max()) for name, values in given.items()}
    tolerance = {
        name: rounded_up(smooth_size(times, values)) for name, values in given.items()
    }
    ranges = {
        name: f"[0, {np.ceil(RANGE_OVER_LARGEST_READING * values.max()):g}]"
        for name, values in given.items()
    }
    ethanol_yield, middle, reach = mass_balance(
        given["glucose"] + given["xylose"], given["ethanol"]
    )
    components = ", ".join(f'"{name}"' for name in given)
    return f"""\
# A lignocellulose ethanol fermentation. Times are in hours.
# Written by derive.py; README.md explains each number.
format = 1
components = [{components}]
domain = [0, {np.ceil(times.max()):g}]
unit = "g/L"

[model]
space = "hilbert"
kernel = {{ kind = "matern32", length = {KERNEL_HOURS} }}
degree = 0
tolerance = {by_component(tolerance)}
nonnegative = true

[[sensor]]
name = "sample"
places = {places(times)}
# {jump:.1%} of each component's largest reading.
noise = {by_component(noise)}
range = {by_component(ranges)}

[[target]]
name = "held_out"
places = {places(held_out_times)}

# Sugar becomes ethanol, roughly.
[[relation]]
weights = {{ glucose = {ethanol_yield}, xylose = {ethanol_yield}, ethanol = 1 }}
equals = {middle}
within = {rounded_up(reach)}
"""


def main(folder: Path) -> None:
    """Holds out every third sample, starting with the second."""
    names = SAMPLES.read_text(encoding="utf-8").splitlines()[0].split(",")[1:]
    samples = np.loadtxt(SAMPLES, delimiter=",", skiprows=1)
    is_held_out = np.arange(len(samples)) % 3 == 1
    given, held_out = samples[~is_held_out], samples[is_held_out]

    columns = dict(zip(names, given[:, 1:].T, strict=True))
    readings = {
        f"sample_{number}.{name}": str(value)
        for number, sample in enumerate(given, start=1)
        for name, value in zip(names, sample[1:], strict=True)
    }
    laboratory = [
        f"held_out_{number}.{name},{name},{sample[0]:.2f},{value}\n"
        for column, name in enumerate(names, start=1)
        for number, sample in enumerate(held_out, start=1)
        for value in [sample[column]]
    ]
    files = {
        "problem.toml": problem(given[:, 0], columns, held_out[:, 0]),
        "readings.csv": ",".join(readings) + "\n" + ",".join(readings.values()) + "\n",
        "laboratory.csv": "output,component,hours,value\n" + "".join(laboratory),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
