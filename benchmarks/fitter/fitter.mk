.PHONY: bench-fitter

bench-fitter: $(PYTHON)
	@$(REQUIRE) cc
	cargo build --locked --release -p mixbound
	$(PYTHON) benchmarks/fitter/compare.py target/release/mixbound
