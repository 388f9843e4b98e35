"""Helpers shared by the benchmark scripts."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from tabulate import tabulate
from threadpoolctl import threadpool_limits

from pfbench.bench.machine import describe_machine, library_versions

ROOT = Path(__file__).parent.parent
PFBENCH = [sys.executable, "-m", "pfbench"]

# The peak memory of a process starts from that of its parent, which here may hold large grids. So a
# small process stands between the two.
MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status != 0)
"""


def interleaved(calls: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The median seconds of each call, taking turns on one thread after one untimed round."""
    samples: dict[str, list[float]] = {name: [] for name in calls}
    with threadpool_limits(1):
        for _ in range(rounds + 1):
            for name, call in calls.items():
                began = time.perf_counter()
                call()
                samples[name].append(time.perf_counter() - began)
    return {name: statistics.median(times[1:]) for name, times in samples.items()}


def process(command: list[str], cwd: str | None = None, **environment: str) -> tuple[float, float]:
    """Run a command. Return its seconds, and the peak memory in MB of its largest process."""
    done = subprocess.run(
        [sys.executable, "-c", MEASURE, *command],
        cwd=cwd,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        check=False,
    )
    if done.returncode:
        raise SystemExit(f"failed: {' '.join(command)}")
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def check_out(revision: str, folder: Path) -> Path:
    """Clone this repository into the folder, at that revision."""
    subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "-q", revision], check=True)
    return folder


class Targets:
    def __init__(self) -> None:
        self._rows: list[list[str]] = []

    def add(self, what: str, measured: str, target: str = "", met: bool | None = None) -> None:
        self._rows.append([what, measured, target, {True: "met", False: "MISSED", None: ""}[met]])

    def report(self) -> None:
        """Print the figures, and exit 1 if a target was missed."""
        headers = ["what", "measured", "target", ""]
        print(tabulate(self._rows, headers, "github", disable_numparse=True))
        print(f"\n{describe_machine()}\n{library_versions()}")
        sys.exit(any(row[-1] == "MISSED" for row in self._rows))
