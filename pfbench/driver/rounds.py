"""Repeats a solve, with other bus types in each round, until the Q limits hold."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, product
from random import Random
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.driver import q_limits
from pfbench.driver.outcome import INFEASIBLE, Outcome, Status
from pfbench.driver.q_limits import Excess, QRule
from pfbench.grid.case import PV, SLACK
from pfbench.grid.network import Network
from pfbench.linalg.matrix import Pattern

Round = Callable[[Network, Phasors], Outcome]

MOST_RELEASING_ROUNDS = 200
_NEAR_PU = 0.05  # with every generator this near to its set-point, no nearer state is looked for
# A search is given up after this many failed rounds that switched a single bus. If it began from a
# guess, all its failed rounds are limited too.
_MOST_SINGLE_FAILURES, _MOST_FAILURES_FROM_A_GUESS = 4, 6
# Every choice of bus types is tried if they are few. A sample is of no use among very many buses.
_MOST_CHOICES, _SAMPLED_CHOICES, _MOST_BUSES_SAMPLED = 3**5, 100, 12


class Choice(NamedTuple):
    """Which buses to hold at their upper Q limit (+1) or their lower (−1), and a start for that."""

    at_limit: Integers
    start: Phasors


class Rounds:
    """The outer loop of a solve under Q limits. A round is one solve with fixed bus types."""

    def __init__(self, original: Network, pattern: Pattern, start: Phasors, rule: QRule) -> None:
        self.original, self.start, self.rule, self._pattern = original, start, rule, pattern

    def run(self, solve: Round, early: Round | None = None) -> Outcome:
        """Call `solve` for each round, and return the last outcome with the work of all.

        If `early` is given, it replaces `solve` until the limits first hold. It may end a round at
        an iterate that violates a limit.
        """
        outcome, rule = (early or solve)(self.original, self.start), self.rule
        if early or not rule.release:
            outcome = self._convert_to_pq(outcome, early or solve)
        if rule.release:
            tried = {outcome.network.at_limit.tobytes()}
            outcome = self._convert_and_release(outcome, solve, tried)
            # Early rounds for terms stop short of a solution, so try with every bus free too.
            free = [Choice(self.original.at_limit, self.start)] if self.original.terms else []
            outcome = self._from_each(chain(free, self._all_at_one_limit()), outcome, solve, tried)
        return self._at_the_original_angles(outcome)

    def may_have_missed_a_nearer_state(self, ended: Outcome) -> bool:
        """Return whether the rounds found no state, or were free to choose and chose a far one."""
        if not (self.rule.release and ended.found_a_state):
            return ended.found_nothing
        return bool(np.abs(self.drift(ended)).max() > _NEAR_PU)

    def from_a_state(self, ended: Outcome, state: Choice, accept: Round, solve: Round) -> Outcome:
        """Go on from a state that is valid but for the slack's limits, and keep the nearer result.

        `accept` is the round that confirms that state, and `solve` makes any further ones.
        """
        outcome = accept(q_limits.held_at(self.original, state.at_limit), state.start).after(ended)
        outcome = self._convert_and_release(outcome, solve, {state.at_limit.tobytes()})
        if outcome.found_nothing or (
            outcome.found_a_state
            and ended.found_a_state
            and np.linalg.norm(self.drift(ended)) <= np.linalg.norm(self.drift(outcome))
        ):
            return replace(outcome.ending_as(ended), released=ended.released)
        return self._at_the_original_angles(outcome)

    def drift(self, outcome: Outcome) -> Vector:
        """Return how far each generator that is at a limit is above its set-point."""
        return (np.abs(outcome.voltages) - outcome.network.v_set) * (outcome.network.at_limit != 0)

    def search(
        self, failed: Outcome, solve: Round, first: Choice | None, *, thorough: bool = True
    ) -> Outcome:
        """Go on from failed rounds, with other bus types and with buses free to leave their limits.

        The search begins with the choice `first`. If it is `thorough`, it does not end there.
        """
        choices: Iterable[Choice] = [first] if first else []
        if thorough:
            choices = chain(choices, self._all_at_one_limit(), self._many_choices())
        return self._at_the_original_angles(self._from_each(choices, failed, solve, set()))

    def from_a_choice(self, ended: Outcome, solve: Round, choice: Choice) -> Outcome:
        """Begin again with these bus types, which are free to change, and add the earlier work."""
        return self._at_the_original_angles(self._from(choice, ended, solve, set()))

    def _from(self, choice: Choice, ended: Outcome, solve: Round, tried: set[bytes]) -> Outcome:
        tried.add(choice.at_limit.tobytes())
        outcome = solve(q_limits.held_at(self.original, choice.at_limit), choice.start).after(ended)
        return self._convert_and_release(outcome, solve, tried, _MOST_FAILURES_FROM_A_GUESS)

    def _from_each(
        self, choices: Iterable[Choice], failed: Outcome, solve: Round, tried: set[bytes]
    ) -> Outcome:
        """Begin again from each choice until one leads to a solution, or else fail as `failed`."""
        outcome = failed
        for choice in choices:
            if not outcome.found_nothing:
                break
            if choice.at_limit.tobytes() not in tried:
                outcome = self._from(choice, outcome, solve, tried)
        return outcome.ending_as(failed) if outcome.found_nothing else outcome

    def _all_at_one_limit(self) -> Iterator[Choice]:
        """Yield the choices that need no bus but the slack to reach its set-point."""
        for side in 1, -1:
            held = (self.original.types == PV) & q_limits.has_limit(self.original, side)
            yield Choice(side * held.astype(np.int64), self.start)

    def _many_choices(self) -> Iterator[Choice]:
        """Yield every choice of bus types if they are few, and a fixed sample if there are more."""
        network = self.original
        limits = {side: q_limits.has_limit(network, side) for side in (1, -1)}
        buses = np.flatnonzero((network.types == PV) & (limits[1] | limits[-1]))
        if len(buses) > _MOST_BUSES_SAMPLED:
            return
        options = [[0, *(side for side in limits if limits[side][bus])] for bus in buses]
        choices: Iterable[tuple[int, ...]] = product(*options)
        if math.prod(map(len, options)) > _MOST_CHOICES:
            choose = Random(0).choice
            choices = (tuple(map(choose, options)) for _ in range(_SAMPLED_CHOICES))
        for sides in choices:
            at_limit = np.zeros(len(network), np.int64)
            at_limit[buses] = sides
            yield Choice(at_limit, self.start)

    def _convert_to_pq(self, outcome: Outcome, solve: Round) -> Outcome:
        """Apply MATPOWER's rule: all violating buses become PQ at once, and none returns to PV."""
        while outcome.status is Status.CONVERGED:
            rule = self.rule.until_settled
            state = q_limits.excess(outcome.network, self._pattern, outcome.voltages, rule)
            if not len(violators := state.beyond.nonzero()[0]):
                break
            try:
                network = q_limits.switched(outcome.network, violators, state)
            except q_limits.InfeasibleError:
                return replace(outcome, status=Status.NOT_APPLICABLE, detail=INFEASIBLE)
            outcome = solve(network, self._start_after(outcome)).after(outcome)
        return outcome

    def _convert_and_release(
        self, outcome: Outcome, solve: Round, tried: set[bytes], most_failures: float = math.inf
    ) -> Outcome:
        """Switch buses from PV to PQ and back, until none violates a limit or its set-point.

        No choice of bus types is solved twice, so this cannot cycle.
        """
        if outcome.status is not Status.CONVERGED:
            return outcome
        solved, failure, failures, single_failures = outcome, None, 0, 0
        for _ in range(MOST_RELEASING_ROUNDS):
            state = q_limits.excess(solved.network, self._pattern, solved.voltages, self.rule)
            worst_first = np.argsort(-np.abs(state.beyond), kind="stable")
            wanted = np.append(
                q_limits.releasable(self.original, solved.network, solved.voltages),
                worst_first[: np.count_nonzero(state.beyond)],
            )
            if not len(wanted):
                return replace(outcome, released=True)
            if len(others := wanted[solved.network.types[wanted] != SLACK]):
                wanted = others  # see `QRule.until_settled`
            ending = Status.MAX_ITERATIONS, _unsettled_message(solved.network, wanted)
            for network in _switches(solved.network, wanted, state):
                if network is None:
                    ending = Status.NOT_APPLICABLE, INFEASIBLE
                elif (choice := network.at_limit.tobytes()) not in tried:
                    break
            else:
                break
            tried.add(choice)
            outcome = solve(network, self._start_after(solved)).after(outcome)
            if outcome.status is Status.CONVERGED:
                solved = outcome
                continue
            if not outcome.found_nothing:
                return outcome
            failures += 1
            if np.count_nonzero(network.at_limit != solved.network.at_limit) == 1:
                failure, single_failures = failure or outcome, single_failures + 1
            if single_failures == _MOST_SINGLE_FAILURES or failures == most_failures:
                break
        if failure:
            return outcome.ending_as(failure)
        return replace(outcome, status=ending[0], detail=ending[1])

    def _start_after(self, solved: Outcome) -> Phasors:
        return self.start if self.rule.restart else solved.voltages

    def _at_the_original_angles(self, outcome: Outcome) -> Outcome:
        if outcome.status is Status.CONVERGED and outcome.earlier:
            outcome.voltages = q_limits.with_original_angles(self.original, outcome.voltages)
        return outcome


def _switches(network: Network, wanted: Integers, state: Excess) -> Iterator[Network | None]:
    """Yield the ways to switch these buses, the likeliest first, and None for any with no slack.

    All are switched at once, then fewer. Last, each bus in turn goes to its other limit. That is
    where the answer lies if more Q lowers the bus's voltage.
    """
    for buses in q_limits.shrinking_subsets(wanted):
        try:
            yield q_limits.switched(network, buses, state)
        except q_limits.InfeasibleError:
            yield None
    other_side = -(network.at_limit + np.sign(state.beyond).astype(np.int64))
    movable = q_limits.has_limit(network, other_side) & (
        (network.types == PV) | (network.at_limit != 0)
    )
    for bus in wanted[movable[wanted]]:
        at_limit = network.at_limit.copy()
        at_limit[bus] = other_side[bus]
        yield q_limits.held_at(network, at_limit)


def _unsettled_message(network: Network, buses: Integers) -> str:
    return (
        f"the Q limits do not settle: bus {network.ids[buses[0]]} can neither hold its set-point "
        "nor stay at its limit"
    )
