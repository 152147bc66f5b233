# The runtime as it is built for the chips: its bits, its size and stack, and what it links.

.PHONY: test-runtime lint-runtime
test: test-runtime
lint: lint-runtime

test-runtime: build-tests $(PYTHON)
	@$(REQUIRE) cc git qemu arm-gcc $(CORTEX_M4F) $(CORTEX_M0) $(RISCV)
	$(PYTHON) tests/chips/check_runtime.py
	$(PYTHON) tests/chips/check_envelopes.py
	$(PYTHON) tests/chips/check_derived.py
	$(PYTHON) tests/chips/check_assess.py target/debug/mixbound
	cargo build --locked -p mixbound-runtime --target $(RISCV)
	$(PYTHON) tests/chips/check_header.py target/debug/mixbound

lint-runtime:
	@$(REQUIRE) cc clippy $(CORTEX_M4F) $(CORTEX_M0) $(RISCV)
	cargo clippy --locked -p mixbound-runtime --no-default-features --target $(CORTEX_M4F) -- -D warnings
	cd tests/chips && $(WORKSPACE_PROFILE) cargo clippy --locked --all-features --target $(CORTEX_M4F) -- -D warnings
	for target in $(CORTEX_M4F) $(CORTEX_M0) $(RISCV); do \
	    cargo clippy --locked -p mixbound-runtime --all-features --target $$target -- -D warnings || exit; \
	done
