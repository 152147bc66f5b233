# `make demo` runs the example under QEMU, `make test` runs every test, `make lint` checks the
# source. Each first installs what it lacks: see scripts/require.

.DEFAULT_GOAL := demo
.DELETE_ON_ERROR:
.NOTPARALLEL:
.PHONY: demo test test-workspace lint lint-format lint-workspace lint-python

REQUIRE := scripts/require
CORTEX_M4F := thumbv7em-none-eabihf
CORTEX_M0 := thumbv6m-none-eabi
RISCV := riscv32imac-unknown-none-elf
VENV := target/venv
PYTHON := $(VENV)/bin/python

# The rules below name files in target/, so every crate builds there, whatever the shell says.
export CARGO_TARGET_DIR := $(CURDIR)/target
# Where `mixbound emulate` builds its firmware.
export MIXBOUND_CACHE_DIR := $(CURDIR)/target/cache

# An included file adds its own checks as prerequisites of `test` and `lint`.
test: test-workspace
lint: lint-format lint-workspace lint-python

# With every feature at once, so that the fitter and its solver are compiled once.
test-workspace: $(PYTHON)
	@$(REQUIRE) cc c++ ps qemu openblas arm-gcc chromium $(CORTEX_M4F) $(CORTEX_M0) $(RISCV)
	cargo test --locked --workspace --all-features

# Every Rust file, so those of the crates outside the workspace too.
lint-format:
	@$(REQUIRE) git rustfmt
	@git ls-files -z '*.rs' | xargs -0 rustfmt --check --edition 2024

lint-workspace:
	@$(REQUIRE) cc clippy
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
	RUSTDOCFLAGS=-Dwarnings cargo doc --locked --workspace --all-features --no-deps --lib

PYTHON_FILES = $(shell git ls-files '*.py')

lint-python: $(PYTHON)
	$(PYTHON) -m ruff format --check --cache-dir target/ruff $(PYTHON_FILES)
	$(PYTHON) -m ruff check --cache-dir target/ruff $(PYTHON_FILES)
	$(PYTHON) -m mypy --strict --ignore-missing-imports --cache-dir target/mypy $(PYTHON_FILES)

# These crates use the fitter from outside the workspace, with the versions that it has locked.
fuzz/Cargo.lock examples/build-script/Cargo.lock: Cargo.lock
	cp $< $@

# A link's time is its target's, so a stamp records the installation.
$(PYTHON): $(VENV)/installed ;

$(VENV)/installed: requirements-dev.txt
	@$(REQUIRE) python
	python3 -m venv $(VENV)
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r $<
	touch $@

include tests/schema/schema.mk
include examples/fermentation/example.mk
include firmware-example/device.mk
include fuzz/fuzz.mk
include benchmarks/logs.mk
include benchmarks/fitter/fitter.mk
include benchmarks/device/runtime.mk
