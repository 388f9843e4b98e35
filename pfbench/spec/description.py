"""The one description of a cell: its problem, its solver, and how it is measured.

Tables, figures and `where` tell a run's cells apart by it, and `runs/align.py` pairs those of
different runs. It holds the spec's own entries, so a key that is added to one reaches all of those.
"""

import hashlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, get_args

from pfbench.grid.scaling import LoadingRule
from pfbench.spec.changes import UNCHANGED, Change
from pfbench.spec.conditions import Loading, QLimits, RxScaling, Scenarios, number
from pfbench.spec.starts import Start

Dimension = Literal[
    "case", "method", "change", "rx", "loading", "scenarios", "start", "q_limits", "tolerance"
]
"""The ways in which the cells of one run can differ, apart from the draw of their start."""
DIMENSIONS: tuple[Dimension, ...] = get_args(Dimension)
OPTION = "option."
"""Marks a name in a layout as that of a method's option, which might also be a dimension's."""

_UNREMARKABLE = {
    "change": UNCHANGED,
    "rx": "1R, 1X",
    "loading": "100 % load",
    "q_limits": "no Q limits",
    "scenarios": "one scenario",
}


def remarkable(labels: Mapping[Dimension, str]) -> list[str]:
    """The labels that a caption must give. Defaults, such as 100 % load, are left out."""
    return [label for name, label in labels.items() if label != _UNREMARKABLE.get(name)]


def option_in_words(value: Any) -> str:
    """An option's value, as tables show it and as `where` compares it."""
    return number(value) if type(value) in (int, float) else str(value)


def digest(*things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:16]


@dataclass(frozen=True, kw_only=True)
class ProblemDescription:
    """What a method is asked to solve. Every method of a comparison is given the same."""

    case: str
    case_label: str
    rx: RxScaling
    loading: Loading
    loading_rule: LoadingRule
    scenarios: Scenarios | None
    q_limits: QLimits
    start: Start
    tolerance: float
    change: Change | None = None
    """What is done to the case's network before it is scaled and loaded."""
    draw: int | None = None
    """Which of the start's random draws, or which point of its plane, counted from 0."""
    case_digest: str = ""
    """A hash of the case's data, and of a batch's load profiles. It is empty if unknown."""
    start_digest: str = ""
    """A hash of the voltages of a start that is read from a file."""

    @property
    def conditions(self) -> tuple[Any, ...]:
        """Everything but the case and the contents of files."""
        return _conditions_of(self)

    @property
    def identity(self) -> Hashable:
        """Equal for the same problem under each method of one run."""
        return self.case_label, *self.conditions

    @property
    def sampled(self) -> bool:
        """Whether its start is one of a series of draws, which tables sum up."""
        return self.start.is_series

    @property
    def further_draw(self) -> bool:
        return self.sampled and bool(self.draw)


_NAMES_AND_CONTENTS = ("case", "case_label", "case_digest", "start_digest")
_conditions_of = attrgetter(
    *(f.name for f in fields(ProblemDescription) if f.name not in _NAMES_AND_CONTENTS)
)


@dataclass(frozen=True, kw_only=True)
class SolverDescription:
    """A method with all its choices made. It can be read without loading the method's code."""

    method: str
    method_label: str
    method_settings: str = field(compare=False)
    """The options as text, for `runs.csv`."""
    options: Mapping[str, Any] = field(hash=False)
    """Every option and kernel setting, with the value that JSON gives it."""
    file: str | None = None
    """A plug-in's file, as the spec names it."""
    code_digest: str = ""
    """A hash of its code, as far as that is not part of pfbench."""


@dataclass(frozen=True, kw_only=True)
class Procedure:
    """How a cell is run and measured. The names are the spec's keys."""

    budget: float | None = None
    """The most work, in Newton steps, over all the rounds of a solve."""
    max_iterations: int
    timeout: float
    repeats: int | Literal["auto"]
    measure: tuple[str, ...]


@dataclass(frozen=True)
class CellDescription:
    problem: ProblemDescription
    solver: SolverDescription
    procedure: Procedure

    @property
    def identity(self) -> Hashable:
        """Equal for the same cell in each part of one run."""
        return self.problem.identity, self.solver.method_label

    @cached_property
    def labels(self) -> dict[Dimension, str]:
        """The words for its value in each dimension. Within a run, each stands for one value."""
        problem = self.problem
        return {
            "case": problem.case_label,
            "method": self.solver.method_label,
            "change": problem.change.words if problem.change else UNCHANGED,
            "rx": problem.rx.words,
            "loading": problem.loading.under(problem.loading_rule),
            "scenarios": str(problem.scenarios or "one scenario"),
            "start": problem.start.words,
            "q_limits": problem.q_limits.words,
            "tolerance": f"tolerance {number(problem.tolerance)}",
        }

    def heading(self, separator: str = ": ") -> str:
        """The cell in words, such as "NR on case9: flat start"."""
        labels = dict(self.labels)
        method, case = labels.pop("method"), labels.pop("case")
        return f"{method} on {case}{separator}{', '.join(remarkable(labels))}"

    def labels_apart_from(self, *dimensions: str) -> tuple[str, ...]:
        """Equal for the cells of a run that differ only in those dimensions, or in their draw."""
        return tuple(label for name, label in self.labels.items() if name not in dimensions)

    @cached_property
    def columns(self) -> dict[str, Any]:
        """The description as columns. They do not hold all of it."""
        problem, solver = self.problem, self.solver
        return {
            "case": problem.case,
            "case_label": problem.case_label,
            "case_digest": problem.case_digest,
            "change": problem.change.words if problem.change else "",
            **problem.rx.columns(),
            **problem.loading.columns(),
            "loading_rule": problem.loading_rule,
            "scenarios": str(problem.scenarios or ""),
            **problem.q_limits.columns(),
            **problem.start.columns(problem.draw),
            "tolerance": problem.tolerance,
            "method": solver.method,
            "method_label": solver.method_label,
            "method_settings": solver.method_settings,
            "max_iterations": self.procedure.max_iterations,
        }

    def answers_to(self, column: str) -> list[Any]:
        """The values by which `where` selects it. A case or method has its name and its label."""
        if column.startswith(OPTION):
            name, options = column.removeprefix(OPTION), self.solver.options
            return [option_in_words(options[name])] if name in options else []
        if column == "change":
            return [self.columns[column] or "none"]
        return [self.columns[name] for name in (column, f"{column}_label") if name in self.columns]
