PYTHON ?= python3
BASE ?= main
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet
WHEELS ?= $(PIP) --no-compile --only-binary :all:
PFBENCH := $(VENV)/.pfbench
INSTALLED := $(VENV)/.installed
COMPILED := $(VENV)/.compiled

.PHONY: demo install test lint check regress published leaderboard benchmark clean

demo: $(PFBENCH)  ## install pfbench alone, then reproduce the ill-conditioned table
	$(BIN)/pfbench run experiments/ill_conditioned.yaml

$(PFBENCH): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) --editable .
	touch $@

install: $(COMPILED)  ## add the tools for development, and each peer that has a wheel here

# A peer with no wheel for this Python or processor is left out, and its tests are skipped.
$(INSTALLED): pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(WHEELS) --editable ".[dev,peers,klu,p3s,rustpower,open-load-flow]" 2> /dev/null || { \
		$(PIP) --no-compile --editable ".[dev]" && \
		for peer in lightsim2grid pandapower power-grid-model klu p3s rustpower open-load-flow; do \
			$(WHEELS) --editable ".[$$peer]" 2> /dev/null || echo "going on without $$peer, which could not be installed"; \
		done; }
	-$(WHEELS) --no-deps "parallel-pandapower-solver>=1.2.1,<1.3; python_version >= '3.12'"
	-$(WHEELS) --no-deps pypsa  # for its tables of types
	touch $(PFBENCH) $@

# pip would compile bytecode on one core, and over half of it for code that the tests never import.
$(COMPILED): $(INSTALLED)
	-$(BIN)/python -m compileall -qq -j 0 -x '/(tests|mypy|mypyc|setuptools|debugpy|lexers)/' $(VENV)/lib
	touch $@

# The tests start hundreds of processes. Where PYTHONDONTWRITEBYTECODE is set, as in many containers,
# each would compile pfbench's source again.
test: $(COMPILED)
	$(BIN)/python -m compileall -q pfbench
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	for file in papers/*/*.py; do $(BIN)/mypy $$file || exit; done  # their modules share names

check: $(INSTALLED)  ## outcomes and counts against the committed baseline
	$(BIN)/pfbench check --strict

regress: $(INSTALLED)  ## the timing gate: the working tree against BASE
	$(BIN)/pfbench check --against $(BASE) \
		--markdown results/runs/regress.md --json results/runs/regress.json

# The runs behind results/published. `pfbench reproduce` makes those of the papers' tables.
SCRATCH := results/runs/published
OTHERS ?= ill_conditioned_more tableaus contingency peers batches scaling robustness framework_success

published: $(INSTALLED)  ## remake results/published; about half an hour on an idle machine
	$(BIN)/pfbench reproduce --repeats 20 --out $(SCRATCH) > /dev/null || test $$? = 1  # 1 is a finding
	for name in $(OTHERS); do $(BIN)/pfbench run $$name --out $(SCRATCH)/$$name > /dev/null || exit; done
	$(BIN)/python benchmarks/publish.py $(SCRATCH) results/published

leaderboard: $(INSTALLED)  ## remake the results that `pfbench rank` ships with, and their tables
	$(BIN)/python benchmarks/leaderboard.py results/runs/leaderboard --fresh --jobs 2

BENCHMARKS ?= against_release kernel baselines peers batches batch_peers batch_memory fastest work plugins robust judge bus_types q_limits served contingency standard_set ranking reading long_runs gate

benchmark: $(INSTALLED)  ## measure the figures in docs/performance.md
	$(PIP) --editable ".[pglib]"
	$(BIN)/python -m compileall -q pfbench
	status=0; for name in $(BENCHMARKS); do $(BIN)/python benchmarks/$$name.py || status=1; done; \
		exit $$status

clean:  ## drop compiled kernels and tool caches; results stay
	find pfbench tests benchmarks -name __pycache__ -prune -exec rm -rf {} +
	rm -rf .mypy_cache .pytest_cache .ruff_cache .hypothesis dist
