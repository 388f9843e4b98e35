"""Selects among the cells of a spec without listing them, since there may be millions.

A part's cells are the product of its lists, and each column of `where` belongs to one list. So the
cells that meet some conditions are again such a product, of shorter lists.
"""

from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from pfbench.reproduce.paper_format import Conditions
from pfbench.spec.description import DIMENSIONS
from pfbench.spec.outputs import Where
from pfbench.spec.schema import Part
from pfbench.spec.starts import Start

_LIST_OF_COLUMN = {column: column for column in Where.model_fields} | {
    "r_scale": "rx",
    "x_scale": "rx",
    "of_max": "loading",
    "sigma": "start",
}


@dataclass(frozen=True)
class Outline:
    """Some cells of one part: those that combine one of the `labels` of each dimension."""

    part: Part
    labels: dict[str, set[str]]
    by_column: dict[str, dict[Any, set[str]]]
    """For each value of each column of `where`, the labels of the part's entries that have it."""
    cases: dict[str, str]
    starts: dict[str, Start]
    """The names of the part's cases, and its starts, by their labels."""

    @classmethod
    def of(cls, part: Part) -> Self:
        """Return the outline of all the cells of a part."""
        entries = {str(dimension): each for dimension, each in part.entries().items()}
        labels = {name: [entry.label for entry in each] for name, each in entries.items()}
        by_column: dict[str, dict[Any, set[str]]] = defaultdict(lambda: defaultdict(set))
        by_column["part"][part.name].add(part.name)
        for column, dimension in _LIST_OF_COLUMN.items():
            for entry in entries.get(dimension, ()):
                for value in entry.cell.answers_to(column):
                    by_column[column][value].add(entry.label)
        return cls(
            part,
            {"part": {part.name}} | {dimension: set(each) for dimension, each in labels.items()},
            by_column,
            dict(zip(labels["case"], (case.name for case in part.cases), strict=True)),
            dict(zip(labels["start"], part.starts, strict=True)),
        )

    def where(self, conditions: Conditions) -> Self:
        """Return those of the cells that meet the conditions."""
        labels = dict(self.labels)
        for column, wanted in conditions.items():
            having = (self.by_column[column].get(value, ()) for value in wanted)
            dimension = _LIST_OF_COLUMN[column]
            labels[dimension] = labels[dimension] & set().union(*having)
        return replace(self, labels=labels)

    def lies_within(self, other: Self) -> bool:
        return all(self.labels[dimension] <= other.labels[dimension] for dimension in DIMENSIONS)

    def pairs_with(self, other: Self, apart: Container[str]) -> bool:
        """Return whether a cell of each has the same draw, and the same labels but for `apart`."""

        def keys(cells: Outline, dimension: str) -> set[Any]:
            labels = cells.labels[dimension]
            if dimension not in apart:
                return labels
            return {dimension == "start" and cells.starts[label].is_series for label in labels}

        return all(keys(self, dimension) & keys(other, dimension) for dimension in DIMENSIONS)


def meeting(outlines: Iterable[Outline], conditions: Conditions) -> list[Outline]:
    """Return the cells that meet the conditions, for each part that has any."""
    found = (outline.where(conditions) for outline in outlines)
    return [outline for outline in found if all(outline.labels.values())]


def labels_in(outlines: Iterable[Outline], dimension: str) -> set[str]:
    return set().union(*(outline.labels[dimension] for outline in outlines))
