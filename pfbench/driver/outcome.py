"""How a solve can end."""

import re
import sys
import traceback
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import starmap
from pathlib import Path

from pfbench.arrays import Phasors, Vector
from pfbench.driver.plugin_mistakes import STAR_PRODUCT
from pfbench.driver.q_limits import far_on_the_wrong_side
from pfbench.equations.counts import Counts, Findings, total
from pfbench.equations.operating import is_too_high
from pfbench.errors import NotApplicableError, PluginMistakeError
from pfbench.grid.network import Network

INFEASIBLE = "infeasible by this rule, which has put every generator of an island at a Q limit"


class Status(StrEnum):
    """How a solve ended. docs/results.md explains each value."""

    CONVERGED = "converged"
    WRONG_SOLUTION = "wrong_solution"
    UNDECIDED = "undecided"
    APPROXIMATE = "approximate"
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
    """The result of a solve as the driver saw it, before the judge checks its convergence."""

    status: Status
    network: Network
    """The network of the last round, in which Q limits may have changed types and generation."""
    voltages: Phasors
    iterations: int | None
    history: list[float]
    """‖g‖∞ at the start of each round and after each iteration."""
    detail: str = ""
    counts: Counts = field(default_factory=Counts)
    findings: Findings = field(default_factory=Findings)
    angles: Vector | None = None
    """The angles of a DC approximation, in radians and not wrapped to ±π."""
    seconds: float | None = None
    """The time of another solver's own calls, which leaves out handing it the problem."""
    self_timed: bool = False
    """True if a black box reported `seconds` itself."""
    hidden_seconds: float = 0.0
    """By how much the solver's time by pfbench's own clock exceeds `seconds`, or else the whole.

    A black box may report less. The steps between rounds are pfbench's, and so count negatively.
    """
    earlier: tuple[tuple[Network, Phasors], ...] = ()
    """The problem and the answer of each round before the last."""
    released: bool = False
    """True if buses were free to leave their Q limits, so that no earlier round binds the last."""
    other_rounds: int = 0
    """The rounds that `earlier` leaves out: those for the network's terms, and abandoned ones."""
    own_limits: bool = False
    """True if the solver enforced the Q limits, so that `network` is inferred from its voltages."""

    @property
    def rounds(self) -> int:
        return len(self.earlier) + 1 + self.other_rounds

    @property
    def found_nothing(self) -> bool:
        """True if the solve ran its course without a solution, so that another try may find one.

        A state at which no grid could run is no solution, and nor is one whose buses were put at
        their limits for good by such a state.
        """
        if self.status is Status.CONVERGED:
            last = self.network, self.voltages
            binding = [last, *(() if self.released else self.earlier)]
            return any(starmap(is_too_high, binding)) or bool(len(far_on_the_wrong_side(*last)))
        if self.status is Status.NOT_APPLICABLE:
            return self.detail.startswith(INFEASIBLE)
        return self.status in (Status.DIVERGED, Status.MAX_ITERATIONS, Status.SINGULAR)

    @property
    def found_a_state(self) -> bool:
        return self.status is Status.CONVERGED and not self.found_nothing

    def after(self, earlier: "Outcome") -> "Outcome":
        """Return this round's outcome with the work of the earlier rounds added."""
        return replace(
            self,
            iterations=total(earlier.iterations, self.iterations),
            history=earlier.history + self.history,
            counts=earlier.counts + self.counts,
            findings=self.findings.after(earlier.findings),
            seconds=total(earlier.seconds, self.seconds),
            hidden_seconds=earlier.hidden_seconds + self.hidden_seconds,
            earlier=(*earlier.earlier, (earlier.network, earlier.voltages)),
            other_rounds=earlier.other_rounds + self.other_rounds,
        )

    def in_place_of(self, abandoned: "Outcome") -> "Outcome":
        """Return this outcome with the work of rounds that were given up, and so do not bind it."""
        other_rounds = self.other_rounds + abandoned.rounds
        return replace(self.after(abandoned), earlier=self.earlier, other_rounds=other_rounds)

    def ending_as(self, failed: "Outcome") -> "Outcome":
        """Return this outcome's work, with the status and the last iterate of an earlier round."""
        return replace(
            self,
            status=failed.status,
            detail=failed.detail,
            network=failed.network,
            voltages=failed.voltages,
        )


def ending(fault: BaseException, method: str) -> tuple[Status, str]:
    """Return the status and the detail of a run of `method` that this exception has ended."""
    match fault:
        case CannotRunError():
            return fault.status, str(fault)
        case NotApplicableError():
            return Status.NOT_APPLICABLE, str(fault) or f"{method} does not apply"
        case PluginMistakeError():
            return Status.ERROR, f"{method}: {fault}{_place_in_users_file(fault)}"
    return Status.ERROR, _exception_detail(fault, method)


def failed_outcome(fault: BaseException, method: str, network: Network, start: Phasors) -> Outcome:
    """Return the outcome of a solver that raised an exception before it had any voltages."""
    status, detail = ending(fault, method)
    if status is Status.ERROR:  # this includes an error that came back from Octave
        detail = f"{method}: {_without_name(detail, method)}"
    return Outcome(status, network, start, None, [], detail)


def _exception_detail(error: BaseException, method: str) -> str:
    """Give the method, the exception's type and first line, and its place in the user's file."""
    first_line = str(error).strip().partition("\n")[0]
    message = _without_name(first_line, method)
    if "sparse does not support dtype object" in message:
        message = f"{message.partition('. ')[0]}; {STAR_PRODUCT}"
    return f"{method}: {type(error).__name__}: {message}{_place_in_users_file(error)}"


def _without_name(message: str, method: str) -> str:
    """Remove the method's name from the front of a message, so that it is not given twice.

    Authors often write it there themselves, as in MATLAB's `error('mine: no pivot')`.
    """
    return re.sub(rf"^(?:{re.escape(method)}:\s+)+", "", message, flags=re.IGNORECASE)


def _place_in_users_file(error: BaseException) -> str:
    """Name the innermost line of the user's own files in the traceback, or return ""."""
    ours = str(Path(__file__).parent.parent), sys.prefix, sys.base_prefix
    frames = [
        f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(ours)
    ]
    if not frames:
        return ""
    file = Path(frames[-1].filename)
    is_a_cell = file.stem.isdigit() or file.name.startswith("<")  # as notebooks name their code
    return f" ({frames[-1].name if is_a_cell else file.name}, line {frames[-1].lineno})"
