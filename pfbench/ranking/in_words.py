"""Where a method stands in a ranking, in plain words."""

from collections import Counter
from collections.abc import Iterator

from pfbench.driver.outcome import Status
from pfbench.ranking.entrants import Entrant
from pfbench.ranking.score import chance_of_equals, chance_of_no_lead, earned
from pfbench.ranking.standings import Measure, Ranking, Standing, costs_of, solvable, weights_of
from pfbench.report.details import STATUS_WORDS
from pfbench.spec.standard import is_redrawn
from pfbench.wording import counted, listed

_SIGNIFICANT = 0.05
_NOT_RUN = Status.ERROR, Status.TIMEOUT, Status.APPROXIMATE, Status.NOT_APPLICABLE


def ranking_in_words(ranking: Ranking) -> list[str]:
    """A verdict of about three lines on the best newcomer, or else on the leader."""
    own, *others = ranking.subjects
    best = f", the best of your {len(ranking.subjects)}," if others else ""
    newton = [s for s in ranking.opponents_of(own, own.measure) if s.entrant.is_newton]
    sentences = [
        f"{own.entrant.label}{best} {_places(ranking, own)}",
        *(against(own, other, own.measure) for other in newton),
        *_weakest(ranking, own),
    ]
    return [" ".join(sentences)]


def troubles_in_words(ranking: Ranking) -> list[str]:
    """Why the best newcomer that has no score has none, and likewise its commonest error."""
    newcomers = [own.entrant for own in ranking.subjects if not own.entrant.shipped]
    lines = [no_score(each) for each in newcomers if each.uncounted][:1]
    for entrant in newcomers:
        results = (entrant.results[problem] for problem in ranking.problems)
        if messages := Counter(r.message for r in results if r.status is Status.ERROR):
            ((message, _),) = messages.most_common(1)
            which = ", such as" if len(messages) > 1 else ""
            count = counted(messages.total(), "problem")
            return [*lines, f"{entrant.label} ended in an error on {count}{which}: {message}"]
    return lines


def no_score(entrant: Entrant) -> str:
    return f"{entrant.label} has no score by work, because {entrant.uncounted}."


def findings_in_words(ranking: Ranking) -> list[str]:
    """All that there is to say, in a paragraph for each newcomer, or else for the leader."""
    return [" ".join(_findings(ranking, own)) for own in ranking.subjects]


def _findings(ranking: Ranking, own: Standing) -> Iterator[str]:
    entrant, with_solution = own.entrant, len(solvable(own.problems))
    yield f"{entrant.label} {_places(ranking, own)}"
    if entrant.uncounted:
        yield no_score(entrant)
    for measure in own.places:
        yield from (against(own, other, measure) for other in ranking.opponents_of(own, measure))
    yield from _weakest(ranking, own)
    yield f"It solves {len(own.solved)} of {with_solution} problems."
    if wrong := solvable(own.wrong):
        yield f"It ends at a wrong solution on {len(wrong)}."
    if without := len(own.problems) - with_solution:
        yield (
            f"Of the {without} that have no solution, it stops on {len(own.stopped)} and claims "
            f"one on {len(own.wrong) - len(wrong)}."
        )
    ends = Counter(entrant.results[problem].status for problem in own.problems)
    for status in filter(ends.get, _NOT_RUN):
        yield f"It {STATUS_WORDS[status]} on {counted(ends[status], 'problem')}."


def _places(ranking: Ranking, own: Standing) -> str:
    places = (f"{p.rank} of {len(ranking.by(m))} by {m}" for m, p in own.places.items())
    return f"has place {listed(places)}{'' if ranking.seed is None else ' on fresh problems'}."


def against(own: Standing, other: Standing, measure: Measure) -> str:
    """How one method's score differs from another's."""
    first, second = own.places[measure], other.places[measure]
    if first.rank == second.rank:
        return f"By {measure} it ties with {other.entrant.label}."
    side = "ahead of" if first.rank < second.rank else "behind"
    lead = abs(first.score - second.score)
    gap = f"{lead:.3f}" if lead >= 0.001 else "under 0.001"
    chance = "" if chance_of_equals(first, second) < _SIGNIFICANT else ", which could be chance"
    return f"By {measure} it is {gap} {side} {other.entrant.label}{chance}."


def _weakest(ranking: Ranking, overall: Standing) -> Iterator[str]:
    """Name the track on which it has its lowest score."""
    measure = overall.measure
    tracks = (ranking.standing_of(overall.entrant, track) for track in ranking.tracks)
    own = min((each for each in tracks if each.places), key=lambda s: s.places[measure].score)
    best = ranking.by(measure, own.track)[0].places[measure]
    lead = f" (the best is {best.score:.3f})" if own.places[measure].rank > 1 else ""
    yield (
        f"Its weakest track is “{own.track}”, where it solves {len(own.solved)} of "
        f"{len(own.problems)} and scores {own.places[measure].score:.3f}{lead}."
    )


def tuning_in_words(frozen: Ranking, fresh: Ranking) -> Iterator[str]:
    """Say whether each newcomer does worse on fresh problems than on the frozen ones.

    A redrawn problem keeps its name and its grid, so both sets are resampled alike.
    """
    problems = [p for p in solvable(fresh.problems) if is_redrawn(p) and p in frozen.problems]
    if not problems:
        return
    shares, before = weights_of(problems), {repr(each.entry): each for each in frozen.entrants}

    def change(now: Entrant, measure: Measure) -> tuple[str, float]:
        both = before[repr(now.entry)], now
        old, new = (shares @ earned(costs_of(each, measure, problems)) for each in both)
        return f"from {old[0]:.3f} to {new[0]:.3f}", chance_of_no_lead((old - new)[1:])

    for own in fresh.newcomers:
        measure: Measure = "time" if own.uncounted or before[repr(own.entry)].uncounted else "work"
        words, chance = change(own, measure)
        fell = chance < _SIGNIFICANT
        verdict = "it fell, so it may be tuned to the frozen set" if fell else "no sign of tuning"
        newton = [change(e, measure)[0] for e in fresh.entrants if e.is_rival and e.is_newton]
        yield (
            f"Without the published cases, the score of {own.label} by {measure} goes {words}"
            + "".join(f", and NR's {its}" for its in newton)
            + f": {verdict} (one-sided p = {chance:.2g})."
        )
