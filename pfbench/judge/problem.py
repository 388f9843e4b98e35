"""A case under one scaling and loading, with the reference solution that answers are held to."""

from functools import cached_property, partial

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.limited_continuation import within_limits
from pfbench.driver.nearest_state import nearest_state
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.q_limits import QRule, held_at, with_original_angles
from pfbench.driver.rounds import Round, Rounds
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.condition import condition_number
from pfbench.equations.continuation import Continuation, run_to_end
from pfbench.equations.held_buses import is_reached_while_regulating
from pfbench.equations.loadability import SolvedLevel, solved_level
from pfbench.equations.operating import (
    from_no_load,
    is_too_high,
    operating_solution,
    ramp,
    solution,
)
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import Case
from pfbench.grid.flows import rounding_floor
from pfbench.grid.held_terms import plain_at
from pfbench.grid.network import Network, build_network
from pfbench.grid.scaling import (
    LoadingRule,
    rounded_down,
    scale_impedances,
    scale_loading,
    with_injections,
)
from pfbench.judge.identity import nearby_exact_solution, same_solution
from pfbench.judge.limited_loadability import limited_loadability
from pfbench.judge.terms import (
    exact_rounds,
    highest_solved_level,
    loadability_with_terms,
    operating_solution_with_terms,
)
from pfbench.methods.newton import NEWTON
from pfbench.planting.planted import Planted

_MOST_KEPT = 32
_HIGHEST_LEVEL = 1e6


class Problem:
    """A network and its reference solutions, which are computed on demand and never timed.

    If there is a `base`, `network` is its case after changes, or with scaled impedances or loads.
    """

    def __init__(self, network: Network, base: "Problem | None" = None) -> None:
        self.network, self._base = network, base
        self._limited: dict[QRule, Phasors | None] = {}
        self._round_references: dict[bytes, Phasors | None] = {}
        self._planted: dict[bytes, Phasors] = {}

    @classmethod
    def of(cls, case: Case) -> "Problem":
        return cls(build_network(case))

    def changed(self, case: Case) -> "Problem":
        """Return the problem of a changed copy of this one's case."""
        return Problem(build_network(case), self.unscaled)

    def with_planted(self, planted: Planted) -> "Problem":
        """Return the problem of a case that was made from this one's, with its solution.

        That solution is joined to this one's without a fold, so it needs no search. The case
        may have other buses, so it is its own `unscaled` problem.
        """
        problem = Problem.of(planted.case)
        problem._planted = {_round_key(held_at(problem.network, planted.at_limit)): planted.v}
        if planted.at_limit.any():
            problem._limited[QRule(slack=False, release=True)] = planted.v
        return problem

    def scaled(self, r: float, x: float, level: float, rule: LoadingRule) -> "Problem":
        if r == x == level == 1:
            return self
        return Problem(self._scaled_network(r, x, level, rule), self.unscaled)

    def with_injections(self, injections: Phasors) -> "Problem":
        return self.varied(with_injections(self.network, injections))

    def varied(self, network: Network) -> "Problem":
        """Return the problem of another network that has the same sparsity pattern."""
        problem = Problem(network)
        problem.workspace = self.workspace
        return problem

    def varied_and_solved(self, network: Network, solution: Phasors | None) -> "Problem":
        """Return such a problem whose operating solution has been looked for already."""
        problem = self.varied(network)
        problem._operating = solution
        return problem

    @property
    def unscaled(self) -> "Problem":
        return self._base or self

    @cached_property
    def workspace(self) -> Workspace:
        """The workspace of the judge's own solves, whose work is not reported."""
        return Workspace(self.network)

    def reference(self, q_rule: QRule | None = None) -> Phasors | None:
        """Return the operating solution, or None if none is found.

        Under Q limits, it is where the rule leads if every round ends at its operating solution.
        If the rule leads nowhere, or `release` to a far state, a wider search finds the state
        within the limits that is nearest to the set-points.
        """
        if q_rule is None:
            return self.reference_of(self.network)
        rule = QRule(slack=q_rule.slack, release=q_rule.release)
        if rule not in self._limited:
            with np.errstate(all="ignore"):
                self._limited[rule] = self._within_limits(rule)
        return self._limited[rule]

    def reference_of(self, network: Network) -> Phasors | None:
        """Return the operating solution with the bus types of one Q-limit round."""
        planted = self._planted_for(network)
        return self._searched(network) if planted is None else planted

    def _planted_for(self, network: Network) -> Phasors | None:
        return self._planted.get(_round_key(network)) if self._planted else None

    def _searched(self, network: Network) -> Phasors | None:
        if network is self.network:
            return self._operating
        if (key := _round_key(network)) not in self._round_references:
            if len(self._round_references) == _MOST_KEPT:
                self._round_references.clear()
            v = _operating_solution(network, self.workspace)
            self._round_references[key] = (
                None if v is None else with_original_angles(self.network, v)
            )
        return self._round_references[key]

    def accepts(self, network: Network, exact: Phasors) -> bool:
        """Return whether this solution is an operating state for the bus types of one round."""
        turned = with_original_angles(self.network, exact)
        planted = self._planted_for(network)
        if planted is not None and same_solution(turned, planted):
            return True
        reference = self._searched(network)
        if reference is not None and same_solution(turned, reference):
            return True
        if network.terms is not None:
            # Where the rounds found nothing, that is no evidence against this solution.
            is_open = reference is None or network.at_limit.any()
            return bool(is_open and self.accepts(plain_at(network, exact), exact))
        if not network.at_limit.any() or is_too_high(network, exact):
            return False
        with np.errstate(all="ignore"):
            return run_to_end(is_reached_while_regulating(network, exact, self.workspace))

    def condition_at(self, v: Phasors) -> float | None:
        return condition_number(plain_at(self.network, v), v, self.workspace)

    @cached_property
    def condition(self) -> float | None:
        """The Jacobian's condition number at the operating solution, without Q limits."""
        return None if (v := self.reference()) is None else self.condition_at(v)

    def newton_solves_from(self, start: Phasors) -> bool:
        """Return whether Newton's method reaches the operating solution from this start."""
        limits = Limits(max(1e-9, rounding_floor(self.network)), 25)
        outcome, reference = solve_network(self.network, start, NEWTON, limits), self.reference()
        if outcome.status is not Status.CONVERGED or reference is None:
            return False
        exact = nearby_exact_solution(self.network, outcome.voltages, self.workspace)
        return exact is not None and same_solution(exact, reference)

    def loadability(self, rule: LoadingRule, r: float = 1.0, x: float = 1.0) -> float | None:
        """Return the highest loading level that has a solution, without Q limits.

        It is rounded down to six digits, so that machines agree on it and a solution exists there.
        """
        network, workspace = self._scaled_network(r, x, 1.0, rule), self.workspace
        if network.terms is not None:
            return loadability_with_terms(network, rule, workspace)
        with np.errstate(all="ignore"):
            if not (start := self._solved_level(network, rule)):
                return None
            path, (level, v) = partial(scale_loading, network, rule=rule), start
            continuation = Continuation(path, v, workspace, level, _HIGHEST_LEVEL, step=level / 4)
            continuation.run()
        return rounded_down(continuation.t, 6) if continuation.folded else None

    def limited_loadability(self, rule: LoadingRule, r: float, x: float) -> float | None:
        """Return the highest loading level that has a solution within the Q limits."""
        if (network := self._scaled_network(r, x, 1.0, rule)).terms is None:
            return limited_loadability(network, rule, self.workspace)

        def is_solved(level: float) -> bool:
            problem = self.varied(scale_loading(network, level, rule))
            return problem.reference(QRule(slack=False, release=True)) is not None

        return highest_solved_level(is_solved)

    def _solved_level(self, network: Network, rule: LoadingRule) -> SolvedLevel | None:
        search = np.angle(network.stored), self.workspace
        legs = run_to_end(from_no_load(network, *search))
        if (v := solution(legs)) is not None:
            return SolvedLevel(1.0, v)
        return run_to_end(solved_level(network, rule, legs, *search))

    def _scaled_network(self, r: float, x: float, level: float, rule: LoadingRule) -> Network:
        network = self.network
        if not r == x == 1:
            network = build_network(scale_impedances(network.case, r, x))
        return scale_loading(network, level, rule)

    def by_the_rule(self, rule: QRule) -> Outcome:
        """Return where a rule for Q limits leads if every round ends at its operating solution."""
        return self._rounds(rule)[2]

    def _rounds(self, rule: QRule) -> tuple[Rounds, Round, Outcome]:
        network, workspace = self.network, self.workspace
        if network.terms is None:
            rounds = Rounds(network, workspace.pattern, network.stored, rule)
            return rounds, self._exact_round, rounds.run(self._exact_round)
        exact = exact_rounds(network, workspace)
        rounds = Rounds(network, workspace.pattern, np.ones(len(network), complex), rule)
        return (
            rounds,
            exact.limited,
            rounds.run(exact.limited, exact.early if rule.release else None),
        )

    def _within_limits(self, rule: QRule) -> Phasors | None:
        network, (rounds, solve, end) = self.network, self._rounds(rule)
        if network.terms is not None:
            end = rounds.search(end, solve, None)
            return end.voltages if end.found_a_state else None
        search = network, np.angle(network.stored), self.workspace
        if rounds.may_have_missed_a_nearer_state(end) and (
            state := run_to_end(nearest_state(*search))
        ):
            end = rounds.from_a_state(end, state, _solved_at, self._round_from_a_state)
        if end.found_nothing:
            walk = run_to_end(within_limits(*search))
            end = rounds.search(end, self._exact_round, walk.choice if walk else None)
        return end.voltages if end.found_a_state else None

    def _round_from_a_state(self, network: Network, state: Phasors) -> Outcome:
        """Follow the solution from a state with other bus types, or else from no load."""
        move = ramp(network, state, self.workspace).run()
        if move.arrived and self.accepts(network, move.v):
            return _solved_at(network, move.v)
        return self._exact_round(network, state)

    def _exact_round(self, network: Network, start: Phasors) -> Outcome:
        if (v := self.reference_of(network)) is None:
            return Outcome(Status.SINGULAR, network, start, None, [])
        return _solved_at(network, v)

    @cached_property
    def _operating(self) -> Phasors | None:
        return _operating_solution(self.network, self.workspace)


def _round_key(network: Network) -> bytes:
    arrays = network.types, network.generation, network.load, network.v_set
    return b"".join(array.tobytes() for array in arrays)


def _operating_solution(network: Network, workspace: Workspace) -> Phasors | None:
    find = operating_solution if network.terms is None else operating_solution_with_terms
    return find(network, workspace)


def _solved_at(network: Network, v: Phasors) -> Outcome:
    return Outcome(Status.CONVERGED, network, v, None, [])
