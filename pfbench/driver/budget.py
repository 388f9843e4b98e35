"""The budget of a solve: the most work that all its rounds together may take.

What is left of it is in the solve's workspace. A round that uses it up ends as if it had timed out,
since nothing goes on from that. Only the whole solve is given its true status.
"""

from dataclasses import replace

from pfbench.driver.outcome import Outcome, Status
from pfbench.equations.workspace import Workspace

ROUNDING = 5e-5
"""Work is a sum of floats, and is kept to four decimals."""
_USED_UP = "it used up its budget"
_ANSWERED = Status.CONVERGED, Status.APPROXIMATE
_NEVER_RAN_ITS_COURSE = Status.ERROR, Status.NOT_APPLICABLE, Status.NO_DATA


def charge(workspace: Workspace, outcome: Outcome, at_least: float = 0.0) -> None:
    """Take a round's work from the budget, if there is one, and end the solve if that is used up.

    `at_least` is the part of the work that is known even if the whole is not.
    """
    if workspace.work_left is not None:
        workspace.work_left -= max(outcome.counts.work or 0.0, at_least)
        if _ran_out(outcome, workspace.work_left):
            outcome.status = Status.TIMEOUT


def settled(outcome: Outcome, workspace: Workspace, budget: float) -> Outcome:
    """Return the outcome of a whole solve, which is no answer if it took more than its budget."""
    left = min(workspace.work_left or 0.0, budget - (outcome.counts.work or 0.0))
    if not _ran_out(outcome, left):
        return outcome
    return replace(outcome, status=Status.MAX_ITERATIONS, detail=used_up(budget), angles=None)


def used_up(budget: float, *, by_time: bool = False) -> str:
    """Return the detail of a solve that its budget stopped."""
    return f"{_USED_UP} of {budget:g} Newton steps{', going by its time' * by_time}"


def says_out_of_budget(detail: str) -> bool:
    """Return whether this is the detail of a solve that its budget stopped."""
    return detail.startswith(_USED_UP)


def _ran_out(outcome: Outcome, left: float) -> bool:
    if outcome.status in _ANSWERED:
        return left < -ROUNDING
    return left <= ROUNDING and outcome.status not in _NEVER_RAN_ITS_COURSE
