"""Scores laid out for reading, and as one CSV row per published value."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import get_args

from pfbench.driver.outcome import Status
from pfbench.files.escape import one_line
from pfbench.report.details import cell_details
from pfbench.report.marks import FOOTNOTES
from pfbench.report.quantities import OF_THE_PROBLEM
from pfbench.report.render import csv_rows
from pfbench.report.table import Ending, EntryInfo, Table
from pfbench.reproduce.in_words import UNKNOWN_CAUSE, headings, time_ratios
from pfbench.reproduce.pairs import SOLVER_NAMES
from pfbench.reproduce.paper_format import Evidence, PublishedTable
from pfbench.reproduce.papers import Paper
from pfbench.reproduce.printed import WRONG_MARK, number_in
from pfbench.reproduce.verdicts import (
    BASE,
    CLOSE,
    CRASHED,
    DIFFERS,
    EXACT,
    NO_DATA,
    REPEAT,
    Doubt,
    Score,
)

LEGEND = (
    "Each entry is ours, a sign, then the paper's: = exact, ≈ close, ≠ differs, with its cause by "
    "letter. An agreement is predicted unless it is tagged f (fitted), s (selected), g (given) or "
    "i (incidental). The tag r marks a value that repeats another run, and is not counted again. A "
    "count is close within 1 or 10 %, and a mantissa within 0.1 %. A ratio of times is shown on "
    "each linear solver. It is close if the paper's lies within their range, allowing for the "
    "paper's rounding and for 8 % of noise in ours."
)
_EVIDENCE = (
    "The table counts the published values that pfbench reproduces. Run times are not counted, and "
    "a value that repeats another run is counted only as a repeat. Predicted: nothing was chosen "
    "by looking at the value. Fitted: a parameter, rule or network was adjusted to give it. "
    "Selected: a start or convention was picked because it gives it. Given: it follows from the "
    "set-up, as a case's statistics do. Incidental: a shared failure of a method that otherwise "
    "differs. Wrong, undecided and stopped early: the value agrees, but our run ends at a wrong "
    "solution, or at one that could not be identified, or short of the tolerance."
)
_SIGNS = {EXACT: "=", BASE: "=", CLOSE: "≈", DIFFERS: "≠"}


def scorecard_tables(paper: Paper, scores: list[Score]) -> list[Table]:
    """Each published table, with its times apart from its other values."""
    tables = []
    for number, group in groupby(scores, lambda score: score.cell.table.number):
        whole = list(group)
        for times in (False, True):
            if part := [score for score in whole if score.is_time == times]:
                name = f"{paper.key}-{number}-times" if times else f"{paper.key}-{number}"
                tables.append(_table(paper, name, part))
    return tables


def _table(paper: Paper, name: str, scores: list[Score]) -> Table:
    heading = scores[0].cell.table
    causes = dict.fromkeys(s.cause or UNKNOWN_CAUSE for s in scores if s.verdict == DIFFERS)
    letters = {cause: chr(ord("a") + k) if k < 26 else str(k + 1) for k, cause in enumerate(causes)}

    def entry(score: Score) -> str:
        if score.verdict == NO_DATA:
            return f"{score.ours}{score.mark} (no data: {score.theirs})" if score.ours else NO_DATA
        ours = " / ".join(score.by_solver.values()) or score.ours
        words = [f"{ours}{score.mark}", _SIGNS[score.verdict], score.theirs]
        if score.verdict == DIFFERS:
            words.append(f"({letters[score.cause or UNKNOWN_CAUSE]})")
        if score.evidence not in (None, "predicted"):
            words.append(str(score.evidence)[0])
        if score.repeat_of:
            words.append("r")
        return " ".join(words)

    grid = {(score.cell.row, score.cell.column): score for score in scores}
    columns = list(dict.fromkeys(score.cell.column for score in scores))
    if isinstance(heading, PublishedTable):
        columns = list(heading.columns)
    names = list(dict.fromkeys(score.cell.row for score in scores))
    rows = [
        [row, *(entry(grid[row, column]) if (row, column) in grid else "" for column in columns)]
        for row in names
    ]
    info = {(names.index(row), 1 + columns.index(c)): _info(s) for (row, c), s in grid.items()}
    notes = list(_notes(paper, scores, letters))
    return Table(name, _title(paper, scores), ["", *columns], rows, notes, info=info)


def _info(score: Score) -> EntryInfo:
    """How our run ended, which is another matter than whether it agrees with the paper."""
    lines = [score.cell.place]
    if score.record and score.cell.quantity not in OF_THE_PROBLEM:
        lines = list(cell_details(score.record))
    if score.theirs and score.verdict != BASE:
        lines.append(f"The paper has {score.theirs}: {score.verdict}.")
    number = number_in(score.ours.partition(" %")[0])
    details = tuple(filter(None, [*lines, score.cause, score.why]))
    return EntryInfo(_ending(score), number and number.value, details)


def _ending(score: Score) -> Ending:
    record = score.record
    if score.ours == CRASHED:
        return "failed"
    if not score.ours:
        return "absent"
    if score.doubt in (Doubt.WRONG, Doubt.UNDECIDED):
        return "wrong"
    if score.cell.quantity == "success":
        solved = [run.status is Status.CONVERGED for run in score.runs]
        return "solved" if all(solved) else "partly" if any(solved) else "failed"
    if record is None or score.cell.quantity in OF_THE_PROBLEM:
        return "neutral"
    if record.status is Status.WRONG_SOLUTION:  # the paper's is wrong too
        return "wrong"
    return "solved" if record.met_tolerance else "failed"


def _title(paper: Paper, scores: list[Score]) -> str:
    heading = scores[0].cell.table
    title = f"{paper.key} {heading.called}: {heading.title}"
    if scores[0].is_time:
        solvers = dict.fromkeys(SOLVER_NAMES[name] for score in scores for name in score.by_solver)
        on = f", on {' / '.join(solvers)}" if solvers else ""
        return f"{title} (times as ratios to {paper.base_of(heading)}{on})"
    if getattr(heading, "quantity", None) == "time_iterations" and "iterations" not in title:
        return f"{title} (iterations)"
    return title


def _notes(paper: Paper, scores: list[Score], letters: dict[str, str]) -> Iterator[str]:
    written, heading = paper.written, scores[0].cell.table
    if heading.note:
        yield heading.note.strip()
    methods = dict.fromkeys(score.cell.method for score in scores)
    if standing_in := [
        f"{written.stand_ins[m]} for {m}" for m in methods if m in written.stand_ins
    ]:
        yield f"Scored on reconstructions: {'; '.join(standing_in)}."
    more = [f"{written.counts_more[m]} for {m}" for m in methods if m in written.counts_more]
    if more and any(score.cell.quantity == "iterations" for score in scores):
        yield f"Ours are counted as the paper counts, by adding {', '.join(more)}."
    yield from (f"({letter}) {cause}" for cause, letter in letters.items())
    yield from dict.fromkeys(f"No data: {s.cause}" for s in scores if s.verdict == NO_DATA)
    yield from dict.fromkeys(f"{str(s.evidence).title()}: {s.why}" for s in scores if s.why)
    yield from (f"{m} {text}" for m, text in FOOTNOTES.items() if any(m == s.mark for s in scores))
    if written.checks_solutions and any(score.theirs.endswith(WRONG_MARK) for score in scores):
        yield f"{WRONG_MARK} The paper's mark for a wrong solution, such as a low-voltage one."


def totals(by_paper: Mapping[str, list[Score]], *, by_method: bool = False) -> Table:
    """The count of each verdict, with the agreements split by their evidence."""
    groups: dict[str, list[Score]] = {}
    for key, scores in by_paper.items():
        for score in (score for score in scores if not score.is_time):
            name = f"{key}, {score.cell.method}" if by_method and score.cell.method else key
            groups.setdefault(name, []).append(score)
    rows = []
    for name, group in groups.items():
        count = Counter((score.counted_under, score.evidence) for score in group)
        agreeing = [
            f"{count[EXACT, kind]} exact, {count[CLOSE, kind]} close" for kind in get_args(Evidence)
        ]
        others = map(headings(group).__getitem__, (*Doubt, DIFFERS, NO_DATA, REPEAT))
        rows.append([name, *agreeing, *map(str, others)])
    every = [score for scores in by_paper.values() for score in scores]
    notes = [_EVIDENCE]
    if (times := time_ratios(every)).total():
        notes.append(f"Ratios of times that are close: {times[CLOSE]} of {times.total()}.")
    unexplained = [score for score in every if score.unexplained and score.ours != CRASHED]
    repeats = ", repeats included" if any(score.repeat_of for score in unexplained) else ""
    notes.append(f"Values that differ with no recorded cause{repeats}: {len(unexplained)}.")
    if errors := sum(score.ours == CRASHED for score in every):
        notes.append(f"Values whose run ends in an error: {errors}.")
    header = ["source", *get_args(Evidence), *map(str, Doubt), DIFFERS, NO_DATA, "repeats"]
    return Table("totals", "Totals by method" if by_method else "Totals", header, rows, notes)


def scorecard_csv(by_paper: Mapping[str, list[Score]]) -> str:
    header = "paper table row column quantity ours published verdict cause evidence mark method"
    others = [name for name in SOLVER_NAMES if name != "block"]
    rows = [[*header.split(), *(f"ours_{name}" for name in others), "repeat_of", "counted_under"]]
    for key, scores in by_paper.items():
        for score in scores:
            cell = score.cell
            quantity = "time_ratio" if score.is_time else cell.quantity
            cause = score.cause or (UNKNOWN_CAUSE if score.verdict == DIFFERS else "")
            method = ", ".join(getattr(cell, "selector", {}).get("method", [cell.method]))
            place = [key, cell.table.number, cell.row, cell.column, quantity]
            outcome = [score.ours, score.theirs, score.verdict, cause, score.evidence or ""]
            ratios = [score.by_solver.get(name, "") for name in others]
            totalled = [score.repeat_of, "" if score.is_time else str(score.counted_under)]
            rows.append([*place, *outcome, score.mark, method, *ratios, *totalled])
    return csv_rows([list(map(one_line, row)) for row in rows])
