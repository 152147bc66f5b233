"""scikit-learn's regressors, small and untuned, each with a constant width from held-out errors."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import KFold, cross_val_predict
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from tables import Array, Intervals

# The allowance for drift that mixbound's widths have too.
FOR_DRIFT = 1.25
PEERS: dict[str, Callable[[], Any]] = {
    "ridge": lambda: RidgeCV(alphas=np.logspace(-6, 4, 21)),
    "forest": lambda: RandomForestRegressor(
        50, min_samples_leaf=5, max_features=1 / 3, random_state=0
    ),
    "boosting": lambda: HistGradientBoostingRegressor(random_state=0),
    "network": lambda: TransformedTargetRegressor(
        MLPRegressor(hidden_layer_sizes=(32,), random_state=0),
        transformer=StandardScaler(),
    ),
}


def run(
    inputs: Array,
    truth: Array,
    new_inputs: Array,
    new_truth: Array,
    coverages: Sequence[float],
) -> dict[str, list[Intervals]]:
    results: dict[str, list[Intervals]] = {}
    for name, make in PEERS.items():
        model = make_pipeline(StandardScaler(), make())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            unseen = cross_val_predict(model, inputs, truth, cv=KFold(5))
            estimates = model.fit(inputs, truth).predict(new_inputs)
        sizes = np.sort(np.abs(unseen - truth))
        results[name] = []
        for coverage in coverages:
            rank = min(int(np.ceil((len(sizes) + 1) * coverage)), len(sizes))
            ends = estimates + FOR_DRIFT * sizes[rank - 1] * np.array([[-1], [1]])
            results[name].append(Intervals.of(new_truth, estimates, ends, coverage))
    return results
