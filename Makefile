PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

.PHONY: demo install compile test test-quick test-lowest lint soak lock
.PHONY: bench bench-startup bench-journeys bench-late-nights bench-planted bench-solvers bench-service

demo: $(READY)
	@$(BIN)/python examples/demo.py

install: $(READY)

# Once, for the hundreds of processes that the tests start, even where Python may not cache bytecode.
compile: $(READY)
	$(BIN)/python -m compileall -q schemas solver formats report worker service lastlink benchmarks
	$(BIN)/python -m solver.warm

# Many tests only wait for a lease or a restart, so more run at once than there may be cores.
# A file's tests share its servers, its browser and its oracles' answers, so they stay together.
test: compile
	$(BIN)/pytest --numprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

test-quick: $(READY)
	$(BIN)/pytest --numprocesses 2 -m "not slow" $(ARGS)

# Needs uv. The same tests on the lowest versions that pyproject.toml allows, with their own kernels.
test-lowest: .venv-lowest/.ready
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-lowest/kernels $(MAKE) test VENV=.venv-lowest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: bench-startup bench-journeys bench-late-nights bench-planted bench-solvers bench-service

# REQUESTS names a folder of requests. Without it, metros are generated.
bench-journeys: $(READY)
	@$(BIN)/python -m benchmarks.journeys $(REQUESTS) $(ARGS)

bench-startup: $(READY)
	@$(BIN)/python -m benchmarks.startup $(REQUESTS) $(ARGS)

bench-late-nights: $(READY)
	@$(BIN)/python -m benchmarks.late_nights $(REQUESTS) $(ARGS)

bench-planted: $(READY)
	@$(BIN)/python -m benchmarks.planted $(ARGS)

bench-solvers: $(VENV)/.peers
	@$(BIN)/python -m benchmarks.solvers $(REQUESTS) $(ARGS)

bench-service: $(READY)
	@$(BIN)/python -m benchmarks.service $(ARGS)

soak: $(READY)
	@$(BIN)/python -m benchmarks.soak $(ARGS)

# Needs uv. Add ARGS=--upgrade to move the pins.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock $(ARGS)

.venv-lowest/.ready: pyproject.toml requirements.lock
	uv venv --quiet --clear --python 3.11 $(@D)
	uv pip install --quiet --python $(@D) --resolution lowest-direct --editable '.[dev]'
	@touch $@

%/.ready: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(None if 11 <= sys.version_info.minor <= 14 else "Set PYTHON to one of 3.11 to 3.14.")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.lock --editable '.[dev]'
	@touch $@

$(VENV)/.peers: $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.lock --editable '.[peers]'
	@touch $@
