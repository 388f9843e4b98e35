"""The operating solution of a network that has terms, and the highest load that has one."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.term_rounds import TermRounds
from pfbench.equations.operating import operating_solution, ramp
from pfbench.equations.term_step import moved, term_step
from pfbench.equations.workspace import Workspace
from pfbench.grid.flows import rounding_floor
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

_TOLERANCE = 1e-9
_EXACT_PU = 1e-7  # after a step this short, Newton's method has left only rounding error
_HIGHEST_LEVEL, _LOWEST_LEVEL, _RESOLUTION = 1000, 0.01, 1e-4


def exact_rounds(network: Network, workspace: Workspace) -> TermRounds:
    """Return rounds that each end at the operating solution of their own plain network."""
    tolerance = max(_TOLERANCE, 10 * rounding_floor(network))
    return TermRounds(network, partial(_exact_round, workspace), tolerance)


def _exact_round(workspace: Workspace, plain: Network, start: Phasors, tolerance: float) -> Outcome:
    """Follow the last round's solution to this one's, or else come from no load."""
    if plain.goes_on and (move := ramp(plain, start, workspace).run()).arrived:
        return Outcome(Status.CONVERGED, plain, move.v, None, [])
    if (v := operating_solution(plain, workspace)) is None:
        return Outcome(Status.SINGULAR, plain, start, None, [])
    return Outcome(Status.CONVERGED, plain, v, None, [])


def operating_solution_with_terms(network: Network, workspace: Workspace) -> Phasors | None:
    """Return the solution at which those rounds end, or None. They begin from 1 p.u."""
    end = exact_rounds(network, workspace).run(network, np.ones(len(network), complex))
    return end.voltages if end.found_a_state else None


def newton_with_terms(network: Network, v: Phasors, most_steps: int) -> tuple[Phasors | None, int]:
    """Return the exact solution that Newton's method reaches from v, or None, and its steps."""
    for steps in range(1, most_steps + 1):
        try:
            turn, rise = term_step(network, v)
        except SingularMatrixError:
            return None, steps
        v = moved(v, turn, rise)
        if max(np.abs(turn).max(), np.abs(rise).max()) < _EXACT_PU:
            return v, steps
    return None, most_steps


def highest_solved_level(is_solved: Callable[[float], bool]) -> float | None:
    """Find by bisection the highest loading level that is solved, rounded down to three digits.

    It is None if no level is solved, or if there seems to be no limit.
    """
    solved, failed = 1.0, math.inf
    while not is_solved(solved):
        solved, failed = solved / 2, solved
        if solved < _LOWEST_LEVEL:
            return None
    while failed - solved > _RESOLUTION * solved:
        if (level := min(2 * solved, (solved + failed) / 2)) > _HIGHEST_LEVEL:
            return None
        solved, failed = (level, failed) if is_solved(level) else (solved, level)
    unit = 10 ** (2 - math.floor(math.log10(solved)))
    return float(math.floor(solved * unit) / unit)
