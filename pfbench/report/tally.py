"""Who solved what. Summaries and performance profiles count from here."""

import math
from array import array
from collections.abc import Iterable
from functools import cached_property
from typing import Literal

import numpy as np

from pfbench.arrays import Mask, Vector
from pfbench.bench.spread import Estimate
from pfbench.driver.outcome import Status
from pfbench.report.averaging import USUAL, Averaging
from pfbench.runs.record import Record

Ending = Literal["solved", "wrong", "stopped", "other"]
"""`wrong` met the tolerance, but not at a solution that is known to be the operating one.

`stopped` ran its course and claimed nothing. `other` is an error, a timeout, an approximation, or a
problem to which the method does not apply.
"""
_ENDINGS: dict[Status, Ending] = {
    Status.CONVERGED: "solved",
    **dict.fromkeys((Status.WRONG_SOLUTION, Status.UNDECIDED), "wrong"),
    **dict.fromkeys((Status.DIVERGED, Status.MAX_ITERATIONS, Status.SINGULAR), "stopped"),
}
_STATUSES = list(Status)
_NO_TIME = Estimate(math.nan, math.nan, math.nan)
_NOT_GIVEN = array("d", [_STATUSES.index(Status.NO_DATA), False, *_NO_TIME])


def ending_of(status: Status) -> Ending:
    return _ENDINGS.get(status, "other")


class Tally:
    """Each method's attempt at each problem, in 40 bytes. Add them all before reading any.

    A mask has an entry for each problem, in the order in which they were first met.
    """

    def __init__(self, records: Iterable[Record] = (), averaging: Averaging = USUAL) -> None:
        self._averaging = averaging
        self._positions: dict[int, int] = {}
        self._attempts: dict[str, array[float]] = {}
        for record in records:
            self.add(record)

    def __len__(self) -> int:
        return len(self._positions)

    def add(self, record: Record) -> None:
        if (status := record.status) is Status.NO_DATA:
            return
        time = self._averaging.time_of(record) if status is Status.CONVERGED else None
        method, restarted = record.solver.method_label, bool(record.findings.restarts)
        position = self._positions.setdefault(hash(record.problem.identity), len(self._positions))
        attempts, size = self._attempts.setdefault(method, array("d")), len(_NOT_GIVEN)
        attempts.extend(_NOT_GIVEN * (position + 1 - len(attempts) // size))
        attempt = _STATUSES.index(status), restarted, *(time or _NO_TIME)
        attempts[size * position : size * (position + 1)] = array("d", attempt)

    def position_of(self, record: Record) -> int:
        return self._positions[hash(record.problem.identity)]

    @property
    def methods(self) -> list[str]:
        return list(self._attempts)

    def having(self, method: str, *statuses: Status) -> Mask:
        return np.isin(self._tables[method][:, 0], list(map(_STATUSES.index, statuses)))

    def ended(self, method: str, *endings: Ending) -> Mask:
        return self.having(method, *(s for s in Status if ending_of(s) in endings))

    def attempted(self, method: str) -> Mask:
        """Mark the problems on which it tried for the AC solution."""
        return ~self.having(method, Status.NO_DATA, Status.NOT_APPLICABLE, Status.APPROXIMATE)

    def unaided(self, method: str) -> Mask:
        """Mark the problems that it solved without giving up the given start."""
        return self.ended(method, "solved") & (self._tables[method][:, 1] == 0)

    def times(self, method: str) -> Vector:
        """Return a row with the fields of an `Estimate` for each problem, or NaN if it has none."""
        return self._tables[method][:, 2:]

    def by_any(self, methods: Iterable[str], *endings: Ending) -> Mask:
        """Mark the problems on which any of these methods ended in one of these ways."""
        return np.any([np.zeros(len(self), bool), *(self.ended(m, *endings) for m in methods)], 0)

    @property
    def unsolved(self) -> int:
        """How many of the problems that were attempted no method solved."""
        tried = np.any([np.zeros(len(self), bool), *map(self.attempted, self.methods)], 0)
        return int((tried & ~self.by_any(self.methods, "solved")).sum())

    def comparable(self, candidates: Iterable[str]) -> tuple[list[str], Mask]:
        """Return the methods to compare, and the problems that all of them attempted.

        A method is left out if it shares no problem with those that attempted more.
        """
        tried = {method: self.attempted(method) for method in candidates}
        common, kept = np.ones(len(self), bool), set()
        for method in sorted(tried, key=lambda method: -tried[method].sum()):
            if (common & tried[method]).any():
                common &= tried[method]
                kept.add(method)
        return [method for method in tried if method in kept], common & bool(kept)

    def omissions(self, methods: list[str], common: Mask) -> list[str]:
        """Say which problems a comparison of these methods leaves out, as `counted` does."""
        notes, left_out = [], int((common & ~self.counted(methods, common)).sum())
        if self.unsolved or left_out:
            why = "as none of these methods met the tolerance on them, even at a wrong solution"
            notes.append(f"Problems that no method solved: {self.unsolved:,}.")
            notes[0] += f" Left out, {why}: {left_out:,}." if left_out else ""
        tried = np.any([common, *map(self.attempted, self.methods)], 0)
        if partial := [m for m in methods if (tried & ~self.attempted(m)).any()]:
            count = int((tried & ~common).sum())
            notes.append(
                f"Problems left out because {' or '.join(partial)} did not run on them: {count:,}."
            )
        return notes

    def counted(self, methods: list[str], common: Mask) -> Mask:
        """Mark the common problems on which some method met the tolerance.

        The others may have no solution. A wrong answer shows that there is a right one.
        """
        return common & self.by_any(methods, "solved", "wrong")

    @cached_property
    def _tables(self) -> dict[str, Vector]:
        for attempts in self._attempts.values():
            attempts.extend(_NOT_GIVEN * (len(self) - len(attempts) // len(_NOT_GIVEN)))
        return {m: np.frombuffer(own).reshape(len(self), -1) for m, own in self._attempts.items()}
