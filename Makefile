# Every target creates .venv and builds the extension in release mode if it has to.
PYTHON ?= python3
BIN := .venv/bin
PEERS := PYTHONPATH=tests OPENBLAS_NUM_THREADS=1

.PHONY: figures test test-minimum lint docs pictures bench coverage dist-check cross-check build

figures: build
	$(BIN)/relayflow figures --out figures

test: lint
	cargo test --locked
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --dist worksteal

test-minimum: build
	.ci/test-minimum

lint: build .venv/dev
	cargo fmt --check
	PYO3_PYTHON=$(CURDIR)/$(BIN)/python cargo clippy --locked --all-targets --all-features -- -D warnings
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest relayflow._core

# Notebooks run again only if their own code has changed. Delete build/ to run them all.
docs: build .venv/docs
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m sphinx --fail-on-warning --fresh-env --quiet --doctree-dir build/doctrees docs build/html
	@echo "The site is at build/html/index.html"

# ONLY="tutorial.md" draws the pictures of some pages.
pictures: build .venv/dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/manual/examples.py $(ONLY)

# ONLY="gls curve" runs some of the benchmarks.
bench: build .venv/bench
	$(PEERS) $(BIN)/python benches/run.py $(ONLY)

# ONLY="hard --seeds 10" runs a part; see --help.
coverage: build
	$(PEERS) $(BIN)/python tests/interval_coverage.py $(ONLY)

# FROM=wheel checks one way of installing.
dist-check: .venv/base
	$(BIN)/python tests/dist_check.py $(FROM)

cross-check: build
	.ci/cross-check

# `maturin develop` would install the whole development group too.
build: .venv/base
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pip install --quiet --no-build-isolation --editable .

.venv/base:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet "pip>=25.1" "maturin>=1.9.4,<2"
	touch $@

.venv/dev: pyproject.toml .venv/base
	$(BIN)/pip install --quiet --group dev
	touch $@

.venv/docs: pyproject.toml .venv/base
	$(BIN)/pip install --quiet --group docs
	touch $@

.venv/bench: pyproject.toml .venv/base
	$(BIN)/pip install --quiet --group bench
	touch $@
