"""`Map.predict` gives the rows that the command prints, whatever holds the table."""

import tomllib

import mixbound
import numpy as np
import pandas as pd
import pytest


def assert_same(frame, expected):
    frame = frame.reset_index(drop=True).astype({"status": str})
    pd.testing.assert_frame_equal(frame, expected[frame.columns], check_exact=True)


@pytest.fixture
def exact(datasheet):
    """Readings, each with its narrowest true intervals from a linear program."""
    path = datasheet.with_name("gas-detector-intervals.csv")
    return pd.read_csv(path)


def test_intervals_hold_the_exact_ones(detector, exact):
    found = detector.predict(exact[detector.inputs].to_numpy())
    least, most = (exact.filter(like=end).to_numpy() for end in ("least.", "most."))
    assert found.value.shape == least.shape
    assert (found.low <= least + 1e-4).all() and (found.high >= most - 1e-4).all()
    assert (found.high - found.low).mean() < 1.1 * (most - least).mean()
    assert (found["now.h2.low"] == found.low[:, 1]).all()


@pytest.mark.parametrize("options", [{}, {"fixed_point": True}, {"survive": 1}])
@pytest.mark.filterwarnings("ignore::mixbound.MixboundWarning")
def test_every_kind_of_table_gives_the_commands_rows(
    printed, datasheet, exact, options
):
    fitted = mixbound.fit(datasheet, **options)
    frame = exact[fitted.inputs].copy()
    frame.iloc[1, 0], frame.iloc[2, 1], frame.iloc[4, 2] = np.nan, 1e9, 9999
    frame.iloc[6] = [0, 40000, 70000]
    frame.to_csv("rows.csv", index=False)
    expected, rows = printed(fitted, "rows.csv"), frame.to_numpy()
    assert expected["status"].nunique() >= 4
    if options.get("fixed_point"):
        assert np.allclose(
            fitted.predict(rows).low, expected.filter(like=".low"), 1e-7, 0, True
        )
        expected.update(
            fitted.predict("rows.csv").to_frame().filter(regex=r"\.(low|high)")
        )
    masked = np.ma.masked_equal(np.nan_to_num(rows, nan=5.0), 5.0)
    arrays = (
        np.ascontiguousarray(rows),
        np.asfortranarray(rows),
        rows.tolist(),
        masked,
    )
    for table in (
        "rows.csv",
        *arrays,
        frame.to_dict("list"),
        frame.to_records(index=False),
    ):
        assert_same(fitted.predict(table).to_frame(), expected)
        assert list(fitted.predict(table).status) == list(expected["status"])
    for table in (
        frame,
        frame.iloc[:, ::-1],
        frame.rename(columns=str.upper),
        frame.astype("Float64"),
    ):
        assert_same(fitted.predict(table), expected)


def test_a_frame_keeps_its_index(detector, exact):
    frame = exact.head(5).assign(note="text")
    times = pd.date_range("2024-03-31 01:58", periods=5, freq="min", tz="Europe/Berlin")
    expected = detector.predict(frame)["now.co"].to_numpy()
    for index in (list("edcba"), times, times.tz_localize(None), times - times[0]):
        found = detector.predict(frame.set_axis(index))
        assert found.index.equals(pd.Index(index))
        assert (found["now.co"] == expected).all()


def test_rows_with_the_newest_first_keep_their_order(detector, exact):
    frame = exact.head(5).copy()
    frame.loc[1, detector.inputs[0]] = np.nan
    newest_first = frame.set_axis(pd.date_range("2024", periods=5)[::-1])
    columns = dict(newest_first.reset_index().items())
    with pytest.warns(mixbound.MixboundWarning, match="1 of 5 rows"):
        expected, found, arrays = map(detector.predict, (frame, newest_first, columns))
    assert found.index.equals(newest_first.index)
    for table in (found, arrays.to_frame()[found.columns]):
        assert_same(table, expected.astype({"status": str}))


def test_lost_readings_give_nan_and_a_warning(sugar):
    fitted = mixbound.fit(sugar)
    with pytest.warns(mixbound.MixboundWarning, match="1 of 2 rows got no estimates"):
        found = fitted.predict([[20, 19], [np.nan, np.nan]])
    assert found.low[0, 0] < 19.5 < found.high[0, 0] and np.isnan(found.value[1, 0])
    assert list(found.status) == ["ok", "error: early.sugar is missing or not a number"]


def test_a_contradiction_warns(sugar):
    with pytest.warns(mixbound.MixboundWarning, match="raised the alarm"):
        found = mixbound.fit(sugar).predict([[20, 30]])
    assert found.status[0].startswith("alarm")


def test_an_empty_table_gives_no_rows(detector, exact):
    with pytest.warns(mixbound.MixboundWarning, match="no rows"):
        assert detector.predict(exact.head(0)).shape == (0, 10)


def test_a_window_starts_again_after_a_gap(command, printed):
    fitted = mixbound.fit(tomllib.loads(command("init forecast").stdout))
    minutes = np.r_[0:10, 20:30]
    methane = 60 + 0.125 * minutes
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(minutes, unit="min")
    frame = pd.DataFrame({"methane": methane, "co2": 98 - methane, "other": 2.0}, times)
    frame.to_csv("log.csv", index_label="time")
    expected = printed(fitted, "log.csv")
    assert list(expected["status"] == "ok") == 2 * (5 * [False] + 5 * [True])
    tables = (frame, frame.reset_index(), "log.csv")
    with pytest.warns(mixbound.MixboundWarning, match="10 of 20 rows|across 1 gap"):
        found, with_column, from_file = map(fitted.predict, tables)
    assert found.index.equals(frame.index)
    for table in (found, with_column, from_file.to_frame()):
        assert_same(table, expected)
    assert list(from_file["time"]) == list(expected["time"])


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_means_are_indexed_by_their_periods(printed, probe_log, zone):
    fitted = mixbound.fit(mixbound.calibrate(probe_log, estimate="oxygen", average=300))
    log = probe_log.drop(probe_log.index[100:120]).tz_localize(zone)
    log.to_csv("log.csv")
    expected, found = printed(fitted, "log.csv"), fitted.predict(log)
    assert_same(found, expected)
    assert list(found.index) == list(pd.to_datetime(expected["time"]))
    assert found.index[1] - found.index[0] == pd.Timedelta("5min")


def test_an_option_marks_missing_values(sugar):
    fitted = mixbound.fit(sugar)
    with pytest.warns(mixbound.MixboundWarning, match="no estimates"):
        found = fitted.predict(np.array([[20, 19], [7, 7]]), missing=7)
    assert list(np.isnan(found.value[:, 0])) == [False, True]
