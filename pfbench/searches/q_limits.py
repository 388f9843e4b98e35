"""A wider search, for when the rounds of Q limits end at a far state or at none."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.driver.ended_rounds import EndedRounds
from pfbench.driver.limited_continuation import LimitedContinuation, within_limits
from pfbench.driver.method import Method
from pfbench.driver.nearest_state import nearest_state
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.q_limits import QRule, excess
from pfbench.driver.rounds import Choice, Round, Rounds
from pfbench.driver.settings import Solver
from pfbench.equations.balance import largest_mismatch
from pfbench.equations.base import Equations
from pfbench.equations.continuation import Path, Steps
from pfbench.equations.loadability import distinct_rules, solved_level
from pfbench.equations.operating import from_no_load, is_too_high, solution
from pfbench.grid.network import Network
from pfbench.grid.scaling import LoadingRule, scale_loading
from pfbench.searches.anchored_limits import anchored_state
from pfbench.searches.loading import as_iterates, raise_the_load
from pfbench.searches.newton import newton
from pfbench.searches.shortfall import Shortfall, weakest_buses

_RESOLUTION = 3e-4  # of the served share
_LEVELS = 0.9, 0.7, 0.4, 0.1, 0.01, 1e-4
# A large grid has a solution only in a narrow band of loads, since the slack makes up the balance.
# Under Q limits, that band ends a little below a level that is solved without them.
_JUST_BELOW = 0.96, 0.92, 0.85
_ROUNDS_IN_A_WALK = 10  # it passes through many bus types, so it has the iterations of many rounds
_MOST_JUMPS = 4
_NEARLY_SOLVED_PU, _FURTHEST_PU = 1e-2, 0.07
_MOST_SLIDES, _SLIDES_TO_IMPROVE = 20, 8
# If the walks end below this share of the load, each further choice of bus types is only given to
# Newton's method. To follow each of them from no load would take twenty times as long.
_PLAINLY_OVERLOADED = 0.95
_Result = TypeVar("_Result")


def search_q_limits(ended: EndedRounds) -> None:
    """Search for a state within the Q limits, and otherwise for the load that can be served.

    This is the `after_rounds` of `robust`, and any method may use it. It acts if the rounds found
    no state or, under `release`, one far from the set-points. It follows solutions by Newton's
    method, so a method that uses it is then measured together with that search.

    Args:
        ended: How the rounds have ended. The search replaces that with its own result.

    Example:
        >>> @pfbench.method("mine", after_rounds=pfbench.search_q_limits)
        ... def mine(eq, x):
        ...     while True:
        ...         yield (x := x + eq.newton_step(x))
    """
    rounds = ended._rounds
    thorough = _round(ended, _solve_a_round)
    if (before := ended._outcome).found_nothing and before.earlier and not rounds.rule.release:
        trial = rounds.run(thorough).in_place_of(before)  # the rule's own state comes first
        ended._outcome = trial.ending_as(before) if trial.found_nothing else trial
    if rounds.original.terms is not None:  # the walks follow the plain equations
        ended._outcome = rounds.search(ended._outcome, thorough, None)
    elif rounds.may_have_missed_a_nearer_state(ended._outcome):
        ended._outcome = _Search(ended).run()


def _round(ended: EndedRounds, stage: Callable[..., Iterator[Vector]], rounds: int = 1) -> Round:
    """Return a round in which this stage runs, with the iterations of so many rounds."""
    method = Method("search_q_limits", "Search", stage, checks_answer=True)
    return ended._round_by(Solver(method, "polar"), rounds)


def _accept(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Bring a start that is known to be the operating state within the tolerance."""
    eq.accepted = True
    yield from newton(eq, x)


def _solve_a_round(eq: Equations, x: Vector) -> Iterator[Vector]:
    yield from newton(eq, x)
    yield from raise_the_load(eq, x)


class _Search:
    """The search of one solve. `_outcome` gathers the work of all its rounds and walks."""

    def __init__(self, ended: EndedRounds) -> None:
        self._outcome, self._rounds = ended._outcome, ended._rounds
        self._workspace, self._round = ended._workspace, partial(_round, ended)
        self._network, self._angles = self._rounds.original, np.angle(self._rounds.start)
        self._from_no_load = self._network, self._angles, self._workspace
        self._exact_round = self._round(raise_the_load)
        self._quick_round, self._full_round = self._round(newton), self._round(_solve_a_round)
        self._shortfall = Shortfall("", under_q_limits=True)

    def run(self) -> Outcome:
        self._slide()
        if self._outcome.found_nothing:
            self._go_on_from(self._counted(nearest_state(*self._from_no_load)))
        if not self._outcome.found_nothing:
            return self._outcome
        walk = self._counted(within_limits(*self._from_no_load))
        first = walk.choice if walk else None
        self._outcome = self._rounds.search(self._outcome, self._exact_round, first, thorough=False)
        for rule in distinct_rules(self._network):
            reached = walk.t if walk and rule == "loads_and_generation" else 0
            if self._outcome.found_nothing and (start := self._lighter_load(rule, reached)):
                self._raise_the_load(rule, *start)
        each = self._round_beyond(self._shortfall.served or 1)
        self._outcome = self._rounds.search(self._outcome, each, None)
        if not self._outcome.found_nothing:
            return self._outcome
        findings = self._shortfall.added_to(self._outcome.findings)
        detail = self._shortfall.in_words(self._network)
        return replace(self._outcome, status=Status.SINGULAR, detail=detail, findings=findings)

    def _slide(self) -> None:
        """Try the quick search, if the first round solved the network without its limits."""
        ended, network = self._outcome, self._network
        first, v = ended.earlier[0] if ended.earlier else (ended.network, ended.voltages)
        if not largest_mismatch(first, v) < _NEARLY_SOLVED_PU:
            return
        furthest, tries = _FURTHEST_PU, _MOST_SLIDES
        if ended.found_a_state:
            furthest, tries = float(np.abs(self._rounds.drift(ended)).max()), _SLIDES_TO_IMPROVE
        self._go_on_from(
            self._counted(anchored_state(network, v, self._workspace, furthest, tries))
        )

    def _go_on_from(self, state: Choice | None) -> None:
        if state:
            accept, solve = self._round(_accept), self._full_round
            self._outcome = self._rounds.from_a_state(self._outcome, state, accept, solve)

    def _round_beyond(self, served: float) -> Round:
        """Return the round in which to try other bus types, once a walk has ended at this level."""
        return self._quick_round if served < _PLAINLY_OVERLOADED else self._exact_round

    def _lighter_load(self, rule: LoadingRule, reached: float) -> tuple[float, Choice] | None:
        """Find a level under 1 that has a solution within the limits.

        `reached` is the level at which an earlier continuation under this rule ended, or 0 if there
        was none. A level just below it is tried last.
        """
        network, search = self._network, (self._angles, self._workspace)
        levels = list(_LEVELS)
        legs = self._counted(from_no_load(network, *search)) or []
        if solution(legs) is not None:
            levels += _JUST_BELOW
        elif unlimited := self._counted(solved_level(network, rule, legs, *search)):
            levels += [unlimited.level * share for share in (1, *_JUST_BELOW)]
            levels.sort(key=lambda level: abs(level - unlimited.level))
        if reached:
            levels.append(reached * _JUST_BELOW[0])
        for level in levels:
            walk = self._counted(within_limits(scale_loading(network, level, rule), *search))
            if walk and walk.arrived and not is_too_high(walk.network, walk.v):
                return level, walk.choice
        return None

    def _raise_the_load(self, rule: LoadingRule, level: float, start: Choice) -> None:
        path = partial(scale_loading, self._network, rule=rule)
        walk = self._walk(path, level, start)
        for _ in range(_MOST_JUMPS):
            level = walk.t * (1 + 3 * _RESOLUTION)
            if level >= 1 or not (beyond := self._with_other_types(path(level), walk)):
                break
            walk = self._walk(path, level, beyond)
        if walk.arrived:
            self._outcome = self._rounds.search(
                self._outcome, self._exact_round, walk.choice, thorough=False
            )
        served: float | None = walk.t
        last = walk.network
        weakest = weakest_buses(last, walk.previous, walk.v)
        if excess(last, self._workspace.pattern, walk.v, self._rounds.rule).beyond.any():
            served, weakest = self._with_a_limited_slack(path, walk, start.start), ""
        if served and not is_too_high(last, walk.v) and 1 > served > (self._shortfall.served or 0):
            self._shortfall = Shortfall(weakest, served, rule, under_q_limits=True)

    def _walk(self, path: Path, level: float, start: Choice) -> LimitedContinuation:
        walk = LimitedContinuation(path, start, self._workspace, level, _RESOLUTION)
        if self._outcome.found_nothing:
            self._counted(step for step in walk)
        return walk

    def _with_other_types(self, network: Network, walk: LimitedContinuation) -> Choice | None:
        """Look for a state just beyond the end of a walk. It need not be joined to the last one."""
        if not self._outcome.found_nothing:
            return None
        rule, last = QRule(slack=False, release=True), walk.choice
        each = self._round_beyond(walk.t)
        rounds = Rounds(network, self._workspace.pattern, last.start, rule)
        trial = rounds.run(each)
        if trial.found_nothing:
            trial = rounds.search(trial, each, last, thorough=False)
        if trial.found_nothing or trial.status is Status.CONVERGED:
            self._outcome = trial.after(self._outcome).ending_as(self._outcome)
        else:
            self._outcome = trial.after(self._outcome)
        if trial.found_a_state:
            return Choice(trial.network.at_limit, trial.voltages)
        return None

    def _with_a_limited_slack(
        self, path: Path, walk: LimitedContinuation, lighter: Phasors
    ) -> float | None:
        """Find by trials the highest level at which the rounds succeed, below the walk's end.

        The walk's slack has no limits. A limited slack hands over to another bus, and keeps the P
        that it had in that round, so the result cannot be followed by continuation. Each
        trial starts from the voltages at a `lighter` load, which are well clear of the fold.
        """
        solved, failed, gap, lowest = 0.0, walk.t, 0.02, self._shortfall.served or 0
        while failed - solved > 3 * _RESOLUTION * failed and failed > max(lowest, _LEVELS[-2]):
            level = max((1 - gap) * failed, (solved + failed) / 2)
            rounds = Rounds(path(level), self._workspace.pattern, lighter, self._rounds.rule)
            first = Choice(walk.at_limit, lighter)
            trial = rounds.search(self._outcome, self._full_round, first, thorough=False)
            if trial.found_a_state:
                solved = level
            elif trial.found_nothing:
                failed, gap = level, 2 * gap
            else:
                self._outcome = trial
                break
            self._outcome = trial.ending_as(self._outcome)
        return solved or None

    def _counted(self, steps: Steps[_Result]) -> _Result | None:
        """Run a walk as a round of the solve. Return its result, or None if it was cut short."""
        results: list[_Result] = []

        def walk(eq: Equations, x: Vector) -> Iterator[Vector]:
            results.append((yield from as_iterates(eq, steps)))

        if (before := self._outcome).found_nothing or before.found_a_state:
            outcome = self._round(walk, _ROUNDS_IN_A_WALK)(self._network, self._rounds.start)
            self._outcome = outcome.after(before)
            if before.found_a_state:  # even a timeout takes nothing away from that
                self._outcome = replace(self._outcome.ending_as(before), released=True)
        return results[0] if results else None
