.PHONY: test-demo test-tecator-source
test: test-demo test-tecator-source

TECATOR := examples/tecator
DEMO := target/demo

demo:
	@$(REQUIRE) cc qemu $(CORTEX_M4F)
	@mkdir -p $(DEMO)
	$(BUILD_FITTER)
	target/debug/mixbound calibrate $(TECATOR)/calibration.csv --estimate water,fat,protein \
	    --nonnegative water,fat,protein --coverage 95% -o $(DEMO)/meat.toml
	target/debug/mixbound fit $(DEMO)/meat.toml -o $(DEMO)/meat.mxb --proof $(DEMO)/meat.proof >$(DEMO)/fit.txt
	target/debug/mixbound verify $(DEMO)/meat.toml $(DEMO)/meat.mxb $(DEMO)/meat.proof
	target/debug/mixbound emulate $(DEMO)/meat.mxb $(TECATOR)/test.csv >$(DEMO)/meat.csv
	@echo
	@awk -f $(TECATOR)/table.awk $(DEMO)/meat.csv $(TECATOR)/test.csv

# With the fitter that the tests have built, which saves building it again.
# The example's page must give the demo's last lines.
test-demo: build-tests
	@mkdir -p $(DEMO)
	make --no-print-directory demo BUILD_FITTER= >$(DEMO)/printed.txt
	test 2 = $$(tail -n 2 $(DEMO)/printed.txt | grep -c -x -F -f $(TECATOR)/README.md -)

test-tecator-source: $(PYTHON)
	@mkdir -p $(DEMO)
	$(PYTHON) $(TECATOR)/extract.py $(DEMO)
	for file in calibration.csv test.csv PERMISSION.txt; do cmp $(DEMO)/$$file $(TECATOR)/$$file || exit; done
