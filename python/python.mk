# The Python package: see docs/python.md.

.PHONY: test-python bench-python
test: test-python

# Clippy links nothing, so `make check` need not depend on the machine's Python.
lint-default-features lint-workspace: export PYO3_NO_PYTHON := 1
lint-default-features lint-workspace: export PYO3_BUILD_EXTENSION_MODULE := 1

# In the profile and with the features of `build-tests`, so that the fitter is built already.
test-python: build-tests $(PYTHON)
	@$(REQUIRE) cc git
	python/tests/installation.sh $(CURDIR)/$(PYTHON)

bench-python: $(PYTHON)
	@$(REQUIRE) cc
	$(PYTHON) -m pip install --quiet --upgrade --no-deps --target target/python-package ./python
	PYTHONPATH=target/python-package $(PYTHON) -B benchmarks/python_predict.py
