"""The stubs match the module, and the example and the manual's page run."""

import ctypes
import re
import runpy
import subprocess
import sys
from pathlib import Path

import mixbound
import numpy as np
import pytest

ONE_ROW = """
#include "meat.h"
int evaluate(const float *readings, meat_estimate *estimates) {
    return meat_self_test() || meat_evaluate(readings, estimates);
}
"""


def test_the_stubs_match_the_module():
    # The rest of the package has its types in its source.
    Path("mypy.ini").write_text(
        "[mypy]\n[mypy-pandas.*,sklearn.*]\nignore_missing_imports = True"
    )
    words = [
        "-m",
        "mypy.stubtest",
        "--mypy-config-file",
        "mypy.ini",
        "mixbound._native",
    ]
    done = subprocess.run(
        [sys.executable, *words], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout


def test_the_command_and_the_module_have_one_version(command):
    assert command("--version").stdout == f"mixbound {mixbound.__version__}\n"
    assert "Usage: mixbound" in command("fit", code=2).stderr


def test_the_example_goes_from_spectra_to_a_header_that_gives_the_same_numbers(root):
    example = runpy.run_path(root / "examples/tecator/to_c_header.py")
    Path("meat.c").write_text(ONE_ROW)
    subprocess.run(
        ["cc", "-std=c99", "-shared", "-fPIC", "meat.c", "-o", "meat.so"], check=True
    )
    evaluate = ctypes.CDLL("./meat.so").evaluate
    meat, later = example["meat"], example["later"]
    spectra = np.ascontiguousarray(later[meat.inputs], np.float32)
    from_c = np.zeros((len(later), 3, 4), np.float32)
    for spectrum, estimates in zip(spectra, from_c):
        assert evaluate(spectrum.ctypes, estimates.ctypes) == 0
    assert (from_c[:, :, :3].reshape(-1, 9) == meat.predict(later).iloc[:, :9]).all(
        axis=None
    )
    value, low, high, _ = from_c.transpose(2, 0, 1)
    laboratory = later[["water", "fat", "protein"]].to_numpy()
    assert (np.sqrt(np.mean((value - laboratory) ** 2, axis=0)) < 1.2).all()
    assert np.mean((low <= laboratory) & (laboratory <= high)) >= 0.95


@pytest.mark.usefixtures("probe_log")
@pytest.mark.filterwarnings("ignore:.*raised the alarm")
def test_the_manuals_code_runs(root):
    blocks = re.findall(
        r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL
    )
    assert len(blocks) >= 3
    exec("\n".join(blocks), {})  # noqa: S102
    assert "probe_evaluate" in Path("probe.h").read_text()
