PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

.PHONY: demo install test lint bench bench-solvers bench-service soak lock

demo: $(READY)
	@$(BIN)/python examples/demo.py

install: $(READY)

# Many tests only wait for a lease or a restart, so two run at once. The kernels compile first, once.
test: $(READY)
	$(BIN)/python -c "from solver.warm import warm_up; warm_up()"
	$(BIN)/pytest --numprocesses 2 $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: bench-solvers bench-service

# REQUESTS names a folder of requests. Without it, metros are generated.
bench-solvers: $(VENV)/.peers
	@$(BIN)/python -m benchmarks.solvers $(REQUESTS) $(ARGS)

bench-service: $(READY)
	@$(BIN)/python -m benchmarks.service

soak: $(READY)
	@$(BIN)/python -m benchmarks.soak $(ARGS)

# Needs uv. Add ARGS=--upgrade to move the pins.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock $(ARGS)

$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Set PYTHON to 3.11 or later.")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.lock --editable '.[dev]'
	@touch $@

$(VENV)/.peers: $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.lock --editable '.[peers]'
	@touch $@
