"""The cells of a spec's parts as sets, which can be compared without listing them."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from pfbench.runs.align import content_of
from pfbench.runs.record import Record
from pfbench.spec.description import option_in_words
from pfbench.spec.schema import LIST_KEYS, Part
from pfbench.wording import listed

Axis = dict[Hashable, str]
"""The values of one key of a part, each with the words for it."""
_MOST_NAMED = 5


@dataclass(frozen=True)
class PartCells:
    """The product of some axes. A case or a method that the run has is known by its label there."""

    axes: dict[str, Axis]
    draws: dict[Hashable, int]
    """How many draws there are of each start."""

    @classmethod
    def of(cls, part: Part, cases: Axis, methods: Axis, limits: list[str]) -> "PartCells":
        """`limits` names the keys with a single value that count too, such as `timeout`."""
        axes = {
            LIST_KEYS[dimension]: {_value(*entry.value): entry.label for entry in entries}
            for dimension, entries in part.entries().items()
            if dimension not in ("case", "method")
        }
        axes |= {
            key: {getattr(part, key): option_in_words(getattr(part, key) or "none")}
            for key in limits
        }
        draws = {_value(start.canonical()): start.draws for start in part.starts}
        return cls({"cases": cases, "methods": methods} | axes, draws)

    def has(self, record: Record) -> bool:
        problem = record.problem
        values = vars(record.description.procedure) | {
            "cases": problem.case_label,
            "methods": record.solver.method_label,
            "changes": _value(problem.change),
            "rx_scalings": _value(problem.rx),
            "loading_levels": _value(problem.loading, problem.loading_rule),
            "scenarios": _value(problem.scenarios),
            "q_limits": _value(problem.q_limits),
            "starts": _value(problem.start),
            "tolerances": _value(problem.tolerance),
        }
        return self._has(values, 1 + (problem.draw or 0) if problem.sampled else 1)

    def _has(self, values: Mapping[str, Hashable], draws: int) -> bool:
        in_every_axis = all(values[key] in axis for key, axis in self.axes.items())
        return in_every_axis and draws <= self.draws[values["starts"]]

    def is_within(self, others: list["PartCells"]) -> bool:
        if self in others:
            return True
        near = [o for o in others if not self.axes["cases"].keys().isdisjoint(o.axes["cases"])]
        cells = (dict(zip(self.axes, each, strict=True)) for each in product(*self.axes.values()))
        return all(any(o._has(cell, self.draws[cell["starts"]]) for o in near) for cell in cells)


def differences(run: list[PartCells], spec: list[PartCells]) -> Iterator[str]:
    """Say which values only the run's parts have, and which only the spec's."""
    for key in spec[0].axes:
        ran, asked = (
            {value: words for part in parts for value, words in part.axes[key].items()}
            for parts in (run, spec)
        )
        if key in LIST_KEYS.values():
            if only := [*_only(ran, asked, "run"), *_only(asked, ran, "spec")]:
                yield f"{key}: {' and '.join(only)}"
        elif ran != asked:
            was, has = (listed(side.values()) for side in (ran, asked))
            yield f"{key}: the run has {was}, and the spec {has}"
        for start in (value for value in asked if value in ran and key == "starts"):
            made, wanted = (
                max(part.draws.get(start, 0) for part in parts) for parts in (run, spec)
            )
            if made != wanted:
                yield f"draws of “{asked[start]}”: the run has {made}, and the spec {wanted}"


def _only(own: Axis, other: Axis, side: str) -> Iterator[str]:
    if named := [f"“{words}”" for value, words in own.items() if value not in other]:
        yield f"only the {side} has {listed(named, _MOST_NAMED)}"


def _value(*entries: object) -> Hashable:
    return tuple(map(content_of, entries))
