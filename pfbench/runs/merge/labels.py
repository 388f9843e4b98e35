"""Gives one label to a case or method that several runs share, and two to any that differ."""

import math
from collections import defaultdict
from collections.abc import Hashable
from typing import Generic

from pfbench.runs.align import Differs, Labelled, Meaning, RunCase, RunMethod, Words, same_across
from pfbench.runs.merge.sources import Source


class Labels(Generic[Labelled]):
    """The cases, or the methods, of the merged run. They are numbered from 0."""

    def __init__(self, sources: list[Source], runs: list[list[Labelled]]) -> None:
        self.groups: list[dict[int, Labelled]] = same_across(runs)
        """For each, what it is in every run that has it, by that run's position."""
        self.numbers: dict[Hashable, int] = {
            e: k for k, group in enumerate(self.groups) for e in group.values()
        }
        self.labels: list[str] = []
        self.notes: list[str] = []
        """A sentence on each label that had to change."""
        self._reserved: set[str] = {entry.label for entries in runs for entry in entries}
        for group in self.groups:
            (run, first), *others = group.items()
            label = first.label
            if label in self.labels:
                label = self._set_apart(sources[run], first)
            self.labels.append(label)
            self.notes += [
                f"“{entry.label}” of {sources[run]} is the same as “{label}”, and is shown under "
                "that label."
                for run, entry in others
                if entry.label != label
            ]

    def in_run(self, source: Source) -> dict[str, list[str]]:
        """Return the merged run's labels for each label of this run."""
        run, found = source.number - 1, defaultdict(list)
        for group, label in zip(self.groups, self.labels, strict=True):
            if run in group:
                found[group[run].label].append(label)
        return dict(found)

    def _set_apart(self, source: Source, entry: Labelled) -> str:
        holders = self.groups[self.labels.index(entry.label)].values()
        other = next(filter(entry.difference_from, holders), None)
        cause = other and entry.difference_from(other)
        apart = f"run {source.number}"
        if other and cause and cause.kind is Differs.LIMITS:
            apart = _own_limit(entry, other)
        label = self._free(f"{entry.label} ({apart})", source)
        words = cause.words if cause else "another run has it under that label too"
        self.notes.append(f"“{entry.label}” of {source} is shown as “{label}”: {words}.")
        return label

    def _free(self, label: str, source: Source) -> str:
        while label in self.labels or label in self._reserved:
            label += f" (run {source.number})"
        return label


def _own_limit(method: RunCase | RunMethod, other: RunCase | RunMethod) -> str:
    """Name the limit that tells a method from another, as in `budget=100`."""
    assert isinstance(method, RunMethod)
    assert isinstance(other, RunMethod)
    key = method.limit_apart_from(other) or ""
    values = (
        f"{limit:.12g}" if limit < math.inf else "none" for limit in sorted(method.limits[key])
    )
    return f"{key}={'/'.join(values)}"


class CaseLabels(Labels[RunCase]):
    """Where one case's problems have the same words but differ, only those get a second label.

    That happens if a file of starting voltages or of load profiles has changed. `numbers` also has
    each pair of a run's case and the words for one of its problems.
    """

    def __init__(self, sources: list[Source], runs: list[list[RunCase]]) -> None:
        super().__init__(sources, runs)
        for number, group in enumerate(list(self.groups)):
            shown: dict[Words, Meaning] = {}
            known: dict[str, list[tuple[Meaning, int]]] = defaultdict(list)
            for run, case in group.items():
                second = None
                for words, meaning in case.meanings.items():
                    alike = known[meaning.conditions]
                    own = next((k for each, k in alike if not meaning.difference_from(each)), None)
                    if own is None:
                        own = number
                        if cause := meaning.difference_from(shown.setdefault(words, meaning)):
                            own = second = second or self._second(sources[run], number, cause)
                        alike.append((meaning, own))
                    if own != number:
                        self.groups[own][run] = case
                    self.numbers[case, words] = own

    def _second(self, source: Source, number: int, cause: str) -> int:
        first = self.labels[number]
        self.labels.append(label := self._free(f"{first} (run {source.number})", source))
        self.groups.append({})
        self.notes.append(f"“{first}” of {source} is shown as “{label}” where {cause}.")
        return len(self.labels) - 1
