"""Continuation under Q limits: buses reach their limits, and leave them, along the way.

It never needs the problem without limits to have a solution.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.driver.q_limits import QRule, excess, has_limit, held_at, releasable
from pfbench.driver.rounds import Choice
from pfbench.equations.continuation import Continuation, Path, Steps
from pfbench.equations.linear import unloaded_voltages
from pfbench.equations.operating import (
    from_no_load,
    keeps_the_unloaded_sign,
    ramp,
    relieved_solution,
    solution,
)
from pfbench.equations.workspace import Workspace
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

FREE_SLACK = QRule(slack=False)
_MOST_CHOICES = 15  # of bus types at one value of t; if more are needed, the step was too long
_MOST_CHOICES_BEHIND_TIES = 16
_MARGIN = 0.1  # a fold with fixed bus types only says where to check the limits next
COARSE = 1e-2


class LimitedContinuation:
    """Carries a solution of `path(t)` that respects the Q limits towards t = 1.

    Each step is taken with fixed bus types. Then buses are switched, each by a continuation of its
    own, until none is beyond a limit or on the wrong side of its set-point. If that fails, the step
    is shortened. So the path may end at a fold, or where a generator reaches its limit and the
    voltage collapses at once. The slack has no limits here.
    """

    def __init__(
        self,
        path: Path,
        start: Choice,
        workspace: Workspace,
        t: float,
        resolution: float,
        is_stable: Callable[[Network, Phasors, Workspace], bool] = keeps_the_unloaded_sign,
    ) -> None:
        """`resolution` is how closely the end of the path is located, as a share of t.

        `is_stable` tests the state after each switch of bus types.
        """
        self._is_stable = is_stable
        self._path, self._workspace, self._resolution = path, workspace, resolution
        self.t, (self.at_limit, self.v), self.previous = t, start, start.start

    @property
    def arrived(self) -> bool:
        return self.t == 1

    @property
    def choice(self) -> Choice:
        return Choice(self.at_limit, self.v)

    @property
    def network(self) -> Network:
        """The network at `t`, with the bus types that it has there."""
        return self._with_types(self.at_limit, self.t)

    def __iter__(self) -> Iterator[Phasors]:
        step, growth = (1 - self.t) / 2, 2.0
        while not self.arrived and step > self._resolution * max(self.t, COARSE) / 4:
            path, end = partial(self._with_types, self.at_limit), min(self.t + step, 1.0)
            yield from (
                leg := Continuation(
                    path,
                    self.v,
                    self._workspace,
                    self.t,
                    end,
                    resolution=step / 100,
                    margin=_MARGIN,
                )
            )
            if leg.t == self.t:
                step, growth = step / 20, 1.0
            elif (settled := (yield from self._settle(self._path(leg.t), leg.v))) is None:
                step, growth = (leg.t - self.t) / 3, 1.0
            else:
                if leg.arrived or settled.at_limit is not self.at_limit:
                    step, growth = growth * step, 2.0
                else:
                    step, growth = (end - leg.t) / 8, 1.0
                self.t, self.previous, (self.at_limit, self.v) = leg.t, self.v, settled

    def _with_types(self, at_limit: Integers, t: float) -> Network:
        return held_at(self._path(t), at_limit)

    def _settle(self, original: Network, v: Phasors) -> Steps[Choice | None]:
        """Switch buses, each time by a continuation, until the limits hold at a stable state."""
        workspace = self._workspace

        def follow(network: Network, start: Phasors) -> Steps[Phasors | None]:
            yield from (move := ramp(network, start, workspace, margin=0.5))
            return move.v if move.arrived else None

        found = yield from _switch_until_settled(
            original, Choice(self.at_limit, v), workspace, follow, _MOST_CHOICES, may_cross=True
        )
        if not found or found.at_limit is self.at_limit:
            return found
        is_stable = self._is_stable(held_at(original, found.at_limit), found.start, workspace)
        return found if is_stable else None


def _switch_until_settled(
    original: Network,
    first: Choice,
    workspace: Workspace,
    solve: Callable[[Network, Phasors], Steps[Phasors | None]],
    most_choices: int,
    *,
    may_cross: bool,
) -> Steps[Choice | None]:
    """Switch buses until the limits hold, or return None if they do not settle.

    `solve` gives the voltages after each switch, or None. No choice of bus types is tried twice.
    With `may_cross`, buses that cannot return to their set-points are tried at their other limits.
    """
    (at_limit, v), seen = first, {first.at_limit.tobytes()}
    while len(seen) <= most_choices:
        network = held_at(original, at_limit)
        beyond = excess(network, workspace.pattern, v, FREE_SLACK).beyond
        wrong = releasable(original, network, v)
        if not (beyond.any() or len(wrong)):
            return Choice(at_limit, v)
        other_limit = -at_limit * has_limit(network, -at_limit)
        for released in (0, other_limit[wrong]) if may_cross else (0,):
            choice = at_limit + np.sign(beyond).astype(np.int64)
            choice[wrong] = released
            if choice.tobytes() not in seen:
                seen.add(choice.tobytes())
                if (reached := (yield from solve(held_at(original, choice), v))) is not None:
                    break
        else:
            return None
        at_limit, v = choice, reached
    return None


def within_limits(
    network: Network, slack_angles: Vector, workspace: Workspace
) -> Steps[LimitedContinuation | None]:
    """Look for a solution within the Q limits, and return the walk that came closest to one.

    The limits are closed in on the solution without limits. If that fails, or if there is no such
    solution, the bus types are chosen with any weak ties relieved. Last, the limits are enforced on
    the way from the unloaded network.
    """
    closing, legs = None, (yield from from_no_load(network, slack_angles, workspace))
    if (v := solution(legs)) is not None:
        yield from (closing := closing_in(network, v, workspace))
        if closing.arrived:
            return closing
    else:
        v = relieved_solution(legs)
    if v is not None and (found := (yield from _behind_ties(network, v, slack_angles, workspace))):
        return LimitedContinuation(lambda t: network, found, workspace, 1.0, COARSE)
    try:
        v = unloaded_voltages(network, slack_angles, workspace)
    except (SingularMatrixError, FloatingPointError):
        return closing
    yield from (loading := closing_in(network, v, workspace, unloaded=True))
    return loading if loading.arrived or not closing else closing


def _behind_ties(
    original: Network, v: Phasors, slack_angles: Vector, workspace: Workspace
) -> Steps[Choice | None]:
    """Switch buses as rounds do, but go on from a round that solves only with its ties relieved.

    The losses behind a weak tie depend on the bus types. The tie may be unable to carry the
    difference, so that none but the right choice of types has a solution.
    """
    solved = False

    def solve_or_relieve(network: Network, _: Phasors) -> Steps[Phasors | None]:
        nonlocal solved
        legs = yield from from_no_load(network, slack_angles, workspace)
        solved = solution(legs) is not None
        return solution(legs) if solved else relieved_solution(legs)

    first = Choice(original.at_limit, v)
    found = yield from _switch_until_settled(
        original, first, workspace, solve_or_relieve, _MOST_CHOICES_BEHIND_TIES, may_cross=False
    )
    return found if solved else None


def closing_in(
    network: Network, v: Phasors, workspace: Workspace, *, unloaded: bool = False
) -> LimitedContinuation:
    """Return the walk from v to the network, on which limits wide enough for v close in.

    v is the network's solution without limits, or else its `unloaded` state.
    """
    first_load = 0 * network.load if unloaded else network.load
    first = bus_injections(network, v) + first_load
    below, above = (
        np.maximum(network.q_min - first.imag, 0),
        np.maximum(first.imag - network.q_max, 0),
    )

    def path(t: float) -> Network:
        return replace(
            network,
            load=network.load + (1 - t) * (first_load - network.load),
            generation=network.generation + (1 - t) * (first - network.generation),
            q_min=network.q_min - (1 - t) * below,
            q_max=network.q_max + (1 - t) * above,
        )

    return LimitedContinuation(path, Choice(network.at_limit, v), workspace, 0.0, COARSE)
