"""Prints mixbound's accuracy on public logs beside its peers', as Markdown tables."""

import argparse
import csv
import tempfile
from pathlib import Path

import colocation
import numpy as np
import peers
from product import Product
from tables import Score, Table

GRID_MIX = "us_generation_shares.csv"
FRANCE = "raw_rte_eco2mix.csv"
POLLUTANTS = {"NO2": "beijing_no2.csv", "PM2.5": "beijing_pm25.csv"}
RUNS = {"Pinene": "pinene_189C.csv", "Arctic lake": "arctic_lake.csv"}
STATION = "Guanyuan"


def show(
    title: str, flags: list[str], scores: dict[str, Score], remark: str = ""
) -> None:
    print(f"### {title}\n\n`{' '.join(flags)}`. {remark}".rstrip())
    print("\n| Method | RMSE | Largest error | Bound | Misses |")
    print("| --- | --- | --- | --- | --- |")
    for method, score in scores.items():
        print(f"| {method} | {score.cells()} |")
    print(flush=True)


def forecast(
    product: Product,
    title: str,
    logs: tuple[Table, Table],
    reach: tuple[int, int],
    known: list[str],
) -> None:
    past, ahead = reach
    flags = ["--past", str(past), "--ahead", str(ahead), *known]
    learned, tested = logs
    old, new = (
        learned.windows(past, ahead),
        tested.windows(past, ahead, whole_truth=False),
    )
    score, remark = product.backtest(learned, tested, flags)
    scores = {
        "mixbound": score,
        **peers.ridge(*old, *new),
        "Gaussian process, ±3σ": peers.process_over_time(learned.values, ahead, *new),
        "Last value, largest past error": peers.hold_last(*old, *new),
    }
    show(title, flags, scores, remark)


def virtual_sensor(product: Product, title: str, table: Table) -> None:
    flags = ["--estimate", STATION]
    column = table.header.index(STATION) - 1
    learned, tested = table.whole_rows().halves()
    old, new = (
        (np.delete(half.values, column, axis=1), half.values[:, [column]])
        for half in (learned, tested)
    )
    score, remark = product.backtest(learned, tested, flags)
    scores = {
        "mixbound": score,
        **peers.ridge(*old, *new),
        "Gaussian process, ±3σ": peers.process_over_inputs(*old, *new),
    }
    show(title, flags, scores, remark)


def leave_one_out(product: Product, title: str, table: Table) -> None:
    flags = ["--total", "100"]
    places = np.array([float(label) for label in table.labels])
    inner = [int(sample) for sample in np.argsort(places)[1:-1]]
    scores = {
        "mixbound": product.leave_one_out(table, inner, flags),
        **peers.leave_one_out(places, table.values, inner),
    }
    show(f"{title}, each inner sample from the others", flags, scores)


def read_france(path: Path) -> Table:
    """The nine sources of generation, in MW."""
    with path.open(newline="", encoding="latin-1") as file:
        header, *rows = (
            row for row in csv.reader(file, delimiter="\t") if len(row) > 1
        )
    values = np.array([[float(cell) for cell in row[7:16]] for row in rows])
    return Table(
        ["time", *header[7:16]], [f"{row[2]}T{row[3]}" for row in rows], values
    )


def forecasts_and_runs(product: Product, data: Path) -> None:
    needed = [GRID_MIX, FRANCE, *POLLUTANTS.values(), *RUNS.values()]
    if absent := [name for name in needed if not (data / name).is_file()]:
        raise SystemExit(f"{data} lacks {', '.join(absent)}: see docs/accuracy.md")
    grid, total = Table.read(data / GRID_MIX), ["--total", "100"]
    # The first 1,008 rows; then the next 1,005, each with the six before it.
    hourly = grid.rows(np.arange(1008)), grid.rows(np.arange(1008 - 6, 1008 + 1005))
    forecast(product, "US grid mix, the next hour", hourly, (6, 1), total)
    forecast(product, "US grid mix, three hours ahead", grid.halves(), (12, 3), total)
    france = read_france(data / FRANCE).halves()
    forecast(
        product,
        "French generation in MW, the next quarter hour",
        france,
        (6, 1),
        [],
    )
    for pollutant, name in POLLUTANTS.items():
        table = Table.read(data / name)
        forecast(
            product,
            f"Beijing {pollutant}, the next hour",
            table.halves(),
            (3, 1),
            [],
        )
        virtual_sensor(
            product, f"Beijing {pollutant}, one station from the others", table
        )
    for title, name in RUNS.items():
        leave_one_out(product, title, Table.read(data / name))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    data = arguments.data
    with tempfile.TemporaryDirectory() as folder:
        product = Product(arguments.program.resolve(), Path(folder))
        if not (data / colocation.TASKS).is_file():
            forecasts_and_runs(product, data)
            data /= "colocation"
        colocation.show(product, data)


if __name__ == "__main__":
    main()
