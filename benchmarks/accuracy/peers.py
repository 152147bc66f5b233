"""What a user would otherwise do, with scikit-learn and NumPy."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel
from sklearn.linear_model import Ridge, RidgeCV
from sklearn.model_selection import KFold, cross_val_predict
from tables import Array, Score

SIGMAS = 3
TUNING_ROWS = 300


def ridge(
    inputs: Array, truth: Array, new_inputs: Array, new_truth: Array
) -> dict[str, Score]:
    """Ridge regression, with the largest cross-validated error and with 3 sigma as its bound."""
    inputs, new_inputs = (
        cases.reshape(len(cases), -1) for cases in (inputs, new_inputs)
    )
    model = RidgeCV(alphas=np.logspace(-4, 6, 21)).fit(inputs, truth)
    unseen = cross_val_predict(Ridge(model.alpha_), inputs, truth, cv=KFold(5))
    past_errors = unseen.reshape(truth.shape) - truth
    errors = model.predict(new_inputs).reshape(new_truth.shape) - new_truth
    return {
        "Ridge, largest cross-validated error": Score.of(
            errors, np.abs(past_errors).max(axis=0)
        ),
        "Ridge, ±3σ": Score.of(errors, SIGMAS * past_errors.std(axis=0)),
    }


def hold_last(
    inputs: Array, truth: Array, new_inputs: Array, new_truth: Array
) -> Score:
    return Score.of(
        new_inputs[:, -1] - new_truth, np.abs(inputs[:, -1] - truth).max(axis=0)
    )


def tuned_process(places: Array, values: Array) -> GaussianProcessRegressor:
    """Matérn 5/2 plus white noise, by maximum likelihood."""
    extent = float(np.ptp(places, axis=0).max())
    shape = Matern(extent / 10, (extent / 1e3, extent * 1e2), nu=2.5)
    kernel = ConstantKernel() * shape + WhiteKernel(0.01, (1e-8, 10))
    with warnings.catch_warnings():
        # A setting that ends at its limit, such as no noise at all, is a fair result.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return GaussianProcessRegressor(kernel, normalize_y=True).fit(places, values)


def process_over_time(
    learned: Array, ahead: int, new_inputs: Array, new_truth: Array
) -> Score:
    """One process per column, tuned on the last rows learned from and given each window."""
    past = new_inputs.shape[1]
    times = np.array([*range(past), past - 1 + ahead], dtype=float)[:, None]
    errors, bounds = np.empty_like(new_truth), np.empty(new_truth.shape[1])
    for column, values in enumerate(learned[-TUNING_ROWS:].T):
        known = np.flatnonzero(np.isfinite(values))
        covariance = tuned_process(known[:, None].astype(float), values[known]).kernel_(
            times
        )
        weights = np.linalg.solve(covariance[:-1, :-1], covariance[:-1, -1])
        mean = values[known].mean()
        errors[:, column] = (
            (new_inputs[:, :, column] - mean) @ weights + mean - new_truth[:, column]
        )
        variance = covariance[-1, -1] - weights @ covariance[:-1, -1]
        bounds[column] = SIGMAS * values[known].std() * np.sqrt(variance)
    return Score.of(errors, bounds)


def process_over_inputs(
    inputs: Array, truth: Array, new_inputs: Array, new_truth: Array
) -> Score:
    """One process from the readings to the target."""
    estimates, spread = tuned_process(inputs, truth[:, 0]).predict(
        new_inputs, return_std=True
    )
    return Score.of(estimates[:, None] - new_truth, SIGMAS * spread[:, None])


def leave_one_out(places: Array, values: Array, tested: list[int]) -> dict[str, Score]:
    """Linear interpolation and kriging, each learned afresh without the tested sample."""
    linear, kriged, bounds = (
        np.empty((len(tested), values.shape[1])) for _ in range(3)
    )
    for case, sample in enumerate(tested):
        others = np.array([other for other in np.argsort(places) if other != sample])
        for column, series in enumerate(values.T):
            linear[case, column] = np.interp(
                places[sample], places[others], series[others]
            )
            process = tuned_process(places[others, None], series[others])
            estimate, spread = process.predict(places[[sample], None], return_std=True)
            kriged[case, column], bounds[case, column] = estimate[0], SIGMAS * spread[0]
    return {
        "Linear interpolation": Score.of(linear - values[tested], None),
        "Kriging, ±3σ": Score.of(kriged - values[tested], bounds),
    }
