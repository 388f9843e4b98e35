"""The figures of a standing as a table's entries, with what lies behind each for the page."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from pfbench.ranking.in_words import against, no_score
from pfbench.ranking.standings import MEASURES, Measure, Ranking, Standing, solvable
from pfbench.report.details import STATUS_WORDS
from pfbench.report.quantities import significant
from pfbench.spec.standard import problem_in_words
from pfbench.wording import counted, listed

_NONE = "–"
_MOST_NAMED = 6


class Figure(NamedTuple):
    text: str
    value: float | None
    details: Callable[[], list[str]]
    """Only a page needs them, and they take time to work out."""


Row = dict[str, Figure]
"""By the headings of its columns."""


def row_of(ranking: Ranking, own: Standing) -> Row:
    if not own.places:
        return {
            f"Stopped of {len(own.problems)}": _right(own, own.stopped, own.problems),
            "False claims": _wrong(own),
            **{f"{measure.capitalize()} to stop": _median(own, measure) for measure in MEASURES},
        }
    with_solution = solvable(own.problems)
    return {
        "Rank": _rank(ranking, own, "work"),
        "Score": score(own, "work"),
        "Time rank": _rank(ranking, own, "time"),
        "Time score": score(own, "time"),
        f"Solved of {len(with_solution)}": _right(own, own.solved, with_solution),
        "Wrong": _wrong(own),
    }


def _rank(ranking: Ranking, own: Standing, measure: Measure) -> Figure:
    if not (place := own.places.get(measure)):
        return score(own, measure)
    best, worst = place.interval

    def details() -> list[str]:
        return [
            f"Place {place.rank} of {len(ranking.by(measure, own.track))} by {measure}.",
            *(against(own, other, measure) for other in ranking.opponents_of(own, measure)),
        ]

    return Figure(
        f"{place.rank} ({best}–{worst})" if best < worst else str(best), place.rank, details
    )


def score(own: Standing, measure: Measure) -> Figure:
    if not (place := own.places.get(measure)):
        return Figure(_NONE, None, lambda: [no_score(own.entrant)])

    def details() -> list[str]:
        lines = [f"It solved {len(own.solved)} of {len(solvable(own.problems))}."]
        if (median := own.median(measure)) is not None:
            lines.append(f"Its median {measure} on those is {significant(median)} Newton steps.")
        return lines

    return Figure(f"{place.score:.3f}", place.score, details)


def _right(own: Standing, right: list[str], problems: list[str]) -> Figure:
    def details() -> list[str]:
        ends = Counter(own.entrant.results[problem].status for problem in problems)
        lines = [f"{n} of {len(problems)} {STATUS_WORDS[end]}." for end, n in ends.most_common()]
        return [*lines, *_named("It missed", sorted({*problems} - {*right}, key=problems.index))]

    return Figure(str(len(right)), len(right), details)


def _wrong(own: Standing) -> Figure:
    opening = "It met the tolerance, but not at an operating solution, on"
    details = partial(_named, opening, own.wrong, "It never ended at a wrong solution.")
    return Figure(str(len(own.wrong)), len(own.wrong), details)


def _median(own: Standing, measure: Measure) -> Figure:
    if (median := own.median(measure)) is None:
        return Figure(_NONE, None, lambda: [f"Its {measure} is not known for every stop."])
    words = f"The median in Newton steps, over {counted(len(own.stopped), 'problem')}."
    return Figure(significant(median), median, lambda: [words])


def _named(opening: str, problems: Iterable[str], *otherwise: str) -> list[str]:
    """A sentence that names the first of some problems, if there are any."""
    names = listed(map(problem_in_words, problems), _MOST_NAMED)
    return [f"{opening} {names}."] if names else list(otherwise)
