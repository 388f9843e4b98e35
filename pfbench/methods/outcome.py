"""How a solve can end."""

from dataclasses import dataclass, field
from enum import StrEnum

from pfbench.arrays import Phasors
from pfbench.equations.workspace import Counts
from pfbench.grid.network import Network


class Status(StrEnum):
    CONVERGED = "converged"
    WRONG_SOLUTION = "wrong_solution"
    DIVERGED = "diverged"
    MAX_ITERATIONS = "max_iterations"
    SINGULAR = "singular"
    TIMEOUT = "timeout"
    ERROR = "error"
    NO_DATA = "no_data"
    NOT_APPLICABLE = "not_applicable"


class CannotRunError(Exception):
    """There is nothing to measure, for a reason that belongs in the results."""

    def __init__(self, status: Status, reason: str) -> None:
        super().__init__(reason)
        self.status = status


@dataclass
class Outcome:
    """What the loop saw. The runner checks a claim of convergence for itself."""

    status: Status
    network: Network
    """The problem of the last round: Q limits change bus types and generation."""
    voltages: Phasors
    iterations: int
    history: list[float]
    """‖g‖∞ at the start of each round and after each iteration."""
    detail: str = ""
    rounds: int = 1
    counts: Counts = field(default_factory=Counts)
