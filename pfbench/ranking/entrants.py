"""What a ranking needs to know of each method: how it did on each of the standard problems."""

import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pfbench.driver.outcome import Status
from pfbench.report.page.errors import message_of
from pfbench.report.tally import Ending, ending_of
from pfbench.runs.align import RunMethod, Survey, given_options, same_across
from pfbench.runs.record import Record
from pfbench.runs.store import Store
from pfbench.spec.method_entry import swept_label
from pfbench.spec.standard import TRACKS, track_of
from pfbench.wording import counted

NEWTON = {"name": "nr"}
# Counts beyond these bounds cannot be complete. docs/ranking.md says how near honest methods come.
_LEAST_WORK = 2
_MOST_TIME_FOR_WORK = 100  # Newton written on SciPy, with all declared, reaches 20 to 40
_LARGE_GRID = 1000


def right_ending(problem: str) -> Ending:
    """How a method should end on a standard problem."""
    return "solved" if TRACKS[track_of(problem)].solvable else "stopped"


class Result(NamedTuple):
    """One method's attempt at one problem. Both of its costs are in Newton steps."""

    status: Status
    work: float | None = None
    time: float | None = None
    factorizations: float | None = None
    message: str = ""
    """What it said, if it ended in an error or did not apply. Shipped results keep none."""

    @property
    def ending(self) -> Ending:
        return ending_of(self.status)

    def contradicts(self, other: "Result") -> bool:
        if Status.NOT_APPLICABLE in (self.status, other.status):
            return False
        works = {self.work, other.work} - {None}
        return self.ending != other.ending or (self.ending == "solved" and len(works) > 1)


@dataclass(eq=False)
class Entrant:
    name: str
    """The method's name, with any options that are not its defaults."""
    label: str
    entry: dict[str, Any]
    """The method as a spec gives it."""
    results: dict[str, Result] = field(default_factory=dict)
    """By the name of the problem."""
    uncounted: str = ""
    """Why it is not ranked by work, as a clause that can follow "because". Empty if it is."""
    conflicts: frozenset[str] = frozenset()
    """The problems on which several runs give it results that contradict each other."""
    shipped: bool = False
    is_rival: bool = False
    """True if it was run only to be compared with a newcomer, on fresh problems."""
    method: RunMethod | None = None
    """What it is in its run. A shipped one has no run."""

    @property
    def is_newton(self) -> bool:
        return self.entry == NEWTON


def entrants_of(named: Iterable[tuple[str, Record]], store: Store) -> list[Entrant]:
    """Gather a run's records by method. Each comes with its problem's name."""
    entrants, audits, survey = dict[str, Entrant](), dict[str, _Audit](), Survey()
    for problem, record in named:
        _, method = survey.add(record)
        if (label := method.label) not in entrants:
            entrants[label] = _entrant(method, store.manifest.plugin_defaults)
            audits[label] = _Audit()
        entrants[label].results[problem] = _result(record)
        audits[label].add(problem, record)
    return [replace(each, uncounted=audits[label].doubt()) for label, each in entrants.items()]


def _result(record: Record) -> Result:
    status, work = record.status, record.work
    message = message_of(record) if status in (Status.ERROR, Status.NOT_APPLICABLE) else ""
    return Result(status, work.rounded_work, record.cost.time_steps, work.factorizations, message)


class _Audit:
    """Tells whether a method's counts can be taken as complete. Only what it solved can earn."""

    def __init__(self) -> None:
        self._is_black_box, self._problems, self._too_cheap = False, 0, 0
        self._unknown: list[str] = []
        self._times_for_work: list[float] = []

    def add(self, problem: str, record: Record) -> None:
        self._is_black_box |= record.provenance.black_box
        self._problems += (is_cold := track_of(problem) != "warm")
        work, time = record.work.work, record.cost.time_steps
        if record.status is not Status.CONVERGED:
            return
        if work is None:
            self._unknown.append(record.work.reason_unknown("work"))
            return
        self._too_cheap += is_cold and work < _LEAST_WORK
        if time and (record.facts.buses or 0) >= _LARGE_GRID:
            self._times_for_work.append(time / max(1, work))

    def doubt(self) -> str:
        if self._is_black_box:
            return "it is a black box, whose counts are its own word"
        if self._unknown:
            problems = counted(len(self._unknown), "solved problem")
            return f"its work is unknown on {problems}: {self._unknown[0]}"
        if 10 * self._too_cheap > self._problems:
            return (
                f"it counts under {_LEAST_WORK} Newton steps for {self._too_cheap} solves from "
                "flat starts, which is too little to be all its work"
            )
        if (ratio := statistics.median(self._times_for_work or [1])) > _MOST_TIME_FOR_WORK:
            return f"on large grids it takes {ratio:.0f} times as long as its counted work explains"
        return ""


def _entrant(method: RunMethod, plugin_defaults: Mapping[str, Any]) -> Entrant:
    """Describe a method by the options that are not its defaults, without loading a plug-in."""
    solver = method.solver
    given = given_options(solver, plugin_defaults)
    name = swept_label(solver.method, given) if given else solver.method
    file = {"file": solver.file} if solver.file else {}
    return Entrant(name, method.label, file | {"name": solver.method} | given, method=method)


def joined(runs: list[list[Entrant]]) -> list[Entrant]:
    """Return the methods of several runs, each once with all its results, as a merge would.

    Where two runs have a result for one problem, the first's stands.
    """
    entrant_of = {entrant.method: entrant for run in runs for entrant in run}
    entrants = []
    for group in same_across([[e.method for e in run if e.method] for run in runs]):
        first, *others = (entrant_of[method] for method in group.values())
        for other in others:
            ran = {p: r for p, r in first.results.items() if r.status is not Status.NOT_APPLICABLE}
            clash = {p for p, r in other.results.items() if r.contradicts(ran.get(p, r))}
            first = replace(
                first,
                results=first.results | other.results | ran,
                conflicts=first.conflicts | clash,
                uncounted=first.uncounted or other.uncounted,
            )
        entrants.append(first)
    return entrants
