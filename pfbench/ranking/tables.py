"""A ranking as tables for people, and as rows for programs."""

from collections.abc import Callable
from dataclasses import replace

from pfbench.catalogue.names import built_in_methods
from pfbench.driver.outcome import Status
from pfbench.ranking.commands import repeating_command
from pfbench.ranking.details import Behind
from pfbench.ranking.entrants import Entrant, Result
from pfbench.ranking.in_words import findings_in_words
from pfbench.ranking.standings import OVERALL, Ranking, Standing, duel
from pfbench.report.details import STATUS_WORDS
from pfbench.report.marks import RESTARTED
from pfbench.report.page.tables import COMMAND_HEADING
from pfbench.report.quantities import UNKNOWN, significant
from pfbench.report.table import EntryInfo, Table
from pfbench.spec.standard import TRACKS, problem_in_words
from pfbench.wording import counted, listed

STANDING, FAILURES = "standing", "failures"
_NO_START, _OURS = "○", "°"
_MARKS = {
    _NO_START: "Ignores the given start, so a hard start costs it nothing.",
    RESTARTED: "May discard the given start for one of its own.",
    _OURS: "pfbench's own method, which was developed on these grids.",
}
_LEADERS = 5  # in the excerpt of a ranking that has no newcomer
CSV_COLUMNS = (
    *("method", "track", "problems", "solved", "wrong", "rank", "from_the_start", "stopped"),
    *("not_applicable", "factorizations", "time_ratio", "timed", "p_against_next", "label"),
    *("ignores_the_start", "shipped"),
)


Entries = dict[str, tuple[str, Callable[[], EntryInfo]]]
"""A row by its headings: each entry's text, and what works out its details."""


def ranking_tables(ranking: Ranking, *, detailed: bool = False) -> list[Table]:
    """The overall table, the count by track, each track in full, an excerpt, and the failures.

    Only a page needs them `detailed`, which takes longer.
    """
    tables = [_standings(ranking, OVERALL, detailed), _by_track(ranking, detailed)]
    tables += [_standings(ranking, track, detailed) for track in ranking.tracks]
    brief = excerpt(ranking, detailed=detailed)
    legend = "These are a few rows of the overall table."
    standing = replace(brief, notes=[legend, *brief.notes, *findings_in_words(ranking)])
    return [*tables, standing, *filter(None, [_failures(ranking)])]


def excerpt(ranking: Ranking, *, detailed: bool = False) -> Table:
    """The rows that fit a small screen: the leader, the newcomers, their neighbours and NR."""
    overall, subjects = ranking.standings[OVERALL], ranking.subjects
    near = ranking.opponents_of(subjects[0]) if len(subjects) == 1 else []
    leaders = overall[: 1 if ranking.newcomers else _LEADERS]
    wanted = {standing.entrant for standing in (*leaders, *subjects, *near)}
    rows = [s for s in overall if s.entrant in wanted or s.entrant.is_the_yardstick]
    entries = [_figures(ranking, row) for row in rows]
    for row in entries:
        del row["Factorisations"]
    table = _table(ranking, rows, entries, STANDING, "Standing", detailed)
    notes = [*_marks_explained(ranking, [row.entrant for row in rows]), *ranking.caveats]
    return replace(table, notes=notes)


def csv_lines(ranking: Ranking) -> list[list[str]]:
    """A header, and a row for each method on each track. An unknown figure is empty."""
    lines = [list(CSV_COLUMNS)]
    for standings in ranking.standings.values():
        for standing, below in zip(standings, [*standings[1:], None], strict=True):
            entrant = standing.entrant
            values = standing._asdict() | vars(entrant) | {"method": entrant.name}
            values["p_against_next"] = duel(standing, below).chance if below else None
            lines.append([_field(values[column]) for column in CSV_COLUMNS])
    return lines


def _field(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _figures(ranking: Ranking, own: Standing) -> Entries:
    behind = Behind(ranking, own)
    row: Entries = {"Rank": (str(own.rank), behind.rank)}
    if solvable := len(ranking.solvable_in[own.track]):
        row[f"Solved of {solvable}"] = str(own.solved), behind.right
        row["From the start"] = _shown(own.from_the_start), behind.from_the_start
    else:
        row[f"Stopped of {own.problems}"] = _shown(own.stopped), behind.right
    return row | {
        "Wrong": (str(own.wrong), behind.wrong),
        "Factorisations": (_factorizations(own), behind.factorizations),
        "Time over NR's": (significant(own.time_ratio) if own.time_ratio else "–", behind.time),
    }


def _table(
    ranking: Ranking,
    rows: list[Standing],
    entries: list[Entries],
    name: str,
    title: str,
    detailed: bool,
) -> Table:
    """A table, as yet without notes, with a row of `entries` for each standing."""
    newcomers = ranking.newcomers
    return Table(
        name=name,
        title=_title(ranking, title),
        header=["Method", *entries[0]],
        rows=[
            [_marked(ranking, standing.entrant), *(text for text, _ in row.values())]
            for standing, row in zip(rows, entries, strict=True)
        ],
        notes=[],
        bold={(r, 0) for r, standing in enumerate(rows) if standing.entrant in newcomers},
        info={
            (r, column): info()
            for r, row in enumerate(entries if detailed else [])
            for column, (_, info) in enumerate(row.values(), 1)
        },
    )


def _standings(ranking: Ranking, track: str, detailed: bool) -> Table:
    rows, solvable = ranking.standings[track], len(ranking.solvable_in[track])
    if solvable:
        legend = (
            "“Solved” is at the operating solution, and “from the start” without giving up the "
            "given start. “Wrong” met the tolerance elsewhere"
            + (", also on problems with no solution. " if solvable < rows[0].problems else ". ")
            + "Factorisations are a median over the problems solved, and the time is a geometric "
            "mean over those that NR solved too."
        )
    else:
        legend = (
            "“Stopped” ended without claiming a solution, and “wrong” claimed one. Factorisations "
            "and times are those spent until it stopped."
        )
    if track == OVERALL:
        name, title, before, after = "ranking", "Overall", [], _not_shipped(ranking)
    else:
        name, title, before, after = track, TRACKS[track].title, [TRACKS[track].description], []
    notes = [*before, legend, *_footnotes(ranking), *_about_the_set(ranking), *after]
    entries = [_figures(ranking, row) for row in rows]
    return replace(_table(ranking, rows, entries, name, title, detailed), notes=notes)


def _by_track(ranking: Ranking, detailed: bool) -> Table:
    overall = ranking.standings[OVERALL]
    entries: list[Entries] = [
        {
            f"{s.track} of {s.problems}": (str(len(s.right)), Behind(ranking, s).right)
            for s in (ranking.standing_of(row.entrant, track) for track in ranking.tracks)
        }
        for row in overall
    ]
    names = "; ".join(f"{track}: {TRACKS[track].title}" for track in ranking.tracks)
    legend = "Problems solved, or under “none” those on which the method claimed no solution."
    notes = [f"{legend} The tracks are {names}.", *_footnotes(ranking)]
    return replace(_table(ranking, overall, entries, "tracks", "By track", detailed), notes=notes)


def failures_of(ranking: Ranking, entrant: Entrant) -> list[tuple[str, int]]:
    """The problems that a method got wrong, each with how many methods got it right, most first."""
    right = [
        {problem for track in ranking.tracks for problem in ranking.standing_of(each, track).right}
        for each in (entrant, *ranking.entrants)
    ]
    failed = (p for p in ranking.problems if p not in right[0])
    counts = [(problem, sum(problem in others for others in right[1:])) for problem in failed]
    return sorted(counts, key=lambda pair: -pair[1])


def _failures(ranking: Ranking) -> Table | None:
    rows = [
        [
            entrant.label,
            problem_in_words(problem),
            _outcome(entrant.results[problem]),
            repeating_command(entrant, problem, ranking.seed),
            str(count),
        ]
        for entrant in ranking.newcomers
        for problem, count in failures_of(ranking, entrant)
    ]
    header = ["Method", "Problem", "Outcome", COMMAND_HEADING, "Methods that succeed"]
    note = (
        "The problems on which most other methods succeed come first. A command's paths are from "
        "the folder in which the method was first run."
    )
    return Table(FAILURES, _title(ranking, "Failures"), header, rows, [note], 4) if rows else None


def _outcome(result: Result) -> str:
    return ": ".join(filter(None, [STATUS_WORDS[result.status], result.message]))


def _title(ranking: Ranking, part: str) -> str:
    fresh = "" if ranking.seed is None else f", redrawn with seed {ranking.seed}"
    return f"{part}: the standard problems, version 1{fresh}"


def _shown(count: int | None) -> str:
    return "–" if count is None else str(count)


def _factorizations(standing: Standing) -> str:
    if standing.factorizations is None:
        return UNKNOWN if standing.right else "–"
    return f"{standing.factorizations:g}"


def _marks(ranking: Ranking, entrant: Entrant) -> str:
    results = [entrant.results[problem] for problem in ranking.problems]
    restarts = any(r.restarted and r.status is Status.CONVERGED for r in results)
    ours = "file" not in entrant.entry and "robust" in entrant.entry.values()
    return _NO_START * bool(entrant.ignores_the_start) + RESTARTED * restarts + _OURS * ours


def _marked(ranking: Ranking, entrant: Entrant) -> str:
    return f"{entrant.label} {_marks(ranking, entrant)}".strip()


def _marks_explained(ranking: Ranking, entrants: list[Entrant]) -> list[str]:
    used = "".join(_marks(ranking, entrant) for entrant in entrants)
    return [f"{mark} {meaning}" for mark, meaning in _MARKS.items() if mark in used]


def _footnotes(ranking: Ranking) -> list[str]:
    notes = _marks_explained(ranking, ranking.entrants)
    if unknown := [each.label for each in ranking.entrants if each.ignores_the_start is None]:
        notes.append(f"Whether it uses the given start could not be told for {listed(unknown)}.")
    if self_timed := [each.label for each in ranking.entrants if each.self_timed]:
        notes.append(f"The times of {listed(self_timed)} are self-reported, and not measured here.")
    partial = [
        f"{s.entrant.label} to {s.problems - s.not_applicable}"
        for s in ranking.standings[OVERALL]
        if 10 * s.not_applicable > s.problems
    ]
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
    total = counted(len(ranking.problems) + len(ranking.on_rounding), "problem")
    if ranking.digest:
        notes = [f"The {total} have the digest {ranking.digest}."]
    else:
        notes = [f"The methods have only {total} of the set in common, and no other counts."]
    if ranking.on_rounding:
        notes[0] += f" Of those, {len(ranking.on_rounding)} are left out, as they turn on rounding."
    if ranking.shipped:
        measured = ranking.shipped.measured
        whose = "The other methods' are" if ranking.newcomers else "They are"
        notes.append(
            f"Times are ratios to NR's on the same machine. {whose} shipped results from another "
            f"machine ({measured['machine']['processor']}, {measured['date']}), and ratios differ "
            "between machines."
        )
    return notes
