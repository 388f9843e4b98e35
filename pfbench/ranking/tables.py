"""A ranking as tables for people, and as rows for programs."""

from pfbench.driver.outcome import Status
from pfbench.ranking.commands import repeating_command
from pfbench.ranking.entrants import Entrant
from pfbench.ranking.standings import OVERALL, Ranking, Standing, duel, is_solvable
from pfbench.report.details import STATUS_WORDS
from pfbench.report.marks import RESTARTED
from pfbench.report.quantities import UNKNOWN, significant
from pfbench.report.table import Table
from pfbench.spec.standard import TRACKS, problem_in_words, track_of
from pfbench.wording import counted, listed

_NO_START, _OURS = "○", "°"
CSV_COLUMNS = (
    *("method", "track", "problems", "solved", "wrong", "rank", "from_the_start", "stopped"),
    *("not_applicable", "factorizations", "time_ratio", "timed", "p_against_next", "label"),
    *("ignores_the_start", "shipped"),
)


def ranking_tables(ranking: Ranking) -> list[Table]:
    """The overall table, the problems solved by track, each track in full, and the failures."""
    tables = [_standings(ranking, OVERALL), _by_track(ranking)]
    tables += [_standings(ranking, track) for track in ranking.tracks]
    return [*tables, *filter(None, [_failures(ranking)])]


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


def _standings(ranking: Ranking, track: str) -> Table:
    standings = ranking.standings[track]
    scored = [p for p in ranking.problems if track in (OVERALL, track_of(p))]
    solvable = sum(map(is_solvable, scored))
    columns = {"Method": [_marked(ranking, s.entrant) for s in standings]}
    columns["Rank"] = [str(s.rank) for s in standings]
    if solvable:
        columns[f"Solved of {solvable}"] = [str(s.solved) for s in standings]
        columns["From the start"] = [_shown(s.from_the_start) for s in standings]
    else:
        columns[f"Stopped of {len(scored)}"] = [_shown(s.stopped) for s in standings]
    columns["Wrong"] = [str(s.wrong) for s in standings]
    columns["Factorisations"] = list(map(_factorizations, standings))
    columns["Time over NR's"] = [
        significant(s.time_ratio) if s.time_ratio else "–" for s in standings
    ]
    if solvable:
        legend = (
            "“Solved” is at the operating solution, and “from the start” without giving up the "
            "given start. “Wrong” met the tolerance elsewhere"
            + (", also on problems with no solution. " if solvable < len(scored) else ". ")
            + "Factorisations are a median over the problems solved, and the time is a geometric "
            "mean over those that NR solved too."
        )
    else:
        legend = (
            "“Stopped” ended without claiming a solution, and “wrong” claimed one. Factorisations "
            "and times are those spent until it stopped."
        )
    about = [] if track == OVERALL else [TRACKS[track].description]
    return Table(
        name=track if track != OVERALL else "ranking",
        title=_title(ranking, "Overall" if track == OVERALL else TRACKS[track].title),
        header=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        notes=[*about, legend, *_footnotes(ranking), *_about_the_set(ranking)],
        bold=_rows_of_newcomers(ranking, standings),
    )


def _by_track(ranking: Ranking) -> Table:
    overall = ranking.standings[OVERALL]
    sizes = {track: ranking.standings[track][0].problems for track in ranking.tracks}
    rows = [
        [
            _marked(ranking, s.entrant),
            *(str(len(ranking.standing_of(s.entrant, t).right)) for t in sizes),
        ]
        for s in overall
    ]
    names = "; ".join(f"{track}: {TRACKS[track].title}" for track in sizes)
    legend = "Problems solved, or under “none” those on which the method claimed no solution."
    return Table(
        name="tracks",
        title=_title(ranking, "By track"),
        header=["Method", *(f"{track} of {size}" for track, size in sizes.items())],
        rows=rows,
        notes=[f"{legend} The tracks are {names}.", *_footnotes(ranking)],
        bold=_rows_of_newcomers(ranking, overall),
    )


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
            STATUS_WORDS[entrant.results[problem].status],
            repeating_command(entrant, problem, ranking.seed),
            str(count),
        ]
        for entrant in ranking.newcomers
        for problem, count in failures_of(ranking, entrant)
    ]
    header = ["Method", "Problem", "Outcome", "Command that repeats it", "Methods that succeed"]
    note = (
        "The problems on which most other methods succeed come first. A command's paths are from "
        "the folder in which the method was first run."
    )
    return Table("failures", _title(ranking, "Failures"), header, rows, [note], 4) if rows else None


def _title(ranking: Ranking, part: str) -> str:
    fresh = "" if ranking.seed is None else f", redrawn with seed {ranking.seed}"
    return f"{part}: the standard problems, version 1{fresh}"


def _rows_of_newcomers(ranking: Ranking, standings: list[Standing]) -> set[tuple[int, int]]:
    return {(row, 0) for row, each in enumerate(standings) if each.entrant in ranking.newcomers}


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


def _footnotes(ranking: Ranking) -> list[str]:
    meanings = {
        _NO_START: "Ignores the given start, so a hard start costs it nothing.",
        RESTARTED: "May discard the given start for one of its own.",
        _OURS: "pfbench's own method, which was developed on these grids.",
    }
    used = "".join(_marks(ranking, entrant) for entrant in ranking.entrants)
    notes = [f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in used]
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
