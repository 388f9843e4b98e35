"""The case of one round, as a solver with its own loop gets it: branch data and MATPOWER's tables.

It is made from the round's network, and not from the file, so it has that round's bus types, loads,
impedances and shunts. It holds nothing of a stored solution.
"""

import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.equations.branch_data import BranchData, branch_data
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network

_NO_LIMIT = 1e9  # MW or MVAr; the tools divide by a generator's range, so it must be finite
_SOME_KV = 100.0  # for a file that gives no base voltage, which only scales a tool's reports


class RoundCase:
    """Builds each thing when it is first asked for, and keeps the seconds that this took.

    Those are not the solver's. Asking again is, or it could work in another thread meanwhile.
    """

    def __init__(
        self, network: Network, starts: Phasors, loads: Phasors, outages: Integers
    ) -> None:
        """`starts`, `loads` and `outages` have a row for each scenario, or just one."""
        case, types = network.case.without_answer, network.types
        self._buses, self._table, self._base = case.buses, case.branches, case.base_mva
        self._rows, self._types, self._in_service = network.rows, types, network.branches
        self._starts, self._loads, self._outages = starts, loads, outages
        self._own_load, self._v_set = network.load, network.v_set
        self._q_limits = network.q_min, network.q_max
        gens = case.generators
        self._machines = network.generator_rows, network.generator_buses, gens.pmax, gens.pmin
        self._generation = network.generation.copy()
        self._generation.real[types == SLACK] = self._generation.imag[types != PQ] = 0
        self._branches: BranchData | None = None
        self._shunts: Phasors | None = None
        self._made: set[Hashable] = set()
        self.seconds = 0.0

    def __len__(self) -> int:
        return len(self._starts)

    @contextmanager
    def _on_our_clock(self, what: Hashable) -> Iterator[None]:
        began, before = time.perf_counter(), self.seconds
        yield
        if what not in self._made:
            self._made.add(what)
            self.seconds = before + time.perf_counter() - began

    @property
    def branches(self) -> BranchData:
        if self._branches is None:
            with self._on_our_clock("branches"):
                self._branches = branch_data(self._table, self._in_service)
        return self._branches

    @property
    def shunts(self) -> Phasors:
        if self._shunts is None:
            with self._on_our_clock("shunts"):
                self._shunts = (self._buses.gs + 1j * self._buses.bs)[self._rows] / self._base
                self._shunts.flags.writeable = False
        return self._shunts

    def q_range(self) -> tuple[Vector, Vector]:
        """Return the least and the most Q that each bus may inject, which is net of its load."""
        with self._on_our_clock("q_range"):
            least, most = (limit - self._loads.imag for limit in self._q_limits)
        return least, most

    def to_ppc(self, scenario: int | None) -> dict[str, Any]:
        """Return one scenario's case; or with None, the network itself from the first start."""
        with self._on_our_clock(scenario):
            start = self._starts[scenario or 0]
            load = self._own_load if scenario is None else self._loads[scenario]
            closed = self.branches.row != (0 if scenario is None else self._outages[scenario])
            return {
                "version": "2",
                "baseMVA": float(self._base),
                "bus": self._bus_table(start, load, closed),
                "gen": self._generator_table(start),
                "branch": self._branch_table()[closed],
            }

    def _bus_table(self, start: Phasors, load: Phasors, closed: Any) -> Vector:
        """MATPOWER has no shunts at the ends of a branch, so those join the buses' own."""
        own, buses, rows, shunts = self.branches, self._buses, self._rows, self.shunts.copy()
        np.add.at(
            shunts, np.column_stack([own.from_bus, own.to_bus])[closed], own.end_shunts[closed]
        )
        powers = self._base * np.array([load.real, load.imag, shunts.real, shunts.imag])
        state = np.abs(start), np.angle(start, deg=True)
        base_kv = np.where(buses.base_kv[rows] > 0, buses.base_kv[rows], _SOME_KV)
        others = base_kv, buses.zone[rows], buses.vmax[rows], buses.vmin[rows]
        numbers = np.arange(1, len(rows) + 1)
        return np.column_stack([numbers, self._types, *powers, buses.area[rows], *state, *others])

    def _generator_table(self, start: Phasors) -> Vector:
        """A bus's generators become one, since it is their sum that pfbench holds to limits."""
        (rows, at, *p_limits), made, size = self._machines, self._generation, len(self._rows)
        held = self._types != PQ
        buses = np.flatnonzero(held | (made != 0) | (np.bincount(at, minlength=size) > 0))
        q_min, q_max = (self._base * limit for limit in self._q_limits)
        p_max, p_min = (np.bincount(at, limit[rows], size) for limit in p_limits)
        table = np.zeros((len(buses), 21))
        table[:, 0], table[:, 6], table[:, 7] = buses + 1, self._base, 1
        table[:, 1], table[:, 2] = self._base * made.real[buses], self._base * made.imag[buses]
        table[:, 5] = np.where(held, self._v_set, np.abs(start))[buses]
        limits = np.column_stack([q_max, q_min, p_max, p_min])[buses]
        table[:, [3, 4, 8, 9]] = limits.clip(-_NO_LIMIT, _NO_LIMIT)
        return table

    def _branch_table(self) -> Vector:
        own, table = self.branches, self._table
        columns = (getattr(table, name)[own.row - 1] for name in table.columns()[2:10])
        in_service_at_any_angle = np.tile([1.0, -360, 360], (len(own), 1))
        return np.column_stack(
            [own.from_bus + 1, own.to_bus + 1, *columns, in_service_at_any_angle]
        )
