"""The scores and the order of the methods, on each track and overall."""

import statistics
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from pfbench.arrays import Vector
from pfbench.errors import InputError
from pfbench.ranking.entrants import Entrant, right_ending
from pfbench.ranking.score import Place, earned, places, weights
from pfbench.ranking.shipped import Shipped
from pfbench.spec.standard import BUDGET, TRACKS, budget_of, grid_of, track_of
from pfbench.wording import listed, unused

OVERALL = "overall"
_FEWEST_GRIDS = 6  # a lead on every one of five grids could still be chance
Measure = Literal["work", "time"]
MEASURES: tuple[Measure, ...] = ("work", "time")


@dataclass(eq=False)
class Standing:
    """One method's figures on one track, or on all of them."""

    entrant: Entrant
    track: str
    problems: list[str]
    """Overall, they include those that have no solution."""
    places: dict[Measure, Place]
    """By each measure that ranks it. The track that has no solutions ranks nobody."""

    @property
    def measure(self) -> Measure:
        """The first measure that ranks it."""
        return "time" if self.entrant.uncounted else "work"

    @cached_property
    def solved(self) -> list[str]:
        return self._ended_rightly("solved")

    @cached_property
    def stopped(self) -> list[str]:
        """The problems with no solution on which it ran its course, and claimed none."""
        return self._ended_rightly("stopped")

    @cached_property
    def wrong(self) -> list[str]:
        """The problems on which it claimed a wrong solution, or one where there is none."""
        claimed = (
            p for p in self.problems if self.entrant.results[p].ending in ("solved", "wrong")
        )
        return [p for p in claimed if self.entrant.results[p].ending != right_ending(p)]

    def median(self, cost: Measure | Literal["factorizations"]) -> float | None:
        """Over the problems that it solved, or on the track without solutions stopped on."""
        right = self.solved if self.places else self.stopped
        values = [getattr(self.entrant.results[problem], cost) for problem in right]
        if not values or None in values or (cost == "work" and self.entrant.uncounted):
            return None
        return float(statistics.median(values))

    def _ended_rightly(self, ending: str) -> list[str]:
        results = self.entrant.results
        return [p for p in self.problems if results[p].ending == ending == right_ending(p)]


def solvable(problems: Collection[str]) -> list[str]:
    return [problem for problem in problems if right_ending(problem) == "solved"]


def weights_of(problems: list[str]) -> Vector:
    """Their weights as they are, and in each resample if there are enough grids to resample."""
    found = weights(list(map(track_of, problems)), grids := list(map(grid_of, problems)))
    return found if len(set(grids)) >= _FEWEST_GRIDS else found[:1]


def costs_of(entrant: Entrant, measure: Measure, problems: list[str]) -> Vector:
    """What each problem cost, on the scale of the score. It is infinite where none is known."""
    results = (entrant.results[problem] for problem in problems)
    steps = [getattr(r, measure) if r.ending == "solved" else None for r in results]
    budgets = np.array(list(map(budget_of, problems)))
    return BUDGET * np.array([np.inf if each is None else each for each in steps]) / budgets


@dataclass(frozen=True)
class Ranking:
    entrants: list[Entrant]
    problems: list[str]
    digest: str | None = None
    """That of the set of problems, if they are a whole set or its quick subset."""
    seed: int | None = None
    shipped: Shipped | None = None
    caveats: tuple[str, ...] = ()
    """What a reader must know of the runs behind it."""

    @cached_property
    def tracks(self) -> list[str]:
        present = set(map(track_of, self.problems))
        return [track for track in TRACKS if track in present]

    @cached_property
    def standings(self) -> dict[str, list[Standing]]:
        """Overall and for each track: those ranked by work from the best down, then the others."""
        return {track: self._standings(track) for track in (OVERALL, *self.tracks)}

    def by(self, measure: Measure, track: str = OVERALL) -> list[Standing]:
        """The methods that this measure ranks, from the best down."""
        ranked = (each for each in self.standings[track] if measure in each.places)
        return sorted(ranked, key=lambda each: each.places[measure].rank)

    @property
    def newcomers(self) -> list[Entrant]:
        """The methods that the ranking was made for."""
        return [each for each in self.entrants if not (each.shipped or each.is_rival)]

    @property
    def subjects(self) -> list[Standing]:
        """The overall standings that are put into words: the newcomers', or else the leader's."""
        overall, newcomers = self.standings[OVERALL], self.newcomers
        return [each for each in overall if each.entrant in newcomers] or overall[:1]

    def standing_of(self, entrant: Entrant, track: str = OVERALL) -> Standing:
        return next(each for each in self.standings[track] if each.entrant is entrant)

    def opponents_of(self, own: Standing, measure: Measure) -> list[Standing]:
        """Those that a method is compared with: the next above it, the next below it, and NR."""
        order, rank = self.by(measure, own.track), own.places[measure].rank
        above = [s for s in order if s.places[measure].rank < rank][-1:]
        below = [s for s in order if s.places[measure].rank > rank][:1]
        newton = [s for s in order if s.entrant.is_newton and s is not own]
        return list(dict.fromkeys([*above, *below, *newton]))

    def _standings(self, track: str) -> list[Standing]:
        problems = [p for p in self.problems if track in (OVERALL, track_of(p))]
        rows = [Standing(entrant, track, problems, {}) for entrant in self.entrants]
        if not (scored := solvable(problems)):
            return sorted(
                rows, key=lambda s: (len(s.wrong), -len(s.stopped), s.median("time") or 0)
            )
        rows.sort(key=lambda s: -len(s.solved))  # this orders the rows that tie
        shares = weights_of(scored)
        for measure in MEASURES:
            ranked = [row for row in rows if measure == "time" or not row.entrant.uncounted]
            costs = np.array([costs_of(row.entrant, measure, scored) for row in ranked])
            scores = earned(costs.reshape(-1, len(scored))) @ shares.T
            for row, place in zip(ranked, places(scores), strict=True):
                row.places[measure] = place
        return sorted(rows, key=lambda s: (-len(s.places), [p.rank for p in s.places.values()]))


def among_shipped(own: list[Entrant], results: Shipped, only: Collection[str] = ()) -> Ranking:
    """Rank methods among the shipped ones, on the problems that all of them have a result for.

    A shipped method that was run again stands with its new results.
    """
    entrants, others, again = [], list(own), []
    for old in results.entrants:
        if new := next((each for each in others if each.entry == old.entry), None):
            others.remove(new)
            again.append((old, new))
        entrants.append(new or old)
    entrants = _with_distinct_names([*entrants, *others])
    common = _common([p for p in results.problems if not only or p in only], entrants)
    subsets = {"whole": list(results.problems), "quick": results.quick}
    digest = next((results.digests[name] for name, its in subsets.items() if its == common), None)
    caveats = tuple(
        f"{old.label} was run again, and differs from its shipped results in whether it solves "
        f"{listed(changed, 3)}. The new results count."
        for old, new in again
        if (changed := [p for p in common if _solves(old, p) != _solves(new, p)])
    )
    return Ranking(entrants, common, digest, None, results, caveats)


def among_themselves(entrants: list[Entrant], digest: str, seed: int) -> Ranking:
    """Rank the methods of a run on freshly drawn problems, for which nothing is shipped."""
    common = _common(list(entrants[0].results), entrants)
    return Ranking(_with_distinct_names(entrants), common, digest, seed)


def _common(problems: list[str], entrants: list[Entrant]) -> list[str]:
    common = [p for p in problems if all(p in each.results for each in entrants)]
    if not solvable(common):
        raise InputError(
            "there is no solvable standard problem for which every method has a result"
        )
    return common


def _solves(entrant: Entrant, problem: str) -> bool:
    return entrant.results[problem].ending == "solved"


def _with_distinct_names(entrants: list[Entrant]) -> list[Entrant]:
    """Number a method whose name or label an earlier one has."""
    distinct: list[Entrant] = []
    for entrant in entrants:
        name = unused(entrant.name, (other.name for other in distinct), "{} ({})")
        label = unused(entrant.label, (other.label for other in distinct), "{} ({})")
        distinct.append(replace(entrant, name=name, label=label))
    return distinct
