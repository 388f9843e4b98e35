"""Stressed copies of a case or network."""

from dataclasses import replace
from typing import Literal

from pfbench.grid.case import Case
from pfbench.grid.network import Network

LoadingRule = Literal["loads", "loads_and_generation"]


def scale_impedances(case: Case, r: float, x: float) -> Case:
    """Multiply every branch's resistance by `r` and its reactance by `x`."""
    branches = case.branches
    return replace(case, branches=replace(branches, r=branches.r * r, x=branches.x * x))


def scale_loading(network: Network, level: float, rule: LoadingRule) -> Network:
    """Multiply every load's P and Q, and under `loads_and_generation` every generator's P."""
    generation = network.generation
    if rule == "loads_and_generation":
        generation = level * generation.real + 1j * generation.imag
    return replace(network, load=level * network.load, generation=generation)
