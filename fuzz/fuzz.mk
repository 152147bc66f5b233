.PHONY: fuzz lint-fuzz
lint: lint-fuzz

FUZZ_TARGETS ?= map protocol problem log
FUZZ_SECONDS ?= 600

# The fuzzers test the versions that the workspace has locked.
fuzz/Cargo.lock: Cargo.lock
	cp $< $@

# With no sanitiser, cargo-fuzz needs no nightly compiler. Overflow checks and assertions are on.
fuzz: fuzz/Cargo.lock
	@$(REQUIRE) cc c++
	@command -v cargo-fuzz >/dev/null || cargo install --locked cargo-fuzz
	for name in $(FUZZ_TARGETS); do \
	    mkdir -p target/fuzz/corpus/$$name && \
	    cargo fuzz run --sanitizer none -O --debug-assertions --target-dir target/fuzz $$name \
	        target/fuzz/corpus/$$name fuzz/seeds/$$name -- \
	        -max_total_time=$(FUZZ_SECONDS) -timeout=20 -print_final_stats=1 || exit; \
	done

lint-fuzz: fuzz/Cargo.lock
	@$(REQUIRE) cc c++ rustfmt clippy
	cd fuzz && cargo fmt --check && cargo clippy -- -D warnings
