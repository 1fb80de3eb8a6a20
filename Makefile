PYTHON ?= python3
BIN := .venv/bin

.PHONY: run web serve test lint bench docs

run: .venv/.installed
	@$(BIN)/tklbot chat

web: .venv/.installed
	@$(BIN)/tklbot web $(if $(LISTEN),--listen $(LISTEN))

serve: .venv/.installed
	@$(BIN)/tklbot serve

test: .venv/.installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 8 --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/.installed-dev
	$(BIN)/python -m tools.benchmark

docs: .venv/.installed-dev
	$(BIN)/python -m tools.docs

# Progress goes to stderr, so that `make run` can be piped.
.venv/.installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Tklbot needs Python 3.11 or later: set PYTHON")'
	@echo "Installing into .venv" >&2
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(BIN)/pip install -q -r requirements.txt >&2
	@$(BIN)/pip install -q --no-deps -e . >&2
	@touch $@

.venv/.installed-dev: .venv/.installed requirements-dev.txt
	@$(BIN)/pip install -q -r requirements-dev.txt >&2
	@touch $@
