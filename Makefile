PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST = $(BIN)/python -m pytest -n auto --dist loadfile

.PHONY: install quickstart test test-slow test-oldest lint peers requirements

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps -e .
	touch $@

quickstart: install
	$(BIN)/quakesift run experiment=quickstart

test: install
	$(PYTEST) -m "not slow"

# Whole installations, services, the manual's examples and the largest catalogs.
test-slow: install
	$(PYTEST) -m slow

# The oldest version of each dependency that pyproject.toml allows.
test-oldest:
	uv venv --clear --python $(PYTHON) .venv-oldest
	uv pip install --python .venv-oldest --resolution lowest-direct --all-extras -r pyproject.toml -e .
	.venv-oldest/bin/python -m pytest -n auto --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Other people's packages, for benchmarks and for the tests that they can read our files.
peers: install
	$(BIN)/python -m pip install --quiet -c requirements.txt -r benchmarks/requirements.txt

requirements:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate -o requirements.txt
