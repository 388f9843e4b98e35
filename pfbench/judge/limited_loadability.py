"""The highest loading level that has a solution within the generators' Q limits."""

import numpy as np

from pfbench.driver.limited_continuation import LimitedContinuation, within_limits
from pfbench.driver.rounds import Choice
from pfbench.equations.continuation import run_to_end
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.grid.scaling import LoadingRule, rounded_down, scale_loading

_FIRST_LEVELS = 1.0, 0.5, 0.2, 0.05, 0.01
_HIGHEST_LEVEL = 1e6
_RESOLUTION = 1e-5


def limited_loadability(network: Network, rule: LoadingRule, workspace: Workspace) -> float | None:
    """Raise the load while buses reach and leave their Q limits, and return where that ends.

    The slack has no limits. The level is rounded down to three digits, so that machines agree on
    it. It is None if no level is solved to begin with, or if the solution never ends.
    """
    with np.errstate(all="ignore"):
        if not (first := _solved_level(network, rule, workspace)):
            return None
        level, state = first
        while level < _HIGHEST_LEVEL:
            walk = _walk_to_twice(scale_loading(network, 2 * level, rule), rule, state, workspace)
            level, state = 2 * level * walk.t, walk.choice
            if not walk.arrived:
                return rounded_down(level, 3)
    return None


def _solved_level(
    network: Network, rule: LoadingRule, workspace: Workspace
) -> tuple[float, Choice] | None:
    for level in _FIRST_LEVELS:
        lighter = scale_loading(network, level, rule)
        walk = run_to_end(within_limits(lighter, np.angle(network.stored), workspace))
        if walk and walk.arrived:
            return level, walk.choice
    return None


def _walk_to_twice(
    doubled: Network, rule: LoadingRule, state: Choice, workspace: Workspace
) -> LimitedContinuation:
    """Walk towards this network from `state`, which is the solution at half its load."""
    walk = LimitedContinuation(
        lambda t: scale_loading(doubled, t, rule), state, workspace, 0.5, _RESOLUTION
    )
    for _ in walk:
        pass
    return walk
