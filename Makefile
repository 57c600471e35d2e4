PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-lowest lint wheel-check

demo: $(VENV)/.product
	$(BIN)/winters forecast sample_data/soft_drink.csv

test: $(VENV)/.test
	$(BIN)/python -m pytest -q

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel-check: $(VENV)/.lint
	bash .ci/check-wheel $(BIN)/python

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	@touch $@

$(VENV)/.lint: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	@touch $@

LOWEST := .venv-lowest

test-lowest: $(LOWEST)/.ready
	$(LOWEST)/bin/python -m pytest -q $(ARGS)

# Each "name>=version" of pyproject.toml is installed as "name==version".
$(LOWEST)/.ready: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '"[^" ]+>=[^",]+' pyproject.toml | sed -E 's/"|\[.*\]//g; s/>=/==/' > $(LOWEST)/floors.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/floors.txt --editable ".[test]"
	@touch $@

BENCH := .venv-bench

.PHONY: accuracy arima new_items optimiser real_sales shapes shelf signals speed

accuracy arima new_items optimiser real_sales shapes shelf signals speed: $(BENCH)/.ready
	$(BENCH)/bin/python benchmarks/$@.py $(ARGS)

$(BENCH)/.ready: pyproject.toml benchmarks/requirements.txt
	$(PYTHON) -m venv $(BENCH)
	$(BENCH)/bin/python -m pip install --quiet --editable . -r benchmarks/requirements.txt
	@touch $@
