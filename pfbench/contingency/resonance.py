"""The sign of det J at no load after outages, which a resonance with a series capacitor changes.

This is `keeps_the_unloaded_sign` for many outages at once. Their voltages at no load are low-rank
updates of the base case's, and their Jacobians are factorised in the lanes.
"""

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.batch.newton import ALONE
from pfbench.batch.side_by_side import SideBySide
from pfbench.driver.settings import Limits
from pfbench.equations.linear import unloaded_angles
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.grid.shifts import branch_shifts, wrapped
from pfbench.grid.susceptance import series_only
from pfbench.linalg.matrix import restricted, restricted_complex
from pfbench.linalg.solvers import Factors

UNKNOWN = -1


def parities(lanes: SideBySide, voltages: Phasors, opened: Integers) -> Integers:
    """Return 1 for each row at which det J is negative, 0 if it is positive, or else UNKNOWN."""
    far_away = np.broadcast_to(lanes.network.injection + 1, voltages.shape)
    ends = lanes.attempt(far_away, voltages.__getitem__, Limits(1e-12, 1), 1, opened)
    return np.where((ends.endings == ALONE) | (ends.iterations == 0), UNKNOWN, ends.signs)


class Unloaded:
    """Gives `unloaded_voltages` after outages. Making it may raise a `SingularMatrixError`."""

    def __init__(self, network: Network, held: Vector, workspace: Workspace) -> None:
        own, pattern = network.branches, workspace.pattern
        self._network, self._ends = network, np.column_stack([own.start, own.end])
        self._angles = angles = unloaded_angles(network, held, workspace)
        self._weights = np.abs(own.ports[:, 0, 1])
        across = wrapped(angles[own.start] - angles[own.end] - branch_shifts(network))
        self._flows = self._weights * across
        self._free, self._loads = network.types != SLACK, network.types == PQ
        if self._flows.any():
            matrix = series_only(self._weights, len(network)).values(network)
            self._for_angles = workspace.factorize(restricted(pattern, matrix, self._free))
        if self._loads.any():
            admittances = restricted_complex(pattern, network.ybus.data, self._loads)
            self._for_loads = workspace.factorize(admittances)

    def after(self, opened: Integers) -> Phasors:
        """Return the voltages with these branches open, or NaN exactly at a resonance."""
        network, loads, ends = self._network, self._loads, self._ends[opened].ravel()
        v = np.zeros(len(network), complex)
        try:
            v[~loads] = network.v_set[~loads] * np.exp(1j * self._angles_after(opened)[~loads])
            if not loads.any():
                return v
            v -= _solved(self._for_loads, loads, network.ybus @ v)
            # The open branches stay, and further injections at their ends supply their currents.
            responses = np.zeros((len(ends), len(v)), complex)
            responses[np.arange(len(ends)), ends] = 1
            responses = np.array([_solved(self._for_loads, loads, unit) for unit in responses])
            ports = np.einsum("kab,kl->kalb", network.branches.ports[opened], np.eye(len(opened)))
            ports = ports.reshape(len(ends), len(ends))
            small = np.eye(len(ends)) - ports @ responses[:, ends].T
            return v + np.linalg.solve(small, ports @ v[ends]) @ responses
        except np.linalg.LinAlgError:
            return v * np.nan

    def _angles_after(self, opened: Integers) -> Vector:
        if not self._flows[opened].any():
            return self._angles
        (start, end), rows = self._ends[opened].T, np.arange(len(opened))
        responses = np.zeros((len(opened), len(self._angles)))
        responses[rows, start] += 1
        responses[rows, end] -= 1
        responses = np.array([_solved(self._for_angles, self._free, unit) for unit in responses])
        across = (responses[:, start] - responses[:, end]).T
        small = np.eye(len(opened)) - self._weights[opened, None] * across
        return self._angles + np.linalg.solve(small, self._flows[opened]) @ responses


def _solved(factors: Factors, kept: Mask, b: Phasors) -> Phasors:
    """Solve at the `kept` buses for a real or complex b, and return zeros at the others."""
    x = np.zeros_like(b)
    if (given := b[kept]).any():
        x[kept] = factors.solve(given.view(float)).view(b.dtype)
    return x
