# `make demo` runs the example under QEMU, `make test` runs every test, `make lint` checks the
# source, and `make check` is the quick part of both.
# Each first installs what it lacks: see scripts/require. `make --jobs` is safe for the last three.

.DEFAULT_GOAL := demo
.DELETE_ON_ERROR:
.PHONY: demo check test linker test-tools build-tests
.PHONY: test-quick test-workspace test-features test-library-alone
.PHONY: lint lint-format lint-default-features lint-workspace lint-python

REQUIRE := scripts/require
CORTEX_M4F := thumbv7em-none-eabihf
CORTEX_M0 := thumbv6m-none-eabi
RISCV := riscv32imac-unknown-none-elf
VENV := target/venv
PYTHON := $(VENV)/bin/python
BUILD_FITTER := cargo build --locked -p mixbound
# Lets Clippy reuse, for a crate outside the workspace, what it has checked inside it.
WORKSPACE_PROFILE := CARGO_PROFILE_DEV_OPT_LEVEL=1 CARGO_PROFILE_DEV_DEBUG=false CARGO_PROFILE_DEV_LTO=off
# A build that puts its results elsewhere then shares the compiled dependencies in target/.
SHARED_BUILD := CARGO_BUILD_BUILD_DIR='$(CURDIR)/target'

# The rules below name files in target/, so every crate builds there, whatever the shell says.
export CARGO_TARGET_DIR := $(CURDIR)/target
# Where `mixbound emulate` builds its firmware.
export MIXBOUND_CACHE_DIR := $(CURDIR)/target/cache
# Cargo counts the cores for itself, and would warn that it cannot join make's job server.
# A nested make then misses `--dry-run` too, so recipes call `make`: `$(MAKE)` would really run.
unexport MAKEFLAGS

# An included file adds its own checks as prerequisites of `test` and `lint`.
test: test-workspace test-features test-library-alone
lint: lint-format lint-default-features lint-workspace lint-python
check: lint-format lint-default-features test-quick

# The tests that need QEMU, a C compiler or a browser, and the long property test of the guarantee.
NOT_QUICK := device::boards:: device::c_firmware:: device::emulate:: device::example:: \
    device::export:: device::plain_c:: device::serial_port:: docs::commands_and_problem_files \
    logs::tutorial:: report::every_picture report::hostile_names guarantee::

linker:
	@$(REQUIRE) cc

# These are installed while the tests compile.
test-tools: linker
	@$(REQUIRE) git c++ ps qemu openblas arm-gcc chromium $(CORTEX_M4F) $(CORTEX_M0) $(RISCV) \
	    clang arduino simavr riscv-gcc qemu-user xtensa-gcc

# With the default features, as most users build it. It leaves target/debug/mixbound for other tests.
build-tests: linker
	cargo test --locked --workspace --no-run

test-workspace: build-tests test-tools $(PYTHON)
	$(SHARED_BUILD) cargo test --locked --workspace

test-quick: linker
	cargo test --locked --workspace -- $(addprefix --skip ,$(NOT_QUICK))

# A build script that fits a map must compile nothing that only the command line needs.
test-library-alone:
	crates=$$(cargo tree --locked -p mixbound --no-default-features --edges normal --prefix none) && \
	    ! echo "$$crates" | grep -E '^(clap|plotters|indicatif|serial2|calamine)'

# The tests that need `sdp` have `moments_method` in their names. They are too few to repay
# optimising this second fitter, and it must not replace the first.
TEST_SDP := $(SHARED_BUILD) cargo test --locked --workspace --features mixbound/sdp --test end_to_end \
    --target-dir target/sdp --config profile.dev.package.mixbound.opt-level=0 -- moments_method

test-features: build-tests test-tools
	cargo test --locked --workspace --all-features --test runtime
	$(TEST_SDP) --list | grep ': test$$'
	$(TEST_SDP)

# Every Rust file, so those of the crates outside the workspace too.
lint-format:
	@$(REQUIRE) git rustfmt
	@git ls-files -z '*.rs' | xargs -0 rustfmt --check --edition 2024

lint-default-features:
	@$(REQUIRE) cc clippy
	cargo clippy --locked --workspace --all-targets -- -D warnings

lint-workspace:
	@$(REQUIRE) cc clippy
	cargo clippy --locked -p mixbound --no-default-features -- -D warnings
	cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
	RUSTDOCFLAGS=-Dwarnings cargo doc --locked --workspace --all-features --no-deps --lib

PYTHON_FILES = $(shell git ls-files '*.py' '*.pyi')
# pytest's files have no annotations.
TYPED_FILES = $(filter-out python/tests/test_% python/tests/conftest.py,$(PYTHON_FILES))

lint-python: $(PYTHON)
	$(PYTHON) -m ruff format --check --cache-dir target/ruff $(PYTHON_FILES)
	$(PYTHON) -m ruff check --cache-dir target/ruff $(PYTHON_FILES)
	$(PYTHON) -m mypy --strict --ignore-missing-imports --cache-dir target/mypy $(TYPED_FILES)

# These crates use the fitter from outside the workspace, with the versions that it has locked.
fuzz/Cargo.lock examples/build-script/Cargo.lock: Cargo.lock
	cp $< $@

# A link's time is its target's, so a stamp records the installation.
$(PYTHON): $(VENV)/installed ;

$(VENV)/installed: requirements-dev.txt
	@$(REQUIRE) python
	python3 -m venv $(VENV)
	$(PYTHON) -m pip install --quiet --no-compile --disable-pip-version-check -r $<
	touch $@

include tests/schema/schema.mk
include tests/chips/chips.mk
include examples/tecator/example.mk
include examples/fermentation/example.mk
include firmware-example/device.mk
include python/python.mk
include fuzz/fuzz.mk
include benchmarks/logs.mk
include benchmarks/fitter/fitter.mk
include benchmarks/device/device.mk
