"""A case together with its solution."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.equations.operating import negative_pivots
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ, SLACK, Case, Generators
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network, build_network
from pfbench.planting.edits import edited, rows_of


@dataclass(frozen=True, eq=False)
class State:
    """A solved case in which everything is in service, and no bus has more than one generator.

    So the rows of its tables are the indices of its network.
    """

    case: Case
    v: Phasors

    @classmethod
    def of(cls, network: Network, v: Phasors) -> Self:
        """Return the state of any network, whose solution is v."""
        case, at = network.case, np.unique(network.generator_buses)
        own, base = case.generators, case.base_mva

        def summed(values: Vector) -> Vector:
            return np.bincount(network.generator_buses, values[network.generator_rows])[at]

        generators = Generators(
            extra=np.empty((len(at), 0)),
            bus=network.ids[at],
            vg=network.v_set[at],
            mbase=np.full(len(at), base),
            status=np.ones(len(at)),
            **{
                key: summed(getattr(own, key))
                for key in ("pg", "qg", "qmax", "qmin", "pmax", "pmin")
            },
        )
        tidy = replace(
            case,
            buses=replace(rows_of(case.buses, network.rows), type=network.types.copy()),
            generators=generators,
            branches=rows_of(case.branches, network.branches.rows),
            other_fields={},
        )
        return cls(tidy, v)

    @cached_property
    def network(self) -> Network:
        return build_network(self.case)

    @cached_property
    def workspace(self) -> Workspace:
        return Workspace(self.network)

    @cached_property
    def negative_pivots(self) -> int:
        return negative_pivots(self.network, self.v, self.workspace)

    def is_as_stable_as(self, other: "State") -> bool:
        """Return whether J has as many negative pivots as the other's.

        Beside a negative reactance they come and go in pairs without a fold, so only their parity
        tells anything.
        """
        change = self.negative_pivots - other.negative_pivots
        return change % 2 == 0 if (self.case.branches.x < 0).any() else change == 0

    @cached_property
    def output(self) -> Phasors:
        """What each generator supplies, in MW and MVAr."""
        network = self.network
        power = bus_injections(network, self.v) + network.load
        return power[network.generator_buses] * self.case.base_mva

    @property
    def slacks(self) -> Integers:
        return np.flatnonzero(self.network.types == SLACK)

    @property
    def generator_types(self) -> Integers:
        return self.network.types[self.network.generator_buses]

    def dispatched(self) -> "State":
        """Return the state with the P that its regulating generators supply written in the case."""
        pg = np.where(self.generator_types == PQ, self.case.generators.pg, self.output.real)
        return State(edited(self.case, generators={"pg": pg}), self.v)

    def forgotten(self, stored: Phasors | None) -> Case:
        """Return the case without its answer, and with these stored voltages or else flat ones.

        The slacks' P and the regulating generators' Q are part of the answer.
        """
        own, types = self.case.generators, self.generator_types
        if stored is None:
            slacks = self.network.types == SLACK
            angles = np.zeros(len(slacks))
            angles[self.network.island[slacks]] = np.angle(self.v[slacks])
            stored = np.where(slacks, self.v, np.exp(1j * angles[self.network.island]))
        return edited(
            self.case,
            buses={"vm": np.abs(stored), "va": np.angle(stored, deg=True)},
            generators={"pg": own.pg * (types != SLACK), "qg": own.qg * (types == PQ)},
        )
