"""Initial voltages.

A start has the slack's own angle, but only a guess at each magnitude. `with_set_points` completes
it for the bus types in force, so a bus that loses its set-point to a Q limit restarts at the guess.
"""

from typing import Literal

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network

Noise = Literal["magnitudes", "angles", "both"]


def perturbed_start(
    network: Network, solution: Phasors, sigma: float, seed: int, draw: int, on: Noise = "both"
) -> Phasors:
    """Return a solution with Gaussian noise on its unknown angles (rad) and magnitudes (p.u.).

    RandomState is used because NumPy guarantees its stream across releases, unlike Generator's.
    Noise is drawn in order of bus number, so the order of a file's rows does not matter.
    """
    noise = np.empty((len(network), 2))
    noise[np.argsort(network.ids)] = np.random.RandomState([seed, draw]).normal(
        0, sigma, noise.shape
    )
    noise *= [on != "magnitudes", on != "angles"]
    vm = np.abs(solution) + np.where(network.types == PQ, noise[:, 1], 0)
    return with_slack_angles(network, vm, np.angle(solution) + noise[:, 0])


def with_set_points(network: Network, v: Phasors) -> Phasors:
    """Return v with the magnitudes of the PV and slack buses at their set-points."""
    return np.where(network.types == PQ, v, v * (network.v_set / np.abs(v)))


def with_slack_angles(network: Network, vm: Vector, va: Vector) -> Phasors:
    """Return the complex voltages of vm and va, with each slack at the file's own angle."""
    va = np.where(network.types == SLACK, np.angle(network.stored), va)
    return vm * np.exp(1j * va)
