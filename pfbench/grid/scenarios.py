"""The scenarios of a batch: changed loads, a changed dispatch, and an open branch."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.grid.case import SLACK
from pfbench.grid.network import Network
from pfbench.grid.outages import NO_OUTAGE, splits_the_grid, with_outage
from pfbench.grid.scaling import (
    LoadingRule,
    LoadNoise,
    LoadProfiles,
    scenario_injections,
    with_injections,
)

_DISPATCH, _OUTAGES = 1, 2  # each has random numbers of its own, so one does not change the other


@dataclass(frozen=True, eq=False)
class ScenarioRows:
    """Some scenarios of one network. Indexing by distinct rows, in order, selects among them."""

    injections: Phasors
    outages: Integers | None = None
    """Each scenario's open branch as a position in `network.branches`, or `NO_OUTAGE`."""
    generation: Phasors | None = None
    """The generators' part of the injections, where it matters: if loads vary with the voltage."""

    def __len__(self) -> int:
        return len(self.injections)

    def __getitem__(self, rows: Integers) -> "ScenarioRows":
        if len(rows) == len(self):
            return self
        outages, generation = (
            None if column is None else column[rows] for column in (self.outages, self.generation)
        )
        return ScenarioRows(self.injections[rows], outages, generation)

    def outage(self, row: int) -> int:
        return NO_OUTAGE if self.outages is None else int(self.outages[row])

    def applied(self, network: Network, row: int) -> Network:
        """Return the network in one of the scenarios."""
        if self.generation is not None:
            network = replace(network, generation=self.generation[row])
        return with_outage(with_injections(network, self.injections[row]), self.outage(row))


@dataclass(frozen=True, eq=False)
class ScenarioDraws:
    """Makes the scenarios of a batch. They are the same on any machine, in chunks of any size."""

    network: Network
    loads: LoadProfiles | LoadNoise
    rule: LoadingRule
    seed: int = 0
    dispatch: float = 0.0
    """The standard deviation of the factor on each generator bus's P."""
    outages: float | Literal["each"] = 0.0
    """The chance that a scenario has a branch open, or `each` to open the branches in turn."""

    def __len__(self) -> int:
        return len(self.loads)

    def chunks(self, size: int) -> Iterator[ScenarioRows]:
        """Yield `size` scenarios at a time."""
        network, first = self.network, 0
        for_dispatch, for_outages = (
            np.random.RandomState([self.seed, stream]) for stream in (_DISPATCH, _OUTAGES)
        )
        for factors in self.loads.chunks(size):
            shares = self._dispatch_factors(for_dispatch, len(factors)) if self.dispatch else None
            injections = scenario_injections(network, factors, self.rule, shares)
            outages, generation = self._outages(for_outages, first, len(factors)), None
            if network.terms is not None and network.terms.has_varying_loads:
                generation = injections + factors * network.load
            yield ScenarioRows(injections, outages, generation)
            first += len(factors)

    def _dispatch_factors(self, random: np.random.RandomState, count: int) -> Vector:
        """Return a factor on each bus's generation, which leaves its total unchanged."""
        network, power = self.network, self.network.generation.real
        moved = np.flatnonzero((power > 0) & (network.types != SLACK))
        moved, factors = moved[np.argsort(network.ids[moved])], np.ones((count, len(network)))
        drawn = random.normal(1, self.dispatch, (count, len(moved))).clip(min=0)
        for island in np.unique(network.island[moved]):
            own = network.island[moved] == island
            part, outputs = drawn[:, own], power[moved[own]]
            totals = (part * outputs).sum(axis=1, keepdims=True) / outputs.sum()
            factors[:, moved[own]] = np.divide(part, totals, np.ones_like(part), where=totals > 0)
        return factors

    def _outages(self, random: np.random.RandomState, first: int, count: int) -> Integers | None:
        if not self.outages:
            return None
        if self.outages == "each":
            return self._openable[first : first + count]
        whether, which = random.random_sample((count, 2)).T
        chosen = self._openable[(which * len(self._openable)).astype(int)]
        return np.where(whether < self.outages, chosen, NO_OUTAGE)

    @cached_property
    def _openable(self) -> Integers:
        return openable_branches(self.network)


def openable_branches(network: Network) -> Integers:
    """Return the positions of the branches in service whose outage does not split the grid."""
    return np.flatnonzero(~splits_the_grid(network))
