"""Finds which cases and methods of several runs are the same, and gives each one label.

Tables tell cells apart by their labels. So in a merged run, what is the same must have one label
whatever its runs called it, and what differs must not share one.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, Generic, Self, TypeVar

from pfbench.catalogue.names import built_in_methods
from pfbench.driver.outcome import Status
from pfbench.runs.merge.sources import Source
from pfbench.runs.record import Record
from pfbench.spec.description import ProblemDescription, SolverDescription, digest
from pfbench.spec.method_entry import MethodEntry, json_values


def conditions_digest(problem: ProblemDescription) -> str:
    """A hash of everything that describes a problem, apart from its case and its files."""
    return digest([getattr(condition, "written", condition) for condition in problem.conditions])


@cache
def default_options(method: str) -> dict[str, Any]:
    """The options of a built-in method that a spec gives by its name alone."""
    return dict(MethodEntry.model_validate(method).description().options)


def all_options(solver: SolverDescription) -> Mapping[str, Any]:
    """A method's options, with those that a built-in method has gained since it was run."""
    return solver.options if solver.file else {**_unstated(solver.method), **solver.options}


@cache
def _unstated(method: str) -> dict[str, Any]:
    """The value that each option has in a run that does not mention it."""
    if method not in built_in_methods():
        return {}
    return default_options(method) | json_values(dict(built_in_methods()[method].former_defaults))


class Labelled(ABC):
    """What one label stands for in one run, as that run's records show it."""

    def __init__(self, source: Source, label: str) -> None:
        self.source, self.label = source, label

    @abstractmethod
    def add(self, record: Record) -> None: ...

    @abstractmethod
    def difference_from(self, other: Self) -> str:
        """Why the two cannot share a label, as a clause. It is empty if they can."""

    def set_apart_from(self, other: Self) -> str:
        """Choose the words that tell it from another of its label."""
        return f"run {self.source.number}"


class RunCase(Labelled):
    def __init__(self, source: Source, record: Record) -> None:
        super().__init__(source, record.problem.case_label)
        self._name = record.problem.case
        self._digests: set[str] = set()
        self._grid_digests: set[str] = set()
        """The digests of the grid alone. That of a batch may include its load profiles."""
        self._meanings: dict[tuple[str, ...], tuple[str, str, str]] = {}
        """For the words of each set of conditions, the hashes of what they stand for."""

    def add(self, record: Record) -> None:
        problem = record.problem
        if problem.case_digest:
            self._digests.add(problem.case_digest)
            if not problem.scenarios:
                self._grid_digests.add(problem.case_digest)
        words = record.description.labels_apart_from("case", "method")
        if words not in self._meanings:
            conditions = conditions_digest(replace(problem, draw=None))
            self._meanings[words] = problem.case_digest, problem.start_digest, conditions

    def difference_from(self, other: Self) -> str:
        """A hash that a run did not keep rules nothing out."""
        both_known = self._grid_digests and other._grid_digests
        if self._digests.isdisjoint(other._digests) and (both_known or self._name != other._name):
            return "its data differ"
        causes = (
            "its data or load profiles differ",
            "a start of the same name has other voltages",
            "the same words stand for other conditions",
        )
        for words, own in self._meanings.items():
            for cause, mine, theirs in zip(
                causes, own, other._meanings.get(words, own), strict=True
            ):
                if mine and theirs and mine != theirs:
                    return cause
        return ""


class RunMethod(Labelled):
    def __init__(self, source: Source, record: Record) -> None:
        super().__init__(source, record.solver.method_label)
        self._solver, self._options = record.solver, all_options(record.solver)
        self._files_read: dict[str, str] = {}
        self._limits: set[int] = set()
        self._limits_met: set[int] = set()
        self._limits_in_label = False

    def add(self, record: Record) -> None:
        self._files_read |= record.provenance.files_read
        self._limits.add(limit := record.description.procedure.max_iterations)
        if record.status is Status.MAX_ITERATIONS:
            self._limits_met.add(limit)

    def difference_from(self, other: Self) -> str:
        if cause := self.difference_in_solver(other):
            return cause
        if self._was_stopped_sooner_than(other) or other._was_stopped_sooner_than(self):
            return "its max_iterations differs, and the lower limit stopped some solves"
        if other._limits_in_label and self._limits != other._limits:
            return "its max_iterations differs"
        return ""

    def difference_in_solver(self, other: Self) -> str:
        """As `difference_from`, but whatever limits the two were run under."""
        own, theirs = self._solver, other._solver
        if own.method != theirs.method:
            return "it is another method"
        if any(solver.file and not solver.code_digest for solver in (own, theirs)):
            if self.source.store.manifest["key"] != other.source.store.manifest["key"]:
                return "a run from before release 0.2 does not record its plug-in's code"
        elif own.code_digest != theirs.code_digest:
            return "its code differs"
        if self._options != other._options:
            return "its options differ"
        if any(other._files_read.get(file, own) != own for file, own in self._files_read.items()):
            return "a file that it reads differs"
        return ""

    def set_apart_from(self, other: Self) -> str:
        if self.difference_from(other) and not self.difference_in_solver(other):
            self._limits_in_label = True
            return f"max_iterations={'/'.join(map(str, sorted(self._limits)))}"
        return super().set_apart_from(other)

    def _was_stopped_sooner_than(self, other: Self) -> bool:
        further = max(other._limits - self._limits, default=0)
        return any(met < further or met < min(other._limits) for met in self._limits_met)


_Labelled = TypeVar("_Labelled", bound=Labelled)


class Matched(Generic[_Labelled]):
    """The cases, or the methods, of the merged run. They are numbered from 0."""

    def __init__(self) -> None:
        self.labels: list[str] = []
        self.members: list[list[_Labelled]] = []
        """For each, what it is in every run that has it."""
        self.numbers: dict[tuple[int, str], int] = {}
        """The number of each, by the number of a run and its label there."""
        self.notes: list[str] = []
        """A sentence on each label that had to change."""

    def add_run(self, entries: list[_Labelled]) -> None:
        """A run may list one thing under two labels, so equal labels are paired first."""
        earlier = dict(enumerate(self.members))
        twins: dict[str, int] = {}
        for label_must_agree in True, False:
            for entry in [entry for entry in entries if entry.label not in twins]:
                for number, members in earlier.items():
                    if label_must_agree and all(entry.label != m.label for m in members):
                        continue
                    if not any(map(entry.difference_from, members)):
                        twins[entry.label] = number
                        del earlier[number]
                        break
        for entry in entries:
            if (twin := twins.get(entry.label)) is None:
                twin = len(self.labels)
                self.labels.append(self._free_label(entry, {other.label for other in entries}))
                self.members.append([])
            elif entry.label != self.labels[twin]:
                self.notes.append(
                    f"“{entry.label}” of {entry.source} is the same as “{self.labels[twin]}”, and "
                    "is shown under that label."
                )
            self.members[twin].append(entry)
            self.numbers[entry.source.number, entry.label] = twin

    def labels_in(self, source: Source) -> dict[str, str]:
        """The merged run's label for each label of this run."""
        found = self.numbers.items()
        return {label: self.labels[k] for (run, label), k in found if run == source.number}

    def _free_label(self, entry: _Labelled, reserved: set[str]) -> str:
        if entry.label not in self.labels:
            return entry.label
        holders = self.members[self.labels.index(entry.label)]
        holder = next(filter(entry.difference_from, holders), holders[0])
        label = f"{entry.label} ({entry.set_apart_from(holder)})"
        while label in self.labels or label in reserved:
            label += f" (run {entry.source.number})"
        cause = entry.difference_from(holder) or "that run has it twice"
        self.notes.append(f"“{entry.label}” of {entry.source} is shown as “{label}”: {cause}.")
        return label
