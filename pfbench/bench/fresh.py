"""Keeps a plug-in from looking fast by remembering an earlier solve.

Each timed repeat gets a problem that differs in its last bits, which defeats any cache that is
keyed on the problem. A memory that does not notice such a change shows in the work of a repeat.
What a plug-in compiles or loads once is not affected.
"""

import copy
import os
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Phasors
from pfbench.bench.cells import Cell
from pfbench.driver.outcome import CannotRunError, Outcome, Status
from pfbench.driver.outside_work import watching_outside_work
from pfbench.driver.solve import solve_network
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import bare_copy
from pfbench.grid.network import Network

_FACTORS = 4096  # each is within 1e-12 of 1
_DRAWS = count(os.getpid() * 101)  # another process begins elsewhere, in case the cache is a file
_MEASURES = ("iterations", "factorisations", "linear solves", "sparse products")


class Observed(NamedTuple):
    """A solve, with the amount of each of `_MEASURES` that it took, if it was watched."""

    outcome: Outcome
    effort: tuple[float, ...]


_REMEMBERED: dict[tuple[object, tuple[float, ...]], str] = {}
"""What was found against each method, by its functions and by the effort of its repeats."""


def is_plugin(cell: Cell) -> bool:
    return cell.solver.from_outside or bool(cell.description.solver.file)


def next_factor() -> float:
    """Return a number that differs from 1, and from those before, only in its last bits."""
    return 1 + (1 + next(_DRAWS) % _FACTORS) * 2.0**-52


def observed(solve: Callable[[], Outcome]) -> Observed:
    with watching_outside_work() as effort:
        outcome = solve()
    amounts = outcome.iterations or 0, effort.factorizations, effort.solves, effort.products
    return Observed(outcome, amounts)


def remembering(measure: str, first: float, later: float) -> CannotRunError:
    """Return the error for a method whose repeats took far less of something than at first."""
    return CannotRunError(
        Status.ERROR,
        f"it remembers an earlier solve, so it cannot be timed: its {measure} fell from {first:g} "
        f"to {later:g} on a repeat; keep no voltages or factors between calls",
    )


class FreshSolve:
    """The solve of one cell, on a problem that `renew` changes in its last bits."""

    def __init__(self, cell: Cell, network: Network, start: Phasors) -> None:
        self._cell, self._start = cell, start
        self._original = self._network = network
        self.renews = is_plugin(cell)
        """False for pfbench's own methods, and for one whose course depends on rounding."""

    def __call__(self, workspace: Workspace | None = None) -> Outcome:
        cell = self._cell
        given = self._start, cell.solver, cell.limits, cell.problem.q_limits.rule, workspace
        return solve_network(self._network, *given)

    def renew(self) -> None:
        """Scale admittances and powers alike, which changes neither the solution nor a step."""
        self._network = network = self._original
        if self.renews:
            factor, ybus = next_factor(), copy.copy(network.ybus)
            ybus.data = factor * ybus.data
            powers = {"load": factor * network.load, "generation": factor * network.generation}
            self._network = bare_copy(network, ybus=ybus, **powers)
            _ = self._network.without_answer  # made now, so that no timed solve pays for it

    def stop_renewing(self) -> None:
        self.renews, self._network = False, self._original

    def checked(self, first: Observed, solve: Callable[[], Outcome]) -> Outcome:
        """Repeat a first solve by `solve`, which calls this object, and return the true outcome.

        That is the first's, unless it was itself remembered from another cell.

        Raises:
            CannotRunError: The method remembers what it found, even for a changed problem.
        """
        if not (self.renews and first.effort):
            return first.outcome
        functions = tuple(method.function for method in self._cell.solver.methods)
        if found := _REMEMBERED.get((functions, first.effort)):
            raise CannotRunError(Status.ERROR, found)

        def repeated(*, renewed: bool) -> Observed:
            self._network = self._original
            if renewed:
                self.renew()
            return observed(solve)

        fresh = repeated(renewed=True)
        if fresh.outcome.status is not first.outcome.status:
            self.stop_renewing()
        if fresh.effort == first.effort or not self.renews:
            return first.outcome
        fresh, other = repeated(renewed=True), repeated(renewed=True)
        again = repeated(renewed=False)
        is_steady = fresh.effort == other.effort and fresh.outcome.status is first.outcome.status
        if again.effort == first.effort:
            if is_steady and _took_nothing(first, fresh):
                return fresh.outcome
            self.stop_renewing()
        elif is_steady and (fall := _fall(first, fresh)):
            voltages = repeated(renewed=False).outcome.voltages
            is_random = not np.array_equal(voltages, again.outcome.voltages)
            if not is_random or _took_nothing(fresh, first):
                _REMEMBERED[functions, fresh.effort] = str(error := remembering(*fall))
                raise error
        return first.outcome


def _fall(before: Observed, after: Observed) -> tuple[str, float, float] | None:
    """Return a measure that fell by over a half. A solver may warm up by solving once more."""
    amounts = zip(_MEASURES, before.effort, after.effort, strict=True)
    return next(((name, a, b) for name, a, b in amounts if 2 * b < a), None)


def _took_nothing(solve: Observed, other: Observed) -> bool:
    """Return whether a solve had one or none of something of which the other had far more."""
    return any(
        own <= 1 and 2 * own < more for own, more in zip(solve.effort, other.effort, strict=True)
    )
