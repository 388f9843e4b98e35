"""The key `planted` of a change: stresses under which the case's solution is carried along."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pfbench.arrays import Phasors
from pfbench.grid.network import Network
from pfbench.planting import equipment, stresses
from pfbench.planting.planted import Planted
from pfbench.planting.q_limits import with_q_limits
from pfbench.planting.state import State
from pfbench.planting.walking import polished
from pfbench.spec.base import Count, Model, Positive
from pfbench.spec.conditions import number
from pfbench.wording import counted

Share = Annotated[float, Field(gt=0, le=1)]
ShareOfLimit = Annotated[float, Field(gt=0, le=0.999999)]
_STREAM = 4  # the other changes have the streams 1 to 3


class PhaseShifters(Model):
    count: Count
    degrees: Annotated[float, Field(gt=0, le=180)]


class PlantedLimits(Model):
    held: Share
    narrow: bool = False


class Planting(Model):
    """The stresses, in the order in which they are applied. docs/planted.md defines them."""

    feeders: Annotated[int, Field(gt=0, le=1000)] | None = None
    capacitors: Share | None = None
    breakers: Share | None = None
    rx: Annotated[float, Field(ge=1e-3, le=1e3)] | None = None
    phase_shifters: PhaseShifters | None = None
    slack: Literal["moved", "weak"] | None = None
    redispatch: Share | None = None
    transfer: ShareOfLimit | None = None
    load: ShareOfLimit | None = None
    outages: Count | None = None
    load_step: Positive | None = None
    q_limits: PlantedLimits | None = None

    @property
    def adds_buses(self) -> bool:
        return bool(self.feeders or self.capacitors or self.breakers)

    def applied_to(self, network: Network, solution: Phasors, seed: int) -> Planted:
        """Stress a solved network. An InputError says why it does not allow a stress."""
        state = State.of(network, solution).dispatched()

        def random(key: str) -> np.random.RandomState:
            """Each key has its own numbers, so that adding one leaves the others' alone."""
            return np.random.RandomState([seed, _STREAM, *key.encode()])

        if self.feeders:
            state = equipment.with_feeders(state, self.feeders, random("feeders"))
        if self.capacitors:
            state = equipment.with_capacitors(state, self.capacitors, random("capacitors"))
        if self.breakers:
            state = equipment.with_breakers(state, self.breakers, random("breakers"))
        if self.rx:
            state = stresses.with_rx(state, self.rx)
        if own := self.phase_shifters:
            state = stresses.with_phase_shifters(state, own.count, own.degrees, random("shifts"))
        if self.slack:
            state = stresses.with_a_moved_slack(state, self.slack == "weak", random("slack"))
        if self.redispatch:
            state = stresses.redispatched(state, self.redispatch, random("redispatch"))
        if self.transfer:
            state = stresses.with_a_transfer(state, self.transfer, random("transfer"))
        if self.load:
            state = stresses.heavily_loaded(state, self.load, random("load"))
        before = state.v if self.outages or self.load_step else None
        if self.outages:
            state = stresses.after_outages(state, self.outages, random("outages"))
        if self.load_step:
            state = stresses.after_a_load_step(state, self.load_step, random("load_step"))
        state, at_limit = polished(state), np.zeros(len(state.v), np.int64)
        if limits := self.q_limits:
            state, at_limit = with_q_limits(state, limits.held, limits.narrow, random("q_limits"))
        return Planted(state.forgotten(before), state.v, at_limit)

    def __str__(self) -> str:
        shifters, limits = self.phase_shifters, self.q_limits
        words = (
            self.feeders and counted(self.feeders, "feeder"),
            self.capacitors and f"capacitors on {_percent(self.capacitors)} of lines",
            self.breakers and f"breakers on {_percent(self.breakers)} of branches",
            self.rx and f"{number(self.rx)} × R/X",
            shifters
            and f"{counted(shifters.count, 'phase shifter')} to {number(shifters.degrees)}°",
            self.slack and f"{self.slack} slack",
            self.redispatch and f"redispatch by ±{_percent(self.redispatch)}",
            self.transfer and f"transfer {_percent(self.transfer)} of the way to its limit",
            self.load and f"load {_percent(self.load)} of the way to its limit",
            self.outages and counted(self.outages, "outage"),
            self.load_step and f"load step of {_percent(self.load_step)}",
            limits and f"{_percent(limits.held)} at {'narrow ' * limits.narrow}Q limits",
        )
        listed = ", ".join(each for each in words if each)
        return f"planted with {listed}" if listed else "planted"


def _percent(share: float) -> str:
    return f"{number(round(100 * share, 10))} %"
