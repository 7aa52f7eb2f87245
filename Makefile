PYTHON ?= python3
BIN := .venv/bin
LONG_STEPS := long-tests long-browser long-load long-live long-newest

# The tests start hundreds of processes, and each would otherwise compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run install compile test test-browser long $(LONG_STEPS) lint bench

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

# tests/seeds.py says how to ask for more seeds, or for others.
long:
	@$(MAKE) --no-print-directory --keep-going --jobs=1 compile $(LONG_STEPS)

long-tests: .venv/.has-test
	$(BIN)/pytest -q -n auto --dist worksteal -m long --durations=20

long-browser: .venv/.has-dev
	$(BIN)/pytest -q -m long tests/browser

ifneq ($(wildcard ../shared/checks),)
long-load: .venv/.has-run
	../shared/checks/strain.py growth alive_and_

# .ci/run has the first seed.
long-live: .venv/.has-run
	$(BIN)/python -c 'from tests.seeds import long_seeds; print(*long_seeds(11)[1:])' | xargs -n 1 -P 2 \
	sh -c 'SEED=$$0 ../shared/checks/living.py live away lockstep || { echo "FAILED: SEED=$$0"; exit 1; }'
else
long-load long-live:
	@echo "../shared is absent: skipping its checks for $@"
endif

long-newest: .venv/.has-run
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
