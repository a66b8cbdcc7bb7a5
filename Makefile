# `make demo` and `make test` set up a virtual environment on first use.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST = $(BIN)/python -m pytest -n auto --dist worksteal

# The tests start qifkg hundreds of times, and some machines are set to cache no bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow test-all test-wine lint

demo: $(VENV)/installed
	$(BIN)/qifkg demo
	@echo "To run these commands, first: . $(BIN)/activate"

test: $(VENV)/installed-dev
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/installed-dev
	$(PYTEST) -m slow

test-all: $(VENV)/installed-dev
	$(PYTEST)

test-wine: | $(BIN)/python
	PYTHON=$(BIN)/python tools/wine-python -m pytest -n auto --dist worksteal \
		$$(grep -v '^#' tests/wine.txt)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# Python compiles what is imported, which is a small part of these packages.
$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@ $(VENV)/installed
