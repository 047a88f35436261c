PYTHON ?= python3
BIN := .venv/bin
# Node.js comes with the Python tools, so a machine needs none of its own.
NODE := PATH="$(CURDIR)/$(BIN):$$PATH"
INSTALL := scripts/python-packages $(BIN)/python
PIN := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
# Each file stays with one worker, in the order that tests/conftest.py gives.
BY_FILE := -q --dist loadfile --no-loadscope-reorder
# One worker more than two cores, since the tests of servers and of the page often only wait.
IN_PARALLEL := $(BY_FILE) -n 3

.PHONY: run check docs pictures test test-modules test-lowest lint bench bench-quick vendor pin

run: .venv/.run
	$(BIN)/python app.py $(ARGS)

# Everything but the tests marked `slow`. It needs no browser, Redis or nginx.
check: lint test-modules
	$(BIN)/pytest $(BY_FILE) -n 2 -m "not slow" --ignore tests/browser $(ARGS)

test: lint test-modules
	scripts/system-packages $(BIN)/python
	$(BIN)/pytest $(IN_PARALLEL)

test-modules: .venv/.test
	$(NODE) node --test --test-reporter=dot tests/page/*.test.mjs

# The Python tests, with every direct dependency at the lowest version that pyproject.toml allows.
test-lowest: .venv/.test
	scripts/system-packages $(BIN)/python
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip compile pyproject.toml --quiet --extra team --resolution lowest-direct -o .venv/lowest/pins.txt >/dev/null
	$(BIN)/uv pip install --quiet --python .venv/lowest -c .venv/lowest/pins.txt -e ".[team,dev]"
	.venv/lowest/bin/pytest $(IN_PARALLEL) --ignore tests/test_install.py $(ARGS)

lint: .venv/.test node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(NODE) npx eslint .
	cmp node_modules/plotly.js-basic-dist-min/plotly-basic.min.js assets/vendor/plotly-basic.min.js
	$(NODE) npx prettier --check --log-level warn "**/*.mjs"

# The reference tables, from the declarations in frontier/schema/.
docs: .venv/.run
	$(BIN)/python scripts/reference_tables.py

pictures: .venv/.test
	scripts/system-packages $(BIN)/python
	$(BIN)/python scripts/guide_pictures.py

# It writes its figures into docs/performance.md and README.md.
bench: .venv/.bench
	scripts/system-packages $(BIN)/python
	$(BIN)/python -m benchmarks $(ARGS)

bench-quick: .venv/.bench
	$(BIN)/python -m benchmarks --quick $(ARGS)

# The page's copy of Plotly's basic bundle, at the version in package.json. Users need no Node.js.
vendor: node_modules
	cp node_modules/plotly.js-basic-dist-min/plotly-basic.min.js assets/vendor/

# Dependencies are declared in pyproject.toml. These three files are made from it.
pin: .venv/.test
	$(PIN) --extra team --extra dev -o requirements-dev.txt
	$(PIN) --extra team -c requirements-dev.txt -o deploy/requirements.txt
	$(PIN) -c requirements-dev.txt -o requirements.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: requirements.txt | $(BIN)/python
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps -e .
	touch $@

.venv/.test: requirements-dev.txt .venv/.run
	$(INSTALL) -r requirements-dev.txt
	touch $@

node_modules: package-lock.json .venv/.test
	$(NODE) npm ci --silent --no-audit --no-fund
	touch $@

.venv/.bench: pyproject.toml .venv/.test
	$(BIN)/python -m pip install -q -c requirements-dev.txt -e ".[bench]"
	touch $@
