"""Times `Map.predict` on a million rows, beside NumPy's bare product with range checks and clipping."""

import sys
import time
from collections.abc import Callable
from typing import Any

import mixbound
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

ROWS, INPUTS, ROUNDS = 1_000_000, 12, 15
MOST_RATIO = 3.0

Numbers = NDArray[np.float64]
Peer = Callable[[Numbers], tuple[Numbers, NDArray[np.bool_]]]


def sensor_array(outputs: int) -> tuple[Numbers, Numbers]:
    """Readings as large as a converter's counts, and the true values."""
    random = np.random.default_rng(0)
    truth = random.uniform(5, 100, (ROWS, outputs))
    sensitivities = random.uniform(20, 100, (outputs, INPUTS))
    return truth @ sensitivities + random.normal(0, 10, (ROWS, INPUTS)), truth


def learn(
    rows: Numbers, truth: Numbers, options: mixbound.CalibrateOptions
) -> mixbound.Map:
    """A map with no alarm checks, in which each output weighs every input."""
    gases = [f"x{INPUTS + it}" for it in range(truth.shape[1])]
    options = {**options, "estimate": gases, "nonnegative": gases, "keep_marks": True}
    log = np.column_stack([rows[:500], truth[:500]])
    fitted = mixbound.fit(mixbound.calibrate(log, **options), alarm="off")
    facts = fitted.to_dict()
    assert not facts["checks"]
    assert all(np.all(it["weights"][:INPUTS]) for it in facts["outputs"])
    return fitted


def with_numpy(fitted: mixbound.Map) -> Peer:
    """It gives the values alone: no ends, and no status in words."""
    facts = fitted.to_dict()
    weights = np.array([it["weights"] for it in facts["outputs"]]).T
    offsets = np.array([it["offset"] for it in facts["outputs"]])
    low, high = np.array([it["range"] for it in facts["inputs"]]).T
    limits = np.array([it["limits"] for it in facts["outputs"]], float)
    least, most = np.where(np.isnan(limits), [-np.inf, np.inf], limits).T

    def predict(rows: Numbers) -> tuple[Numbers, NDArray[np.bool_]]:
        in_range = np.asarray(((rows >= low) & (rows <= high)).all(axis=1))
        return np.clip(rows @ weights + offsets, least, most), in_range

    return predict


def seconds(work: Callable[[Any], object], table: Any) -> float:
    start = time.process_time()
    work(table)
    return time.process_time() - start


def compare(
    case: str, fitted: mixbound.Map, table: Any, peer: Peer, rows: Numbers
) -> float:
    rounds = [
        (seconds(fitted.predict, table), seconds(peer, rows)) for _ in range(ROUNDS)
    ]
    own, numpy = 1000 * np.min(rounds, axis=0)
    print(
        f"| {len(fitted.outputs)} | {case} | {own:.0f} ms | {numpy:.0f} ms | {own / numpy:.1f} |"
    )
    return float(own / numpy)


def main() -> int:
    print("| Outputs | Case | `Map.predict` | NumPy | Ratio |")
    print("| --- | --- | --- | --- | --- |")
    ratios = []
    for outputs in (1, 3):
        rows, truth = sensor_array(outputs)
        fitted = learn(rows, truth, {})
        peer = with_numpy(fitted)
        values, in_range = peer(rows)
        assert in_range.all()
        assert np.allclose(fitted.predict(rows).value, values, atol=1e-3)
        times = pd.date_range("2024", periods=ROWS, freq="s")
        frame = pd.DataFrame(rows, times, fitted.inputs)
        ratios.append(compare("An array", fitted, rows, peer, rows))
        ratios.append(compare("A frame with a time index", fitted, frame, peer, rows))
        # This map also computes derived inputs and envelope rows, which the bare product leaves out.
        with_coverage = learn(rows, truth, {"coverage": 0.95})
        compare("An array, with `coverage`", with_coverage, rows, peer, rows)
    if max(ratios) > MOST_RATIO:
        print(f"A ratio is above {MOST_RATIO}.", file=sys.stderr)
    return int(max(ratios) > MOST_RATIO)


if __name__ == "__main__":
    # `Map.predict` uses one core.
    with threadpool_limits(1):
        sys.exit(main())
