"""A kernel on the disk is used again exactly when nothing that it uses has changed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SETTINGS = """
from enum import IntEnum
from typing import NamedTuple

import numpy as np

MARGIN = 1
THROUGH_MODULE = 1
TABLE = np.array([1])
INNER = 1
DEFAULT = 1
EMITTED = 1
OVERLOADED = 1
UNUSED = 1

class Kind(IntEnum):
    PQ = 1

class Pair(NamedTuple):
    first: int; second: int
"""
HELPERS = """
from numba import types
from numba.extending import intrinsic
from settings import DEFAULT, EMITTED, INNER
from pfbench.linalg.compiled import compiled, inlined

@inlined
def inner():
    return INNER

@compiled
def outer():
    return inner()

@compiled
def literal():
    return 1 + 0

@compiled
def with_default(x=DEFAULT):
    return x

@intrinsic
def emitted(_):
    return types.int64(), lambda context, *rest: context.get_constant(types.int64, EMITTED)

def stub():
    raise NotImplementedError
"""
OVERLOADS = """
import helpers, settings
from numba.extending import overload

@overload(helpers.stub)
def _stub():
    return lambda: settings.OVERLOADED
"""
USES = ["MARGIN", "settings.THROUGH_MODULE", "TABLE[0]", "Kind.PQ.value", "outer()", "literal()"]
USES += ["with_default()", "emitted()", "stub()", "pair.first"]
PROGRAM = (
    """
import overloads, settings
from helpers import emitted, literal, outer, stub, with_default
from settings import MARGIN, TABLE, Kind, Pair
from pfbench.linalg.compiled import compiled
kernels = []
"""
    + "".join(
        f"@kernels.append\n@compiled\ndef kernel{k}(pair):\n    return {use}\n"
        for k, use in enumerate(USES)
    )
    + """
print(*(kernel(Pair(first=1, second=2)) for kernel in kernels))
print(sum(len(kernel.stats.cache_hits) for kernel in kernels))
"""
)


def run(file):
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache", "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run([sys.executable, file], env=environment, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines(), done.stderr


def test_a_kernel_is_recompiled_only_when_something_that_it_uses_changes(write):
    write("settings.py", SETTINGS)
    write("helpers.py", HELPERS)
    write("overloads.py", OVERLOADS)
    write("program.py", PROGRAM)
    ones = " ".join("1" * len(USES))
    assert run("program.py") == ([ones, "0"], "")

    unrelated = SETTINGS.replace("UNUSED = 1", "UNUSED = 2")
    write("settings.py", unrelated)
    assert run("program.py") == ([ones, str(len(USES))], "")

    write("settings.py", SETTINGS.replace("1", "3"))
    write("helpers.py", HELPERS.replace("1 + 0", "3 + 0"))
    assert run("program.py")[0][0] == "3 " * (len(USES) - 1) + "1"

    swapped = SETTINGS.replace("first: int; second: int", "second: int; first: int")
    write("settings.py", swapped)
    assert run("program.py")[0][0].endswith(" 1")


SIMPLE = """
import numba
from numba.core import caching, dispatcher

def afterwards(kind, action):
    original = kind.__init__
    def changed(self, *arguments, **options):
        original(self, *arguments, **options)
        action(self)
    kind.__init__ = changed

{change}
from settings import MARGIN
from pfbench.linalg.compiled import compiled

@compiled
def margin():
    return MARGIN

print(margin())
"""
CHANGES_IN_NUMBA = {
    "no cache class": "import numba.core.ccallback; del caching.FunctionCache",
    "no index attribute": "afterwards(caching.Cache, lambda self: delattr(self, '_cache_file'))",
    "no file name": "del caching.CacheImpl.filename_base",
    "another way to load": "caching.Cache.load_overload = lambda self: None",
    "another way to save": "caching.Cache.save_overload = lambda self: None",
    "keys are ignored": "caching.Cache._index_key = lambda *arguments: 0",
    "the kernel's attribute is renamed": (
        "import inspect, textwrap\n"
        "for name in '__init__', 'compile':\n"
        "    text = textwrap.dedent(inspect.getsource(getattr(dispatcher.Dispatcher, name)))\n"
        "    text = text.replace('self._cache.', 'self._kept.')\n"
        "    exec(text.replace('self._cache =', 'self._kept ='), vars(dispatcher), found := {})\n"
        "    setattr(dispatcher.Dispatcher, name, found[name])"
    ),
}


@pytest.mark.parametrize("change", CHANGES_IN_NUMBA)
def test_a_changed_numba_costs_a_note_and_never_gives_a_stale_kernel(write, change):
    write("program.py", SIMPLE.format(change=CHANGES_IN_NUMBA[change]))
    write("settings.py", "MARGIN = 7")
    printed, notes = run("program.py")
    assert printed == ["7"]
    assert notes.startswith("note: compiled code cannot be kept, since the cache of numba")
    assert notes.count("\n") == 1
    assert not list(Path().rglob("*.nbc"))  # so there is nothing that could go stale
