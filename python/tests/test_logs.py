"""`calibrate` and `backtest` find what the commands do."""

import json
import pickle
import re
from datetime import timedelta
from pathlib import Path

import mixbound
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::mixbound.MixboundWarning")


@pytest.fixture
def commands_map(command):
    def calibrate_and_fit(words):
        command(f"calibrate {words} -o problem.toml")
        command("fit problem.toml -o map.mxb")
        return mixbound.load("map.mxb")

    return calibrate_and_fit


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (
            "--estimate oxygen --coverage 90% --nonnegative oxygen",
            {"estimate": "oxygen", "coverage": 0.9, "nonnegative": ["oxygen"]},
        ),
        (
            "--estimate oxygen --noise probe=0.01 --noise 1% --margin 0.2 --leave-out 5-9",
            {
                "estimate": ["oxygen"],
                "noise": {"probe": 0.01},
                "noise_percent": 1,
                "margin": 0.2,
                "leave_out": range(5, 10),
            },
        ),
        (
            "--past 2 --ahead 2 --columns oxygen --model lipschitz --nonnegative",
            {
                "past": 2,
                "ahead": 2,
                "columns": "oxygen",
                "model": "lipschitz",
                "nonnegative": True,
            },
        ),
        (
            "--past 1 --after 1 --skip probe --model operator --average 2min --stamp end",
            {
                "past": 1,
                "after": 1,
                "skip": "probe",
                "model": "operator",
                "average": timedelta(minutes=2),
                "stamp": "end",
            },
        ),
    ],
)
@pytest.mark.usefixtures("probe_log")
def test_a_file_gives_the_commands_problem(command, flags, options):
    said = command(f"calibrate log.csv -o problem.toml {flags}")
    calibration = pickle.loads(pickle.dumps(mixbound.calibrate("log.csv", **options)))
    calibration.save("saved.toml")
    assert Path("saved.toml").read_bytes() == Path("problem.toml").read_bytes()
    assert said.stdout.startswith(calibration.summary)


def test_frames_and_arrays_give_the_commands_map(commands_map, probe_log):
    expected = commands_map("log.csv --estimate oxygen --coverage 95%")
    for log, options in [
        (probe_log, {}),
        (probe_log.reset_index(), {}),
        (probe_log.reset_index(drop=True), {}),
        (probe_log.to_period(), {}),
        (probe_log.to_numpy(), {"header": probe_log.columns}),
    ]:
        calibration = mixbound.calibrate(
            log, estimate="oxygen", coverage=0.95, **options
        )
        assert mixbound.fit(calibration) == expected
    assert "learned from a log, not proved" in expected.learned


def test_a_time_index_shows_a_forecast_its_pace_and_its_gaps(commands_map, probe_log):
    oxygen = probe_log["oxygen"].drop(probe_log.index[100:130])
    oxygen.to_csv("log.csv")
    expected = commands_map("log.csv --past 2 --model operator")
    assert expected.to_dict()["row_seconds"] == 60
    assert (
        mixbound.fit(mixbound.calibrate(oxygen, past=2, model="operator")) == expected
    )
    assert (
        mixbound.fit(mixbound.calibrate(oxygen.to_numpy(), past=2, model="operator"))
        != expected
    )


def test_frames_are_joined_by_time_as_files_are(commands_map, probe_log):
    sensor = probe_log[["probe", "temperature"]].shift(freq="1h")
    reference = probe_log[["oxygen"]].resample("5min").mean().round(4)
    sensor.to_csv("sensor.csv")
    reference.to_csv("reference.csv")
    expected = commands_map(
        "sensor.csv reference.csv --estimate oxygen --shift sensor.csv=-1h"
    )
    for first, second in [
        ("sensor.csv", "reference.csv"),
        (sensor, reference),
        (sensor, "reference.csv"),
    ]:
        logs = [mixbound.Log(first, shift=-3600), second]
        assert mixbound.fit(mixbound.calibrate(logs, estimate="oxygen")) == expected


def test_sites_are_a_file_or_a_frame(commands_map):
    sites = pd.DataFrame({"name": list("abcd"), "x": [0, 1, 0, 1], "y": [0, 0, 1, 1]})
    values = np.random.default_rng(0).normal(size=(60, 5))
    log = pd.DataFrame(
        10 + values[:, :1] + 0.1 * values[:, 1:], columns=sites["name"]
    ).round(3)
    sites.to_csv("sites.csv", index=False)
    log.to_csv("log.csv", index=False)
    expected = commands_map("log.csv --sites sites.csv --at 0.5,0.25 --model lipschitz")
    for listed in ("sites.csv", sites, sites.set_index("name")):
        calibration = mixbound.calibrate(
            log, sites=listed, at=[(0.5, 0.25)], model="lipschitz"
        )
        assert mixbound.fit(calibration) == expected


def test_a_backtest_has_the_commands_scores(command, probe_log):
    fitted = mixbound.fit(
        mixbound.calibrate(probe_log[:200], estimate="oxygen", coverage=0.95)
    )
    fitted.save("map.mxb")
    for flags, options in [("", {}), ("--reference-every 10", {"reference_every": 10})]:
        expected = json.loads(
            command(f"backtest map.mxb log.csv --json {flags}").stdout
        )
        assert mixbound.backtest("map.mxb", "log.csv", **options).to_dict() == expected
    scores = mixbound.backtest(fitted, "log.csv")
    assert scores.summary == command("backtest map.mxb log.csv").stdout
    for log in (probe_log, probe_log.to_numpy()):
        assert mixbound.backtest(fitted, log).outputs == scores.outputs
    # The probe's ripple of 0.1 is worth 0.05 in oxygen.
    assert scores.to_frame().loc["oxygen", "rmse"] == pytest.approx(
        0.05 / np.sqrt(2), abs=0.002
    )
    assert (scores.rows, scores.evaluated_rows) == (300, 300)


def test_a_backtest_reads_an_array_as_calibrate_did(probe_log):
    log = probe_log[["oxygen", "probe", "temperature"]].to_numpy()
    fitted = mixbound.fit(mixbound.calibrate(log, estimate="x0", coverage=0.95))
    score = mixbound.backtest(fitted, log).outputs["x0"]
    assert score.count == 300
    assert score.rmse == pytest.approx(0.05 / np.sqrt(2), abs=0.002)


@pytest.mark.parametrize(
    ("name", "keywords", "elsewhere"),
    [
        ("predict", mixbound.LogOptions, "port baud"),
        (
            "backtest",
            mixbound.LogOptions,
            "json reference_every fail_on_miss max_misses",
        ),
        ("calibrate", mixbound.CalibrateOptions, "output sites"),
        (
            "fit",
            mixbound.FitOptions,
            "output proof typical witnesses method level grid",
        ),
    ],
)
def test_each_flag_is_a_keyword(command, name, keywords, elsewhere):
    flags = re.findall(
        r"^ +(?:-\w, )?--([\w-]+)", command(f"{name} -h").stdout, re.MULTILINE
    )
    flags = {flag.replace("-", "_") for flag in flags} - {
        "help",
        "verbose",
        *elsewhere.split(),
    }
    assert flags == set(keywords.__annotations__) - {"noise_percent"}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "t;a;b\n01/02/2024;1,500;2\n",
            {"decimal": "comma", "date_order": "dmy", "time": "t"},
        ),
        ("1.5,2\n", {"header": ["a", "b"], "ignore_time": True}),
        ("a,b,qc\n9,9,bad\n1.5,2,good\n", {"quality": {"qc": "good"}}),
        (
            "time,tag,v\n2024-02-01,a,1.5\n2024-02-01,b,2\n",
            {"station": "tag", "value": "v"},
        ),
    ],
)
def test_the_keywords_of_a_log_reach_its_reader(sugar, text, options):
    for sensor, name in zip(sugar["sensor"], "ab"):
        sensor.update(name=name, measures="sugar")
    fitted = mixbound.fit(sugar)
    Path("rows.csv").write_text(text)
    found = fitted.predict("rows.csv", **options)
    assert found.value[-1, 0] == fitted.predict([[1.5, 2]]).value[0, 0]
    assert sum(found.status == "ok") == 1
