"""Whole commands and calls, as a share of the time that an earlier release takes for them.

Usage: against_release.py [REVISION]. Run it in a clone, on an idle machine. The two trees take
turns, each in new processes on one thread.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import PFBENCH, ROOT, Targets, check_out, process

Measure = Callable[[Path, dict[str, str]], float]
"""A function from a scratch folder and a tree's environment to seconds."""

RUNS_IN_A_LOOP = """
import pathlib, pfbench
pathlib.Path("loop.yaml").write_text("{cases: case14, methods: [nr, fdxb]}")
call = lambda: pfbench.run("loop.yaml")
call()
"""
NO_SOLUTION = """
import pfbench
ppc = pfbench.load_case("{case}").to_ppc()
ppc["bus"][:, 2:4] *= {load}
call = lambda: pfbench.prepare(ppc).solve("robust", q_limits=True, start="flat", judge=False)
assert call().status == "singular"
"""
MEDIAN_OF_CALLS = """
import statistics, timeit
print(statistics.median(timeit.repeat(call, number=1, repeat={times})))
"""


def command(words: str, scratch: Path, environment: dict[str, str]) -> float:
    return process([*PFBENCH, *words.split()], str(scratch), **environment)[0]


def first_time(words: str, scratch: Path, environment: dict[str, str]) -> float:
    empty = tempfile.mkdtemp(dir=scratch)
    return command(words, Path(empty), environment | {"NUMBA_CACHE_DIR": empty})


def calls(setup: str, times: int, scratch: Path, environment: dict[str, str]) -> float:
    program = [sys.executable, "-c", setup + MEDIAN_OF_CALLS.format(times=times)]
    empty = tempfile.mkdtemp(dir=scratch)
    return float(subprocess.check_output(program, cwd=empty, env=os.environ | environment))


# What is measured, how, in how many turns, and the share of the release's time that is aimed at.
ROWS: list[tuple[str, Measure, int, float]] = [
    *(
        (f"the first `{words}`, with compiling", partial(first_time, words), 1, 0.5)
        for words in ("solve case118", "contingency case30", "run ill_conditioned")
    ),
    ("`solve case_ACTIVSg70k`", partial(command, "solve case_ACTIVSg70k"), 3, 0.5),
    ("`pfbench.run` in a loop, on case14", partial(calls, RUNS_IN_A_LOOP, 7), 1, 0.25),
    *(
        (
            f"`robust` under Q limits, on {case} at {load} times its load",
            partial(calls, NO_SOLUTION.format(case=case, load=load), 1),
            1,
            0.2,
        )
        for case, load in (("case30", 3), ("case14", 2.5), ("case57", 1.8), ("case118", 2))
    ),
]


if __name__ == "__main__":
    results, revision = Targets(), sys.argv[1] if len(sys.argv) > 1 else "38af3a8"
    with tempfile.TemporaryDirectory() as name:
        scratch, release = Path(name), check_out(revision, Path(name, "release"))
        trees = [{"PYTHONPATH": str(t), "OPENBLAS_NUM_THREADS": "1"} for t in (ROOT, release)]
        for tree in trees:
            subprocess.run(
                [sys.executable, "-m", "compileall", "-q", tree["PYTHONPATH"] + "/pfbench"]
            )
            command("solve case_ACTIVSg2000", scratch, tree)  # so that no later row compiles
        for what, measure, turns, aim in ROWS:
            seconds = [[measure(scratch, tree) for tree in trees] for _ in range(turns)]
            now, before = map(statistics.median, zip(*seconds, strict=True))
            measured = f"{now / before:.2f} ({now:.2f} against {before:.2f} s)"
            results.add(what, measured, f"{aim:g}", now <= aim * before)
    results.report()
