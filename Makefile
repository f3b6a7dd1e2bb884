PYTHON ?= python3
BIN := .venv/bin

PYTEST := $(BIN)/python -m pytest -q -rfEs --numprocesses auto --maxprocesses 4

.PHONY: demo test quick lint docs

demo: .venv/has-package
	$(BIN)/selective-assembly plan clutch --tolerance 0.5

test: .venv/has-test
	$(PYTEST)

quick: .venv/has-test
	$(PYTEST) -m "not slow"

docs: .venv/has-docs
	rm -rf docs/_build docs/api docs/gallery
	$(BIN)/sphinx-build --quiet --fail-on-warning docs docs/_build
	@echo "Open docs/_build/index.html"

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p selective_assembly
	$(BIN)/mypy experiments

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-package: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/has-%: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
