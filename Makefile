# `make` runs the whole pipeline, and `make test` all checks. Both first set up .venv.

PYTHON ?= python3
BIN := .venv/bin
COMPILE := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-header --no-annotate

.PHONY: all install lint test test-install test-slurm benchmark docs report pins

all: install
	@RADIAL_UPDATES_BRIEF=1 $(BIN)/snakemake --cores all

install: .venv/installed

.venv/installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -qq --no-deps --requirement envs/requirements.txt --editable .
	touch $@

.venv/installed-dev: envs/requirements-dev.txt .venv/installed
	$(BIN)/python -m pip install -qq --no-deps --requirement envs/requirements-dev.txt
	touch $@

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# One thread each, since the tests already run side by side.
test: lint
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist loadscope

test-install: .venv/installed-dev
	$(BIN)/pytest -m "install or long"

test-slurm: .venv/installed-dev
	$(BIN)/pytest -m slurm

benchmark: .venv/installed-dev
	$(BIN)/python -m benchmarks --write

# Copy the numbers in results/ into the tables under docs/.
docs: all
	$(BIN)/python -m scripts.docs

report: all
	$(BIN)/snakemake --report report.html

# After a change of the dependencies in pyproject.toml; add UPGRADE=--upgrade for newer versions.
pins: .venv/installed-dev
	$(COMPILE) $(UPGRADE) --all-extras --group dev --output-file envs/requirements-dev.txt
	$(COMPILE) --constraints envs/requirements-dev.txt --output-file envs/requirements.txt
	{ sed '/- pip:/q' envs/environment.yaml; sed 's/^/      - /' envs/requirements.txt; } > envs/new.partial
	mv envs/new.partial envs/environment.yaml
