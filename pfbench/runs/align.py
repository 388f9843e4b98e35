"""Decides which cells are the same, for every command that sets one run beside another.

Two cells are the same if their case's data, their conditions and their method are. Labels do not
matter, and only pair what has changed in content. This module says how two cells differ, and each
command decides what such a difference means to it.
"""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache, cached_property
from pathlib import PurePath
from typing import Any, NamedTuple, Self, TypeVar

from pfbench.catalogue.names import built_in_methods
from pfbench.driver.outcome import Status
from pfbench.runs.record import Record
from pfbench.spec.description import CellDescription, ProblemDescription, SolverDescription, digest
from pfbench.spec.method_entry import MethodEntry

_CAPS = "budget", "max_iterations"
_LIMITS = {Status.MAX_ITERATIONS: _CAPS, Status.TIMEOUT: ("timeout",)}
"""The keys of a spec that may have ended a solve in this way."""


class Differs(Enum):
    DATA = auto()
    CONDITIONS = auto()
    OPTIONS = auto()
    CODE = auto()
    FILES_READ = auto()
    LIMITS = auto()


class Difference(NamedTuple):
    kind: Differs
    words: str


def content_of(condition: Any) -> Any:
    """Return an entry of a spec's list without any label."""
    return getattr(condition, "content", condition)


def conditions_key(problem: ProblemDescription) -> str:
    """Return a hash of everything that describes a problem, apart from its case and its files."""
    return digest(list(map(content_of, problem.conditions)))


def content_key(cell: CellDescription, surroundings: str) -> str:
    """Return a hash of everything that can change a cell's record, before it is measured.

    `surroundings` stands for pfbench's own code, the libraries and the machine.
    """
    problem, solver = cell.problem, cell.solver
    return digest(
        surroundings,
        (problem.case_digest or problem.case, problem.start_digest, conditions_key(problem)),
        (solver.method, solver.options, solver.code_digest),
        _path(solver.file),  # what a copy of a plug-in reads is not known until it has run
        cell.procedure,
    )


@cache
def _defaults(method: str) -> dict[str, Any]:
    if method not in built_in_methods():
        return {}
    return dict(MethodEntry.model_validate(method).description().options)


def all_options(solver: SolverDescription) -> dict[str, Any]:
    """Return a method's options, with those that a built-in method has gained since it was run."""
    return ({} if solver.file else _defaults(solver.method)) | dict(solver.options)


def given_options(solver: SolverDescription, plugin_defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that are not the method's defaults."""
    defaults = plugin_defaults.get(solver.method_label, {}) if solver.file else {}
    defaults = defaults or _defaults(solver.method)
    return {key: value for key, value in solver.options.items() if value != defaults.get(key, ...)}


class Meaning(NamedTuple):
    """The hashes of what the words for a problem's conditions stand for, on one case."""

    conditions: str
    data: str
    start: str

    def difference_from(self, other: Self) -> str | None:
        """A hash that a run did not keep rules nothing out."""
        causes = (
            "the same words stand for other conditions",
            "its data or load profiles differ",
            "a start of the same name has other voltages",
        )
        pairs = zip(causes, self, other, strict=True)
        return next(
            (cause for cause, own, theirs in pairs if own and theirs and own != theirs), None
        )


Words = tuple[str, ...]


def words_for(record: Record) -> Words:
    """Return what a table says of a problem's conditions."""
    return record.description.labels_apart_from("case", "method")


@dataclass(eq=False)
class RunCase:
    """What the label of a case stands for in one run."""

    label: str
    name: str
    digests: set[str] = field(default_factory=set)
    grid_digests: set[str] = field(default_factory=set)
    """The digests of the grid alone. That of a batch may include its load profiles."""
    meanings: dict[Words, Meaning] = field(default_factory=dict)
    family = ""

    def add(self, record: Record) -> None:
        problem = record.problem
        if problem.case_digest:
            self.digests.add(problem.case_digest)
            if not (problem.scenarios and problem.scenarios.file):
                self.grid_digests.add(problem.case_digest)
        if (words := words_for(record)) not in self.meanings:
            conditions = conditions_key(replace(problem, draw=None))
            self.meanings[words] = Meaning(conditions, problem.case_digest, problem.start_digest)

    @property
    def content(self) -> Any:
        return sorted(self.digests), self.name, sorted(self.meanings.items())

    def difference_from(self, other: Self) -> Difference | None:
        """A hash that a run did not keep rules nothing out."""
        both_known = self.grid_digests and other.grid_digests
        if self.digests.isdisjoint(other.digests) and (both_known or self.name != other.name):
            return Difference(Differs.DATA, "its data differ")
        return None


@dataclass(eq=False)
class RunMethod:
    """What the label of a method stands for in one run."""

    solver: SolverDescription
    cases: set[str] = field(default_factory=set)
    files: set[tuple[str, str]] = field(default_factory=set)
    """The name and the hash of each file that it read. Its folder may differ between runs."""
    limits: dict[str, set[float]] = field(default_factory=lambda: {key: set() for key in _CAPS})
    limits_met: dict[str, set[float]] = field(default_factory=lambda: {key: set() for key in _CAPS})

    def add(self, record: Record) -> None:
        self.cases.add(record.problem.case_digest)
        self.files.update(
            (PurePath(p).name, then) for p, then in record.provenance.files_read.items()
        )
        for key in _CAPS:
            self.limits[key].add(limit := getattr(record.description.procedure, key) or math.inf)
            if record.status is Status.MAX_ITERATIONS:
                self.limits_met[key].add(limit)

    @property
    def label(self) -> str:
        return self.solver.method_label

    @cached_property
    def options(self) -> dict[str, Any]:
        return all_options(self.solver)

    @cached_property
    def family(self) -> str:
        """Equal for any two methods that may be the same."""
        options = json.dumps(self.options, sort_keys=True)
        return digest(
            self.solver.method, self.solver.code_digest, json.loads(options, parse_int=float)
        )

    @property
    def content(self) -> Any:
        limits = [sorted(each[key]) for key in _CAPS for each in (self.limits, self.limits_met)]
        return sorted(self.files), limits, sorted(self.cases)

    @property
    def is_newton(self) -> bool:
        """Whether it is the built-in `nr` with its default options."""
        return (
            self.solver.method == "nr" and not self.solver.file and self.options == _defaults("nr")
        )

    def difference_from(self, other: Self) -> Difference | None:
        if found := self.difference_in_solver(other):
            return found
        if key := self.limit_apart_from(other):
            words = f"its {key} differs, and the lower limit stopped some solves"
            return Difference(Differs.LIMITS, words)
        return None

    def limit_apart_from(self, other: Self) -> str | None:
        """Return the key of a limit that stopped either sooner than the other would be."""
        for key in _CAPS:
            if self._was_stopped_sooner(other, key) or other._was_stopped_sooner(self, key):
                return key
        return None

    def difference_in_solver(self, other: Self) -> Difference | None:
        """As `difference_from`, but whatever limits the two were run under."""
        if self.solver.method != other.solver.method:
            return Difference(Differs.OPTIONS, "it is another method")
        same_code = self.solver.code_digest == other.solver.code_digest
        own, theirs = self.options, other.options
        # Other code may have gained or lost an option, which is then no change of setting.
        for key in sorted(own.keys() | theirs.keys() if same_code else own.keys() & theirs.keys()):
            if own.get(key, ...) != theirs.get(key, ...):
                return Difference(Differs.OPTIONS, f"its option {key} differs")
        if not same_code:
            return Difference(Differs.CODE, "its code differs, or a run does not record it")
        if self._read_other_files_than(other):
            return Difference(Differs.FILES_READ, "a file that it reads differs")
        return None

    def _read_other_files_than(self, other: Self) -> bool:
        """One plug-in may read a file for each case, so not every further file tells two apart."""
        names = dict(self.files).keys() & dict(other.files).keys()
        if any(name in names for name, _ in self.files ^ other.files):
            return True
        own, theirs = ({then for _, then in each.files} for each in (self, other))
        if own <= theirs or theirs <= own:
            return False
        return self.label != other.label or not self.cases.isdisjoint(other.cases)

    def _was_stopped_sooner(self, other: Self, key: str) -> bool:
        further = max(other.limits[key] - self.limits[key], default=0)
        return any(met < further or met < min(other.limits[key]) for met in self.limits_met[key])


Labelled = TypeVar("Labelled", RunCase, RunMethod)


class Survey:
    """The cases and the methods of one run, by their labels, as its records show them."""

    def __init__(self, records: Iterable[Record] = ()) -> None:
        self.cases: dict[str, RunCase] = {}
        self.methods: dict[str, RunMethod] = {}
        for record in records:
            self.add(record)

    def add(self, record: Record) -> tuple[RunCase, RunMethod]:
        problem, label = record.problem, record.solver.method_label
        if (case := self.cases.get(problem.case_label)) is None:
            case = self.cases[problem.case_label] = RunCase(problem.case_label, problem.case)
        if (method := self.methods.get(label)) is None:
            method = self.methods[label] = RunMethod(record.solver)
        case.add(record)
        method.add(record)
        return case, method


def same_across(runs: Sequence[Iterable[Labelled]]) -> list[dict[int, Labelled]]:
    """Group the cases, or the methods, that are the same. A group has each by its run's position.

    A run may list one thing under two labels, so equal labels are grouped first. The groups do not
    depend on the order of the runs, and come in the order of their first members.
    """
    listed = [(run, entry) for run, entries in enumerate(runs) for entry in entries]
    families: dict[str, list[dict[int, Labelled]]] = defaultdict(list)
    for run, entry in sorted(listed, key=lambda pair: (pair[1].content, pair[1].label)):
        families[entry.family].append({run: entry})
    groups = [g for each in families.values() for g in _joined(_joined(each, True), False)]
    group_of = {entry: group for group in groups for entry in group.values()}
    firsts = (group_of[entry] for run, entry in listed if run == min(group_of[entry]))
    return [dict(sorted(group.items(), key=lambda member: member[0])) for group in firsts]


def _joined(groups: list[dict[int, Labelled]], by_label: bool) -> list[dict[int, Labelled]]:
    joined: list[dict[int, Labelled]] = []
    for group in groups:
        for other in joined:
            pairs = ((one, two) for one in group.values() for two in other.values())
            if group.keys().isdisjoint(other) and not any(
                (by_label and one.label != two.label) or one.difference_from(two)
                for one, two in pairs
            ):
                other.update(group)
                break
        else:
            joined.append(group)
    return joined


def paired(
    old: Iterable[Labelled], new: Iterable[Labelled], *then: Callable[[Labelled, Labelled], bool]
) -> dict[Labelled, Labelled]:
    """Return the old twin of each new entry that has one.

    Entries that are the same are twins. The rest are paired by each test of `then` in turn.
    """
    groups = same_across([old, new])
    twins = {group[1]: group[0] for group in groups if len(group) == 2}
    free = [group[0] for group in groups if 1 not in group]
    for test in then:
        for entry in (group[1] for group in groups if 1 in group and group[1] not in twins):
            if twin := next((other for other in free if test(other, entry)), None):
                twins[entry] = twin
                free.remove(twin)
    return twins


class CellPair(NamedTuple):
    """A cell of two runs. One record is None if only the other run has the cell."""

    old: Record | None
    new: Record | None
    differences: Sequence[Difference] = ()


def paired_cells(old: list[Record], new: list[Record]) -> Iterator[CellPair]:
    """Pair two runs' cells by content, and then by label. Those only in `old` come last."""
    before, after = Survey(old), Survey(new)
    cases = paired(before.cases.values(), after.cases.values(), _same_label, _same_name)
    versions = _same_entry_and_label, _same_entry, _same_label, _same_settings
    methods = paired(before.methods.values(), after.methods.values(), *versions)
    waiting: dict[Hashable, list[Record]] = defaultdict(list)
    for record in old:
        case, method = _entries_of(record, before)
        waiting[case, method, conditions_key(record.problem)].append(record)
    for record in new:
        case, method = _entries_of(record, after)
        if twins := waiting.get(
            (cases.get(case), methods.get(method), conditions_key(record.problem))
        ):
            twin = twins.pop(0)
            found = *_cell_differences(twin, record), methods[method].difference_in_solver(method)
            yield CellPair(twin, record, list(filter(None, found)))
        else:
            yield CellPair(None, record)
    yield from (CellPair(record, None) for records in waiting.values() for record in records)


def _entries_of(record: Record, survey: Survey) -> tuple[RunCase, RunMethod]:
    return survey.cases[record.problem.case_label], survey.methods[record.solver.method_label]


def _same_label(one: Labelled, other: Labelled) -> bool:
    return one.label == other.label


def _same_name(one: RunCase, other: RunCase) -> bool:
    return one.name == other.name


def _same_settings(one: RunMethod, other: RunMethod) -> bool:
    found = one.difference_in_solver(other)
    return found is None or found.kind is not Differs.OPTIONS


def _same_entry(one: RunMethod, other: RunMethod) -> bool:
    return _same_settings(one, other) and _path(one.solver.file) == _path(other.solver.file)


def _same_entry_and_label(one: RunMethod, other: RunMethod) -> bool:
    return one.label == other.label and _same_entry(one, other)


def _cell_differences(old: Record, new: Record) -> Iterator[Difference]:
    """A hash that was not kept rules nothing out, and nor does a limit that neither solve met."""
    for name, words in ("case", "the case's data differ"), ("start", "the start's voltages differ"):
        before, after = (getattr(record.problem, f"{name}_digest") for record in (old, new))
        if before and after and before != after:
            yield Difference(Differs.DATA, words)
    for limit in (key for record in (old, new) for key in _LIMITS.get(record.status, ())):
        if len({getattr(record.description.procedure, limit) for record in (old, new)}) > 1:
            yield Difference(Differs.LIMITS, f"its {limit} differs")


def _path(file: str | None) -> str | None:
    return file and PurePath(file).as_posix()
