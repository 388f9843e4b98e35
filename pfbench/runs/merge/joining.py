"""Makes the merged run's records, one problem at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pfbench.runs.merge.index import MergeIndex, Place
from pfbench.runs.merge.results import Result, disagreement
from pfbench.runs.merge.sources import Source
from pfbench.runs.merge.times import Beside, Scales, cost_at_home
from pfbench.runs.record import Record
from pfbench.spec.description import digest


class Conflict(NamedTuple):
    """Two runs' results for one cell, and the words for what each says."""

    kept: Result
    kept_says: str
    other: Result
    other_says: str


@dataclass
class Joined:
    """What was done to the records, which the merged run's notes must say."""

    conflicting_cells: int = 0
    repeated_cells: int = 0
    """The cells for which several runs have a result."""
    yardsticks: Counter[str] = field(default_factory=Counter)
    """How many times were scaled through each method."""
    withheld_times: int = 0
    runs_away: set[int] = field(default_factory=set)
    """The numbers of the runs whose times were scaled or withheld."""
    scattered_parts: set[str] = field(default_factory=set)
    """The parts that lack a method which another run has on one of their problems."""


class Joiner:
    """The machine of the first run that holds any record sets the scale of the times."""

    def __init__(
        self, sources: list[Source], index: MergeIndex, report: Callable[[Conflict], None]
    ) -> None:
        self._sources, self._index, self._report = sources, index, report
        self._home = home_run(sources, index).machine_of()
        self.joined = Joined()

    def records(self) -> Iterator[Record]:
        with ExitStack() as files:
            readers = {
                source.number: files.enter_context(source.store.reading())
                for source, stored in zip(self._sources, self._index.stored, strict=True)
                if stored
            }
            for places in self._index.problems():
                records = [readers[place.run](place.cell) for place in places]
                results = [
                    self._result(*each, records[0]) for each in zip(places, records, strict=True)
                ]
                yield from self._of_one_problem(places, results)

    def _result(self, place: Place, record: Record, first: Record) -> Result:
        """`first` is the problem's first record, whose start has the label that is shown."""
        source, methods = self._sources[place.run - 1], self._index.methods
        description = replace(
            record.description,
            problem=replace(
                record.problem,
                case_label=self._index.cases.labels[place.case],
                start=first.problem.start,
            ),
            solver=replace(record.solver, method_label=methods.labels[place.method]),
        )
        method = methods.groups[place.method][place.run - 1]
        return Result(source, method, replace(record, description=description))

    def _of_one_problem(self, places: list[Place], results: list[Result]) -> Iterator[Record]:
        rivals: dict[int, dict[int, Result]] = {}
        parts: dict[int, dict[int, str]] = {}
        for place, result in zip(places, results, strict=True):
            rivals.setdefault(place.method, {}).setdefault(place.run, result)
            parts.setdefault(place.method, {})[place.merged_cell] = result.record.part
        self._note_scattered_parts(rivals, parts)
        sorted_out = {method: self._sort_out(list(own.values())) for method, own in rivals.items()}
        # A yardstick's time must be the one that the merged run shows, so those results come first.
        at_home = [r for agreeing, _ in sorted_out.values() for r in agreeing if self._is_home(r)]
        at_home += [result for result in results if self._is_home(result)]
        scales = Scales(results, at_home)

        def shows_less(result: Result) -> tuple[bool, bool]:
            away = not self._is_home(result)
            return away, away and not scales.beside(result).yardstick

        for method, (agreeing, others) in sorted_out.items():
            kept = min(agreeing, key=shows_less)
            record = self._merged_record(kept, scales.beside(kept))
            record.provenance.source_runs = list(rivals[method])
            record.provenance.conflict = self._conflicts(kept, others)
            record.provenance.shared_as = min(parts[method]) if len(parts[method]) > 1 else None
            for cell, part in parts[method].items():
                yield replace(record, cell=cell, part=part)

    def _is_home(self, result: Result) -> bool:
        return result.machine == self._home

    def _sort_out(self, results: list[Result]) -> tuple[list[Result], list[Result]]:
        """Split a cell's results into those that agree with the first, and the others.

        Among those that agree, one with more extra measurements comes first, and then one that
        was not timed in parallel.
        """
        ran = [result for result in results if result.record.was_run]
        if not ran:
            return results[:1], []
        self.joined.repeated_cells += len(ran) > 1
        others = [result for result in ran if disagreement(ran[0].record, result.record)]
        agreeing = [result for result in ran if result not in others]
        agreeing.sort(key=lambda result: result.record.provenance.parallel)
        agreeing.sort(key=lambda result: -len(result.record.description.procedure.measure))
        return agreeing, others

    def _conflicts(self, kept: Result, others: list[Result]) -> str:
        found = []
        for other in others:
            # They may differ in a count that only the first of the agreeing results knew.
            says = disagreement(kept.record, other.record) or ("its counts", "other counts")
            self._report(Conflict(kept, says[0], other, says[1]))
            found.append(f"{other.source} has {says[1]}")
        self.joined.conflicting_cells += bool(found)
        return "; ".join(found)

    def _merged_record(self, kept: Result, beside: Beside) -> Record:
        record, cost = kept.record, kept.record.cost
        versions = kept.source.store.manifest.versions.items()
        provenance = replace(
            record.provenance,
            source_run=kept.source.number,
            processor=str(kept.machine.get("processor", "")),
            libraries=record.provenance.libraries or ", ".join(f"{k} {v}" for k, v in versions),
            measured_time_s=cost.time_s,
            newton_time_s=beside.newton_time_s,
        )
        if not self._is_home(kept):
            yardstick = beside.yardstick if cost.time_s else None
            provenance.other_machine = True
            provenance.key = digest(provenance.key)  # so that no run resumes from this record
            if yardstick:
                provenance.scaled_by = yardstick.at_home.solver.method_label
                self.joined.yardsticks[provenance.scaled_by] += 1
            if cost.time_s:
                self.joined.withheld_times += yardstick is None
                self.joined.runs_away.add(kept.source.number)
            cost = cost_at_home(cost, yardstick)
        return replace(record, cost=cost, provenance=provenance)

    def _note_scattered_parts(
        self, rivals: dict[int, dict[int, Result]], parts: dict[int, dict[int, str]]
    ) -> None:
        names = [set(own.values()) for own in parts.values()]
        runs = [set(own) for own in rivals.values()]
        if not (runs[0].intersection(*runs) or names[0].intersection(*names)):
            self.joined.scattered_parts.update(*names)


def home_run(sources: list[Source], index: MergeIndex) -> Source:
    """The run whose machine sets the scale of the times."""
    return next(source for source, stored in zip(sources, index.stored, strict=True) if stored)
