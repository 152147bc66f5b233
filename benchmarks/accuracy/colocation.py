"""Sensors logged beside a reference: intervals at a stated coverage, from mixbound and its peers."""

import csv
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import interval_peers
import numpy as np
from product import Product
from tables import Array, Intervals

TASKS = "tasks.csv"
COVERAGES = (0.95, 0.99)
REFERENCE_EVERY = 24
TECATOR = Path(__file__).resolve().parents[2] / "examples" / "tecator"
BASELINE = "constant bound"
OURS = "mixbound"
WITH_REFERENCES = f"mixbound, with a reference every {REFERENCE_EVERY}th row"
STATIONS = ("Dingling", "Dongsi", "Gucheng")

# By method, then one for each coverage.
Results = dict[str, list[Intervals]]


def backwards(rows: list[str], has_times: bool) -> list[str]:
    """The times keep their order, since `calibrate` would sort the rows back."""
    if not has_times:
        return rows[::-1]
    times, values = zip(*(row.split(",", 1) for row in rows), strict=True)
    return [",".join(row) for row in zip(times, values[::-1], strict=True)]


@dataclass(frozen=True)
class Task:
    name: str
    file: Path
    target: str
    inputs: list[str]
    past: int = 1
    is_backwards: bool = False

    def halves(self) -> tuple[str, str]:
        """The file's halves. The second starts with the rows that fill its first window."""
        header, *rows = self.file.read_text(encoding="utf-8").splitlines(keepends=True)
        if self.is_backwards:
            rows = backwards(rows, has_times=header.startswith("time,"))
        middle = len(rows) // 2
        later = rows[middle - self.past + 1 :]
        return "".join([header, *rows[:middle]]), "".join([header, *later])

    def cases(self, text: str, left_out: Sequence[int] = ()) -> tuple[Array, Array]:
        """The windows of readings that are whole, and their true values."""
        names = [*self.inputs, self.target]
        rows = csv.DictReader(text.splitlines())
        values = np.array([[float(row[it] or "nan") for it in names] for row in rows])
        values[list(left_out), -1] = np.nan
        count = len(values) - self.past + 1
        frames = [values[first : first + count, :-1] for first in range(self.past)]
        readings, truth = np.hstack(frames), values[self.past - 1 :, -1]
        whole = np.isfinite(readings).all(axis=1) & np.isfinite(truth)
        return readings[whole], truth[whole]


@dataclass(frozen=True)
class Outcome:
    task: Task
    results: Results
    seconds: float
    map_bytes: int
    # The tested rows that got no estimate, as when a reading is far out of range.
    refused: list[int]


def read_tasks(folder: Path) -> list[Task]:
    if not (folder / TASKS).is_file():
        raise SystemExit(f"{folder} lacks {TASKS}: see docs/accuracy.md")
    rows = csv.DictReader((folder / TASKS).read_text(encoding="utf-8").splitlines())
    return [
        Task(
            it["name"],
            folder / it["file"],
            it["target"],
            it["inputs"].split(),
            int(it["past"]),
        )
        for it in rows
    ]


def short_tasks(folder: Path) -> list[Task]:
    """Tasks on which nothing was chosen."""
    tasks = [
        Task(
            f"epa_{gas}_{unit}",
            folder / "epa_colocation.csv",
            f"ref_{gas}",
            [f"{name}_{unit}" for name in ("o3", "no2", "temp", "rh")],
        )
        for gas, units in (("o3", (2, 3)), ("no2", (1, 2, 3)))
        for unit in units
    ]
    for gas in ("no2", "pm25"):
        file = folder.resolve().parent / f"beijing_{gas}.csv"
        if file.is_file():
            stations = file.read_text(encoding="utf-8").splitlines()[0].split(",")[1:]
            for station in STATIONS:
                others = [it for it in stations if it != station]
                tasks.append(Task(f"{station.lower()}_{gas}", file, station, others))
    return tasks


def backtest(product: Product, log: str | Path, *flags: str) -> list[Intervals]:
    found = json.loads(product.run("backtest", "map.mxb", log, "--json", *flags))
    keys = ("rmse", "mean_half_width", "miss_rate", "interval_score")
    return [Intervals(*(output[key] for key in keys)) for output in found["outputs"]]


def predict(product: Product) -> list[dict[str, str]]:
    lines = product.run("predict", "map.mxb", "tested.csv").splitlines()
    return list(csv.DictReader(lines))


def run(product: Product, task: Task) -> Outcome:
    for name, text in zip(("learned.csv", "tested.csv"), task.halves(), strict=True):
        (product.folder / name).write_text(text, encoding="utf-8")
    flags = ["--estimate", task.target, "--columns", ",".join(task.inputs)]
    flags += ["--past", str(task.past)]
    results: Results = {OURS: [], WITH_REFERENCES: []}
    seconds, sizes = [], []
    for coverage in COVERAGES:
        seconds.append(
            product.learn_from("learned.csv", [*flags, "--coverage", str(coverage)])
        )
        sizes.append((product.folder / "map.mxb").stat().st_size)
        results[OURS] += backtest(product, "tested.csv")
        every = ("--reference-every", str(REFERENCE_EVERY))
        results[WITH_REFERENCES] += backtest(product, "tested.csv", *every)
    refused = [it for it, row in enumerate(predict(product)) if not row[task.target]]
    return Outcome(task, results, max(seconds), max(sizes), refused)


def add_peers(outcome: Outcome) -> None:
    """They are scored on the same rows as mixbound."""
    first, second = outcome.task.halves()
    learned = outcome.task.cases(first)
    tested = outcome.task.cases(second, outcome.refused)
    outcome.results.update(interval_peers.run(*learned, *tested, COVERAGES))


def add_stored_baseline(outcome: Outcome, folder: Path) -> None:
    text = (folder / "baselines.csv").read_text(encoding="utf-8")
    rows = {(it["task"], it["method"]): it for it in csv.DictReader(text.splitlines())}
    row = rows[outcome.task.name, BASELINE]
    outcome.results[BASELINE] = [
        Intervals(
            float(row["rmse"]),
            float(row[f"half_width_{level}"]),
            float(row[f"missed_percent_{level}"]) / 100,
            float(row[f"interval_score_{level}"]),
        )
        for level in (round(100 * coverage) for coverage in COVERAGES)
    ]


def add_baseline(product: Product, outcome: Outcome) -> None:
    """What `calibrate` gives without a coverage, scored as if it had stated each."""
    task = outcome.task
    product.learn_from(
        "learned.csv", ["--estimate", task.target, "--columns", ",".join(task.inputs)]
    )
    truths = csv.DictReader(task.halves()[1].splitlines())
    cells = [
        [truth[task.target], *(row[task.target + end] for end in ("", ".low", ".high"))]
        for row, truth in zip(predict(product), truths, strict=True)
    ]
    columns = np.array([row for row in cells if all(row)], dtype=float).T
    outcome.results[BASELINE] = [
        Intervals.of(columns[0], columns[1], columns[2:], it) for it in COVERAGES
    ]


def ratios(outcomes: list[Outcome], method: str, figure: str, level: int) -> float:
    """The geometric mean over the tasks, against the baseline."""
    own, base = (
        np.array([getattr(it.results[name][level], figure) for it in outcomes])
        for name in (method, BASELINE)
    )
    return float(np.exp(np.log(own / base).mean()))


def show_means(outcomes: list[Outcome]) -> None:
    print(
        "| Method | RMSE | Half-width, 95% | Interval score | Missed, % | On the worst task, % |"
    )
    print("| --- | --- | --- | --- | --- | --- |")
    levels = range(len(COVERAGES))
    for method in outcomes[0].results:
        missed = 100 * np.array(
            [[at.missed for at in it.results[method]] for it in outcomes]
        )
        cells = [
            method,
            f"{ratios(outcomes, method, 'rmse', 0):.3f}",
            f"{ratios(outcomes, method, 'half_width', 0):.2f}",
            " / ".join(f"{ratios(outcomes, method, 'score', it):.3f}" for it in levels),
            " / ".join(f"{it:.1f}" for it in missed.mean(axis=0)),
            " / ".join(f"{it:.1f}" for it in missed.max(axis=0)),
        ]
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def show_tasks(outcomes: list[Outcome]) -> None:
    print(
        "| Task | Inputs | RMSE | Best peer's | Interval score | Best peer's | Missed, % | Seconds | Bytes |"
    )
    print("| --- | --- | --- | --- | --- | --- | --- | --- | --- |")
    for outcome in outcomes:
        task, ours = outcome.task, outcome.results[OURS]
        cells = [task.name, str(len(task.inputs) * task.past)]
        for figure in ("rmse", "score"):
            own = getattr(ours[0], figure)
            best, peer = min(
                (getattr(found[0], figure), method)
                for method, found in outcome.results.items()
                if method in interval_peers.PEERS
            )
            mark = "**" if best < own else ""
            cells += [f"{own:.3g}", f"{mark}{best:.3g}{mark}, {peer}"]
        cells.append(" / ".join(f"{100 * it.missed:.1f}" for it in ours))
        cells += [f"{outcome.seconds:.1f}", f"{outcome.map_bytes:,}"]
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def show_tecator(product: Product) -> None:
    targets = ["water", "fat", "protein"]
    files = [TECATOR / "calibration.csv", TECATOR / "test.csv"]
    flags = ["--estimate", ",".join(targets), "--coverage", "95%"]
    seconds = product.learn_from(files[0], flags)
    rows = {OURS: backtest(product, files[1])}
    learned, tested = (np.loadtxt(file, delimiter=",", skiprows=1) for file in files)
    for column in range(-len(targets), 0):
        old, new = ((it[:, : -len(targets)], it[:, column]) for it in (learned, tested))
        for method, found in interval_peers.run(*old, *new, COVERAGES[:1]).items():
            rows.setdefault(method, []).extend(found)
    print(f"### Tecator\n\nCalibrating and fitting took {seconds:.1f} s.\n")
    print(
        f"| RMSE, half-width and misses | {' | '.join(targets)} |\n| --- | --- | --- | --- |"
    )
    for method, found in rows.items():
        cells = (
            f"{it.rmse:.2f}, ±{it.half_width:.1f}, {it.missed * len(tested):.0f}"
            for it in found
        )
        print(f"| {method} | {' | '.join(cells)} |")


def show(product: Product, folder: Path) -> None:
    tasks = read_tasks(folder)
    groups = {
        "The listed tasks": tasks,
        "Backwards": [replace(it, is_backwards=True) for it in tasks if it.past == 1],
        "Short logs": short_tasks(folder),
    }
    for title, group in groups.items():
        print(f"### {title}\n", flush=True)
        outcomes = []
        for task in group:
            outcome = run(product, task)
            if group is tasks:
                add_stored_baseline(outcome, folder)
            else:
                add_baseline(product, outcome)
            add_peers(outcome)
            outcomes.append(outcome)
        show_means(outcomes)
        show_tasks(outcomes)
    show_tecator(product)
