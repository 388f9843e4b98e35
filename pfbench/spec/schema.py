"""A whole spec: the product of its lists, or the union of several such products."""

import math
from collections.abc import Hashable
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from pfbench.driver.settings import DEFAULT_MAX_ITERATIONS, DEFAULT_TOLERANCE, UNCAPPED
from pfbench.grid.scaling import LoadingRule
from pfbench.spec.base import Count, Model, Positive, Several, Text, mistake, shown
from pfbench.spec.changes import Change
from pfbench.spec.conditions import CaseEntry, Loading, QLimits, RxScaling, Scenarios
from pfbench.spec.description import CellDescription, Dimension, ProblemDescription, Procedure
from pfbench.spec.method_entry import MethodEntry
from pfbench.spec.outputs import Layout
from pfbench.spec.starts import Start

Extra = Literal[
    "warm",
    "phases",
    "memory",
    "voltages",
    "trace",
    "matrices",
    "stability",
    "order",
    "failures",
    "steps",
]
"""What can be measured or kept besides the usual."""
_EXPANDING = ("cases", "methods", "starts")
LIST_KEYS: dict[Dimension, str] = {
    "case": "cases",
    "change": "changes",
    "rx": "rx_scalings",
    "loading": "loading_levels",
    "scenarios": "scenarios",
    "q_limits": "q_limits",
    "start": "starts",
    "tolerance": "tolerances",
    "method": "methods",
}
MOST_REPEATS = 1_000_000


class ListEntry(NamedTuple):
    """One entry of a part's list."""

    value: tuple[Hashable, ...]
    """Equal for two entries of the same list if they give the same cells."""
    label: str
    cell: CellDescription
    """The cell that has this entry, and the first of every other list."""


def _repeats(written: Any) -> Any:
    if written != "auto" and not (type(written) is int and written > 0):
        raise mistake(f"should be a whole number greater than 0, or 'auto'; found {shown(written)}")
    if written != "auto" and written > MOST_REPEATS:
        raise mistake(f"the limit is {MOST_REPEATS:,}")
    return written


class Lists(Model):
    """The keys that stand at the top of a spec, and that a part may override."""

    cases: Several[CaseEntry] = Field(default=[])
    methods: Several[MethodEntry] = Field(default=[])
    tolerances: Several[Positive] = Field(default=[DEFAULT_TOLERANCE])
    changes: Several[Change] | None = None
    rx_scalings: Several[RxScaling] = Field(default=[RxScaling()])
    loading_levels: Several[Loading] = Field(default=[Loading(level=1.0)])
    loading_rule: LoadingRule = "loads"
    scenarios: Several[Scenarios] | None = None
    starts: Several[Start] = Field(default=[Start(name="flat")])
    q_limits: Several[QLimits] = Field(default=[QLimits(enforce=False)])
    max_iterations: Count = DEFAULT_MAX_ITERATIONS
    budget: Positive | None = None
    repeats: Annotated[Count | Literal["auto"], PlainValidator(_repeats)] = "auto"
    timeout: Positive = 60.0
    measure: Annotated[list[Extra], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)] = (
        Field(default=[])
    )


class Part(Lists):
    name: Text

    @property
    def procedure(self) -> Procedure:
        return Procedure(
            max_iterations=self.max_iterations,
            budget=self.budget,
            timeout=self.timeout,
            repeats=self.repeats,
            measure=tuple(sorted(set(self.measure))),
        )

    def axes(self) -> dict[Dimension, list[dict[str, Any]]]:
        """For each list, what each entry gives to a cell's description.

        The cells are the product of the lists, and the last varies fastest.
        """
        return {
            "case": [{"case": c.stem, "case_label": c.label or c.stem} for c in self.cases],
            "change": [{"change": change.described()} for change in self.changes or [Change()]],
            "rx": [{"rx": scaling} for scaling in self.rx_scalings],
            "loading": [
                {"loading": level, "loading_rule": self.loading_rule}
                for level in self.loading_levels
            ],
            "scenarios": [{"scenarios": batch.canonical()} for batch in self.scenarios or ()]
            or [{"scenarios": None}],
            "q_limits": [{"q_limits": limits.canonical()} for limits in self.q_limits],
            "start": [{"start": start.canonical()} for start in self.starts],
            "tolerance": [{"tolerance": tolerance} for tolerance in self.tolerances],
            "method": [{"solver": entry.description()} for entry in self.methods],
        }

    def entries(self) -> dict[Dimension, list[ListEntry]]:
        """Every entry of every list, each with a cell that has it."""
        axes = self.axes()
        first = {name: value for axis in axes.values() for name, value in axis[0].items()}

        def entry(dimension: Dimension, given: dict[str, Any]) -> ListEntry:
            values = first | given
            solver = values.pop("solver")
            cell = CellDescription(ProblemDescription(**values), solver, self.procedure)
            return ListEntry(tuple(given.values()), cell.labels[dimension], cell)

        return {name: [entry(name, given) for given in axis] for name, axis in axes.items()}

    def cell_count(self) -> int:
        draws = sum(start.draws for start in self.starts)
        return math.prod(map(len, self.axes().values())) // len(self.starts) * draws


class Spec(Layout, Lists):
    parts: list[Part] = Field(default=[])

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for position, part in enumerate(self.resolved_parts()):
            for key in ("cases", "methods"):
                if not getattr(part, key):
                    where = ("parts", position) if self.parts else ()
                    raise mistake(f"the key {key!r} is required", *where)
        return self

    def resolved_parts(self) -> list[Part]:
        """Each part, with the top-level value of every key that it does not set, written out."""
        return [
            part.model_copy(
                update={key: [entry for _, entry in _written_out(part, key)] for key in _EXPANDING}
            )
            for part in self._inheriting_parts()
        ]

    def location(self, part: int, key: str, position: int) -> tuple[str | int, ...]:
        """Where an entry of a resolved part is written."""
        if key in _EXPANDING:
            position = _written_out(self._inheriting_parts()[part], key)[position][0]
        own = self.parts and key in self.parts[part].model_fields_set
        return ("parts", part, key, position) if own else (key, position)

    def _inheriting_parts(self) -> list[Part]:
        return [self._inheriting(part) for part in self.parts or [Part(name="main")]]

    def _inheriting(self, part: Part) -> Part:
        """A budget lifts the cap on iterations, unless that is written too."""
        inherited = {k: getattr(self, k) for k in Lists.model_fields.keys() - part.model_fields_set}
        is_capped = "max_iterations" in self.model_fields_set | part.model_fields_set
        if inherited.get("budget", part.budget) and not is_capped:
            inherited["max_iterations"] = UNCAPPED
        return part.model_copy(update=inherited)


def _written_out(part: Part, key: str) -> list[tuple[int, Model]]:
    """Expand a list's suites and sweeps, dropping repeats. Each result has its entry's position."""
    found: dict[str, tuple[int, Model]] = {}
    for position, entry in enumerate(getattr(part, key)):
        for variant in entry.variants():
            found.setdefault(repr(variant), (position, variant))
    return list(found.values())
