"""Tells whether two runs went through the same iterates, so that one only repeats the other.

Such runs may be one cell that two tables print, a run under limits that never bind, two starts that
are equal on that case, or two methods that are algebraically the same.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from pfbench.runs.record import Record

_DECIMALS = 9  # two mismatches in p.u. are the same if they agree to so many, or as stored
_BEFORE_CHAOS = 3  # after so many mismatches, rounding may set two equal failing runs apart
_Item = TypeVar("_Item")


def grouped(
    items: Iterable[_Item], key: Callable[[_Item], Hashable], same: Callable[[_Item, _Item], bool]
) -> list[list[_Item]]:
    """Group the items that are `same`. Only those with an equal `key` are compared."""
    candidates: dict[Hashable, list[list[_Item]]] = {}
    for item in items:
        groups = candidates.setdefault(key(item), [])
        if found := next((group for group in groups if same(group[0], item)), None):
            found.append(item)
        else:
            groups.append([item])
    return [group for groups in candidates.values() for group in groups]


def setting_out(record: Record) -> Hashable:
    """The equations of a run, and where it starts. A start is known by its mismatch, if stored."""
    problem, first = record.problem, next(iter(record.curves.history), None)
    start = (problem.start, problem.draw) if first is None else round(first, _DECIMALS)
    network = problem.case_digest, problem.change, problem.rx
    return network, problem.loading, problem.scenarios, start


def same_iterates(one: Record, other: Record, up_to_step: int | None = None) -> bool:
    """Whether two runs with the same `setting_out` have the same mismatch after every iteration."""
    if one.description == other.description:
        return True
    if not (_has_whole_history(one) and _has_whole_history(other)):
        return up_to_step is None and one.solver == other.solver and _ending(one) == _ending(other)
    longest: int | None
    if up_to_step is not None:
        shortest = longest = up_to_step + 1
    elif one.met_tolerance != other.met_tolerance:
        return False
    else:  # all methods have the start and an exact solution in common, so that proves nothing
        shortest = 2 if one.solver == other.solver else 3
        longest = None if one.met_tolerance else _BEFORE_CHAOS
    first, second = (run.curves.history[:longest] for run in (one, other))
    if len(first) != len(second) or len(first) < shortest:
        return False
    return all(
        a == b or (a is not None and b is not None and abs(a - b) < 10**-_DECIMALS)
        for a, b in zip(first, second, strict=True)
    )


def _ending(record: Record) -> Hashable:
    """What is known of a run without a history, such as a further draw of a random start."""
    return record.status, record.work.iterations, record.verdict.mismatch


def _has_whole_history(record: Record) -> bool:
    """Whether it has the mismatch of every iteration, which another tool's solver does not give."""
    iterations = record.work.iterations
    return iterations is not None and len(record.curves.history) > iterations
