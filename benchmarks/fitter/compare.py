"""Times `mixbound fit` as a whole process, beside the paper's programs in CVXPY.

Usage: compare.py MIXBOUND. Fails if the two disagree on an optimum, or a map is not proved optimal.
"""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
PROBLEMS = HERE.parent / "problems"
DATASHEETS = HERE.parent.parent / "tests" / "datasheets"


@dataclass
class Run:
    seconds: float
    megabytes: float
    errors: list[float]


def measure(command: list[str]) -> tuple[float, float, str]:
    """Seconds, peak megabytes and output. A child's peak starts at this script's, about 12 MB."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    output = child.stdout.read() if child.stdout else ""
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"{command} failed")
    unit = 1e6 if sys.platform == "darwin" else 1e3
    return time.perf_counter() - start, usage.ru_maxrss / unit, output


def fit(mixbound: str, problem: Path, scratch: Path, repeats: int, *flags: str) -> Run:
    target = str(scratch / "map.mxb")
    runs = [
        measure([mixbound, "fit", str(problem), "-o", target, *flags])
        for _ in range(repeats)
    ]
    # The weights of a large map would swell this process, and with it the next child's peak.
    inspected = json.loads(
        measure([mixbound, "inspect", target, "--json"])[2], object_hook=slim
    )
    outputs = inspected["outputs"]
    if any(output["model_error"] > 1.001 * output["lower_bound"] for output in outputs):
        sys.exit(
            f"{problem.name}: an output is not proved to be within 0.1% of optimal"
        )
    errors = [output["model_error"] for output in outputs]
    return Run(
        statistics.median(run[0] for run in runs), max(run[1] for run in runs), errors
    )


def slim(fields: dict[str, object]) -> dict[str, object]:
    return {
        key: fields[key]
        for key in ("outputs", "model_error", "lower_bound")
        if key in fields
    }


def peer(problem: Path, repeats: int) -> Run:
    command = [sys.executable, str(HERE / "paper_programs.py"), str(problem)]
    runs = [measure(command) for _ in range(repeats)]
    results = [json.loads(run[2]) for run in runs]
    seconds = statistics.median(result["seconds"] for result in results)
    return Run(seconds, max(run[1] for run in runs), results[0]["errors"])


def with_sites(name: str, count: int) -> str:
    """The problem with other sites, drawn evenly at random from the same part of the domain."""
    text = (PROBLEMS / f"{name}.toml").read_text()
    draw = random.Random(count).random
    sensors = []
    for number in range(count):
        if name.startswith("field"):
            place = f"[{draw():.4f}, {draw():.4f}]\nrange = [-1, 2]"
        else:
            place = f"{0.9 * draw():.4f}"
        sensors.append(
            f'[[sensor]]\nname = "s{number + 1}"\nnoise = 0.002\nat = {place}\n\n'
        )
    return (
        text[: text.index("[[sensor]]")]
        + "".join(sensors)
        + text[text.index("[[target]]") :]
    )


def with_curve(name: str, count: int) -> str:
    """The problem with its target replaced by a line of targets across the whole domain."""
    text = (PROBLEMS / f"{name}.toml").read_text()
    steps = [step / (count - 1) for step in range(count)]
    places = [[step, 0.5] for step in steps] if name.startswith("field") else steps
    return (
        text[: text.index("[[target]]")]
        + f'[[target]]\nname = "curve"\nplaces = {places}\n'
    )


def main(mixbound: str, scratch: Path) -> None:
    print(
        "| Problem | mixbound | CVXPY | Ratio | mixbound's memory | CVXPY's | Optima differ by |"
    )
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for name in ("field-200", "course-200", "field-20", "course-20"):
        problem = PROBLEMS / f"{name}.toml"
        ours, theirs = fit(mixbound, problem, scratch, 11), peer(problem, 3)
        difference = max(
            abs(a / b - 1) for a, b in zip(ours.errors, theirs.errors, strict=True)
        )
        print(
            f"| {name} | {ours.seconds:.4f} s | {theirs.seconds:.3f} s "
            f"| {theirs.seconds / ours.seconds:.1f} | {ours.megabytes:.0f} MB "
            f"| {theirs.megabytes:.0f} MB | {difference:.3%} |",
            flush=True,
        )
        if difference > 1e-3:
            sys.exit(f"{name}: {ours.errors} against {theirs.errors}")

    print("\n| Problem | Changed to | Time | Times the original's | Memory |")
    print("| --- | --- | --- | --- | --- |")
    changes = (
        ("2,000 sites", with_sites, 2000),
        ("a curve of 200 targets", with_curve, 200),
    )
    for label, change, count in changes:
        for name in ("field-200", "course-200"):
            changed = scratch / "changed.toml"
            changed.write_text(change(name, count))
            original = fit(mixbound, PROBLEMS / f"{name}.toml", scratch, 11)
            run = fit(mixbound, changed, scratch, 3)
            print(
                f"| {name} | {label} | {run.seconds:.3f} s "
                f"| {run.seconds / original.seconds:.1f} | {run.megabytes:.0f} MB |",
                flush=True,
            )

    print("\n| Array | Time | With `--typical` |")
    print("| --- | --- | --- |")
    for problem in sorted(DATASHEETS.glob("*.toml")):
        typical = str(DATASHEETS / f"{problem.stem}-typical.csv")
        drawn = fit(mixbound, problem, scratch, 5)
        given = fit(mixbound, problem, scratch, 5, "--typical", typical)
        print(f"| {problem.stem} | {drawn.seconds:.3f} s | {given.seconds:.3f} s |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder))
