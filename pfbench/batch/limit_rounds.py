"""The rounds of `driver/rounds.py` for many scenarios at once, each with bus types of its own.

Each round solves, in the lanes, all scenarios whose limits do not hold yet. Between rounds, their
generator buses are switched together, as if each scenario were further islands of one network.
A scenario that needs more than the usual course of its rule is left to be solved alone.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.batch.chunks import in_chunks
from pfbench.batch.kernel import Types
from pfbench.batch.lanes import WIDTH
from pfbench.batch.newton import ALONE, CONVERGED, SKIPPED
from pfbench.batch.retrace import Neighbour
from pfbench.batch.side_by_side import INFEASIBLE, SideBySide, Solutions, Starts
from pfbench.driver import q_limits
from pfbench.driver.q_limits import QRule
from pfbench.driver.rounds import MOST_RELEASING_ROUNDS
from pfbench.driver.settings import Limits
from pfbench.equations.operating import highest_allowed
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.islands import first_of_type, replacement_slacks
from pfbench.grid.outages import NO_OUTAGE, currents_of
from pfbench.grid.scenarios import ScenarioRows
from pfbench.grid.starts import with_set_points

_FEWEST_ROWS = 8 * WIDTH  # so that the last rounds of a chunk, which few need, waste few lanes


class LimitedEnds(NamedTuple):
    """The results of all the scenarios. The first four are as in `Ends`, over all rounds."""

    voltages: Phasors
    iterations: Integers
    mismatch: Vector
    endings: NDArray[np.int8]
    types: Types
    at_limit: NDArray[np.int8]
    joined: Mask
    """True where the judge need look no further: every round's answer is joined to the neighbour,
    and no bus is left far on the wrong side of its set-point."""


class Ranges(NamedTuple):
    """What the generators of each scenario can do, with a row for it and a column for each bus."""

    types: Integers
    """Before any round. They may differ from the network's only in that PV buses are PQ."""
    q_min: Vector
    q_max: Vector


class _Generators(NamedTuple):
    """The state of the generator buses, with a row for each scenario that is still in rounds."""

    types: Integers
    at_limit: Integers
    generation: Phasors
    load: Phasors
    tried: NDArray[np.uint64]
    """A hash of `at_limit` in each round so far."""
    q_min: Vector
    q_max: Vector


class LimitRounds:
    """Newton-Raphson on the scenarios of one network, under a rule for Q limits."""

    def __init__(self, lanes: SideBySide, rule: QRule) -> None:
        self._lanes, self._rule, self._network = lanes, rule, (network := lanes.network)
        self._buses = buses = np.union1d(
            network.generator_buses, np.flatnonzero(network.types != PQ)
        )
        self._columns = np.full(len(network), -1)
        self._columns[buses] = np.arange(len(buses))
        self._ybus, self._v_set = network.ybus[buses], network.v_set[buses]
        self._q_range = network.q_min[buses], network.q_max[buses]
        self._can_move = q_limits.can_move(network)[buses]
        self._regulates = q_limits.regulates(network)[buses]
        self._first_slacks = first_of_type(network.types, network.island, SLACK)
        self._highest = highest_allowed(replace(network, at_limit=np.ones(1, np.int64)))
        self._labels = np.random.default_rng(0).integers(2**64, size=len(buses), dtype=np.uint64)

    def solve(
        self,
        scenarios: ScenarioRows,
        starts: Starts,
        limits: Limits,
        threads: int = 1,
        neighbour: Neighbour | None = None,
    ) -> tuple[Solutions, Mask]:
        """Solve each scenario as `nr` would, and say which are `joined`, as in `LimitedEnds`."""
        rows, outages, generation = scenarios.injections, scenarios.outages, scenarios.generation
        skipped = self._lanes.skipped(scenarios)
        ends = self.attempt(rows, starts, limits, threads, outages, skipped, generation, neighbour)
        found = self._lanes.completed(ends[:4], scenarios, starts, limits, self._rule, ends.types)
        return found, ends.joined

    def attempt(
        self,
        injections: NDArray[Any],
        starts: Starts,
        limits: Limits,
        threads: int = 1,
        outages: Integers | None = None,
        skipped: Mask | None = None,
        generation: Phasors | None = None,
        neighbour: Neighbour | None = None,
        ranges: Ranges | None = None,
    ) -> LimitedEnds:
        """Do what `SideBySide.attempt` does, in rounds. `starts` need not hold the set-points.

        `neighbour` is the network's operating solution without limits, if answers are to be judged.
        `ranges` is for scenarios that have lost generators.
        """
        network, count = self._network, len(injections)
        ends = LimitedEnds(
            np.empty(injections.shape, complex),
            np.zeros(count, np.int64),
            np.full(count, np.nan),
            np.full(count, ALONE, np.int8),
            np.tile(network.types.astype(np.int8), (count, 1)),
            np.zeros(injections.shape, np.int8),
            np.zeros(count, bool),
        )
        if skipped is not None:
            ends.endings[skipped] = SKIPPED
        if self._rule.every_iteration or network.terms is not None:
            return ends
        opened = np.empty((count, 0), np.int64) if outages is None else outages.reshape(count, -1)
        made = np.broadcast_to(
            network.generation if generation is None else generation, ends[0].shape
        )

        def solve_chunks(chunks: Iterator[slice]) -> None:
            for rows in chunks:
                some = LimitedEnds._make(column[rows] for column in ends)
                start = starts(rows) if callable(starts) else starts
                given = ScenarioRows(injections[rows], opened[rows], made[rows])
                own = ranges and Ranges._make(column[rows] for column in ranges)
                with np.errstate(all="ignore"):
                    self._rounds(given, start, limits, neighbour, own, some)

        in_chunks(solve_chunks, injections.shape, threads, _FEWEST_ROWS)
        return ends

    def _rounds(
        self,
        scenarios: ScenarioRows,
        first_start: Phasors,
        limits: Limits,
        neighbour: Neighbour | None,
        ranges: Ranges | None,
        ends: LimitedEnds,
    ) -> None:
        """Take one chunk through all its rounds, and fill `ends`."""
        assert scenarios.outages is not None
        assert scenarios.generation is not None
        lanes, rule, buses = self._lanes, self._rule, self._buses
        rows = np.flatnonzero(ends.endings != SKIPPED)
        s, opened = np.asarray(scenarios.injections[rows], complex), scenarios.outages[rows]
        generation = np.asarray(scenarios.generation[rows[:, None], buses], complex)
        state = _Generators(
            np.tile(self._network.types[buses], (len(rows), 1)),
            np.zeros(generation.shape, np.int64),
            generation,
            generation - s[:, buses],
            np.zeros((len(rows), 1), np.uint64),
            *(np.tile(limit, (len(rows), 1)) for limit in self._q_range),
        )
        v = with_set_points(
            self._network, first_start if first_start.ndim == 1 else first_start[rows]
        )
        ends.joined[rows], types = neighbour is not None, None
        if ranges:
            own = Ranges._make(column[rows[:, None], buses] for column in ranges)
            state, types = state._replace(**own._asdict()), ranges.types[rows].astype(np.int8)
        for _ in range(MOST_RELEASING_ROUNDS):
            if not len(rows):
                return
            starts = v if v.ndim == 1 else v.__getitem__
            solved = lanes.attempt(s, starts, limits, 1, opened, types=types)
            v, endings = solved.voltages, solved.endings
            ends.iterations[rows] += solved.iterations
            if rule.release:  # it would search on from a failed round
                endings[endings != CONVERGED] = ALONE
            if neighbour is not None:
                if rule.restart and types is not None:
                    neighbour = self._turned_to(neighbour, v, state.types)
                shown = lanes.joined(s, v, neighbour, limits.tolerance, opened, types)
                ends.joined[rows] &= shown
            before = state.types.copy(), state.at_limit.copy()
            state, goes_on = self._switch(state, v, opened, endings)
            done = ~goes_on
            ends.endings[rows[done]], ends.mismatch[rows[done]] = (
                endings[done],
                solved.mismatch[done],
            )
            self._finish(ends, rows[done], v[done], before[0][done], before[1][done])

            if done.any():
                rows, s, opened, v = rows[goes_on], s[goes_on], opened[goes_on], v[goes_on]
                state = _Generators._make(column[goes_on] for column in state)
            s[:, buses], types = state.generation - state.load, ends.types[rows]
            types[:, buses] = state.types
            if rule.release:
                self._apply_set_points(v, state.types)
            if neighbour is not None:
                neighbour = neighbour._replace(voltages=v, highest=self._highest)
            if rule.restart:
                v = np.asarray(np.broadcast_to(first_start, ends.voltages.shape)[rows], complex)
                self._apply_set_points(v, state.types)
        ends.joined[rows] = False

    def _switch(
        self, state: _Generators, v: Phasors, opened: Integers, endings: NDArray[np.int8]
    ) -> tuple[_Generators, Mask]:
        """Switch the buses that the rule would, and say which scenarios have another round.

        The `endings` of those that cannot go on are changed to say why.
        """
        network, rule, shape = self._network, self._rule, state.types.shape
        types, at_limit, generation = (column.reshape(-1) for column in state[:3])
        q_min, q_max = state.q_min.ravel(), state.q_max.ravel()
        output = np.ascontiguousarray(self._powers(v, opened) + state.load).view(float).ravel()
        margin = q_limits.MARGIN_MVAR / network.case.base_mva
        beyond = q_limits.beyond_limits(types, generation, output, q_min, q_max, margin, rule.slack)
        wanted = (beyond != 0).reshape(shape)
        if rule.release:
            wrong_way = state.at_limit * (np.abs(v[:, self._buses]) - self._v_set)
            freed = (
                self._can_move
                & (state.q_max > state.q_min)
                & (wrong_way > q_limits.RELEASE_MARGIN_PU)
            )
            wanted |= freed
            others = wanted & (state.types != SLACK)  # see `QRule.until_settled`
            wanted = np.where(others.any(axis=1, keepdims=True), others, wanted)
        wanted &= (endings == CONVERGED)[:, None]
        goes_on = wanted.any(axis=1)
        if rule.release:
            sides = np.sign(beyond).astype(np.int64).reshape(shape)
            moves = np.where(state.at_limit, -state.at_limit, sides).view(np.uint64) * self._labels
            choices = state.tried[:, -1] + (moves * wanted).sum(axis=1)
            for row in np.flatnonzero(goes_on & (state.tried == choices[:, None]).any(axis=1)):
                # The freed buses come first, and the worst of each kind.
                size = np.where(freed[row], wrong_way[row], np.abs(beyond.reshape(shape)[row]))
                order = np.lexsort((-size, ~freed[row]))
                for some in q_limits.shrinking_subsets(order[wanted[row, order]]):
                    choices[row] = np.append(moves[row, some], state.tried[row, -1]).sum()
                    if choices[row] not in state.tried[row]:
                        wanted[row] = np.isin(np.arange(shape[1]), some)
                        break
                else:
                    endings[row], goes_on[row] = ALONE, False
            state = state._replace(tried=np.column_stack([state.tried, choices]))
        buses = np.flatnonzero(wanted)
        if q_limits.switch(buses, beyond, output, q_min, q_max, types, generation, at_limit):
            islands = len(self._first_slacks)
            island = (islands * np.arange(len(v))[:, None] + network.island[self._buses]).ravel()
            lacking = np.flatnonzero(first_of_type(types, island, SLACK) < 0)
            machines = np.tile(network.has_machine[self._buses], len(v))
            successors = replacement_slacks(types, island, machines)
            types[successors[successors >= 0]] = SLACK
            stuck = lacking[successors < 0] // islands
            endings[stuck], goes_on[stuck] = ALONE if rule.release else INFEASIBLE, False
        return state, goes_on

    def _powers(self, v: Phasors, opened: Integers) -> Phasors:
        """Return the power that each generator bus injects, in a row for each scenario."""
        currents, own = (self._ybus @ v.T).T, self._network.branches
        for branches in opened.T:
            rows = np.flatnonzero(branches != NO_OUTAGE)
            ends, lost = currents_of(own, branches[rows], v, rows)
            row, end = np.nonzero(self._columns[ends] >= 0)
            np.subtract.at(currents, (rows[row], self._columns[ends[row, end]]), lost[row, end])
        return v[:, self._buses] * currents.conj()

    def _finish(
        self, ends: LimitedEnds, rows: Integers, v: Phasors, types: Integers, at_limit: Integers
    ) -> None:
        """Record the last round of these scenarios, at the angles of the file's own slacks."""
        network, buses, solved = self._network, self._buses, ends.endings[rows] == CONVERGED
        if self._rule.release:  # it would search on for a state at which a grid could run
            ends.endings[rows[np.abs(v).max(axis=1, initial=0) > self._highest]] = ALONE
        handed_over = ((types == SLACK) != (network.types[buses] == SLACK)).any(axis=1)
        if (moved := solved & handed_over).any():
            v[moved] = q_limits.with_original_angles(network, v[moved])
        wrong_way = at_limit * (np.abs(v[:, buses]) - self._v_set)
        far = (self._regulates & (wrong_way > q_limits.FAR_PU)).any(axis=1)
        ends.joined[rows] &= (ends.endings[rows] == CONVERGED) & ~far
        ends.voltages[rows] = v
        ends.types[rows[:, None], buses], ends.at_limit[rows[:, None], buses] = types, at_limit

    def _apply_set_points(self, v: Phasors, types: Integers) -> None:
        own = v[:, self._buses]
        v[:, self._buses] = np.where(types == PQ, own, own * (self._v_set / np.abs(own)))

    def _turned_to(self, neighbour: Neighbour, v: Phasors, types: Integers) -> Neighbour:
        """Turn each island of each neighbour, so that its slack has the angle that it has in v."""
        network, (rows, columns) = self._network, np.nonzero(types == SLACK)
        slacks, turn = self._buses[columns], np.ones((len(v), len(self._first_slacks)), complex)
        turn[rows, network.island[slacks]] = v[rows, slacks] / neighbour.voltages[rows, slacks]
        return neighbour._replace(voltages=neighbour.voltages * turn[:, network.island])
