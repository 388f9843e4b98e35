"""The operating solution of a network that has terms, and the highest load that has one."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.term_rounds import TermRounds
from pfbench.equations.continuation import Path
from pfbench.equations.operating import is_too_high, operating_solution, ramp
from pfbench.equations.term_step import newton_with_terms
from pfbench.equations.workspace import Workspace
from pfbench.grid.flows import rounding_floor
from pfbench.grid.network import Network
from pfbench.grid.scaling import LoadingRule, rounded_down, scale_loading

_TOLERANCE = 1e-9
_LEVELS = 1.0, 0.8, 0.4, 0.1
_MOST_CORRECTIONS, _SHORT_STEP = 6, 0.05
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
    """Return the solution at which those rounds end, or else follow one up from a lighter load.

    Near the limit, a round may have no solution although the whole equations do.
    """
    path = partial(scale_loading, network, rule="loads_and_generation")
    if not (first := _first_solved(path, workspace)):
        return None
    level, v = _followed(path, *first, 1.0)
    return v if level == 1 else None


def loadability_with_terms(
    network: Network, rule: LoadingRule, workspace: Workspace
) -> float | None:
    """Return the loading level at which the solution ends, rounded down to three digits."""
    path = partial(scale_loading, network, rule=rule)
    if not (first := _first_solved(path, workspace)):
        return None
    level = _followed(path, *first, _HIGHEST_LEVEL)[0]
    return rounded_down(level, 3) if level < _HIGHEST_LEVEL else None


def _first_solved(path: Path, workspace: Workspace) -> tuple[float, Phasors] | None:
    for level in _LEVELS:
        network = path(level)
        end = exact_rounds(network, workspace).run(network, np.ones(len(network), complex))
        if end.found_a_state:
            return level, end.voltages
    return None


def _followed(path: Path, level: float, v: Phasors, last: float) -> tuple[float, Phasors]:
    """Follow a solution towards the `last` level in short steps, and return where that ends."""
    step = level / 8
    while level < last and step > _RESOLUTION * level:
        network = path(following := min(level + step, last))
        with np.errstate(all="ignore"):
            found = newton_with_terms(network, v, _MOST_CORRECTIONS)[0]
        if found is None or not _is_a_short_step(network, v, found):
            step /= 2
        else:
            level, v, step = following, found, 1.5 * step
    return level, v


def _is_a_short_step(network: Network, v: Phasors, to: Phasors) -> bool:
    ratio, own = to / v, network.branches
    turns = np.abs(np.angle(ratio[own.start] / ratio[own.end]))
    change = max(np.abs(np.abs(ratio) - 1).max(), turns.max(initial=0))
    return bool(change < _SHORT_STEP) and not is_too_high(network, to)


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
    return rounded_down(solved, 3)
