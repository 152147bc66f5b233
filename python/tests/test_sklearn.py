"""`SoftSensor` is a regressor like any other, and its numbers are the device's."""

import mixbound
import numpy as np
import pytest
from mixbound.sklearn import SoftSensor
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

# The probe's ripple of 0.1 is worth 0.05 in oxygen.
LEAST_RMSE = 0.05 / np.sqrt(2)


@pytest.fixture
def probe(probe_log):
    return probe_log[["probe", "temperature"]], probe_log["oxygen"]


# Its made-up data has, for one, a target that is a copy of a feature.
@pytest.mark.filterwarnings("ignore::mixbound.MixboundWarning")
def test_every_check_of_scikit_learn_passes():
    results = check_estimator(SoftSensor(), on_fail=None)
    others = {
        it["check_name"]: it["exception"] for it in results if it["status"] != "passed"
    }
    assert not others
    assert {"check_regressors_train", "check_regressor_multioutput"} <= {
        it["check_name"] for it in results
    }


def test_its_map_and_its_numbers_are_the_commands(command, printed, probe):
    command(
        "calibrate log.csv --estimate oxygen --coverage 90% --nonnegative oxygen -o p.toml"
    )
    command("fit p.toml -o map.mxb --survive 1")
    X, y = probe
    sensor = SoftSensor(0.9, nonnegative=True, survive=1).fit(X, y)
    assert sensor.map_ == mixbound.load("map.mxb")
    expected = printed(sensor.map_, "log.csv")
    low, high = sensor.predict_interval(X)
    assert (sensor.predict(X) == expected["oxygen"]).all()
    assert (low == expected["oxygen.low"]).all() and (
        high == expected["oxygen.high"]
    ).all()


def test_it_works_in_a_pipeline_and_in_cross_validation(probe):
    pipeline = make_pipeline(StandardScaler(), SoftSensor(alarm="off"))
    scoring = "neg_root_mean_squared_error"
    errors = -cross_val_score(pipeline, *probe, cv=3, scoring=scoring)
    assert errors == pytest.approx(LEAST_RMSE, rel=0.15)
    search = GridSearchCV(
        pipeline, {"softsensor__coverage": [0.8, 0.95]}, cv=2, scoring=scoring
    )
    assert -search.fit(*probe).best_score_ == pytest.approx(LEAST_RMSE, rel=0.15)


def test_intervals_hold_later_rows_of_several_targets():
    random = np.random.default_rng(0)
    X = random.normal(size=(1400, 3))
    y = X @ [[1, 0], [2, -1], [0, 3]] + random.normal(size=(1400, 2)) * [0.1, 1]
    low, high = SoftSensor(0.9).fit(X[:400], y[:400]).predict_interval(X[400:])
    held = ((low <= y[400:]) & (y[400:] <= high)).mean(axis=0)
    assert ((0.87 < held) & (held < 0.995)).all()


@pytest.mark.filterwarnings("ignore::mixbound.MixboundWarning")
def test_constant_columns_counters_and_odd_names_stay_inputs(probe):
    X, y = probe
    X = X.assign(
        **{
            "y": 1.0,
            "row number": np.arange(len(X)),
            "a, b (µg/m³)": np.cos(X["probe"]),
        }
    )
    sensor = SoftSensor().fit(X, y.to_numpy())
    assert (sensor.map_.inputs, sensor.map_.outputs) == (list(X.columns), ["target_y"])
    assert np.abs(sensor.predict(X) - y).max() < 0.1
    assert SoftSensor().fit(X, np.full(len(X), 3.0)).predict(X) == pytest.approx(3.0)


def test_a_row_that_the_device_refuses_gives_nan_and_a_warning(probe):
    sensor = SoftSensor().fit(*probe)
    with pytest.warns(mixbound.MixboundWarning, match="1 of 1 rows got no estimates"):
        assert np.isnan(sensor.predict(probe[0].head(1) * 1000)).all()


def test_with_fallbacks_a_lost_reading_gives_a_wider_interval(probe):
    X, y = probe
    lossy = X.assign(temperature=np.nan)
    sensor = SoftSensor(survive=1).fit(X, y)
    (low, high), usual = sensor.predict_interval(lossy), sensor.predict_interval(X)
    assert (high - low > usual[1] - usual[0]).all()
    assert ((low <= y) & (y <= high)).mean() >= 0.95
