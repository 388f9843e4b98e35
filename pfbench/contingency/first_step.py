"""Newton's first step after the outage of a branch, on the factors of the base case.

At the base case's solution, opening a branch leaves a mismatch only at its two ends, where it drew
the powers f. It also takes D, the 4x4 derivative of f, out of the Jacobian J. So the step solves

    (J − M D Mᵀ) Δx = M f,        where M picks the two buses.

That is the base case's step for further injections w = (I − D Z)⁻¹ f at those buses, with
Z = Mᵀ J⁻¹ M. The outages of all branches can therefore share one factorisation for this step.
So can the later steps of a chord iteration, with the gain G = (I − D Z)⁻¹ D.
"""

from typing import NamedTuple

import numpy as np

from pfbench.arrays import Mask, Phasors, Vector
from pfbench.equations.polar import PolarEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.linalg.selected_inverse import inverse_on_pattern


class Equivalents(NamedTuple):
    """What stands in for each branch's outage. It means nothing if that leaves J singular."""

    injections: Phasors
    """w at the from and the to end."""
    gains: Vector
    """G, for steps in θ and ln|V|."""
    keeps_the_sign: Mask
    """Whether det J keeps its sign when the branch opens, at the base case's voltages."""
    upsets: Vector
    """A rough measure of how far the outage moves the rest of the network."""


def equivalents(network: Network, v: Phasors, workspace: Workspace) -> Equivalents:
    """Return them for the branches in service, given the base solution v."""
    own, eq = network.branches, PolarEquations(network, v, workspace)
    count, ends = len(own.rows), np.column_stack([own.start, own.end])
    inverse = inverse_on_pattern(workspace.pattern, eq.jacobian(eq.start).values)
    workspace.tally.factorizations += 1
    z = inverse[own.entries[: 4 * count]].reshape(count, 2, 2, 2, 2).transpose(0, 1, 3, 2, 4)

    at_ends, same_end = v[ends], np.eye(2)
    terms = at_ends[:, :, None] * np.conj(own.ports * at_ends[:, None, :])  # V_a conj(Y_ab V_b)
    powers = terms.sum(axis=2)
    by_angle = 1j * (same_end * powers[:, :, None] - terms)
    by_magnitude = (same_end * powers[:, :, None] + terms) / np.abs(at_ends)[:, None, :]
    slopes = np.stack([by_angle, by_magnitude], axis=3)
    d = np.stack([slopes.real, slopes.imag], axis=2).reshape(count, 4, 4)

    types = network.types[ends]
    unknown = np.stack([types != SLACK, types == PQ], axis=2).reshape(count, 4)
    d *= unknown[:, :, None] & unknown[:, None, :]
    matrices = np.eye(4) - d @ z.reshape(count, 4, 4)
    determinants = np.linalg.det(matrices)
    matrices[~(np.abs(determinants) > 1e-300)] = np.eye(4)
    d[:, :, 1::2] *= np.abs(at_ends)[:, None, :]
    both = np.linalg.solve(matrices, np.dstack([powers.view(float) * unknown, d]))
    w, gains = (np.ascontiguousarray(part) for part in (both[:, :, 0], both[:, :, 1:]))
    upsets = np.abs(w.view(complex) - powers).max(axis=1) / np.abs(own.ports[:, 0, 1])
    return Equivalents(w.view(complex), gains, determinants > 1e-300, upsets)
