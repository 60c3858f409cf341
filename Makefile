PYTHON ?= python3
BIN := .venv/bin

# Under a minute together on two cores, once the kernels are compiled.
QUICK := tests/plant tests/files tests/test_keywords.py tests/test_promises.py \
	tests/solving/test_drivers.py tests/solving/test_options.py tests/solving/test_portfolio.py \
	tests/balancing/test_balance.py tests/balancing/test_bounds.py tests/scheduling/test_check.py \
	tests/simulation/test_static.py tests/planning/test_vary.py tests/report/test_balance.py \
	tests/cli/test_commands.py tests/web/test_plants.py tests/web/test_store.py tests/web/test_adjusting.py

.PHONY: stub run test quick lint docs

run: .venv/installed
	@$(BIN)/taktline plan src/taktline/examples/mower-line -o out/report.html -o out/plan.xlsx
	@echo "Open the report: $(CURDIR)/out/report.html"

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadfile -rs

quick: .venv/installed-dev
	$(BIN)/python -m pytest -q -n 2 --dist loadfile $(QUICK)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-dev
	$(BIN)/zensical build --strict --clean
	@echo "The site is in out/site. To read it: $(BIN)/zensical serve"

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
