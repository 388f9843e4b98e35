"""The quantities that can run along a figure's axis.

A quantity may be only part of a dimension: the factor on R, say, and not that on X. Cells that
differ in the rest go to other panels, so that a line shows the effect of its quantity alone.
"""

from collections.abc import Callable
from typing import NamedTuple

from pfbench.report.figures.grouping import grouped
from pfbench.report.variants import value_in_words
from pfbench.runs.record import Record
from pfbench.spec.conditions import number
from pfbench.spec.description import Dimension


class Varied(NamedTuple):
    label: str
    dimension: Dimension
    value: Callable[[Record], float | str | None]
    rest: Callable[[Record], str] = lambda record: ""
    """The words for the rest of that dimension."""
    tie_break: Callable[[Record], str] = lambda record: ""
    """The words for a condition that gets its own panels only if two points would coincide."""

    def panels(self, records: list[Record]) -> dict[str, list[Record]]:
        """Within each panel, a method has one cell or one series of draws at each value."""
        records = [record for record in records if self.value(record) is not None]
        panels = grouped(records, "method", self.dimension, also=self.rest)
        if not any(map(self._has_coinciding, panels.values())):
            return panels

        def whole_rest(record: Record) -> str:
            return ", ".join(filter(None, [self.rest(record), self.tie_break(record)]))

        return grouped(records, "method", self.dimension, also=whole_rest)

    def _has_coinciding(self, records: list[Record]) -> bool:
        places = {(r.solver.method_label, self.value(r)) for r in records}
        return len(places) < len({record.description.labels_apart_from() for record in records})


def _sigma(record: Record) -> float | None:
    return record.description.columns["sigma"]


def _kind_of_start(record: Record) -> str:
    start, draw = record.problem.start, record.problem.draw
    if start.hard:
        return f"hard start, growth {number(start.hard.growth)}"
    which = "" if start.is_series else f"draw {draw}"
    return ", ".join(filter(None, [which, record.description.columns["noise"]]))


def _kind_of_level(record: Record) -> str:
    loading = record.problem.loading
    if loading.level is not None:
        return "given levels"
    return "shares of the maximum" if loading.of_max else "shares of the way to the maximum"


def _what_is_scaled(record: Record) -> str:
    return "load scaled" if record.problem.loading_rule == "loads" else "load and generation scaled"


def _factor_on_x(record: Record) -> str:
    return f"{number(record.problem.rx.x)}X"


CONDITIONS = {
    "tolerance": Varied("Tolerance (p.u.)", "tolerance", lambda r: r.problem.tolerance),
    "rx": Varied(
        "Factor on R/X", "rx", lambda r: r.problem.rx.r / r.problem.rx.x, tie_break=_factor_on_x
    ),
    "r_scale": Varied("Factor on R", "rx", lambda r: r.problem.rx.r, _factor_on_x),
    "x_scale": Varied(
        "Factor on X", "rx", lambda r: r.problem.rx.x, lambda r: f"{number(r.problem.rx.r)}R"
    ),
    "loading": Varied(
        "Loading level (1 = base load)",
        "loading",
        lambda r: r.facts.loading,
        _what_is_scaled,
        _kind_of_level,
    ),
    "sigma": Varied(
        "Noise σ of the start (rad, p.u.)",
        "start",
        _sigma,
        _kind_of_start,
        lambda r: f"seed {r.description.columns['seed']}",
    ),
}


def option(name: str) -> Varied:
    """One of a method's options. A value that is not a number is shown as text."""

    def value(record: Record) -> float | str | None:
        if name not in (options := record.solver.options):
            return None
        own = options[name]
        return own if type(own) in (int, float) else value_in_words(own)

    return Varied(f"Option “{name}”", "method", value)
