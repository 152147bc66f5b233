# An independent validator checks the problem file's JSON Schema.

.PHONY: test-schema
test: test-schema

test-schema: $(PYTHON)
	$(PYTHON) tests/schema/check.py
