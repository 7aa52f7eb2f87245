PYTHON ?= python3
BIN := .venv/bin

# The tests start hundreds of processes, and each would otherwise compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run install compile test test-browser long lint bench

run: .venv/.has-run
	$(BIN)/openbell serve

install: .venv/.has-dev

# Does nothing while the last build matches the source.
compile: .venv/.has-compile
	@$(BIN)/python native/compiling.py

test: .venv/.has-test
	$(BIN)/pytest -q -n auto --dist worksteal

test-browser: .venv/.has-dev
	$(BIN)/pytest -q -n 2 --dist worksteal tests/browser

long: .venv/.has-dev
	$(BIN)/pytest -q -n auto --dist worksteal -m long
	$(BIN)/pytest -q -m long tests/browser
	@if [ -d ../shared/checks ]; then $(MAKE) compile && ../shared/checks/strain.py growth alive_and_ && \
	for seed in 2 3 4 5 6 7 8 9 10 11; do SEED=$$seed ../shared/checks/living.py live away lockstep || exit; done; \
	else echo "../shared is absent: skipping its checks of growth, load and the live market"; fi
	.ci/newest-python

bench: install compile
	$(BIN)/python -m benchmarks

lint: .venv/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "openbell needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# Each stamp stands for openbell with one extra of pyproject.toml, and `dev` includes the others.
# --no-compile leaves bytecode to the first import, since most of what is installed is never imported.
.venv/.has-run: TARGET = --no-compile -e .
.venv/.has-test: TARGET = --no-compile -e '.[test]'
.venv/.has-compile: TARGET = -e '.[compile]'
.venv/.has-dev: TARGET = -e '.[dev]'
.venv/.has-dev: INCLUDED = .venv/.has-compile .venv/.has-test
.venv/.has-%: pyproject.toml constraints.txt | $(BIN)/pip
	OPENBELL_PURE=1 $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt $(TARGET)
	@touch $@ .venv/.has-run $(INCLUDED)
