"""The cells of an experiment, and the untimed work that neighbouring cells share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, product
from typing import Any

from pfbench.arrays import Phasors
from pfbench.bench.problem import Problem
from pfbench.bench.spec.conditions import Loading, RxScaling, Start
from pfbench.bench.spec.schema import Part
from pfbench.grid.case import Case
from pfbench.grid.scaling import LoadingRule
from pfbench.grid.starts import named_start, perturbed_start
from pfbench.methods.outcome import Status
from pfbench.methods.q_limits import QRule
from pfbench.methods.settings import Limits, Solver


@dataclass(frozen=True)
class Cell:
    case: str
    scaling: RxScaling
    loading: Loading
    loading_rule: LoadingRule
    q_rule: QRule | None
    start: Start
    draw: int
    solver: Solver
    limits: Limits
    repeats: int
    group: int
    """Shared by the cells that differ only in their method."""
    columns: dict[str, Any]
    """The part of its record that is known before it runs."""


def cells_of(parts: list[Part]) -> Iterator[Cell]:
    """Methods vary fastest, so those that are compared are timed close together."""
    numbers, groups = count(), count()
    for part in parts:
        solvers = [(entry.solver, entry.columns()) for entry in part.methods]
        lists = (part.cases, part.rx_scalings, part.loading_levels, part.q_limits, part.starts)
        for case, scaling, loading, q_limits, start in product(*lists):
            columns: dict[str, Any] = {
                "part": part.name,
                "loading_rule": part.loading_rule,
                "max_iterations": part.max_iterations,
            }
            for entry in (case, scaling, loading, q_limits, start):
                columns |= entry.columns()
            for draw, tolerance in ((d, t) for d in range(start.draws) for t in part.tolerances):
                own = {"tolerance": tolerance, "draw": draw if start.perturbed else None}
                group = next(groups)
                for solver, method_columns in solvers:
                    yield Cell(
                        case=case.name,
                        scaling=scaling,
                        loading=loading,
                        loading_rule=part.loading_rule,
                        q_rule=q_limits.rule,
                        start=start,
                        draw=draw,
                        solver=solver,
                        limits=Limits(tolerance, part.max_iterations, part.timeout),
                        repeats=part.repeats,
                        group=group,
                        columns=columns | method_columns | own | {"cell": next(numbers)},
                    )


class CannotRunError(Exception):
    def __init__(self, status: Status, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class Preparer:
    """Builds each cell's problem and start, keeping the latest for the cells that follow."""

    def __init__(self, cases: Mapping[str, Case]) -> None:
        self._cases = cases
        self.digest = lru_cache(maxsize=None)(lambda name: cases[name].digest())
        self._base = lru_cache(maxsize=1)(lambda name: Problem.of(cases[name]))
        self._limit = lru_cache(maxsize=1)(self._find_limit)
        self._problem = lru_cache(maxsize=1)(self._build_problem)
        self.start = lru_cache(maxsize=1)(_build_start)

    def problem(self, cell: Cell) -> tuple[Problem, float]:
        """The problem, and its loading level."""
        if cell.case not in self._cases:
            raise CannotRunError(Status.NO_DATA, f"no file for {cell.case} was found")
        level = cell.loading.level
        if level is None:
            if (limit := self._limit(cell.case, cell.scaling, cell.loading_rule)) is None:
                raise CannotRunError(Status.NOT_APPLICABLE, "no loadability limit was found")
            level = limit * (cell.loading.of_max or 1)
        return self._problem(cell.case, cell.scaling, level, cell.loading_rule), level

    def _build_problem(self, name: str, rx: RxScaling, level: float, rule: LoadingRule) -> Problem:
        return self._base(name).scaled(rx.r, rx.x, level, rule)

    def _find_limit(self, name: str, rx: RxScaling, rule: LoadingRule) -> float | None:
        return self._base(name).loadability(rule, rx.r, rx.x)


def _build_start(problem: Problem, start: Start, draw: int) -> Phasors:
    if (noise := start.perturbed) is None:
        return named_start(problem.network, start.name or "flat")
    if (solution := problem.reference()) is None:
        raise CannotRunError(Status.NOT_APPLICABLE, "there is no solution to perturb")
    return perturbed_start(problem.network, solution, noise.sigma, noise.seed, draw)
