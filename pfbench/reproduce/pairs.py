"""Selects the runs that a paper speaks of, and pairs those that solve the same problem."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import product
from typing import NamedTuple

from pfbench.reproduce.paper_format import ClaimTest, Conditions
from pfbench.reproduce.same_runs import grouped, same_iterates, setting_out
from pfbench.runs.record import Record
from pfbench.spec.description import DIMENSIONS

Runs = Mapping[str, list[Record]]
"""The records of each experiment."""
Timings = Mapping[str, Runs]
"""The runs on each linear solver, ours first. The other solvers' hold only the timed cells."""
SOLVER_NAMES = {"block": "our kernel", "klu": "KLU", "superlu": "SuperLU"}


class Pairing(NamedTuple):
    """Two rivals, such as two methods, with their runs on each problem that both were given."""

    one: str
    other: str
    runs: list[tuple[Record, Record]]
    tolerance: str = ""
    """Such as "at tolerance 1e-8", if the same problems are also paired at another tolerance."""


def selected(records: Iterable[Record], conditions: Conditions) -> list[Record]:
    """The records that meet the conditions. A cell that several parts share is given once."""
    return list({r.description.identity: r for r in records if r.matches(conditions)}.values())


def runs_of(test: ClaimTest, side: Conditions, runs: Runs) -> list[tuple[str, Record]]:
    """The runs on one side of a test, each with the name of its experiment."""
    return [(name, r) for name in test.experiments for r in selected(runs.get(name, []), side)]


def paired(test: ClaimTest, runs: Runs) -> list[Pairing]:
    """Pair each rival of `of` with each of `to`. Rivals are whatever the two sides differ in."""
    sides = [runs_of(test, side, runs) for side in test.sides]
    apart = [
        dimension
        for dimension in DIMENSIONS
        if not set.intersection(*({r.description.labels[dimension] for _, r in s} for s in sides))
    ]

    def by_rival(side: list[tuple[str, Record]]) -> dict[str, dict[Hashable, Record]]:
        rivals: dict[str, dict[Hashable, Record]] = {}
        for name, record in side:
            rival = ", ".join(record.description.labels[dimension] for dimension in apart)
            draw = record.problem.draw if record.problem.sampled else None
            problem = name, record.description.labels_apart_from(*apart), draw
            rivals.setdefault(rival, {})[problem] = record
        return rivals

    pairings = [
        Pairing(one, other, [(run, theirs[key]) for key, run in ours.items() if key in theirs])
        for (one, ours), (other, theirs) in product(*(by_rival(side).items() for side in sides))
    ]
    return [pairing for pairing in pairings if apart and pairing.runs]


def independent(pairing: Pairing) -> Iterator[Pairing]:
    """Leave each problem in a pairing once, since a test of significance counts every pair.

    A pair that repeats another is dropped. If a problem is solved to several tolerances, there is
    a pairing for each of those.
    """
    by_tolerance: dict[str, list[tuple[Record, Record]]] = {}
    for runs in pairing.runs:
        by_tolerance.setdefault(runs[0].description.labels["tolerance"], []).append(runs)
    at_each = [{_setting_out(runs) for runs in pairs} for pairs in by_tolerance.values()]
    if sum(map(len, at_each)) == len(set().union(*at_each)):
        yield pairing._replace(runs=_without_repeats(pairing.runs))
        return
    for label, pairs in by_tolerance.items():
        yield pairing._replace(runs=_without_repeats(pairs), tolerance=f"at {label}")


def distinct_runs(records: list[Record]) -> list[Record]:
    """The runs, without those that only repeat another."""
    return [group[0] for group in grouped(records, setting_out, same_iterates)]


def _setting_out(runs: tuple[Record, Record]) -> Hashable:
    return tuple(map(setting_out, runs))


def _without_repeats(pairs: list[tuple[Record, Record]]) -> list[tuple[Record, Record]]:
    groups = grouped(pairs, _setting_out, lambda one, other: all(map(same_iterates, one, other)))
    return [group[0] for group in groups]
