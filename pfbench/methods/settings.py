"""A method with all its choices made, and the rule for when it stops."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pfbench.errors import InputError
from pfbench.linalg.solvers import LinearSolverName
from pfbench.methods.registry import Coordinates, Method

DEFAULT_TOLERANCE = 1e-8
DEFAULT_MAX_ITERATIONS = 500
# A run has diverged once its mismatch is this many times the larger of its first and 1 p.u.
DIVERGENCE_FACTOR = 1e6

StopRule = Literal["mismatch", "scaled_mismatch", "step"]
"""What is held to the tolerance: ‖g‖∞, ‖g / |V|‖∞, or the last iteration's largest change in x."""


@dataclass(frozen=True)
class Solver:
    method: Method
    coordinates: Coordinates
    linear_solver: LinearSolverName = "block"
    stop: StopRule = "mismatch"
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Limits:
    tolerance: float = DEFAULT_TOLERANCE
    max_iterations: int = DEFAULT_MAX_ITERATIONS
    """For each Q-limit round."""
    timeout: float = math.inf
    """Seconds for the whole solve."""


def check_tolerance(tolerance: float) -> None:
    if not 0 < tolerance < math.inf:
        raise InputError(f"the tolerance must be a positive number, not {tolerance}")
