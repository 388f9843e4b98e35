"""The cells of an experiment. Each has a number, from which it can be built anywhere."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

from pfbench.driver.outcome import Status
from pfbench.driver.settings import Limits, Solver
from pfbench.judge.verdict import Verdict
from pfbench.runs.record import ProblemFacts, Record
from pfbench.spec.description import CellDescription, Dimension, ProblemDescription, Procedure
from pfbench.spec.load import Experiment
from pfbench.spec.method_entry import MethodEntry
from pfbench.spec.schema import Part

_BUNDLE_CELLS = 32
USUAL_REPEATS = 10


@dataclass(frozen=True)
class Cell:
    number: int
    part: str
    description: CellDescription
    case: str
    """The name or path by which the spec gives the cell's case."""
    method: MethodEntry
    group: int
    """A number that is shared by the cells that differ only in their method."""

    @property
    def problem(self) -> ProblemDescription:
        return self.description.problem

    @property
    def procedure(self) -> Procedure:
        return self.description.procedure

    @property
    def solver(self) -> Solver:
        """The method, ready to run. For a plug-in, this loads its code."""
        return self.method.solver

    @property
    def limits(self) -> Limits:
        asked = self.procedure
        return Limits(self.problem.tolerance, asked.max_iterations, asked.timeout, asked.budget)

    @property
    def repeats(self) -> int:
        """How many solves are timed, not counting any more that noise calls for."""
        return USUAL_REPEATS if self.procedure.repeats == "auto" else self.procedure.repeats

    def record(self, status: Status, detail: str = "") -> Record:
        """A record of this cell that has no measurements yet."""
        return Record(
            cell=self.number,
            part=self.part,
            description=self.description,
            verdict=Verdict(status, detail),
            facts=ProblemFacts(loading=self.problem.loading.level),
        )


class Plan:
    """The numbered cells of an experiment. Methods vary fastest, so rivals are timed together.

    A plan is sent whole to the workers, which can then describe any cell without loading code.
    """

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self._parts = [_PartPlan(part, experiment) for part in experiment.parts]
        for part in self._parts:
            part.pool_measures(self._parts)
        self._firsts = [0, *accumulate(part.cell_count() for part in experiment.parts)]

    def __len__(self) -> int:
        return self._firsts[-1]

    def __iter__(self) -> Iterator[Cell]:
        return map(self.cell, range(len(self)))

    def cell(self, number: int) -> Cell:
        index = bisect_right(self._firsts, number) - 1
        return self._parts[index].cell(number, number - self._firsts[index])

    def bundles(self, done: Sequence[int]) -> Iterator[list[int]]:
        """Yield the cells not `done` in bundles for a worker, with a problem's methods together."""
        for part, first, end in zip(self._parts, self._firsts, self._firsts[1:], strict=False):
            size = part.methods * max(1, _BUNDLE_CELLS // part.methods)
            for problem in range(first, end, part.per_problem):
                last = problem + part.per_problem
                for begin in range(problem, last, size):
                    if bundle := [n for n in range(begin, min(begin + size, last)) if not done[n]]:
                        yield bundle


class _PartPlan:
    def __init__(self, part: Part, experiment: Experiment) -> None:
        self._part, self._experiment = part, experiment
        self._axes, self._procedure = part.axes(), part.procedure
        self._asking_more: list[_PartPlan] = []
        self._first_draws = [0, *accumulate(start.draws for start in part.starts)]
        self._sizes = {dimension: len(axis) for dimension, axis in self._axes.items()}
        self._sizes["start"] = self._first_draws[-1]
        self.methods = self._sizes["method"]
        self.per_problem = math.prod(
            self._sizes[dimension] for dimension in ("q_limits", "start", "tolerance", "method")
        )

    def pool_measures(self, parts: list["_PartPlan"]) -> None:
        """Find the parts that may share cells with this one, and ask for more measurements."""
        for other in parts:
            if set(other._procedure.measure) <= set(self._procedure.measure):
                continue
            if any(case in other._axes["case"] for case in self._axes["case"]):
                self._asking_more.append(other)

    def _procedure_of(self, picks: dict[Dimension, int], draw: int) -> Procedure:
        """A cell that several parts share gets whatever any of them measures."""
        measure = set(self._procedure.measure)
        for other in self._asking_more:
            if all(self._axes[d][pick] in other._axes[d] for d, pick in picks.items()):
                start = self._axes["start"][picks["start"]]["start"]
                if any(s.canonical() == start and draw < s.draws for s in other._part.starts):
                    measure.update(other._procedure.measure)
        if len(measure) == len(self._procedure.measure):
            return self._procedure
        return replace(self._procedure, measure=tuple(sorted(measure)))

    def cell(self, number: int, offset: int) -> Cell:
        part, picks = self._part, {}
        for dimension, size in reversed(self._sizes.items()):
            offset, picks[dimension] = divmod(offset, size)
        drawn = picks["start"]
        picks["start"] = bisect_right(self._first_draws, drawn) - 1
        values: dict[str, Any] = {}
        for dimension, axis in self._axes.items():
            values |= axis[picks[dimension]]
        case, solver = part.cases[picks["case"]].name, values.pop("solver")
        draw = drawn - self._first_draws[picks["start"]]
        problem = ProblemDescription(
            **values,
            draw=values["start"].draw_at(draw),
            case_digest=self._experiment.case_digest(case, values["scenarios"]),
            start_digest=self._experiment.start_digest(case, values["start"]),
        )
        return Cell(
            number=number,
            part=part.name,
            description=CellDescription(problem, solver, self._procedure_of(picks, draw)),
            case=case,
            method=part.methods[picks["method"]],
            group=number - picks["method"],
        )
