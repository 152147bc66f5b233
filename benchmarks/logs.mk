# `make bench-accuracy DATA=FOLDER` and `make bench-streaming`: see docs/accuracy.md and docs/logs.md.

.PHONY: bench-accuracy bench-streaming

bench-accuracy: $(PYTHON)
	@test -d "$(DATA)" || { echo 'Name the folder of logs: make bench-accuracy DATA=FOLDER (see docs/accuracy.md)' >&2; exit 2; }
	cargo build --locked --release -p mixbound
	$(PYTHON) -B benchmarks/accuracy target/release/mixbound "$(DATA)"

bench-streaming: $(PYTHON)
	cargo build --locked --release -p mixbound
	$(PYTHON) -B benchmarks/streaming.py target/release/mixbound
