PYTHON ?= python3
BASE ?= main
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed

.PHONY: demo install test lint check regress published benchmark clean

demo: $(INSTALLED)  ## install, then reproduce the ill-conditioned table
	$(BIN)/pfbench run experiments/ill_conditioned.yaml

install: $(INSTALLED)

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev,peers]"
	-$(BIN)/python -m pip install --quiet --only-binary :all: "nbklu>=0.3"  # not on every platform
	touch $@

test: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: $(INSTALLED)  ## outcomes and counts against the committed baseline
	$(BIN)/pfbench check --strict

regress: $(INSTALLED)  ## the timing gate: the working tree against BASE
	$(BIN)/pfbench check --against $(BASE) \
		--markdown results/runs/regress.md --json results/runs/regress.json

benchmark: $(INSTALLED)  ## measure the speed and memory targets
	$(BIN)/python benchmarks/kernel.py

clean:  ## drop compiled kernels and tool caches; results stay
	find pfbench tests benchmarks -name __pycache__ -prune -exec rm -rf {} +
	rm -rf .mypy_cache .pytest_cache .ruff_cache .hypothesis dist
