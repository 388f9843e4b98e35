"""Says how far an answer is from the solved state that its file stores, and why."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pfbench.arrays import Mask, Phasors, Vector
from pfbench.driver.outcome import Status
from pfbench.driver.q_limits import QRule, own_q_rule
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.grid.case import PQ, PV
from pfbench.grid.network import named_buses
from pfbench.grid.stored_state import StoredState
from pfbench.judge.problem import Problem
from pfbench.judge.verdict import Verdict
from pfbench.judge.verify import verify
from pfbench.methods.newton import NEWTON

NEAR_PU, NEAR_DEG = 1e-3, 0.1
_EXACT_ENOUGH = 1e-5  # a mismatch in p.u.
_HOPELESS = 0.1  # with this imbalance in p.u., no rule for Q limits reproduces a state
_NOT_AN_AC_SOLVE = Status.APPROXIMATE, Status.NOT_APPLICABLE, Status.ERROR
_SEVERAL_STATES = "more than one state respects the Q limits, and the file stores another"
_WAYS = {
    "with --no-q-limits": None,
    "with --q-limits --release --free-slack": QRule(slack=False, release=True),
    "with --q-limits --free-slack": QRule(slack=False),
}


def _advice(way: str, rule: QRule | None, own: QRule | None) -> str:
    """Say how to get from the flags that were given to those of this way.

    `own` is the file's rule, which needs no flags.
    """
    if (wanted := _WAYS[way]) == own:
        return "leave out the flags for Q limits"
    if rule is None or rule == own or wanted is None:
        return f"solve {way}"
    changes = [
        f"{'add' if is_wanted else 'leave out'} {flag}"
        for flag, is_given, is_wanted in (
            ("--release", rule.release, wanted.release),
            ("--free-slack", not rule.slack, not wanted.slack),
        )
        if is_given != is_wanted
    ]
    return " and ".join(changes)


class StoredStateCheck:
    """Compares answers with the stored voltages of one network, if those are a solved state."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._network = problem, problem.network

    def notes(self, answer: Phasors, verdict: Verdict, rule: QRule | None) -> list[str]:
        """Return a note if the problem, under this rule, has another solution than that state.

        What is only the fault of the method, its start or its tolerance gets no note.
        """
        converged = verdict.status is Status.CONVERGED
        if verdict.status in _NOT_AN_AC_SOLVE or (converged and self._is_near(answer)):
            return []
        if not self._state.was_solved():
            return []
        is_exact = converged and (verdict.mismatch or 0) < _EXACT_ENOUGH
        v = answer if is_exact else self._problem.reference(rule)
        if v is None:
            found = "no operating solution was found"
        elif self._is_near(v):
            return []
        else:
            ids, (rise, turn) = self._network.ids, self._differences(v)
            found = (
                f"{'this answer' if converged else 'the operating solution'} is up to "
                f"{rise.max():.4f} p.u. (at bus {ids[rise.argmax()]}) and {turn.max():.2f}° (at "
                f"bus {ids[turn.argmax()]}) from it"
            )
        return [f"the file stores a solved state, but {found}: {'; '.join(self._causes(rule, v))}"]

    def _causes(self, rule: QRule | None, v: Phasors | None) -> list[str]:
        at_limit, beyond, off_set_point = self._regulators
        stored_at_limit = f"the file has generators at a Q limit, at {self._named(at_limit)}"
        causes = [stored_at_limit] if at_limit.any() and rule is None else []
        if rule and not rule.slack:
            beyond = beyond & (self._network.types == PV)
        if beyond.any() and rule:
            causes.append(
                f"the file has generators beyond their Q limits, at {self._named(beyond)}"
            )
        if (rule or at_limit.any()) and (found := self._way_to_reproduce):
            way, is_operating = found
            if not is_operating:
                return [*causes, f"that state is a solution {way}, but not the operating one"]
            if rule and _WAYS[way] == QRule(slack=rule.slack, release=rule.release):
                return [*causes, f"{_SEVERAL_STATES}, which nr reaches from the stored start"]
            causes = causes or ["the file was solved under another rule for Q limits"]
            return [
                *causes,
                f"{_advice(way, rule, own_q_rule(self._network.case))} to reproduce it",
            ]
        if causes == [stored_at_limit]:
            causes[0] += ", which --q-limits --release --free-slack enforces"
        if off_set_point.any():
            causes.append(
                "the stored voltage is not the generator's set-point at "
                f"{self._named(off_set_point)}, and no Q limit explains that"
            )
        if self._state.unbalanced.any():
            causes.append(self._imbalance())
        if v is not None:
            causes += self._merged_jumpers(v)
        return causes or [self._last_cause()]

    def _merged_jumpers(self, v: Phasors) -> list[str]:
        """Name the buses of jumpers whose drop explains much of the gap, and is not stored."""
        branches, stored, node = self._network.branches, self._network.stored, self._state.node
        start, end = branches.start, branches.end
        merged = (node[start] == node[end]) & (stored[start] == stored[end])
        merged &= np.abs(v[start] - v[end]) > np.abs(v - stored).max() / 4
        if not merged.any():
            return []
        ends = named_buses(self._network.ids[np.union1d(start[merged], end[merged])])
        return [f"the file's tool took the small impedance of the jumpers at {ends} as zero"]

    def _imbalance(self) -> str:
        state, network = self._state, self._network
        worst = np.argmax(np.abs(state.imbalance) * state.unbalanced)
        power = network.case.base_mva * state.imbalance[worst]
        return (
            f"the stored state does not balance at {self._named(state.unbalanced[state.node])} (by "
            f"{abs(power.real):.1f} MW and {abs(power.imag):.1f} MVAr at bus "
            f"{network.ids[np.argmax(state.node == worst)]}), so the file was changed after it was "
            "solved, or its tool models something there differently"
        )

    def _last_cause(self) -> str:
        state, base = self._state, self._network.case.base_mva
        if self._regulators[0].any():
            return _SEVERAL_STATES
        if (total := base * abs(state.imbalance.real.sum())) > 0.1:
            return f"small imbalances in the stored state add up to {total:.1f} MW at the slack bus"
        return "the stored state balances, but is another solution or is sensitive to its rounding"

    @cached_property
    def _state(self) -> StoredState:
        return StoredState(self._network)

    @cached_property
    def _regulators(self) -> tuple[Mask, Mask, Mask]:
        """Mark the buses stored at a Q limit, beyond one, and off their set-point otherwise."""
        network, state = self._network, self._state
        held = network.types != PQ
        excess, off = state.beyond_q_limits(held), held & state.off_set_point
        at_limit = off & (network.types == PV) & (excess > -2)
        return at_limit, held & (excess > 2), off & ~at_limit

    @cached_property
    def _way_to_reproduce(self) -> tuple[str, bool] | None:
        """The flags that lead to the stored state, and whether it is the operating solution."""
        network, state = self._network, self._state
        if (np.abs(state.imbalance) > state.allowance + _HOPELESS).any():
            return None
        start, limits = network.stored, Limits(1e-6, 20)
        # Every way would have to come to the stored magnitudes, so one solve can rule them all out.
        held = solve_network(replace(network, v_set=np.abs(start)), start, NEWTON, limits)
        if held.status is Status.CONVERGED and not self._is_near(held.voltages):
            return None
        for way, rule in _WAYS.items():
            outcome = solve_network(network, start, NEWTON, limits, rule)
            if outcome.status is Status.CONVERGED and self._is_near(outcome.voltages):
                verdict = verify(outcome, self._problem, limits.tolerance, rule)
                return way, verdict.status is Status.CONVERGED
        return None

    def _differences(self, v: Phasors) -> tuple[Vector, Vector]:
        stored = self._network.stored
        return np.abs(np.abs(v) - np.abs(stored)), np.abs(np.angle(v / stored, deg=True))

    def _is_near(self, v: Phasors) -> bool:
        rise, turn = self._differences(v)
        return bool(rise.max() <= NEAR_PU and turn.max() <= NEAR_DEG)

    def _named(self, buses: Mask) -> str:
        return named_buses(self._network.ids[buses])
