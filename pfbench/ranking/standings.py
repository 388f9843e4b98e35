"""The scores and the order of the methods, on each track and overall."""

import statistics
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Mask
from pfbench.driver.outcome import Status
from pfbench.errors import InputError
from pfbench.ranking.entrants import Entrant
from pfbench.ranking.shipped import Shipped
from pfbench.report.statistics import sign_test
from pfbench.report.tally import Tally
from pfbench.spec.standard import TRACKS, track_of
from pfbench.wording import listed, unused

OVERALL = "overall"
_sign_test = cache(sign_test)  # it is slow, and the same few counts recur among many methods


class Standing(NamedTuple):
    """One method's figures on one track, or on all of them."""

    entrant: Entrant
    track: str
    rank: int
    problems: int
    right: frozenset[str]
    """The problems that decide its rank: those it solved, or on the track `none` stopped on."""
    solved: int
    from_the_start: int | None
    """Those solved without giving up the given start, or None if it may ignore that."""
    wrong: int
    stopped: int | None
    """The problems with no solution on which it claimed none, if the track has any."""
    not_applicable: int
    factorizations: float | None
    """The median over the problems in `right`."""
    time_ratio: float | None
    timed: int
    """The number of problems over which that ratio is a geometric mean."""


class Duel(NamedTuple):
    """How two methods differ on the same problems."""

    only_first: int
    only_second: int

    @property
    def chance(self) -> float:
        """The chance of so lopsided a result between equals, by McNemar's exact test."""
        return _sign_test(*self)


def duel(first: Standing, second: Standing) -> Duel:
    return Duel(len(first.right - second.right), len(second.right - first.right))


def is_solvable(problem: str) -> bool:
    return TRACKS[track_of(problem)].solvable


@dataclass(frozen=True)
class Ranking:
    entrants: list[Entrant]
    problems: list[str]
    """The problems that are scored."""
    on_rounding: list[str]
    """Those that are not, because some shipped outcome on them turns on rounding."""
    digest: str | None
    """That of the set of problems, if they are a whole set or its quick subset."""
    seed: int | None = None
    shipped: Shipped | None = None
    caveats: tuple[str, ...] = ()
    """What a reader must know of the runs behind it."""

    @cached_property
    def tracks(self) -> list[str]:
        present = {track_of(problem) for problem in self.problems}
        return [track for track in TRACKS if track in present]

    @cached_property
    def tally(self) -> Tally:
        """Its masks have the order of `problems`."""
        tally = Tally()
        for entrant, problem in product(self.entrants, self.problems):
            result = entrant.results[problem]
            tally.put(problem, entrant.label, result.status, result.restarted)
        return tally

    @cached_property
    def solvable(self) -> Mask:
        return np.array(list(map(is_solvable, self.problems)))

    @cached_property
    def _of_track(self) -> dict[str, Mask]:
        tracks = np.array(list(map(track_of, self.problems)))
        return {track: (tracks == track) | (track == OVERALL) for track in (OVERALL, *self.tracks)}

    @cached_property
    def scored_in(self) -> dict[str, list[str]]:
        """The problems overall, and of each track."""
        return {track: list(compress(self.problems, on)) for track, on in self._of_track.items()}

    @cached_property
    def solvable_in(self) -> dict[str, list[str]]:
        """Those of them that have a solution."""
        return {track: list(filter(is_solvable, each)) for track, each in self.scored_in.items()}

    @cached_property
    def standings(self) -> dict[str, list[Standing]]:
        """Overall and for each track, the methods from the best down."""
        return {track: self._ordered(track) for track in (OVERALL, *self.tracks)}

    @property
    def newcomers(self) -> list[Entrant]:
        """The methods that the ranking was made for."""
        return [e for e in self.entrants if not (e.shipped or e.is_rival or e.is_the_yardstick)]

    @property
    def subjects(self) -> list[Standing]:
        """The overall standings that are put into words: the newcomers', or else the leader's."""
        overall, newcomers = self.standings[OVERALL], self.newcomers
        return [each for each in overall if each.entrant in newcomers] or overall[:1]

    def standing_of(self, entrant: Entrant, track: str = OVERALL) -> Standing:
        return next(each for each in self.standings[track] if each.entrant is entrant)

    def opponents_of(self, own: Standing) -> list[Standing]:
        """Those that a method is compared with: the next above it, the next below it, and NR."""
        standings = self.standings[own.track]
        above = [s for s in standings if s.rank < own.rank][-1:]
        below = [s for s in standings if s.rank > own.rank][:1]
        newton = [s for s in standings if s.entrant.is_the_yardstick and s is not own]
        return list({s.entrant: s for s in (*above, *below, *newton)}.values())

    def _ordered(self, track: str) -> list[Standing]:
        """Methods with equally many right share a rank, and are listed by their other figures."""
        rows = [self._standing(entrant, track) for entrant in self.entrants]
        rows.sort(key=lambda s: (-len(s.right), s.wrong, s.time_ratio or float("inf")))
        scores = [len(row.right) for row in rows]
        return [row._replace(rank=1 + scores.index(len(row.right))) for row in rows]

    def _standing(self, entrant: Entrant, track: str) -> Standing:
        tally, label, problems = self.tally, entrant.label, np.array(self.problems)
        scored = self._of_track[track]
        solvable, unsolvable = scored & self.solvable, scored & ~self.solvable
        solved = tally.ended(label, "solved") & solvable
        stopped = tally.ended(label, "stopped") & unsolvable
        right = problems[solved if track == OVERALL or TRACKS[track].solvable else stopped].tolist()
        counts = [entrant.results[problem].factorizations for problem in right]
        known = [count for count in counts if count is not None]
        ratios = [ratio for problem in right if (ratio := entrant.results[problem].time_ratio)]
        unaided = int((tally.unaided(label) & solvable).sum())
        return Standing(
            entrant=entrant,
            track=track,
            rank=0,
            problems=int(scored.sum()),
            right=frozenset(right),
            solved=int(solved.sum()),
            from_the_start=unaided if entrant.ignores_the_start is False else None,
            wrong=int((tally.ended(label, "solved", "wrong") & scored & ~solved).sum()),
            stopped=int(stopped.sum()) if unsolvable.any() else None,
            not_applicable=int((tally.having(label, Status.NOT_APPLICABLE) & scored).sum()),
            factorizations=statistics.median(known) if known and known == counts else None,
            time_ratio=statistics.geometric_mean(ratios) if ratios else None,
            timed=len(ratios),
        )


def among_shipped(own: list[Entrant], results: Shipped, only: Collection[str] = ()) -> Ranking:
    """Rank methods among the shipped ones, on the problems that all of them have a result for.

    A shipped method that was run again, as `nr` always is, stands with its new results.
    """
    entrants, others, again = [], list(own), []
    for old in results.entrants:
        if new := next((each for each in others if each.entry == old.entry), None):
            others.remove(new)
            again.append((old, new))
            label = old.label if new.is_the_yardstick else new.label
            new = replace(new, label=label, ignores_the_start=old.ignores_the_start)
        entrants.append(new or old)
    entrants = _with_distinct_names([*entrants, *others])
    common = [
        problem
        for problem in results.problems
        if (not only or problem in only) and all(problem in e.results for e in entrants)
    ]
    unstable = [problem for problem in common if results.problems[problem]["turns_on_rounding"]]
    if not (scored := [problem for problem in common if problem not in unstable]):
        raise InputError("there is no standard problem for which every method has a result")
    subset = ""
    if len(common) == len(results.problems):
        subset = "whole"
    elif common == results.quick:
        subset = "quick"
    caveats = tuple(
        f"{old.label} was run again, and differs from its shipped results in whether it solves "
        f"{listed(changed, 3)}. The new results count."
        for old, new in again
        if (changed := [p for p in scored if _solves(old, p) != _solves(new, p)])
    )
    return Ranking(entrants, scored, unstable, results.digests.get(subset), None, results, caveats)


def _solves(entrant: Entrant, problem: str) -> bool:
    return entrant.results[problem].ending == "solved"


def among_themselves(entrants: list[Entrant], digest: str, seed: int) -> Ranking:
    """Rank the methods of a run on freshly drawn problems, for which nothing is shipped."""
    common = [p for p in entrants[0].results if all(p in each.results for each in entrants)]
    return Ranking(_with_distinct_names(entrants), common, [], digest, seed)


def _with_distinct_names(entrants: list[Entrant]) -> list[Entrant]:
    """Number a method whose name or label an earlier one has."""
    distinct: list[Entrant] = []
    for entrant in entrants:
        name = unused(entrant.name, (other.name for other in distinct), "{} ({})")
        label = unused(entrant.label, (other.label for other in distinct), "{} ({})")
        distinct.append(replace(entrant, name=name, label=label))
    return distinct
