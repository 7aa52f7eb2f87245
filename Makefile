PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: run install compile test long lint bench

run: compile
	$(BIN)/openbell serve

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "openbell needs Python 3.11 or later: make PYTHON=python3.11")'
	test -d .venv || $(PYTHON) -m venv .venv
	OPENBELL_PURE=1 $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	$(BIN)/python native/compiling.py
	touch $@

# Does nothing while the last build matches the source.
compile: $(INSTALLED)
	@$(BIN)/python native/compiling.py

test: $(INSTALLED)
	$(BIN)/pytest -q -n auto

long: $(INSTALLED)
	$(BIN)/pytest -q -n auto -m long

bench: compile
	$(BIN)/python -m benchmarks

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
