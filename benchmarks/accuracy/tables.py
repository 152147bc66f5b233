"""Tables of measurements, and the scores of a method on them."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Table:
    """A first column kept as text, and columns of numbers with NaN where one is missing."""

    header: list[str]
    labels: list[str]
    values: Array

    @staticmethod
    def read(path: Path) -> "Table":
        with path.open(newline="", encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        values = [[float(cell or "nan") for cell in row[1:]] for row in rows]
        return Table(header, [row[0] for row in rows], np.array(values))

    def rows(self, chosen: NDArray[np.intp]) -> "Table":
        labels = [self.labels[row] for row in chosen]
        return replace(self, labels=labels, values=self.values[chosen])

    def whole_rows(self) -> "Table":
        return self.rows(np.flatnonzero(np.isfinite(self.values).all(axis=1)))

    def halves(self) -> tuple["Table", "Table"]:
        count = len(self.labels)
        return self.rows(np.arange(count // 2)), self.rows(np.arange(count // 2, count))

    def windows(
        self, past: int, ahead: int, *, whole_truth: bool = True
    ) -> tuple[Array, Array]:
        """Every whole window, by row and column, and the row that it is to predict."""
        starts = range(len(self.labels) - past - ahead + 1)
        inputs = np.array([self.values[start : start + past] for start in starts])
        truth = self.values[past + ahead - 1 :]
        whole = np.isfinite(inputs).all(axis=(1, 2))
        if whole_truth:
            whole &= np.isfinite(truth).all(axis=1)
        return inputs[whole], truth[whole]

    def write(self, path: Path) -> Path:
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(self.header)
            for label, row in zip(self.labels, self.values, strict=True):
                writer.writerow(
                    [label, *("" if np.isnan(value) else value for value in row)]
                )
        return path


@dataclass(frozen=True)
class Score:
    """Errors and bounds are means over the outputs. A miss is an error beyond the bound."""

    rmse: float
    largest: float
    bound: float | None
    misses: int
    count: int

    @staticmethod
    def of(errors: Array, bounds: Array | None) -> "Score":
        """Scores errors by case and output. The bounds are by output, or by case and output."""
        sizes = np.abs(errors)
        return Score(
            rmse=float(np.sqrt(np.nanmean(sizes**2, axis=0)).mean()),
            largest=float(np.nanmax(sizes, axis=0).mean()),
            bound=None if bounds is None else float(bounds.mean()),
            misses=0 if bounds is None else int((sizes > bounds).sum()),
            count=int(np.isfinite(sizes).sum()),
        )

    def cells(self) -> str:
        misses = f"{self.misses} of {self.count:,}"
        bound = "none | -" if self.bound is None else f"{self.bound:.4g} | {misses}"
        return f"{self.rmse:.4g} | {self.largest:.4g} | {bound}"


@dataclass(frozen=True)
class Intervals:
    """How one output's intervals did at one stated coverage."""

    rmse: float
    half_width: float
    missed: float
    score: float

    @staticmethod
    def of(truth: Array, estimates: Array, ends: Array, coverage: float) -> "Intervals":
        """`ends` has a row of low ends and a row of high ones."""
        low, high = ends
        outside = np.maximum(np.maximum(low - truth, truth - high), 0)
        return Intervals(
            rmse=float(np.sqrt(np.mean((estimates - truth) ** 2))),
            half_width=float(np.mean(high - low) / 2),
            missed=float(np.mean(outside > 0)),
            score=float(np.mean(high - low + 2 / (1 - coverage) * outside)),
        )
