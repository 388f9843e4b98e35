"""Where a method stands in a ranking, in plain words."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from pfbench.driver.outcome import Status
from pfbench.ranking.entrants import Entrant
from pfbench.ranking.standings import OVERALL, Ranking, Standing, duel, is_solvable
from pfbench.report.quantities import significant
from pfbench.spec.standard import TRACKS, track_of
from pfbench.wording import counted, listed

_SIGNIFICANT = 0.05
_NOT_RUN = {
    Status.ERROR: "ended in an error",
    Status.TIMEOUT: "ran out of time",
    Status.APPROXIMATE: "gave only an approximation, which does not count as solved,",
    Status.NOT_APPLICABLE: "did not apply",
}


def ranking_in_words(ranking: Ranking) -> list[str]:
    """A verdict of about three lines on the best newcomer, or else on the leader."""
    own, *others = ranking.subjects
    overall, label = ranking.standings[OVERALL], own.entrant.label
    best = f", the best of your {len(ranking.subjects)}," if others else ""
    fresh = "" if ranking.seed is None else " fresh"
    solvable = len(ranking.solvable_in[OVERALL])
    place = f"place {own.rank} of {len(overall)}"
    sentences = [f"{label}{best} solves {own.solved} of {solvable}{fresh} problems: {place}."]
    for newton in (s for s in overall if s.entrant.is_the_yardstick and s is not own):
        sentences.append(f"{_margin(own, newton)}.")
    if own.time_ratio and not own.entrant.is_the_yardstick:
        sentences.append(f"Where both solve, it takes {significant(own.time_ratio)} times as long.")
    if own.entrant.ignores_the_start:
        sentences.append("It ignores the given start.")
    elif own.from_the_start is not None and own.from_the_start < own.solved:
        sentences.append(f"It gave up the given start on {own.solved - own.from_the_start}.")
    if own.wrong:
        sentences.append(f"It ends at a wrong solution on {own.wrong}.")
    return [" ".join(sentences)]


def _margin(own: Standing, other: Standing) -> str:
    result, label = duel(own, other), other.entrant.label
    if not any(result):
        return f"It solves exactly the problems that {label} solves"
    chance = "" if result.chance < _SIGNIFICANT else " (which could be chance)"
    if not (gap := own.solved - other.solved):
        return f"That is as many as {label}"
    return f"That is {abs(gap)} {'more' if gap > 0 else 'fewer'} than {label}{chance}"


def errors_in_words(ranking: Ranking) -> list[str]:
    """The commonest error of the best newcomer that has any, if there is one."""
    for entrant in (own.entrant for own in ranking.subjects if not own.entrant.shipped):
        results = (entrant.results[problem] for problem in ranking.problems)
        if messages := Counter(r.message for r in results if r.status is Status.ERROR):
            ((message, _),) = messages.most_common(1)
            which = ", such as" if len(messages) > 1 else ""
            count = counted(messages.total(), "problem")
            return [f"{entrant.label} ended in an error on {count}{which}: {message}"]
    return []


def findings_in_words(ranking: Ranking) -> list[str]:
    """All that there is to say, in a paragraph for each newcomer, or else for the leader."""
    paragraphs = [" ".join(_sentences(ranking, own.entrant)) for own in ranking.subjects]
    if beyond := _beyond_all(ranking):
        paragraphs.append(
            f"On {counted(beyond, 'problem')}, there is a solution that no method here reaches "
            "from the given start."
        )
    return paragraphs


def _sentences(ranking: Ranking, entrant: Entrant) -> Iterator[str]:
    standings, own = ranking.standings[OVERALL], ranking.standing_of(entrant)
    solvable = len(ranking.solvable_in[OVERALL])
    tied = [s for s in standings if s.rank == own.rank and s is not own]
    level = f", level with {listed((s.entrant.label for s in tied), 4)}" if tied else ""
    yield (
        f"{entrant.label} solves {own.solved} of the {solvable} problems that have a solution, "
        f"which puts it in place {own.rank} of {len(standings)}{level}."
    )
    yield from (against(own, other) for other in ranking.opponents_of(own))
    if entrant.ignores_the_start:
        yield "It ignores the given start."
    elif own.from_the_start not in (None, own.solved):
        yield f"It gave up the given start on {own.solved - (own.from_the_start or 0)} of them."
    yield from _weakest(ranking, entrant)
    yield (
        f"It ends at a wrong solution on {counted(own.wrong, 'problem')}."
        if own.wrong
        else ("It never ends at a wrong solution.")
    )
    if own.time_ratio:
        yield f"Where both solve, it takes {significant(own.time_ratio)} times as long as NR."
    if entrant.self_timed:
        yield "It reports its own times."
    for track in (track for track in ranking.tracks if not TRACKS[track].solvable):
        none = ranking.standing_of(entrant, track)
        cost = f", in {significant(none.time_ratio)} times NR's time" if none.time_ratio else ""
        yield (
            f"It stops without a claim on {none.stopped} of the {none.problems} problems that have "
            f"no solution{cost}."
        )
    ends = Counter(entrant.results[problem].status for problem in ranking.problems)
    for status, words in _NOT_RUN.items():
        if ends[status]:
            yield f"It {words} on {counted(ends[status], 'problem')}."


def against(own: Standing, other: Standing) -> str:
    """How one method differs from another on problems that have a solution."""
    result, label = duel(own, other), other.entrant.label
    if not any(result):
        return _margin(own, other) + "."
    gap = own.solved - other.solved
    place = f"{abs(gap)} {'ahead of' if gap > 0 else 'behind'}" if gap else "level with"
    verdict = "is more than chance" if result.chance < _SIGNIFICANT else "could be chance"
    return (
        f"It is {place} {label}, which {verdict}: it solves {result.only_first} that the other "
        f"does not, and misses {result.only_second} that the other solves "
        f"({_p_value(result.chance)})."
    )


def _weakest(ranking: Ranking, entrant: Entrant) -> Iterator[str]:
    """Name the track on which it solves the smallest share."""
    tracks = [ranking.standing_of(entrant, t) for t in ranking.tracks if TRACKS[t].solvable]
    own = min(tracks, key=lambda standing: standing.solved / standing.problems, default=None)
    if own and own.solved < own.problems:
        best = ranking.standings[own.track][0]
        lead = f"{best.entrant.label} solves {best.solved}" if own.rank > 1 else "none solves more"
        yield (
            f"It is weakest on the track “{TRACKS[own.track].title}”, where it solves {own.solved} "
            f"of {own.problems} and {lead}."
        )


def _beyond_all(ranking: Ranking) -> int:
    """Count the solvable problems that every method misses, unless it gives up the start."""
    fair = [entrant.label for entrant in ranking.entrants if not entrant.ignores_the_start]
    missed = ~np.any([ranking.tally.unaided(label) for label in fair], axis=0)
    return int((missed & ranking.solvable).sum())


def tuning_in_words(frozen: Ranking, fresh: Ranking) -> Iterator[str]:
    """Say whether each newcomer does worse on fresh problems than on the frozen ones."""
    scores = {
        now: (_redrawn_score(frozen, then), _redrawn_score(fresh, now))
        for now in fresh.entrants
        for then in frozen.entrants
        if then.entry == now.entry
    }
    others = [
        f"{entrant.label} goes from {_share(before)} to {_share(after)}"
        for entrant, (before, after) in scores.items()
        if entrant not in fresh.newcomers
    ]
    for entrant in fresh.newcomers:
        label, (before, after) = entrant.label, scores[entrant]
        if (chance := _chance_of_a_fall(before, after)) < _SIGNIFICANT:
            verdict = "so it may be tuned to the frozen set"
        else:
            verdict = "which is no sign of tuning"
        yield (
            f"On the redrawn tracks, {label} solves {_share(before)} of the frozen problems and "
            f"{_share(after)} of the fresh ones, {verdict} (one-sided {_p_value(chance)}). "
            f"{listed(others)}."
        )


def _redrawn_score(ranking: Ranking, entrant: Entrant) -> tuple[int, int]:
    """The problems solved, and all there are. Those that turn on rounding count in both sets."""
    results = entrant.results
    problems = [
        problem
        for problem in (*ranking.problems, *ranking.on_rounding)
        if is_solvable(problem) and TRACKS[track_of(problem)].redrawn
    ]
    return sum(results[problem].ending == "solved" for problem in problems), len(problems)


def _chance_of_a_fall(before: tuple[int, int], after: tuple[int, int]) -> float:
    """Fisher's exact test, one-sided: the chance of so few solved among the fresh problems."""
    from scipy.stats import fisher_exact  # slow to import

    table = [[solved, problems - solved] for solved, problems in (after, before)]
    return float(fisher_exact(table, alternative="less").pvalue)


def _share(score: tuple[int, int]) -> str:
    return f"{100 * score[0] / max(1, score[1]):.0f} %"


def _p_value(chance: float) -> str:
    return "p < 0.001" if chance < 0.001 else f"p = {chance:.2g}"
