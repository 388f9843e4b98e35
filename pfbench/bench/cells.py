"""The cells of an experiment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, product
from typing import Any

from pfbench.bench.spec.conditions import Loading, RxScaling, Start
from pfbench.bench.spec.schema import Part
from pfbench.grid.scaling import LoadingRule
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
    extras: Sequence[str]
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
                        extras=part.measure,
                        group=group,
                        columns=columns | method_columns | own | {"cell": next(numbers)},
                    )
