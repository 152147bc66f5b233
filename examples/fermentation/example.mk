.PHONY: demo-fermentation example-map test-demo-fermentation test-example-derivation
test: test-demo-fermentation test-example-derivation

EXAMPLE := examples/fermentation

demo-fermentation:
	@$(REQUIRE) cc qemu $(CORTEX_M4F)
	@mkdir -p $(DEMO)
	$(BUILD_FITTER)
	target/debug/mixbound fit $(EXAMPLE)/problem.toml -o $(DEMO)/map.mxb >$(DEMO)/bounds.txt
	cd firmware-example && MIXBOUND_MAP=../$(DEMO)/map.mxb cargo build --locked --release --bin firmware-example
	target/debug/mixbound emulate $(DEMO)/map.mxb $(EXAMPLE)/readings.csv \
	    --firmware target/$(CORTEX_M4F)/release/firmware-example >$(DEMO)/estimates.csv
	@echo
	@awk -f $(EXAMPLE)/table.awk $(DEMO)/estimates.csv $(EXAMPLE)/laboratory.csv

# Rewrites the map that a plain build of the firmware puts into flash.
example-map:
	cargo run --locked -p mixbound -- fit $(EXAMPLE)/problem.toml -o firmware-example/maps/fermentation.mxb

# Not beside those tests, which build the same firmware with another map.
test-demo-fermentation: test-workspace
	make demo-fermentation BUILD_FITTER= | grep '^55 of 55 laboratory values .* Status: ok$$'

test-example-derivation: $(PYTHON)
	@mkdir -p $(DEMO)
	$(PYTHON) $(EXAMPLE)/derive.py $(DEMO)
	for file in problem.toml readings.csv laboratory.csv; do diff $(DEMO)/$$file $(EXAMPLE)/$$file || exit; done
