"""Stressed copies of a case or network."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.grid.case import Case
from pfbench.grid.network import Network

LoadingRule = Literal["loads", "loads_and_generation"]


def scale_impedances(case: Case, r: float, x: float) -> Case:
    """Multiply every branch's resistance by `r` and its reactance by `x`."""
    branches, more = case.branches, case.branches.asymmetry
    if more is not None:
        branches = replace(branches, asymmetry=r * more.real + 1j * x * more.imag)
    return replace(case, branches=replace(branches, r=branches.r * r, x=branches.x * x))


def scale_loading(network: Network, level: float, rule: LoadingRule) -> Network:
    """Multiply every load's P and Q, and under `loads_and_generation` every generator's P."""
    generation = network.generation
    if rule == "loads_and_generation":
        generation = level * generation.real + 1j * generation.imag
    return replace(network, load=level * network.load, generation=generation)


def rounded_down(level: float, digits: int) -> float:
    """Round a loading limit down, so that machines agree on it and a solution exists there."""
    unit = 10 ** (digits - 1 - math.floor(math.log10(level)))
    return float(math.floor(level * unit) / unit)


def with_injections(network: Network, injections: Phasors) -> Network:
    """Return the network with these injections. Any difference counts as a change of load."""
    return replace(network, load=network.generation - injections)


@dataclass(frozen=True, eq=False)
class LoadProfiles:
    """Load factors as a file gives them, so that buses which share a column store it once."""

    table: Vector
    """A row for each scenario, and a column for each profile."""
    column_of_bus: Integers
    """For each bus of the network, the column of the table that holds its factors."""

    def __len__(self) -> int:
        return len(self.table)

    def chunks(self, size: int) -> Iterator[Vector]:
        """Yield a factor for each scenario and bus, `size` scenarios at a time."""
        for first in range(0, len(self), size):
            yield self.table[first : first + size][:, self.column_of_bus]


@dataclass(frozen=True, eq=False)
class LoadNoise:
    """Load factors of 1 plus Gaussian noise, drawn in order of bus number, alike on any machine."""

    network: Network
    sigma: float
    seed: int
    count: int

    def __len__(self) -> int:
        return self.count

    def chunks(self, size: int) -> Iterator[Vector]:
        """Yield the factors of `size` scenarios at a time. The numbers do not depend on `size`."""
        random, order = np.random.RandomState(self.seed), np.argsort(self.network.ids)
        is_sorted = bool((np.diff(order) > 0).all())
        for first in range(0, self.count, size):
            drawn = random.normal(1, self.sigma, (min(size, self.count - first), len(order)))
            yield drawn if is_sorted else drawn.take(np.argsort(order), axis=1)


def scenario_injections(
    network: Network, factors: Vector, rule: LoadingRule, dispatch: Vector | None = None
) -> Phasors:
    """Return the injections of each scenario, with every load multiplied by its factor.

    Each bus's generated P is multiplied by its factor in `dispatch`, if that is given. Under
    `loads_and_generation`, it also follows the total load.
    """
    injections, demand, power = factors * -network.load, network.load.real, network.generation.real
    injections += network.generation
    if dispatch is not None:
        injections.real += (dispatch - 1) * power
        power = dispatch * power
    if rule == "loads_and_generation" and demand.sum():
        injections.real += (factors @ demand / demand.sum() - 1)[:, None] * power
    return injections
