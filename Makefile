PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint validate bench install

demo: .venv/.flies
	$(BIN)/groundsim fly --report

test: install
	$(BIN)/pytest --numprocesses=auto --maxprocesses=2

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validate: install
	$(BIN)/python -m validation

bench: install
	$(BIN)/python -m benchmarks

install: .venv/.develops

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv .venv

# Each stamp records one install. The demo takes only what a flight needs.
.venv/.develops: EXTRAS := [dev]
.venv/.flies .venv/.develops: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv"
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".$(EXTRAS)"
	@touch $@
