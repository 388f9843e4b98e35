"""Sorts records into figures, panels and lines."""

from collections.abc import Callable, Hashable, Iterable
from itertools import compress
from typing import TypeVar

from pfbench.runs.record import Record

Key = TypeVar("Key", bound=Hashable)


def by_key(records: Iterable[Record], key: Callable[[Record], Key]) -> dict[Key, list[Record]]:
    groups: dict[Key, list[Record]] = {}
    for record in records:
        groups.setdefault(key(record), []).append(record)
    return groups


def by_method(records: Iterable[Record]) -> dict[str, list[Record]]:
    return by_key(records, lambda record: record.solver.method_label)


def grouped(
    records: list[Record], *within: str, also: Callable[[Record], str] = lambda record: ""
) -> dict[str, list[Record]]:
    """Group the records by every dimension apart from those `within`.

    A group's key names only what tells it from the others. Where only one quantity of a dimension
    runs along an axis, `also` gives the words for the rest of that dimension.
    """
    labels = [(*r.description.labels_apart_from(*within), also(r)) for r in records]
    varies = [len(set(column)) > 1 for column in zip(*labels, strict=True)]
    groups: dict[str, list[Record]] = {}
    for record, own in zip(records, labels, strict=True):
        groups.setdefault(", ".join(filter(None, compress(own, varies))), []).append(record)
    return groups


def comparable_sets(records: list[Record]) -> list[list[Record]]:
    """Split the records into sets in which every method was given every problem.

    Parts with the same methods form a set. Sets with the same problems are then joined.
    """
    parts = by_key(records, lambda record: record.part)
    methods = {name: frozenset(by_method(part)) for name, part in parts.items()}
    same_methods = by_key(records, lambda record: methods[record.part])
    problems = {
        labels: frozenset(record.problem.identity for record in group)
        for labels, group in same_methods.items()
    }
    return list(by_key(records, lambda record: problems[methods[record.part]]).values())
