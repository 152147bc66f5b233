"""The commands as functions."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias, Unpack

from . import _native
from ._columns import numbered
from ._errors import usage
from ._map import Map, load
from ._options import CalibrateOptions, FitOptions, LogOptions, Names, split
from ._results import Backtest, Calibration, Report, Verdict
from ._tables import Data, FilePath, Table, as_log, as_sites, is_path

Problem: TypeAlias = FilePath | Mapping[str, Any] | Calibration


def calibrate(
    log: Table, *, sites: Data | None = None, **options: Unpack[CalibrateOptions]
) -> Calibration:
    """Learns a problem from a log. Its intervals are learned, not proved.

    The usual keywords are `estimate` (the columns to estimate from the others), `coverage` (the
    share of rows that the intervals are to hold) and `nonnegative`, or `past` and `ahead` for a
    forecast. `CalibrateOptions` has them all. An array's columns are `x0`, `x1` and so on, unless
    `header` names them.
    """
    reading, own = split(options, CalibrateOptions)
    own["sites"] = None if sites is None else as_sites(sites)
    return Calibration(**_native.calibrate(as_log(log, reading), own))


def fit(
    problem: Problem, *, typical: Table | None = None, **options: Unpack[FitOptions]
) -> Map:
    """Finds the map with the smallest error bound, and has the checker accept it.

    The problem is a path, a dict in the problem file's shape, or what `calibrate` gave. Intervals
    are made narrowest at the `typical` readings. `FitOptions` has the other keywords.
    """
    reading, own = split(options, FitOptions)
    checked = as_problem(problem)
    own["typical"] = (
        None if typical is None else as_log(typical, reading, checked.inputs())
    )
    fitted, proof = _native.fit(checked, own)
    return Map(fitted.to_bytes(), proof)


def backtest(
    map: Map | FilePath,
    log: Table,
    *,
    reference_every: int | None = None,
    **options: Unpack[LogOptions],
) -> Backtest:
    """Replays a log through a map, and scores the estimates against the true values in the log.

    An array has the map's inputs and then its outputs, unless `header` names other columns. If the
    map was learned from an array with no names, it has that array's columns.
    """
    map = as_map(map)
    names = map.inputs + map.outputs
    is_numbered = set(names) == set(numbered(len(names)))
    table = as_log(log, split(options)[0], None if is_numbered else names)
    found = _native.backtest(map._native, table, {"reference_every": reference_every})
    return Backtest._from_json(found["json"], found["summary"], found["notes"])


def verify(
    problem: Problem, map: Map | FilePath, proof: bytes | FilePath | None = None
) -> Verdict:
    """Checks a map against its problem without trusting the fitter, or raises `Error`.

    A map from `fit` has its proof with it.
    """
    files = (map if is_path(map) else None, proof if is_path(proof) else None)
    checked, map = as_problem(problem), as_map(map)
    if not isinstance(proof, bytes):
        proof = map._own_proof() if proof is None else _native.read_proof(proof)
    return Verdict(**_native.verify(checked, map._native, proof, files))


def report(
    problem: Problem,
    *,
    log: Table | None = None,
    show: Names | None = None,
    title: str | None = None,
    **options: Unpack[LogOptions],
) -> Report:
    """Fits a problem and draws its map, with the true values of a `log` against the intervals."""
    reading, _ = split(options)
    if title is None:
        title = Path(problem).name if is_path(problem) else "mixbound"
    table = None if log is None else as_log(log, reading)
    own = {"title": title, "show": show, "log": table}
    return Report(*_native.report(as_problem(problem), own))


def as_problem(problem: Problem) -> _native.Problem:
    if isinstance(problem, Calibration):
        return _native.Problem.from_text(problem.problem_file)
    if isinstance(problem, Mapping):
        return _native.Problem.from_dict(dict(problem))
    if isinstance(problem, str) and "\n" in problem:
        raise usage(
            "this is a problem file's text, not its path",
            "give `tomllib.loads(text)`, or save it and give the path",
        )
    if is_path(problem):
        return _native.Problem.from_path(problem)
    raise usage(
        f"a {type(problem).__name__} is no problem",
        "give a problem file's path, a dict in its shape, or what `calibrate` learns from a log",
    )


def as_map(map: Map | FilePath) -> Map:
    if isinstance(map, Map):
        return map
    if is_path(map):
        return load(map)
    raise usage(
        f"a {type(map).__name__} is no map",
        "give what `fit` makes, or a map file's path",
    )
