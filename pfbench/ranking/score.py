"""The arithmetic of a ranking: scores, and how they vary when whole grids are resampled."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Vector
from pfbench.spec.standard import BUDGET

_RESAMPLES = 1000
_TIE = 1e-9  # scores that differ by less than this differ only in the order of their sums
_TAIL = 0.025


def earned(costs: Vector) -> Vector:
    """The score of each problem. An unsolved one has an infinite cost."""
    return 1 - np.log(np.clip(costs, 1, BUDGET)) / np.log(BUDGET)


def weights(tracks: Sequence[str], grids: Sequence[str]) -> Vector:
    """Each problem's weight in a score: in row 0 as the set is, and then in each resample.

    A resample draws as many grids as there are, with replacement, and takes all their problems.
    The tracks that it has weigh the same. It is seeded, so that every method meets the same ones.
    """
    names, grid = np.unique(grids, return_inverse=True)
    drawn = np.random.RandomState(0).randint(len(names), size=(_RESAMPLES, len(names)))
    times = [np.ones(len(names)), *(np.bincount(row, minlength=len(names)) for row in drawn)]
    copies = np.array(times)[:, grid]
    names, track = np.unique(tracks, return_inverse=True)
    in_track = copies @ np.eye(len(names))[track]
    shares = copies / np.maximum(in_track, 1)[:, track]
    return shares / shares.sum(axis=1, keepdims=True)


class Place(NamedTuple):
    """Where a method stands by one measure."""

    score: float
    rank: int
    interval: tuple[int, int]
    """The best and the worst rank in the middle 95 % of the resamples."""
    resampled: Vector
    """Its score in each resample."""


def places(scores: Vector) -> list[Place]:
    """Rank methods, each of which has a row of scores: on the set, and then on each resample."""
    found = []
    for own in scores:
        ranks = 1 + (scores > own + _TIE).sum(axis=0)
        drawn = ranks[1:] if len(ranks) > 1 else [1, len(scores)]
        best, worst = np.quantile(drawn, [_TAIL, 1 - _TAIL], method="nearest")
        rank = int(ranks[0])
        interval = min(rank, int(best)), max(rank, int(worst))
        found.append(Place(float(own[0]), rank, interval, own[1:]))
    return found


def chance_of_no_lead(leads: Vector) -> float:
    """A one-sided p-value: the share of resamples without a lead, counting in one more such."""
    return float((1 + (leads <= _TIE).sum()) / (1 + len(leads)))


def chance_of_equals(first: Place, second: Place) -> float:
    """The two-sided p-value of the difference between two scores."""
    leads = first.resampled - second.resampled
    return min(1.0, 2 * min(chance_of_no_lead(leads), chance_of_no_lead(-leads)))
