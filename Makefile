PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo install test lint api proofs notebooks bench

demo: $(VENV)/.installed
	@mkdir -p build
	$(BIN)/exact-ssw certify examples/oak_ridge_six_users.csv --output build/oak_ridge.json
	$(BIN)/exact-ssw check build/oak_ridge.json

install: $(VENV)/.installed

test: $(VENV)/.installed-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

api: $(VENV)/.installed
	$(BIN)/python docs/build_api.py

proofs: $(VENV)/.installed
	$(BIN)/python proofs/build.py

notebooks: $(VENV)/.installed-dev
	$(BIN)/python notebooks/run.py

bench: $(VENV)/.installed-test
	$(BIN)/python -m benchmarks.reach

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
