"""What a run of `robust` has found, and the stopping rules that read it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pfbench.arrays import Vector
from pfbench.driver.outcome import CannotRunError, Status
from pfbench.driver.stopping import Stopping
from pfbench.equations.counts import Findings
from pfbench.methods.robust.shortfall import Shortfall


@dataclass(slots=True)
class RobustState:
    """What one run of `robust` has found so far. Its stages write it, and its stopping reads it."""

    tolerance: float
    on_operating_branch: bool = False
    """True once the iterates are known to be on the branch of the operating solution."""
    restarts: int | None = None
    shortfall: Shortfall | None = None
    """What is known of the load that can be served, once the way to full load has met a fold."""


class RobustStopping(Stopping):
    """The stopping rules of `robust`.

    A start that is already a solution is given to the method like any other, and no mismatch is too
    large to go on from.

    If the iterations run out once a fold is known, the fold is what the run has found.
    """

    divergence_factor = math.inf

    def begin(
        self, function: Callable[..., Any], x: Vector, options: Mapping[str, Any]
    ) -> Iterator[Vector]:
        self._state = RobustState(self.goal.tolerance)
        return function(self.eq, x.copy(), self._state, **options)

    def status(self, x: Vector, history: list[float]) -> Status | None:
        status = super().status(x, history)
        if status is Status.MAX_ITERATIONS and (shortfall := self._state.shortfall):
            raise CannotRunError(
                Status.SINGULAR,
                f"{shortfall.in_words(self.eq.network)}; the search used up its "
                f"{len(history) - 1} iterations",
            )
        return None if status is Status.CONVERGED and len(history) == 1 and len(x) else status

    def accepts(self, history: list[float]) -> bool:
        """Accept an iterate only on the operating branch. `status` deals with the start."""
        return self._state.on_operating_branch or len(history) == 1

    def findings(self) -> Findings:
        findings = super().findings()
        findings.restarts = self._state.restarts
        return self._state.shortfall.added_to(findings) if self._state.shortfall else findings
