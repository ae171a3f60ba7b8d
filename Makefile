PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST = $(BIN)/python -m pytest -n auto --dist loadfile
SITE ?= build/docs
TUTORIALS ?= cache

.PHONY: install quickstart test test-slow test-oldest test-openquake lint docs peers requirements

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

# OpenQuake's own bounds hold numba and NumPy back. Its GDAL has no wheel, and we need none.
test-openquake:
	uv venv --clear --python $(PYTHON) .venv-openquake
	echo "gdal; python_version < '3'" > .venv-openquake/overrides.txt
	uv pip install --python .venv-openquake --override .venv-openquake/overrides.txt \
		'openquake.engine==3.26.*' -e '.[dev]'
	CI=1 .venv-openquake/bin/python -m pytest -n auto --dist loadfile -m "not slow"

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual, in $(SITE)/html. A tutorial runs again only when its code has changed:
# TUTORIALS=force runs them all, and TUTORIALS=off none. Every page is read anew, so that
# no warning is missed. `make -o install docs VENV=...` uses an environment as it is.
docs: install
	$(BIN)/python -m sphinx build --fail-on-warning --fresh-env --quiet \
		--define nb_execution_mode=$(TUTORIALS) --doctree-dir $(SITE)/doctrees docs $(SITE)/html

# Other people's packages, for benchmarks and for the tests that they can read our files.
peers: install
	$(BIN)/python -m pip install --quiet -c requirements.txt -r benchmarks/requirements.txt

requirements:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate -o requirements.txt
