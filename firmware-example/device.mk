.PHONY: header lint-devices lint-build-script test-installation
lint: lint-devices lint-build-script
test: test-installation

# What is built as a stranger would shares one folder and is not optimised, so that it is quick.
# With the workspace's `lto`, an install could not reuse what the example's build script compiled.
AS_A_STRANGER := CARGO_TARGET_DIR='$(CURDIR)/target/installation' CARGO_INCREMENTAL=0 \
    CARGO_PROFILE_DEV_DEBUG=false CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_LTO=false

header:
	MIXBOUND_WRITE_HEADER=1 cargo test --locked -p mixbound-c --test header

lint-devices:
	@$(REQUIRE) cc clippy $(CORTEX_M4F) $(CORTEX_M0) $(RISCV)
	cd firmware-example && $(WORKSPACE_PROFILE) cargo clippy --locked --all-features --lib --bins --examples -- -D warnings
	cd firmware-example && $(WORKSPACE_PROFILE) cargo clippy --locked --bin microbit --target $(CORTEX_M0) -- -D warnings
	for target in $(CORTEX_M4F) $(CORTEX_M0) $(RISCV); do \
	    cargo clippy --locked -p mixbound-c --target $$target -- -D warnings || exit; \
	done

lint-build-script: examples/build-script/Cargo.lock
	@$(REQUIRE) cc clippy $(CORTEX_M4F)
	cd examples/build-script && $(AS_A_STRANGER) cargo clippy -- -D warnings

test-installation: examples/build-script/Cargo.lock
	@$(REQUIRE) cc git qemu $(CORTEX_M4F)
	$(AS_A_STRANGER) tests/installation.sh
