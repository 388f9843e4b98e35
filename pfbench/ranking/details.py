"""What lies behind each figure of a ranking, for a reader who points at it on the page."""

from collections import Counter
from collections.abc import Iterable

from pfbench.ranking.in_words import against
from pfbench.ranking.standings import OVERALL, Ranking, Standing, is_solvable
from pfbench.report.details import STATUS_WORDS
from pfbench.report.table import EntryInfo
from pfbench.spec.standard import TRACKS, problem_in_words
from pfbench.wording import counted, listed

_MOST_NAMED = 6


class Behind:
    """The details of the figures of one method on one track."""

    def __init__(self, ranking: Ranking, standing: Standing) -> None:
        self._ranking, self._own, track = ranking, standing, standing.track
        self._results = standing.entrant.results
        self._scored, solvable = ranking.scored_in[track], ranking.solvable_in[track]
        self._deciding = solvable or self._scored
        self._where = "all tracks" if track == OVERALL else TRACKS[track].title
        self._verb = "solved" if solvable else "stopped on"

    def rank(self) -> EntryInfo:
        own, standings = self._own, self._ranking.standings[self._own.track]
        tied = [s.entrant.label for s in standings if s.rank == own.rank and s is not own]
        level = f", level with {listed(tied, _MOST_NAMED)}" if tied else ""
        opponents = self._ranking.opponents_of(own) if self._verb == "solved" else []
        duels = (against(own, other) for other in opponents)
        return self._info(own.rank, f"Place {own.rank} of {len(standings)}{level}.", *duels)

    def right(self) -> EntryInfo:
        ends = Counter(self._results[problem].status for problem in self._deciding)
        lines = [f"{n} of {ends.total()} {STATUS_WORDS[end]}." for end, n in ends.most_common()]
        missed = (problem for problem in self._deciding if problem not in self._own.right)
        return self._info(len(self._own.right), *lines, *_named("It missed", missed))

    def from_the_start(self) -> EntryInfo:
        if (count := self._own.from_the_start) is None:
            known = self._own.entrant.ignores_the_start
            why = "It ignores" if known else "The run does not show whether it uses"
            return self._info(None, f"{why} the given start.")
        restarted = (
            p for p in self._deciding if p in self._own.right and self._results[p].restarted
        )
        lines = _named("It gave up the given start on", restarted)
        return self._info(count, *lines or ["It kept to the given start on all that it solved."])

    def wrong(self) -> EntryInfo:
        claimed = (p for p in self._scored if self._results[p].ending in ("solved", "wrong"))
        wrong = (p for p in claimed if self._results[p].ending == "wrong" or not is_solvable(p))
        lines = _named("It met the tolerance, but not at an operating solution, on", wrong)
        return self._info(self._own.wrong, *lines or ["It never ended at a wrong solution."])

    def factorizations(self) -> EntryInfo:
        own = self._own
        if own.factorizations is None:
            why = (
                "Its factorisations are not all counted." if own.right else f"It {self._verb} none."
            )
            return self._info(None, why)
        counts = [self._results[problem].factorizations or 0 for problem in own.right]
        return self._info(
            own.factorizations,
            f"The median over the {counted(len(counts), 'problem')} that it {self._verb}.",
            f"They range from {min(counts)} to {max(counts)}.",
        )

    def time(self) -> EntryInfo:
        own = self._own
        if not own.time_ratio:
            return self._info(None, f"No problem that both it and NR {self._verb} was timed.")
        return self._info(
            own.time_ratio,
            f"The geometric mean over {counted(own.timed, 'problem')} that NR {self._verb} too.",
            *["A shipped result, from another machine."] * own.entrant.shipped,
            *["It reports its own times."] * own.entrant.self_timed,
        )

    def _info(self, value: float | None, *lines: str) -> EntryInfo:
        return EntryInfo("neutral", value, (f"{self._own.entrant.label}: {self._where}", *lines))


def _named(opening: str, problems: Iterable[str]) -> list[str]:
    """A sentence that names the first of some problems, or none if there are none."""
    names = listed(map(problem_in_words, problems), _MOST_NAMED)
    return [f"{opening} {names}."] if names else []
