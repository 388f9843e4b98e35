"""A ranking as tables for people, and as rows for programs."""

from collections import Counter
from dataclasses import replace
from itertools import zip_longest

from pfbench.catalogue.names import built_in_methods
from pfbench.driver.outcome import Status
from pfbench.ranking.columns import Figure, Row, row_of, score
from pfbench.ranking.commands import repeating_command
from pfbench.ranking.entrants import Entrant
from pfbench.ranking.in_words import findings_in_words, no_score
from pfbench.ranking.score import chance_of_equals
from pfbench.ranking.standings import OVERALL, Ranking, Standing, solvable
from pfbench.report.details import STATUS_WORDS
from pfbench.report.page.tables import COMMAND_HEADING
from pfbench.report.table import EntryInfo, Table
from pfbench.spec.standard import TRACKS, problem_in_words
from pfbench.wording import counted, listed

STANDING, FAILURES = "standing", "failures"
USUAL = ("ranking", "time", "tracks", "none")
"""The tables that `pfbench rank` prints into a pipe."""
NAMES = tuple(dict.fromkeys([*USUAL, *TRACKS, STANDING, FAILURES]))
CSV_COLUMNS = (
    *("method", "track", "problems", "solved", "wrong", "rank", "score", "time_score"),
    *("rank_best", "rank_worst", "time_rank", "time_rank_best", "time_rank_worst", "stopped"),
    *("not_applicable", "work", "time_steps", "factorizations", "p_against_next", "label"),
    *("why_no_score", "shipped"),
)
_OURS = "°"
_OURS_NOTE = f"{_OURS} pfbench's own method, which was developed on these grids."
_BRIEF_LEGEND = "Rank and score are by counted work, if known. Brackets hold 95 % intervals."
_LEGEND = (
    "A solved problem scores from 1, at the cost of one Newton step, down to 0 at 100, and all "
    "tracks weigh the same. “Rank” and “Score” are by counted work, which black boxes and other "
    "tools lack; the time is measured by pfbench. In brackets is a rank's 95 % interval when whole "
    "grids are resampled. “Wrong” met the tolerance, but not at an operating solution."
)
_LEGEND_OF_STOPS = (
    "These problems earn nothing. “Stopped” ended without claiming a solution. Work and time are "
    "medians over those stops, in Newton steps."
)
_LEADERS, _LEADERS_BESIDE_OWN, _MOST_OWN = 8, 3, 3  # the rows of an excerpt, so that it fits


def ranking_tables(ranking: Ranking, *, detailed: bool = False) -> list[Table]:
    """Both rankings, the scores by track, each track in full, an excerpt, and the failures.

    Only a page needs them `detailed`, which takes longer.
    """
    notes = [*_footnotes(ranking), *_about_the_set(ranking)]

    def table(name: str, title: str, rows: list[Standing], *legend: str) -> Table:
        entries = {each: row_of(ranking, each) for each in rows}
        return _table(ranking, name, title, entries, [*legend, *notes], detailed)

    tables = [
        table("ranking", "Overall", ranking.standings[OVERALL], _LEGEND),
        table("time", "By time", ranking.by("time"), _LEGEND),
        _by_track(ranking, detailed),
    ]
    tables[0].notes += _not_shipped(ranking)
    for name in ranking.tracks:
        track = TRACKS[name]
        legend = _LEGEND if track.solvable else _LEGEND_OF_STOPS
        tables.append(table(name, track.title, ranking.standings[name], track.description, legend))
    brief = excerpt(ranking, detailed=detailed)
    standing = replace(brief, notes=[*brief.notes, *findings_in_words(ranking)])
    return [*tables, standing, *filter(None, [_failures(ranking)])]


def excerpt(ranking: Ranking, *, detailed: bool = False) -> Table:
    """The rows that fit a small screen: the leaders, NR, and the newcomers with neighbours."""
    subjects = ranking.subjects[:_MOST_OWN]
    measure = subjects[0].measure
    order = ranking.standings[OVERALL] if measure == "work" else ranking.by("time")
    leaders = order[: _LEADERS_BESIDE_OWN if ranking.newcomers else _LEADERS]
    to_beat = [each for each in order if each.entrant.shipped][:1]
    wanted = {*leaders, *to_beat, *ranking.by("time")[:1], *subjects}
    wanted.update(ranking.opponents_of(subjects[0], measure))
    rows = {each: row_of(ranking, each) for each in order if each in wanted}
    notes = [_BRIEF_LEGEND, *ours_explained([each.entrant for each in rows])]
    if not ranking.digest:
        notes.insert(1, _about_the_set(ranking)[0])
    return _table(ranking, STANDING, "Standing", rows, [*notes, *ranking.caveats], detailed)


def csv_lines(ranking: Ranking) -> list[list[str]]:
    """A header, and a row for each method on each track. A figure that it lacks is empty."""
    lines = [list(CSV_COLUMNS)]
    for standings in ranking.standings.values():
        for own, below in zip_longest(standings, standings[1:]):
            values = _values(own)
            if below and "work" in below.places:
                pair = own.places["work"], below.places["work"]
                values["p_against_next"] = chance_of_equals(*pair)
            lines.append([_field(values.get(column)) for column in CSV_COLUMNS])
    return lines


def _values(own: Standing) -> dict[str, object]:
    entrant = own.entrant
    ends = Counter(entrant.results[problem].status for problem in own.problems)
    values: dict[str, object] = {
        "method": entrant.name,
        "track": own.track,
        "problems": len(own.problems),
        "solved": len(own.solved),
        "wrong": len(own.wrong),
        "stopped": len(own.stopped) if solvable(own.problems) != own.problems else None,
        "not_applicable": ends[Status.NOT_APPLICABLE],
        "work": own.median("work"),
        "time_steps": own.median("time"),
        "factorizations": own.median("factorizations"),
        "label": entrant.label,
        "why_no_score": entrant.uncounted,
        "shipped": str(entrant.shipped).lower(),
    }
    for measure, place in own.places.items():
        names = ("score", "rank", "rank_best", "rank_worst")
        figures = f"{place.score:.6f}", place.rank, *place.interval
        prefix = "time_" if measure == "time" else ""
        values |= {prefix + name: figure for name, figure in zip(names, figures, strict=True)}
    return values


def _field(value: object) -> str:
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def _table(
    ranking: Ranking,
    name: str,
    title: str,
    rows: dict[Standing, Row],
    notes: list[str],
    detailed: bool,
) -> Table:
    newcomers = ranking.newcomers
    return Table(
        name=name,
        title=_title(ranking, title),
        header=["Method", *next(iter(rows.values()))],
        rows=[[marked(s.entrant), *(f.text for f in row.values())] for s, row in rows.items()],
        notes=notes,
        bold={(r, 0) for r, standing in enumerate(rows) if standing.entrant in newcomers},
        info={
            (r, c): EntryInfo("neutral", f.value, (f"{s.entrant.label}: {heading}", *f.details()))
            for r, (s, row) in enumerate(rows.items() if detailed else [])
            for c, (heading, f) in enumerate(row.items(), 1)
        },
    )


def _by_track(ranking: Ranking, detailed: bool) -> Table:
    tracks = [track for track in ranking.tracks if TRACKS[track].solvable]
    rows = {
        own: {"Scored by": Figure(own.measure, None, lambda: ["The measure of this row's scores."])}
        | {track: score(ranking.standing_of(own.entrant, track), own.measure) for track in tracks}
        for own in ranking.standings[OVERALL]
    }
    names = "; ".join(f"{track}: {TRACKS[track].title}" for track in tracks)
    notes = [f"The score on each track. The tracks are {names}.", *_footnotes(ranking)]
    return _table(ranking, "tracks", "By track", rows, notes, detailed)


def failures_of(ranking: Ranking, entrant: Entrant) -> list[tuple[str, int]]:
    """The problems that a method got wrong, each with how many methods got it right, most first."""
    right = Counter(p for s in ranking.standings[OVERALL] for p in (*s.solved, *s.stopped))
    own = ranking.standing_of(entrant)
    failed = (p for p in ranking.problems if p not in own.solved and p not in own.stopped)
    return sorted(((problem, right[problem]) for problem in failed), key=lambda pair: -pair[1])


def _failures(ranking: Ranking) -> Table | None:
    rows = []
    for entrant in ranking.newcomers:
        for problem, count in failures_of(ranking, entrant):
            result = entrant.results[problem]
            outcome = ": ".join(filter(None, [STATUS_WORDS[result.status], result.message]))
            command = repeating_command(entrant, problem, ranking.seed)
            rows.append([entrant.label, problem_in_words(problem), outcome, command, str(count)])
    header = ["Method", "Problem", "Outcome", COMMAND_HEADING, "Methods that succeed"]
    note = (
        "The problems on which most other methods succeed come first. A command's paths are from "
        "the folder in which the method was first run."
    )
    return Table(FAILURES, _title(ranking, "Failures"), header, rows, [note], 4) if rows else None


def _title(ranking: Ranking, part: str) -> str:
    fresh = "" if ranking.seed is None else f", redrawn with seed {ranking.seed}"
    return f"{part}: the standard problems, version 2{fresh}"


def _is_ours(entrant: Entrant) -> bool:
    return "file" not in entrant.entry and "robust" in entrant.entry.values()


def marked(entrant: Entrant) -> str:
    return f"{entrant.label} {_OURS}" if _is_ours(entrant) else entrant.label


def ours_explained(entrants: list[Entrant]) -> list[str]:
    return [_OURS_NOTE] if any(map(_is_ours, entrants)) else []


def _footnotes(ranking: Ranking) -> list[str]:
    notes = ours_explained(ranking.entrants)
    notes += [no_score(each) for each in ranking.newcomers if each.uncounted]
    partial = []
    for own in ranking.standings[OVERALL]:
        results = own.entrant.results
        applies = sum(results[p].status is not Status.NOT_APPLICABLE for p in own.problems)
        if applies < 0.9 * len(own.problems):
            partial.append(f"{own.entrant.label} to {applies}")
        if untimed := sum(results[problem].time is None for problem in own.solved):
            solves = counted(untimed, "solve")
            notes.append(f"{own.entrant.label} earns nothing by time for {solves} not timed.")
    if partial:
        notes.append(f"Some methods apply to only a part of the problems: {', '.join(partial)}.")
    return [*notes, *ranking.caveats]


def _not_shipped(ranking: Ranking) -> list[str]:
    """A note on the built-in solvers that a reader might look for in vain."""
    ranked = {each.entry["name"] for each in ranking.entrants if "file" not in each.entry}
    solvers = (m for m in built_in_methods().values() if m.kind != "study" and not m.approximate)
    if not (ranking.shipped and (absent := [m.name for m in solvers if m.name not in ranked])):
        return []
    return [f"No results ship for {listed(absent)}. To rank one: pfbench rank {absent[0]}"]


def _about_the_set(ranking: Ranking) -> list[str]:
    total = counted(len(ranking.problems), "problem")
    if ranking.digest:
        notes = [f"The {total} have the digest {ranking.digest}."]
    else:
        notes = [f"The methods have only {total} of the set in common, and no other counts."]
    if ranking.shipped:
        where = {
            f"{r['machine']['processor']}, {r['started'][:10]}": 0 for r in ranking.shipped.runs
        }
        notes.append(
            f"Shipped times are in Newton steps on another machine ({'; '.join(where)}), and such "
            "ratios differ between machines."
        )
    return notes
