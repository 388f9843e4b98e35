"""A method with all its choices made, and the limits of a solve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

from pfbench.driver.method import Coordinates, Method
from pfbench.equations.goal import StopRule
from pfbench.errors import InputError
from pfbench.linalg.compiled import CLOCK
from pfbench.linalg.solvers import LinearSolverName

DEFAULT_TOLERANCE = 1e-8
DEFAULT_MAX_ITERATIONS = 500
UNCAPPED = 1_000_000
"""The default of `max_iterations` under a budget."""


@dataclass(frozen=True)
class Solver:
    """A method together with its coordinates, linear solver, stopping rule and options."""

    method: Method
    coordinates: Coordinates
    linear_solver: LinearSolverName = "block"
    stop: StopRule = "mismatch"
    options: Mapping[str, Any] = field(default_factory=dict)
    links: tuple["Solver", ...] = ()
    """For a chain, the solvers that it runs in turn."""

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        """The methods that do the work, in order. The last one gives the answer."""
        return tuple(method for link in self.links for method in link.methods) or (self.method,)

    @property
    def is_approximate(self) -> bool:
        return self.methods[-1].approximate

    @cached_property
    def is_on_the_shared_loop(self) -> bool:
        """True if all of those methods yield iterates to pfbench's own loop."""
        return all(method.kind == "iterates" for method in self.methods)

    @property
    def has_batch_mode(self) -> bool:
        """True if any of those methods takes many scenarios at once."""
        return any(method.batch or method.takes_rows for method in self.methods)

    @cached_property
    def from_outside(self) -> bool:
        """True if any of those methods may do work that pfbench cannot count."""
        return any(method.from_outside for method in self.methods)


@dataclass(frozen=True)
class Limits:
    """The tolerance of a solve, and how many iterations, seconds and work it may take."""

    tolerance: float = DEFAULT_TOLERANCE
    max_iterations: int = DEFAULT_MAX_ITERATIONS
    """The most iterations in each Q-limit round."""
    timeout: float = math.inf
    """The most seconds for the whole solve."""
    budget: float | None = None
    """The most work for the whole solve, in Newton steps."""

    def overrun(self, deadline: float, seconds: float) -> bool:
        """Return whether a call that reports its own `seconds` has exceeded the timeout.

        Its clock may include compiling, so our clock must be past the deadline too.
        """
        return CLOCK.now() > deadline and seconds > self.timeout


def check_tolerance(tolerance: float) -> None:
    if not (isinstance(tolerance, Real) and 0 < tolerance < math.inf):
        shown = repr(tolerance) if isinstance(tolerance, str) else tolerance
        raise InputError(f"the tolerance must be a positive number, not {shown}")
