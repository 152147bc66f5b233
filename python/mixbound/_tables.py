"""Whatever holds a table, as the library takes it."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypeGuard, Unpack

from numpy.typing import ArrayLike

from . import _native
from ._columns import Columns, columns_of, is_pandas
from ._errors import MixboundWarning
from ._options import LogOptions, split

FilePath: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = FilePath | Mapping[str, ArrayLike] | ArrayLike


class Log:
    """A table with options of its own, for when several are joined by time.

    `calibrate([Log(sensor, shift=-3600), reference], estimate="o3")`
    """

    def __init__(self, data: Data, **options: Unpack[LogOptions]) -> None:
        self.data = data
        self.options, _ = split(options)


Table: TypeAlias = Data | Log | Sequence[Data | Log]


def is_path(value: object) -> TypeGuard[FilePath]:
    return isinstance(value, (str, os.PathLike))


def is_several(table: object) -> TypeGuard[Sequence[Data | Log]]:
    """Any other list is the rows of one table."""
    return isinstance(table, (list, tuple)) and any(
        is_path(part) or is_pandas(part) or isinstance(part, (Log, Mapping))
        for part in table[:1]
    )


def as_log(
    table: Table, options: dict[str, Any], names: Sequence[str] | None = None
) -> _native.Table:
    if is_several(table):
        parts = [as_log(part, {}) for part in table]
        return _native.Table.joined(parts, options)
    if isinstance(table, Log):
        return as_log(table.data, options | table.options, names)
    if is_path(table):
        return _native.Table.from_path(table, options)
    return from_columns(columns_of(table, options, names), options)


def from_columns(columns: Columns, options: dict[str, Any]) -> _native.Table:
    if columns.texts:
        shown = ", ".join(f"`{name}`" for name, _ in columns.texts)
        warnings.warn(
            f"the table: not read, as they hold more than numbers: {shown}. Convert times with "
            "pandas.to_datetime and readings with pandas.to_numeric, or give the file's path",
            MixboundWarning,
            stacklevel=4,
        )
    return _native.Table.from_columns(columns.numbers, columns.times, None, options)


def as_sites(sites: Any) -> _native.Table:
    """The sites' names are a frame's first column of text, or else its index."""
    if is_path(sites):
        return _native.Table.from_path(sites, {})
    columns = columns_of(sites, {}, None)
    texts = columns.texts + ([("name", sites.index)] if is_pandas(sites) else [])
    labels = (texts[0][0], list(map(str, texts[0][1]))) if texts else None
    return _native.Table.from_columns(columns.numbers, None, labels, {})
