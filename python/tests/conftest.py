"""Each test runs in a folder of its own, and compares the module with the wheel's command."""

import io
import os
import subprocess
from pathlib import Path

import mixbound
import numpy as np
import pandas as pd
import pytest

# scikit-learn skips one of its checks unless this is set before SciPy is imported.
os.environ["SCIPY_ARRAY_API"] = "1"


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def datasheet(root):
    return root / "tests/datasheets/gas-detector.toml"


@pytest.fixture(scope="session")
def detector(datasheet):
    return mixbound.fit(datasheet)


@pytest.fixture(scope="session")
def command():
    def run(words, *more, code=0):
        done = subprocess.run(
            ["mixbound", *words.split(), *more],
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == code, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def printed(command):
    """The table of `mixbound predict`, with each number as the f32 that its digits stand for."""

    def predict(fitted, words):
        fitted.save("printed.mxb")
        text = command(f"predict printed.mxb {words}").stdout
        table = pd.read_csv(io.StringIO(text))
        numbers = table.columns[-1 - 3 * len(fitted.outputs) : -1]
        if fitted.to_dict()["numbers"] == "f32":
            table[numbers] = table[numbers].astype(np.float32)
        return table.astype(dict.fromkeys(numbers, float))

    return predict


@pytest.fixture
def probe_log():
    """A probe that drifts with temperature, beside a reference, for 300 minutes."""
    minute = np.arange(300.0)
    oxygen, temperature = 8 + np.sin(minute / 17), 20 + 5 * np.cos(minute / 41)
    probe = 2 * oxygen + 0.3 * temperature + 0.1 * np.sin(1.9 * minute)
    columns = {"probe": probe, "temperature": temperature, "oxygen": oxygen}
    times = pd.date_range("2024-03-01", periods=len(minute), freq="min", name="time")
    log = pd.DataFrame(columns, times).round(4)
    log.to_csv("log.csv")
    return log


@pytest.fixture
def sugar():
    """It changes by at most 0.5 an hour, so two hours from either sample its error is 1 + 0.1."""
    return {
        "format": 1,
        "components": ["sugar"],
        "domain": [0, 4],
        "model": {"space": "lipschitz", "rate": 0.5},
        "sensor": [
            {"name": name, "at": at, "noise": 0.1, "range": [0, 1000]}
            for name, at in (("early", 0), ("late", 4))
        ],
        "target": [{"name": "noon", "at": 2}],
    }
