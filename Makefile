# `make` runs the paper's study; `make test` runs the quick checks. Both build .venv first.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: study environment test test-slow lint format test-cluster test-wheel benchmark pins

study: $(READY)
	$(BIN)/psrefract run

environment: $(READY)

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("psrefract needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q src
	touch $@

test: lint
	$(PYTEST) -m 'not slow and not cluster'

test-slow: $(READY)
	$(PYTEST) -m 'slow and not cluster'

lint: $(READY)
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow/rules
	$(BIN)/mypy
	$(BIN)/snakemake --lint

format: $(READY)
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format .
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt Snakefile workflow/rules

# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
test-cluster: $(READY)
	tests/cluster/one-node-slurm $(BIN)/pytest -m cluster tests/cluster

test-wheel: $(READY)
	PYTHON="$(PYTHON)" tests/wheel-check

benchmark: $(READY)
	$(BIN)/python benchmarks/engines.py
	$(BIN)/python benchmarks/image_engine.py
	$(BIN)/python benchmarks/scaling.py

# Needs uv. The pins hold for every platform and Python version, and name no package index.
pins:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --group dev \
		--no-annotate --custom-compile-command "make pins" pyproject.toml -o envs/requirements.txt
