# The runtime as the chips get it: see docs/device-speed.md.

.PHONY: bench-device bench-alarm test-runtime lint-runtime
test: test-runtime
lint: lint-runtime

bench-device: $(PYTHON)
	@$(REQUIRE) cc qemu arm-gcc $(CORTEX_M4F) $(CORTEX_M0)
	$(BUILD_FITTER)
	@$(PYTHON) benchmarks/device/bench_runtime.py target/debug/mixbound

bench-alarm: $(PYTHON)
	@$(REQUIRE) cc
	$(BUILD_FITTER)
	@$(PYTHON) benchmarks/alarm.py target/debug/mixbound

test-runtime: $(PYTHON)
	@$(REQUIRE) cc qemu arm-gcc $(CORTEX_M4F) $(CORTEX_M0) $(RISCV)
	$(PYTHON) benchmarks/device/check_runtime.py
	cargo build --locked -p mixbound-runtime --target $(RISCV)

lint-runtime:
	@$(REQUIRE) cc clippy $(CORTEX_M4F) $(CORTEX_M0) $(RISCV)
	cd benchmarks/device && cargo clippy --locked --all-features --target $(CORTEX_M4F) -- -D warnings
	for target in $(CORTEX_M4F) $(CORTEX_M0) $(RISCV); do \
	    cargo clippy --locked -p mixbound-runtime --all-features --target $$target -- -D warnings || exit; \
	done
