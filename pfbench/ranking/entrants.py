"""What a ranking needs to know of each method: how it did on each of the standard problems."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pfbench.driver.outcome import Status
from pfbench.ranking.problem_digest import conditions_as_text
from pfbench.report.page.errors import message_of
from pfbench.report.tally import Ending, ending_of
from pfbench.runs.align import RunMethod, Survey, given_options, same_across
from pfbench.runs.record import Record
from pfbench.runs.store import Store
from pfbench.spec.description import digest
from pfbench.spec.method_entry import swept_label

PROBE = "probe"
"""The part of a ranking's run that tells whether a method uses its start. It is not scored."""
NEWTON = {"name": "nr"}
"""The entry of the method that is the yardstick for time."""


class Result(NamedTuple):
    """One method's attempt at one problem."""

    status: Status
    factorizations: int | None
    restarted: bool
    time_ratio: float | None
    """Its time over that of `nr` on the same machine, if both ended alike."""
    message: str = ""
    """What it said, if it ended in an error or did not apply. Shipped results keep none."""

    @property
    def ending(self) -> Ending:
        return ending_of(self.status)

    def contradicts(self, other: "Result") -> bool:
        if Status.NOT_APPLICABLE in (self.status, other.status):
            return False
        counts = {self.factorizations, other.factorizations} - {None}
        return self.ending != other.ending or (
            self.ending in ("solved", "wrong") and len(counts) > 1
        )


@dataclass(eq=False)
class Entrant:
    name: str
    """The method's name, with any options that are not its defaults."""
    label: str
    entry: dict[str, Any]
    """The method as a spec gives it."""
    results: dict[str, Result] = field(default_factory=dict)
    """By the name of the problem."""
    ignores_the_start: bool | None = None
    """None if the run does not show it."""
    self_timed: bool = False
    conflicts: frozenset[str] = frozenset()
    """The problems on which several runs give it results that contradict each other."""
    shipped: bool = False
    is_rival: bool = False
    """True if it was run only to be compared with a newcomer, on fresh problems."""
    method: RunMethod | None = None
    """What it is in its run. A shipped one has no run."""

    @property
    def is_the_yardstick(self) -> bool:
        return self.entry == NEWTON


def problem_key(record: Record) -> str:
    """A hash of a problem's case by name, its conditions and its limit on iterations."""
    problem, most = record.problem, record.description.procedure.max_iterations
    return digest(problem.case, conditions_as_text(problem), most)


def entrants_of(named: Iterable[tuple[str, Record]], store: Store) -> list[Entrant]:
    """Gather a run's records by method. Each comes with its problem's name, or with `PROBE`."""
    entrants, survey = dict[str, Entrant](), Survey()
    probes: dict[str, list[Record]] = {}
    records: dict[tuple[str, str], Record] = {}
    for problem, record in named:
        _, method = survey.add(record)
        if (label := method.label) not in entrants:
            entrants[label] = _entrant(method, store.manifest.plugin_defaults)
        if problem == PROBE:
            probes.setdefault(label, []).append(record)
        else:
            records[label, problem] = record
    newton = next((label for label, each in entrants.items() if each.is_the_yardstick), "")
    for (label, problem), record in records.items():
        ratio = _time_ratio(record, records.get((newton, problem)))
        restarted = bool(record.findings.restarts)
        refused = record.status in (Status.ERROR, Status.NOT_APPLICABLE)
        message = message_of(record) if refused else ""
        result = Result(record.status, record.work.factorizations, restarted, ratio, message)
        entrants[label].results[problem] = result
        entrants[label].self_timed |= record.cost.self_timed
    for label, tried in probes.items():
        entrants[label].ignores_the_start = _ignores_the_start(tried)
    return [entrant for entrant in entrants.values() if entrant.results]


def _ignores_the_start(probes: list[Record]) -> bool | None:
    """Whether different starts gave the same answer to the last bit, on any case that it ran."""
    ends: dict[str, list[tuple[float | None, ...]]] = {}
    for r in probes:
        if r.work.iterations or r.met_tolerance:
            end = r.work.iterations, r.verdict.mismatch, r.verdict.distance
            ends.setdefault(r.problem.case, []).append(end)
    alike = [len(set(found)) == 1 for found in ends.values() if len(found) > 1]
    return any(alike) if alike else None


def _time_ratio(record: Record, newton: Record | None) -> float | None:
    own, theirs, where = record.cost.time_s, newton and newton.cost.time_s, record.provenance
    if newton is None or ending_of(record.status) != ending_of(newton.status):
        return None
    if ending_of(record.status) == "stopped":
        own, theirs = record.cost.time_to_fail_s, newton.cost.time_to_fail_s
        if where.source_run != newton.provenance.source_run:  # of a merged run
            return None
    elif where.source_run is not None:
        own, theirs = where.measured_time_s, where.newton_time_s
    return own / theirs if own and theirs else None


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
            results = first.results | other.results | ran
            first = replace(first, results=results, conflicts=first.conflicts | clash)
            if first.ignores_the_start is None:
                first.ignores_the_start = other.ignores_the_start
        entrants.append(first)
    return entrants
