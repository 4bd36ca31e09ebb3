PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs notebooks benchmarks

demo: $(VENV)/with-nothing
	@$(BIN)/python docs/demo.py

test: $(VENV)/with-test
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/with-docs
	$(BIN)/mkdocs build --strict
	@echo "The site is in site/. To read and search it, run: $(BIN)/mkdocs serve"

# Runs the notebooks. With STORE=--inplace, their outputs and pictures are stored again.
notebooks: $(VENV)/with-dev
	PATH="$(abspath $(BIN)):$$PATH" jupyter execute $(STORE) notebooks/*.ipynb

benchmarks: $(VENV)/with-benchmarks
	$(BIN)/python -m benchmarks $(SUITES)

$(VENV)/with-%: pyproject.toml
	@echo "Installing seriation and the libraries it needs into $(VENV). The first time, this takes a minute or two."
	@test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".$(if $(filter nothing,$*),,[$*])"
	@touch $@
