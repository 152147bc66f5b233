"""A fitted map."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from numpy.typing import NDArray

from . import _native
from ._columns import columns_of, is_pandas
from ._errors import usage
from ._options import LogOptions, split
from ._predictions import Predictions, in_given_order
from ._tables import FilePath, Log, as_log, from_columns, is_path, is_several

if TYPE_CHECKING:
    from pandas import DataFrame, Series


class Map:
    """What a device evaluates. `fit` makes one, `load` reads one, and `Map(data)` takes its bytes."""

    __module__ = "mixbound"

    proof: bytes | None
    """What `verify` checks the map by. A map has it if `fit` made it."""

    def __init__(self, data: bytes, proof: bytes | None = None) -> None:
        self._native = _native.Map.from_bytes(bytes(memoryview(data)))
        self.proof = proof

    @property
    def inputs(self) -> list[str]:
        """The readings' names, in the device's order."""
        return self._native.inputs()

    @property
    def outputs(self) -> list[str]:
        """The estimates' names, in the device's order."""
        return self._native.outputs()

    @property
    def bounds(self) -> dict[str, float]:
        """Each output's largest error while the model holds. Intervals can be far narrower.

        If the map is `learned`, so are these.
        """
        return dict(zip(self.outputs, self._native.bounds()))

    @property
    def learned(self) -> str | None:
        """If the model came from a log, the sentence that says so and how it did in its test."""
        return self._native.learned()

    def to_bytes(self) -> bytes:
        """The map file's contents."""
        return self._native.to_bytes()

    def to_dict(self) -> dict[str, Any]:
        """All that `mixbound inspect --json` prints, the weights included."""
        return dict(json.loads(self.export("json")))

    def save(self, path: FilePath, *, proof: FilePath | None = None) -> None:
        """Writes the map file, and the proof if it is given a path."""
        files = [] if proof is None else [(proof, self._own_proof())]
        _native.write([*files, (path, self.to_bytes())])

    def export(
        self,
        to: Literal["c99", "c", "rust", "json"] = "c99",
        *,
        name: str = "mixbound_map",
        path: FilePath | None = None,
    ) -> str:
        """The map as source, which is also written to `path`. `c99` is one self-contained header."""
        source = self._native.export(to, name)
        if path is not None:
            _native.write([(path, source.encode())])
        return source

    @overload
    def predict(
        self,
        table: FilePath
        | NDArray[Any]
        | Mapping[str, Any]
        | Log
        | list[Any]
        | tuple[Any, ...],
        **options: Unpack[LogOptions],
    ) -> Predictions: ...

    @overload
    def predict(
        self, table: DataFrame | Series[Any], **options: Unpack[LogOptions]
    ) -> DataFrame: ...

    def predict(
        self, table: Any, **options: Unpack[LogOptions]
    ) -> Predictions | DataFrame:
        """The device's estimates and intervals for each row.

        A frame gives a frame, with its index and the command's columns. Anything else gives
        `Predictions`. An array has a column for each of `inputs`, unless `header` names others.
        """
        reading, _ = split(options)
        if is_path(table) or is_several(table) or isinstance(table, Log):
            log = as_log(table, reading, self.inputs)
            return Predictions(self.outputs, self._native.predict(log))
        columns, found = columns_of(table, reading, self.inputs), None
        if reading.keys() <= {"header"}:
            found = self._native.predict_in_place(columns.numbers, columns.times)
        if found is None:
            found = in_given_order(self._native.predict(from_columns(columns, reading)))
        predictions = Predictions(self.outputs, found)
        return (
            predictions._beside(table.index, columns.times)
            if is_pandas(table)
            else predictions
        )

    def _own_proof(self) -> bytes:
        if self.proof is None:
            raise usage(
                "this map has no proof with it, as it was not fitted here",
                "fit it again, or give `verify` the proof file that was saved with it",
            )
        return self.proof

    def __reduce__(self) -> tuple[type[Map], tuple[bytes, bytes | None]]:
        return Map, (self.to_bytes(), self.proof)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Map) and self.to_bytes() == other.to_bytes()

    def __hash__(self) -> int:
        return hash(self.to_bytes())

    def __repr__(self) -> str:
        return self._native.summary().rstrip()

    def _repr_html_(self) -> str:
        return self._native.summary_html()


def load(path: FilePath) -> Map:
    """Reads a map file."""
    return Map(_native.Map.from_path(path).to_bytes())
