"""The timing gate: two revisions measured on one machine, solve by solve in turn.

A shared machine changes speed from one second to the next, and one process is a few per cent faster
than another through its memory layout alone. Taking turns cancels the first. A fresh pair of
processes in each round averages out the second, and the spread of the rounds gives the interval.
"""

import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from pfbench.bench.execution.child import Guard
from pfbench.bench.measure import SHORT_SECONDS
from pfbench.bench.progress import Progress
from pfbench.bench.spread import Estimate
from pfbench.errors import InputError, ToolError
from pfbench.regression import origins
from pfbench.regression.compare import Comparison, TimingRule, add_change, compare
from pfbench.regression.revision import Tree, Trees
from pfbench.regression.times import RoundTimes, mean_of, one_of_many, over_rounds, round_of
from pfbench.runs.record import Record, distinct
from pfbench.runs.store import Store

TURNS_PER_ROUND = 6
# Every release has one `probe.py`, though not all in the same folder.
_PROBE = """
import pathlib, runpy, pfbench
(file,) = pathlib.Path(pfbench.__file__).parent.rglob("probe.py")
runpy.run_path(str(file), run_name="__main__")
"""
# Unlike the command, the function leaves nothing in the current folder. Every release has it.
_RUN = """
import sys, pfbench
try:
    pfbench.run(sys.argv[1], out=sys.argv[2], repeats=1)
except Exception as error:
    print(error, file=sys.stderr)
    sys.exit(2 if isinstance(error, pfbench.InputError) else 3)
"""

TimeRound = Callable[[Sequence[int]], list[RoundTimes]]
"""Times the cells at these positions with a fresh pair of processes."""


def gate(trees: Trees, rounds: int, rule: TimingRule, progress: Progress) -> Comparison:
    old, new = (_counted(tree, progress) for tree in trees.sides)
    with ThreadPoolExecutor(2) as pool:
        loaded = list(pool.map(_files_loaded, trees.sides, (old, new)))
    notes = origins.check(trees, *loaded)

    def timer(pairs: list[tuple[Record, Record]], found: Comparison, rule: TimingRule) -> None:
        if not pairs:
            return
        taken = take_rounds(_Rounds(trees, pairs, progress).time, len(pairs), rounds, rule.ratio)
        for (_, record), own in zip(pairs, taken, strict=True):
            add_change(found, record, one_of_many(over_rounds(own), len(pairs)), rule)
        # The cells of a round share their processes, so they are averaged before the rounds are.
        means = [mean_of([own[k] for own in taken]) for k in range(rounds)]
        found.mean_ratio = over_rounds(means).ratio

    comparison = compare(old, new, rule, same_spec=True, timer=timer)
    comparison.notes += notes
    return comparison


def take_rounds(
    time: TimeRound, cells: int, rounds: int, threshold: float
) -> list[list[RoundTimes]]:
    """Time the cells, and return the rounds of each.

    A cell whose time has moved half way to the threshold gets as many rounds again. If it is then
    past the threshold, but not by more than its noise, it gets them once more.
    """
    taken: list[list[RoundTimes]] = [[] for _ in range(cells)]
    limit = math.log(threshold)

    def add_rounds(wanted: Callable[[Estimate], bool]) -> None:
        chosen = [k for k, own in enumerate(taken) if not own or wanted(over_rounds(own).ratio)]
        for _ in range(rounds if chosen else 0):
            for position, times in zip(chosen, time(chosen), strict=True):
                taken[position].append(times)

    add_rounds(lambda ratio: True)
    add_rounds(lambda ratio: abs(math.log(ratio.value)) > limit / 2)
    add_rounds(lambda ratio: limit < abs(math.log(ratio.value)) < limit + ratio.below)
    return taken


class _Rounds:
    def __init__(
        self, trees: Trees, pairs: list[tuple[Record, Record]], progress: Progress
    ) -> None:
        self._trees, self._pairs, self._progress, self._number = trees, pairs, progress, 0

    def time(self, positions: Sequence[int]) -> list[RoundTimes]:
        self._number += 1
        self._progress.begin(len(positions))
        with ExitStack() as stack:
            probes = [
                stack.enter_context(closing(_Probe(t, self._number))) for t in self._trees.sides
            ]
            return [self._turns(probes, self._pairs[position]) for position in positions]

    def _turns(self, probes: list["_Probe"], pair: tuple[Record, Record]) -> RoundTimes:
        # A short solve is up to twice as slow just after the other process has had the core.
        solves = 2 if min(record.cost.time_s or 0 for record in pair) < SHORT_SECONDS else 1
        turns, order = [], (0, 1) if self._number % 2 else (1, 0)
        for _ in range(TURNS_PER_ROUND):
            seconds = {side: probes[side].time(pair[side], solves) for side in order}
            turns.append((seconds[0], seconds[1]))
        self._progress.advance(f"timing, round {self._number}")
        return round_of(turns)


def _counted(tree: Tree, progress: Progress) -> list[Record]:
    """Run one side's spec in the ordinary way, for its outcomes and counts."""
    progress.note(f"running {tree.name}")
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-P", "-c", _RUN, tree.spec_argument, scratch]
        done = subprocess.run(
            command,
            cwd=tree.folder,
            env=tree.environment | {"PYTHONIOENCODING": "utf-8"},
            capture_output=True,
        )
        if done.returncode:
            kind = InputError if done.returncode == 2 else ToolError
            said = done.stderr.decode(errors="replace").strip()
            raise kind(f"the run of {tree.name} failed:\n{said}\n{tree.advice}".strip())
        return list(distinct(Store.open(Path(scratch)).records()))


def _files_loaded(tree: Tree, records: list[Record]) -> set[Path]:
    """The files that a side reads or runs to solve one problem of each case with each method."""
    solved = {(r.problem.case_label, r.solver.method_label): r for r in records if r.met_tolerance}
    with tempfile.TemporaryDirectory() as scratch:
        listing = Path(scratch, "files")
        with closing(_Probe(tree, 0, origins.watched(_PROBE, listing))) as probe:
            for record in solved.values():
                probe.time(record)
            probe.finish()
        return origins.listed(listing)


class _Probe:
    def __init__(self, tree: Tree, number: int, code: str = _PROBE) -> None:
        self._name = tree.name
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", code, tree.spec_argument],
            cwd=tree.folder,
            env=tree.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._guard = Guard(self._process.pid)
        self._round, self._pinned = number, False

    def time(self, record: Record, solves: int = 1) -> float:
        """Solve a cell that many times, and return the seconds of the last solve."""
        process = self._process
        assert process.stdin
        assert process.stdout
        try:
            process.stdin.write(b"%d\n" % record.cell * solves)
            process.stdin.flush()
            *_, seconds = (float(process.stdout.readline()) for _ in range(solves))
        except (OSError, ValueError):
            cell = f"{record.solver.method_label} on {record.problem.case_label}"
            raise ToolError(f"{self._name} stopped while timing {cell}") from None
        if not self._pinned:
            self._pin()
        return seconds

    def _pin(self) -> None:
        """Bind the process to this round's core. Cores differ in speed, so both sides share one."""
        self._pinned = True
        with suppress(AttributeError, OSError):
            cores = sorted(os.sched_getaffinity(0))
            pid = self._process.pid
            os.sched_setaffinity(pid, core := [cores[self._round % len(cores)]])
            for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():  # Octave
                os.sched_setaffinity(int(child), core)

    def finish(self) -> None:
        """Let the process end by itself."""
        assert self._process.stdin
        self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(60)

    def close(self) -> None:
        self._guard.dismiss()
        self._process.kill()
        with suppress(OSError), self._process:  # closes its pipes, and waits
            pass
