"""With the wheel and NumPy alone: from a datasheet to a C header, by the command and the module."""

import importlib
import importlib.util
import shutil
import subprocess
from pathlib import Path

import mixbound

assert shutil.which("cargo") is None and shutil.which("rustc") is None
assert (
    importlib.util.find_spec("pandas") is None
    and importlib.util.find_spec("sklearn") is None
)

for words in (
    "init datasheet -o mine.toml",
    "fit mine.toml -o mine.mxb",
    "export mine.mxb --to c99 --name mine -o mine.h",
):
    subprocess.run(["mixbound", *words.split()], check=True, stdout=subprocess.DEVNULL)
Path("main.c").write_text(
    '#include "mine.h"\nint main(void) { return mine_self_test(); }\n'
)
subprocess.run(["cc", "-std=c99", "main.c", "-o", "main"], check=True)
subprocess.run(["./main"], check=True)

fitted = mixbound.fit("mine.toml")
assert fitted.export("c99", name="mine") == Path("mine.h").read_text()
middles = [sum(it["range"]) / 2 for it in fitted.to_dict()["inputs"]]
found = fitted.predict([middles])
assert found.low.shape == (1, len(fitted.outputs)) and (found.low < found.high).all()

try:
    importlib.import_module("mixbound.sklearn")
except ImportError as error:
    assert "pip install" in str(error)
else:
    raise AssertionError("mixbound.sklearn was imported without scikit-learn")
