"""The DC model as MATPOWER defines it, and the form of the constant matrices of other methods.

Each is a set of real two-ports and bus shunts, so that one branch's share can be taken out again.
"""

from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Vector
from pfbench.errors import NotApplicableError
from pfbench.grid.case import Branches
from pfbench.grid.flows import net_outflow
from pfbench.grid.network import Network


class ZeroReactanceError(NotApplicableError):
    """A model that divides by the reactance has met a branch whose reactance is zero."""


class Susceptances(NamedTuple):
    ports: Vector
    """For each branch, [[from-from, from-to], [to-from, to-to]]."""
    shunts: Vector

    def values(self, network: Network) -> Vector:
        """Return the matrix as a value for each entry of the admittance matrix's pattern."""
        terms = np.concatenate([self.ports.ravel(), self.shunts])
        return np.bincount(network.branches.entries, terms, network.ybus.nnz)


def dc_susceptance(branches: Branches, rows: Integers) -> Vector:
    """Return each branch's b in the DC model, where it carries b · (θ_from − θ_to − shift)."""
    return 1 / reactances(branches, rows) / branches.ratio[rows]


def series_only(susceptance: Vector, size: int) -> Susceptances:
    return Susceptances(_series_ports(susceptance), np.zeros(size))


def dc_flows(network: Network, angles: Vector, series: Vector | None = None) -> Vector:
    """Return the P in each branch. `series` is `dc_susceptance`, if the caller has it already."""
    ports, branches = network.branches, network.case.branches
    drop = (
        angles[..., ports.start] - angles[..., ports.end] - np.deg2rad(branches.shift[ports.rows])
    )
    return (dc_susceptance(branches, ports.rows) if series is None else series) * drop


def dc_mismatch(network: Network, angles: Vector, series: Vector | None = None) -> Vector:
    """Return the P leaving each bus, less its injection. A shunt conductance counts as a load."""
    leaving = net_outflow(network, dc_flows(network, angles, series))
    shunts = network.case.buses.gs[network.rows] / network.case.base_mva
    return leaving + shunts - network.injection.real


def _series_ports(susceptance: Vector) -> Vector:
    """Return [[b, −b], [−b, b]] for each b."""
    ports = np.empty((len(susceptance), 2, 2))
    ports[:, 0, 0] = ports[:, 1, 1] = susceptance
    ports[:, 0, 1] = ports[:, 1, 0] = -susceptance
    return ports


def reactances(branches: Branches, rows: Integers) -> Vector:
    """Return the reactances for a model that divides by them."""
    x = branches.x[rows]
    if not x.all():
        row = rows[np.argmin(np.abs(x))]
        raise ZeroReactanceError(
            f"branch {row + 1} (bus {branches.from_bus[row]} to {branches.to_bus[row]}) has zero "
            "reactance, which this model divides by"
        )
    return x
