"""The keywords of each function. Each means what the command's flag of that name does."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from difflib import get_close_matches
from typing import Any, Literal, TypeAlias, TypedDict

from ._errors import usage

Names: TypeAlias = str | Iterable[str]
Marks: TypeAlias = str | float | Iterable[str | float]
Seconds: TypeAlias = float | timedelta


class LogOptions(TypedDict, total=False):
    """How to read a table. `header` also names the columns of an array."""

    missing: Marks
    time: str
    ignore_time: bool
    date_order: Literal["dmy", "mdy", "ymd"]
    decimal: Literal["point", "comma"]
    station: str
    value: str
    header: Names
    sheet: str
    quality: dict[str, Marks]
    stamp: Literal["start", "middle", "end"]
    shift: Seconds
    start: str
    label: str
    average: Seconds
    completeness: float


class CalibrateOptions(LogOptions, total=False):
    """What to estimate, what is known, and what to learn from."""

    past: int
    ahead: int
    after: int
    estimate: Names
    coverage: float
    at: float | Iterable[float | Iterable[float]]
    along: Names
    total: float
    nonnegative: bool | Names
    noise: float | dict[str, float]
    noise_percent: float | dict[str, float]
    margin: float
    model: Literal["operator", "lipschitz", "continuous", "hilbert"]
    columns: Names
    skip: Names
    leave_out: int | Iterable[int]
    keep_marks: bool


class FitOptions(LogOptions, total=False):
    """What the map is to hold. Those of a log are for the typical readings."""

    survive: int
    fixed_point: bool
    max_inputs: int
    envelope: int
    alarm: Literal["auto", "full", "relations", "off"]
    strip_names: bool
    norms: bool
    time_limit: Seconds


def advice(unknown: str, names: list[str]) -> str:
    for function, keywords in (("calibrate", CalibrateOptions), ("fit", FitOptions)):
        if unknown in keywords.__annotations__:
            return f"give it to `{function}`"
    if nearest := get_close_matches(unknown, names, n=1):
        return f"did you mean `{nearest[0]}`?"
    return f"choose from: {', '.join(names)}"


def split(
    options: Mapping[str, Any], known: type = LogOptions
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of the log, and the others. All must be among the `known` ones."""
    names = list(known.__annotations__)
    for name in options:
        if name not in names:
            raise usage(f"there is no option `{name}`", advice(name, names))
    given = {name: value for name, value in options.items() if value is not None}
    of_log = {
        name: given.pop(name) for name in LogOptions.__annotations__ if name in given
    }
    return of_log, given
