"""The branches and generators that contingencies switch."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Vector
from pfbench.contingency.generators import Units
from pfbench.grid.admittance import branch_ports
from pfbench.grid.case import Branches
from pfbench.grid.network import Network, build_network
from pfbench.grid.outages import with_outages


class NewLine(NamedTuple):
    from_bus: int
    to_bus: int
    r: float
    x: float
    b: float = 0.0
    rating: float = 0.0


@dataclass(frozen=True, eq=False)
class Elements:
    """The branches in service, followed by any lines that could be added.

    A contingency is a row of positions here: branches in service open, and new lines close. The
    positions from `len(elements)` on stand for the generators in `units`, which are lost.
    """

    table: Branches
    rows: Integers
    """Each element's row in `table`, which is the case's own with the new lines appended."""
    ends: Integers
    """Each element's from and to bus, as positions in the network."""
    sign: Vector
    """−1 for an element that a contingency opens, and +1 for one that it closes."""
    inverse_rating: Vector
    """One over each element's rating in p.u., or 0 where the rating is 0, meaning unlimited."""
    units: Units

    @classmethod
    def of(cls, network: Network, new: tuple[NewLine, ...] = ()) -> "Elements":
        own, existing = network.branches, network.case.branches
        added = np.array([[*line, 0, 0, 0, 0, 1] for line in new]).reshape(
            -1, len(Branches.columns())
        )
        table = existing.with_rows(added)
        rows = np.append(own.rows, len(existing) + np.arange(len(new)))
        ids = np.column_stack([table.from_bus[rows], table.to_bus[rows]])
        ends = np.searchsorted(network.rows, network.case.buses.rows_of(ids))
        rating = np.where(table.rate_a[rows] > 0, table.rate_a[rows], np.inf)
        sign = np.where(rows < len(existing), -1.0, 1.0)
        return cls(table, rows, ends, sign, network.case.base_mva / rating, Units(network))

    def __len__(self) -> int:
        return len(self.rows)

    def separate(self, contingencies: Integers) -> tuple[Integers, Integers]:
        """Split contingencies of one kind into their branches, and their positions in `units`."""
        branches = np.count_nonzero(contingencies[0] < len(self))
        return contingencies[:, :branches], contingencies[:, branches:] - len(self)

    def applied(self, network: Network, switched: Integers) -> Network:
        """Return the network after switching these branches, which must split no island."""
        status = np.zeros(len(self.table))
        status[self.rows] = self.sign < 0
        status[self.rows[switched]] = self.sign[switched] > 0
        changed = build_network(replace(network.case, branches=replace(self.table, status=status)))
        return replace(changed, generation=network.generation, load=network.load)

    def change(self, ports: Vector, switched: Integers) -> Vector:
        """Return what switching these elements adds to a matrix, given every two-port."""
        return ports[switched] * self.sign[switched][..., None, None]

    def changed(
        self, network: Network, switched: Integers, lost: Integers, series: Branches | None = None
    ) -> Network:
        """Return the whole network after one contingency, on the same pattern where it can be.

        If a table of the branches' `series` parts is given, the rest of an open branch stays.
        """
        if series is None and not len(lost) and (self.sign[switched] < 0).all():
            return with_outages(network, switched)
        case = network.case
        if len(lost):
            status = case.generators.status.copy()
            status[self.units.rows[lost]] = 0
            case = replace(case, generators=replace(case.generators, status=status))
            network = self.units.loss(lost[None]).applied(network)
        if series is not None:
            left = branch_ports(self.table, self.rows[switched])
            left -= branch_ports(series, self.rows[switched])
            shunts, at = case.buses.gs + 1j * case.buses.bs, network.rows[self.ends[switched]]
            np.add.at(shunts, at, case.base_mva * np.diagonal(left, axis1=1, axis2=2))
            case = replace(case, buses=replace(case.buses, gs=shunts.real, bs=shunts.imag))
        return self.applied(replace(network, case=case), switched)
