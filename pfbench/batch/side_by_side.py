"""Solves any number of scenarios, in chunks in the vector lanes, and the difficult ones singly."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.batch import retrace
from pfbench.batch.admittances import switches_of
from pfbench.batch.chunks import in_chunks
from pfbench.batch.kernel import Scratch, Types, kept_factors, negative_pivots_of, scratch_for
from pfbench.batch.lanes import zeros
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
from pfbench.batch.retrace import JOINED, TOO_COARSE, Neighbour
from pfbench.batch.schedule import VARIES, Schedule, plan
from pfbench.batch.walk import GAUGES, walk
from pfbench.driver import outcome
from pfbench.driver.batch_mode import last_mismatch
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.q_limits import QRule
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.operating import highest_allowed
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ
from pfbench.grid.network import Network
from pfbench.grid.outages import NO_OUTAGE, currents_of, splits_the_grid
from pfbench.grid.scenarios import ScenarioRows
from pfbench.linalg.block_lu import analyse

INFEASIBLE = -1
"""The ending of a scenario in which Q limits leave an island with no bus to hold a voltage."""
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
} | {INFEASIBLE: (str(Status.NOT_APPLICABLE), outcome.INFEASIBLE)}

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
        iterations: The number of Newton iterations that each scenario took, in all its rounds.
        mismatch: The largest mismatch of each scenario at those voltages, in p.u.
        bus_types: A row for each scenario, with 1 for PQ, 2 for PV and 3 for a slack. Under Q
            limits, these are the types of its last round.
        failures: The status and the detail of each scenario that did not converge, by its row.
            The status is one of `Solution`'s, or `islanding` if the outage splits the grid.
        notes: Remarks on what was ignored or reinterpreted in the case, as the `Grid` has them.
    """

    bus_ids: Integers = field(repr=False)
    voltages: Phasors = field(repr=False)
    iterations: Integers
    mismatch: Vector = field(repr=False)
    bus_types: Types = field(repr=False)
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
        self.network, self._workspace, self._alone = network, workspace, alone
        self.plan, reading_order = plan(network, analyse(workspace.pattern))
        self.switches = switches_of(network, reading_order)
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
        scenarios = ScenarioRows(injections, outages, generation)
        ends = self.attempt(injections, starts, limits, threads, outages, self.skipped(scenarios))
        return self.completed(ends[:4], scenarios, starts, limits)

    def skipped(self, scenarios: ScenarioRows) -> Mask | None:
        """Mark the scenarios that are not for the lanes, which know only the plain equations."""
        if self.network.terms is not None:
            return np.ones(len(scenarios), bool)
        return None if scenarios.outages is None else self._splits[scenarios.outages]

    def completed(
        self,
        ends: tuple[Phasors, Integers, Vector, NDArray[np.int8]],
        scenarios: ScenarioRows,
        starts: Starts,
        limits: Limits,
        rule: QRule | None = None,
        types: Types | None = None,
    ) -> Solutions:
        """Solve singly what the lanes have left, given the first four of their `Ends`."""
        network, (voltages, iterations, mismatch, endings) = self.network, ends
        if types is None:
            types = np.broadcast_to(network.types.astype(np.int8), voltages.shape)
        found = Solutions(
            bus_ids=network.ids,
            voltages=voltages,
            iterations=iterations,
            mismatch=mismatch,
            bus_types=types,
            failures={},
            notes=network.notes,
        )
        failed = np.flatnonzero(endings != CONVERGED)
        for row, ending in zip(failed.tolist(), endings[failed].tolist(), strict=True):
            if ending in _FAILURES:
                found.failures[row] = _FAILURES[ending]
            elif (outage := scenarios.outage(row)) != NO_OUTAGE and self._splits[outage]:
                cause = f"opening branch {network.branches.rows[outage] + 1} splits the grid"
                _refuse(found, row, ISLANDING, cause)
            else:
                self._redo(found, row, scenarios, starts, limits, rule)
        return found

    def alone(
        self, scenarios: ScenarioRows, row: int, starts: Starts, limits: Limits, rule: QRule | None
    ) -> tuple[Network, Outcome]:
        """Solve one scenario by itself, and return its network and the outcome."""
        network = scenarios.applied(self.network, row)
        v = starts(slice(row, row + 1))[0] if callable(starts) else starts
        return network, solve_network(network, v, self._alone, limits, rule, self._workspace)

    def attempt(
        self,
        injections: NDArray[Any],
        starts: Starts,
        limits: Limits,
        threads: int = 1,
        outages: Integers | None = None,
        skipped: Mask | None = None,
        first_step: FirstStep | None = None,
        types: Types | None = None,
    ) -> Ends:
        """Solve each row of `injections` in the lanes, and leave the difficult ones as they end.

        Here `outages` may have a row of several branches for each scenario. The rows that are
        `skipped` are not solved. Rows with outages share their first step only if it is given.
        With `types`, each row has its own at the buses that are not PQ in the network.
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
        opened, switches = _in_columns(outages, count), self.switches
        schedule, kinds = self._typed(types)
        rules = Rules(float(limits.tolerance), int(min(limits.max_iterations, 2**62)))
        starts_of = starts if callable(starts) else lambda _: for_kernels(starts[None])
        if first_step is None:
            own = opened.size or types is not None
            first_step = _NOT_SHARED if callable(starts) or own else self.first_step(starts)

        def solve_chunks(chunks: Iterator[slice]) -> None:
            scratch = self._scratch()
            fresh, slow = (lane_set(work, switches, opened.shape[1]) for work in scratch)
            solver = schedule, switches, fresh, slow, rules, ends, first_step
            for rows in chunks:
                given = for_kernels(injections[rows]), starts_of(rows), opened[rows], kinds[rows]
                feed(*solver, (rows.start, rows.stop), *given)
            finish(schedule, switches, slow, rules, ends, 0)
            self._idle.append(scratch)

        in_chunks(solve_chunks, injections.shape, threads)
        return ends

    def first_step(self, start: Phasors, at_ends: Phasors | None = None) -> FirstStep:
        """Factorise the Jacobian at a start, for scenarios that will share their first step.

        They must have no outage. Or else each has one, and `at_ends` gives the injections at the
        two ends of each branch that have the effect of its outage on that step.
        """
        scratch, kept = self._scratch(), kept_factors(self.plan)
        lanes = lane_set(scratch[0], self.switches, 0)
        sound = keep_first_factors(self.plan, lanes, for_kernels(start[None]), kept)
        self._idle.append(scratch)
        if not sound:
            return _NOT_SHARED
        if at_ends is None:
            return _NOT_SHARED._replace(kept=kept)
        own = self.network.branches
        buses = self.plan.rank[np.column_stack([own.start, own.start, own.end, own.end])]
        return FirstStep(kept, (2 * buses + [0, 1, 0, 1]).astype(np.int64), at_ends.view(float))

    def walk(
        self,
        injections: Phasors,
        starts: Phasors,
        steps: int = 1,
        outages: Integers | None = None,
        *,
        opening: bool = False,
        types: Types | None = None,
    ) -> tuple[Phasors, Mask]:
        """Follow the solution from each start to its row of `injections`, in equal steps.

        Returns the voltages, and which of them arrived with no sign of a fold on the way. `starts`
        has the set-points applied, and may be one row for all. With `opening`, the starts are
        states before the `outages`, and otherwise after them.
        """
        voltages, arrived = np.empty(injections.shape, complex), np.empty(len(injections), bool)
        opened, scratch = _in_columns(outages, len(injections)), self._scratch()
        lanes = lane_set(scratch[0], self.switches, opened.shape[1])
        rows = np.require(injections, complex, ("C", "A", "W"))
        (schedule, kinds), size = self._typed(types), 2 * len(self.network)
        spare = scratch[1].v, scratch[1].wanted, zeros(size), zeros(GAUGES)
        given = rows, for_kernels(starts), opened, kinds, opening, steps
        walk(schedule, self.switches, lanes, spare, *given, voltages, arrived)
        self._idle.append(scratch)
        return voltages, arrived

    def neighbour(self, v: Phasors, *, forwards: bool = True) -> Neighbour | None:
        """Prepare an operating solution for `joined`, or return None if the lanes cannot use it.

        Steps `forwards` from it are cheap, but take long to prepare.
        """
        if self.network.terms is not None or not len(kept := self.first_step(v).kept):
            return None
        with np.errstate(all="ignore"):
            radius = retrace.radius_at(self.network, v, self._workspace) if forwards else 0.0
        pivots, highest = negative_pivots_of(self.plan, kept), highest_allowed(self.network)
        factors = kept if forwards else kept[:0].copy()
        return Neighbour(for_kernels(v[None]), pivots, highest, factors, radius)

    def joined(
        self,
        injections: NDArray[Any],
        answers: Phasors,
        neighbour: Neighbour,
        tolerance: float,
        outages: Integers | None = None,
        types: Types | None = None,
        threads: int = 1,
    ) -> Mask:
        """Mark the answers that meet the tolerance and are shown to be joined to the neighbour.

        They may come from any solver, and the neighbour may be a state before their `outages`.
        """
        shown = self._in_one_step(
            injections, answers, neighbour, tolerance, outages, types, threads
        )
        if types is None or shown.all():
            return shown
        # A bus that lets go of its voltage can bend even a short way, so that is tried in halves.
        # The middle, like any point, is the solution for the powers that it draws.
        before = np.broadcast_to(neighbour.voltages, answers.shape)
        rows = np.flatnonzero(~shown)
        rows = rows[np.abs(answers[rows] / before[rows] - 1).max(axis=1) < retrace.SHORT]
        if len(rows):
            middle = before[rows] * np.sqrt(answers[rows] / before[rows])
            opened, own = _in_columns(outages, len(answers))[rows], types[rows]
            drawn = powers_drawn(self.network, middle, opened)
            first, second = (neighbour._replace(voltages=v) for v in (before[rows], middle))
            shown[rows] = self._in_one_step(drawn, middle, first, retrace.FINE, opened, own)
            given = injections[rows], answers[rows], second, tolerance, opened, own
            shown[rows] &= self._in_one_step(*given)
        return shown

    def _in_one_step(
        self,
        injections: NDArray[Any],
        answers: Phasors,
        neighbour: Neighbour,
        tolerance: float,
        outages: Integers | None,
        types: Types | None,
        threads: int = 1,
    ) -> Mask:
        opened, found = _in_columns(outages, len(answers)), np.empty(len(answers), np.int8)
        schedule, kinds = self._typed(types)

        def beside(rows: slice | Integers) -> Neighbour:
            v = neighbour.voltages
            return neighbour if len(v) == 1 else neighbour._replace(voltages=for_kernels(v[rows]))

        def retrace_rows(rows: slice | Integers, v: Phasors) -> None:
            scratch, shown = self._scratch(), np.empty(len(v), np.int8)
            lanes = lane_set(scratch[0], self.switches, opened.shape[1])
            own = kinds if types is None else kinds[rows]
            there = scratch[1]._replace(power=scratch[1].wanted, free=scratch[0].free)
            given = for_kernels(injections[rows]), np.require(v, complex, ("C", "A", "W"))
            fixed = schedule, self.switches, lanes, there, zeros(retrace.GAUGES), self._v_set
            retrace.retrace(
                *fixed, beside(rows), float(tolerance), *given, opened[rows], own, shown
            )
            found[rows] = shown
            self._idle.append(scratch)

        def retrace_chunks(chunks: Iterator[slice]) -> None:
            for rows in chunks:
                retrace_rows(rows, answers[rows])
                if len(coarse := rows.start + np.flatnonzero(found[rows] == TOO_COARSE)):
                    own = None if types is None else types[coarse]
                    given = injections[coarse], answers[coarse], 1, opened[coarse]
                    refined, arrived = self.walk(*given, types=own)
                    refined[~arrived] = np.nan
                    retrace_rows(coarse, refined)

        in_chunks(retrace_chunks, answers.shape, threads)
        return found == JOINED

    @cached_property
    def _splits(self) -> Mask:
        """Whether each branch splits the grid. The last entry is that of `NO_OUTAGE`."""
        return np.append(splits_the_grid(self.network), False)

    @cached_property
    def _v_set(self) -> Vector:
        return self.network.v_set[np.argsort(self.plan.rank)]

    def _scratch(self) -> tuple[Scratch, Scratch]:
        try:
            return self._idle.pop()
        except IndexError:
            return (first := scratch_for(self.plan)), scratch_for(self.plan, first)

    def _typed(self, types: Types | None) -> tuple[Schedule, Types]:
        """Return the plan for scenarios with these bus types, and the types for a kernel."""
        if types is None:
            return self.plan, np.empty((0, 0), np.int8)
        varying = np.where(self.plan.types == PQ, PQ, VARIES)
        return self.plan._replace(types=varying), np.ascontiguousarray(types)

    def _redo(
        self,
        found: Solutions,
        row: int,
        scenarios: ScenarioRows,
        starts: Starts,
        limits: Limits,
        rule: QRule | None,
    ) -> None:
        """Solve one scenario by itself, and put its result in `found`."""
        if (bad := ~np.isfinite(s := scenarios.injections[row])).any():
            cause = f"the injection of bus {found.bus_ids[bad][0]} is {s[bad][0]}"
            _refuse(found, row, Status.ERROR, cause)
            return
        network, end = self.alone(scenarios, row, starts, limits, rule)
        if rule is not None:
            found.bus_types[row] = end.network.types
        found.voltages[row], found.iterations[row] = end.voltages, end.iterations or 0
        found.mismatch[row] = last_mismatch(network, end)
        if end.status is not Status.CONVERGED:
            found.failures[row] = str(end.status), end.detail or _REASONS.get(end.status, "")


def powers_drawn(network: Network, v: Phasors, opened: Integers) -> Phasors:
    """Return the injections of which each row of v is the solution, with its branches open."""
    currents = (network.ybus @ v.T).T
    for branches in opened.T:
        rows = np.flatnonzero(branches != NO_OUTAGE)
        ends, lost = currents_of(network.branches, branches[rows], v, rows)
        np.subtract.at(currents, (rows[:, None], ends), lost)
    return v * currents.conj()


def _refuse(found: Solutions, row: int, status: str, cause: str) -> None:
    """Record that a scenario could not be attempted."""
    found.voltages[row], found.iterations[row], found.mismatch[row] = np.nan, 0, np.nan
    found.failures[row] = str(status), cause


def _in_columns(outages: Integers | None, count: int) -> Integers:
    """Return a row of open branches for each scenario, with no column if none is open."""
    if outages is None or (outages == NO_OUTAGE).all():
        return np.empty((count, 0), np.int64)
    return np.require(outages.reshape(count, -1), np.int64, ("C", "W"))


def for_kernels(rows: NDArray[Any]) -> Phasors:
    """Return the rows as the kernels take them. Rows that are views of one row become that row."""
    return np.require(rows[:1] if rows.strides[0] == 0 else rows, complex, ("C", "A", "W"))
