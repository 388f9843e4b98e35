"""The timing gate: two revisions measured on one machine, solve by solve in turn.

A shared machine changes speed from one second to the next, and one process is a few per cent faster
than another through its memory layout alone. Taking turns cancels the first. A fresh pair of
processes in each round averages out the second, and the spread of the rounds gives the interval.
"""

import math
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from pfbench.bench.execution.child import Guard
from pfbench.bench.progress import Progress
from pfbench.bench.spread import Estimate
from pfbench.bench.timing import SHORT_SECONDS
from pfbench.errors import ToolError
from pfbench.regression.compare import Comparison, Pair, TimingRule, add_change, compare
from pfbench.regression.counting import PROBE
from pfbench.regression.revision import Tree
from pfbench.regression.times import RoundTimes, mean_of, one_of_many, over_rounds, round_of
from pfbench.runs.record import Record
from pfbench.wording import counted

TURNS_PER_ROUND = 6

TimeRound = Callable[[Sequence[int]], list[RoundTimes]]
"""Times the cells at these positions with a fresh pair of processes."""
TimePairs = Callable[[list[Pair]], list[list[RoundTimes]]]
"""Gives the rounds of each of these cells."""


def gate(
    old: list[Record], new: list[Record], rule: TimingRule | None, time: TimePairs
) -> Comparison:
    """Compare two revisions' records. With a `rule`, time the cells that both sides solve."""

    def timer(pairs: list[Pair], found: Comparison, rule: TimingRule) -> None:
        if not pairs:
            found.timing = None  # the outcomes then decide
            return
        taken = time(pairs)
        for (_, record), own in zip(pairs, taken, strict=True):
            add_change(found, record, one_of_many(over_rounds(own), len(pairs)), rule)
        # The cells of a round share their processes, so they are averaged before the rounds are.
        means = [mean_of(of_round) for of_round in zip(*taken, strict=False)]
        found.mean_ratio = over_rounds(means).ratio

    return compare(old, new, rule, same_spec=True, timer=timer)


def time_in_turns(
    sides: Sequence[Tree], rounds: int, threshold: float, progress: Progress, pairs: list[Pair]
) -> list[list[RoundTimes]]:
    return take_rounds(_Rounds(sides, pairs, rounds, progress).time, len(pairs), rounds, threshold)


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
        self, sides: Sequence[Tree], pairs: list[Pair], rounds: int, progress: Progress
    ) -> None:
        self._sides, self._pairs, self._rounds, self._progress = sides, pairs, rounds, progress
        self._number = 0

    def time(self, positions: Sequence[int]) -> list[RoundTimes]:
        self._number += 1
        old, new = (tree.name for tree in self._sides)
        planned = math.ceil(self._number / self._rounds) * self._rounds
        cells = counted(len(positions), "cell") + " in doubt" * (planned > self._rounds)
        self._progress.stage(
            f"round {self._number} of {planned}: timing {cells}, {new} against {old}"
        )
        self._progress.begin(len(positions))
        with ExitStack() as stack:
            probes = [stack.enter_context(closing(_Probe(t, self._number))) for t in self._sides]
            return [self._turns(probes, self._pairs[position]) for position in positions]

    def _turns(self, probes: list["_Probe"], pair: Pair) -> RoundTimes:
        # A short solve is up to twice as slow just after the other process has had the core.
        solves = 2 if min(record.cost.time_s or 0 for record in pair) < SHORT_SECONDS else 1
        turns, order = [], (0, 1) if self._number % 2 else (1, 0)
        for _ in range(TURNS_PER_ROUND):
            seconds = {side: probes[side].time(pair[side], solves) for side in order}
            turns.append((seconds[0], seconds[1]))
        self._progress.advance(pair[1].problem.case)
        return round_of(turns)


class _Probe:
    def __init__(self, tree: Tree, number: int) -> None:
        self._name = tree.name
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", PROBE, tree.spec_argument],
            cwd=tree.folder,
            env=tree.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the parent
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

    def close(self) -> None:
        self._guard.dismiss()
        self._process.kill()
        with suppress(OSError), self._process:  # closes its pipes, and waits
            pass
