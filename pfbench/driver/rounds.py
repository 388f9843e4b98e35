"""Repeats a solve, with other bus types in each round, until the Q limits hold."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pfbench.arrays import Integers, Phasors
from pfbench.driver import q_limits
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.q_limits import QRule
from pfbench.grid.network import Network
from pfbench.linalg.matrix import Pattern

Round = Callable[[Network, Phasors], Outcome]

MOST_RELEASING_ROUNDS = 200
_NO_SOLUTION = (Status.DIVERGED, Status.MAX_ITERATIONS, Status.SINGULAR)


class Rounds:
    """The outer loop of a solve under Q limits. A round is one solve with fixed bus types."""

    def __init__(self, original: Network, pattern: Pattern, start: Phasors, rule: QRule) -> None:
        self._original, self._pattern, self._start, self._rule = original, pattern, start, rule

    def run(self, solve: Round, early: Round | None = None) -> Outcome:
        """Call `solve` for each round, and return the last outcome with the work of all.

        If `early` is given, it replaces `solve` until the limits first hold. It may end a round at
        an iterate that violates a limit.
        """
        outcome, rule = (early or solve)(self._original, self._start), self._rule
        if early or not rule.release:
            outcome = self._convert_to_pq(outcome, early or solve)
        if rule.release and outcome.status is Status.CONVERGED:
            outcome = self._convert_and_release(outcome, solve)
        if outcome.status is Status.CONVERGED and outcome.earlier:
            outcome.voltages = q_limits.with_original_angles(self._original, outcome.voltages)
        return outcome

    def _convert_to_pq(self, outcome: Outcome, solve: Round) -> Outcome:
        """Apply MATPOWER's rule: all violating buses become PQ at once, and none returns to PV."""
        while outcome.status is Status.CONVERGED:
            state = q_limits.excess(outcome.network, self._pattern, outcome.voltages, self._rule)
            if not len(violators := state.beyond.nonzero()[0]):
                break
            try:
                network = q_limits.switched(outcome.network, violators, state)
            except q_limits.InfeasibleError as error:
                return replace(outcome, status=Status.NOT_APPLICABLE, detail=str(error))
            outcome = solve(network, self._start_after(outcome)).after(outcome)
        return outcome

    def _convert_and_release(self, outcome: Outcome, solve: Round) -> Outcome:
        """Switch buses from PV to PQ and back, until none violates a limit or its set-point.

        No choice of bus types is solved twice, so this cannot cycle.

        Where switching every bus at once repeats a choice or has no solution, fewer are switched.
        """
        solved, tried = outcome, {outcome.network.at_limit.tobytes()}
        for _ in range(MOST_RELEASING_ROUNDS):
            state = q_limits.excess(solved.network, self._pattern, solved.voltages, self._rule)
            worst_first = np.argsort(-np.abs(state.beyond), kind="stable")
            wanted = np.append(
                q_limits.releasable(self._original, solved.network, solved.voltages),
                worst_first[: np.count_nonzero(state.beyond)],
            )
            if not len(wanted):
                return outcome
            ending = Status.MAX_ITERATIONS, _unsettled_message(solved.network, wanted)
            for buses in _shrinking_subsets(wanted):
                try:
                    network = q_limits.switched(solved.network, buses, state)
                except q_limits.InfeasibleError as error:
                    ending = Status.NOT_APPLICABLE, str(error)
                    continue
                if (choice := network.at_limit.tobytes()) not in tried:
                    break
            else:
                break
            tried.add(choice)
            outcome = solve(network, self._start_after(solved)).after(outcome)
            if outcome.status is Status.CONVERGED:
                solved = outcome
            elif outcome.status not in _NO_SOLUTION or len(buses) == 1:
                return outcome
        return replace(outcome, status=ending[0], detail=ending[1])

    def _start_after(self, solved: Outcome) -> Phasors:
        return self._start if self._rule.restart else solved.voltages


def _shrinking_subsets(buses: Integers) -> Iterator[Integers]:
    """Yield all the buses, then their first half, and so on; and at last each bus alone."""
    count = len(buses)
    while count > 1:
        yield buses[:count]
        count //= 2
    yield from buses[:, None]


def _unsettled_message(network: Network, buses: Integers) -> str:
    return (
        f"the Q limits do not settle: bus {network.ids[buses[0]]} can neither hold its set-point "
        "nor stay at its limit"
    )
