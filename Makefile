PYTHON ?= python3
BIN := .venv/bin

.PHONY: stub run test lint

run: .venv/installed
	@$(BIN)/taktline plan src/taktline/examples/mower-line -o out/report.html -o out/plan.xlsx
	@echo "Open the report: $(CURDIR)/out/report.html"

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadfile -rs

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

stub: .venv/installed-dev
	$(BIN)/python -m tools.stub

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@$(BIN)/python -m compileall -q src
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@$(BIN)/python -m compileall -q src
	@touch $@ .venv/installed
