import csv
import os
import tempfile
import uuid
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import settings
from pypower.api import ext2int, makeYbus

import pfbench
from pfbench.bench.machine import library_versions
from pfbench.bench.reuse import CellIndex, Ledger
from pfbench.cli.main import main
from pfbench.driver.outcome import Status
from pfbench.formats import matpower
from pfbench.formats.locate import find_case
from pfbench.grid.network import build_network
from pfbench.peers.optional import shortfall
from pfbench.report.figures.canvas import Canvas
from pfbench.report.figures.draw import KINDS
from pfbench.report.figures.style import method_styles
from pfbench.runs.manifest import Manifest
from pfbench.runs.record import distinct
from pfbench.runs.store_writer import writing
from pfbench.runs.stored_form import as_line, from_line
from pfbench.startup import tune_garbage_collector

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
INPUTS = DATA / "inputs"
FIVE_BUS = (ROOT / "cases" / "case5_textbook.m").read_text(encoding="utf-8")

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or limits")

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")
os.environ["PFBENCH_DEBUG"] = "1"
# Idle BLAS threads spin, and take a core from the other half of the tests. This setting reaches the
# processes that start from here on, among them those in which xdist runs the tests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# xdist hands these files out first, so that no process is left alone with a long one at the end.
# `pytest --durations=50` shows which belong here.
LONGEST_FIRST = [
    "ranking/test_ranking.py",
    "reproduce/test_papers.py",
    "test_machines.py",
    "regression/test_life_of_a_library.py",
    "judge/test_hidden_solutions.py",
    "bench/test_description.py",
    "api/test_matpower_agreement.py",
    "contingency/test_contingency.py",
    "test_released.py",
    "test_packaging.py",
    "ranking/test_gaming.py",
    "spec/test_spec.py",
    "test_third_release.py",
    "runs/test_store.py",
    "batch/test_batches.py",
    "linalg/test_kernel_cache.py",
    "test_tutorial.py",
    "bench/test_learned_models.py",
    "bench/test_workers.py",
    "report/test_browser.py",
    "catalogue/test_matlab_solvers.py",
    "judge/test_standard_set.py",
    "driver/test_budget.py",
    "planting/test_planting.py",
    "cli/test_terminal.py",
    "formats/test_pandapower_indices.py",
    "api/test_functions.py",
    "report/test_plots.py",
    "catalogue/test_plugins.py",
    "catalogue/test_isolation.py",
    "formats/test_inputs.py",
    "bench/test_long_batches.py",
    "bench/test_files_read.py",
]


def pytest_configure(config):
    tune_garbage_collector()
    config.option.loadscopereorder = False  # Otherwise xdist sorts files by their number of tests.


def pytest_pyfunc_call():
    """pytest changes this variable for each test, and a change stops the forking of workers."""
    os.environ["PYTEST_CURRENT_TEST"] = "some test"


def pytest_fixture_setup():
    pytest_pyfunc_call()


def pytest_collection_modifyitems(config, items):
    if hasattr(config, "workerinput"):  # Only a process of xdist has this.
        places = {ROOT / "tests" / name: place for place, name in enumerate(LONGEST_FIRST)}
        items.sort(key=lambda item: places.get(item.path, len(places)))


@cache
def network_of(name):
    return build_network(pfbench.load_case(name))


def needs_tool(distribution):
    """A mark that skips a test if this other tool is missing or too old."""
    state = shortfall(distribution)
    return pytest.mark.skipif(bool(state), reason=f"{distribution} {state}")


needs_grid_model = pytest.mark.skipif(
    not find_spec("power_grid_model"), reason="no power-grid-model"
)
"""For a test that any release of that tool will do for."""


def rows_of(folder):
    with Path(folder, "runs.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def altered(record, **columns):
    """A copy of a record with other values in its stored line, or in that line's description."""
    line = as_line(record)
    more = {name: columns.pop(name) for name in line["description"].keys() & columns.keys()}
    return from_line(line | columns | {"description": line["description"] | more})


def cli(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


@pytest.fixture(autouse=True, scope="session")
def _large_cases_read_once():
    """Share MATPOWER's large cases, which are immutable, between the tests of a process."""
    read, folder, known = matpower.read_matpower, find_case("case9").parent, {}

    def read_once(path, base_mva, read_other):
        if path.parent != folder or path.stat().st_size < 100_000:
            return read(path, base_mva, read_other)
        if (path, base_mva) not in known:
            known[path, base_mva] = read(path, base_mva, read_other)
        return known[path, base_mva]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matpower, "read_matpower", read_once)
        yield


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def run_spec(write):
    """Run a spec's text, once per cell unless it says otherwise."""

    def run_spec(text, **options):
        repeats = None if "repeats" in text else 1
        return pfbench.run(write("spec.yaml", text), repeats=repeats, **options)

    return run_spec


QUIET = {"VERBOSE": 0, "OUT_ALL": 0}


def plain_ppc(name):
    ppc = pfbench.load_case(name).to_ppc()
    return {key: ppc[key] for key in ("version", "baseMVA", "bus", "gen", "branch")}


def scaled(name, load=1.0, generation=1.0, r=1.0, x=1.0):
    ppc = plain_ppc(name)
    ppc["bus"][:, 2:4] *= load
    ppc["gen"][:, 1] *= generation
    ppc["branch"][:, 2:4] *= r, x
    return ppc


def small_case(buses, branches):
    """Buses are (type, MW of load, MVAr), from number 1; branches are (from, to, r, x)."""
    return {
        "baseMVA": 100,
        "bus": [[k, *bus, 0, 0, 1, 1, 0, 1, 1, 2, 0] for k, bus in enumerate(buses, 1)],
        "gen": [
            [k, 0, 0, 9999, -9999, 1, 100, 1, 9999, 0]
            for k, bus in enumerate(buses, 1)
            if bus[0] > 1
        ],
        "branch": [[*branch, 0, 0, 0, 0, 0, 0, 1] for branch in branches],
    }


def voltages(solution):
    return solution.vm * np.exp(1j * np.deg2rad(solution.va_deg))


def generator_faults(case, solution):
    """From the voltages and PYPOWER's matrices: excesses in MVAr, and wrong sides in p.u."""
    ppc = ext2int(plain_ppc(case))
    bus, gen, v = ppc["bus"], ppc["gen"], voltages(solution)
    ybus = makeYbus(ppc["baseMVA"], bus, ppc["branch"])[0]
    q = (v * np.conj(ybus @ v)).imag * ppc["baseMVA"] + bus[:, 3]
    at = gen[:, 0].astype(int)
    high, low = (np.bincount(at, gen[:, k], len(bus))[at] for k in (3, 4))
    q, rise, regulates = q[at], abs(v[at]) - gen[:, 5], bus[at, 1] == 2
    regulates &= np.append(at[1:] != at[:-1], True)  # each bus once, by its last generator
    over = np.maximum(q - high, low - q)[regulates]
    wrong = regulates & (((rise > 1e-6) & (q > low + 1e-3)) | ((rise < -1e-6) & (q < high - 1e-3)))
    return over[over > 1e-3], abs(rise[wrong])


def plotted(store, **entry):
    """The points of each data line of a figure, by the title of its panel."""
    records = list(distinct(store.records()))
    styles = method_styles(record.solver.method_label for record in records)
    KINDS[entry["kind"]].draw(canvas := Canvas(entry, styles, asked_for=True), records)
    return {
        axes.get_title().replace("\n", " "): [
            line.get_xydata().tolist() for line in canvas.data_lines if line.axes is axes
        ]
        for axes in canvas.figure.axes
    }


def made_up_run(plan, iterations_of):
    """Store a plan's cells as if each had converged in so many iterations. Nothing is solved."""
    methods = (method for part in plan.experiment.parts for method in part.methods)
    manifest = Manifest(
        **{
            "name": "spec",
            "cells": len(plan),
            "key": uuid.uuid4().hex,
            "machine": {},
            "versions": {},
        },
        spec=plan.experiment.resolved(),
        plugin_defaults={method.shown_as: method.unstated() for method in methods if method.file},
    )
    with writing(Path(tempfile.mkdtemp(dir=".")), manifest) as writer:
        ledger = Ledger(CellIndex(plan, library_versions()), [], writer.add)
        for cell in (cell for cell in plan if not ledger.done[cell.number]):
            record = cell.record(Status.CONVERGED)
            record.work.iterations, record.verdict.reference_vm_min = iterations_of(cell), 1.0
            record.facts.loading = record.facts.loading or 0.5
            ledger.enter(record)
        writer.finish()
    return writer.store
