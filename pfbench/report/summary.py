"""Methods over many problems: shares solved, time ratios and performance profiles.

All methods are compared on one set of problems: those that each of them ran, and some solved.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import NamedTuple

from pfbench.bench.spread import Estimate
from pfbench.driver.outcome import Status
from pfbench.report.dimensions import base_label
from pfbench.report.quantities import interval_of
from pfbench.report.statistics import percentages
from pfbench.report.table import Table
from pfbench.runs.record import Record

REACHED_A_SOLUTION = (Status.CONVERGED, Status.UNDECIDED, Status.WRONG_SOLUTION)


class Attempt(NamedTuple):
    status: Status
    cost: float
    """The time or count. It is infinite unless the method reached the right solution."""
    time: Estimate | None
    restarted: bool


Attempts = dict[str, Attempt]
"""Each method's attempt at one problem, by the method's label."""


class Tournament:
    """Each method's attempt at each problem. A problem is a cell, its method aside.

    Add every record before reading any result.
    """

    def __init__(
        self,
        records: Iterable[Record] = (),
        cost: Callable[[Record], float | None] | None = None,
    ) -> None:
        """A method that lacks a given `cost` is left out. One that merely has no time is not."""
        self._problems: dict[Hashable, Attempts] = {}
        self._cost = cost or (lambda record: record.cost.time_s or 0)
        self._names, self._uncounted = dict[str, str](), set[str]()
        for record in records:
            self.add(record)

    def add(self, record: Record) -> None:
        if record.status is Status.NO_DATA:
            return
        self._names[record.solver.method_label] = record.solver.method
        if not record.attempted:
            return
        cost, time = math.inf, None
        if record.status is Status.CONVERGED:
            cost = self._cost(record) or 0
            time = (
                Estimate.median_of(record.cost.samples, record.cost.time_s)
                if record.cost.time_s
                else None
            )
            if self._cost(record) is None:
                self._uncounted.add(record.solver.method_label)
        attempt = Attempt(record.status, cost, time, bool(record.findings.restarts))
        self._problems.setdefault(record.problem.identity, {})[record.solver.method_label] = attempt

    @cached_property
    def methods(self) -> list[str]:
        """The methods to compare, without any that shares no problem with those that ran more."""
        ran = {m: {k for k, p in self._problems.items() if m in p} for m in self._names}
        common, kept = set(self._problems), set()
        for method in sorted(ran, key=lambda method: -len(ran[method])):
            if method not in self._uncounted and common & ran[method]:
                common &= ran[method]
                kept.add(method)
        return [method for method in self._names if method in kept]

    @cached_property
    def common(self) -> list[Attempts]:
        methods = self.methods
        return [
            {m: p[m] for m in methods} for p in self._problems.values() if p.keys() >= {*methods}
        ]

    @cached_property
    def solvable(self) -> list[Attempts]:
        """The common problems on which some method met the tolerance.

        The others may have no solution. A wrong answer shows that there is a right one.
        """
        return [p for p in self.common if any(a.status in REACHED_A_SOLUTION for a in p.values())]

    def omissions(self) -> list[str]:
        notes, common, problems = [], len(self.common), self._problems.values()
        if unsolved := common - len(self.solvable):
            notes.append(f"Problems that no method solved, and which are left out: {unsolved}.")
        if partial := [m for m in self.methods if any(m not in problem for problem in problems)]:
            count = len(problems) - common
            notes.append(
                f"Problems left out because {' or '.join(partial)} did not run on them: {count}."
            )
        return notes

    def profiles(self) -> dict[str, list[tuple[float, float]]]:
        """Dolan and Moré's profiles: the share of problems solved within each ratio to the best."""
        problems, points = self.solvable, {}
        for method in self.methods:
            ratios = sorted(
                _over_the_least(p, method) for p in problems if p[method].cost < math.inf
            )
            shares = {ratio: k / len(problems) for k, ratio in enumerate(ratios, 1)}
            points[method] = list(({1.0: 0.0} | shares).items())
        return points

    def table(self, name: str, title: str, note: str | None, base: str | None = None) -> Table:
        problems, methods = self.solvable, self.methods
        base = base_label({m: self._names[m] for m in methods}, base) or next(iter(methods), "")
        columns: dict[str, Callable[[Attempt], bool]] = {
            "Solved": lambda a: a.status is Status.CONVERGED,
            "Without a restart": lambda a: a.status is Status.CONVERGED and not a.restarted,
            "Wrong": lambda a: a.status is Status.WRONG_SOLUTION,
        }
        if any(a.status is Status.UNDECIDED for problem in problems for a in problem.values()):
            columns["Undecided"] = lambda a: a.status is Status.UNDECIDED
        rows, intervals = [], []
        for method in methods:
            counts = (
                sum(test(problem[method]) for problem in problems) for test in columns.values()
            )
            shares = [f"{k} ({percentages(k / max(1, len(problems)))[0]} %)" for k in counts]
            pairs = ((problem[method].time, problem[base].time) for problem in problems)
            ratios = [own.over(theirs) for own, theirs in pairs if own and theirs]
            mean = Estimate.geometric_mean(ratios).with_process_effect() if ratios else None
            ratio = f"{mean.value:.2f} (of {len(ratios)})" if mean else "–"
            rows.append([method, str(len(problems)), *shares, ratio])
            intervals.append(interval_of(mean) if mean and method != base else "")
        header = ["Method", "Problems", *columns, f"Time over {base}'s"]
        notes = ["The time ratio is a geometric mean over the problems that both methods solved."]
        if any(intervals):
            header.append("95 % interval")
            rows = [[*row, interval or "–"] for row, interval in zip(rows, intervals, strict=True)]
        notes += self.omissions()
        if absent := [method for method in self._names if method not in methods]:
            notes.append(
                f"Left out, as having no AC result on these problems: {', '.join(absent)}."
            )
        return Table(name, title, header, rows, notes + ([note.strip()] if note else []))


def _over_the_least(problem: Attempts, method: str) -> float:
    """A method's cost over the least on this problem. If the least is 0, it is taken as 1."""
    least = min(attempt.cost for attempt in problem.values())
    return problem[method].cost / least if least else max(1, problem[method].cost)
