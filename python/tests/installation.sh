#!/bin/sh
# Builds the wheel with the given Python, and tests it where there is neither the checkout nor Rust.
# `make test-python` runs this.
set -eu
builder=$1
repository=$(cd "$(dirname "$0")/../.." && pwd)
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1
cd "$repository"

echo "== The wheel"
"$builder" -m pip wheel --no-deps --wheel-dir "$outside/wheels" \
    --config-settings build-args='--locked --profile dev' ./python
wheel=$(ls "$outside"/wheels/mixbound-*-cp311-abi3-*.whl)

echo "== The source distribution and a git URL"
"$builder" -B python/tests/check_sources.py "${CARGO_TARGET_DIR:?}" "$wheel"

echo "== A new environment"
tar c --exclude __pycache__ python/pyproject.toml python/tests examples/tecator tests/datasheets \
    benchmarks/problems docs/python.md | tar x -C "$outside"
cd "$outside"
"$builder" -m venv --without-pip environment
# The example's header is compiled, and nothing else of the machine's is on the path.
for tool in cc as ld; do ln -s "$(command -v $tool)" environment/bin; done
alone() { env -u PYTHONPATH PATH="$outside/environment/bin" "$@"; }
install() { "$builder" -m pip --python environment/bin/python install --no-compile "$@"; }

install "$wheel"
alone python python/tests/check_numpy_alone.py

install "$wheel[pandas,sklearn]" pytest pytest-xdist mypy
alone python -m pytest --quiet --numprocesses 2 --import-mode=importlib python/tests
