"""Settles the counts of one round, so that no partial count looks complete.

They come from what went through `eq`, what the method declares, the solves that it nests, and what
it is seen to do. docs/counting.md gives the rules for users.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import reduce
from itertools import repeat
from operator import add
from typing import TypeVar

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.driver.watcher import Effort, Seen, Watcher
from pfbench.equations.counts import METHODS_COUNTS, NESTED, Counts, NestedSolve, Tally, weighed
from pfbench.equations.weights import WEIGHTS
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network

_Result = TypeVar("_Result")

_OF_A_STEP = ("factorizations", "solves", "mismatch_evaluations", "jacobian_evaluations")
# A black box cannot be interrupted, so watching may delay it by only about a second.
MOST_CALLS = 500_000
_SWEEPS_OF_A_JACOBIAN = 7  # MATPOWER's formulas make J from about five sparse products
_LAST_TEST = WEIGHTS["mismatch_evaluations"]
"""The mismatch at which a round ends is its test of convergence, and no method pays for that."""


WATCHING = ContextVar[Effort | None]("watching_outside_work", default=None)


@contextmanager
def watching_outside_work() -> Iterator[Effort]:
    """Within this block, a count that a plug-in is seen to leave incomplete is reported as None.

    Use it for a solve whose counts are kept, and never for one that is timed. It has no effect on
    pfbench's own methods, on other processes or on other threads.
    """
    token = WATCHING.set(effort := Effort())
    try:
        yield effort
    finally:
        WATCHING.reset(token)


class Account:
    """The counts of one round of one method. Its code must run within a `with` block of this."""

    __slots__ = ("_nested", "_network", "_tally", "_token", "_watcher", "_workspace")

    def __init__(self, network: Network, workspace: Workspace, from_outside: bool) -> None:
        self._network, self._workspace, self._tally = network, workspace, workspace.tally
        self._nested: list[NestedSolve] | None = [] if from_outside else None
        effort = WATCHING.get() if from_outside else None
        self._watcher = Watcher(network, workspace.tally, effort) if effort else None

    @property
    def is_watched(self) -> bool:
        return self._watcher is not None

    def __enter__(self) -> None:
        self._token = NESTED.set(self._nested)

    def __exit__(self, *fault: object) -> None:
        NESTED.reset(self._token)

    def call(self, solve: Callable[[], _Result]) -> _Result:
        """Return the result of a solver that runs its own loop."""
        return solve() if self._watcher is None else self._watcher.watched(solve, MOST_CALLS)

    def iterates(self, begin: Callable[[], Iterator[Vector]]) -> Iterator[Vector]:
        """Return the iterates of the method that `begin` starts."""
        if self._watcher is None:
            return begin()
        return map(self._watcher.watched, repeat(self._watcher.watched(begin).__next__))

    def work_so_far(self, used_last_mismatch: bool) -> float:
        """Return the work of a generator that is known without watching it, were it to end now."""
        work = self._tally.work()
        if self._nested:
            size = len(self._network)
            work += sum((solve.counts.work or 0) * solve.buses / size for solve in self._nested)
        return work - _LAST_TEST if used_last_mismatch else work

    def of_iterates(self, iterations: int, used_last_mismatch: bool) -> Counts:
        """Return the counts of a generator, given whether it asked for g at its last iterate."""
        counts, tally = self._workspace.counts(), self._workspace.tally
        if used_last_mismatch and counts.work:
            counts.work -= _LAST_TEST
        if self._watcher is None:  # a plug-in's timed solve pays no more than a built-in method's
            return counts
        declared, seen, nested = tally.declared, self._seen(), self._nested_counts()
        tests = tally.mismatch_evaluations - tally.mismatches_used
        if nested:
            counts += nested
        idle = _operations(counts, seen) - tests < iterations
        _add_what_was_seen(counts, declared, seen)
        _doubt_solvers(counts, declared, seen, "outside eq, and does not declare")
        _doubt_jacobians(counts, declared, seen, tally)
        if tally is not self._tally:
            counts.doubt("it reset the counts in eq.workspace", *METHODS_COUNTS, "work")
        if idle:
            counts.doubt("some of its iterations show no work, and it declares none", "work")
        for name in METHODS_COUNTS if iterations else ():
            if getattr(counts, name) == 0 and name not in declared:
                counts.doubt("none went through eq, and it does not declare that it did none", name)
        return counts

    def of_answer(self, reported: Counts, iterations: int, voltages: Phasors) -> Counts:
        """Return the counts of a solver that runs its own loop, from those that it `reported`.

        Those include its nested solves, unless they are too few for that.
        """
        seen, nested = self._seen(), self._nested_counts()
        counts = replace(nested or Counts(work=0.0), fallbacks=None)
        own = {}
        for name in METHODS_COUNTS:
            if (number := getattr(reported, name)) is not None:
                inner = getattr(counts, name) or 0
                own[name] = number - inner if number >= inner else number
                setattr(counts, name, inner + own[name])
                counts.why_unknown.pop(name, None)
        if counts.work is not None:
            tested = own.get("mismatch_evaluations") and not nested
            counts.work += weighed(own) - (_LAST_TEST if tested else 0)
        idle = _operations(counts, seen) < iterations
        _add_what_was_seen(counts, own, seen)
        said = {name: number for name, number in own.items() if number or not nested}
        _doubt_solvers(counts, said, seen, "itself, and does not report")
        if seen.cut_short and nested and any(name not in own for name in _OF_A_STEP):
            reason = "it made too many calls to be watched, and does not report its counts"
            counts.doubt(reason, *(name for name in _OF_A_STEP if name not in own), "work")
        if not nested and (missing := [name for name in _OF_A_STEP if name not in own]):
            what = "its counts" if len(missing) == len(_OF_A_STEP) else ", ".join(missing)
            counts.doubt(f"the solver does not report {what}", "work")
        if idle:
            counts.doubt("the solver reports less work than its answer must have taken", "work")
        is_silent = not any(own.values()) and any(name not in own for name in _OF_A_STEP)
        if nested and is_silent and not self._is_last_nested_answer(voltages):
            reason = "it goes on from its last nested solve, and does not report that work"
            counts.doubt(reason, *(name for name in METHODS_COUNTS if name not in own), "work")
        return counts

    def of_the_search(self) -> Counts:
        """Return the counts of a method's `after_rounds`, apart from the rounds that it made."""
        counts, seen = self._nested_counts() or Counts.of_newton(0, 0), self._seen()
        _add_what_was_seen(counts, {}, seen)
        _doubt_solvers(counts, {}, seen, "after its rounds, and cannot declare")
        return counts

    def _is_last_nested_answer(self, voltages: Phasors) -> bool:
        last = self._nested[-1].voltages if self._nested else None
        if last is None or last.shape != voltages.shape:
            return False
        return np.allclose(last, voltages, rtol=1e-12, atol=0, equal_nan=True)

    def _seen(self) -> Seen:
        """Return what the method was seen to do, and add the counted work to the effort."""
        if self._watcher is None:
            return Seen()
        effort = self._watcher.effort
        alike = [solve.counts for solve in self._nested or () if solve.buses == len(self._network)]
        parts: list[Tally | Counts] = [self._workspace.tally, *alike]
        for part in parts:
            effort.factorizations += part.factorizations or 0
            effort.solves += part.solves or 0
        return self._watcher.seen

    def _nested_counts(self) -> Counts | None:
        """Return the sum over the nested solves. Work on another network counts by its buses."""
        size = len(self._network)
        parts = [
            replace(c, work=c.work and c.work * buses / size, why_unknown=dict(c.why_unknown))
            for c, buses in ((solve.counts, solve.buses) for solve in self._nested or ())
        ]
        return reduce(add, parts) if parts else None


def _operations(counts: Counts, seen: Seen) -> float:
    """Return how many operations of any kind are known."""
    known = sum(getattr(counts, name) or 0 for name in METHODS_COUNTS)
    return known + seen.sweeps + seen.vector_operations


def _add_what_was_seen(counts: Counts, declared: Mapping[str, int], seen: Seen) -> None:
    """Add sparse products and small dense algebra to `work`, as far as they were not declared."""
    if counts.work is None or seen.cut_short or not (seen.sweeps or seen.vector_operations):
        return
    solvers = weighed({"factorizations": seen.factorizations, "solves": seen.solves})
    assembly = _SWEEPS_OF_A_JACOBIAN * WEIGHTS["sweeps"] - WEIGHTS["jacobian_evaluations"]
    spare = max(0.0, weighed(declared) - solvers)
    spare += assembly * declared.get("jacobian_evaluations", 0)
    rest = weighed({"sweeps": seen.sweeps, "vector_operations": seen.vector_operations})
    counts.work += max(0.0, rest - spare)


def _doubt_solvers(counts: Counts, declared: Mapping[str, int], seen: Seen, silent: str) -> None:
    """Make unknown what the declared factorisations and solves are known to leave out."""
    calls = f"it calls {', '.join(seen.solvers[:2])}"
    if "factorizations" not in declared and "solves" not in declared:
        if seen.solvers:
            counts.doubt(f"{calls} {silent} that work", "factorizations", "solves", "work")
        elif seen.suspicion:
            reason = f"{seen.suspicion}, and does not say how many systems it solves"
            counts.doubt(reason, "factorizations", "solves", "work")
    for name in "factorizations", "solves":
        if (said := declared.get(name, 0)) < (done := getattr(seen, name)):
            counts.doubt(f"{calls}, for {done} {name} or more, and declares {said}", name, "work")
    if declared.get("factorizations") and "solves" not in declared:
        counts.doubt("it declares factorisations, but not the solves with them", "solves", "work")
    if seen.krylov and "inner_iterations" not in declared:
        reason = "it calls a Krylov solver, and does not declare the iterations of that"
        counts.doubt(reason, "inner_iterations", "work")


def _doubt_jacobians(counts: Counts, declared: Mapping[str, int], seen: Seen, tally: Tally) -> None:
    """Make unknown the Jacobians, and the products with them, that a generator may have made."""
    if "jacobian_products" not in declared and (
        seen.exported_jacobian or seen.krylov_on_own_matrix or declared.get("jacobian_evaluations")
    ):
        reason = "it has a Jacobian outside eq, and does not declare its products"
        counts.doubt(reason, "jacobian_products")
    if "jacobian_evaluations" in declared:
        return
    reason = "it builds matrices of its own, and does not declare its Jacobian evaluations"
    if declared.get("factorizations") and not counts.jacobian_evaluations:
        counts.doubt(reason, "jacobian_evaluations", "work")
    elif (seen.solvers or seen.suspicion) and not {"factorizations", "solves"} & declared.keys():
        only_krylov = not (seen.factorizations or seen.suspicion or seen.krylov_on_own_matrix)
        if not (seen.exported_jacobian or (only_krylov and tally.jacobian_products)):
            counts.doubt(reason, "jacobian_evaluations")
