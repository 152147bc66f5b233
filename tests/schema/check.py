"""Checks the JSON Schema against every problem file in the repository and its manual."""

import json
import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

from jsonschema import Draft7Validator

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = ("benchmarks", "docs", "examples", "fitter/src", "tests")
STARTER = ROOT / "fitter/src/bin/mixbound/starters/forecast.toml"
SLIPS = (
    ("tolerance =", "tolerence ="),
    ("degree = 1", "degree = 1\nrate = 2"),
    ("noise = 0.05", "noise = -0.05"),
    ("at = 6", "at = 6\nover = [0, 1]"),
    ('name = "next"', ""),
    ("domain =", "# domain ="),
    ("format = 1", "format = 2"),
)


def problems() -> Iterator[tuple[Path, str]]:
    """Yield each whole problem, from a file of its own or a block in a page."""
    paths = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*")]
    for path in [*paths, *ROOT.glob("*.md")]:
        if path.suffix == ".toml":
            texts = [path.read_text()]
        elif path.suffix == ".md":
            texts = re.findall(r"```toml\n(.*?)```", path.read_text(), re.DOTALL)
        else:
            continue
        yield from ((path, text) for text in texts if "format = 1" in text)


def main() -> None:
    """Exit with the list of faults, if there are any."""
    schema = json.loads((ROOT / "fitter/problem.schema.json").read_text())
    Draft7Validator.check_schema(schema)
    validator = Draft7Validator(schema)
    found = list(problems())
    faults = [
        f"{path}: {error.json_path}: {error.message}"
        for path, text in found
        for error in validator.iter_errors(tomllib.loads(text))
    ]
    faults += [
        f"the schema accepts {new!r} in place of {old!r}"
        for old, new in SLIPS
        if validator.is_valid(tomllib.loads(STARTER.read_text().replace(old, new)))
    ]
    if faults or not found:
        sys.exit("\n".join(faults) or "no problem files were found")
    sys.stdout.write(
        f"the schema accepts {len(found)} problems and refuses {len(SLIPS)} slips\n"
    )


if __name__ == "__main__":
    main()
