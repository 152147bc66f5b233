.PHONY: fuzz lint-fuzz
lint: lint-fuzz

FUZZ_TARGETS ?= map protocol problem proof log
FUZZ_SECONDS ?= 600

# With no sanitiser, cargo-fuzz needs no nightly compiler. Overflow checks and assertions are on.
fuzz: fuzz/Cargo.lock
	@$(REQUIRE) cc c++
	@command -v cargo-fuzz >/dev/null || cargo install --locked cargo-fuzz
	for name in $(FUZZ_TARGETS); do \
	    mkdir -p target/fuzz/corpus/$$name && \
	    cargo fuzz run --sanitizer none --dev --target-dir target/fuzz $$name \
	        target/fuzz/corpus/$$name fuzz/seeds/$$name -- \
	        -max_total_time=$(FUZZ_SECONDS) -timeout=20 -print_final_stats=1 || exit; \
	done

lint-fuzz: fuzz/Cargo.lock
	@$(REQUIRE) cc clippy
	cd fuzz && cargo clippy --no-default-features -- -D warnings
