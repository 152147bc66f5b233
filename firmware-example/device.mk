.PHONY: header lint-devices test-installation
lint: lint-devices
test: test-installation

header:
	MIXBOUND_WRITE_HEADER=1 cargo test --locked -p mixbound-c --test header

# The build script's example is linted by tests/installation.sh, which has to build it anyway.
lint-devices:
	@$(REQUIRE) cc rustfmt clippy $(CORTEX_M4F) $(CORTEX_M0) $(RISCV)
	cd examples/build-script && cargo fmt --check
	cd firmware-example && cargo fmt --check
	cd firmware-example && cargo clippy --locked --lib --bins --examples -- -D warnings
	cd firmware-example && cargo clippy --locked --bin microbit --target $(CORTEX_M0) -- -D warnings
	for target in $(CORTEX_M4F) $(CORTEX_M0) $(RISCV); do \
	    cargo clippy --locked -p mixbound-c -p mixbound-runtime --features mixbound-runtime/protocol \
	        --target $$target -- -D warnings || exit; \
	done

test-installation:
	@$(REQUIRE) cc git qemu clippy $(CORTEX_M4F)
	tests/installation.sh
