"""What a method and the loop tell each other, besides iterates and counts."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NoReturn

from pfbench.arrays import Vector
from pfbench.equations.counts import Findings
from pfbench.errors import PluginMistakeError


class GaveUpError(Exception):
    """A method has ended its own run, and says why."""


@dataclass(slots=True)
class Report:
    """That exchange, for one run of one method. The method's varied equations share it."""

    tolerance: float = 0.0
    half_step_test: Callable[[Any, Vector], bool] | None = None
    accepted: bool = False
    findings: Findings = field(default_factory=Findings)
    no_solution: str = ""
    """Why the method holds that it will find no solution, or nothing if it does not."""


class Reporting:
    """The members of `eq` that concern the run, and not the equations."""

    _report: Report

    @cached_property
    def tolerance(self) -> float:
        """The tolerance that the loop holds this run to."""
        return self._report.tolerance

    @property
    def accepted(self) -> bool:
        """A method declared with `checks_answer` sets this once its iterates may end the run."""
        return self._report.accepted

    @accepted.setter
    def accepted(self, is_accepted: bool) -> None:
        self._report.accepted = bool(is_accepted)

    def report(
        self,
        *,
        restarts: int | None = None,
        no_solution: str | None = None,
        served: float | None = None,
        served_is_limit: bool = False,
    ) -> None:
        """Tell pfbench what the method has done or found so far.

        Args:
            restarts: How often it has given up its start for one of its own. Tables mark that.
            no_solution: Why it holds that there is no solution, or "" to take that back. If the
                method then ends or runs out of iterations, it is `singular` with this detail.
            served: With `no_solution`, the largest share of the load that it has solved.
            served_is_limit: True if it has proved that no larger share has a solution.

        Raises:
            TypeError: `restarts` is not a count, `no_solution` is not text, or `served` is not
                between 0 and 1 or lacks `no_solution`.

        Example:
            >>> eq.report(no_solution="the path ends at a fold", served=0.8)
        """
        findings = self._report.findings
        if served is not None and not (no_solution and 0 < served < 1):
            raise PluginMistakeError(
                "eq.report takes `served` as a share between 0 and 1, together with `no_solution`"
            )
        if restarts is not None:
            if not hasattr(restarts, "__index__") or restarts < 0:
                raise PluginMistakeError(f"eq.report takes a count as restarts, not {restarts!r}")
            findings.restarts = int(restarts)
        if no_solution is not None:
            if not isinstance(no_solution, str):
                raise PluginMistakeError("eq.report takes words as no_solution, which say why")
            self._report.no_solution = no_solution
            findings.served = None if served is None else float(served)
            findings.served_is_limit = None if served is None else bool(served_is_limit)

    def give_up(self, why: str) -> NoReturn:
        """End the run as `max_iterations`, with these words as its detail.

        Args:
            why: The cause, in a few words.

        Example:
            >>> if abs(eq.newton_step(x)).max() < 1e-12:
            ...     eq.give_up("the steps have stalled")
        """
        raise GaveUpError(why)
