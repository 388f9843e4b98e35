"""The untimed work before a cell, kept for the neighbouring cells that need the same."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Phasors
from pfbench.bench.batch_scenarios import Batch, Tell
from pfbench.bench.cells import Cell
from pfbench.bench.start_choice import build_start, hard_start
from pfbench.driver.outcome import CannotRunError, Status
from pfbench.driver.q_limits import QRule
from pfbench.errors import InputError
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.scaling import LoadingRule, LoadNoise, LoadProfiles
from pfbench.grid.scenarios import ScenarioDraws, openable_branches
from pfbench.judge.problem import Problem
from pfbench.runs.record import ProblemFacts
from pfbench.spec.changes import Change
from pfbench.spec.conditions import RxScaling, Scenarios
from pfbench.spec.load import Experiment
from pfbench.spec.starts import Start


class Prepared(NamedTuple):
    problem: Problem
    start: Phasors
    facts: ProblemFacts
    batch: Batch | None


class Preparer:
    def __init__(self, experiment: Experiment, tell: Tell = lambda done, total: None) -> None:
        cases = experiment.cases
        self._cases, self._arrays, self._tell = cases, experiment.arrays, tell
        self._profiles = experiment.profiles
        latest = lru_cache(maxsize=1)
        self._base = latest(lambda name: Problem.of(cases[name]))
        self._facts = latest(_case_facts)
        self._changed = latest(_changed)
        self._limit = latest(_limit)
        self._scaled = latest(_scaled)
        self._start = latest(self._build_start)
        self._condition = latest(
            lambda problem, v: problem.condition_at(np.frombuffer(v, complex).copy())
        )
        self._batch = latest(self._build_batch)
        self._hard_start = latest(hard_start)

    def prepare(self, cell: Cell) -> Prepared:
        asked, (base, problem, level) = cell.problem, self._problem_of(cell)
        facts = replace(self._facts(base), loading=level)
        if asked.start.hard:  # chosen on the file's own network, so it is the same at every loading
            start, facts.hard_sigma = self._hard_start(base.unscaled, asked.start.hard)
        else:
            start = self._start(cell.case, problem, asked.start, asked.draw or 0)
        given, rules = asked.scenarios, (asked.loading_rule, asked.q_limits.rule)
        batch = self._batch(cell.case, problem, given, *rules) if given else None
        if batch and batch.unsolvable == batch.count:
            raise CannotRunError(
                Status.NOT_APPLICABLE, "no operating solution was found for any scenario"
            )
        return Prepared(problem, start, facts, batch)

    def conditions(self, prepared: Prepared) -> tuple[float | None, float | None]:
        """The condition numbers of the Jacobian, at the start and at the solution."""
        problem = prepared.problem
        return self._condition(problem, prepared.start.tobytes()), problem.condition

    def scenarios(self, cell: Cell) -> tuple[Problem, ScenarioDraws]:
        """The problem and the scenarios of a batch's cell, without solving any of them."""
        asked, problem = cell.problem, self._problem_of(cell)[1]
        assert asked.scenarios
        return problem, self._draws(cell.case, problem, asked.scenarios, asked.loading_rule)

    def _problem_of(self, cell: Cell) -> tuple[Problem, Problem, float]:
        """The cell's problem before and after its scalings, and its loading level."""
        if cell.case not in self._cases:
            raise CannotRunError(Status.NO_DATA, f"no file for {cell.case} was found")
        asked = cell.problem
        if isinstance(base := self._changed(self._base(cell.case), asked.change), str):
            raise CannotRunError(Status.NOT_APPLICABLE, base)
        if (level := asked.loading.level) is None:
            limited = asked.loading.of_limited_max is not None
            if (limit := self._limit(base, asked.rx, asked.loading_rule, limited)) is None:
                raise CannotRunError(Status.NOT_APPLICABLE, "no loadability limit was found")
            level = asked.loading.given(limit)
        return base, self._scaled(base, asked.rx, level, asked.loading_rule), level

    def _build_batch(
        self, case: str, problem: Problem, given: Scenarios, rule: LoadingRule, q_rule: QRule | None
    ) -> Batch:
        draws = self._draws(case, problem, given, rule)
        return Batch(problem, draws, given.unsolvable == "keep", self._tell, q_rule)

    def _draws(
        self, case: str, problem: Problem, given: Scenarios, rule: LoadingRule
    ) -> ScenarioDraws:
        network, seed = problem.network, given.seed or 0
        count = len(openable_branches(network)) if given.outages else None
        if count == 0:
            raise CannotRunError(
                Status.NOT_APPLICABLE, "the outage of any of its branches would split the grid"
            )
        loads: LoadProfiles | LoadNoise
        if given.file:
            loads = self._profiles[case][given.file]
        else:
            loads = LoadNoise(network, given.sigma or 0, seed, given.count or count or 0)
        return ScenarioDraws(network, loads, rule, seed, given.dispatch or 0, given.outages)

    def _build_start(self, case: str, problem: Problem, start: Start, draw: int) -> Phasors:
        return build_start(problem, start, draw, self._arrays.get(case, {}))


def _case_facts(base: Problem) -> ProblemFacts:
    case, types = base.network.case, base.network.types
    return ProblemFacts(
        buses=len(case.buses),
        branches=len(case.branches),
        generators=len(case.generators),
        load_mw=round(float(case.buses.pd.sum()), 9),
        load_mvar=round(float(case.buses.qd.sum()), 9),
        unknowns=int(np.sum(types != SLACK) + np.sum(types == PQ)),
    )


def _changed(base: Problem, change: Change | None) -> Problem | str:
    """Return the changed problem, or why its solution cannot be planted."""
    if change is None:
        return base
    if (case := change.applied_to(base.network.case)) is not base.network.case:
        base = base.changed(case)
    if change.planted is None:
        return base
    if (solution := base.reference()) is None:
        return "no solution was found from which to plant one"
    try:
        with np.errstate(all="ignore"):
            planted = change.planted.applied_to(base.network, solution, change.seed or 0)
    except InputError as reason:
        return str(reason)
    return base.with_planted(planted)


def _limit(base: Problem, rx: RxScaling, rule: LoadingRule, limited: bool) -> float | None:
    find = base.limited_loadability if limited else base.loadability
    return find(rule, rx.r, rx.x)


def _scaled(base: Problem, rx: RxScaling, level: float, rule: LoadingRule) -> Problem:
    return base.scaled(rx.r, rx.x, level, rule)
