PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= .venv-lowest

.PHONY: app plan messages test test-all test-lowest lint benchmark

app: $(VENV)/.product
	$(BIN)/maintopt app

plan: $(VENV)/.product
	$(BIN)/maintopt plan wagons --out results/wagons

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 -m "not slow"

# Also the rest of each seeded sweep, and the larger cases.
test-all: $(VENV)/.dev
	$(BIN)/pytest -n 2

# Adds new messages to the catalogues, to be translated there, and drops those that are gone.
messages: $(VENV)/.dev
	$(BIN)/python tests/catalogue.py

# All the tests again, with each dependency at the lower bound that pyproject.toml gives it.
test-lowest: $(LOWEST)/.dev
	$(LOWEST)/bin/pytest -n 2

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/basedpyright --pythonpath $(BIN)/python
	$(BIN)/lint-imports

benchmark: $(VENV)/.dev
	for name in wagons app scale methods mains bridges advice ranges history reading inspection inspection_records fmea calibration exactness; do $(BIN)/python benchmarks/$$name.py || exit; done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@ $(VENV)/.product

$(LOWEST)/.dev: pyproject.toml
	$(PYTHON) -m venv $(LOWEST)
	grep -oE '"[A-Za-z0-9_.-]+>=[0-9.]+' pyproject.toml | sed 's/"//; s/>=/==/' > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/python -m pip install --quiet -c $(LOWEST)/lowest.txt -e ".[dev]"
	touch $@
