from os import PathLike
from typing import Any, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Map",
    "Problem",
    "Table",
    "backtest",
    "calibrate",
    "fit",
    "read_proof",
    "report",
    "run_command",
    "verify",
    "write",
]

_Path: TypeAlias = str | PathLike[str]
_Options: TypeAlias = dict[str, Any]
_Column: TypeAlias = tuple[str, NDArray[np.float64]]

VERSION: str

@type_check_only
class _Origins(TypedDict):
    lines: NDArray[np.int64]
    seconds: NDArray[np.float64]
    time_cells: list[tuple[str, list[str]]]

@type_check_only
class _Predicted(TypedDict):
    numbers: NDArray[np.float64]
    status_codes: NDArray[np.int64]
    statuses: list[str]
    notes: list[str]
    origins: _Origins | None

@type_check_only
class _Calibrated(TypedDict):
    problem_file: str
    summary: str
    notes: list[str]

@type_check_only
class _Scores(TypedDict):
    json: str
    summary: str
    notes: list[str]

@type_check_only
class _Verified(TypedDict):
    checked: str
    assumptions: list[str]
    trusted: list[str]
    summary: str

@final
class Table:
    @staticmethod
    def from_path(path: _Path, options: _Options) -> Table: ...
    @staticmethod
    def from_columns(
        columns: list[_Column],
        times: _Column | None,
        labels: tuple[str, list[str]] | None,
        options: _Options,
    ) -> Table: ...
    @staticmethod
    def joined(tables: list[Table], options: _Options) -> Table: ...

@final
class Problem:
    @staticmethod
    def from_path(path: _Path) -> Problem: ...
    @staticmethod
    def from_text(text: str) -> Problem: ...
    @staticmethod
    def from_dict(keys: dict[str, Any]) -> Problem: ...
    def inputs(self) -> list[str]: ...

@final
class Map:
    @staticmethod
    def from_bytes(data: bytes) -> Map: ...
    @staticmethod
    def from_path(path: _Path) -> Map: ...
    def to_bytes(self) -> bytes: ...
    def inputs(self) -> list[str]: ...
    def outputs(self) -> list[str]: ...
    def bounds(self) -> list[float]: ...
    def learned(self) -> str | None: ...
    def summary(self) -> str: ...
    def summary_html(self) -> str: ...
    def export(self, to: str, name: str) -> str: ...
    def predict(self, table: Table) -> _Predicted: ...
    def predict_in_place(
        self, columns: list[_Column], times: _Column | None
    ) -> _Predicted | None: ...

def calibrate(log: Table, options: _Options) -> _Calibrated: ...
def fit(problem: Problem, options: _Options) -> tuple[Map, bytes]: ...
def backtest(map: Map, log: Table, options: _Options) -> _Scores: ...
def verify(
    problem: Problem, map: Map, proof: bytes, files: tuple[_Path | None, _Path | None]
) -> _Verified: ...
def read_proof(path: _Path) -> bytes: ...
def report(problem: Problem, options: _Options) -> tuple[str, list[str]]: ...
def write(files: list[tuple[_Path, bytes]]) -> None: ...
def run_command(words: list[str]) -> int: ...
