# The runtime's cycles, measured with the firmware in tests/chips: see docs/device-speed.md.

.PHONY: bench-device bench-grid bench-map bench-alarm

bench-device: $(PYTHON)
	@$(REQUIRE) cc git qemu arm-gcc $(CORTEX_M4F) $(CORTEX_M0)
	$(BUILD_FITTER)
	@# Here and not in `make test`, which must work in a copy without the history.
	@$(PYTHON) tests/chips/check_envelopes.py --earlier
	@PYTHONPATH=tests/chips $(PYTHON) benchmarks/device/bench_runtime.py target/debug/mixbound

bench-grid: $(PYTHON)
	@$(REQUIRE) cc qemu arm-gcc $(CORTEX_M4F)
	$(BUILD_FITTER)
	@PYTHONPATH=tests/chips $(PYTHON) benchmarks/device/bench_grid.py target/debug/mixbound

# make bench-map MAP=FILE
bench-map: $(PYTHON)
	@$(REQUIRE) cc qemu arm-gcc $(CORTEX_M4F) $(CORTEX_M0)
	@PYTHONPATH=tests/chips $(PYTHON) benchmarks/device/bench_map.py $(MAP)

bench-alarm: $(PYTHON)
	@$(REQUIRE) cc
	$(BUILD_FITTER)
	@$(PYTHON) benchmarks/alarm.py target/debug/mixbound
