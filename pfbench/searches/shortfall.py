"""What a search reports when it cannot solve the full load. It claims only what it has shown."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pfbench.arrays import Phasors
from pfbench.equations.base import Equations
from pfbench.equations.counts import Findings
from pfbench.grid.case import PQ
from pfbench.grid.network import Network
from pfbench.grid.scaling import LoadingRule

_RULES: dict[LoadingRule, str] = {"loads_and_generation": "scaled alike", "loads": "held"}
_WEAKEST = 5
_FAR_TOO_MUCH = 0.2  # as a share of the load


@dataclass
class Shortfall:
    """The largest share of the load that has been solved, and what is proved beyond it."""

    weakest: str
    """The buses that give way where the solution ends, in words, or an empty string."""
    served: float | None = None
    rule: LoadingRule = "loads"
    is_limit: bool = False
    """True if it is proved that no higher level has a solution under that rule."""
    under_q_limits: bool = False

    def in_words(self, network: Network) -> str:
        text = "no solution" if self.is_limit else "no solution was found"
        if self.under_q_limits:
            text += " within the Q limits"
        # A share of the load would hide that the cause is too much generation.
        if (surplus := network.surplus) > _FAR_TOO_MUCH * abs(network.load.real.sum()):
            text += f": generation exceeds load by {surplus * network.case.base_mva:,.0f} MW"
        elif self.served:
            digits = max(2, 1 - math.floor(math.log10(100 * self.served)))
            percent = math.floor(10 ** (digits + 2) * self.served) / 10**digits
            text += (
                f": {'' if self.is_limit else 'at least '}{percent:.{digits}f} % of the load can "
                f"be served, with generation {_RULES[self.rule]}"
            )
        elif self.weakest:
            text += ": the way from no load ends at a fold"
        return f"{text}; the weakest buses there are {self.weakest}" if self.weakest else text

    def reported_to(self, eq: Equations) -> Self:
        why = self.in_words(eq.network)
        eq.report(no_solution=why, served=self.served, served_is_limit=self.is_limit)
        return self

    def added_to(self, findings: Findings) -> Findings:
        is_limit = self.is_limit if self.served else None
        return replace(findings, served=self.served, served_is_limit=is_limit)


def weakest_buses(network: Network, previous: Phasors, last: Phasors) -> str:
    """Name the weakest buses, for a message.

    Near a fold, the last move of the voltages points along the mode of collapse.
    """
    move = last / previous
    fall = np.where(network.types == PQ, 1 - np.abs(move), 0)
    weakness = fall if (fall > 0).any() else np.abs(np.angle(move))
    weakest = np.argsort(-weakness)[: min(_WEAKEST, np.count_nonzero(weakness > 1e-12))]
    return ", ".join(f"{network.ids[k]} ({abs(last[k]):.3f} p.u.)" for k in weakest)
