"""Solves a network that has terms, in rounds around a method that knows only the plain equations.

Each round holds the terms at fixed values. The next values are those at the end of a Newton step on
the whole equations, so a few rounds suffice. That step is no method's work or time, and no method
gains from it: a round starts from the method's own last answer.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.q_limits import MARGIN_MVAR
from pfbench.equations.balance import largest_mismatch
from pfbench.equations.term_step import moved, newton_with_terms, term_step
from pfbench.grid.case import PV, SLACK
from pfbench.grid.flows import bus_injections, rounding_floor
from pfbench.grid.held_terms import (
    plain_at,
    plain_guess,
    regulators,
    with_terms_held,
    with_types_of,
)
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

PlainRound = Callable[[Network, Phasors, float], Outcome]
"""A function that solves a network without terms, from a start and to a tolerance."""

_MOST_ROUNDS, _MOST_FAILURES, _MOST_NEWTON_STEPS = 40, 3, 15
_LONGEST_RISE_PU = 0.1  # of any voltage magnitude, from one round to the next
# A push is a step that moves a regulator this much further in a direction in which it is already
# beyond a Q limit.
_PUSH_PU, _MOST_PUSHES = 0.02, 4
_NEARLY_SOLVED = 1e-3  # a mismatch in p.u.
_USUAL_LOSSES, _HIGH_LOSSES = 0.02, 0.08  # as shares of the load
_FAILED = (
    "no solution was found for a round, in which loads, set-points and the dispatch are held "
    "fixed; the case may still have one"
)
_UNSETTLED = "the rounds for its loads, remote controls or shared slack do not settle"


class TermRounds:
    """The rounds of one solve. They lie inside those of Q limits, if there are any."""

    def __init__(
        self, original: Network, solve: PlainRound, tolerance: float, *, interrupts: bool = False
    ) -> None:
        """If `solve` `interrupts` a round at an iterate beyond a Q limit, the rounds end there."""
        self._original, self._solve, self._tolerance = original, solve, tolerance
        self._interrupts = interrupts

    def approximate(self, start: Phasors) -> Outcome:
        """Make the one round of an approximation, at 1 p.u. and without losses."""
        return self._solve(plain_guess(self._original), start, self._tolerance)

    def run(self, typed: Network, start: Phasors, most_pushes: float = math.inf) -> Outcome:
        """Solve with the bus types of `typed`. The outcome's network has its terms held.

        A set-point may be out of reach without Q limits. So under them, the rounds may push a
        regulator further past a limit only `most_pushes` times. If they fail or need more, the
        outcome is the state before the first push, where the limit can then be enforced.
        """
        network, pushed = with_types_of(self._original, typed), list[Outcome]()
        with np.errstate(all="ignore"):
            outcome = self._first_round(network, start)
            if outcome.status is Status.CONVERGED:
                outcome = self._later_rounds(network, outcome, pushed, most_pushes)
        if pushed and outcome.found_nothing:
            return outcome.ending_as(_held(network, pushed[0]))
        failed = outcome.status is not Status.CONVERGED and _may_be_the_terms(outcome)
        if failed and outcome.detail != _UNSETTLED:
            outcome.detail = _FAILED
        return outcome

    def limited(self, typed: Network, start: Phasors) -> Outcome:
        """A round of Q limits that settles the terms if it can."""
        return self.run(typed, start, _MOST_PUSHES)

    def early(self, typed: Network, start: Phasors) -> Outcome:
        """A round of Q limits that ends at the first push, for a rule that can free the bus again.

        A far state without limits would put buses at limits from which it is hard to come back.
        """
        return self.run(typed, start, 0)

    def _first_round(self, network: Network, start: Phasors) -> Outcome:
        outcome = None
        for guess in self._guesses(network, start):
            outcome = _joined(outcome, self._solve(guess, start, self._tolerance))
            if not _may_be_the_terms(outcome):
                break
        assert outcome
        return outcome

    def _guesses(self, network: Network, start: Phasors) -> Iterator[Network]:
        """Yield the terms at the start if that is nearly a solution, and then those at 1 p.u.

        A dispatch that leaves a likely amount for the losses is tried as it is. Last come the
        terms at which Newton's method on the whole equations ends.
        """
        held = with_terms_held(network, start)
        wanted = held.injection.real
        given = (network.types != SLACK) & (wanted != 0)
        errors = np.abs(bus_injections(held, start).real[given] / wanted[given] - 1)
        if given.any() and np.median(errors) < 0.1:
            yield _plain(network, start)
        generation, load = (
            np.bincount(network.island, power.real)[network.island]
            for power in (network.generation - network.bus_shunts, network.load)
        )
        left = generation / load - 1
        likely = np.where((left > 0) & (left < _HIGH_LOSSES), left, _USUAL_LOSSES)
        yield plain_guess(network, likely)
        if network.terms and network.terms.slack_share.any():
            yield from (plain_guess(network, share) for share in (0, _HIGH_LOSSES))
        if (v := newton_with_terms(network, start, _MOST_NEWTON_STEPS)[0]) is not None:
            yield _plain(network, v)

    def _later_rounds(
        self, network: Network, outcome: Outcome, pushed: list[Outcome], most_pushes: float
    ) -> Outcome:
        tolerance, before, failures = self._tolerance, np.inf, 0
        for _ in range(_MOST_ROUNDS):
            v = outcome.voltages
            error, left = largest_mismatch(network, v), largest_mismatch(outcome.network, v)
            on_mismatch = outcome.findings.own_test is None
            if self._interrupts and on_mismatch and left > 2 * self._tolerance:
                return outcome
            # A method that stops by another rule makes no claim about its own mismatch.
            if error <= self._tolerance + (0 if on_mismatch else 2 * left):
                return _held(network, outcome)
            if (
                before / 2 < error < 10 * len(v) * left
            ):  # the method's own mismatch stalls the rounds
                tolerance = max(tolerance / 10, min(tolerance, rounding_floor(network)))
            try:
                turn, rise = term_step(network, v)
            except SingularMatrixError:
                return replace(outcome, status=Status.SINGULAR, detail=_UNSETTLED)
            if most_pushes < math.inf and _is_pushed_past_a_limit(network, v, rise):
                pushed.append(outcome)
                if len(pushed) > most_pushes:
                    break
            before, length = error, min(1.0, _LONGEST_RISE_PU / np.abs(rise).max())
            while True:
                plain = _plain(network, moved(v, length * turn, length * rise))
                outcome = _joined(outcome, self._solve(replace(plain, goes_on=True), v, tolerance))
                if outcome.found_a_state:
                    break
                if not _may_be_the_terms(outcome) or (failures := failures + 1) > _MOST_FAILURES:
                    return _as_failure(outcome)
                length /= 4
        return replace(outcome, status=Status.MAX_ITERATIONS, detail=_UNSETTLED)


def _plain(network: Network, v: Phasors) -> Network:
    """Return the plain network of a round that is to end near v."""
    plain, buses = plain_at(network, v), regulators(network).buses
    plain.v_set[buses] = np.abs(v[buses])
    return plain


def _held(network: Network, outcome: Outcome) -> Outcome:
    return replace(outcome, network=plain_at(network, outcome.voltages))


def _joined(earlier: Outcome | None, outcome: Outcome) -> Outcome:
    """Add the work of the earlier rounds, none of whose answers binds this one."""
    if earlier is None:
        return outcome
    return replace(outcome.after(earlier), earlier=(), other_rounds=earlier.other_rounds + 1)


def _may_be_the_terms(outcome: Outcome) -> bool:
    """Return whether a round failed, and not merely because the method is slow."""
    if outcome.status is Status.MAX_ITERATIONS and outcome.history:
        return not outcome.history[-1] < _NEARLY_SOLVED
    return outcome.found_nothing


def _as_failure(outcome: Outcome) -> Outcome:
    """A round that converged to an absurd state has not met the whole equations."""
    if outcome.status is Status.CONVERGED:
        return replace(outcome, status=Status.DIVERGED)
    return outcome


def _is_pushed_past_a_limit(network: Network, v: Phasors, rise: Vector) -> bool:
    """Return whether a regulator is beyond a Q limit, and is asked to go much further."""
    buses = regulators(network).buses
    buses = buses[network.types[buses] == PV]
    q = (bus_injections(network, v) + with_terms_held(network, v).load).imag[buses]
    beyond = q - np.maximum(np.minimum(q, network.q_max[buses]), network.q_min[buses])
    side = np.sign(beyond) * (np.abs(beyond) > 2 * MARGIN_MVAR / network.case.base_mva)
    return bool((side * rise[buses] > _PUSH_PU).any())
