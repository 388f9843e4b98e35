"""Solves any number of scenarios, in chunks in the vector lanes, and the difficult ones singly."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.batch.admittances import switches_of
from pfbench.batch.kernel import Scratch, kept_factors, scratch_for
from pfbench.batch.lanes import WIDTH, zeros
from pfbench.batch.newton import (
    CONVERGED,
    DIVERGED,
    OUT_OF_ITERATIONS,
    SKIPPED,
    Ends,
    FirstStep,
    Rules,
    feed,
    finish,
    keep_first_factors,
    lane_set,
)
from pfbench.batch.schedule import plan
from pfbench.batch.walk import GAUGES, walk
from pfbench.driver.outcome import Status
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.balance import largest_mismatch
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.grid.outages import NO_OUTAGE, splits_the_grid, with_outage
from pfbench.grid.scaling import with_injections
from pfbench.linalg.block_lu import analyse

_CHUNK_VALUES = 2**17
ISLANDING = "islanding"
"""The status of a scenario whose outage splits the grid."""
_NOT_SHARED = FirstStep(np.empty((0, 4)), np.empty((0, 4), np.int64), np.empty((0, 4)))
_REASONS = {
    Status.DIVERGED: "the mismatch grew beyond all bounds",
    Status.MAX_ITERATIONS: "the tolerance was not met in the iterations allowed",
    Status.SINGULAR: "the Jacobian is singular",
}
_FAILURES = {
    ending: (str(status), _REASONS[status])
    for ending, status in ((DIVERGED, Status.DIVERGED), (OUT_OF_ITERATIONS, Status.MAX_ITERATIONS))
}

Starts = Phasors | Callable[[slice], Phasors]
"""Initial voltages with the set-points applied: the same for all, or a row for each of a slice."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Solutions:
    """The result of `Grid.solve_many`, with an entry or a row for each scenario.

    Attributes:
        bus_ids: The numbers of the energised buses, in the order of the columns of `voltages`.
        voltages: A row of complex voltages in p.u. for each scenario. A scenario that did not
            converge has its last iterate, or NaN if it could not be attempted.
        converged: Whether each scenario converged.
        iterations: The number of Newton iterations that each scenario took.
        mismatch: The largest mismatch of each scenario at those voltages, in p.u.
        failures: The status and the detail of each scenario that did not converge, by its row.
            The status is one of `Solution`'s, or `islanding` if the outage splits the grid.
        notes: Remarks on what was ignored or reinterpreted in the case, as the `Grid` has them.
    """

    bus_ids: Integers = field(repr=False)
    voltages: Phasors = field(repr=False)
    iterations: Integers
    mismatch: Vector = field(repr=False)
    failures: dict[int, tuple[str, str]]
    notes: tuple[str, ...] = ()

    @cached_property
    def converged(self) -> Mask:
        """A boolean array that says whether each scenario converged."""
        converged = np.ones(len(self.iterations), bool)
        converged[list(self.failures)] = False
        return converged


class SideBySide:
    """Newton-Raphson on the scenarios of one network. The solver `alone` retries difficult ones.

    Where a method takes `outages`, they are positions in `network.branches` or `NO_OUTAGE`: an
    entry for each scenario. Only `solve` takes outages that split the grid.
    """

    def __init__(self, network: Network, workspace: Workspace, alone: Solver) -> None:
        self._network, self._workspace, self._alone = network, workspace, alone
        self._plan, reading_order = plan(network, analyse(workspace.pattern))
        self._switches = switches_of(network, reading_order)
        self._idle: list[tuple[Scratch, Scratch]] = []

    def solve(
        self,
        injections: NDArray[Any],
        starts: Starts,
        limits: Limits,
        threads: int = 1,
        outages: Integers | None = None,
        generation: Phasors | None = None,
    ) -> Solutions:
        """Solve each row of `injections`, as `nr` would. `generation` is as in `ScenarioRows`."""
        network, splits = self._network, None if outages is None else self._splits[outages]
        # The lanes know only the plain equations, so a network with terms goes row by row.
        skipped = splits if network.terms is None else np.ones(len(injections), bool)
        ends = self.attempt(injections, starts, limits, threads, outages, skipped)
        found = Solutions(
            bus_ids=network.ids,
            voltages=ends.voltages,
            iterations=ends.iterations,
            mismatch=ends.mismatch,
            failures={},
            notes=network.notes,
        )
        failed = np.flatnonzero(ends.endings != CONVERGED)
        for row, ending in zip(failed.tolist(), ends.endings[failed].tolist(), strict=True):
            if ending in _FAILURES:
                found.failures[row] = _FAILURES[ending]
                continue
            outage = NO_OUTAGE if outages is None else int(outages[row])
            if splits is not None and splits[row]:
                cause = f"opening branch {network.branches.rows[outage] + 1} splits the grid"
                _refuse(found, row, ISLANDING, cause)
                continue
            start = starts(slice(row, row + 1))[0] if callable(starts) else starts
            own = network if generation is None else replace(network, generation=generation[row])
            self._redo(found, row, with_outage(own, outage), injections[row], start, limits)
        return found

    def attempt(
        self,
        injections: NDArray[Any],
        starts: Starts,
        limits: Limits,
        threads: int = 1,
        outages: Integers | None = None,
        skipped: Mask | None = None,
        first_step: FirstStep | None = None,
    ) -> Ends:
        """Solve each row of `injections` in the lanes, and leave the difficult ones as they end.

        Here `outages` may have a row of several branches for each scenario. The rows that are
        `skipped` are not solved. Rows with outages share their first step only if it is given.
        """
        count, size = injections.shape
        ends = Ends(
            np.empty((count, size), complex),
            np.empty(count, np.int64),
            np.empty(count),
            *np.zeros((2, count), np.int8),
        )
        if skipped is not None:
            ends.endings[skipped] = SKIPPED
        opened, schedule, switches = _in_columns(outages, count), self._plan, self._switches
        rules = Rules(float(limits.tolerance), int(min(limits.max_iterations, 2**62)))
        step = WIDTH * max(1, min(_CHUNK_VALUES // size, count // threads + WIDTH) // WIDTH)
        chunks = deque(range(0, count, step))
        starts_of = starts if callable(starts) else lambda _: _for_kernels(starts[None])
        if first_step is None:
            first_step = _NOT_SHARED if callable(starts) or opened.size else self.first_step(starts)

        def solve_chunks() -> None:
            scratch = self._scratch()
            fresh, slow = (lane_set(work, switches, opened.shape[1]) for work in scratch)
            solver = schedule, switches, fresh, slow, rules, ends, first_step
            for first in _taken_from(chunks):
                rows = slice(first, stop := min(first + step, count))
                given = _for_kernels(injections[rows]), starts_of(rows), opened[rows]
                feed(*solver, (first, stop), *given)
            finish(schedule, switches, slow, rules, ends, 0)
            self._idle.append(scratch)

        if threads > 1:
            with ThreadPoolExecutor(threads) as pool:
                tasks = [pool.submit(solve_chunks) for _ in range(min(threads, len(chunks)))]
                try:
                    for task in tasks:
                        task.result()
                finally:
                    chunks.clear()  # so that an interruption need not wait for the rest
        else:
            solve_chunks()
        return ends

    def first_step(self, start: Phasors, at_ends: Phasors | None = None) -> FirstStep:
        """Factorise the Jacobian at a start, for scenarios that will share their first step.

        They must have no outage. Or else each has one, and `at_ends` gives the injections at the
        two ends of each branch that have the effect of its outage on that step.
        """
        scratch, kept = self._scratch(), kept_factors(self._plan)
        lanes = lane_set(scratch[0], self._switches, 0)
        sound = keep_first_factors(self._plan, lanes, _for_kernels(start[None]), kept)
        self._idle.append(scratch)
        if not sound:
            return _NOT_SHARED
        if at_ends is None:
            return _NOT_SHARED._replace(kept=kept)
        own = self._network.branches
        buses = self._plan.rank[np.column_stack([own.start, own.start, own.end, own.end])]
        return FirstStep(kept, (2 * buses + [0, 1, 0, 1]).astype(np.int64), at_ends.view(float))

    def walk(
        self,
        injections: Phasors,
        starts: Phasors,
        steps: int = 1,
        outages: Integers | None = None,
        *,
        opening: bool = False,
    ) -> tuple[Phasors, Mask]:
        """Follow the solution from each start to its row of `injections`, in equal steps.

        Returns the voltages, and which of them arrived with no sign of a fold on the way. `starts`
        has the set-points applied, and may be one row for all. With `opening`, the starts are
        states before the `outages`, and otherwise after them.
        """
        voltages, arrived = np.empty(injections.shape, complex), np.empty(len(injections), bool)
        opened, scratch = _in_columns(outages, len(injections)), self._scratch()
        lanes = lane_set(scratch[0], self._switches, opened.shape[1])
        rows = np.require(injections, complex, ("C", "A", "W"))
        given = rows, _for_kernels(starts), opened, opening, steps
        walk(self._plan, self._switches, lanes, self._spare, *given, voltages, arrived)
        self._idle.append(scratch)
        return voltages, arrived

    @cached_property
    def _splits(self) -> Mask:
        """Whether each branch splits the grid. The last entry is that of `NO_OUTAGE`."""
        return np.append(splits_the_grid(self._network), False)

    @cached_property
    def _spare(self) -> tuple[Vector, Vector, Vector, Vector]:
        size = 2 * len(self._network)
        return zeros(size), zeros(size), zeros(size), zeros(GAUGES)

    def _scratch(self) -> tuple[Scratch, Scratch]:
        try:
            return self._idle.pop()
        except IndexError:
            return (first := scratch_for(self._plan)), scratch_for(self._plan, first)

    def _redo(
        self, found: Solutions, row: int, network: Network, s: Phasors, v: Phasors, limits: Limits
    ) -> None:
        """Solve one scenario by itself from the start v, and put its result in `found`."""
        if (bad := ~np.isfinite(s)).any():
            cause = f"the injection of bus {found.bus_ids[bad][0]} is {s[bad][0]}"
            _refuse(found, row, Status.ERROR, cause)
            return
        network = with_injections(network, s)
        end = solve_network(network, v, self._alone, limits, None, self._workspace)
        found.voltages[row], found.mismatch[row] = (
            end.voltages,
            largest_mismatch(network, end.voltages),
        )
        found.iterations[row] = end.iterations or 0
        if end.status is not Status.CONVERGED:
            found.failures[row] = str(end.status), end.detail or _REASONS.get(end.status, "")


def _taken_from(shared: deque[int]) -> Iterator[int]:
    """Yield the items that this thread takes from a queue, until none is left."""
    while True:
        try:
            item = shared.popleft()
        except IndexError:
            return
        yield item


def _refuse(found: Solutions, row: int, status: str, cause: str) -> None:
    """Record that a scenario could not be attempted."""
    found.voltages[row], found.iterations[row], found.mismatch[row] = np.nan, 0, np.nan
    found.failures[row] = str(status), cause


def _in_columns(outages: Integers | None, count: int) -> Integers:
    """Return a row of open branches for each scenario, with no column if none is open."""
    if outages is None or (outages == NO_OUTAGE).all():
        return np.empty((count, 0), np.int64)
    return np.require(outages.reshape(count, -1), np.int64, ("C", "W"))


def _for_kernels(rows: NDArray[Any]) -> Phasors:
    """Return the rows as the kernels take them. Rows that are views of one row become that row."""
    return np.require(rows[:1] if rows.strides[0] == 0 else rows, complex, ("C", "A", "W"))
