.PHONY: bench-fitter bench-widths

bench-fitter: $(PYTHON)
	@$(REQUIRE) cc
	cargo build --locked --release -p mixbound
	$(PYTHON) benchmarks/fitter/compare.py target/release/mixbound

bench-widths: $(PYTHON)
	@$(REQUIRE) cc
	cargo build --locked --release -p mixbound
	$(PYTHON) benchmarks/fitter/widths.py target/release/mixbound
