"""Gives one label to a case or method that several runs share, and two to any that differ."""

from typing import Generic

from pfbench.runs.align import Differs, Labelled, RunMethod, same_across
from pfbench.runs.merge.sources import Source


class Labels(Generic[Labelled]):
    """The cases, or the methods, of the merged run. They are numbered from 0."""

    def __init__(self, sources: list[Source], runs: list[list[Labelled]]) -> None:
        self.groups: list[dict[int, Labelled]] = same_across(runs)
        """For each, what it is in every run that has it, by that run's position."""
        self.numbers: dict[Labelled, int] = {
            e: k for k, group in enumerate(self.groups) for e in group.values()
        }
        self.labels: list[str] = []
        self.notes: list[str] = []
        """A sentence on each label that had to change."""
        reserved = {entry.label for entry in self.numbers}
        for group in self.groups:
            (run, first), *others = group.items()
            label = first.label
            if label in self.labels:
                label = self._set_apart(sources[run], first, reserved)
            self.labels.append(label)
            self.notes += [
                f"“{entry.label}” of {sources[run]} is the same as “{label}”, and is shown under "
                "that label."
                for run, entry in others
                if entry.label != label
            ]

    def in_run(self, source: Source) -> dict[str, str]:
        """Return the merged run's label for each label of this run."""
        run = source.number - 1
        return {
            g[run].label: new for g, new in zip(self.groups, self.labels, strict=True) if run in g
        }

    def _set_apart(self, source: Source, entry: Labelled, reserved: set[str]) -> str:
        holders = self.groups[self.labels.index(entry.label)].values()
        cause = next(filter(None, map(entry.difference_from, holders)), None)
        apart = f"run {source.number}"
        if isinstance(entry, RunMethod) and cause and cause.kind is Differs.LIMITS:
            apart = f"max_iterations={'/'.join(map(str, sorted(entry.limits)))}"
        label = f"{entry.label} ({apart})"
        while label in self.labels or label in reserved:
            label += f" (run {source.number})"
        words = cause.words if cause else "another run has it under that label too"
        self.notes.append(f"“{entry.label}” of {source} is shown as “{label}”: {words}.")
        return label
