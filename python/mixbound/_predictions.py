"""A map's estimates for the rows of a table."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._columns import Column, Numbers

if TYPE_CHECKING:
    from pandas import DataFrame

    from ._native import _Predicted

ENDINGS = ("", ".low", ".high")


def in_given_order(found: _Predicted) -> _Predicted:
    """A log with its newest row first is read in reverse, but callers match rows by position."""
    origins, rows = found["origins"], len(found["status_codes"])
    if origins is None or rows == 0 or origins["lines"][0] <= origins["lines"][-1]:
        return found
    return {
        **found,
        "numbers": found["numbers"].reshape(rows, -1)[::-1].ravel(),
        "status_codes": found["status_codes"][::-1],
        "origins": {
            "lines": origins["lines"][::-1],
            "seconds": origins["seconds"][::-1],
            "time_cells": [(name, it[::-1]) for name, it in origins["time_cells"]],
        },
    }


class Predictions:
    """The device's numbers, with a row for each row of the table and a column for each output.

    A row that got no estimates holds NaN, and its `status` says why. Indexing gives a column of
    the command's table, such as `predictions["fat.low"]`.
    """

    outputs: list[str]
    value: Numbers
    low: Numbers
    high: Numbers
    times: dict[str, list[str]]
    """A file's columns of times, as it has them."""
    notes: list[str]
    """What was understood of the table. For a learned map, the last says so."""

    def __init__(self, outputs: list[str], found: _Predicted) -> None:
        self._found, origins = found, found["origins"]
        self._names = [output + ending for output in outputs for ending in ENDINGS]
        self._numbers = found["numbers"].reshape(len(self), len(self._names))
        self.outputs, self.notes = outputs, found["notes"]
        self.value, self.low, self.high = (self._numbers[:, it::3] for it in range(3))
        self.times = dict(origins["time_cells"]) if origins else {}

    @cached_property
    def status(self) -> NDArray[np.object_]:
        """Each row's outcome in words. It is `ok` only if nothing was amiss."""
        return np.array(self._found["statuses"], dtype=object)[
            self._found["status_codes"]
        ]

    def __len__(self) -> int:
        return len(self._found["status_codes"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name in self._names:
            return self._numbers[:, self._names.index(name)]
        return self.status if name == "status" else np.array(self.times[name])

    def __repr__(self) -> str:
        return f"<Predictions of {', '.join(self.outputs)} for {len(self)} rows>"

    def to_frame(self) -> DataFrame:
        """The table that `mixbound predict` prints. It needs pandas."""
        frame = self._estimates(None).copy()
        for position, (name, cells) in enumerate(self.times.items()):
            frame.insert(position, name, np.array(cells), allow_duplicates=True)
        return frame

    def _estimates(self, index: Any) -> DataFrame:
        import pandas as pd

        frame = pd.DataFrame(self._numbers, index, self._names, copy=False)
        codes, words = self._found["status_codes"], pd.Index(self._found["statuses"])
        status = pd.Categorical.from_codes(codes, words)
        frame.insert(frame.shape[1], "status", status, allow_duplicates=True)
        frame.attrs["notes"] = self.notes
        return frame

    def _beside(self, index: Any, times: Column | None) -> DataFrame:
        """With the index of the frame that was read, or with the periods that its means are of."""
        import pandas as pd

        origins = self._found["origins"]
        if origins is None:
            return self._estimates(index)
        rows, seconds = origins["lines"] - 1, origins["seconds"]
        if times is None or np.array_equal(times[1][rows], seconds, equal_nan=True):
            return self._estimates(index[rows])
        periods = pd.to_timedelta(seconds, unit="s").round("us").rename(times[0])
        if index.dtype.kind == "m":
            return self._estimates(periods)
        dates = pd.Timestamp(0, tz="UTC") + periods
        return self._estimates(dates.tz_convert(getattr(index, "tz", None)))
