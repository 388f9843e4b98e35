"""Plug-ins share a process, yet each runs its own code, and none can spoil a run or its output."""

import json
import os
import subprocess
import sys
from importlib import import_module

import pytest
from conftest import posix_only

import pfbench

STEPS = """
import os, sys, importlib, pfbench
{first}
@pfbench.method("mine")
def mine(eq, x):
    {lazily}
    while True:
        yield (x := x + LENGTH * eq.newton_step(x))
"""
LIB = "sys.path.insert(0, os.path.join(os.path.dirname(__file__), 'lib'))"
WAYS = {
    "on the path": (f"{LIB}; from core import LENGTH", "pass"),
    "on the path, lazily": (LIB, "from core import LENGTH"),
    "as a package": ("", "from lib.core import LENGTH"),
    "beside it, lazily": ("", "from helper import LENGTH"),
    "by a computed name": ("", "LENGTH = importlib.import_module('hel' + 'per').LENGTH"),
}


@pytest.fixture
def twins(write):
    """For each way of importing, a plug-in with whole steps and one with half steps."""
    files = []
    for number, (first, lazily) in enumerate(WAYS.values()):
        for length in 1, 0.5:
            folder = f"way{number}_{length}"
            files.append(write(f"{folder}/mine.py", STEPS.format(first=first, lazily=lazily)))
            for module in "helper.py", "lib/core.py":
                write(f"{folder}/{module}", f"LENGTH = {length}")
    return files


def test_each_plugin_runs_its_own_modules_in_a_run(twins, run_spec):
    methods = [{"file": str(file), "label": file.parent.name} for file in twins]
    frame = run_spec(json.dumps({"cases": "case9", "methods": methods, "repeats": 2})).to_frame()
    assert list(frame.sort_values("cell").iterations) == [4, 28] * len(WAYS)


def test_each_runs_its_own_in_python_and_leaves_the_callers_alone(twins, write, monkeypatch):
    monkeypatch.syspath_prepend(write("callers/helper.py", "LENGTH = 0").parent)
    path, files = sys.path.copy(), twins[:-2]
    callers = import_module("helper")
    try:
        found = [pfbench.solve("case9", str(file), start="flat").iterations for file in files * 2]
        assert found == [4, 28] * len(files)
        assert (sys.modules["helper"], sys.path) == (callers, path)
        assert "core" not in sys.modules
    finally:
        del sys.modules["helper"]


PROCESSES = """
import multiprocessing, os, subprocess, sys, pfbench

def newton(eq, x):
    while True:
        yield (x := x + eq.newton_step(x))

def read(path):
    with open(path) as file:
        return len(file.read())

@pfbench.method("leaves")
def leaves(eq, x):
    if not (child := os.fork()):
        sys.exit(7)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
    return newton(eq, x)

@pfbench.method("goes_on")
def goes_on(eq, x):
    if child := os.fork():
        os.waitpid(child, 0)
    return newton(eq, x)

@pfbench.black_box("pooled")
def pooled(problem, *, way: str = "fork"):
    with multiprocessing.get_context(way).Pool(1) as pool:
        assert pool.map(read, [os.path.abspath("data.txt")]) == [4]
    return pfbench.solve("case9").voltages

@pfbench.method("another_python")
def another_python(eq, x):
    code = "import sys; sys.exit(any('site-packages' in entry for entry in sys.path))"
    subprocess.run([sys.executable, "-S", "-c", code], check=True)
    return newton(eq, x)
"""


@posix_only
def test_a_plugin_may_fork_and_start_another_python(write, run_spec):
    write("processes.py", PROCESSES), write("data.txt", "text")
    methods = [f"processes.py:{name}" for name in ("leaves", "goes_on", "pooled", "another_python")]
    methods += [{"file": "processes.py", "name": "pooled", "way": "spawn"}, "nr"]
    frame = run_spec(json.dumps({"cases": "case9", "methods": methods})).to_frame()
    assert list(frame.status) == ["converged"] * 6, list(frame.detail)


NOISY = """
import atexit, ctypes, os, sys, pfbench
ctypes.CDLL(None).puts(b"loading")
atexit.register(print, "at exit")

@pfbench.method("mine")
def mine(eq, x):
    if not (child := os.fork()):
        sys.exit()
    os.waitpid(child, 0)
    while True:
        ctypes.CDLL(None).puts(b"from C")
        os.system("echo from a shell")
        yield (x := x + eq.newton_step(x))
"""


@posix_only
def test_what_a_plugin_prints_in_any_way_goes_to_standard_error(write):
    write("mine.py", NOISY)
    command = "-m", "pfbench", "solve", "case9", "--method", "mine.py", "--format", "json"
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True, env=buffered)
    assert json.loads(done.stdout)["status"] == "converged"
    assert {"loading", "at exit", "from C", "from a shell"} == set(done.stderr.splitlines())


def test_an_options_default_may_be_an_object_of_the_plugins_own(write, run_spec):
    own = "def length(): return 1"
    text = STEPS.format(first=own, lazily="LENGTH = rule()").replace("x):", "x, *, rule=length):")
    write("mine.py", text)
    assert list(run_spec("{cases: case9, methods: mine.py}").to_frame().iterations) == [4]
