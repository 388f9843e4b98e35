"""Approximate voltages that need only linear solves: the DC angles, and the state at no load."""

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.equations.counts import count_if_nested
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import net_outflow
from pfbench.grid.network import Network
from pfbench.grid.shifts import branch_shifts, wrapped, zone_angles
from pfbench.grid.susceptance import series_only
from pfbench.linalg.matrix import restricted, restricted_complex


def dc_angles(network: Network) -> Vector:
    """Return the DC model's angles for a start. R replaces an X of zero, so that they exist."""
    case, rows = network.case, network.branches.rows
    x = case.branches.x[rows]
    series = 1 / (np.where(x == 0, case.branches.r[rows], x) * np.abs(case.branches.ratio[rows]))
    power = network.injection.real - case.buses.gs[network.rows] / case.base_mva
    workspace = Workspace(network)
    angles = _angles(network, np.angle(network.stored), series, power, workspace)
    count_if_nested(workspace.counts(), len(network))
    return angles


def unloaded_angles(network: Network, held: Vector, workspace: Workspace) -> Vector:
    """Return the angles at no load, which follow from the phase shifts and the slacks' angles.

    The slacks' angles are read from `held`.
    """
    weights = np.abs(network.branches.ports[:, 0, 1])
    return _angles(network, held, weights, np.zeros(len(network)), workspace)


def unloaded_voltages(network: Network, held: Vector, workspace: Workspace) -> Phasors:
    """Return the voltages at no load.

    Generator buses are at their set-points and at `unloaded_angles`, and no other bus draws
    current.
    """
    loads = network.types == PQ
    v = np.where(loads, 0, network.v_set * np.exp(1j * unloaded_angles(network, held, workspace)))
    if loads.any():
        factors = workspace.factorize(
            restricted_complex(workspace.pattern, network.ybus.data, loads)
        )
        workspace.tally.sweeps += 1
        v[loads] = -factors.solve((network.ybus @ v)[loads].view(float)).view(complex)
    return v


def _angles(
    network: Network, held: Vector, series: Vector, power: Vector, workspace: Workspace
) -> Vector:
    """Solve a linear model for the angles, with each bus injecting `power`.

    Each branch carries `series` times the angle across it, less its phase shift.
    """
    own, free, angles = network.branches, network.types != SLACK, zone_angles(network, held)
    across = wrapped(angles[own.start] - angles[own.end] - branch_shifts(network))
    workspace.tally.sweeps += 2
    if (unbalanced := (power - net_outflow(network, series * across))[free]).any():
        matrix = series_only(series, len(network)).values(network)
        angles[free] += workspace.factorize(restricted(workspace.pattern, matrix, free)).solve(
            unbalanced
        )
    return angles
