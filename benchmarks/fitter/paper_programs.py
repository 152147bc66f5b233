"""The paper's programs, typed into CVXPY and solved by Clarabel, one per output.

It covers what the benchmark problems use: a sum to one, every component read at every site, and
one target. Prints JSON: the seconds taken, imports not counted, and each optimal error.
"""

import json
import sys
import time
import tomllib
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cvxpy
import numpy
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

# CVXPY's atoms are not annotated.
cp: Any = cvxpy
Array = NDArray[numpy.float64]
# From what is missed of each component, to the model's part of the error and the constraints.
Program = Callable[[list[Any]], tuple[Any, list[Any]]]
GRID_POINTS = 501
MOST_FOR_BOTH_SIDES = 100


def hilbert_program(model: dict[str, Any], places: Array) -> Program:
    """For a Matérn 3/2 kernel and a linear trend on the unit square.

    Clarabel fails on the paper's form with 200 sites. Its two sides mirror each other here, so
    one then stands for both, which favours CVXPY.
    """
    distance = numpy.sqrt(3) * cdist(places, places) / model["kernel"]["length"]
    factor = numpy.linalg.cholesky((1 + distance) * numpy.exp(-distance))
    trend = numpy.column_stack([numpy.ones(len(places)), 2 * places - 1])

    def side(functionals: list[Any]) -> tuple[Any, Any, list[Any]]:
        in_kernel, in_trend = cp.Variable(len(places)), cp.Variable(trend.shape[1])
        norms = [
            cp.norm(factor.T @ functional - in_kernel) for functional in functionals
        ]
        spread = sum(
            t * norm for t, norm in zip(model["tolerance"].values(), norms, strict=True)
        )
        return spread, in_trend[0], [trend.T @ part == in_trend for part in functionals]

    def program(functionals: list[Any]) -> tuple[Any, list[Any]]:
        if len(places) > MOST_FOR_BOTH_SIDES:
            spread, _, constraints = side(functionals)
            return spread, constraints
        offset, error, constraints = cp.Variable(), cp.Variable(), []
        for sign in (1, -1):
            spread, of_sum, cancelling = side(functionals)
            constraints += [
                sign * of_sum + spread <= error + sign * offset,
                *cancelling,
            ]
        return error, constraints

    return program


def continuous_program(model: dict[str, Any], places: Array) -> Program:
    """Over atomic measures on a grid, for nonnegative cosine trends on [0, 1]."""
    atoms = numpy.concatenate([places[:, 0], numpy.linspace(0, 1, GRID_POINTS)])

    def program(functionals: list[Any]) -> tuple[Any, list[Any]]:
        offset, error, constraints = cp.Variable(), cp.Variable(), []
        for sign in (1, -1):
            of_sum = cp.Variable(len(atoms))
            most = sign * cp.sum(of_sum)
            for functional, name in zip(functionals, model["tolerance"], strict=True):
                measure = cp.Variable(len(atoms))
                orders = range(model["degree"][name] + 1)
                cosines = numpy.cos(numpy.pi * numpy.outer(orders, atoms))
                on_atoms = cp.hstack([functional, numpy.zeros(GRID_POINTS)])
                most += model["tolerance"][name] * cp.norm1(measure)
                constraints += [
                    cosines @ measure == 0,
                    measure >= sign * (on_atoms - of_sum),
                ]
            constraints.append(most <= error + sign * offset)
        return error, constraints

    return program


def optimal_errors(problem: dict[str, Any]) -> list[float]:
    sensors, count = problem["sensor"], len(problem["components"])
    places = numpy.array(
        [numpy.atleast_1d(t["at"]) for t in problem["target"] + sensors]
    )
    noise = numpy.array([sensor["noise"] for sensor in sensors])
    build = (
        hilbert_program
        if problem["model"]["space"] == "hilbert"
        else continuous_program
    )
    program = build(problem["model"], places)
    errors = []
    for output in range(count):
        weights = cp.Variable((len(sensors), count))
        functionals = [
            cp.hstack([[float(n == output)], -weights[:, n]]) for n in range(count)
        ]
        error, constraints = program(functionals)
        objective = cp.Minimize(error + cp.sum(noise @ cp.abs(weights)))
        errors.append(
            float(cp.Problem(objective, constraints).solve(solver="CLARABEL"))
        )
    return errors


if __name__ == "__main__":
    # compare.py checks the optima itself.
    warnings.filterwarnings("ignore", "Solution may be inaccurate")
    # The first solve imports much of CVXPY, and imports are not counted.
    cp.Problem(cp.Minimize(cp.norm(cp.Variable(2) - 1))).solve(solver="CLARABEL")
    start = time.perf_counter()
    found = optimal_errors(tomllib.loads(Path(sys.argv[1]).read_text()))
    print(json.dumps({"seconds": time.perf_counter() - start, "errors": found}))
