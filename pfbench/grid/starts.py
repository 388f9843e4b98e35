"""Initial voltages. Every start keeps the generators' set-points and the slack's angle."""

from typing import Literal

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.islands import first_of_type
from pfbench.grid.network import Network

StartName = Literal["stored", "flat", "flat-zero"]


def named_start(network: Network, name: StartName) -> Phasors:
    vm, va = np.abs(network.stored), np.angle(network.stored)
    if name == "flat":
        slack = first_of_type(network.types, network.island, SLACK)
        vm, va = np.ones_like(vm), va[slack[network.island]]
    elif name == "flat-zero":
        vm, va = np.ones_like(vm), np.zeros_like(va)
    return with_known_values(network, vm, va)


def perturbed_start(
    network: Network, solution: Phasors, sigma: float, seed: int, draw: int
) -> Phasors:
    """A solution with Gaussian noise on its unknown angles (rad) and magnitudes (p.u.).

    NumPy guarantees RandomState's stream across its releases, which it does not for Generator's.
    Noise is dealt in order of bus number, so the order of a file's rows does not matter.
    """
    noise = np.empty((len(network), 2))
    noise[np.argsort(network.ids)] = np.random.RandomState([seed, draw]).normal(
        0, sigma, noise.shape
    )
    return with_known_values(
        network, np.abs(solution) + noise[:, 1], np.angle(solution) + noise[:, 0]
    )


def with_known_values(network: Network, vm: Vector, va: Vector) -> Phasors:
    """These voltages, except where the network prescribes a magnitude or an angle."""
    vm = np.where(network.types == PQ, vm, network.v_set)
    va = np.where(network.types == SLACK, np.angle(network.stored), va)
    return vm * np.exp(1j * va)
