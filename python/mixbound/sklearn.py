"""A scikit-learn regressor whose predictions are a microcontroller's."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as cause:
    raise ImportError(
        "mixbound.sklearn needs scikit-learn 1.6 or later: pip install --upgrade scikit-learn"
    ) from cause

from ._columns import Numbers, numbered
from ._commands import calibrate, fit
from ._map import Map
from ._predictions import Predictions
from ._results import Calibration

__all__ = ["SoftSensor"]


# scikit-learn has no type annotations.
class SoftSensor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """`calibrate` and `fit` as a regressor, for one target or several.

    Its intervals are learned, not proved. Give the rows in the order in which they were measured:
    it tests itself on the later ones.

    Parameters
    ----------
    coverage : float, default=0.95
        The share of rows that the intervals are to hold, from 0.5 to 1.
    nonnegative : bool, default=False
        Whether the targets are never below zero.
    margin : float, default=0.0
        Widens the intervals by this share.
    survive : int, default=0
        For how many lost readings the map holds fallbacks. Above 0, NaN is a lost reading.
    fixed_point : bool, default=False
        Whether the map is for a chip with no floating point.
    alarm : {"auto", "full", "relations", "off"}, default="auto"
        Which contradictions between readings the map detects.

    Attributes
    ----------
    map_ : Map
        Its inputs are the features, in their order.
    calibration_ : Calibration
        The learned problem, and how it did on held-out rows.
    """

    map_: Map
    calibration_: Calibration

    def __init__(
        self,
        coverage: float = 0.95,
        *,
        nonnegative: bool = False,
        margin: float = 0.0,
        survive: int = 0,
        fixed_point: bool = False,
        alarm: Literal["auto", "full", "relations", "off"] = "auto",
    ) -> None:
        self.coverage = coverage
        self.nonnegative = nonnegative
        self.margin = margin
        self.survive = survive
        self.fixed_point = fixed_point
        self.alarm = alarm

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learns a map. Its names are those of the frames, if it is given frames."""
        rows, truths = validate_data(
            self,
            X,
            y,
            dtype=np.float64,
            multi_output=True,
            y_numeric=True,
            ensure_min_samples=2,
            ensure_all_finite="allow-nan" if self.survive else True,
        )
        features = list(getattr(self, "feature_names_in_", numbered(rows.shape[1])))
        targets = _target_names(y, truths, features)
        self.calibration_ = calibrate(
            np.column_stack([rows, truths]),
            header=features + targets,
            # Every feature stays an input, and every number a measurement.
            columns=features,
            keep_marks=True,
            estimate=targets,
            coverage=self.coverage,
            nonnegative=targets if self.nonnegative else False,
            margin=self.margin,
        )
        self.map_ = fit(
            self.calibration_,
            survive=self.survive,
            fixed_point=self.fixed_point,
            alarm=self.alarm,
        )
        self._target_shape = truths.shape[1:]
        return self

    def predict(self, X: ArrayLike) -> Numbers:
        """The device's values. A row that it refuses, as far beyond the log, gives NaN and a warning."""
        return self._shaped(self._evaluate(X).value)

    def predict_interval(self, X: ArrayLike) -> tuple[Numbers, Numbers]:
        """The device's low ends and high ends, each in the shape that `predict` gives."""
        found = self._evaluate(X)
        return self._shaped(found.low), self._shaped(found.high)

    def _evaluate(self, X: ArrayLike) -> Predictions:
        check_is_fitted(self, "map_")
        rows: Numbers = validate_data(
            self,
            X,
            dtype=np.float64,
            reset=False,
            ensure_all_finite="allow-nan" if self.survive else True,
        )
        return self.map_.predict(rows)

    def _shaped(self, numbers: Numbers) -> Numbers:
        return np.ascontiguousarray(numbers).reshape(-1, *self._target_shape)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        tags.input_tags.allow_nan = bool(self.survive)
        return tags


def _target_names(y: Any, truths: Numbers, features: list[str]) -> list[str]:
    """Their own if they have any, kept apart from the features'."""
    own = list(getattr(y, "columns", [getattr(y, "name", None)]))
    if not all(isinstance(name, str) for name in own):
        own = ["y"] if truths.ndim == 1 else [f"y{it}" for it in range(truths.shape[1])]
    while set(own) & set(features):
        own = [f"target_{name}" for name in own]
    return own
