"""Arrays, frames and dicts as named columns of numbers."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import usage

Numbers: TypeAlias = NDArray[np.float64]
Column: TypeAlias = tuple[str, Numbers]


@dataclass
class Columns:
    numbers: list[Column] = field(default_factory=list)
    times: Column | None = None
    """In seconds since 1970."""
    texts: list[tuple[str, Any]] = field(default_factory=list)

    def add(self, name: str, values: Any, time: str | None) -> None:
        """The first column of dates gives the times, unless `time` names another."""
        if not hasattr(values, "dtype") or np.ma.isMaskedArray(values):
            values = np.ma.asarray(values)
        if values.ndim != 1:
            raise usage(
                f"column `{name}` has shape {values.shape}", "give one value a row"
            )
        if values.dtype.kind in "mM":
            if self.times is None and time in (None, name):
                self.times = (name, seconds(values))
        elif (found := numbers(values)) is not None:
            self.numbers.append((name, found))
        else:
            self.texts.append((name, values))


def numbered(count: int) -> list[str]:
    """The names of columns that have none."""
    return [f"x{it}" for it in range(count)]


def is_pandas(data: object) -> bool:
    """Whoever has a frame has imported pandas, so it need not be imported to tell."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(data, (pandas.DataFrame, pandas.Series))


def numbers(values: Any) -> Numbers | None:
    """NaN stands for what is missing or masked. `None` if they are not real numbers."""
    if values.dtype.kind == "c":
        return None
    try:
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        elif hasattr(values, "to_numpy") and values.dtype != np.float64:
            values = values.to_numpy(dtype=np.float64, na_value=np.nan)
        return np.require(np.asarray(values), np.float64, ["ALIGNED"])
    except (TypeError, ValueError):
        return None


def seconds(times: Any) -> Numbers:
    """A time with no zone is taken as it stands, and one with a zone in UTC."""
    has_zone = getattr(times.dtype, "tz", None) is not None
    plain = np.asarray(times.array.tz_convert(None) if has_zone else times)
    since = plain if plain.dtype.kind == "m" else plain - np.datetime64(0, "s")
    return np.asarray(since / np.timedelta64(1, "s"))


def columns_of(
    data: Any, options: Mapping[str, Any], names: Sequence[str] | None
) -> Columns:
    """An array's columns take their names from option `header`, or else from `names`."""
    columns, time = Columns(), options.get("time")
    for name, values in named(data, options.get("header", names), time):
        columns.add(str(name), values, time)
    return columns


def named(
    data: Any, names: Iterable[str] | None, time: str | None
) -> list[tuple[Any, Any]]:
    if is_pandas(data):
        frame = data.to_frame() if data.ndim == 1 else data
        index = getattr(frame.index, "start_time", frame.index)
        name = "time" if index.name is None else index.name
        is_clock = index.dtype.kind in "mM" or (name == time and time not in frame)
        return [(name, index)] * is_clock + list(frame.items())
    if isinstance(data, Mapping):
        return list(data.items())
    try:
        array = np.asanyarray(data)
    except ValueError as cause:
        raise usage(
            "the rows differ in length", "put NaN where a value is missing"
        ) from cause
    if array.dtype.names:
        return [(name, array[name]) for name in array.dtype.names]
    if array.ndim not in (1, 2):
        raise usage(
            f"a table cannot be made from this {type(data).__name__} of shape {array.shape}",
            "give a path, a frame, a dict of columns, or an array of rows",
        )
    found = numbers(array)
    if found is None:
        raise usage(
            "the array holds more than real numbers",
            "give a frame, or the numbers alone",
        )
    found = found[:, np.newaxis] if found.ndim == 1 else found
    width = found.shape[1]
    names = numbered(width) if names is None else names
    names = names.split(",") if isinstance(names, str) else list(names)
    if len(names) != width:
        shown = ", ".join(map(str, names[:8])) + (", ..." if len(names) > 8 else "")
        raise usage(
            f"the array has shape {array.shape}, and needs {len(names)} columns: {shown}",
            "give an array of rows, even of one row, or name its columns with option `header`",
        )
    return list(zip(names, found.T))
